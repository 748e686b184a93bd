"""The hazard distances of the smoke: both edges of each level's zone, and where the smoke is thickest.

The general method scans circles about the origin, takes the worst of the bearings that the field names, and
interpolates the logarithm of each level's fraction between circles. A steady plume has a faster and more
exact way: every level is then one value of the dilution, whose crossings are found by a root search.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, Index, Mask
from ..base.batch import take
from ..base.errors import Note
from ..base.messages import Message, Quantity
from ..base.search import HazardDistances, along_ray, find_crossing
from ..dispersion import MAX_DISTANCE
from ..dispersion.field import Points, Removal, SteadyField, after_deposition
from ..dispersion.wrapped import WrappedPlume
from .meanings import is_air_quality
from .smoke import Inhaled, Smoke
from .toxic import Judgement

_CIRCLES = 200  # in a scan along one bearing. A scan along many has half as many
_MANY_BEARINGS, _FULL_CIRCLES = 100, 3  # with more bearings than the first, one circle in three has them all
_OFF_AXIS_BEARINGS = 46  # in a quarter of a circle
_LEAST_SCALE = 0.01  # m

_MODEL_RANGE = Quantity(MAX_DISTANCE / 1000, "km", 2)
_BEYOND_RANGE = Message(
    "A smoke zone reaches beyond {limit}, where the plume model ends, so its far edge is infinite and its "
    "width and area are those within that distance.",
    kind="range",
    short="A smoke zone reaches beyond {limit}",
    limit=_MODEL_RANGE,
)
_DIRTY_AIR_BEYOND_RANGE = Message(
    "A zone of air quality reaches beyond {limit}, where the plume model ends, so its far edge is infinite "
    "and its width and area are those within that distance.",
    kind="range",
    short="A zone of air quality reaches beyond {limit}",
    limit=_MODEL_RANGE,
)
_STILL_THICKENING = Message(
    "The smoke near the ground still thickens at {limit}, so its peak may lie farther out.",
    kind="range",
    short="The smoke on the ground still thickens at {limit}",
    limit=_MODEL_RANGE,
)


class Scan(NamedTuple):
    """The highest mean concentration of each species on circles about the origin."""

    radius: Array  # (n, k), m
    concentration: Array  # (n, S, k), kg/m3
    peak: Array  # the same for the highest concentration at any instant


@dataclass(frozen=True)
class SmokeDistances:
    """Distances from the origin, m, at the zones' height and outside the pool, for n cases and L levels.

    Attributes
    ----------
    near : (n, L), the near edge. It is 0 for a zone that touches the pool
    far : (n, L), the far edge. It is 0 if the level is never met, and infinite if it is met at MAX_DISTANCE
    peak_fraction, peak_distance : (n, L), the highest fraction of each level, and where that is
    peak, species_peak_distance : (n,) for each species, its highest mean in kg/m3, and where that is
    notes : the warnings that apply
    scan : what the distances were read from, unless they were found by a root search
    """

    near: Array
    far: Array
    peak_fraction: Array
    peak_distance: Array
    peak: dict[str, Array]
    species_peak_distance: dict[str, Array]
    notes: tuple[Note, ...] = ()
    scan: Scan | None = None


def smoke_distances(smoke: Smoke, judgement: Judgement | None) -> SmokeDistances:
    """The peak of each species, and both edges of the zone of each of the judgement's levels."""
    if isinstance(smoke.field, SteadyField):
        distances = _by_root_search(smoke, smoke.field, judgement)
    else:
        distances = _by_scan(smoke, judgement, _circles(smoke))
    still_thickening = [
        (distances.species_peak_distance[species] > 0.99 * MAX_DISTANCE) & (peak > 0)
        for species, peak in distances.peak.items()
    ]
    is_endless = np.isinf(distances.far)
    levels = judgement.levels if judgement else ()
    of_harm = [index for index, level in enumerate(levels) if not is_air_quality(level.name)]
    harm_is_endless = np.asarray(is_endless[:, of_harm].any(axis=1))
    notes = (
        Note(_BEYOND_RANGE, harm_is_endless),
        Note(_DIRTY_AIR_BEYOND_RANGE, is_endless.any(axis=1) & ~harm_is_endless),
        Note(_STILL_THICKENING, np.any(still_thickening, axis=0)),
    )
    return replace(distances, notes=tuple(note for note in notes if note.cases.any()))


