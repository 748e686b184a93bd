"""Run an incident: several fires that burn on one clock.

1. Each fire is run in time without its heat or smoke, which gives its transition planes.
2. The clock is cut into spells in which the fires hardly change, and their plumes are merged in each.
3. Each fire is run in full, with its smoke on the merged plume.
4. The fires' heat and smoke are summed into one `Simulation`, which is judged like that of a single fire.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.batch import take
from ..base.errors import Note, ScenarioError
from ..base.messages import Message, Quantity, as_message, joined
from ..base.threads import in_threads, lazy
from ..dispersion.summed import PlacedField, SummedField
from ..dispersion.transient import TransientField
from ..effects.settling import Fallout
from ..effects.smoke import Smoke
from ..effects.summed_heat import PlacedHeat, SummedHeat
from .case import Case, Hourly, Schedule, SmokeOptions
from .in_time import weather_notes, with_every_species
from .merged_plumes import MergedPlume, merge_plumes
from .outcome import evaluate
from .placed import PlacedRun, shared_steps
from .stages import FireHistory, Simulation, surroundings
from .step_plan import LONGEST_ENDLESS, ends_by_itself
from .surroundings import Surroundings
from .touching_flames import touching_flames

_MOST_NAMED = 5  # fires in one warning


class IncidentFire(NamedTuple):
    """One fire of an incident.

    Attributes
    ----------
    name : as the user gave it
    x, y : of its pool's centre, in metres from the incident's centre
    start, end : on the incident's clock, s. `end` is infinite unless the fire is put out
    case : a batch of one about its pool's centre, with the incident's weather and no receptors
    """

    name: str
    x: float
    y: float
    start: float
    end: float
    case: Case

    @property
    def is_endless(self) -> bool:
        return np.isinf(self.end) and not ends_by_itself(self.case.origin)


@dataclass(frozen=True)
class Incident:
    """Fires that burn together. Each part is worked out when it is first read.

    Attributes
    ----------
    fires : in the user's order
    case : what they share: the weather, the options, and the receptors about the incident's centre
    """

    fires: tuple[IncidentFire, ...]
    case: Case

    def changed(self, change: Callable[[Case], Case]) -> "Incident":
        """With the same change made to every fire's case."""
        return Incident(
            tuple(fire._replace(case=change(fire.case)) for fire in self.fires), change(self.case)
        )

    @lazy
    def _cases(self) -> list[Case]:
        """Each fire on its own clock, and not yet merged with any other."""
        last_start, hourly = max(fire.start for fire in self.fires), self.case.hourly
        followed = min(LONGEST_ENDLESS, hourly.ends[-1] - last_start) if hourly else LONGEST_ENDLESS
        horizon = last_start + max(followed, self.case.exposure.smoke_time.item())
        horizon = max(horizon, *(fire.end for fire in self.fires if np.isfinite(fire.end)), 0.0)
        return [
            replace(
                _from_its_start(fire.case, fire.start),
                schedule=Schedule((horizon if fire.is_endless else fire.end) - fire.start),
            )
            for fire in self.fires
        ]

    def _run(self, cases: Sequence[Case]) -> list[PlacedRun]:
        def run(index: int) -> PlacedRun:
            fire = self.fires[index]
            try:
                return PlacedRun(evaluate(cases[index]).run, fire.x, fire.y, fire.start)
            except ScenarioError as error:
                raise ScenarioError(f"fires: {fire.name!r}: {error}") from None

        return list(in_threads(run, range(len(cases))))

    @lazy
    def _planes(self) -> list[PlacedRun]:
        return self._run([replace(case, heat=None, smoke=None) for case in self._cases])

    @lazy
    def merged_plumes(self) -> list[MergedPlume]:
        """What merging does to each fire's plume."""
        if not self.case.smoke or len(self.fires) == 1:
            return [MergedPlume() for _ in self.fires]
        return merge_plumes(self._planes, self.case)

    @lazy
    def _smoke_options(self) -> SmokeOptions | None:
        """Each species must deposit alike, whichever fire it came from, so all take the highest velocity."""
        given = [fire.case.smoke for fire in self.fires if fire.case.smoke]
        return max(given, key=lambda options: options.deposition_velocity.item(), default=None)

    @lazy
    def runs(self) -> list[PlacedRun]:
        """Each fire in full."""
        cases = []
        for case, plume in zip(self._cases, self.merged_plumes, strict=True):
            assert case.schedule
            schedule = Schedule(case.schedule.stop, plume.changes, plume.merged_flow)
            cases.append(replace(case, smoke=self._smoke_options, schedule=schedule))
        return self._run(cases)

    @lazy
    def unmerged_runs(self) -> list[PlacedRun]:
        """Each fire's smoke as it would be if the fire burned alone."""
        if all(np.isnan(plume.time) for plume in self.merged_plumes):
            return self.runs
        return self._run([replace(case, heat=None, smoke=self._smoke_options) for case in self._cases])

    @lazy
    def end_times(self) -> Array:
        """When each fire goes out, s. It is infinite for one that has no end."""
        return np.array(
            [
                np.inf if fire.is_endless else run.end[-1]
                for fire, run in zip(self.fires, self.runs, strict=True)
            ]
        )

    @lazy
    def summed(self) -> Simulation:
        """The heat and the smoke of all the fires, about the incident's centre. It has no one flame."""
        history = _total_history(self.runs)
        duration = np.array([self.end_times.max() - history.start[0, 0]])
        smoke, (atmosphere, ambient) = self._summed_smoke(duration), surroundings(self.case.weather)
        flames = [_placed_heat(fire, self.case.surroundings) for fire in self.runs if fire.run.heat]
        messages = [*self._warnings_of_fires(), *self._warnings_of_clock(history, smoke)]
        messages += touching_flames([fire.name for fire in self.fires], self.runs)
        return Simulation(
            case=self.case,
            ambient=ambient,
            atmosphere=atmosphere,
            release=self._largest.release,
            fuel=None,
            fire=None,
            transition=None,
            heat=SummedHeat.of(flames) if flames else None,
            smoke=smoke,
            duration=duration,
            notes=tuple(Note(message, np.ones(1, dtype=bool)) for message in messages),
            history=history,
        )

    @property
    def _largest(self) -> Simulation:
        return max(self.runs, key=lambda fire: fire.history.heat_release_rate.max()).run

    def _summed_smoke(self, duration: Array) -> Smoke | None:
        if not (largest := self._largest.smoke):
            return None
        smokes = [fire.run.smoke for fire in self.runs if fire.run.smoke]
        whole = with_every_species(largest, smokes)
        fields = []
        for fire, smoke in zip(self.runs, smokes, strict=True):
            assert isinstance(smoke.field, TransientField)
            species, turn = list(smoke.emission_rate), (smoke.downwind - largest.downwind).item()
            fields.append(PlacedField(smoke.field, species, fire.x, fire.y, fire.start, turn))
        is_steady = all(fire.is_endless for fire in self.fires) and not self.case.hourly
        return replace(
            whole,
            emission_rate={
                name: np.sum([smoke.emission_rate.get(name, np.zeros(1)) for smoke in smokes], axis=0)
                for name in whole.emission_rate
            },
            averaging_time=np.min([smoke.averaging_time for smoke in smokes], axis=0),
            exposure_time=np.minimum(whole.exposure_window, duration),
            fallout=SummedFallout.of(self.runs),
            pool_radius=whole.pool_radius * (len(smokes) == 1),
            transient_field=SummedField.of(fields, list(whole.emission_rate), is_steady),
        )

    def _warnings_of_fires(self) -> list[str]:
        """Each warning once, with the names of its fires unless it applies to them all."""
        names_of: dict[str, list[str]] = {}
        for fire, placed in zip(self.fires, self.runs, strict=True):
            for message in dict.fromkeys(note.message for note in placed.run.notes if note.cases.any()):
                names_of.setdefault(message, []).append(fire.name)
        return [
            message if len(names) == len(self.fires) else _of_fires(names, as_message(message))
            for message, names in names_of.items()
        ]

    def _warnings_of_clock(self, history: FireHistory, smoke: Smoke | None) -> list[str]:
        warnings: list[str] = []
        if endless := [index for index, fire in enumerate(self.fires) if fire.is_endless]:
            message = Message(
                "With no end and no inventory, a fire is followed until {time} on the incident's clock. "
                "Give it an end, or the fuel that it holds.",
                kind="method",
                short="A fire with no end is followed until {time}",
                time=Quantity(self.runs[endless[0]].end[-1] / 3600, "h"),
            )
            warnings.append(_of_fires([self.fires[index].name for index in endless], message))
        if self.case.hourly:
            warnings += [
                note.message for note in weather_notes(self.case.hourly, history, smoke, has_end=True)
            ]
        return warnings


