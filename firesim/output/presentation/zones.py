"""Zones as they are shown, whichever kind of study made them.

The headline is the zones that the user asked for: sets of criteria, and levels of flux, dose, soot or
visibility. If they asked for none, it is the farthest zone of each hazard and severity. Asking for one hazard
never hides serious harm from the other, nor serious harm that lies beyond all that was asked for.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...effects.exposure import SERIOUS, SEVERITIES, THREAT
from ...effects.meanings import is_air_quality

AIR_QUALITY = "air quality"
CATEGORIES = (*SEVERITIES, AIR_QUALITY)  # the result counts the last as mild
HAZARDS = ("heat", "smoke")

_DOSE_EXPONENT = 4 / 3  # a thermal dose goes as this power of the flux
_SAME_DISTANCE = 1.005  # a ratio below which two distances count as one

# What sets a zone's edge. "harm" is one of our own burn or death zones; "other" is a gas or a mixture.
Basis = Literal["flux", "dose", "criterion", "harm", "particles", "daily particles", "other"]


def category_of(key: str, severity: str) -> str:
    """A zone's severity or, for a level of air quality, which is no harm, `AIR_QUALITY`."""
    return AIR_QUALITY if is_air_quality(key) else severity


@dataclass(frozen=True)
class ZoneLabel:
    """What a zone is, whether or not it is reached.

    Attributes
    ----------
    name : as it is shown: in the report's units, or as the user typed it
    requested : whether the scenario asks for it
    criteria_set : the name of its set of criteria, if it has one
    level : for a zone of a set, its level in words
    flux : its level of heat flux, W/m2, if it has one
    """

    name: str
    basis: Basis
    requested: bool = False
    criteria_set: str = ""
    level: str = ""
    flux: float = math.nan


@dataclass(frozen=True)
class Extent:
    """How far a zone reaches by one flame model.

    Attributes
    ----------
    distance : of the far edge from the fire's centre, m. It is 0 if the level is never reached
    outline : gives the shape, in metres east and north. Shapes are costly, and most are never drawn
    model : the flame model, where a zone has two
    fire, weather : which of several fires, and which weather, carries it that far
    offsite_distance : how far it passes the site's boundary, m. NaN with no boundary
    crossing_fires : the fires whose zone passes the boundary, the farthest first
    """

    distance: float
    outline: Callable[[], BaseGeometry]
    model: str = ""
    fire: str = ""
    weather: str = ""
    offsite_distance: float = math.nan
    crossing_fires: Sequence[str] = ()

    @cached_property
    def shape(self) -> BaseGeometry:
        return self.outline()


