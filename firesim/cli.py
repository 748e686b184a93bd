"""The command line. Each command imports what it needs when it runs, so that --help is instant."""

import atexit
import gc
import logging
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from .base.version import __version__

BAD_INPUT, CANNOT_WRITE, STOPPED = 2, 1, 130

app = typer.Typer(
    help="Pool fires, from the burning liquid to the smoke on the ground.",
    epilog="Start with: firesim run lng-bund",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Case = Annotated[
    str, typer.Argument(metavar="CASE", help="A TOML scenario, a saved result or a bundled case.")
]
Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="DIR", help="Folder for the results; by default named after the case."
    ),
]
Changes = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in pool.diameter=20. KEY= removes it."),
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of the summary.")]
Verbose = Annotated[bool, typer.Option("--verbose", help="Print every table, and warnings in full.")]
Workers = Annotated[int | None, typer.Option(min=1, metavar="N", help="Share the work among N processes.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Share the work on this Dask cluster.")
]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"firesim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def run(
    case: Case,
    output: Output = None,
    changes: Changes = None,
    as_json: Json = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
) -> None:
    """Run a scenario, and write its result, figures and report."""
    from .commands.arguments import results_folder, scenario_of
    from .commands.run import run_command

    folder = results_folder(case, output)
    run_command(scenario_of(case, changes), folder, as_json, workers, scheduler, verbose)


@app.command()
def sweep(
    case: Case,
    output: Output = None,
    changes: Changes = None,
    as_json: Json = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    verbose: Verbose = False,
) -> None:
    """Run the cases of a scenario's [sweep] or [uncertainty]. Give the same command to resume."""
    from .commands.arguments import results_folder, scenario_of
    from .commands.sweep import sweep_command

    folder = results_folder(case, output, "sweep")
    sweep_command(scenario_of(case, changes), folder, as_json, workers, scheduler, verbose)


@app.command()
def compare(
    case: Case,
    output: Output = None,
    changes: Changes = None,
    as_json: Json = False,
    verbose: Verbose = False,
) -> None:
    """Run a scenario under every flame model that applies."""
    from .commands.arguments import results_folder, scenario_of
    from .commands.compare import compare_command

    compare_command(scenario_of(case, changes), results_folder(case, output, "compare"), as_json, verbose)


@app.command()
def validate(
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also score the trial tables here.")
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Folder for the results.")
    ] = Path("validation-results"),
    models: Annotated[
        list[str] | None, typer.Option("--model", metavar="NAME", help="Score only these.")
    ] = None,
    nist: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Also score the LNG and Sandia trials, from a copy of github.com/firemodels/exp.",
        ),
    ] = None,
    download: Annotated[
        bool, typer.Option("--download", help="The same, with those files fetched into your cache.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Score the models against measured fires and plumes. Exits 1 if a score is worse than its limit."""
    from .commands.validate import validate_command

    raise typer.Exit(validate_command(data, output, models, as_json, nist=nist, download=download))


@app.command()
def report(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A saved result, or the folder that holds it.")
    ],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="DIR", help="By default the result's own folder.")
    ] = None,
) -> None:
    """Rebuild the report, figures, tables and maps from a saved result."""
    from .commands.run import report_command

    report_command(result, output)


@app.command()
def export(
    result: Annotated[
        Path, typer.Argument(metavar="RESULT", help="A saved result, or the folder that holds it.")
    ],
    to: Annotated[str, typer.Option(metavar="MODEL", help="aermod or hysplit.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="By default MODEL, in the result's folder."),
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Such as 2026-07-01T14:00+01:00. By default weather.time."),
    ] = None,
    hours: Annotated[
        float | None, typer.Option(metavar="N", help="How long a fire with no end burns. By default 24.")
    ] = None,
    species: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Export only these.")] = None,
    surface_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="AERMOD's .sfc file, whose hours are to be covered.")
    ] = None,
) -> None:
    """Write a result's source of smoke as input for AERMOD or HYSPLIT."""
    from .commands.export import export_command

    export_command(
        result, to, output, start=start, hours=hours, species=species or [], surface_file=surface_file
    )


@app.command()
def serve(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="A TOML scenario or a bundled case to start from.")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="By default 8451 or, if that is taken, a free one."),
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Open the app in a browser. It listens on this computer alone."""
    from .commands.serve import serve_command

    serve_command(case, port, not no_browser)


@app.command()
def init(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="A bundled case to start from.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="By default scenario.toml or CASE.toml."),
    ] = None,
) -> None:
    """Write a commented scenario to start from, and its JSON Schema for editors."""
    from .commands.init import init_command

    init_command(case, output)


@app.command()
def cases() -> None:
    """List the bundled cases."""
    from .commands.listings import list_cases

    list_cases()


@app.command()
def fuels(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="A fuel to show in full.")] = None,
) -> None:
    """List the fuels, or show one's properties and their sources."""
    from .commands.listings import list_fuels, show_fuel

    if name is None:
        list_fuels()
    else:
        show_fuel(name)


@app.command()
def models() -> None:
    """List each model and part, with its source and range."""
    from .commands.listings import list_models

    list_models()


def _prepare_process() -> None:
    # The arrays are small, so threads in the linear algebra library only cost time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python would search the libraries' objects for garbage again and again, and several times more as it
    # exits.
    gc.set_threshold(1_000_000)
    atexit.register(gc.freeze)
    compiling = logging.getLogger("firesim.compiled")  # says why the very first run is slow
    compiling.setLevel(logging.INFO)
    compiling.addHandler(logging.StreamHandler())
    # This unwinds, and so clears away half-written files.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(STOPPED))
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console that lacks a character must not end the run
            stream.reconfigure(errors="backslashreplace")


@contextmanager
def _dask_only_if_asked() -> Iterator[None]:
    """Hide Dask from a command that does not use it.

    xarray imports Dask wherever it is installed, which adds a second to every run, and has no setting to stop
    that. None in `sys.modules` is Python's documented way to make an import fail.
    """
    asked = any(word.startswith(("--workers", "--scheduler")) for word in sys.argv)
    asked |= "xarray" in sys.modules  # it may have found Dask already
    hidden = [] if asked else [name for name in ("dask", "distributed") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        yield
    finally:
        for name in hidden:
            del sys.modules[name]


def main() -> None:
    """Run the command line, and turn the errors that a user can mend into a message and an exit code."""
    _prepare_process()
    try:
        with _dask_only_if_asked():
            app(prog_name="firesim")
    except ValueError as error:
        from .base.errors import ScenarioError

        if not isinstance(error, ScenarioError):
            raise
        _fail(str(error), BAD_INPUT)
    except OSError as error:
        _fail(f"{error}\nEarlier results are as they were.", CANNOT_WRITE)
    except MemoryError:
        _fail("There is not enough memory. Use a coarser grid, or fewer receptors or cases.", CANNOT_WRITE)


def _fail(message: str, code: int) -> None:
    print(f"Error: {message}" if "\n" not in message else f"Error:\n{message}", file=sys.stderr)
    sys.exit(code)
