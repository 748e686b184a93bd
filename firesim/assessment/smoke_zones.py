"""The smoke zones of one fire over any number of events.

Every event has its own near and far edge. A lone event's outline is traced on a mesh along its wind. Where
the wind also blows from the directions between neighbouring events, the zone sweeps the sector between them,
from its near edge to its far edge. A plume is wider than its own sector, so its flanks are added wherever the
sectors beside it reach less far. A few such plumes are traced, and the rest are scaled copies of those.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import MultiPolygon, affinity
from shapely.geometry.base import BaseGeometry

from ..base.arrays import Array, Index, Mask
from ..base.batch import take
from ..base.threads import lazy
from ..dispersion import MAX_DISTANCE
from ..effects.meanings import particle_meaning
from ..effects.meshes import Mesh, PolarMesh, mirrored, stretched
from ..effects.outlines import disc, union
from ..effects.smoke import Smoke
from ..effects.smoke_distances import SmokeDistances, stay_distances
from ..effects.toxic import Judgement, SmokeLevel
from ..effects.zones import Zone, span
from ..engine.outcome import Outcome
from .events import Events
from .flame_table import sampled_directions
from .plumes import Plumes
from .weathers import top_of_each

_LIMIT_MEANINGS = {
    "AEGL-1": "discomfort",
    "AEGL-2": "lasting harm or impaired escape",
    "AEGL-3": "danger to life",
    "IDLH": "immediate danger to life or health",
}
_NEARLY_MET = 0.7  # of a level: it may then be met between the sampled directions
# These three are estimates of when a plume's flanks can stand out from the sectors that are swept.
_FLANK_ANGLE = 30.0  # degrees to each side of its axis
_FLANK_REACH = 0.9  # of its far edge
_ALIKE = 2.0  # the ratio of far edges within which one plume's outline may be scaled to stand for another's
_MOST_TRACED = 12  # plumes for one level
# A level that is met less than this in the usual exposure time is not met in eight hours either: AEGLs fall
# by at most the ratio of 8 hours to 10 minutes.
_OUT_OF_REACH = 1 / 50


@dataclass(frozen=True)
class EventDistances:
    """The smoke's distances in n events, for L levels, each (n, L). They mean what `SmokeDistances` says."""

    near: Array
    far: Array
    peak_fraction: Array
    peak_distance: Array

    @classmethod
    def of(cls, distances: SmokeDistances) -> "EventDistances":
        return cls(distances.near, distances.far, distances.peak_fraction, distances.peak_distance)

    @classmethod
    def joined(cls, parts: Sequence["EventDistances"]) -> "EventDistances":
        return cls(
            *(np.vstack(arrays) for arrays in zip(*(vars(part).values() for part in parts), strict=True))
        )


def distances_in_classes(plumes: Plumes) -> tuple[EventDistances, dict[str, float]]:
    """The distances in every event of weather classes, and their warnings, each with its share of the time.

    Smoke that does not turn with the wind is searched in the sampled directions, and then on both sides of
    the one that reaches farthest. The events between take their distances from the two sampled directions
    beside
    them.
    """
    events, notes = plumes.computed, dict[str, float]()
    weight = np.bincount(plumes.plume_of, events.weathers.weight[plumes.plume_of])

    def search(chosen: Index) -> Array:
        distances = events.select(chosen).outcome.smoke_distances
        assert distances
        notes.update(
            {
                note.message: weight[chosen][note.cases].sum() / weight[chosen].sum()
                for note in distances.notes
            }
        )
        return np.array(list(vars(EventDistances.of(distances)).values()))

    if plumes.are_turned or not events.weathers.direction_step:
        return EventDistances(*search(np.arange(len(events)))[:, plumes.plume_of]), notes
    rows, interpolation = sampled_directions(events.weathers)
    sampled, beside = search(rows), interpolation.leading_rows(len(events))
    table = sampled[:, beside[:, 0]]
    _, far, peak_fraction, _ = sampled
    wanted = np.zeros(len(events), dtype=bool)
    for level in np.flatnonzero(peak_fraction.max(axis=0) >= _NEARLY_MET):
        score = np.where(far[:, level] > 0, far[:, level], peak_fraction[:, level] - 1)
        best = top_of_each(events.weathers.weather[rows], score)
        best = best[(peak_fraction[best, level] >= _NEARLY_MET) & np.isfinite(score[best])]
        wanted |= np.isin(beside, best).any(axis=1)
    # A zone that is met on one side alone keeps the distances of the nearer row.
    both_met = (sampled[1][beside] > 0).all(axis=1) & np.isfinite(sampled[1][beside]).all(axis=1)
    turn = np.abs(
        (events.weathers.wind_from[:, None] - events.weathers.wind_from[rows][beside] + 180) % 360 - 180
    )
    share = (turn[:, :1] / np.maximum(turn.sum(axis=1, keepdims=True), 1e-9)) * both_met
    for edge in (0, 1):
        table[edge] += share * np.subtract(
            sampled[edge][beside[:, 1]], table[edge], where=both_met, out=np.zeros(share.shape)
        )
    wanted[rows] = False
    if wanted.any():
        table[:, wanted] = search(np.flatnonzero(wanted))
    return EventDistances(*table), notes


