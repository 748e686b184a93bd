"""What a map shows. The figures, map.html, the app, the GeoJSON and the KML all draw these."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..colours import HEAT_FILLS, HEAT_RAMP, SMOKE_EDGES, SMOKE_FILLS, darker, on_ramp
from ..numbers import capitalised, duration, frequency, percent, sentences
from ..reading.climate import climate_levels
from ..reading.incident import IncidentResult
from ..reading.run import RunResult
from ..reading.site import SiteResult
from ..reading.stored import StoredResult
from ..units import Units
from .zone_labels import ZoneLabels
from .zone_reading import climate_zone
from .zones import AIR_QUALITY, Extent, FlameModels, ShownZone, ZoneSet

_RAMP_SPANS = {"life-threatening": (0.76, 1.0), "serious": (0.33, 0.6), "mild": (0.0, 0.22)}
_RISK_MEANING = "The frequency of death, for an unprotected person who is always outdoors there."


@dataclass(frozen=True, eq=False)
class ShownLayer:
    """An area on a map: a zone, a contour of risk, or where a level is met in some share of the hours.

    Attributes
    ----------
    kind : as the GeoJSON gives it: "zone", "envelope", "probability", "risk", "band" or "second-opinion"
    key : its name in the result, in SI units
    name, legend, description : its name as it is shown, its entry in a legend, and a sentence or two
    shape : in metres east and north
    fill, edge : its colours. A second opinion and a band have no fill
    rank : the lower is drawn over the higher
    distance : of its far edge from the fire, m
    shown : whether it is drawn when a map is first opened
    properties : its values in SI units
    """

    kind: str
    key: str
    name: str
    legend: str
    description: str
    shape: BaseGeometry
    fill: str | None
    edge: str
    rank: int
    distance: float = math.nan
    shown: bool = False
    hazard: str = "heat"
    category: str = ""
    properties: dict[str, Any] = field(default_factory=dict)

    @property
    def is_second_opinion(self) -> bool:
        return self.kind in ("second-opinion", "second-opinion-risk")


@dataclass(frozen=True, eq=False)
class MapView:
    """Layers that belong on one map.

    Attributes
    ----------
    weather, wind_from, wind_speed : as for a `ZoneSet`
    note : what a reader needs to know of the layers
    """

    name: str
    weather: str
    layers: list[ShownLayer]
    wind_from: float | None = None
    wind_speed: float | None = None
    note: str = ""

    @property
    def shown(self) -> list[ShownLayer]:
        return [layer for layer in self.layers if layer.shown]


@dataclass(frozen=True, eq=False)
class PlanFeature:
    """Something that stands on the plan.

    Attributes
    ----------
    kind : "pool" is a single fire or source; "tank" and "bund" are a site's fires
    index : its place in the scenario's list of fires or of obstacles
    description : a few lines, in the report's units
    properties : its values in SI units
    """

    kind: Literal["boundary", "pool", "tank", "bund", "obstacle"]
    name: str
    shape: BaseGeometry
    index: int = 0
    description: Sequence[str] = ()
    properties: dict[str, Any] = field(default_factory=dict)

    @property
    def burns(self) -> bool:
        return self.kind in ("pool", "tank", "bund")


def zone_view(name: str, zone_set: ZoneSet, shown: Sequence[ShownZone], units: Units, kind: str) -> MapView:
    """Every zone of a set that is reached, with those in `shown` drawn at first."""
    fills = _heat_fills(shown)
    layers: list[ShownLayer] = []
    for zone in zone_set.reached:
        layers += _zone_layers(zone, kind, zone in shown, fills.get(zone.key), units)
    layers += _band_layers(zone_set, shown, units)
    layers = [layer for layer in layers if not layer.shape.is_empty]
    note = "" if zone_set.kind == "single" else "Each zone is the envelope over every weather and wind."
    if zone_set.kind == "site":
        note = (
            "Each zone is the envelope over every fire, weather and wind. Distances are from a fire's centre."
        )
    return MapView(name, zone_set.weather, layers, zone_set.wind_from, zone_set.wind_speed, note)


def _band_layers(zone_set: ZoneSet, shown: Sequence[ShownZone], units: Units) -> Iterator[ShownLayer]:
    """Where any member of dispersion.band meets each level of smoke.

    Beside those of the zones that are shown, the widest band of a severity that has no zone is drawn at
    first.
    """
    banded = [(zone, zone.band) for zone in zone_set.zones if zone.band and zone.band.distance]
    widest = {zone.category: zone for zone, band in sorted(banded, key=lambda pair: pair[1].distance)}
    for zone, band in banded:
        is_only_in_band = widest[zone.category] is zone and not zone_set.farthest(zone.category, "smoke")
        distance = units.distance(band.distance)
        yield ShownLayer(
            "band",
            f"{zone.key}, band",
            f"{zone.name}, band",
            f"Band of {zone.name}, {distance if math.isinf(band.distance) else f'to {distance}'}",
            "Where any member of the band meets this level.",
            band.shape,
            None,
            SMOKE_EDGES[zone.category],
            zone.rank,
            band.distance,
            zone in shown or (is_only_in_band and (zone.category != AIR_QUALITY or zone.label.requested)),
            "smoke",
            zone.category,
            {"hazard": "smoke", "severity": zone.severity, "far_distance": band.distance},
        )


def _heat_fills(zones: Sequence[ShownZone]) -> dict[str, str]:
    """Shades that darken inwards, for zones of heat that have one severity and so would look alike."""
    fills: dict[str, str] = {}
    for category, (palest, darkest) in _RAMP_SPANS.items():
        alike = [zone for zone in zones if zone.hazard != "smoke" and zone.category == category]
        if len(alike) > 1:
            alike.sort(key=lambda zone: -zone.planning_distance)
            positions = np.linspace(palest, darkest, len(alike))
            fills |= {zone.key: on_ramp(HEAT_RAMP, at) for zone, at in zip(alike, positions, strict=True)}
    return fills


def _zone_layers(
    zone: ShownZone, kind: str, shown: bool, shade: str | None, units: Units
) -> Iterator[ShownLayer]:
    if zone.hazard == "smoke":
        fill, edge = SMOKE_FILLS[zone.category], SMOKE_EDGES[zone.category]
    else:
        fill = shade or HEAT_FILLS[zone.category]
        edge = darker(fill)
    cause = "Heat and smoke" if zone.hazard == "both" else zone.hazard.capitalize()
    subject = zone.name_with_level if zone.label.requested else f"{cause}, {zone.category}: {zone.name}"
    meaning = capitalised(f"{zone.category}: {zone.criterion}." if zone.criterion else f"{zone.category}.")

    def far_edge(extent: Extent) -> str:
        distance = units.distance(extent.distance)
        words = distance if math.isinf(extent.distance) else f"to {distance}"
        return f"{words} by {extent.model}" if len(zone.extents) > 1 else words

    def layer(extent: Extent) -> ShownLayer:
        return ShownLayer(
            kind,
            zone.key,
            zone.name,
            f"{subject}, {far_edge(extent)}",
            sentences(meaning, f"It reaches {far_edge(extent)}."),
            extent.shape,
            fill,
            edge,
            zone.rank,
            extent.distance,
            shown,
            zone.hazard,
            zone.category,
            zone.properties | ({"probability": 0.0} if kind == "envelope" else {}),
        )

    if zone.far_distance:
        yield layer(zone.extent)
    for extent in zone.extents[1:]:
        if extent.distance:
            # The first model's other values do not hold for this shape.
            properties = dict.fromkeys(zone.properties) | {
                name: zone.properties.get(name) for name in ("hazard", "severity", "criterion", "height")
            }
            yield replace(
                layer(extent),
                kind="second-opinion",
                key=f"{zone.key}, by {extent.model}",
                name=f"{zone.name}, by {extent.model}",
                fill=None,
                edge=darker(fill, 0.7),
                properties=properties | {"far_distance": extent.distance, "model": extent.model},
            )


def probability_layers(run: RunResult, labels: ZoneLabels) -> Iterator[ShownLayer]:
    """Where each level is met in at least each of some shares of a weather file's hours."""
    for level in climate_levels(run):
        if not level.far_distance:
            continue
        zone = climate_zone(level, labels)
        fill = (SMOKE_FILLS if zone.hazard == "smoke" else HEAT_FILLS)[zone.category]
        for share in level.mapped_shares:
            if (shape := level.where(share)).is_empty:
                continue
            name = f"{zone.name}, {percent(share)} of hours"
            words = (
                f"{zone.category.capitalize()}. Met in at least {percent(share)} of the hours, given the "
                "fire."
            )
            properties = {"hazard": zone.hazard, "severity": zone.severity, "probability": share}
            yield ShownLayer(
                "probability",
                zone.key,
                name,
                name,
                words,
                shape,
                fill,
                darker(fill),
                zone.rank,
                hazard=zone.hazard,
                category=zone.category,
                properties=properties,
            )


