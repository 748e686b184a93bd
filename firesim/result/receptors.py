"""The values of /receptors: where each one is, and the worst that it meets in any fire and weather."""

from collections.abc import Mapping, Sequence

import numpy as np

from ..assessment.receptors import ReceptorResults, WorstCase, worst_heat_zones, worst_zones
from ..assessment.weathers import Weathers
from ..base.arrays import Array
from ..effects.receptors import OCCUPANCY, Receptors
from ..effects.zones import Zone
from .stages import Values


def place_values(receptors: Receptors) -> Values:
    """The receptors as they were given."""
    nx, ny, nz = np.nan_to_num(receptors.normal).T
    values: Values = {"receptor": receptors.name, "x": receptors.x, "y": receptors.y, "z": receptors.z}
    for name in OCCUPANCY:
        column = getattr(receptors, name)
        values[name] = None if np.isnan(column).all() else column
    if not np.isnan(receptors.ground_elevation).all():
        values["ground_elevation"] = receptors.ground_elevation
    return values | {"facing": receptors.facing, "nx": nx, "ny": ny, "nz": nz}


def worst_values(
    results: Sequence[ReceptorResults],
    weathers: Weathers,
    zones: Sequence[Zone],
    fires: Sequence[str] | None = None,
) -> Values:
    """The worst heat and smoke over all the events of some fires, and how often each zone's level is met.

    Parameters
    ----------
    results : of each fire
    weathers : that they share
    zones : every zone that any of them has
    fires : their names, if they are a site's
    """
    values: Values = {}
    if any(result.heat_flux for result in results):
        worst = _worst_of([result.heat_flux for result in results], weathers, fires)
        values |= {f"worst_heat_{name}": column for name, column in worst.items()}
        values["worst_heat_flux"] = values.pop("worst_heat_value")
    if any(result.second_opinion_flux is not None for result in results):
        # A fire that has no second opinion counts with its first.
        by_fire = [
            result.heat_flux.value if result.second_opinion_flux is None else result.second_opinion_flux
            for result in results
            if result.heat_flux
        ]
        values["second_opinion_worst_heat_flux"] = np.max(by_fire, axis=0)
    if species := list(dict.fromkeys(name for result in results for name in result.concentration)):
        rows = [
            _worst_of([result.concentration.get(name) for result in results], weathers, fires)
            for name in species
        ]
        values |= {f"worst_smoke_{name}": np.array([row[name] for row in rows]) for name in rows[0]}
        values |= {"species": species, "worst_concentration": values.pop("worst_smoke_value")}
    if zones:
        exceedance = _greatest_shares([result.exceedance for result in results], zones)
        values |= {"zone": list(exceedance), "exceedance": np.array(list(exceedance.values()))}
        values["worst_zone_any_weather"], values["worst_severity_any_weather"] = worst_zones(
            zones, exceedance
        )
    if zones and any(result.second_opinion_exceedance for result in results):
        shares = [result.second_opinion_exceedance or result.exceedance for result in results]
        by_second = _greatest_shares(shares, [zone for zone in zones if zone.hazard == "heat"])
        unknown = np.full_like(next(iter(by_second.values())), np.nan)
        values["second_opinion_exceedance"] = np.array([by_second.get(zone.name, unknown) for zone in zones])
        values["second_opinion_worst_zone_any_weather"] = worst_heat_zones(zones, by_second)
    return values


def _greatest_shares(by_fire: Sequence[Mapping[str, Array]], zones: Sequence[Zone]) -> dict[str, Array]:
    """For each zone, the greatest share of the time in which any one fire meets its level."""
    return {
        zone.name: np.max([shares[zone.name] for shares in by_fire if zone.name in shares], axis=0)
        for zone in zones
    }


def _worst_of(
    cases: Sequence[WorstCase | None], weathers: Weathers, fires: Sequence[str] | None
) -> dict[str, np.typing.NDArray[np.generic]]:
    """The worst of the fires at each receptor, and what causes it. Nothing is named where the worst is 0."""
    numbers = [number for number, case in enumerate(cases) if case]
    values, events = (
        np.array([case.value for case in cases if case]),
        np.array([case.event for case in cases if case]),
    )
    worst = values.argmax(axis=0)
    event = events[worst, np.arange(len(worst))]
    caused = event >= 0
    calm = np.asarray(weathers.conditions.wind_speed)[event] == 0
    columns = {
        "value": values.max(axis=0),
        "weather": np.where(caused, weathers.names[weathers.weather[event]], ""),
        "wind_from": np.where(caused & ~calm, weathers.wind_from[event], np.nan),
    }
    if fires is None and len(weathers) == 1:  # a single run has only the one direction
        columns["wind_from"] = weathers.wind_from[np.zeros_like(event)]
    if fires is not None:
        columns["fire"] = np.where(caused, np.array(fires, dtype=object)[numbers][worst], "")
    return columns
