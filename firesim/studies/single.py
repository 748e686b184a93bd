"""One scenario, from its tables to its result.

A run is always assessed as one event, which its groups describe in detail. If the scenario gives weather
classes or a weather file, the same fire is then assessed in all of those, and that is its answer.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely
import xarray as xr

from ..assessment.assessment import Assessment
from ..assessment.envelope import fire_envelope
from ..assessment.events import Events
from ..assessment.hottest_point import Targets
from ..assessment.hours import class_name
from ..assessment.summary import summarise
from ..assessment.weathers import Weathers
from ..base.batch import stack
from ..base.errors import warn
from ..base.messages import Message, Quantity, prefixed
from ..engine.stages import Simulation
from ..result.attributes import run_attributes
from ..result.climate import climate_group
from ..result.envelope import envelope_values
from ..result.ground import ground_groups
from ..result.receptors import worst_values
from ..result.stages import Values
from ..result.variables.run import GROUPS
from ..result.variables.site import DOSES, ENVELOPE, FIRES
from ..result.variables.spacing import SPACING
from ..result.zones import NamedFire, fire_values
from ..scenario import Given, Scenario, load, plausibility_warnings, to_case
from ..scenario.hours import read_hours, weather_notes
from ..scenario.outline import centroid
from . import cautions
from .climate import assess_hours, climate
from .event import EventGroups, event_name, event_tree
from .incident import assess_incident
from .resume import Sharing
from .site.study import assess_site
from .weathers import weather_classes
from .workers import Progress, check_options

_DECLARED = GROUPS | {"/effects": GROUPS["/effects"] | DOSES, "/spacing": SPACING, "/fires": FIRES}
_DECLARED |= {"/envelope": ENVELOPE}


def run(
    scenario: Given,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> xr.DataTree:
    """Run a scenario. It writes and prints nothing.

    Parameters
    ----------
    scenario : str, path, dict or Scenario
        The path of a TOML file or a saved result, a bundled case's name, or the tables. Bare numbers are in
        SI units.
    workers : int, optional
        How many local processes share the hours of a weather file or the fires of a site. By default this
        process uses its own cores.
    scheduler : str, optional
        The address of a Dask cluster that shares them instead.
    progress : callable, optional
        Called as `progress(done, total)` while those hours or fires are worked through.

    Returns
    -------
    xarray.DataTree
        The result, in SI units, with a group for each stage. docs/results.md lists its variables.

    Raises
    ------
    ScenarioError
        For bad input. Each of the result's warnings is also issued as a `ValidityWarning`.

    Examples
    --------
    >>> result = run({"fuel": {"name": "LNG"}, "pool": {"diameter": "20 m"}})
    >>> result["radiation/hazard_distance"].dims
    ('level',)
    """
    result = compute(load(scenario), workers=workers, scheduler=scheduler, progress=progress)
    warn(result.attrs["warnings"])
    return result


def compute(
    scenario: Scenario,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    resume: Path | None = None,
) -> xr.DataTree:
    """`run`, with the warnings kept in the result alone. A site keeps its finished fires in `resume`."""
    sharing = Sharing(workers, scheduler, progress, resume)
    if scenario.layout and scenario.layout.is_incident:
        check_options(workers, scheduler)
        return assess_incident(scenario)
    if scenario.fires:
        return assess_site(scenario, sharing)
    case = stack([to_case(scenario)])
    assessment = Assessment(Events(case, Weathers.single(event_name(case), case.weather)))
    outcome = assessment.events.outcome
    second, refusal = cautions.second_opinion_of(assessment, scenario.fire.second_opinion)
    event = EventGroups.of(scenario, assessment, second)
    groups, at_receptors, trees = event.groups, event.at_receptors, dict[str, xr.Dataset]()

    warnings = [*plausibility_warnings(scenario), *weather_notes(scenario), *refusal]
    warnings += [note.message for note in (*outcome.notes, *outcome.receptor_notes)]
    warnings += [*event.grid_warnings, *_pool_warnings(scenario, outcome.run)]
    warnings += cautions.switched_off(assessment)

    names, tallies = [class_name(case.weather)], None
    if scenario.weather.file and not case.hourly:
        check_options(workers, scheduler)
        hours, notes = read_hours(scenario)
        assessment = assess_hours(scenario, case, hours, sharing)
        year = climate(scenario, assessment, hours)
        trees["/climate"], tallies = climate_group(year.values, scenario.site), year.at_receptors
        # A warning that the file's hours have too is given once, with the count of those hours.
        in_hours = assessment.notes()
        warnings = [*(warning for warning in warnings if warning not in in_hours), *notes, *year.warnings]
    elif scenario.weather.classes:
        assessment = Assessment(Events(case, Weathers.of_classes(weather_classes(scenario)[0])))
        names += assessment.weathers.classes.names
        warnings += [
            prefixed("In a weather class:", note) for note in assessment.notes() if note not in warnings
        ]
    if assessment is not event.assessment:
        second, refusal = cautions.second_opinion_of(assessment, second is not None)
        warnings += refusal
        groups["/fires"] = _fire_values(scenario, assessment, second)
        if not assessment.weathers.hourly:  # a weather file's maps are in /climate
            groups["/envelope"] = envelope_values([fire_envelope(assessment, second)], [0.0], [0.0])
        at_receptors = assessment.at_receptors(scenario.points, second, tallies) if scenario.points else None

    if at_receptors:
        groups["/receptors"] |= worst_values([at_receptors], assessment.weathers, assessment.zones)
    if "/obstacles" in groups:
        groups["/obstacles"] |= _worst_loads(groups["/obstacles"], assessment, second)
    if second:
        warnings += cautions.changed_verdicts(scenario, assessment, second, at_receptors, groups)
    has_shares = bool(scenario.weather.classes and scenario.weather.classes[0].share is not None)
    warnings += cautions.criteria_warnings(scenario, names, has_shares)
    if assessment.weathers.hourly:
        sharing.report(len(assessment.weathers.names), len(assessment.weathers.names))
    groups |= ground_groups(case.surroundings.ground, assessment.zones, scenario.points)
    return event_tree(scenario, _DECLARED, groups, run_attributes(scenario, outcome.run, warnings), trees)


def _fire_values(scenario: Scenario, assessment: Assessment, second: Assessment | None) -> Values:
    heat, boundary = assessment.events.case.heat, scenario.site.boundary if scenario.site else None
    fire = NamedFire("source" if scenario.source else "fire")
    levels = heat.levels[0] if heat else None
    return fire_values([fire], [summarise(assessment, second)], assessment.weathers.classes, levels, boundary)


def _worst_loads(loads: Values, assessment: Assessment, second: Assessment | None) -> Values:
    """The highest flux on each obstacle in any event."""
    if (
        len(assessment.events) == 1
        and not assessment.weathers.hourly
        and assessment.weathers.direction_step == 0
    ):
        return {
            "worst_heat_flux": loads["peak_heat_flux"],
            "second_opinion_worst_heat_flux": loads.get("second_opinion_heat_flux"),
        }
    assert assessment.heat and assessment.events.case.heat
    targets = Targets.beside(assessment.pool, assessment.events.case.surroundings.obstacles)
    return {
        "worst_heat_flux": targets.worst(assessment.heat),
        "second_opinion_worst_heat_flux": targets.worst(second.heat) if second and second.heat else None,
    }


def _pool_warnings(scenario: Scenario, run: Simulation) -> Iterator[str]:
    """On an outline that is off the origin, and on tanks that stand in the pool."""
    if not (scenario.pool and run.fire):
        return
    if corners := scenario.pool.outline:
        x, y = centroid(corners)
        if np.hypot(x, y) > 0.01 * np.sqrt(shapely.Polygon(corners).area):
            yield Message(
                f"The centroid of pool.outline, at [{x:.6g}, {y:.6g}], is the pool's centre: every x and y "
                "of the scenario and the result is from there. To keep your own origin, give it as "
                "[[fires]].",
                kind="input",
                short="x and y are from the centroid of pool.outline",
            )
    covered = np.asarray(run.case.origin.pool.covered_area).item()  # type: ignore[union-attr]
    if covered > 1e-3 * (burning := run.fire.pool_area.item()):
        yield Message(
            "Tanks stand in the bund, so {burning} of its {whole} burn.",
            kind="method",
            burning=Quantity(burning, "m2", 4),
            whole=Quantity(burning + covered, "m2", 4),
        )