@dataclass(frozen=True)
class SmokeZones:
    """The zones of the smoke's levels.

    Attributes
    ----------
    events : of one fire
    judgement : of some or all of its plumes, which gives the levels
    distances : in every event
    plumes : that stand for the events, unless they are the hours of a weather file
    """

    events: Events
    judgement: Judgement
    distances: EventDistances
    plumes: Plumes | None

    @lazy
    def zones(self) -> list[Zone]:
        """A zone for each level, in their order."""
        smoke, distances = self.judgement.smoke, self.distances
        shortest = smoke.exposure_time.argmin(axis=0, keepdims=True)
        zones = []
        for index, level in enumerate(self.judgement.levels):
            far, strongest = distances.far[:, index], distances.peak_fraction[:, index].argmax()
            zones.append(
                Zone(
                    name=level.name,
                    hazard="smoke",
                    severity=level.severity,
                    criterion=_description(take(level, shortest), smoke.exposure_time.min()),
                    height=float(smoke.height[0]),
                    near=float(distances.near[far > 0, index].min(initial=far.max())),
                    far=float(far.max()),
                    far_by_weather=self.events.weathers.highest_by_weather(far),
                    peak_fraction=float(distances.peak_fraction[strongest, index]),
                    peak_distance=float(distances.peak_distance[strongest, index]),
                    outline=self._outline(index),
                    stay_distance=float(self._stay_distances[index]),
                )
            )
        return zones

    @lazy
    def _stay_distances(self) -> Array:
        """For each level. It is sought in the events of each class that come nearest to the level."""
        far, peak = self.distances.far, self.distances.peak_fraction
        candidates = [
            self.events.weathers.top_events(score[:, index])
            for index, level in enumerate(self.judgement.levels)
            if level.is_cumulative and peak[:, index].max() >= _OUT_OF_REACH
            for score in (far, peak)
        ]
        if not candidates:
            return np.asarray(far.max(axis=0))
        outcome = self._outcome_of(np.unique(self._plume_of[np.concatenate(candidates)]))
        assert outcome.judgement and outcome.smoke_distances
        staying = stay_distances(outcome.judgement, outcome.smoke_distances)
        return np.asarray(np.maximum(staying.max(axis=0), far.max(axis=0)))

    @property
    def _plume_of(self) -> Index:
        return self.plumes.plume_of if self.plumes else np.arange(len(self.events))

    def _outcome_of(self, plumes: Index) -> Outcome:
        return (self.plumes.computed if self.plumes else self.events.smoke_alone).select(plumes).outcome

    @lazy
    def _traced_plumes(self) -> dict[int, list[MultiPolygon]]:
        return {}

    def _traced(self, event: int, level: int) -> BaseGeometry:
        """The outline of one level in one event."""
        plume = int(self._plume_of[event])
        if plume not in self._traced_plumes:
            self._traced_plumes[plume] = trace_outlines(self._outcome_of(np.array([plume])))
        turn = self.plumes.turn[event] if self.plumes else 0.0
        outline = self._traced_plumes[plume][level]
        return affinity.rotate(outline, -turn, origin=(0, 0)) if turn else outline

    def _outline(self, level: int) -> MultiPolygon:
        weathers = self.events.weathers
        near, far = self.distances.near[:, level], np.minimum(self.distances.far[:, level], MAX_DISTANCE)
        reached = np.flatnonzero(far)
        if not reached.size:
            return MultiPolygon()
        if not weathers.direction_step:
            return union([self._traced(event, level) for event in reached.tolist()])

        # The hours of a file are taken together, and classes one by one.
        groups = (
            [reached]
            if weathers.hourly
            else [reached[weathers.weather[reached] == w] for w in range(len(weathers.names))]
        )
        count = round(360 / weathers.direction_step)
        sector_of = (
            np.floor((weathers.wind_from + 180) / weathers.direction_step + 0.5).astype(np.intp) % count
        )
        pieces: list[BaseGeometry] = []
        for events in filter(np.size, groups):
            inner, outer = np.full(count, np.inf), np.zeros(count)
            np.minimum.at(inner, sector_of[events], near[events])
            np.maximum.at(outer, sector_of[events], far[events])
            # A sector's halves, anticlockwise and clockwise, are swept if the neighbour on that side is met.
            is_met = outer > 0
            swept = is_met[:, None] & np.column_stack([np.roll(is_met, 1), np.roll(is_met, -1)])
            pieces += _sectors(inner, outer, swept)
            if weathers.hourly:
                beside = round(_FLANK_ANGLE / weathers.direction_step)
                shortest_beside = np.min([np.roll(outer, k) for k in range(-beside, beside + 1)], axis=0)
                # The weather sets a plume's width, so the longest of each class in each sector is tried.
                kinds = weathers.class_of[weathers.weather[events]] * count + sector_of[events]
                longest = events[top_of_each(kinds, far[events])]
                exposed = longest[_FLANK_REACH * far[longest] > shortest_beside[sector_of[longest]]]
            else:  # the plumes of one class are alike, so only those at the ends of a run of directions
                exposed = events[~swept[sector_of[events]].all(axis=1)]
            pieces += self._whole_plumes(exposed, level, far)
            if weathers.hourly:
                pieces += self._in_calm_hours(events, near, far)
        return union(pieces)

    def _whole_plumes(self, events: Index, level: int, far: Array) -> list[BaseGeometry]:
        """The outline of one level in each of some events. `far` is its far edge in every event.

        From the longest down, a plume is traced unless one of its class and of about its length has been.
        """
        weathers = self.events.weathers
        if self.plumes and self.plumes.are_turned:  # every direction shares one tracing
            return [self._traced(event, level) for event in events.tolist()]
        class_of, traced, outlines = weathers.class_of[weathers.weather], list[int](), []
        for event in events[np.argsort(-far[events], kind="stable")].tolist():
            same_class = [other for other in traced if class_of[other] == class_of[event]]
            has_likeness = weathers.hourly and same_class and far[same_class[-1]] < _ALIKE * far[event]
            if len(traced) < _MOST_TRACED and not has_likeness:
                traced.append(event)
                outlines.append(self._traced(event, level))
                continue
            model = (same_class or traced)[-1]
            scale, turn = far[event] / far[model], weathers.wind_from[event] - weathers.wind_from[model]
            turned = affinity.rotate(self._traced(model, level), -turn, origin=(0, 0))
            outlines.append(affinity.scale(turned, scale, scale, origin=(0, 0)))
        return outlines

    def _in_calm_hours(self, events: Index, near: Array, far: Array) -> list[BaseGeometry]:
        """A calm hour has one event, whose smoke spreads all round the fire."""
        calm = events[np.asarray(self.events.weathers.conditions.wind_speed)[events] == 0]
        return [disc(far[calm].max()) - disc(near[calm].min())] if calm.size else []