@dataclass(frozen=True)
class SummedFallout(Fallout):
    """The large particles of all the fires. The highest rate is the sum of each fire's own highest."""

    fires: tuple[tuple[Fallout, float, float], ...]

    @classmethod
    def of(cls, runs: Sequence[PlacedRun]) -> "SummedFallout | None":
        smokes = [(fire.run.smoke, fire.x, fire.y) for fire in runs if fire.run.smoke]
        fires = tuple((smoke.fallout, x, y) for smoke, x, y in smokes if smoke.fallout)
        return cls(fires[0][0].share, (), fires) if fires else None

    def deposit(self, x: Array, y: Array, species: Sequence[str], wet: bool) -> tuple[Array, Array]:
        each = [fallout.deposit(x - east, y - north, species, wet) for fallout, east, north in self.fires]
        rate, mass = np.sum(each, axis=0)
        return rate, mass


def _of_fires(names: list[str], message: Message) -> Message:
    more = [f"and {len(names) - _MOST_NAMED} more"] if len(names) > _MOST_NAMED else []
    return Message(
        "{names}: {message}",
        kind=message.kind,
        short="{message}",
        fire=names,
        names=joined([*names[:_MOST_NAMED], *more]),
        message=message,
    )


def _from_its_start(case: Case, start: float) -> Case:
    """The case with its hours counted from a later start. Past the file's end, its last hour goes on."""
    if not (hourly := case.hourly) or start == 0:
        return case
    hours = np.arange(np.searchsorted(hourly.ends[:-1], start, side="right"), len(hourly.ends))
    later = Hourly(
        take(hourly.weather, hours), np.maximum(hourly.ends[hours] - start, 1.0), hourly.filled[hours]
    )
    return replace(case, weather=later.weather_at(np.zeros(1)), hourly=later)


def _placed_heat(fire: PlacedRun, around: Surroundings) -> PlacedHeat:
    assert fire.run.heat
    flaming = fire.history.flaming
    return PlacedHeat(
        fire.run.heat,
        fire.x,
        fire.y,
        around.ground_height(fire.x, fire.y),
        fire.begin[flaming],
        fire.end[flaming],
    )


def _total_history(fires: Sequence[PlacedRun]) -> FireHistory:
    """The sum of the fires' flows, the diameter of their whole area, and the longest of their flames."""
    edges, middles = shared_steps(fires)

    def of_each(name: str) -> Array:
        return np.array([fire.at(middles, getattr(fire.history, name)[0]) for fire in fires])[:, None]

    flame_length = of_each("flame_length").max(axis=0)
    return FireHistory(
        start=edges[None, :-1],
        end=edges[None, 1:],
        pool_diameter=np.sqrt((of_each("pool_diameter") ** 2).sum(axis=0)),
        fuel_flow=of_each("fuel_flow").sum(axis=0),
        heat_release_rate=of_each("heat_release_rate").sum(axis=0),
        flame_length=flame_length,
        flaming=flame_length[0] > 0,
        unlit=None,
        releases=(),
    )
