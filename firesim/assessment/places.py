"""The statistics of the heat and the smoke at receptors and on grids, over a batch of events."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..base.arrays import Array
from ..base.batch import take
from ..effects.criteria import Criterion
from ..effects.death import combined_death
from ..effects.exposure import RARE
from ..effects.meshes import Floats
from ..effects.receptors import Receptors
from ..effects.smoke_layers import smoke_layers
from ..effects.toxic import SMOKE_DEATH_ZONE
from ..effects.zones import HEAT_DEATH_ZONE
from .death_map import NEGLIGIBLE_PART, heat_death_from_fraction, smoke_death_at
from .events import Events, Flames
from .flame_table import FlameTable, GroundPoints, HeatReading
from .plumes import Plumes
from .smoke_zones import EventDistances
from .tally import Tally

_VALUES_AT_ONCE, _MOST_POINTS_AT_ONCE = 6_500_000, 2**14  # they bound the working memory
_RECEPTOR_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class Places:
    """Points at which statistics are wanted.

    Attributes
    ----------
    points : receptors, or the points of a grid
    criteria : of heat, whose exceedance is counted. None if the heat is not wanted
    smoke : whether the smoke is wanted
    reading : the heat at the points in all the events, if it is read from a table
    """

    points: GroundPoints | Receptors
    criteria: tuple[Criterion, ...] | None
    smoke: bool
    reading: HeatReading | None = None

    def __len__(self) -> int:
        return len(self.points.x)

    def part(self, run: slice) -> "Places":
        """A run of the points."""
        if run.stop - run.start >= len(self):
            return self
        points = self.points
        some = (
            take(points, run) if isinstance(points, Receptors) else GroundPoints(points.x[run], points.y[run])
        )
        return Places(some, self.criteria, self.smoke, self.reading and self.reading.part(run))


@dataclass(frozen=True)
class PlaceTallies:
    """The statistics at some places. A part that was not wanted, or does not apply, is None.

    Attributes
    ----------
    heat : of the heat flux, and of the places' criteria
    smoke : of each species' mean concentration, and of the smoke's levels
    combined : with one level, that of death by heat and smoke together
    """

    heat: Tally | None
    smoke: Tally | None
    combined: Tally | None

    @classmethod
    def joined(cls, parts: Sequence["PlaceTallies"]) -> "PlaceTallies":
        """Of several runs of points, end to end."""
        kinds = zip(*((part.heat, part.smoke, part.combined) for part in parts), strict=True)
        return cls(*(Tally.joined(tallies) if tallies[0] else None for tallies in kinds))

    def merge(self, later: "PlaceTallies") -> None:
        for ours, theirs in zip(vars(self).values(), vars(later).values(), strict=True):
            if ours:
                ours.merge(theirs)


@dataclass(frozen=True)
class BatchResults:
    """What one batch of a weather file's events gives.

    Attributes
    ----------
    tallies : for each of the places
    distances : of the smoke, if they were asked for
    notes : each warning, with the weight of the events to which it applies
    """

    tallies: list[PlaceTallies]
    distances: EventDistances | None = None
    notes: dict[str, float] = field(default_factory=dict)


def run_batch(events: Events, places: Sequence[Places], with_distances: bool, batch: slice) -> BatchResults:
    """Evaluate one batch of a weather file's events, on whichever process runs it."""
    some = events.select(batch)
    outcome, distances = some.outcome, None
    notes = outcome.run.notes
    if with_distances and outcome.smoke_distances:
        distances, notes = EventDistances.of(outcome.smoke_distances), notes + outcome.smoke_distances.notes
    flames = Flames.of(outcome) if outcome.run.heat else None
    plumes = Plumes.of(some) if outcome.run.smoke else None
    tallies = [tally_places(each, flames, plumes, some.weathers.weight, batch) for each in places]
    return BatchResults(
        tallies, distances, {note.message: some.weathers.weight[note.cases].sum() for note in notes}
    )


