"""A run from the side and along its path: the flame, the column, the plume and the band."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, Polygon, Rectangle

from ...base.arrays import Array
from ..numbers import number
from ..reading.run import RunResult
from ..units import mass_unit
from .base_map import draw_wind, in_weather
from .contours import draw_contours, legend_beside, levels_between, say, smoke_fills
from .ground import GROUND
from .labels import Labels
from .plan import Box, equal_scales
from .style import COLOURS, GREY, HEAT, INK, PALE, literal, log_scale, series, ticks_in

COLUMN_LABELS = {
    "temperature": "Mean temperature",
    "velocity": "Mean velocity",
    "density": "Mean density",
    "mass_flow": "Mass flow",
    "entrained_air": "Entrained air",
    "mass_fraction": "Mass fraction",
    "mole_fraction": "Mole fraction",
}
_MOST_SPECIES = 6
_SECTION_END = 1e4  # m: the result's section is tall enough for the plume this far


def _profile(run: RunResult) -> tuple[Array, Array, Array]:
    """Seen across the wind: the flame's two edges at each section, and the pool's."""
    flame = run.flame
    assert flame is not None
    if "corners" in flame:
        heading = np.radians(float(flame["downwind"]))
        ahead, pool = (
            flame[name].to_numpy() @ [np.sin(heading), np.cos(heading)]
            for name in ("corners", "pool_corners")
        )
        return ahead.min(axis=1), ahead.max(axis=1), np.array([pool.min(), pool.max()])
    skew = np.radians(float(flame["bearing"] - flame["downwind"]))
    along, across = abs(np.cos(skew)) / 2, abs(np.sin(skew)) / 2
    half, shift = (flame["length"] * along + flame["width"] * across).to_numpy(), flame["shift"].to_numpy()
    return (
        shift - half,
        shift + half,
        np.array([-1, 1]) * float(flame["pool_length"] * along + flame["pool_width"] * across),
    )


def _plume_start(run: RunResult) -> tuple[float, float]:
    """The transition plane's centre: downwind of the pool's, and its height."""
    return float(np.hypot(run.transition["x"], run.transition["y"])), float(run.transition["z"])


def _flame_box(run: RunResult) -> Box:
    (left, right, pool), (out, up) = _profile(run), _plume_start(run)
    return (
        min(left.min(), pool[0]),
        0,
        max(right.max(), pool[1], out),
        max(float(run.groups["flame"]["z"].max()), up),
    )


def draw_flame(ax: Axes, run: RunResult, together: Sequence[RunResult] = ()) -> None:
    """The flame to scale, seen across the wind. Runs drawn `together` share a frame and colours."""
    flame, together = run.flame, together or [run]
    assert flame is not None
    z, power = flame["z"].to_numpy(), flame["emissive_power"].to_numpy()
    left, right, pool = _profile(run)
    bands = [index for index in range(len(z) - 1) if z[index + 1] > z[index]]
    brightest = max(1.0, *(float(other.groups["flame"]["emissive_power"].max()) for other in together))
    colours = HEAT(0.92 - 0.62 * power / brightest)  # the brighter the flame, the lighter
    for low in bands:
        corners = [
            (left[low], z[low]),
            (right[low], z[low]),
            (right[low + 1], z[low + 1]),
            (left[low + 1], z[low + 1]),
        ]
        ax.add_artist(Polygon(corners, color=colours[low], linewidth=0.4))
    ax.plot([*left, *right[::-1]], [*z, *z[::-1]], color=INK, linewidth=0.8)
    shades = list({run.units.flux(power[index]): index for index in reversed(bands)}.items())
    picked = np.unique(np.linspace(0, len(shades) - 1, min(len(shades), 5)).round().astype(int))
    handles: list[Artist] = [
        Patch(color=colours[shades[i][1]], label=f"Emits {shades[i][0]}") for i in picked
    ]

    elevation = run.scenario["pool"]["elevation"]
    if z[0] > 0:
        name = ("Its base" if run.fuel.get("solid") else "Tank") if elevation else "Bund wall"
        shell = Rectangle((pool[0], 0), np.ptp(pool), z[0], facecolor=PALE, edgecolor=INK, lw=0.8, label=name)
        handles.append(ax.add_artist(shell))
    surface = {"color": INK, "linewidth": 3.5, "solid_capstyle": "butt", "clip_on": False, "zorder": 4}
    handles += ax.plot(pool, [elevation] * 2, label="Pool", **surface)  # type: ignore[arg-type]
    handles += ax.plot(*_plume_start(run), "o", mfc="white", mec=INK, ms=6, label="Start of the plume")

    boxes = np.array([_flame_box(other) for other in together])
    west, (east, top) = boxes[:, 0].min(), boxes[:, 2:].max(axis=0)
    pad = 0.08 * max(east - west, top)
    equal_scales(ax, (west - pad, 0, east + pad, 1.1 * top + pad), from_ground=True)
    draw_wind(ax, run, side_view=True)
    ax.set(
        xlabel=run.units.length.heading(f"Downwind of {run.centre}"),
        ylabel=run.units.length.heading("Height"),
    )
    ticks_in(run.units.length, ax.xaxis, ax.yaxis)
    length, tilt = run.units.length(run.root["flame_length"]), float(run.root["flame_tilt"])
    in_weather(ax, run, f"Flame: {length} long, tilted {tilt:.0f}°", at_start=True)
    legend_beside(ax, handles)


def draw_column(ax: Axes, run: RunResult, variable: str, pollutants: Sequence[str]) -> None:
    """A variable of /column along the flame's axis."""
    column = run.column
    assert column is not None
    unit = run.units[column[variable].attrs["units"]]
    values, s = unit.of(column[variable]), run.units.length.of(column["s"].to_numpy())
    if "species" in values.dims:
        in_column = [name for name in pollutants if name in values["species"]]  # trace species are not
        shown = [name for name in in_column[:_MOST_SPECIES] if values.sel(species=name).min() > 0]
        for index, name in enumerate(shown):
            ax.plot(values.sel(species=name).to_numpy(), s, label=literal(name, 14), **series(index))
        if shown:
            log_scale(ax, "x", most=4)
            legend_beside(ax, ax.get_lines())
    else:
        ax.plot(values.to_numpy(), s, **series(0))
        ax.set_xlim(left=0)
        ax.locator_params(axis="x", nbins=4)
        ax.ticklabel_format(axis="x", scilimits=(-4, 6))
    ax.set(
        xlabel=unit.heading(COLUMN_LABELS[variable]),
        ylabel=run.units.length.heading("Along the axis"),
        ylim=(0, s[-1]),
    )