def stay_distances(judgement: Judgement, distances: SmokeDistances) -> Array:
    """The far edge of each level's zone for someone who stays until the smoke has passed, up to 8 hours.

    Parameters
    ----------
    judgement : of the smoke for the usual exposure time
    distances : the hazard distances for that judgement

    Returns
    -------
    Metres, (n, L), and never less than `distances.far`. Only AEGLs and death depend on the time in the smoke.
    """
    staying = judgement.for_staying()
    cumulative = np.array([level.is_cumulative for level in judgement.levels], dtype=bool)
    if not cumulative.any() or (staying.smoke.exposure_window == judgement.smoke.exposure_window).all():
        return distances.far
    if distances.scan is None:
        far = smoke_distances(staying.smoke, staying).far
    else:
        # No one breathes more than the peak for the whole stay, so only the circles where that would meet a
        # level are scanned again.
        peaks = dict(zip(staying.smoke.emission_rate, distances.scan.peak.swapaxes(0, 1), strict=True))
        window = staying.smoke.exposure_window[:, None]
        loads = {
            species: peak * window / staying.smoke.exposure_time[:, None] for species, peak in peaks.items()
        }
        at_most = Inhaled(
            peaks, peaks, peaks, loads, {species: peak * window for species, peak in peaks.items()}, None
        )
        may_meet = np.any(
            [level.share(at_most) >= 1 for level in staying.levels if level.is_cumulative], axis=(0, 1)
        )
        if not may_meet.any():
            return distances.far
        far = _by_scan(
            staying.smoke, staying, distances.scan.radius[:, : np.flatnonzero(may_meet)[-1] + 2]
        ).far
    return np.where(cumulative, np.maximum(far, distances.far), distances.far)


def _circles(smoke: Smoke) -> Array:
    """The radii of a scan, (n, k).

    They are evenly spaced close to the pool, and geometrically spaced beyond. More lie where the plume
    may strike a slope.
    """
    circles = _CIRCLES if len(smoke.field.search_bearings) == 1 else _CIRCLES // 2
    innermost = smoke.pool_radius[:, None]
    scale = np.maximum(np.asarray(smoke.source.diameter)[:, None] / 4, _LEAST_SCALE)
    spacing = np.arcsinh((MAX_DISTANCE - innermost) / scale) * np.linspace(0, 1, circles)
    on_slopes = smoke.plume.strike_distances(smoke.pool_radius)
    return np.sort(np.hstack([innermost + scale * np.sinh(spacing), on_slopes]), axis=1)


def _quantities(smoke: Smoke, judgement: Judgement | None, x: Array, y: Array) -> Array:
    """(n, 2 S + L, p): each species' peak, then each species' mean, and then each level's fraction."""
    inhaled = (judgement or smoke).inhaled(x, y, smoke.height[:, None])
    fractions = [level.share(inhaled) for level in judgement.levels] if judgement else []
    return np.stack([*inhaled.peak.values(), *inhaled.mean.values(), *fractions], axis=1)