def tally_places(
    places: Places, flames: Flames | None, plumes: Plumes | None, weight: Array, batch: slice
) -> PlaceTallies:
    """The statistics over the events `batch`, whose flames, plumes and weights are given."""
    at_once = _RECEPTOR_VALUES_AT_ONCE if isinstance(places.points, Receptors) else _VALUES_AT_ONCE
    size = int(np.clip(at_once // len(weight), 1, _MOST_POINTS_AT_ONCE))
    runs = (slice(start, start + size) for start in range(0, len(places), size))
    return PlaceTallies.joined([_tally(places.part(run), flames, plumes, weight, batch) for run in runs])


def _tally(
    places: Places, flames: Flames | None, plumes: Plumes | None, weight: Array, batch: slice
) -> PlaceTallies:
    points = places.points
    heat = smoke = combined = death_fraction = None
    if flames and places.criteria is not None:
        reading, events = places.reading, batch
        if reading is None:
            reading, events = FlameTable(flames).read(points, places.criteria), slice(None)
        names = [criterion.name for criterion in places.criteria]
        heat = Tally.empty(1, len(names), len(places))
        flux = add_heat(heat, reading, names, events, weight, batch.start)
        if HEAT_DEATH_ZONE in names and places.smoke:
            death_fraction = reading.fraction(HEAT_DEATH_ZONE, events, flux)
    if plumes and places.smoke:
        smoke = _smoke_tally(plumes, points, weight, batch.start)
        judgement = plumes.outcome.judgement
        if flames and death_fraction is not None and judgement and judgement.probits:
            assert flames.harms and isinstance(points, Receptors)
            combined = Tally.empty(0, 1, len(places))
            # Where the heat kills no one, the smoke alone decides.
            combined.exceeded[0] = smoke.exceeded[
                [level.name for level in judgement.levels].index(SMOKE_DEATH_ZONE)
            ]
            by_heat = heat_death_from_fraction(flames.harms, death_fraction)
            if (hot := by_heat.max(axis=0) >= NEGLIGIBLE_PART).any():
                by_smoke = smoke_death_at(plumes, points.x[hot], points.y[hot], points.z[hot])
                combined.exceeded[0, hot] = weight @ (combined_death(by_heat[:, hot], by_smoke) >= RARE)
    return PlaceTallies(heat, smoke, combined)


def add_heat(
    tally: Tally, reading: HeatReading, names: Sequence[str], events: slice, weight: Array, first_event: int
) -> Floats:
    """Count some of a reading's events in a tally whose levels are the criteria of these names.

    Returns the flux in those events, W/m2, (events, p).
    """
    flux, ones = reading.flux(events), np.ones(len(weight))
    thresholds = {names.index(name): level * ones for name, level in reading.thresholds.items()}
    tally.add(flux, weight, first_event, {0: ones}, thresholds)
    for name in reading.fraction_rows:
        tally.add(reading.fraction(name, events, flux), weight, first_event, {}, {names.index(name): ones})
    return flux


def _smoke_tally(plumes: Plumes, points: GroundPoints | Receptors, weight: Array, first_event: int) -> Tally:
    smoke, judgement = plumes.outcome.run.smoke, plumes.outcome.judgement
    assert smoke
    tally = Tally.empty(len(smoke.emission_rate), len(judgement.levels) if judgement else 0, len(points.x))
    height = None
    if isinstance(points, Receptors):
        # Many receptors at the zones' height are as good as a grid, and may be read from its tables.
        as_grid = (
            len(points) * len(weight) > _RECEPTOR_VALUES_AT_ONCE / 4 and (points.z == smoke.height[0]).all()
        )
        height = None if as_grid else plumes.repeated(points.z)
    for layer in smoke_layers(smoke, judgement, *plumes.turned_points(points.x, points.y), height):
        scales = {index: scale[plumes.plume_of] for index, scale in layer.scales.items()}
        levels = {index: level[plumes.plume_of] for index, level in layer.thresholds.items()}
        tally.add(plumes.by_event(layer.values), weight, first_event, scales, levels)
    return tally
