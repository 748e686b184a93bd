"""A sweep's report, its files and its summary."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from ...fire.validity import WIDEST_SOOTY_TRIAL
from ..blocks import Block, Lead, Picture, Section, Table, present_blocks
from ..exports.sweep_csv import CASES, write_tables
from ..numbers import counted, number, quantity, sentences
from ..presentation.audit.inputs import scenario_blocks
from ..presentation.audit.methods import study_methods
from ..presentation.findings.boilover import BOILOVER, can_boil_over
from ..reading.sweep import Measure, SweepResult, unit_of, value_text
from ..units import SI
from .page import write_page

_LISTED_CASES, _LISTED_REASONS, _LISTED_SERIES, _LISTED_VALUES = 150, 20, 12, 8
_EXTREMES = {
    "hazard_distance": "level",
    "harm_distance": "harm",
    "smoke_distance": "severity",
    "peak_concentration": "species",
}
_NEVER = {
    "heat": "No heat flux level is reached",
    "harm": "The heat is not life-threatening at the zones' height",
    "smoke": "No smoke zone is reached",
}
_DISTANCES = (
    "Distances are from the pool's centre, on the worst bearing; 0 means never reached. A smoke distance is "
    "the far edge of the farthest zone of that severity. Death by heat is for someone who stays put. "
    "The spread is that of the varied inputs alone, and leaves out the models' own error."
)


def write(table: xr.Dataset, folder: Path) -> None:
    """The CSV files, the figures and report.html."""
    from ..figures.style import save_figures
    from ..figures.sweep import drawings

    sweep = SweepResult(table)
    write_tables(SweepResult(table, SI), folder)
    drawn = drawings(sweep)
    images = save_figures({name: figure for name, figure, _ in drawn}, folder)
    replaced = [key for key in sweep.keys if key in sweep.dims or sweep.only_sampled]
    sections = [
        Section("Results", [Lead(_headlines(sweep)), *_summaries(sweep), _DISTANCES]),
        Section("Warnings", present_blocks(sweep.warning_list())),
        Section("Cases that failed", [*_failures(sweep, _LISTED_REASONS)]),
        Section("Figures", [Picture(name, caption) for name, _, caption in drawn]),
        Section("Cases", [] if sweep.sampled else [_cases(sweep)]),
        Section("Inputs", [_varied(sweep), *scenario_blocks(sweep, replaced)]),
        _methods(sweep),
    ]
    write_page(
        folder / "report.html", sweep.title, sections, images, f"{_count(sweep)}, by {sweep.provenance}."
    )


def summary_versions(result: xr.Dataset, verbose: bool) -> list[list[Block]]:
    """What `firesim sweep` prints: every table if `verbose`, and else ever shorter versions of the answer."""
    sweep = SweepResult(result)
    if verbose:
        tables = [*_summaries(sweep), *_failures(sweep, _LISTED_REASONS)]
        return [present_blocks(_count(sweep), *_cautions(sweep), *tables, _DISTANCES, sweep.warning_list())]
    count = f"{_count(sweep)}. Distances are from the pool's centre; 0 means never reached."
    opening: list[Block] = [count, Lead(_headlines(sweep))]
    percentiles = _summaries(sweep)[:1] if sweep.only_sampled else []
    brief_tables = [replace(table, caption="") for table in (*percentiles, *_failures(sweep, 3))]
    warnings = present_blocks(sweep.warning_list(short=True))
    shortest = [count, Lead(_headlines(sweep, distances_only=True)), *warnings]
    return [[*opening, *brief_tables, *warnings], [*opening, *warnings], shortest]


def as_data(table: xr.Dataset) -> dict[str, object]:
    """The summary, in SI units, for `print_json`. The cases themselves are in the files."""
    sweep = SweepResult(table, SI)
    extremes = {
        name: {
            dim: table[dim].values,
            "least": np.fmin.reduce(values := table[name].values.reshape(-1, table.sizes[dim])),
            "most": np.fmax.reduce(values),
        }
        for name, dim in _EXTREMES.items()
        if name in table
    }
    statistics = {
        str(name): {
            "dims": variable.dims,
            **{str(d): table[d].values for d in variable.dims},
            "values": variable.values,
        }
        for name, variable in table.data_vars.items()
        if {"percentile", "input"} & set(variable.dims)
    }
    return {
        "title": table.attrs["title"],
        "dimensions": {dim: table.sizes[dim] for dim in sweep.dims},
        "cases": sweep.ran.size,
        "failed": int((~sweep.ran).sum()),
        "reasons": dict(_reasons(sweep).most_common(_LISTED_REASONS)),
        **extremes,
        **statistics,
        "warnings": table.attrs["warnings"].splitlines(),
    }


def _count(sweep: SweepResult) -> str:
    total, failed = sweep.ran.size, int((~sweep.ran).sum())
    return f"{counted(total, 'case')}, of which {failed:,} failed" if failed else counted(total, "case")


def _amount(sweep: SweepResult, value: float, measure: Measure) -> str:
    return sweep.units.farthest if np.isinf(value) else quantity(value, measure.unit.name)


def _series(sweep: SweepResult) -> Iterator[tuple[Measure, int, str]]:
    for measure in sweep.measures:
        for index, name in enumerate(measure.series[:_LISTED_SERIES]):
            yield measure, index, f"{measure.title}, {name}"


def _headlines(sweep: SweepResult, distances_only: bool = False) -> list[str]:
    lines = []
    for measure in sweep.measures:
        if distances_only and measure.name not in _NEVER:
            continue
        # Each level of heat and each severity of smoke has its line, lest the mildest, which reaches
        # farthest, hide the others.
        series = range(len(measure.series)) if measure.name in ("heat", "smoke") else [measure.main]
        reached = [line for index in series[:_LISTED_VALUES] if (line := _headline(sweep, measure, index))]
        if not reached and measure.name in _NEVER:
            reached = [f"{_NEVER[measure.name]} in any case that ran."]
        lines += reached
    return _cautions(sweep) + (lines or [_count(sweep)])


def _headline(sweep: SweepResult, measure: Measure, index: int) -> str:
    values, subject = measure.values.values[..., index].ravel(), f"{measure.title}, {measure.series[index]}"
    if not (most := np.fmax.reduce(values)) > 0:
        return ""
    if sweep.only_sampled and (percentiles := sweep.statistic(measure, "percentile")) is not None:
        bound, share = _amount(sweep, percentiles.values[-1, index], measure), percentiles["percentile"][-1]
        return f"{subject}: at most {bound} in {share.item():g} % of the samples."
    return (
        f"{subject}: at most {_amount(sweep, most, measure)} "
        f"({sweep.case_name(int(np.nanargmax(values)), brief=True)})."
    )


def _cautions(sweep: SweepResult) -> list[str]:
    """What the spread of the cases does not show."""
    cautions = _boilover(sweep)
    if "hazard_distance" in sweep.table and np.any(np.asarray(sweep.table.get("large_and_sooty", 0)) == 1):
        width = sweep.units.length(WIDEST_SOOTY_TRIAL, 2)
        cautions.append(
            f"No flame model is validated for a sooty fire over {width} wide: sweep fire.model too."
        )
    return cautions


def _boilover(sweep: SweepResult) -> list[str]:
    """If the base case is such a tank, or the sweep's fuels or heights may make it one."""
    table, fuel, pool = (
        sweep.table,
        dict(sweep.scenario.get("fuel", {})),
        dict(sweep.scenario.get("pool", {})),
    )
    fuels = [fuel]
    if "fuel.name" in sweep.keys:
        fuels = [fuel | {"name": name} for name in set(table["fuel.name"].values)]
    if "pool.elevation" in sweep.keys:
        pool["elevation"] = float(table["pool.elevation"].max())
    has_time = "boilover_time" in table and bool(np.isfinite(table["boilover_time"]).any())
    return (
        [BOILOVER] if has_time or any(can_boil_over({"fuel": fuel, "pool": pool}) for fuel in fuels) else []
    )