@dataclass(frozen=True, eq=False)
class ShownZone:
    """A zone. Lengths are in m, and a value is NaN where the result does not hold it.

    Attributes
    ----------
    key : its name in the result
    hazard : "heat", "smoke" or "both"
    criterion : its level and what that means, in the report's units
    extent : by the scenario's own flame model
    second_opinion : by the other flame model, for a zone of heat
    plan_on_larger : whether neither model is validated for this fire, so that both are in the headline
    band : for a zone of smoke, how far any member of dispersion.band carries it
    stay_distance : the far edge for someone who stays until the smoke has passed
    peak_fraction, peak_distance : the peak over the level, and where it lies
    properties : its values under the result's own names, in SI units, for the exports
    """

    key: str
    label: ZoneLabel
    hazard: str
    severity: str
    criterion: str
    extent: Extent
    second_opinion: Extent | None = None
    plan_on_larger: bool = False
    band: Extent | None = None
    near_distance: float = math.nan
    width: float = math.nan
    area: float = math.nan
    offsite_area: float = math.nan
    height: float = math.nan
    stay_distance: float = math.nan
    peak_fraction: float = math.nan
    peak_distance: float = math.nan
    properties: dict[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.label.name

    @property
    def name_with_level(self) -> str:
        """As in "france: first deaths (5 kW/m²)"."""
        return f"{self.name} ({self.label.level})" if self.label.level else self.name

    @property
    def category(self) -> str:
        return category_of(self.key, self.severity)

    @property
    def rank(self) -> int:
        """0 for life-threatening, up to 3 for air quality."""
        return CATEGORIES.index(self.category)

    @property
    def far_distance(self) -> float:
        return self.extent.distance

    @property
    def shape(self) -> BaseGeometry:
        return self.extent.shape

    @property
    def extents(self) -> list[Extent]:
        """Those to plan on: the scenario's own model, and the second where neither is validated."""
        if self.plan_on_larger and self.second_opinion:
            return [self.extent, self.second_opinion]
        return [self.extent]

    @property
    def planning_distance(self) -> float:
        return max(extent.distance for extent in self.extents)

    @property
    def is_dose(self) -> bool:
        is_dose_criterion = self.label.basis == "criterion" and math.isnan(self.label.flux)
        return self.label.basis in ("dose", "harm") or is_dose_criterion

    @property
    def peak_share(self) -> float:
        """The peak over the level in flux or concentration, so that a dose compares with the others."""
        return float(self.peak_fraction ** (1 / _DOSE_EXPONENT)) if self.is_dose else self.peak_fraction

    def is_level_of(self, species: str) -> bool:
        """Whether its edge is a concentration of this species. The result names such a zone after it."""
        return self.hazard == "smoke" and self.key.startswith(f"{species} ")

    def pieces(
        self, pool_radius: float, centre: tuple[float, float] = (0.0, 0.0)
    ) -> list[tuple[float, float]]:
        """The near and far edge of each of its separate pieces, outwards from the centre of one fire."""
        spans: list[list[float]] = []
        parts = shapely.get_parts(self.shape)
        nearest = shapely.distance(parts, shapely.Point(centre))
        for near, part in sorted(zip(nearest, parts, strict=True), key=lambda pair: pair[0]):
            far = float(np.hypot(*(shapely.get_coordinates(part) - centre).T).max())
            if spans and near < max(1.02 * spans[-1][1], pool_radius):
                spans[-1][1] = max(spans[-1][1], far)
            else:
                spans.append([float(near), far])
        spans = spans or [[0.0, 0.0]]
        if not math.isnan(self.near_distance):  # the stored edges are exact, and the outline's are not
            spans[0][0] = self.near_distance
        spans[-1][1] = self.far_distance
        return [(near, far) for near, far in spans]


@dataclass(frozen=True, eq=False)
class ZoneSet:
    """The zones of one weather, or of many together.

    Attributes
    ----------
    kind : "single" for one weather, "classes" or "hours" for one fire in many, and "site"
    weather : which weather, in a few words for a map
    zones : reached or not, from the most severe down
    wind_from : the one direction of the wind, degrees, or None
    wind_speed : the one speed, m/s, or None
    """

    kind: Literal["single", "classes", "hours", "site"]
    weather: str
    zones: list[ShownZone]
    wind_from: float | None = None
    wind_speed: float | None = None

    @property
    def reached(self) -> list[ShownZone]:
        """By a model that is to be planned on."""
        return [zone for zone in self.zones if zone.planning_distance > 0]

    @property
    def requested(self) -> list[ShownZone]:
        """Those that the user asked for, reached or not, set by set and from the most severe down."""
        zones = [zone for zone in self.zones if zone.label.requested]
        sets = list(dict.fromkeys(zone.label.criteria_set for zone in zones))
        return sorted(
            zones, key=lambda z: (z.hazard, sets.index(z.label.criteria_set), z.rank, z.planning_distance)
        )

    def farthest(self, category: str, hazard: str | None = None) -> ShownZone | None:
        """The zone of that category that reaches farthest: of one hazard, or of heat and smoke apart."""
        hazards = (hazard,) if hazard else HAZARDS
        alike = (zone for zone in self.reached if zone.category == category and zone.hazard in hazards)
        return max(alike, key=lambda zone: (zone.planning_distance, zone.label.requested), default=None)

    @property
    def leading(self) -> list[ShownZone]:
        """The farthest-reaching zone of each category and hazard."""
        zones = (self.farthest(category, hazard) for category in CATEGORIES for hazard in HAZARDS)
        return [zone for zone in zones if zone]

    @property
    def unrequested_harm(self) -> list[ShownZone]:
        """Serious or life-threatening zones that reach past all that was asked for of their hazard."""
        asked = {
            hazard: max(
                (
                    z.planning_distance
                    for z in self.requested
                    if z.hazard == hazard and z.category != AIR_QUALITY
                ),
                default=0,
            )
            for hazard in HAZARDS
        }
        return [
            zone
            for zone in self.leading
            if zone.category in (THREAT, SERIOUS)
            and zone.planning_distance > _SAME_DISTANCE * asked[zone.hazard]
            and not (zone.category == SERIOUS and zone.hazard == "heat" and asked["heat"])
        ]

    @cached_property
    def headline(self) -> list[ShownZone]:
        """The zones that open the answer and are drawn on the first map."""
        if self.requested:
            reached = [zone for zone in self.requested if zone.planning_distance]
            covered = {zone.hazard for zone in reached if zone.category != AIR_QUALITY}
            return [*reached, *(zone for zone in self.unrequested_harm if zone.hazard not in covered)]
        return [zone for zone in self.leading if zone.category != AIR_QUALITY] or self.leading

    @property
    def tabulated(self) -> list[ShownZone]:
        """Those that are reached. Heat and smoke together count only where they reach past each alone."""
        alone = [z for z in self.reached if z.key.startswith("1 % death") and z.hazard != "both"]
        far = max((zone.far_distance for zone in alone), default=0.0)
        area = max((zone.area for zone in alone), default=0.0)
        zones = [
            zone
            for zone in self.reached
            if zone.hazard != "both" or zone.far_distance > _SAME_DISTANCE * far or zone.area > 1.01 * area
        ]
        return sorted(zones, key=lambda zone: (zone.rank, -zone.planning_distance))


@dataclass(frozen=True)
class FlameModels:
    """The flame models of a result.

    Attributes
    ----------
    first, second : the scenario's model, and that of the second opinion, which is "" if there is none
    unvalidated : whether a fire is sooty and over 6 m wide, where no trial has tested either model
    """

    first: str = ""
    second: str = ""
    unvalidated: bool = False

    @property
    def plan_on_larger(self) -> bool:
        return self.unvalidated and bool(self.second)
