"""A run or a site as CSV files, under the result's own names and in SI units that the headings state."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from ...base.arrays import Index
from ...effects.meanings import TDU
from ..presentation.deposits import sample_coordinates
from ..presentation.facts import ResultFacts
from ..presentation.receptors import EXCEEDANCES, OVER_ALL_WEATHERS, PLACE_VARIABLES
from ..presentation.zones import ShownZone
from ..reading.history import FIRE_SIZES
from ..reading.run import RunResult
from ..reading.site import SiteResult
from .spreadsheet import Column, write_csv

Columns = dict[str, Column]

# No one would give this name to a file of input, as they well might receptors.csv.
RECEPTORS = "receptor-results.csv"

_MOST_HISTORIES = 100  # receptors
_NEGLIGIBLE_PROBABILITY = 1e-12  # a probit's tail below this is written as 0
_EXACT_COLUMNS = ("x (m)", "y (m)", "latitude", "longitude", "time (s)")
_UNITS = {
    "1": "",
    "1e-6": "",
    "W m-2": "W/m2",
    "kg m-2": "kg/m2",
    "kg m-3": "kg/m3",
    "kg s m-3": "kg s/m3",
    "kg s-1": "kg/s",
    "year-1": "1/year",
    "m s-1": "m/s",
}


def write_tables(facts: ResultFacts, folder: Path) -> None:
    """Every CSV file that applies."""
    tables = dict(_run_tables(facts, facts.run)) if facts.run else {}
    if facts.site:
        tables |= dict(_site_tables(facts.site))
    if facts.receptors:
        tables[RECEPTORS] = _receptors(facts)
    for name, columns in tables.items():
        write_csv(folder / name, columns, exact=_EXACT_COLUMNS)


def _heading(name: object, variable: xr.DataArray, label: object = None) -> str:
    unit = _UNITS.get(variable.attrs.get("units", "1"), variable.attrs.get("units"))
    return " ".join(str(word) for word in (name, label, unit and f"({unit})") if word)


def _columns(group: xr.Dataset, dimension: str) -> Columns:
    """A column for each variable along the dimension, or for each label of its other dimension."""
    columns: Columns = {dimension: group[dimension].to_numpy()}
    for name, variable in group.data_vars.items():
        if dimension not in variable.dims or str(name).endswith(("outline", "_record")):
            continue
        values = variable.transpose(..., dimension).to_numpy()
        if str(name).endswith("probability"):
            values = np.where(values < _NEGLIGIBLE_PROBABILITY, 0.0, values)
        if variable.ndim == 1:
            columns[_heading(name, variable)] = values
        else:
            (other,) = (dim for dim in variable.dims if dim != dimension)
            for label, column in zip(group[other].values, values, strict=True):
                columns[_heading(name, variable, label)] = column
    return columns


def _rows(group: xr.Dataset, dimensions: list[str], names: list[str]) -> Columns:
    """A row for each combination of the dimensions, with those of the variables that the group has."""
    names = [*dimensions, *(name for name in names if name in group)]
    columns = xr.broadcast(*(group[name] for name in names))
    return {
        _heading(name, group[name]): column.transpose(*dimensions).to_numpy().ravel()
        for name, column in zip(names, columns, strict=True)
    }


def _run_tables(facts: ResultFacts, run: RunResult) -> Iterator[tuple[str, Columns]]:
    if "zone" in run.effects:
        yield "zones.csv", _zones(facts, run)
    if run.obstacles is not None:
        obstacles = run.obstacles
        if not run.shows_single_wind:
            worst = {
                "peak_heat_flux": "worst_heat_flux",
                "second_opinion_heat_flux": "second_opinion_worst_heat_flux",
            }
            known = {name: obstacles[source] for name, source in worst.items() if source in obstacles}
            obstacles = _without_default_wind(
                obstacles, xr.Dataset(known), ("kind", "height", *worst.values())
            )
        yield "obstacle-results.csv", _columns(obstacles, "obstacle")
    if run.sampling is not None and run.shows_single_wind:
        places = _columns(run.sampling.drop_vars("total_deposited_mass"), "sample")
        landed = run.sampling[["total_deposited_mass"]]
        landed = landed.isel(species=(landed["total_deposited_mass"] > 0).any("sample").values)
        deposits = _columns(landed, "sample")
        yield "sampling-plan.csv", places | sample_coordinates(run) | deposits
    if run.history is None:
        return
    time = run.history["time"].to_numpy()
    if facts.incident:
        yield "incident-fires.csv", _columns(run.groups["fires"].drop_vars("plan"), "fire")
        yield "incident-history.csv", _rows(run.history, ["time", "fire"], ["fire_heat_release_rate"])
    if "hourly_concentration" in run.history and facts.single_receptors and run.shows_single_wind:
        yield "receptor-means.csv", _clock_means(run.history, facts.single_receptors.order[:_MOST_HISTORIES])
    if sizes := [name for name in FIRE_SIZES if name in run.history]:
        columns = _columns(run.history[sizes], "time")
        yield "fire-history.csv", {"time (s)": columns.pop("time")} | columns
    names = [
        name for name, variable in run.history.data_vars.items() if {"receptor", "time"} <= set(variable.dims)
    ]
    if names and facts.single_receptors and run.shows_single_wind:
        shown = run.history[names].isel(receptor=np.sort(facts.single_receptors.order[:_MOST_HISTORIES]))
        rows = shown.stack(row=("receptor", "time"), create_index=False).transpose(..., "row")
        values = _columns(rows, "row")
        del values["row"]
        labels = {"receptor": rows["receptor"].to_numpy(), "time (s)": np.tile(time, shown.sizes["receptor"])}
        yield "receptor-history.csv", labels | values


def _clock_means(history: xr.Dataset, receptors: Index) -> Columns:
    """A row for each receptor in each clock hour, and then in each day."""
    parts = []
    for period, variable in (("hour", "hourly_concentration"), ("day", "daily_concentration")):
        means = history[variable].isel(receptor=np.sort(receptors)).transpose("species", "receptor", period)
        names, ends = np.meshgrid(means["receptor"].values, means[period].values, indexing="ij")
        part = {"receptor": names.ravel(), "period": np.full(ends.size, period), "end (s)": ends.ravel()}
        for species, values in zip(means["species"].values, means.values, strict=True):
            part[_heading("concentration", means, species)] = values.ravel()
        parts.append(part)
    return {heading: np.concatenate([part[heading] for part in parts]) for heading in parts[0]}


def _zones(facts: ResultFacts, run: RunResult) -> Columns:
    """The zones in the user's one weather if they gave one, or else over all their weathers."""
    first = ["hazard", "severity", "criterion", "governs", "near_distance", "far_distance", "width", "area"]
    names = [name for name, variable in run.effects.data_vars.items() if variable.dims == ("zone",)]
    effects = run.effects[list(dict.fromkeys([*first, "height", "peak_fraction", "peak_distance", *names]))]
    columns, zone_set = _columns(effects, "zone"), facts.zone_set
    if run.shows_single_weather:
        assert facts.single_zone_set
        columns["weather"] = [facts.single_zone_set.weather] * effects.sizes["zone"]
        if run.has_many_weathers:
            farthest = {zone.key: zone.far_distance for zone in zone_set.zones}
            columns["far_distance_any_weather (m)"] = [farthest.get(key) for key in effects["zone"].values]
        return columns

    def values(zone: ShownZone) -> dict[str, object]:
        same_severity = (
            other for other in zone_set.zones if other.severity == zone.severity and other.hazard != "both"
        )
        governs = zone.far_distance > 0 and zone is max(same_severity, key=lambda other: other.far_distance)
        measures = {"near_distance": zone.near_distance, "peak_fraction": zone.peak_fraction}
        return zone.properties | measures | {"zone": zone.key, "governs": governs}

    rows = [values(zone) for zone in zone_set.zones]
    over_all: Columns = {heading: [row.get(heading.partition(" ")[0]) for row in rows] for heading in columns}
    return over_all | {"weather": [zone_set.weather] * len(rows)}


