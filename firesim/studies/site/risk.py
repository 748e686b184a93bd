"""Individual and societal risk: every escalation sequence of every fire, weighed by its frequency.

Individual risk at a point is the sum, over the first fires, weathers, directions and sequences, of
frequency x P(weather) x P(direction) x P(sequence) x P(death).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from ...assessment.death_map import FAINT_RISK, FAINT_SHARE, NO_RISK, DeathMap
from ...assessment.flame_table import Interpolation, sampled_directions
from ...assessment.grids import Axes, Bounds, GridSpec
from ...base.arrays import Array, Index
from ...base.batch import take
from ...base.messages import Message, Quantity
from ...base.threads import in_threads, lazy
from ...effects import risk
from ...effects.death import CLOTHED, INDOORS
from ...effects.escalation import EscalationSequences
from ...effects.meshes import Mesh
from ...effects.outlines import moved
from .fire import Consequences
from .people import EFFECTS, SMOKE_OUTDOORS, Casualties
from .setting import SitePlan

_CELLS_IN_LETHAL_RADIUS = 20  # of a typical fire, on a fitted grid
_FEWEST_POINTS, _MOST_POINTS = 61, 301  # along each side of a fitted grid
_COARSE_POINTS = 41
_POINTS_AT_ONCE = 2**16
_FENCE_POINTS = 1000


@dataclass(frozen=True)
class RiskAtPeople:
    """The risk at a site's receptors, and to all its people.

    Attributes
    ----------
    by_fire : each receptor's individual risk from each first fire, per year, (F, receptors)
    first_fire, frequency, deaths : of each accident: its first fire, how often a year, and its expected
        deaths
    """

    by_fire: Array
    first_fire: Index
    frequency: Array
    deaths: Array

    @property
    def most_deaths(self) -> int:
        return max(int(np.ceil(self.deaths[self.frequency > 0].max(initial=0.0) - 1e-9)), 1)

    @property
    def expected_deaths(self) -> Array:
        """In a year, from each first fire."""
        return np.bincount(self.first_fire, self.frequency * self.deaths, len(self.by_fire)).astype(float)


@dataclass(frozen=True)
class SiteRisk:
    """The risk of F fires by one flame model.

    Attributes
    ----------
    site : its fires, weathers and people
    consequences : of each fire
    frequency : of each as a first event, per year, (F,)
    sequences : in each weather
    """

    site: SitePlan
    consequences: Sequence[Consequences]
    frequency: Array
    sequences: Sequence[EscalationSequences]

    @lazy
    def _maps(self) -> list[DeathMap]:
        return [fire.death_map for fire in self.consequences if fire.death_map]

    @lazy
    def _interpolation(self) -> Interpolation:
        return sampled_directions(self.site.setting.weathers)[1]

    def lethal_radii(self, least: float = FAINT_RISK) -> Array:
        """Of each fire: the distance beyond which the probability of death is below `least`, m."""
        return np.array([death_map.radius(least) for death_map in self._maps])

    def on_grid(self, axes: Axes) -> Array:
        """The individual risk, per year."""
        blocks = [self._on_the_ground(*axes.points(block)) for block in axes.blocks(_POINTS_AT_ONCE)]
        return np.concatenate(blocks).reshape(axes.shape)

    def highest_outside(self, boundary: BaseGeometry, axes: Axes, field: Array) -> float:
        """On or outside the boundary. The fence is computed too, as the grid may be coarse or stop short."""
        fence = shapely.get_coordinates(shapely.segmentize(boundary, boundary.length / _FENCE_POINTS))
        outside = ~shapely.contains_xy(boundary, axes.x, axes.y[:, None])
        return float(field[outside].max(initial=self._on_the_ground(*fence.T).max()))

    @lazy
    def _ranges(self) -> Array:
        """Of each fire: within which its heat counts. It is farther for one that can burn with others."""
        has_company = np.zeros(len(self._maps), dtype=bool)
        for sequences, _ in self._distinct_accidents:
            sequence = np.repeat(np.arange(len(sequences.wind)), np.diff(sequences.starts))
            has_fire = sequences.units < len(self._maps)
            fire_count = np.bincount(sequence, has_fire)
            has_company[sequences.units[has_fire & (fire_count[sequence] > 1)]] = True
        radii = np.array([death_map.heat.radius if death_map.heat else 0.0 for death_map in self._maps])
        return np.asarray(radii / np.where(has_company, np.sqrt(FAINT_SHARE), 1.0))

    @property
    def farthest_risk(self) -> Array:
        """Of each fire: beyond this distance it adds nothing to the risk, m."""
        return np.asarray(np.maximum(self.lethal_radii(), self._ranges))

    @lazy
    def _slopes(self) -> tuple[float, float]:
        """Of the probits of heat and of smoke."""
        heat = max((death_map.heat.probit.slope for death_map in self._maps if death_map.heat), default=1.0)
        return heat, max(death_map.smoke_slope for death_map in self._maps) or 1.0

    def _on_the_ground(self, x: Array, y: Array) -> Array:
        distances = (np.hypot(x - fire.x, y - fire.y) for fire in self.site.fires)
        within_range = [
            (np.flatnonzero(distance <= radius), np.flatnonzero(distance <= _smoke_radius(death_map)))
            for distance, radius, death_map in zip(distances, self._ranges, self._maps, strict=True)
        ]
        by_weather = in_threads(partial(self._in_weather, x, y, within_range), range(len(self.sequences)))
        return sum(by_weather, np.zeros(len(x)))

    def _in_weather(self, x: Array, y: Array, within_range: list[tuple[Index, Index]], weather: int) -> Array:
        weathers, (_, smoke_slope), count = self.site.setting.weathers, self._slopes, len(x)
        events = weathers.events_of(weather)
        rows, weights = self._interpolation.dense(events)
        intensities = []
        for fire, death_map, (hot, smoky) in zip(self.site.fires, self._maps, within_range, strict=True):
            values, columns = death_map.by_heat(rows, weights, x[hot] - fire.x, y[hot] - fire.y), hot
            if death_map.smoke and smoky.size:
                death = death_map.smoke.at(weathers, events, x[smoky] - fire.x, y[smoky] - fire.y)
                by_smoke = risk.intensity(death * (death >= NO_RISK), smoke_slope).astype(np.float32)
                values, columns = np.hstack([values, by_smoke]), np.append(hot, count + smoky)
            intensities.append(risk.GroundIntensities(columns, values))
        sequences, frequency = self._distinct_accidents[weather]
        return risk.individual_risk(sequences, frequency, intensities, count, self._slopes, FAINT_RISK)

    @lazy
    def _distinct_accidents(self) -> list[tuple[EscalationSequences, Array]]:
        """In each weather, the sets of fires that can burn together in each wind, and how often they do."""
        return [
            risk.distinct_accidents(
                sequences, self.frequency[sequences.first_fire] * sequences.probability, len(self.site.fires)
            )
            for sequences in self.sequences
        ]

    def at_people(self) -> RiskAtPeople:
        """Computed in full at each of the site's people, at their own height."""
        setting, fires = self.site.setting, len(self.site.fires)
        points, receptors = setting.people, len(setting.receptors or ())
        assert points
        people, indoor_share = np.nan_to_num(points.people), np.nan_to_num(points.indoor_share, nan=INDOORS)
        by_fire, accidents = np.zeros((fires, receptors)), [(np.zeros(0, np.intp), np.zeros(0), np.zeros(0))]
        for weather, sequences in enumerate(self.sequences):
            events = setting.weathers.events_of(weather)
            effects = [self._effects(fire.casualties, events, len(points)) for fire in self.consequences]
            for run, sums in risk.sums_in_sequences(sequences, effects):
                first_fire = sequences.first_fire[run]
                frequency = self.frequency[first_fire] * sequences.probability[run]
                unprotected, outdoors, indoors = self._deaths(sums, len(points))
                by_first_fire = sparse.csr_array(
                    (frequency, (first_fire, np.arange(len(first_fire)))), shape=(fires, len(first_fire))
                )
                by_fire += (by_first_fire @ unprotected[:, :receptors]).toarray()
                deaths = outdoors @ (people * (1 - indoor_share)) + indoors @ (people * indoor_share)
                accidents.append((first_fire, frequency, deaths))
        return RiskAtPeople(by_fire, *map(np.concatenate, zip(*accidents, strict=True)))

    def _effects(self, casualties: Casualties | None, events: slice, points: int) -> risk.Intensities:
        """Of one fire in some events, with a column for each effect at each point."""
        assert casualties
        some = take(casualties, (casualties.event >= events.start) & (casualties.event < events.stop))
        values, of_smoke = some.value.copy(), some.effect >= SMOKE_OUTDOORS
        values[of_smoke] = risk.intensity(values[of_smoke], self._slopes[1])
        return sparse.csr_array(
            (values, (some.event - events.start, some.effect * points + some.point)),
            shape=(events.stop - events.start, len(EFFECTS) * points),
        )

    def _deaths(self, sums: sparse.csr_array, points: int) -> list[sparse.csr_array]:
        """The probability of death unprotected, outdoors in clothes, and indoors."""
        heat, flux, outdoors, indoors = (
            sums[:, effect * points : (effect + 1) * points] for effect in EFFECTS
        )
        fatal, by_heat = (flux >= 1).astype(float), risk.death_at(heat, self._slopes[0], NO_RISK)
        outdoors, indoors = (risk.death_at(smoke, self._slopes[1], NO_RISK) for smoke in (outdoors, indoors))
        return [
            risk.by_either(by_heat.maximum(fatal), outdoors),
            risk.by_either((CLOTHED * by_heat).maximum(fatal), outdoors),
            risk.by_either(fatal, indoors),
        ]