def _sectors(inner: Array, outer: Array, swept: Mask) -> list[BaseGeometry]:
    """Polygons between the radii of equal sectors, (k,), over the halves of them that are swept, (k, 2)."""
    if swept.all() and np.ptp(outer) == 0 and np.ptp(inner) == 0:
        return [disc(outer[0]) - disc(inner[0])]
    sector, half = np.nonzero(swept)
    overlap = np.array([-1e-3, 1 + 1e-3])  # so that no sliver is left between neighbours
    angle = (sector[:, None] + (half[:, None] - 1 + overlap) / 2) * 2 * np.pi / len(outer)
    direction = np.stack([np.sin(angle), np.cos(angle)], axis=-1)
    corners = [outer[sector, None, None] * direction, inner[sector, None, None] * direction[:, ::-1]]
    return [shapely.Polygon(ring) for ring in np.concatenate(corners, axis=1)]


def smoke_mesh(smoke: Smoke, distances: SmokeDistances, least_end: float = 0.0) -> Mesh:
    """A mesh for one event that holds every zone, and reaches at least `least_end` metres."""
    scale = max(np.asarray(smoke.source.diameter, dtype=float).item() / 4, 0.01)
    end = min(max(1.1 * distances.far.max(initial=0.0), least_end, 8 * scale), MAX_DISTANCE)
    reached = distances.far > 0
    near, far = distances.near[reached], np.minimum(distances.far[reached], MAX_DISTANCE)
    crowding_to_both_edges = (1 - np.cos(np.linspace(0, np.pi, 9)))[:, None] / 2
    within_zones = np.ravel(near + (far - near) * crowding_to_both_edges)
    downwind = smoke.downwind.item()
    if not smoke.symmetry.single_direction:
        radii = np.union1d(stretched(scale, end, 90), within_zones[::2])
        bearings = np.sort(smoke.field.search_bearings)
        return PolarMesh(downwind, radii, np.append(bearings, bearings[0] + 360))
    along = np.concatenate([-stretched(scale, end, 60)[1:], stretched(scale, end, 120)])
    return Mesh(downwind, np.union1d(along, within_zones), mirrored(stretched(scale, end, 80)))