def risk_view(site: SiteResult, zone_set: ZoneSet, models: FlameModels) -> MapView | None:
    """The contours of individual risk, by both flame models where the result has both."""
    if site.risk is None or "outline" not in site.risk:
        return None
    levels = site.risk["level"].to_numpy().tolist()
    has_second = "second_opinion_outline" in site.risk
    layers = []
    for index, level in enumerate(levels):
        fill = on_ramp(HEAT_RAMP, 0.1 + 0.9 * sorted(levels).index(level) / max(len(levels) - 1, 1))
        name = f"{frequency(level)} a year"
        first = ShownLayer(
            "risk",
            name,
            name,
            f"{name} by {models.first}" if has_second else name,
            _RISK_MEANING,
            shapely.from_wkt(site.risk["outline"].values[index]),
            fill,
            darker(fill),
            rank=-sorted(levels).index(level),
            shown=True,
            properties={"individual_risk": level},
        )
        layers.append(first)
        if has_second:
            name = f"{name}, by {models.second}"
            layers.append(
                replace(
                    first,
                    kind="second-opinion-risk",
                    key=name,
                    name=name,
                    legend=f"{first.name} by {models.second}",
                    shape=shapely.from_wkt(
                        site.risk["second_opinion_outline"].values[index] or "POLYGON EMPTY"
                    ),
                    fill=None,
                    edge=darker(fill, 0.7),
                    properties={"individual_risk": level, "model": models.second},
                )
            )
    layers = [layer for layer in layers if not layer.shape.is_empty]
    return MapView("Risk contours", zone_set.weather, layers, zone_set.wind_from, note=_RISK_MEANING)