def _smoke_radius(death_map: DeathMap) -> float:
    return death_map.smoke.mesh.radius if death_map.smoke else -1.0


def risk_axes(risks: Sequence[SiteRisk], asked: GridSpec, lowest_level: float) -> Axes:
    """As given, or fitted to where the risk by any flame model can reach the lowest level."""
    least = np.clip(lowest_level / max(risks[0].frequency.sum(), 1e-30), FAINT_RISK, 0.5)
    radii = np.max([each.lethal_radii(least) for each in risks], axis=0)[:, None]
    centres = np.array([(fire.x, fire.y) for fire in risks[0].site.fires])
    bounds = Bounds.round(np.vstack([centres - radii, centres + radii]))
    if not (asked.x and asked.y):
        bounds = _widened(bounds, risks, centres, lowest_level)
    ends = Axes.fitted(GridSpec(asked.x, asked.y), bounds, (2, 2))
    sides = np.array([np.ptp(ends.x), np.ptp(ends.y)])
    step = max(
        np.median(risks[0].lethal_radii(least)) / _CELLS_IN_LETHAL_RADIUS, sides.max() / (_MOST_POINTS - 1)
    )
    columns, rows = np.clip(sides // step + 1, _FEWEST_POINTS, _MOST_POINTS).astype(int).tolist()
    return Axes.fitted(asked, bounds, (columns, rows))


def _widened(bounds: Bounds, risks: Sequence[SiteRisk], centres: Array, level: float) -> Bounds:
    """Fires that burn together kill beyond the range of each, so a coarse grid finds the level first."""
    radii = np.max([each.farthest_risk for each in risks], axis=0)[:, None]
    if (radii[:, 0] <= np.max([each.lethal_radii() for each in risks], axis=0)).all():
        return bounds
    widest = Bounds.round(np.vstack([centres - radii, centres + radii]))
    coarse = Axes.fitted(GridSpec(), widest, (_COARSE_POINTS, _COARSE_POINTS))
    reached = np.any([each.on_grid(coarse).ravel() >= level for each in risks], axis=0)
    points = np.column_stack(coarse.points())[reached]
    return Bounds.round(np.vstack([np.reshape(bounds, (2, 2)), points - coarse.step, points + coarse.step]))


def contours(axes: Axes, field: Array, levels: Sequence[float]) -> list[BaseGeometry]:
    """Where the individual risk reaches each level."""
    x, y = axes.x.mean(), axes.y.mean()
    mesh = Mesh(90.0, axes.x - x, axes.y - y)
    # Where a fire kills for certain the risk is its frequency, less rounding, and that is often a level.
    return [moved(mesh.outline(field.ravel(), (1 - 1e-6) * level), x, y) for level in levels]


def grid_warnings(site_risk: SiteRisk, axes: Axes, field: Array, levels: Sequence[float]) -> Iterator[str]:
    """On a grid of risk that is too small or too coarse."""
    at_border = max(field[[0, -1]].max(), field[:, [0, -1]].max())
    if cut := [f"{level:g}" for level in levels if at_border >= level]:
        yield Message(
            f"The contours of {', '.join(cut)} a year run off risk.grid, so their areas are too small. Widen "
            "the grid, or leave out its x and y to have it fitted.",
            kind="grid",
            short="Contours of risk run off risk.grid",
        )
    if axes.step > site_risk.lethal_radii().min():
        yield Message(
            "The points of risk.grid are {step} apart, so the contours may miss a whole fire. Give it more "
            "points, or a smaller x and y. The receptors' risks do not depend on it.",
            kind="grid",
            short="risk.grid is so coarse that contours may miss a fire",
            step=Quantity(axes.step, "m"),
        )