def trace_outlines(event: Outcome) -> list[MultiPolygon]:
    """The outline of each of the smoke's levels in one event."""
    judgement, distances = event.judgement, event.smoke_distances
    assert judgement and distances
    smoke, mesh = judgement.smoke, smoke_mesh(judgement.smoke, distances)
    reached = np.flatnonzero(distances.far[0])
    outlines = [MultiPolygon() for _ in judgement.levels]
    if not reached.size:
        return outlines
    fractions = judgement.shares(*mesh.points, None, [judgement.levels[index] for index in reached])
    outside_pool = np.hypot(*mesh.points) >= smoke.pool_radius
    for index, fraction in zip(reached, fractions, strict=True):
        outlines[index] = mesh.outline(fraction[0] * (outside_pool | (distances.near[0, index] == 0)))
        if np.isinf(distances.far[0, index]):
            outlines[index] = union([outlines[index] & disc(MAX_DISTANCE)])
    return outlines


def _description(level: SmokeLevel, time: float) -> str:
    """One event's level and its meaning, in words."""
    if level.kind == "death":
        return f"{span(time)} in the smoke"
    is_limit = level.kind in ("AEGL", "IDLH", "mixture")
    amount = "an index of 1"
    if level.value is not None:
        digits = 3 if is_limit else 4  # a level of particles is shown as it stands in the zone's name
        amount = f"{float(f'{level.value.item():.{digits}g}'):g} {level.unit}"
    if not is_limit:
        return f"{amount} of particles: {particle_meaning(level.name)}"
    meaning = _LIMIT_MEANINGS[level.name.rpartition(" ")[2]]
    return f"{amount}: {meaning}" if level.kind == "IDLH" else f"{amount} for {span(time)}: {meaning}"