def structures(stored: StoredResult) -> list[PlanFeature]:
    """The boundary, the fires and the obstacles, in the order in which to draw them."""
    fence = stored.place.get("boundary")
    boundary = [PlanFeature("boundary", "Boundary", shapely.from_wkt(fence))] if fence else []
    if isinstance(stored, SiteResult):
        return [*boundary, *_site_structures(stored)]
    assert isinstance(stored, RunResult)
    return [*boundary, *_run_structures(stored)]


def obstacle_flux_name(run: RunResult) -> str | None:
    """The variable of /obstacles that holds the peak flux in the weather that is shown, if one does."""
    name = "worst_heat_flux" if run.has_many_weathers else "peak_heat_flux"
    return name if run.obstacles is not None and name in run.obstacles else None


def _run_structures(run: RunResult) -> Iterator[PlanFeature]:
    burning = run.names if isinstance(run, IncidentResult) else []
    if isinstance(run, IncidentResult):
        yield from _incident_fires(run)
    if (obstacles := run.obstacles) is not None:
        flux = obstacle_flux_name(run)
        # An incident's tanks that burn are among its obstacles too.
        others = [
            (row, name)
            for row, name in enumerate(obstacles["obstacle"].values.tolist())
            if name not in burning
        ]
        for index, (row, name) in enumerate(others):
            lines = [f"Heat flux: up to {run.units.flux(obstacles[flux].values[row])}"] if flux else []
            yield PlanFeature(
                "obstacle", name, shapely.from_wkt(obstacles["outline"].values[row]), index, lines
            )
    if not burning:
        name = "Pool" if run.is_fire else "Source"
        yield PlanFeature("pool", name, run.pool, description=[f"The {name.lower()}"])


