"""A site, from its scenario to its result."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import shapely
import xarray as xr
from shapely.geometry.base import BaseGeometry

from ...base.arrays import Array
from ...base.errors import ScenarioError
from ...effects.escalation import EscalationSequences
from ...effects.outlines import as_wkt
from ...effects.risk import fn_curve
from ...result.attributes import site_attributes
from ...result.envelope import envelope_values
from ...result.ground import ground_groups
from ...result.receptors import place_values, worst_values
from ...result.schema import dataset, mapped
from ...result.stages import Values
from ...result.variables.run import GROUND, RECEPTORS
from ...result.variables.site import PLACES, SITE
from ...result.zones import NamedFire, fire_values, leading_zones
from ...scenario import Scenario
from ...scenario.obstacles import obstacle_names
from ...scenario.outline import footprint_of
from ...scenario.table import summary, written
from ..resume import Checkpoints, Sharing, can_resume, run_pieces
from ..workers import check_options
from .cautions import escalation_warnings, site_warnings
from .escalation import Escalation
from .fire import STORED_KINDS, FireFindings, assess_fire
from .risk import SiteRisk, contours, grid_warnings, risk_axes
from .setting import SitePlan, plan_site

_DECLARED = SITE | {"/receptors": RECEPTORS | PLACES, "/ground": GROUND, "/inner_ground": GROUND}
_SECOND = "second_opinion_"


def assess_site(scenario: Scenario, sharing: Sharing) -> xr.DataTree:
    """Every fire in every weather, the escalation between them and, if they have frequencies, the risk."""
    assert scenario.layout
    check_options(sharing.workers, sharing.scheduler)
    site = plan_site(scenario)
    findings, weathers = _findings(scenario, site, sharing), site.setting.weathers
    warnings = site_warnings(scenario, site, findings)
    groups = {"/fires": _fire_values(scenario, site, findings)}
    x, y = [fire.x for fire in site.fires], [fire.y for fire in site.fires]
    groups["/envelope"] = envelope_values([fire.envelope for fire in findings], x, y)
    names, zones = [fire.name for fire in site.fires], leading_zones([fire.summary for fire in findings])
    if scenario.points:
        results = [fire.receptors for fire in findings if fire.receptors]
        groups["/receptors"] = place_values(scenario.points) | worst_values(results, weathers, zones, names)

    # By the prefix of their variables. A fire that has no second opinion counts with its first.
    opinions = {"": [fire.first for fire in findings]}
    if any(fire.second for fire in findings):
        opinions[_SECOND] = [fire.second or fire.first for fire in findings]
    alone = [
        EscalationSequences.without_escalation(len(names), weathers.probability[weathers.events_of(weather)])
        for weather in range(len(weathers.names))
    ]
    sequences = dict.fromkeys(opinions, alone)
    frequency = None if scenario.layout.frequencies is None else np.array(scenario.layout.frequencies)
    if site.tanks and scenario.radiation.enabled:
        duration = np.array([fire.summary.facts["duration"] for fire in findings])
        escalations = {
            prefix: Escalation(site, [fire.tanks for fire in consequences], duration)
            for prefix, consequences in opinions.items()
        }
        values = {
            prefix + name: value
            for prefix, each in escalations.items()
            for name, value in each.values().items()
        }
        warnings += escalation_warnings(site, findings, values)
        groups["/escalation"] = _tank_values(site, frequency, values["chain_probability"]) | values
        if scenario.risk.escalation:
            sequences = {prefix: escalation.sequences for prefix, escalation in escalations.items()}
    if frequency is not None:
        risks = {
            prefix: SiteRisk(site, opinions[prefix], frequency, sequences[prefix]) for prefix in opinions
        }
        groups["/risk"] = (
            {"fire": names}
            | _risk_on_grid(scenario, risks, warnings)
            | _risk_to_people(scenario, site, risks)
        )

    groups |= ground_groups(site.setting.surroundings.ground, zones, scenario.points)
    datasets = {
        path: dataset(_DECLARED[path], values, f"firesim {path[1:]}") for path, values in groups.items()
    }
    if scenario.site and "/risk" in datasets:
        datasets["/risk"] = mapped(datasets["/risk"], scenario.site.latitude, scenario.site.longitude)
    datasets["/"] = xr.Dataset(attrs=site_attributes(scenario, warnings))
    return xr.DataTree.from_dict(datasets)


def _findings(scenario: Scenario, site: SitePlan, sharing: Sharing) -> list[FireFindings]:
    """Of every fire. If any is impossible, the error names them all and nothing is summed."""
    checkpoints = None
    if sharing.resume and can_resume(scenario):
        checkpoints = Checkpoints(sharing.resume, [site.setting, site.fires], STORED_KINDS)
    work, sizes = partial(assess_fire, site.setting), [1] * len(site.fires)
    results = dict(
        run_pieces(work, site.fires, sizes, sharing, checkpoints, lambda result: not isinstance(result, str))
    )
    findings, problems = [], []
    for number, fire in enumerate(site.fires):
        if isinstance(result := results[number], str):
            problems += [f"Fire {written(fire.name)}: {line}" for line in result.splitlines()]
        else:
            findings.append(result)
    if problems:
        raise ScenarioError(summary(problems))
    return findings


def _boundary(scenario: Scenario) -> BaseGeometry | None:
    return scenario.site.boundary if scenario.site else None


def _fire_values(scenario: Scenario, site: SitePlan, findings: Sequence[FireFindings]) -> Values:
    assert scenario.layout
    placed, heat = scenario.layout.fires, site.fires[0].case.heat
    values = fire_values(
        [NamedFire(fire.name, fire.x, fire.y) for fire in site.fires],
        [fire.summary for fire in findings],
        site.setting.weathers.classes,
        heat.levels[0] if heat else None,
        _boundary(scenario),
    )
    values |= {
        "fuel": [fire.scenario.fuel.fuel.name for fire in placed if fire.scenario.fuel],
        "tank_height": [fire.tank.height if fire.tank else 0.0 for fire in placed],
        "covered_area": [fire.covered_area for fire in placed],
        "frequency": scenario.layout.frequencies,
    }
    if sources := {name: text for fire in findings for name, text in fire.summary.limit_sources.items()}:
        values |= {"species": list(sources), "limit_source": list(sources.values())}
    if scenario.obstacles:
        plans = as_wkt([footprint_of(obstacle.shape) for obstacle in scenario.obstacles])
        values |= {"obstacle": obstacle_names(scenario.obstacles), "obstacle_plan": plans}
    if scenario.points and heat:
        worst = [fire.receptors.heat_flux for fire in findings if fire.receptors]
        fluxes = [case.value if case else np.zeros(len(scenario.points)) for case in worst]
        values |= {"receptor": scenario.points.name, "receptor_heat_flux": np.array(fluxes)}
    return values


def _tank_values(site: SitePlan, frequency: Array | None, chain_probability: Array) -> Values:
    volume, water_spray, fireproofing = site.tank_properties.T
    return {
        "fire": [fire.name for fire in site.fires],
        "target": [tank.name for tank in site.tanks],
        "volume": volume,
        "water_spray": water_spray,
        "fireproofing": fireproofing,
        "escalated_frequency": None if frequency is None else frequency @ chain_probability,
    }


def _risk_on_grid(scenario: Scenario, risks: dict[str, SiteRisk], warnings: list[str]) -> Values:
    levels, boundary = scenario.risk.levels_per_year, _boundary(scenario)
    axes = risk_axes(list(risks.values()), scenario.risk.grid.spec, levels[0])
    values: Values = {"x": axes.x, "y": axes.y}
    for prefix, site_risk in risks.items():
        values[prefix + "individual_risk"] = field = site_risk.on_grid(axes)
        if boundary:
            values[prefix + "offsite_risk"] = site_risk.highest_outside(boundary, axes, field)
        if min(axes.shape) > 1:
            outlines = contours(axes, field, levels)
            values |= {"level": levels, prefix + "outline": as_wkt(outlines)}
            if not prefix:
                values["area"] = shapely.area(outlines)
                values["offsite_area"] = (
                    shapely.area(shapely.difference(outlines, boundary)) if boundary else None
                )
        if not prefix:
            warnings += grid_warnings(site_risk, axes, field, levels)
    return values


def _risk_to_people(scenario: Scenario, site: SitePlan, risks: dict[str, SiteRisk]) -> Values:
    if not (points := site.setting.people):
        return {}
    at_people = {prefix: site_risk.at_people() for prefix, site_risk in risks.items()}
    values: Values = {}
    if scenario.points:
        values["receptor"] = scenario.points.name
        values |= {prefix + "receptor_risk": each.by_fire for prefix, each in at_people.items()}
    if not (people := np.nansum(points.people)):
        return values
    deaths = np.arange(1, max(each.most_deaths for each in at_people.values()) + 1, dtype=np.int32)
    values |= {"people": people, "deaths": deaths, "fire_expected_deaths": at_people[""].expected_deaths}
    for prefix, each in at_people.items():
        values[prefix + "fn_frequency"] = fn_curve(each.frequency, each.deaths, len(deaths))
        values[prefix + "expected_deaths"] = each.expected_deaths.sum()
    if line := scenario.risk.criteria:
        ratio = deaths / line.deaths
        applies = ratio == 1 if line.slope is None else ratio >= 1
        values["fn_criterion"] = np.where(
            applies, line.frequency_per_year * ratio ** (line.slope or 0.0), np.nan
        )
    return values
