"""Read a result's zones into `ShownZone`s, so that nothing else needs to know where a zone came from.

A result keeps its zones in /effects for one weather and in /fires for many. One stored by an earlier release
may have those of a weather file in /climate alone.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
import xarray as xr
from shapely.geometry.base import BaseGeometry

from ..reading.climate import ClimateLevel, climate_levels
from ..reading.run import RunResult
from ..reading.stored import StoredResult, along
from .zone_labels import ZoneLabels
from .zones import Extent, FlameModels, ShownZone, ZoneLabel


def single_weather_zones(run: RunResult, labels: ZoneLabels, models: FlameModels) -> list[ShownZone]:
    """The zones of /effects."""
    if "zone" not in run.effects:
        return []
    level_distances = along(run.radiation, "second_opinion_distance", "level")
    zones = []
    for row, criterion in zip(_rows(run.effects), run.texts(run.effects, "criterion"), strict=True):
        label = labels[row["zone"]]
        # An earlier release gave a second opinion on the levels of flux alone.
        second = row.get("second_opinion_far_distance", level_distances.get(label.flux, math.nan))
        second_opinion = None
        if not math.isnan(second):
            outline = _outline(row.get("second_opinion_outline", ""), [(*run.centre_point, second)])
            second_opinion = Extent(second, outline, models.second)
        band = None
        if not math.isnan(band_distance := row.get("band_far_distance", math.nan)):
            band = Extent(band_distance, _outline(row["band_outline"]))
        measures = (
            "near_distance",
            "width",
            "area",
            "height",
            "stay_distance",
            "peak_fraction",
            "peak_distance",
        )
        zones.append(
            ShownZone(
                row["zone"],
                label,
                row["hazard"],
                row["severity"],
                criterion,
                Extent(row["far_distance"], _outline(row["outline"]), models.first),
                second_opinion,
                models.plan_on_larger,
                band,
                properties={name: value for name, value in row.items() if _is_exported(name)},
                **{name: row.get(name, math.nan) for name in measures},
            )
        )
    if fence := run.place.get("boundary"):
        return [_against_boundary(zone, shapely.from_wkt(fence)) for zone in zones]
    return zones


def _against_boundary(zone: ShownZone, boundary: BaseGeometry) -> ShownZone:
    """A zone of one weather, with how far its outline passes the site's boundary."""

    def measured(extent: Extent) -> Extent:
        corners = shapely.points(shapely.get_coordinates(extent.shape))
        beyond = float(np.max(shapely.distance(corners, boundary), initial=0.0))
        beyond = math.inf if math.isinf(extent.distance) else beyond
        return replace(extent, offsite_distance=beyond, crossing_fires=["the fire"] if beyond else [])

    second_opinion = zone.second_opinion and measured(zone.second_opinion)
    outside = zone.shape.difference(boundary).area
    return replace(zone, extent=measured(zone.extent), second_opinion=second_opinion, offsite_area=outside)


def many_weather_zones(stored: StoredResult, labels: ZoneLabels, models: FlameModels) -> list[ShownZone]:
    """The zones of /fires: each is the envelope over every fire, weather and direction of the wind."""
    fires = stored.fires
    if fires is None or "zone" not in fires:
        return []
    zones = []
    for index, criterion in enumerate(stored.texts(fires, "criterion")):
        values = fires.isel(zone=index)
        key, hazard, severity = (values[name].item() for name in ("zone", "hazard", "severity"))
        extent = _envelope(values, "", models.first)
        assert extent
        second_opinion = _envelope(values, "second_opinion_", models.second)
        area, offsite_area = float(values["area"]), float(values.get("offsite_area", math.nan))
        stay_distance = _greatest(values, "stay_distance")
        properties = {
            "hazard": hazard,
            "severity": severity,
            "criterion": values["criterion"].item(),
            "fire": extent.fire,
            "weather": extent.weather,
            "far_distance": extent.distance,
            "area": area,
            "offsite_area": offsite_area,
            "offsite_distance": extent.offsite_distance,
            "second_opinion_far_distance": second_opinion.distance if second_opinion else math.nan,
            "stay_distance": stay_distance,
        }
        zones.append(
            ShownZone(
                key,
                labels[key],
                hazard,
                severity,
                criterion,
                extent,
                second_opinion,
                models.plan_on_larger,
                near_distance=float(values["near_distance"].min()) if "near_distance" in values else math.nan,
                area=area,
                offsite_area=offsite_area,
                stay_distance=stay_distance,
                peak_fraction=_greatest(values, "peak_fraction"),
                properties=properties,
            )
        )
    return zones


