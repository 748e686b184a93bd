"""Run every case of a scenario's [sweep] and [uncertainty], in batches, into one labelled table."""

import math
from collections import Counter
from contextlib import closing
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from ...base.errors import ScenarioError, warn
from ...base.messages import Message, as_message, prefixed
from ...result.attributes import as_json, scenario_attributes
from ...result.variables.run import RECEPTORS
from ...result.variables.sweep import LABELS, VARIABLES
from ...scenario import Given, Scenario, load
from ...scenario.table import summary
from ..resume import Checkpoints, Sharing, can_resume, run_pieces
from ..workers import Progress, check_options
from .design import Design, design
from .evaluate import run_chunk
from .key_values import along
from .results import OK, CaseResults, ChunkResults
from .statistics import with_statistics

# A batch has a fixed cost, so a chunk is large; but a small sweep is cut up too, for workers to share.
_CHUNK_SIZES = (50, 1000)
_FEWEST_CHUNKS = 8
_EFFICIENT_CHUNK = 250  # cases in a chunk; below this, half as many chunks will do
_RECEPTOR_VALUES = 100_000  # cases times receptors in one chunk
_REASONS_SHOWN = 5
_KEYS_IN_TITLE = 3


def sweep(
    scenario: Given,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    resume: str | PathLike[str] | None = None,
) -> xr.Dataset:
    """Run the cases of a scenario's [sweep] and [uncertainty].

    Nothing is printed, and nothing is written unless `resume` is given.

    Parameters
    ----------
    scenario : str, path, dict or Scenario
        A TOML file, a saved result, a bundled case's name, or the tables themselves.
    workers : int, optional
        The number of local processes that share the cases. By default this process uses all its cores.
    scheduler : str, optional
        The address of a Dask cluster, in place of `workers`.
    progress : callable, optional
        Called as progress(done, total) with numbers of cases.
    resume : str or path, optional
        A folder in which finished chunks of cases are kept. The same sweep does not run them again.

    Returns
    -------
    xarray.Dataset
        The results in SI units, with each varied key as a coordinate. A case that cannot run has its reason
        in `status`, and NaN for its numbers.

    Raises
    ------
    ScenarioError
        For a wrong key, or if no case can run.

    Examples
    --------
    >>> import firesim
    >>> table = firesim.sweep({"fuel": {"name": "heptane"}, "sweep": {"pool.diameter": [10, 20]}})
    >>> table["flame_length"].dims
    ('pool.diameter',)
    """
    table = compute(load(scenario), workers=workers, scheduler=scheduler, progress=progress, resume=resume)
    warn(table.attrs["warnings"])
    return table


def compute(
    scenario: Scenario,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    resume: str | PathLike[str] | None = None,
) -> xr.Dataset:
    """`sweep`, with the warnings kept in the table alone. `progress` first hears of the cases resumed."""
    check_options(workers, scheduler)
    cases = design(scenario)
    size, count = _chunk_size(cases), cases.count
    chunks = [range(start, min(start + size, count)) for start in range(0, count, size)]
    sharing = Sharing(workers, scheduler, progress, None if resume is None else Path(resume))
    checkpoints = None
    if sharing.resume and can_resume(scenario):
        checkpoints = Checkpoints(sharing.resume, [size, *_inputs(cases)], [ChunkResults])
    results, work, sizes = CaseResults(count), partial(_finished_chunk, cases), list(map(len, chunks))
    with closing(
        run_pieces(work, chunks, sizes, sharing, checkpoints, lambda chunk: bool(chunk.values))
    ) as finished:
        for number, chunk in finished:
            rows = cases.positions(chunks[number])
            results.status[rows] = [OK if status == OK else status for status in chunk.status]
            results.add(rows, chunk.values, chunk.labels, rank=number)
    results.sort_labels()
    return _finished(scenario, cases, results)


def _finished_chunk(cases: Design, turns: range) -> ChunkResults:
    return run_chunk(cases, turns).as_chunk()