def _without_default_wind(single: xr.Dataset, over_all: xr.Dataset, kept: tuple[str, ...]) -> xr.Dataset:
    """Values in a wind that no one gave are replaced by those over all the weathers, or else left blank."""
    replaced = {}
    for name, variable in single.data_vars.items():
        if name in over_all:
            replaced[name] = over_all[name].assign_attrs(variable.attrs)
        elif name not in kept:
            replaced[name] = xr.full_like(variable, np.nan, dtype=float)
    return single.assign(replaced)


def _receptors(facts: ResultFacts) -> Columns:
    receptors = facts.stored.receptors
    assert receptors is not None and facts.receptors
    if facts.run and not facts.run.shows_single_wind:
        names = [str(name) for name in receptors.data_vars]
        over_all = [name for name in names if "worst_" in name and name not in OVER_ALL_WEATHERS]
        receptors = _without_default_wind(
            receptors, facts.receptors.values, (*PLACE_VARIABLES, *EXCEEDANCES, *over_all)
        )
    columns = _columns(receptors, "receptor")
    if "thermal_dose" in columns:
        columns["thermal_dose (TDU)"] = receptors["thermal_dose"].to_numpy() / TDU
    if place := facts.stored.place:
        from ...base.projection import site_crs, to_degrees

        crs = site_crs(place["latitude"], place["longitude"])
        latitude, longitude = to_degrees(crs, receptors["x"].to_numpy(), receptors["y"].to_numpy())
        columns |= {"latitude": latitude.round(8), "longitude": longitude.round(8)}
    return columns


