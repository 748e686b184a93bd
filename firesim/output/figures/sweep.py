"""A sweep's figures: lines against each key, tornadoes, the farthest cases, and an uncertainty's spread."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator
from numpy.typing import NDArray

from ...dispersion import MAX_DISTANCE
from ..numbers import number
from ..reading.sweep import Measure, SweepLine, SweepResult, unit_of, value_text
from .style import COLOURS, GREY, INK, literal, log_scale, new_figure, series, styled


class SweepFigure(NamedTuple):
    name: str
    figure: Figure
    caption: str


_MOST_PANELS, _MOST_SERIES, _MOST_BARS, _MOST_NAMES = 24, 7, 25, 16
_MOST_POINTS = 1000  # of a curve of exceedance
_WIDE = 200  # a ratio of largest to least that needs a logarithmic axis


@styled
def drawings(sweep: SweepResult) -> list[SweepFigure]:
    """Every figure of a sweep."""
    return [SweepFigure(*drawn) for measure in sweep.measures for drawn in _figures_of(sweep, measure)]


def _figures_of(sweep: SweepResult, measure: Measure) -> Iterator[tuple[str, Figure, str]]:
    if not (measure.values.values > 0).any():
        return
    endless = ""
    if np.isinf(measure.values).any():
        endless = f" A zone that reaches {sweep.units.farthest} is drawn at that distance."
    subject = measure.title.lower()
    if sweep.only_sampled:
        caption = f"The share of the samples in which each {subject} is exceeded.{endless}"
        yield f"exceedance-{measure.name}", _exceedance(sweep, _capped(measure)), caption
        if figure := _sobol(sweep, measure):
            caption = f"The share of the variance in the {subject} ({measure.series[measure.main]}) by input."
            yield f"sobol-{measure.name}", figure, caption
        return
    if sweep.sampled:
        if (percentiles := sweep.statistic(measure, "percentile")) is None:
            return
        middle = percentiles.sel(percentile=50, method="nearest")
        subject += f" (percentile {middle['percentile'].item():g})"
        measure = replace(measure, values=middle)
    measure, main = _capped(measure), measure.series[measure.main]
    has_other_keys = len(sweep.lines) > 1 or len(sweep.reference) > 1
    held = f" The other keys are held at {sweep.reference_name}." if has_other_keys else ""
    if sweep.lines:
        yield (
            f"lines-{measure.name}",
            _lines(sweep, measure),
            f"The {subject} against each key.{held}{endless}",
        )
    if figure := _family(sweep, measure):
        caption = (
            f"The {subject} ({main}) against two keys.{held if len(sweep.reference) > 2 else ''}{endless}"
        )
        yield f"family-{measure.name}", figure, caption
    if len(sweep.lines) > 1 and (figure := _tornado(sweep, measure)):
        caption = f"How far each key moves the {subject} ({main}), with its value at each end.{held}{endless}"
        yield f"tornado-{measure.name}", figure, caption
    if "case" in sweep.dims and "varied" not in sweep.table.coords:
        caption = f"The cases with the greatest {subject} ({main}), each at its worst.{endless}"
        yield f"cases-{measure.name}", _farthest(sweep, measure), caption


def _capped(measure: Measure) -> Measure:
    return replace(
        measure, values=measure.values.where(~np.isinf(measure.values), measure.unit.of(MAX_DISTANCE))
    )


def _is_wide(values: NDArray[Any]) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.size and known.min() > 0 and known.max() > _WIDE * known.min())


def _plain_ticks(ax: Axes, which: str, count: int) -> None:
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_locator(MaxNLocator(count, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 6)))


def _legend(figure: Figure, ax: Axes, title: str | None = None) -> None:
    handles, names = ax.get_legend_handles_labels()
    columns = _MOST_SERIES if max(map(len, names)) < 6 else 4
    figure.legend(handles, names, loc="lower center", ncols=columns, title=title)


def _plot(ax: Axes, x: NDArray[Any], curves: NDArray[Any], names: list[str], small: bool) -> None:
    """`curves` is (len(x), len(names)). Names have no order, so their points are not joined."""
    numeric = x.dtype.kind == "f"
    for index, (name, curve) in enumerate(zip(names[:_MOST_SERIES], curves.T, strict=False)):
        look = series(index, marker=len(x) <= 30 or not numeric)
        look["linestyle"] = look["linestyle"] if numeric else "none"
        ax.plot(x if numeric else np.arange(len(x)), curve, label=literal(name, 24), markersize=3.5, **look)
    if not numeric:
        step = math.ceil(len(x) / (5 if small else _MOST_NAMES))
        crowded = not small and sum(len(str(value)) for value in x[::step]) > 70
        names = [
            literal(value_text(value), 30 // len(x[::step]) if small else 14) for value in x[::step].tolist()
        ]
        ax.set_xticks(np.arange(len(x))[::step], names)
        if crowded:
            ax.tick_params(axis="x", labelrotation=25, labelsize=7)
        ax.set_xlim(-0.5, len(x) - 0.5)
    elif _is_wide(x):
        log_scale(ax, "x")
        if small:
            low, high = np.log10([np.nanmin(x), np.nanmax(x)])
            ax.set_xticks(10.0 ** np.unique(np.linspace(low, high, 3).round()))
    else:
        _plain_ticks(ax, "x", 3 if small else 7)
    if _is_wide(curves):
        log_scale(ax, "y")
    else:
        _plain_ticks(ax, "y", 4 if small else 6)
        top = np.max(curves, initial=0, where=np.isfinite(curves)) or 1.0
        ax.set_ylim(-0.04 * top, 1.08 * top)


def _key_label(sweep: SweepResult, key: str, longest: int = 70) -> str:
    unit = unit_of(sweep.table[key])
    return f"{literal(key, longest)} ({unit})" if unit else literal(key, longest)


def _lines(sweep: SweepResult, measure: Measure) -> Figure:
    lines = sweep.lines[:_MOST_PANELS]
    columns = 3 if len(lines) > 4 else min(len(lines), 2)
    rows, tall, gap = math.ceil(len(lines) / columns), {1: 3.0, 2: 2.1, 3: 1.1}[columns], 0.68
    bottom = 0.85 + 0.2 * math.ceil(min(len(measure.series), _MOST_SERIES) / 4)
    height = rows * (tall + gap) - gap + bottom + 0.15
    figure, axes = new_figure(rows, columns, height=height, top=0.15, bottom=bottom, gap=gap, left=0.8)
    for index, (ax, line) in enumerate(zip(axes, lines, strict=False)):
        _plot(ax, *sweep.along(line, measure.values), measure.series, small=columns > 1)
        rest = f"\nwith {literal(line.alongside, 30)}" if line.alongside else ""
        ax.set_xlabel(_key_label(sweep, line.key, 30 if columns > 1 else 70) + rest)
        if index % columns == 0:
            ax.set_ylabel(measure.heading.replace(" concentration", "" if columns == 3 else " concentration"))
        if columns == 3:
            ax.tick_params(labelsize=7)
            ax.xaxis.label.set_fontsize(7)
            ax.yaxis.label.set_fontsize(7.5)
    for ax in axes[len(lines) :]:
        ax.remove()
    _legend(figure, axes[0])
    return figure


def _family(sweep: SweepResult, measure: Measure) -> Figure | None:
    """Against the numeric key with the most values, with a curve for some values of the next key."""
    grid = [line for line in sweep.lines if line.dim == line.key]
    if len(grid) < 2:
        return None
    across = max(grid, key=lambda line: (sweep.table[line.key].dtype.kind == "f", len(line.index)))
    other = next(line for line in grid if line is not across)
    ran = np.flatnonzero(sweep.ran.any(axis=tuple(i for i, dim in enumerate(sweep.dims) if dim != other.dim)))
    chosen = np.unique(ran[np.linspace(0, len(ran) - 1, _MOST_SERIES).round().astype(int)])
    curves = [sweep.along(across, measure.values, **{other.dim: index}) for index in chosen]
    names = [value_text(value) for value in sweep.table[other.key].values[chosen].tolist()]
    figure, (ax,) = new_figure(height=4.3, bottom=1.25, top=0.15, left=0.8)
    _plot(
        ax,
        curves[0][0],
        np.column_stack([values[:, measure.main] for _, values in curves]),
        names,
        small=False,
    )
    ax.set_xlabel(_key_label(sweep, across.key))
    ax.set_ylabel(_main_label(measure))
    _legend(figure, ax, _key_label(sweep, other.key))
    return figure


def _bar_axes(names: list[str], xlabel: str, below: float = 0.0) -> tuple[Figure, Axes]:
    """For bars that lie flat, the first at the top."""
    names = [literal(name, 46) for name in names]
    left, height = 0.3 + 0.062 * max(map(len, names)), 0.9 + below + 0.27 * len(names)
    figure, (ax,) = new_figure(height=height, left=left, top=0.15, bottom=0.55 + below)
    ax.set_yticks(range(len(names)), names, size=8)
    ax.set(ylim=(len(names) - 0.4, -0.6), xlabel=xlabel)
    ax.grid(False, axis="y")
    _plain_ticks(ax, "x", 6)
    return figure, ax


def _main_label(measure: Measure) -> str:
    return measure.unit.heading(f"{measure.title}, {literal(measure.series[measure.main])}")


def _tornado(sweep: SweepResult, measure: Measure) -> Figure | None:
    centre = measure.values.variable.isel(sweep.reference).values[measure.main]
    bars: list[tuple[SweepLine, float, float, list[str]]] = []
    for line in sweep.lines:
        x, values = sweep.along(line, measure.values)
        if np.isfinite(results := values[:, measure.main]).any() and np.isfinite(centre):
            ends = [np.nanargmin(results), np.nanargmax(results)]
            words = [
                literal(value_text(value, unit_of(sweep.table[line.key]), 3), 18)
                for value in x[ends].tolist()
            ]
            bars.append((line, min(results[ends[0]], centre), max(results[ends[1]], centre), words))
    bars = sorted(bars, key=lambda bar: bar[1] - bar[2])[:_MOST_BARS]
    if not bars or bars[0][1] == bars[0][2]:
        return None
    figure, ax = _bar_axes([line.title for line, *_ in bars], _main_label(measure))
    for row, (_, low, high, words) in enumerate(bars):
        for end, word, side, colour in zip((low, high), words, (-1, 1), COLOURS, strict=False):
            if end != centre:
                ax.barh(row, end - centre, 0.62, left=centre, color=colour, zorder=2)
                place = {"xytext": (3 * side, 0), "ha": "left" if side > 0 else "right", "va": "center"}
                ax.annotate(word, (end, row), textcoords="offset points", size=7, color=GREY, **place)  # type: ignore[arg-type]
    ax.axvline(centre, color=INK, linewidth=0.8, zorder=3)
    least, most = min(bar[1] for bar in bars), max(bar[2] for bar in bars)
    room = 0.32 * (most - least)
    ax.set_xticks(
        [tick for tick in MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(least, most) if tick >= 0]
    )
    ax.set_xlim(least - room, most + room)
    return figure


def _farthest(sweep: SweepResult, measure: Measure) -> Figure:
    values = measure.values.values[..., measure.main]
    worst = np.fmax.reduce(values.reshape(len(values), -1), axis=1)
    top = [index for index in np.argsort(-worst, kind="stable")[:_MOST_BARS] if not np.isnan(worst[index])]
    names = [name if isinstance(name, str) else f"case {name}" for name in sweep.table["case"].values[top]]
    figure, ax = _bar_axes(names or [""], _main_label(measure))
    ax.barh(range(len(top)), worst[top], 0.62, color=COLOURS[0], zorder=2)
    return figure


def _exceedance(sweep: SweepResult, measure: Measure) -> Figure:
    figure, (ax,) = new_figure(
        height=3.9, bottom=0.7 + 0.2 * math.ceil(len(measure.series[:_MOST_SERIES]) / 4), top=0.15
    )
    for index, name in enumerate(measure.series[:_MOST_SERIES]):
        values = np.sort(measure.values.values[sweep.ran, index])
        values = values[~np.isnan(values)]
        kept = np.unique(np.linspace(0, len(values) - 1, min(len(values), _MOST_POINTS)).round().astype(int))
        exceeded = 100 * (len(values) - np.searchsorted(values, values[kept], side="right")) / sweep.ran.sum()
        name = name if values.any() else f"{name}: never reached"
        ax.plot(values[kept], exceeded, drawstyle="steps-post", label=literal(name), **series(index))
    ax.set(xlabel=measure.heading, ylabel="Samples in which it is exceeded (%)", ylim=(0, 102))
    _plain_ticks(ax, "x", 7)
    ax.set_xlim(left=0)
    _legend(figure, ax)
    return figure


def _sobol(sweep: SweepResult, measure: Measure) -> Figure | None:
    first, total = (sweep.statistic(measure, kind) for kind in ("first_order", "total_order"))
    if first is None or total is None or np.isnan(total.values[:, measure.main]).any():
        return None
    order = np.argsort(-total.values[:, measure.main])[:_MOST_BARS]
    figure, ax = _bar_axes(total["input"].values[order].tolist(), "Share of the variance", below=0.3)
    kinds = ((first, "Alone (first order)", -0.19), (total, "With the others (total order)", 0.19))
    for (indices, name, offset), colour in zip(kinds, COLOURS, strict=False):
        rows = np.arange(len(order)) + offset
        ax.barh(rows, indices.values[order, measure.main], 0.36, color=colour, label=name, zorder=2)
    _legend(figure, ax)
    return figure