def _following_crests(smoke: Smoke, judgement: Judgement | None, radius: Array, bearings: Array) -> Array:
    """The highest of one case's `_quantities` on each circle, (2 S + L, k), over open, flat ground.

    Every third circle is scanned all round. The circles between are scanned only on and beside the bearings
    that are the worst, for any quantity, on the full circles next to them.
    """
    from scipy.ndimage import maximum_filter  # slow to import, and seldom needed

    is_full = np.arange(len(radius)) % _FULL_CIRCLES == 0
    is_full[-1] = True

    def scanned(wanted: Mask) -> Array:
        circle, bearing = np.nonzero(wanted)
        x, y = radius[circle] * np.sin(bearings[bearing]), radius[circle] * np.cos(bearings[bearing])
        at_points = _quantities(smoke, judgement, x, y)[0]
        values = np.zeros((len(at_points), *wanted.shape))
        values[:, wanted] = at_points
        return values

    values = scanned(np.broadcast_to(is_full[:, None], (len(radius), len(bearings))))
    is_worst = np.zeros(values.shape[1:], dtype=bool)
    is_worst[np.flatnonzero(is_full), values[:, is_full].argmax(axis=2)] = True
    near_worst = (
        maximum_filter(is_worst, (2 * _FULL_CIRCLES - 1, 3), mode=("constant", "wrap")) & ~is_full[:, None]
    )
    if near_worst.any():
        values += scanned(near_worst)
    return np.asarray(values.max(axis=2))


def _by_scan(smoke: Smoke, judgement: Judgement | None, radius: Array) -> SmokeDistances:
    cases, circles = radius.shape
    bearings = np.radians(smoke.downwind[:, None, None] + smoke.field.search_bearings)
    if cases == 1 and bearings.size > _MANY_BEARINGS and not isinstance(smoke.plume, WrappedPlume):
        highest_values = _following_crests(smoke, judgement, radius[0], bearings.ravel())[None]
    else:
        x, y = ((radius[:, :, None] * part(bearings)).reshape(cases, -1) for part in (np.sin, np.cos))
        highest_values = (
            _quantities(smoke, judgement, x, y).reshape(cases, -1, circles, bearings.shape[2]).max(axis=3)
        )
    species = list(smoke.emission_rate)
    peaks, curves = highest_values[:, : len(species)], highest_values[:, len(species) :]
    radii, logarithms = np.broadcast_to(radius[:, None], curves.shape), np.log(np.maximum(curves, 1e-30))

    def on_circle(table: Array, circle: Index) -> Array:
        return np.take_along_axis(table, np.clip(circle, 0, circles - 1)[:, :, None], axis=2)[:, :, 0]

    def edge_between(inside: Index, outside: Index) -> Array:
        fall = np.maximum(on_circle(logarithms, inside) - on_circle(logarithms, outside), 1e-12)
        gap = on_circle(radii, outside) - on_circle(radii, inside)
        return on_circle(radii, inside) + on_circle(logarithms, inside) / fall * gap

    met = curves >= 1
    first, last = met.argmax(axis=2), circles - 1 - met[:, :, ::-1].argmax(axis=2)
    near = np.where(first > 0, edge_between(first, first - 1), 0.0)
    far = np.where(met[:, :, -1], np.inf, np.where(met.any(axis=2), edge_between(last, last + 1), 0.0))
    highest = curves.argmax(axis=2)
    peak, peak_distance = on_circle(curves, highest), on_circle(radii, highest)

    of_species, of_levels = slice(len(species)), slice(len(species), None)
    return SmokeDistances(
        near=near[:, of_levels],
        far=far[:, of_levels],
        peak_fraction=peak[:, of_levels],
        peak_distance=peak_distance[:, of_levels],
        peak=dict(zip(species, peak[:, of_species].T, strict=True)),
        species_peak_distance=dict(zip(species, peak_distance[:, of_species].T, strict=True)),
        scan=Scan(radius, curves[:, of_species], peaks),
    )


