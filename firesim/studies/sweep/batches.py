"""Turn each case's changed keys into batches that the engine can take.

Checking a whole scenario costs a quarter as much as running it. But most numbers of [weather], [pool] and
[fire] are checked one by one, and reach the engine's `Case` unchanged. So cases that differ only in such
direct numbers share one checked scenario, their template, and the numbers are written into the batch.
"""

import re
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ...base.batch import stack, structure, take
from ...base.errors import ScenarioError
from ...base.messages import Message, as_message
from ...dispersion import Weather
from ...engine.case import Case
from ...fire.release import Liquid
from ...scenario import Scenario, plausibility_warnings, to_case
from ...scenario.hours import weather_notes
from ...scenario.units import NumberKey
from .keys import VariedKey

# The tables that have direct numbers, and where each lies in a Case.
_PLACE_IN_CASE = {"weather": "weather", "pool": "origin.pool", "fire": "origin.settings"}
_SCALAR_TYPES = (int, float, str, np.float64)
_NUMBER = re.compile(r"(?<![\w.])\d+(,\d{3})*(\.\d+)?(e[-+]?\d+)?(?!\w)")


@dataclass(frozen=True)
class CaseTemplate:
    """A checked scenario, which serves all the cases that differ from it only in direct numbers."""

    scenario: Scenario
    case: Case
    batch_number: int  # the same for the templates whose cases can be stacked


class BatchMember(NamedTuple):
    """One case of a batch."""

    row: int  # in its chunk
    template: CaseTemplate
    numbers: dict[str, dict[str, float]]  # by table and key, in SI units, in place of the template's


def group_into_batches(
    base: Scenario, keys: Mapping[str, VariedKey], cases: Iterable[Mapping[str, object]]
) -> tuple[list[list[BatchMember]], dict[int, str]]:
    """The groups of cases that can run together, and by row the reason why any other case is refused."""
    direct_readers = {
        name: lru_cache(None, typed=True)(partial(_number_if_accepted, key.reader))
        for name, key in keys.items()
        if isinstance(key.reader, NumberKey) and _is_direct(base, keys, name)
    }
    templates: dict[Hashable, CaseTemplate | str] = {}
    batch_numbers: dict[Hashable, int] = {}
    batches: dict[int, list[BatchMember]] = {}
    refusals = {}
    for row, values in enumerate(cases):
        numbers: dict[str, dict[str, float]] = {}
        changes = []  # all that tells this case's template from another
        for name, value in values.items():
            may_be_direct = name in direct_readers and type(value) in _SCALAR_TYPES
            if may_be_direct and (number := direct_readers[name](value)) is not None:
                table, _, key = name.partition(".")
                numbers.setdefault(table, {})[key] = number
                changes.append(name)
            else:
                changes.append(f"{name} {value!r}")
        identity = tuple(changes)
        if (template := templates.get(identity)) is None:
            template = templates[identity] = _template_or_refusal(base, values, batch_numbers)
        if isinstance(template, str):
            refusals[row] = template
        else:
            batches.setdefault(template.batch_number, []).append(BatchMember(row, template, numbers))
    return list(batches.values()), refusals


def _is_direct(base: Scenario, keys: Mapping[str, VariedKey], name: str) -> bool:
    """Whether a key's number reaches the Case unchanged, and changes nothing else there."""
    table, _, key = name.partition(".")
    if table == "weather":  # with a time, the stability follows from the other keys
        has_time = base.weather.time is not None or bool({"weather", "weather.time"} & keys.keys())
        return key in Weather.__dataclass_fields__ and not has_time
    if table == "fire":  # its keys also reach any phases
        return not (base.phases or any(varied.startswith("phases") for varied in keys))
    # Which tanks stand in the pool follows from its size.
    has_obstacles = base.obstacles or any(varied.startswith("obstacles") for varied in keys)
    return table == "pool" and not has_obstacles and key in Liquid.__dataclass_fields__


def _number_if_accepted(quantity: NumberKey, value: object) -> float | None:
    try:
        return quantity.read(value)
    except ValueError:
        return None


def _template_or_refusal(
    base: Scenario, values: Mapping[str, object], batch_numbers: dict[Hashable, int]
) -> CaseTemplate | str:
    try:
        scenario = base.with_values(values)
        case = to_case(scenario)
    except ScenarioError as error:
        return str(error)
    shape = structure(case), scenario.radiation.levels
    return CaseTemplate(scenario, case, batch_numbers.setdefault(shape, len(batch_numbers)))


def stacked(members: Sequence[BatchMember]) -> Case:
    """The members as one batch: each a copy of its template's case, with its own direct numbers."""
    by_template: dict[int, list[int]] = {}
    for index, member in enumerate(members):
        by_template.setdefault(id(member.template), []).append(index)
    groups = list(by_template.values())
    template_of_member = np.empty(len(members), dtype=np.intp)
    for number, group in enumerate(groups):
        template_of_member[group] = number
    batch = take(stack([members[group[0]].template.case for group in groups]), template_of_member)
    for group in groups:
        for table, keys in members[group[0]].numbers.items():
            holder = attrgetter(_PLACE_IN_CASE[table])(batch)
            for key in keys:
                getattr(holder, key)[group] = [members[index].numbers[table][key] for index in group]
    return batch


def input_warnings(members: Sequence[BatchMember], of_base_case: Container[str]) -> Iterator[list[Message]]:
    """The plausibility checks' warnings about each member's input.

    Those that the base case does not have lose their numbers, so that many cases can share one warning.
    Each keeps its own wording as the value `example`.
    """
    copies: dict[int, tuple[Scenario, list[str]]] = {}

    @cache
    def shared(text: str) -> Message:
        message = as_message(text)
        if text in of_base_case:
            return message
        return Message(_NUMBER.sub("...", text), kind=message.kind, example=message)

    for _, template, numbers in members:
        if id(template) not in copies:
            scenario = template.scenario
            tables = {table: getattr(scenario, table).model_copy() for table in numbers}
            copies[id(template)] = scenario.model_copy(update=tables), weather_notes(scenario)
        # The cases of one template set the same keys, so each writes over the one before.
        scenario, about_weather = copies[id(template)]
        for table, values in numbers.items():
            vars(getattr(scenario, table)).update(values)
        yield [shared(text) for text in plausibility_warnings(scenario) + about_weather]
