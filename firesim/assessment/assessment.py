"""One fire's zones and results at receptors, over all its events."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..base.arrays import Array
from ..base.threads import lazy
from ..effects.criteria import Criterion
from ..effects.heat import largest_pool
from ..effects.heat_levels import scenario_criteria
from ..effects.outlines import disc
from ..effects.receptors import Receptors
from ..effects.toxic import SMOKE_DEATH_ZONE, Judgement
from ..effects.zones import COMBINED_DEATH_ZONE, HEAT_DEATH_ZONE, Zone, by_severity
from ..engine.case import Burning
from ..engine.opinion import by_other_model
from ..engine.outcome import Outcome
from .combined_zone import SmokeDeath, combined_death_zone
from .death_map import FAINT_RISK, DeathMap, HeatDeathMap, SmokeDeathMap, smoke_death_at
from .events import Events, Flames, Mapper, on_this_machine
from .flame_table import FlameTable, exact_table
from .heat_zones import FEW_EVENTS, FEW_HOURS, HeatZones
from .incident_events import IncidentEvents
from .places import Places, PlaceTallies, add_heat, run_batch, tally_places
from .plumes import Plumes
from .receptors import ReceptorResults, WorstCase
from .smoke_zones import EventDistances, SmokeZones, distances_in_classes
from .summed_zones import SummedHeatZones, SummedSmokeZones
from .tally import Tally
from .weathers import Weathers, top_of_each

_HOURS_AT_ONCE = 400
_SAMPLED_HOURS = 100  # from which the kinds of level and the sizes of the flame and the plume are judged
_MOST_EXACT_FLUXES = 200_000  # hours times points. Beyond this, the heat is read from the table of flames


@dataclass(frozen=True)
class Assessment:
    """What the events of one fire mean for people. Each part is worked out when it is first read.

    Attributes
    ----------
    events : of the fire
    mapper : shares out the hours of a weather file
    extra_criteria : whose distances are wanted, but which are not among the zones
    also_excluded : as for `HeatZones`
    first_opinion : if this is a second opinion on the heat, the assessment whose smoke and criteria it keeps
    """

    events: Events
    mapper: Mapper = on_this_machine
    extra_criteria: tuple[Criterion, ...] = ()
    also_excluded: dict[str, float] = field(default_factory=dict)
    first_opinion: "Assessment | None" = None
    _hourly_notes: Counter[str] = field(default_factory=Counter, init=False, repr=False)
    _hourly_distances: list[EventDistances] = field(default_factory=list, init=False, repr=False)

    @property
    def weathers(self) -> Weathers:
        return self.events.weathers

    @property
    def model(self) -> str:
        """The name of the flame model, or "" for a known source."""
        origin = self.events.case.origin
        return origin.settings.model if isinstance(origin, Burning) else ""

    @lazy
    def sample(self) -> Events:
        """Enough of a weather file's hours to show what the fire has, and about how large it is."""
        return self.events.select(slice(None, None, -(-len(self.events) // _SAMPLED_HOURS)))

    @lazy
    def heat_outcome(self) -> Outcome | None:
        """Of every event, or of a sample of hours. None if the fire has no flame, or its heat is off."""
        if not self.events.case.heat:
            return None
        outcome = (self.sample if self.weathers.hourly else self.events.heat_alone).outcome
        return outcome if outcome.run.heat else None

    @lazy
    def plumes(self) -> Plumes | None:
        """For every event, or for a sample of hours. It is None if the smoke is off."""
        if self.first_opinion:
            return self.first_opinion.plumes
        if not self.events.case.smoke:
            return None
        return Plumes.of(self.sample if self.weathers.hourly else self.events)

    @property
    def judgement(self) -> Judgement | None:
        """Of `plumes`. It gives the smoke's levels."""
        return self.plumes.outcome.judgement if self.plumes else None

    @lazy
    def criteria(self) -> tuple[Criterion, ...]:
        """Of the heat's zones."""
        if self.first_opinion:
            return self.first_opinion.criteria
        if not (outcome := self.heat_outcome):
            return ()
        flames = Flames.of(outcome)
        return tuple(scenario_criteria(flames.heat, flames.harms, flames.exposure))

    @lazy
    def heat(self) -> HeatZones | None:
        """The heat's zones: those of `criteria`, and then of `extra_criteria`."""
        if not self.heat_outcome:
            return None
        zones = SummedHeatZones if isinstance(self.events, IncidentEvents) else HeatZones
        return zones(self.events, (*self.criteria, *self.extra_criteria), self.also_excluded, self.mapper)

    @lazy
    def smoke(self) -> SmokeZones | None:
        """The smoke's zones. It is None if no level applies."""
        if self.first_opinion:
            return self.first_opinion.smoke
        plumes, judgement = self.plumes, self.judgement
        if not (plumes and judgement and judgement.levels):
            return None
        if self.weathers.hourly:
            if not self._hourly_distances:
                self._run_hours([], part=0.45)
            return SmokeZones(self.events, judgement, EventDistances.joined(self._hourly_distances), None)
        zones = SummedSmokeZones if isinstance(self.events, IncidentEvents) else SmokeZones
        return zones(self.events, judgement, self._class_distances[0], plumes)

    @lazy
    def _class_distances(self) -> tuple[EventDistances, dict[str, float]]:
        assert self.plumes
        return distances_in_classes(self.plumes)

    @lazy
    def pool(self) -> BaseGeometry:
        """The pool at its largest, or the known source, about its centre."""
        if self.heat:
            return self.heat.pool
        run = self.events.select(slice(1)).outcome.run
        if run.fire:
            return largest_pool([run.fire.flame])
        return disc(float(np.max(run.release.source.diameter)) / 2)

    @lazy
    def zones(self) -> list[Zone]:
        """Every zone, reached or not, from the most severe down. There are none if harm is not judged."""
        if not self.events.case.exposure.judged:
            return []
        zones = self.heat.zones[: len(self.criteria)] if self.heat else []
        zones = zones + (self.smoke.zones if self.smoke else [])
        by_name = {zone.name: zone for zone in zones}
        if self.heat and SMOKE_DEATH_ZONE in by_name:
            causes = by_name[HEAT_DEATH_ZONE], by_name[SMOKE_DEATH_ZONE]
            zones.append(combined_death_zone(self.heat, *causes, self._smoke_death))
        return by_severity(zones)

    @lazy
    def smoke_death_map(self) -> SmokeDeathMap | None:
        """For weather classes. It is None if the smoke kills no one."""
        if self.first_opinion:
            return self.first_opinion.smoke_death_map
        return SmokeDeathMap.of(self.plumes) if self.plumes else None

    def _smoke_death(self) -> SmokeDeath:
        """Of many hours, only the deadliest in each sector of the wind are tried."""
        weathers, smoke, plumes = self.weathers, self.smoke, self.plumes
        assert smoke and plumes
        events = np.arange(len(weathers))
        if weathers.hourly:
            level = [level.name for level in smoke.judgement.levels].index(SMOKE_DEATH_ZONE)
            sector = np.round(weathers.wind_from / weathers.direction_step).astype(np.intp)
            events = np.sort(top_of_each(sector, smoke.distances.peak_fraction[:, level]))
            plumes = Plumes.of(smoke.events.smoke_alone.select(events))
        elif len(events) > FEW_EVENTS and (death_map := self.smoke_death_map):
            return events, partial(death_map.at, weathers, slice(None))
        height = smoke.judgement.smoke.height[0]
        return events, lambda x, y: smoke_death_at(plumes, x, y, np.full(len(x), height))

    @lazy
    def death_map(self) -> DeathMap:
        """For weather classes, from which a site's risk is summed."""
        heat = HeatDeathMap.of(self.heat) if self.heat and self.events.case.exposure.judged else None
        smoke = self.smoke_death_map
        probits = [each.probit for each in self.judgement.probits.values()] if self.judgement else []
        slope = max((probit.b * probit.n for probit in probits), default=0.0)
        return DeathMap(self.pool, heat, smoke if smoke and smoke.radius(FAINT_RISK) else None, slope)

    def second_opinion(self) -> "Assessment | None":
        """The same events by the other flame model, with the same smoke and the zones at the same height.

        It is None if the fire has no heat. If that model does not apply, `ScenarioError` says why.
        """
        if not (self.heat_outcome and self.heat_outcome.run.heat):
            return None
        height = self.heat_outcome.run.heat.height
        other_model = partial(by_other_model, height=np.median(height, keepdims=True))
        events = self.events.changed(other_model, None if self.weathers.hourly else height)
        second = Assessment(events, self.mapper, first_opinion=self)
        return second if second.heat and second.heat.table else None

    def tally(self, places: Sequence[Places]) -> list[PlaceTallies]:
        """The statistics at each of the places, over all the events."""
        places = [self._with_reading(each) for each in places]
        if self.weathers.hourly:
            return self._run_hours(places, part=0.6)
        flames, batch = self.events.all_flames if self.heat else None, slice(0, len(self.events))
        return [tally_places(each, flames, self.plumes, self.weathers.weight, batch) for each in places]

    def reads_from_table(self, places: Places) -> bool:
        """Whether the heat at those places is interpolated."""
        many = len(self.events) > FEW_HOURS and len(self.events) * len(places) > _MOST_EXACT_FLUXES
        return bool(many and self.heat and places.criteria is not None)

    def heat_at(self, receptors: Receptors) -> tuple[Array, dict[str, Array]]:
        """The highest flux at each receptor, W/m2, and by name the share of the time that meets each level.

        This needs no pass through a weather file's hours. If the events are many they are read from the table
        of flames, and the one that governs each receptor is then computed in full.
        """
        assert self.heat
        events, weathers = self.events, self.weathers
        many_hours = weathers.hourly and len(events) > FEW_HOURS
        from_table = many_hours or self.reads_from_table(Places(receptors, (), smoke=False))
        reading = (self.heat.table if from_table else exact_table(events)).read(receptors, self.criteria)
        names = [criterion.name for criterion in self.criteria]
        tally = Tally.empty(1, len(names), len(receptors))
        for batch in weathers.batches(_HOURS_AT_ONCE):
            add_heat(tally, reading, names, batch, weathers.weight[batch], batch.start)
        flux, governing = tally.peak[0], np.unique(np.maximum(tally.peak_event[0], 0)).astype(np.intp)
        if from_table and len(governing) * len(receptors) <= _MOST_EXACT_FLUXES:
            flux = FlameTable(events.flames(governing)).read(receptors).flux_rows.max(axis=0)
        return np.asarray(flux, dtype=float), self._shares(dict(zip(names, tally.exceeded, strict=True)))

    def _shares(self, weights: Mapping[str, Array]) -> dict[str, Array]:
        """Weights of events as shares of the whole time."""
        total = self.weathers.weight.sum()
        return {name: np.minimum(weight / total, 1.0) for name, weight in weights.items()}

    def _with_reading(self, places: Places) -> Places:
        if not self.reads_from_table(places):
            return places
        assert self.heat and places.criteria is not None
        return replace(places, reading=self.heat.table.read(places.points, places.criteria))

    def _run_hours(self, places: Sequence[Places], part: float) -> list[PlaceTallies]:
        """One pass through the hours. The first also finds the smoke's distances."""
        with_distances = bool(self.events.case.smoke and self.judgement and self.judgement.levels)
        with_distances = with_distances and not self._hourly_distances
        task = partial(run_batch, self.events, places, with_distances)
        tallies: list[PlaceTallies] = []
        notes: Counter[str] = Counter()
        for results in self.mapper(task, self.weathers.batches(_HOURS_AT_ONCE), part):
            for total, later in zip(tallies, results.tallies, strict=False):
                total.merge(later)
            tallies = tallies or results.tallies
            notes.update(results.notes)
            if results.distances:
                self._hourly_distances.append(results.distances)
        self._hourly_notes.update(notes - self._hourly_notes)  # each pass meets the same warnings again
        return tallies

    def receptor_places(self, receptors: Receptors, more_criteria: Sequence[Criterion] = ()) -> Places:
        """What is wanted at receptors: the heat, the smoke, and how often each level is met."""
        return Places(receptors, (*self.criteria, *more_criteria), smoke=True)

    def at_receptors(
        self, receptors: Receptors, second: "Assessment | None", tallies: PlaceTallies | None = None
    ) -> ReceptorResults:
        """The worst heat and smoke at each receptor, and the share of the time that it spends in each zone.

        Parameters
        ----------
        receptors : about the pool's centre
        second : the second opinion, if there is one
        tallies : those of `receptor_places`, if they are at hand
        """
        tallies = tallies or self.tally([self.receptor_places(receptors)])[0]
        heat_flux = None
        concentration: dict[str, WorstCase] = {}
        exceeded: dict[str, Array] = {}
        if heat := tallies.heat:
            heat_flux = WorstCase(heat.peak[0], heat.peak_event[0].astype(np.intp))
            exceeded |= {
                criterion.name: row for criterion, row in zip(self.criteria, heat.exceeded, strict=False)
            }
        if (smoke := tallies.smoke) and self.plumes and self.plumes.outcome.run.smoke:
            for row, species in enumerate(self.plumes.outcome.run.smoke.emission_rate):
                concentration[species] = WorstCase(smoke.peak[row], smoke.peak_event[row].astype(np.intp))
            levels = self.judgement.levels if self.judgement else ()
            exceeded |= {level.name: row for level, row in zip(levels, smoke.exceeded, strict=True)}
        if tallies.combined:
            exceeded[COMBINED_DEATH_ZONE] = tallies.combined.exceeded[0]
        second_flux, second_exceedance = second.heat_at(receptors) if second else (None, {})
        return ReceptorResults(
            heat_flux, second_flux, concentration, self._shares(exceeded), second_exceedance
        )

    def notes(self) -> dict[str, float]:
        """The warnings that apply to any event, each with the share of the time in which it does."""
        total = self.weathers.weight.sum()
        if self.weathers.hourly:
            return {message: weight / total for message, weight in self._hourly_notes.items()}
        shares: dict[str, float] = {}
        if self.heat_outcome:
            shares |= {
                note.message: self.weathers.weight[note.cases].sum() / total
                for note in self.heat_outcome.notes
            }
        if plumes := self.plumes:
            weight = np.bincount(plumes.plume_of, self.weathers.weight) / total
            shares |= {note.message: weight[note.cases].sum() for note in plumes.outcome.case_notes}
            shares |= self._class_distances[1]
        if not (self.heat_outcome or plumes):
            shares |= {note.message: 1.0 for note in self.events.outcome.notes}
        return shares
