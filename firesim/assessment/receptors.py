"""What one fire does to each receptor over all its events, and the worst zone in which each lies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Index
from ..effects.exposure import SEVERITIES
from ..effects.meanings import is_particle_level
from ..effects.zones import Zone
from .weathers import Names

NO_ZONE = "none"


@dataclass(frozen=True)
class WorstCase:
    """The highest value of a quantity at p receptors, and the first event that gives it; -1 if it is 0."""

    value: Array
    event: Index


@dataclass(frozen=True)
class ReceptorResults:
    """Of one fire at p receptors, each judged at its own height and facing.

    Attributes
    ----------
    heat_flux : W/m2. None if the fire has no heat
    second_opinion_flux : the highest by the other flame model, W/m2. None if there is no second opinion
    concentration : of each species, kg/m3
    exceedance : by the name of a zone, the share of the time in which its level is met, (p,)
    second_opinion_exceedance : the same for the zones of heat, by the other flame model, or empty
    """

    heat_flux: WorstCase | None
    second_opinion_flux: Array | None
    concentration: dict[str, WorstCase]
    exceedance: dict[str, Array]
    second_opinion_exceedance: dict[str, Array]


def worst_zones(zones: Sequence[Zone], exceedance: Mapping[str, Array]) -> tuple[Names, Names]:
    """Each receptor's zone and severity: of the worst severity that it ever meets, the least far-reaching.

    A level of particles or visibility never hides a toxic or heat level that is as severe. The zone of death
    by both causes is named only where neither alone is met.
    """
    names, severities = np.full((2, len(exceedance[zones[0].name])), NO_ZONE, dtype=object)

    def precedence(zone: Zone) -> tuple[float, ...]:
        severity = -SEVERITIES.index(zone.severity)
        return (
            severity,
            not is_particle_level(zone.name),
            zone.hazard != "both",
            -zone.far,
            -zone.peak_fraction,
        )

    for zone in sorted(zones, key=precedence):
        met = exceedance[zone.name] > 0
        names[met], severities[met] = zone.name, zone.severity
    return names, severities


def worst_heat_zones(zones: Sequence[Zone], exceedance: Mapping[str, Array]) -> Names | None:
    """Each receptor's worst zone of heat alone. None if `exceedance` has none, as with no second opinion."""
    of_heat = [zone for zone in zones if zone.hazard == "heat" and zone.name in exceedance]
    return worst_zones(of_heat, exceedance)[0] if of_heat else None