def _section(run: RunResult, species: str) -> tuple[float, float, float]:
    """How far and how high to show the plume, and its greatest concentration that far out."""
    plume = run.plume
    assert plume is not None and run.smoke is not None
    distance, z, height, depth = (plume[name].to_numpy() for name in ("distance", "z", "height", "sigma_z"))
    risen = distance[np.argmax(height - height[0] >= 0.9 * (height.max() - height[0]))]
    peak = float(run.smoke["peak_distance"].sel(species=species))
    end = min(max(1.5 * risen, 2 * peak, 30 * float(run.transition["diameter"])), _SECTION_END + distance[0])
    last = min(int(np.searchsorted(distance, end)), len(distance) - 1)
    top = min(1.25 * (height + 2.5 * depth)[: last + 1].max(), z[-1])
    if "ground_height" in plume:  # the smoke may be carried up the hills
        highest = float(np.nanmax(plume["ground_height"].to_numpy()[: last + 1], initial=0.0))
        top = max(min(top + highest, z[-1]), 1.05 * highest)
    return distance[last], top, float(plume["dilution"][last].max()) * run.emissions[species]


def draw_plume(ax: Axes, run: RunResult, species: str, together: Sequence[RunResult] = ()) -> None:
    """A species in the vertical plane along the wind. Runs drawn `together` share a frame and colours."""
    plume, length = run.plume, run.units.length
    assert plume is not None
    distance, z, height, depth = (plume[name].to_numpy() for name in ("distance", "z", "height", "sigma_z"))
    end, top, far = np.max([_section(other, species) for other in together or [run]], axis=0)
    ax.set(xlim=(0, end), ylim=(0, top))
    ax.set(xlabel=length.heading("Downwind of the centre"), ylabel=length.heading("Height"))
    ticks_in(length, ax.xaxis, ax.yaxis)

    unit, shown = mass_unit(10 * far, "m³"), np.searchsorted(distance, end) + 1
    values = unit.of(plume["dilution"].to_numpy()[:shown].T.astype(float) * run.emissions[species])
    # The lowest contours run off the frame, or smoke that goes on aloft would seem to end within it.
    levels = levels_between(unit.of(far / 10), unit.of(100 * far), 7)
    levels = [level for level in levels if level < values.max()]
    fills = smoke_fills(len(levels))
    contours = draw_contours(ax, (distance[:shown], z, values), levels, unit.name, fills, Labels(ax), 60)
    handles = list(contours.values())
    edges = np.column_stack([height - 2 * depth, height + 2 * depth])
    handles += ax.plot(
        distance,
        edges,
        color=GREY,
        linewidth=0.8,
        linestyle=":",
        label="Its spread, 2\N{GREEK SMALL LETTER SIGMA}",
    )[:1]
    centre = "Its centre over\nlevel ground" if "ground_height" in plume else "Plume's centre"
    handles += ax.plot(distance, height, color=INK, linewidth=1, linestyle="-.", label=centre)
    if (mixing_height := float(plume["mixing_height"])) < top:
        handles.append(
            ax.axhline(mixing_height, color=COLOURS[1], linewidth=1.2, linestyle="--", label="Mixing height")
        )
    if "ground_height" in plume:
        ground = plume["ground_height"].to_numpy()
        ax.set_ylim(bottom=min(np.nanmin(ground[:shown]), 0.0))
        handles.append(
            ax.fill_between(distance, ax.get_ylim()[0], ground, color=GROUND, label="Ground", zorder=3)
        )
    draw_wind(ax, run, side_view=True)
    exaggeration = end / ax.viewLim.height * ax.bbox.height / ax.bbox.width
    in_weather(
        ax,
        run,
        f"Plume of {literal(species, 20)} (vertical scale \N{MULTIPLICATION SIGN} {number(exaggeration, 2)})",
        at_start=True,
    )
    legend_beside(ax, handles)