def _incident_fires(incident: IncidentResult) -> Iterator[PlanFeature]:
    for index in np.argsort(incident.is_tank, kind="stable").tolist():
        fire = incident.groups["fires"].isel(fire=index)
        end = f" to {duration(fire['end'])}" if np.isfinite(fire["end"]) else ""
        power = incident.units.power(float(fire["peak_heat_release_rate"]))
        lines = [f"{fire['fuel'].item()}, up to {power}", f"Burns from {duration(fire['start'])}{end}"]
        plan = shapely.from_wkt(fire["plan"].item())
        yield PlanFeature(
            "tank" if incident.is_tank[index] else "bund", incident.names[index], plan, index, lines
        )


def _site_structures(site: SiteResult) -> Iterator[PlanFeature]:
    """Bunds come first, so that the tanks in them are drawn on top."""
    fires, units = site.fires, site.units
    plans, fuels = shapely.from_wkt(fires["plan"].to_numpy()), fires["fuel"].to_numpy().tolist()
    names = ("tank_height", "pool_area", "covered_area", "frequency", "heat_release_rate")
    greatest = {
        n: fires[n].to_numpy().reshape(len(plans), -1).max(axis=1).tolist() for n in names if n in fires
    }
    powers, threats = greatest.pop("heat_release_rate"), _threats(site)
    for index in np.argsort(site.is_tank, kind="stable").tolist():
        name = site.names[index]
        threat = threats.get(name, {})
        lines = [f"{fuels[index]}, up to {units.power(powers[index])}", *_threat_lines(threat, units)]
        properties = (
            {"fuel": fuels[index]} | {key: column[index] for key, column in greatest.items()} | threat
        )
        yield PlanFeature(
            "tank" if site.is_tank[index] else "bund", name, plans[index], index, lines, properties
        )
    if "obstacle" in fires:
        for index, name in enumerate(fires["obstacle"].values.tolist()):
            shape, threat = shapely.from_wkt(fires["obstacle_plan"].values[index]), threats.get(name, {})
            yield PlanFeature("obstacle", name, shape, index, _threat_lines(threat, units), threat)


def _threats(site: SiteResult) -> dict[str, dict[str, Any]]:
    """What the other fires do to each tank."""
    if (group := site.escalation) is None:
        return {}
    fluxes, times = group["heat_flux"].values.max(axis=0), group["time_to_failure"].values.min(axis=0)
    frequencies = np.asarray(group.get("escalated_frequency", np.full(len(fluxes), np.nan)))
    fires, chained = group["fire"].values, group["chain_probability"].values
    return {
        name: {
            "heat_flux": float(fluxes[index]),
            "time_to_failure": float(times[index]),
            "escalated_frequency": float(frequencies[index]),
            "set_alight_by": ", ".join(fires[chained[:, index] > 0]),
        }
        for index, name in enumerate(group["target"].values.tolist())
    }


def _threat_lines(threat: dict[str, Any], units: Units) -> list[str]:
    if not threat:
        return []
    lines = [f"Heat flux from other fires: up to {units.flux(threat['heat_flux'])}"]
    if math.isfinite(threat["time_to_failure"]):
        lines.append(f"May fail after {duration(threat['time_to_failure'])}")
    return lines