def _with_second_opinion(*names: str) -> list[str]:
    return [*names, *(f"second_opinion_{name}" for name in names)]


def _site_tables(site: SiteResult) -> Iterator[tuple[str, Columns]]:
    fires, risk = site.fires, xr.Dataset() if site.risk is None else site.risk
    names = ["x", "y", "fuel", "tank_height", "frequency", "wind_speed", "share", "covered_area", "pool_area"]
    names += ["heat_release_rate", "flame_length", "flame_tilt", "duration"]
    yield "site-fires.csv", _rows(fires, ["fire", "weather"], names)
    if "zone" in fires:
        by_fire = [
            name
            for name in [*_with_second_opinion("zone_distance", "offsite_distance"), "stay_distance"]
            if name in fires
        ]
        zones = fires.assign(fires[by_fire].max("fire", keep_attrs=True).data_vars)
        names = [
            "hazard",
            "severity",
            "criterion",
            "zone_distance",
            "area",
            "offsite_distance",
            "offsite_area",
        ]
        yield "site-zones.csv", _rows(zones, ["zone"], list(dict.fromkeys([*names, *by_fire])))
        yield (
            "site-distances.csv",
            _rows(fires, ["fire", "weather", "zone"], _with_second_opinion("far_distance")),
        )
    if site.escalation is not None:
        names = _with_second_opinion("heat_flux", "time_to_failure", "probability", "chain_probability")
        yield "site-escalation.csv", _rows(site.escalation, ["fire", "target"], names)
    names = ["receptor_heat_flux", *_with_second_opinion("receptor_risk")]
    if by_receptor := {name: group[name] for group in (fires, risk) for name in names if name in group}:
        yield "site-receptors.csv", _rows(xr.Dataset(by_receptor), ["receptor", "fire"], names)
    if site.risk is not None:
        yield "site-risk.csv", _rows(risk, ["y", "x"], _with_second_opinion("individual_risk"))
    if "deaths" in risk:
        yield (
            "site-fn.csv",
            _rows(risk, ["deaths"], ["fn_frequency", "fn_criterion", "second_opinion_fn_frequency"]),
        )