def draw_ground(ax: Axes, run: RunResult, pollutants: Sequence[str]) -> None:
    """The concentration of the leading species against distance."""
    assert run.plume is not None
    distance, names = run.units.length.of(run.plume["distance"].to_numpy()), list(pollutants[:_MOST_SPECIES])
    in_time = "highest_concentration" in run.plume
    values = (
        run.plume["highest_concentration" if in_time else "ground_concentration"]
        .sel(species=names)
        .to_numpy()
        * 1e6
    )
    peaks = values.max(axis=1)
    ax.set(
        xlabel=run.units.length.heading(f"{'From' if in_time else 'Downwind of'} the centre"),
        ylabel="Concentration (mg/m³)",
        xlim=distance[[0, -1]],
    )
    ax.set_title(
        "The highest mean that is breathed" if in_time else "On the ground, under the plume's centre"
    )
    log_scale(ax, "x")
    if not peaks.max() > 1e-30:
        say(ax, "The model brings none to the ground")
        return
    for index, name in enumerate(names):
        ax.plot(distance, np.maximum(values[index], 1e-60), label=literal(name, 16), **series(index))
    log_scale(ax, "y")
    ax.set_ylim(max(peaks[peaks > 0].min() / 300, peaks.max() / 1e9), 3 * peaks.max())
    legend_beside(ax, ax.get_lines())


def draw_band(ax: Axes, run: RunResult) -> None:
    """The band round each level's hazard distance."""
    assert run.radiation is not None
    heat = run.radiation.sortby("level")
    low, best, high = (heat[f"hazard_distance{end}"].to_numpy() for end in ("_low", "", "_high"))
    rows = np.arange(len(best))
    bars = ax.barh(rows, high - low, 0.5, low, color=HEAT(0.35), edgecolor=GREY, linewidth=0.6)
    marks = ax.plot(np.where(best > 0, best, np.nan), rows, "D", color=INK, ms=5, label="Predicted")
    for row in range(len(best)):
        words = (
            f"  {run.units.length.number(low[row])} to {run.units.length(high[row])}"
            if high[row]
            else "  not reached"
        )
        ax.text(high[row], row, words, va="center", size=7.5)
    ax.set_yticks(rows, [run.units.level(level) for level in heat["level"].to_numpy()])
    ax.set(
        xlim=(0, 1.25 * high.max() or 1), xlabel=run.units.length.heading("Distance from the pool's centre")
    )
    ticks_in(run.units.length, ax.xaxis)
    in_weather(ax, run, "Band round each hazard distance")
    legend_beside(ax, [*marks, Patch(facecolor=bars[0].get_facecolor(), edgecolor=GREY, label="Band")])