def _summaries(sweep: SweepResult) -> list[Table]:
    if not sweep.measures:
        return []
    if not sweep.only_sampled:
        return [_extremes(sweep)]
    wanted = sweep.table["percentile"].values
    percentiles, indices = [], []
    for measure, index, name in _series(sweep):
        if (values := sweep.statistic(measure, "percentile")) is not None:
            percentiles.append([name, *(_amount(sweep, value, measure) for value in values.values[:, index])])
        first, total = (sweep.statistic(measure, kind) for kind in ("first_order", "total_order"))
        if first is not None and total is not None and index == measure.main:
            indices += [
                [name, str(key), *(f"{order.values[row, index]:z.2f}" for order in (first, total))]
                for row in np.argsort(-total.values[:, index])
                if np.isfinite(total.values[row, index]) and (key := total["input"].values[row])
            ]
    note = "Each is a share of the variance, and an estimate: more samples bring it closer."
    tables = [
        Table(["Result", *(f"{share:g} %" for share in wanted)], percentiles, "Percentiles"),
        Table(["Result", "Input", "Alone", "With the others"], indices, "Sobol indices", note),
    ]
    return [table for table in tables if table.rows] or [_extremes(sweep)]


def _extremes(sweep: SweepResult) -> Table:
    rows = []
    for measure, index, name in _series(sweep):
        values = measure.values.values[..., index].ravel()
        least, most = np.fmin.reduce(values), np.fmax.reduce(values)
        where = sweep.case_name(int(np.nanargmax(values))) if most > least else ""
        rows.append([name, _amount(sweep, least, measure), _amount(sweep, most, measure), where])
    return Table(["Result", "Least", "Most", "Case with the most"], rows, "Over the cases that ran")


