"""Maps of a field: the heat flux, a concentration or a deposit. Only contours that close are drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import shapely
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.lines import Line2D

from ..colours import GREY, INK
from ..numbers import duration
from ..presentation.facts import ResultFacts
from ..reading.grids import edge_maximum, merged, outside_tank, plain
from ..reading.run import RunResult
from ..units import Unit, mass_unit
from .base_map import base_map, downwind, draw_wind, in_weather
from .contours import draw_contours, legend_beside, levels_between, say, smoke_fills, thinned
from .plan import Box, draw_shape
from .style import HEAT, literal, series

_LEAST_DEPOSIT = 1e-21  # kg/m2. Dioxins are measured in pg/m2, which is 1e-15
_TRACE = 1e-15  # in SI, below which a contour would mean nothing
_LEAST_SPAN = 2  # the top contour over the lowest, below which a map would show only a sliver
_VISIBLE_SHARE = 4000  # one point in this many is the least of a grid that can be seen
_GRID_EDGE: dict[str, Any] = {"color": GREY, "linestyle": ":", "linewidth": 1}
_PEAK: dict[str, Any] = {"marker": "*", "ls": "", "mfc": "white", "mec": INK, "ms": 8, "mew": 0.7}
_HEAT_SCALE = LogNorm(1e3, 4e4, clip=True)  # W/m2, so that a flux has one colour in every report


@dataclass(frozen=True)
class MapField:
    """A field of one run to draw as contours, in SI units.

    Attributes
    ----------
    values : on y and x
    per : "m³" or "m²" for a mass, and "" for a heat flux
    named : the levels that matter, each with its name
    inner : where a finer grid lies
    peak : x, y and the value
    over_hours : whether it is over a weather file's hours, and so has no one wind
    least : the value below which no contour is drawn
    """

    facts: ResultFacts
    title: str
    values: xr.DataArray
    per: str = ""
    named: Mapping[float, str] = field(default_factory=dict)
    inner: Box | None = None
    peak: tuple[float, float, float] | None = None
    over_hours: bool = False
    least: float = _TRACE

    @property
    def run(self) -> RunResult:
        assert self.facts.run
        return self.facts.run

    @property
    def box(self) -> Box:
        return bounds(self.values)

    @cached_property
    def top(self) -> float:
        """The greatest value that is wide enough to see."""
        values = self.values.to_numpy().ravel()
        rank = values.size // _VISIBLE_SHARE + 1 if self.per else 1
        return float(np.partition(values, -rank)[-rank] or values.max())

    @cached_property
    def edge_maximum(self) -> float:
        return edge_maximum(self.values.to_numpy())

    @property
    def lowest_contour(self) -> float:
        """Contours above this close within the grid, unless too few would: then they run off its edge."""
        closing = self.edge_maximum if self.edge_maximum < self.top / _LEAST_SPAN else self.top / 30
        return max(closing, self.top / 3000, self.least)


def bounds(grid: xr.DataArray | xr.Dataset) -> Box:
    """The box that a grid covers."""
    return float(grid["x"][0]), float(grid["y"][0]), float(grid["x"][-1]), float(grid["y"][-1])


def heat_field(facts: ResultFacts) -> MapField:
    """The heat flux in the one weather."""
    run = facts.run
    assert run and run.radiation is not None
    named = {level: run.units.level(level) for level in run.radiation["level"].values.tolist()}
    subject = "Heat flux" if run.history is None else "Highest heat flux"
    title = f"{subject} at a height of {run.units.length(run.radiation['z'])}"
    return MapField(facts, title, outside_tank(run, thinned(run.radiation["heat_flux"])), named=named)


def _with_inner(run: RunResult, variable: str, **label: str) -> tuple[xr.DataArray, Box | None]:
    assert run.smoke is not None
    outer = plain(thinned(run.smoke[variable].sel(label)))
    if run.inner_smoke is None or variable not in run.inner_smoke:
        return outer, None
    return merged(outer, plain(run.inner_smoke[variable].sel(label))), bounds(run.inner_smoke)


def smoke_field(facts: ResultFacts, species: str) -> MapField:
    """A species' concentration in the one weather."""
    run = facts.run
    assert run and run.smoke is not None
    values, inner = _with_inner(run, "concentration", species=species)
    highest = float(run.smoke["peak_concentration"].sel(species=species))
    distance, bearing = float(run.smoke["peak_distance"].sel(species=species)), np.radians(downwind(run))
    peak = distance * np.sin(bearing), distance * np.cos(bearing), highest
    if run.follows_hours or facts.incident:  # the peak need not lie downwind of the centre
        place = values.isel(values.argmax(...))
        peak = float(place["x"]), float(place["y"]), highest
    title = f"Concentration of {literal(species, 24)} at a height of {run.units.length(run.smoke['z'])}"
    named = _reached_levels(facts, run, species, highest)
    return MapField(facts, title, values, "m³", named, inner, peak if highest > _TRACE else None)


def _reached_levels(facts: ResultFacts, run: RunResult, species: str, peak: float) -> dict[float, str]:
    """A species' levels that are reached, kg/m3, each with its name unless that is just the amount."""
    assert facts.single_zone_set
    levels = {}
    for zone in facts.single_zone_set.reached:
        is_amount = zone.label.basis == "particles"
        # A toxic limit depends on the time of exposure, so it is one contour only in steady smoke.
        if zone.is_level_of(species) and (
            is_amount or (zone.label.basis == "other" and run.has_steady_smoke)
        ):
            levels[float(f"{peak / zone.peak_fraction:.6g}")] = (
                "" if is_amount else zone.key.removeprefix(f"{species} ")
            )
    return levels


