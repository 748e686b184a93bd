"""A scenario's keys as rows of a table: each with its value in the report's units, and where it came from."""

import json
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ....scenario.table import ScenarioTable, inner_table
from ...numbers import number
from ...units import MILLIGRAMS, Unit, Units, spelled

_EXACT_DIGITS = 9
_CONVERTED_DIGITS = 6
# Keys whose SI values no one would recognise. Concentrations stay metric in US units, as US limits do.
_USUAL_UNITS = {"soot_levels": MILLIGRAMS, "daily_soot_levels": MILLIGRAMS, "capacity": Unit("kWh", 3.6e6)}


class KeyRow(NamedTuple):
    key: str  # dotted
    value: str
    origin: str  # "default", "given", or how it was written

    @property
    def is_default(self) -> bool:
        return self.origin == "default"


def key_rows(
    units: Units,
    values: Mapping[str, Any],
    given: Mapping[str, Any],
    table: type[ScenarioTable] | None,
    path: str = "",
) -> Iterator[KeyRow]:
    """A row for each key of a table and of the tables within it.

    Parameters
    ----------
    values : the table in SI units, with its defaults
    given : the same table as the user wrote it
    table : its class, which knows each key's unit
    path : its dotted name, with a closing dot
    """
    if values.get("enabled") is False:
        values = {"enabled": False}
    for name, value in values.items():
        if value in ([], {}):
            continue
        inner = inner_table(table, name) if table else None
        if isinstance(value, dict) and (inner or table is None):
            inner_class = inner[0] if inner and not inner[1] else None
            inner_given = given.get(name)
            if isinstance(inner_given, str):  # a name that stands for a whole table, as for risk.criteria
                inner_given = value
            yield from key_rows(units, value, inner_given or {}, inner_class, f"{path}{name}.")
            continue
        si = _si_unit(table, name) if table and not _has_text(value) else ""
        unit = _USUAL_UNITS[name] if si and name in _USUAL_UNITS else units.named(name, si)
        origin = "given" if name in given else "default"
        if _has_text(given.get(name)) and given[name] != value:
            origin = f"given as {json.dumps(given[name], ensure_ascii=False)}"
        elif name in given and unit.name != spelled(si) and value and not isinstance(value, list):
            origin = f"given as {with_unit(Unit(spelled(si)), value)}"
        yield KeyRow(path + name, with_unit(unit, value), origin)


def with_unit(unit: Unit, value: object, digits: int = _EXACT_DIGITS) -> str:
    """An SI value, or a list or table of them, in a unit."""
    digits = digits if unit.size == 1 else min(digits, _CONVERTED_DIGITS)
    return f"{as_text(value, digits, unit)} {unit.name}".strip()


def as_text(value: object, digits: int = _EXACT_DIGITS, unit: Unit | None = None) -> str:
    """Any value of a scenario, much as it would be typed."""
    if isinstance(value, dict):
        return ", ".join(f"{name} = {as_text(member, digits, unit)}" for name, member in value.items())
    if isinstance(value, list):
        members = (
            f"{{{as_text(m, digits, unit)}}}" if isinstance(m, dict) else as_text(m, digits, unit)
            for m in value
        )
        return f"[{', '.join(members)}]"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return number(unit.of(value) if unit else value, digits).replace(",", "")
    return str(value)


def _has_text(value: object) -> bool:
    if isinstance(value, dict):
        value = list(value.values())
    return any(map(_has_text, value)) if isinstance(value, list) else isinstance(value, str)


def _si_unit(table: type[ScenarioTable], name: str) -> str:
    """The unit in which the key's reader works."""
    if name == "emissions":
        return "kg/s"
    if name == "outline":
        return "m"
    for reader in table.model_fields[name].metadata if name in table.model_fields else ():
        number_reader = getattr(reader, "number", None) or reader
        if unit := getattr(number_reader, "unit", None) or getattr(reader, "schema", {}).get("unit"):
            return str(unit)
    return ""