def _inputs(cases: Design) -> list[object]:
    """All on which the results depend. A file counts by what was read from it, not by its name or date."""
    inputs: list[object] = [as_json(cases.base.given), cases.base.points]
    for axis in cases.axes:
        inputs += [(axis.dim, column.key.name, column.with_unit, column.values) for column in axis.columns]
    return [*inputs, cases.base.receptors and cases.base.receptors.notes]


def _chunk_size(cases: Design) -> int:
    """The number of cases in a chunk. It does not depend on the workers, so any number may resume."""
    wanted = max(cases.count / _FEWEST_CHUNKS, min(cases.count / 4, _EFFICIENT_CHUNK))
    size = int(np.clip(math.ceil(wanted), *_CHUNK_SIZES))
    return max(1, min(size, _RECEPTOR_VALUES // len(cases.base.points or [0])))


def _finished(scenario: Scenario, cases: Design, results: CaseResults) -> xr.Dataset:
    reasons = Counter(status for status in results.status if status != OK)
    if reasons.total() == cases.count:
        shown = [reason for reason, _ in reasons.most_common(_REASONS_SHOWN)]
        raise ScenarioError(summary(["No case of the sweep can run.", *shown]))
    table = _labelled(cases, results)
    warnings = list(cases.warnings)
    if reasons:
        warnings.append(
            Message(
                "{failed} cases failed and have no numbers; `status` gives each reason, such as: {reason}",
                kind="not-assessed",
                short="{failed} cases failed; `status` says why",
                failed=f"{reasons.total():,} of {cases.count:,}",
                reason=reasons.most_common(1)[0][0],
            )
        )
    if study := scenario.uncertainty:
        table, notes = with_statistics(table, study, [column.key.name for column in cases.axes[-1].columns])
        warnings += notes
    counts = results.values["warned"].sum(axis=0)
    warnings += [
        _in_some_cases(message, count, cases.count)
        for message, count in zip(results.labels["warning"], counts, strict=True)
    ]
    names = [column.key.name for axis in cases.axes for column in axis.columns]
    title = f"Sweep of {', '.join(names[:_KEYS_IN_TITLE])}"
    if len(names) > _KEYS_IN_TITLE:
        title += f" and {len(names) - _KEYS_IN_TITLE} more"
    table.attrs = scenario_attributes(scenario, "sweep", scenario.title or title, warnings)
    return table


def _in_some_cases(warning: str, count: int, total: int) -> Message:
    """A warning with the count of its cases. If their numbers may differ, it has those of one of them."""
    example = as_message(warning).values.get("example", warning)
    assert isinstance(example, str)
    such_as = ", such as" if example != warning and count > 1 else ""
    short = f"{count:,} cases{such_as}:" if count > 1 else "1 case:"
    return prefixed(f"In {count:,} of {total:,} cases{such_as}:", example, short=short)


def _labelled(cases: Design, results: CaseResults) -> xr.Dataset:
    dims = [axis.dim for axis in cases.axes]
    rows = {"status": results.status} | results.values
    data = {
        name: along(dims, declared, rows[name].reshape(*cases.shape, *rows[name].shape[1:]))
        for name, declared in VARIABLES.items()
        if name in rows
    }
    used = {dim for variable in data.values() for dim in variable.dims}
    coords = cases.coordinates()
    for dim, labels in results.labels.items():
        if dim in used:
            labels = labels if dim == "level" else list(map(str, labels))
            coords[dim] = LABELS[dim].of(dim, np.array(labels, dtype=float if dim == "level" else object))
    receptors_move = any(name.startswith(("receptors.", "site")) for name in cases.keys)
    if (points := cases.base.points) and "receptor" in used and not receptors_move:
        coords |= {name: RECEPTORS[name].of(name, getattr(points, name)) for name in "xyz"}
    return xr.Dataset(data, coords)