def climate_zone(level: ClimateLevel, labels: ZoneLabels) -> ShownZone:
    """The envelope of one level of /climate over a weather file's hours."""
    label = labels[level.key]
    if level.hazard == "heat" and label.basis != "flux":
        flux = float(level.values["level"])
        label = ZoneLabel(f"{level.run.units.level(flux)} (1 % death)", "flux", flux=flux)
    elif level.is_death_level:
        label = replace(label, name=f"{label.name} (1 % death)")
    properties = {"hazard": level.hazard, "severity": level.severity, "far_distance": level.far_distance}
    extent = Extent(level.far_distance, lambda: level.shape)
    return ShownZone(level.key, label, level.hazard, level.severity, "", extent, properties=properties)


def hourly_zones(run: RunResult, labels: ZoneLabels, models: FlameModels) -> list[ShownZone]:
    """The zones over every hour of a weather file."""
    zones = many_weather_zones(run, labels, models)
    if zones and run.fires is not None and "peak_fraction" in run.fires:
        return zones
    # An earlier release put only the regulators' zones in /fires, or had no such group.
    criteria = [zone for zone in zones if zone.label.criteria_set]
    return [*criteria, *(climate_zone(level, labels) for level in climate_levels(run))]


def _rows(effects: xr.Dataset) -> Iterator[dict[str, Any]]:
    """Each zone's values by name."""
    columns = {str(name): v.values.tolist() for name, v in effects.variables.items() if v.dims == ("zone",)}
    return (dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))


def _is_exported(variable: str) -> bool:
    return variable != "zone" and not variable.endswith(("outline", "_record"))


def _greatest(values: xr.Dataset, variable: str) -> float:
    return float(np.fmax.reduce(values[variable].to_numpy().ravel())) if variable in values else math.nan


def _outline(text: str, circles: Iterable[tuple[float, float, float]] = ()) -> Callable[[], BaseGeometry]:
    """The shape in stored well-known text or, with none, circles of x, y and radius that bound the zone."""
    if text:
        return lambda: shapely.from_wkt(text)
    discs = [(x, y, radius) for x, y, radius in circles if radius > 0]
    return lambda: shapely.union_all([shapely.Point(x, y).buffer(radius, 32) for x, y, radius in discs])


def _envelope(values: xr.Dataset, prefix: str, model: str) -> Extent | None:
    """One zone's extent in /fires, from the variables whose names start with `prefix`."""
    if f"{prefix}zone_distance" not in values:
        return None
    by_fire = values[f"{prefix}zone_distance"].to_numpy()
    if np.isnan(by_fire).all():
        return None
    names, fire = values["fire"].to_numpy().tolist(), int(np.nanargmax(by_fire))
    by_weather = values[f"{prefix}far_distance"].to_numpy()[fire]
    weather = str(
        values["weather"].values[np.abs(np.minimum(by_weather, 1e9) - min(by_fire[fire], 1e9)).argmin()]
    )
    circles = zip(values["x"].values, values["y"].values, by_fire, strict=True)
    outline = _outline(values[f"{prefix}outline"].item() if f"{prefix}outline" in values else "", circles)
    extent = Extent(float(by_fire[fire]), outline, model, names[fire], weather)
    if f"{prefix}offsite_distance" not in values:
        return extent
    offsite = np.nan_to_num(values[f"{prefix}offsite_distance"].to_numpy(), posinf=np.inf)
    crossing = [names[index] for index in np.argsort(-offsite, kind="stable") if offsite[index] > 0]
    return replace(extent, offsite_distance=float(offsite.max()), crossing_fires=crossing)