def _reasons(sweep: SweepResult) -> Counter[str]:
    return Counter(sweep.table["status"].values[~sweep.ran].tolist())


def _failures(sweep: SweepResult, most: int) -> list[Table]:
    reasons, status = _reasons(sweep), sweep.table["status"].values.ravel()
    rows = [
        [sweep.case_name(int((status == reason).argmax())), f"{count:,}", reason]
        for reason, count in reasons.most_common(most)
    ]
    note = f"{len(reasons) - most:,} more reasons are in {CASES}." if len(reasons) > most else ""
    return [Table(["First case", "Cases", "Reason"], rows, "Failed", note)] if rows else []


def _cases(sweep: SweepResult) -> Table:
    count = min(sweep.ran.size, _LISTED_CASES)
    columns = [
        (measure.unit.heading(name), measure.values.values.reshape(-1, len(measure.series))[:count, index])
        for measure, index, name in _series(sweep)
        if index == measure.main or (measure.name == "heat" and index < 3)
    ]
    failed = np.flatnonzero(~sweep.ran.ravel()[:count]).tolist()
    headings = [f"{dim} ({unit})" if (unit := unit_of(sweep.table[dim])) else dim for dim in sweep.dims]
    places = np.transpose(np.unravel_index(np.arange(count), sweep.ran.shape))

    def labels(row: int) -> list[str]:
        if "varied" in sweep.table.coords:
            return [sweep.case_name(row)]
        pairs = zip(sweep.dims, places[row], strict=True)
        return [value_text(sweep.table[dim].values[index]) for dim, index in pairs]

    rows = [
        [
            *labels(row),
            *("failed" if row in failed else number(values[row]) for _, values in columns),
        ]
        for row in range(count)
    ]
    note = sentences(
        f"These are the first {count}." if count < sweep.ran.size else "",
        f"{CASES} has every case and result.",
    )
    return Table([*headings, *(heading for heading, _ in columns)], rows, note=note, muted=failed)


def _varied(sweep: SweepResult) -> Table:
    rows = []
    for key in sweep.keys:
        values, unit = sweep.table[key].values, unit_of(sweep.table[key])
        if values.dtype.kind == "f":
            distinct = np.unique(values[~np.isnan(values)]).tolist()
        else:
            distinct = list(dict.fromkeys(values.tolist()))
        text = "; ".join(map(value_text, distinct[:_LISTED_VALUES]))
        if len(distinct) > _LISTED_VALUES:
            span = (
                f"{value_text(distinct[0])} to {value_text(distinct[-1])}"
                if values.dtype.kind == "f"
                else f"{text}; ..."
            )
            text = f"{len(distinct):,} values: {span}"
        rows.append([key, text, unit])
    return Table(["Key", "Values", "Unit"], rows, "Varied")


def _methods(sweep: SweepResult) -> Section:
    table, scenario = sweep.table, sweep.scenario

    def used(stage: str, result: str) -> list[str]:
        if result not in table:
            return []
        key = f"{stage}.model"
        return table[key].values.tolist() if key in sweep.keys else [scenario[stage]["model"]]

    return study_methods(sweep.units, used("fire", "flame_length"), used("dispersion", "peak_concentration"))