def _by_root_search(smoke: Smoke, field: SteadyField, judgement: Judgement | None) -> SmokeDistances:
    """Levels with the same removal are values of the same dilution, so they share one search."""
    cases, levels = len(smoke.height), judgement.levels if judgement else ()
    near, far, peak_fraction, peak_distance = np.zeros((4, cases, len(levels)))
    searches: dict[Removal, HazardDistances] = {}
    for removal in {*map(smoke.removal, smoke.emission_rate), *(level.removal for level in levels)}:
        columns = [index for index, level in enumerate(levels) if level.removal == removal]
        dilutions = np.array([levels[index].dilution for index in columns]).reshape(-1, cases).T
        search = searches[removal] = _search_thickest(smoke, field, removal, dilutions)
        if not columns:
            continue
        near[:, columns] = np.where(search.near > smoke.pool_radius[:, None], search.near, 0.0)
        far[:, columns] = search.far
        if not field.plume.thickest_downwind:
            far[:, columns] = _far_edges_off_axis(smoke, field, removal, dilutions, search.far)
        peak_fraction[:, columns] = search.peak[:, None] / dilutions
        peak_distance[:, columns] = search.peak_distance[:, None]

    by_species = {species: searches[smoke.removal(species)] for species in smoke.emission_rate}
    return SmokeDistances(
        near,
        far,
        peak_fraction,
        peak_distance,
        peak={species: smoke.emission_rate[species] * search.peak for species, search in by_species.items()},
        species_peak_distance={species: search.peak_distance for species, search in by_species.items()},
    )


def _search_thickest(smoke: Smoke, field: SteadyField, removal: Removal, dilutions: Array) -> HazardDistances:
    """Where the highest dilution on each circle crosses the values `dilutions`, (n, L), and its peak."""

    def thickest(radius: Array) -> Array:
        dilution = np.asarray(
            after_deposition(
                lambda depleted: field.plume.footprint(smoke.height, depleted).thickest(radius),
                {removal.deposition},
            )[removal.deposition],
            dtype=float,
        )
        if removal.washout:
            dilution *= np.exp(-removal.washout * field.rain[:, None] * field.plume.travel_time(radius))
        return dilution

    cases = len(dilutions)
    targets = (
        dilutions if dilutions.size else np.full((cases, 1), np.inf)
    )  # with none, only the peak is sought
    scale = np.maximum(np.asarray(smoke.source.diameter, dtype=float) / 2, _LEAST_SCALE)
    outer = np.full(cases, MAX_DISTANCE)
    return along_ray(
        thickest,
        targets,
        smoke.pool_radius,
        outer,
        scale=scale,
        also_at=field.plume.strike_distances(smoke.pool_radius),
        skips_nan=isinstance(field.plume, WrappedPlume),
    )


def _far_edges_off_axis(
    smoke: Smoke, field: SteadyField, removal: Removal, dilutions: Array, far_on_axis: Array
) -> Array:
    """The far edges on any bearing. A plume about as wide as it is long extends farthest off its axis."""
    bearings = np.radians(smoke.downwind)[:, None] + np.linspace(0, np.pi / 2, _OFF_AXIS_BEARINGS)

    def thickest(radius: Array) -> Array:
        cases, columns = np.nonzero(np.isfinite(radius) & (radius > 0))
        dilution = np.zeros(radius.shape)
        if cases.size:
            circle = radius[cases, columns, None]
            arc = Points(
                circle * np.sin(bearings[cases]), circle * np.cos(bearings[cases]), smoke.height[cases, None]
            )
            dilution[cases, columns] = take(field, cases).dilutions(arc, [removal])[removal].max(axis=1)
        return dilution

    inner = 1.001 * far_on_axis
    at_inner = thickest(inner)
    extends_off_axis = at_inner >= dilutions
    if not extends_off_axis.any():
        return far_on_axis
    # Double the radius until the level is no longer met, which brackets the edge.
    outer, at_outer, still_met = inner, at_inner, extends_off_axis
    while still_met.any():
        outer = np.where(still_met, 2 * outer, outer)
        at_outer = np.where(still_met, thickest(np.where(still_met, outer, 0.0)), at_outer)
        still_met = still_met & (at_outer >= dilutions) & (outer < MAX_DISTANCE)
    inner, outer = np.where(extends_off_axis, [inner, outer], 0.0)
    edges = find_crossing(thickest, dilutions, (inner, at_inner), (outer, at_outer))
    return np.where(extends_off_axis, edges, far_on_axis)