def deposit_field(facts: ResultFacts, species: str) -> MapField:
    """The mass of a species that is laid down, dry and by rain together."""
    run = facts.run
    assert run and run.smoke is not None
    parts = [_with_inner(run, variable, **label) for variable, label in run.deposits[species]]
    ways = ["by rain" if variable == "wet_deposited_mass" else "dry" for variable, _ in run.deposits[species]]
    title = (
        f"Deposit of {literal(species, 24)}, {' and '.join(ways)}, after "
        f"{duration(run.smoke['deposition_time'])}"
    )
    (first, inner), *others = parts
    return MapField(
        facts, title, sum((values for values, _ in others), first), "m²", inner=inner, least=_LEAST_DEPOSIT
    )


def draw_field(ax: Axes, drawn: MapField, together: Sequence[MapField] = ()) -> None:
    """With its title and legend. Fields that are drawn `together` share a frame and colours."""
    contours, things = draw_contour_map(ax, drawn, together)
    legend_beside(ax, [*contours.values(), *things])
    in_weather(ax, drawn.run, drawn.title, drawn.over_hours)


def draw_contour_map(
    ax: Axes,
    drawn: MapField,
    together: Sequence[MapField] = (),
    box: Box | None = None,
    marked: Sequence[tuple[float, float]] = (),
) -> tuple[dict[float, Artist], list[Artist]]:
    """As a map or, if its grid is one point wide, as a line.

    Returns the legend's handles: those of the contours by level, from the highest down, and the others. No
    contour's label covers the `marked` points.
    """
    run, together = drawn.run, together or [drawn]
    top = max(other.top for other in together)
    unit = mass_unit(top, drawn.per) if drawn.per else run.units.flux
    if min(drawn.values.shape) == 1:
        _draw_line(ax, drawn, unit)
        return {}, []
    whole = shapely.total_bounds([shapely.box(*other.box) for other in together])
    labels, things = base_map(ax, drawn.facts, box or tuple(whole))
    for x, y in marked:  # with room above and to the left for the name of each
        room = 0.05 * float(np.ptp(ax.get_xlim()))
        labels.keep_clear(x - room, y, x, y + 0.8 * room)
    if not (drawn.over_hours or run.follows_hours):
        draw_wind(ax, run)
    if drawn.peak and ax.viewLim.contains(*drawn.peak[:2]):
        things += ax.plot(*drawn.peak[:2], zorder=6, label=f"Peak,\n{unit(drawn.peak[2])}", **_PEAK)
        labels.keep_clear(*drawn.peak[:2], *drawn.peak[:2])

    levels, names = _contour_levels(together, unit, top)
    fills = smoke_fills(len(levels)) if drawn.per else HEAT(0.95 * _HEAT_SCALE(levels * unit.size))
    is_named_here = np.isin(levels, [unit.of(level) for level in drawn.named])
    kept = ((levels > unit.of(drawn.lowest_contour)) | is_named_here) & (
        levels < unit.of(float(drawn.values.max()))
    )
    # A plume's contours are labelled along it, and those round a fire one above another.
    bearing = downwind(run)
    if not drawn.per:
        bearing = 180 if np.cos(np.radians(bearing)) < 0.1 else 0
    grid = drawn.values["x"].to_numpy(), drawn.values["y"].to_numpy(), unit.of(drawn.values.to_numpy())
    contours = draw_contours(ax, grid, levels[kept].tolist(), unit.name, fills[kept], labels, bearing, names)
    if not kept.any():
        say(ax, "Next to none on this grid")
    elif (
        unit.of(drawn.edge_maximum) >= levels[kept][0]
    ):  # the grid is the user's, or ends where the model does
        draw_shape(ax, shapely.box(*drawn.box), fill=False, zorder=3, **_GRID_EDGE)
        things.append(Line2D([], [], label="Edge of the grid", **_GRID_EDGE))
    return contours, things


def _contour_levels(fields: Sequence[MapField], unit: Unit, top: float) -> tuple[Any, dict[float, str]]:
    """The levels in this unit, and the names of those that matter. Round values fill in between those."""
    names = {}
    for drawn in fields:
        for level, name in drawn.named.items():
            if level < top and drawn.per:
                names[unit.of(level)] = f"{unit(level)} ({name})" if name else unit(level, 4)
            elif level < top:
                names[unit.of(level)] = name
    lowest = min(drawn.lowest_contour for drawn in fields)
    rounded = levels_between(unit.of(lowest), unit.of(top), max(7 - len(names), 2) + len(fields) - 1)
    rounded = [value for value in rounded if all(abs(np.log(value / level)) > 0.4 for level in names)]
    return np.array(sorted({*rounded, *names})), names


def _draw_line(ax: Axes, drawn: MapField, unit: Unit) -> None:
    length, x, y = drawn.run.units.length, drawn.values["x"].to_numpy(), drawn.values["y"].to_numpy()
    values, runs_east = unit.of(drawn.values.to_numpy().ravel()), len(y) == 1
    ax.plot(length.of(x if runs_east else y), values, **series(0, marker=values.size < 30))
    direction, offset = ("East", f"{length(y[0])} north") if runs_east else ("North", f"{length(x[0])} east")
    ax.set(
        xlabel=f"{direction} of the centre ({length.name}), at {offset} of it",
        ylabel=unit.name,
        ylim=(0, None),
    )
    for level, name in drawn.named.items():
        if unit.of(level) < ax.get_ylim()[1]:
            ax.axhline(unit.of(level), color=GREY, linewidth=0.8, linestyle="--")
            ax.text(
                1.01, unit.of(level), name or unit(level), transform=ax.get_yaxis_transform(), va="center"
            )
