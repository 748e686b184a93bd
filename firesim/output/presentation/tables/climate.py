"""Tables of the statistics over a weather file's hours."""

import numpy as np
import xarray as xr

from ...blocks import Table, cut_caption, table_of
from ...numbers import NOTHING, percent, sentences
from ...reading.climate import ClimateLevel, climate_levels
from ...reading.run import RunResult
from ...units import Units
from ..facts import ResultFacts
from ..zone_reading import climate_zone
from ..zones import AIR_QUALITY
from .cells import concentration_cell, flux_cell


def level_name(facts: ResultFacts, level: ClimateLevel) -> str:
    """As it is shown, with a level of air quality marked as such."""
    zone = climate_zone(level, facts.labels)
    return f"{zone.name} ({AIR_QUALITY})" if zone.category == AIR_QUALITY else zone.name


def hours_sentence(climate: xr.Dataset) -> str:
    """How many of the file's hours were used."""
    used, calm, undirected, missing = (
        int(climate[f"{kind}_hours"]) for kind in ("used", "calm", "no_direction", "missing")
    )
    return (
        f"Hours of the {climate['file_format'].item()} file: {used:,} used, of which {calm:,} are calm and "
        f"{undirected:,} have no wind direction; {missing:,} missing. "
        f"Times are the ends of hours, in {climate['time_zone'].item()}."
    )


def _hour_ending(time: xr.DataArray) -> str:
    return NOTHING if time.isnull() else str(np.datetime_as_string(time.values, "m")).replace("T", " ")


def worst_hours(facts: ResultFacts, with_air: bool = True) -> Table | str:
    """The hour in which each level reaches farthest or, if none is ever reached, a sentence that says so."""
    run = facts.run
    assert run and run.climate is not None
    units, rows, never = run.units, [], []
    for level in climate_levels(run):
        if not level.far_distance:
            never.append(level_name(facts, level))
            continue
        for index, share in enumerate(run.climate["excluded"].values):
            if share:
                start = ["", "", f"worst {percent(share, 3)} out"]
            else:
                start = [level_name(facts, level), percent(level.values[f"{level.hazard}_reached"]), "all"]
            rows.append([*start, *_hour(units, level.values.isel(excluded=index), f"worst_{level.hazard}_")])
    unreached = f"Never reached: {', '.join(never)}." if never else ""
    if not rows:
        return unreached
    columns = [
        "Level",
        "Met in",
        "Hours",
        "Far edge",
        "Hour ending",
        units.wind.heading("Wind"),
        "From",
        "Class",
    ]
    air = [units.length.heading("Mixing height"), units.temperature.heading("Air"), "Humidity"]
    width = len(columns) + (len(air) if with_air else 0)
    note = sentences(f"Edges are from {run.centre}, and the wind is at {units.length(10, 2)}.", unreached)
    return Table(
        [*columns, *air][:width], [row[:width] for row in rows], "The worst hour for each level", note
    )


def _hour(units: Units, values: xr.Dataset, prefix: str) -> list[str]:
    hour = {
        str(name).removeprefix(prefix): value
        for name, value in values.items()
        if str(name).startswith(prefix)
    }
    if not hour["distance"]:
        return ["not reached", *[""] * 7]
    bearing = float(hour["wind_from"])
    return [
        units.distance(hour["distance"]),
        _hour_ending(hour["time"]),
        units.wind.number(hour["wind_speed"], 2),
        NOTHING if np.isnan(bearing) else f"{bearing:.0f}°",
        str(hour["stability"].item()),
        units.length.number(hour["mixing_height"]),
        str(round(units.temperature.of(float(hour["temperature"])))),
        percent(round(float(hour["relative_humidity"]), 2), 3),
    ]


def receptor_statistics(run: RunResult, species: str | None, most: int) -> Table | None:
    """The mean and the peak at each receptor: of this species or, with none, of the heat flux."""
    group, quantity = run.climate, "concentration" if species else "heat_flux"
    if group is None or f"receptor_peak_{quantity}" not in group:
        return None
    group = group.sel(species=species) if species else group
    total = group.sizes["receptor"]
    highest = np.sort(np.argsort(-group[f"receptor_peak_{quantity}"].values, kind="stable")[:most])
    shown, unit = group.isel(receptor=highest), "mg/m³" if species else run.units.flux.name
    columns = {"Receptor": shown["receptor"].values.tolist()}
    for statistic in ("mean", "peak"):
        columns[f"{statistic.capitalize()} ({unit})"] = [
            concentration_cell(value) if species else flux_cell(run.units, value)
            for value in shown[f"receptor_{statistic}_{quantity}"].values
        ]
    columns["Hour ending"] = [_hour_ending(time) for time in shown[f"receptor_peak_{quantity}_time"]]
    subject = f"{species} at the receptors" if species else "Heat at the receptors"
    return table_of(columns, cut_caption(subject, len(highest), total, "highest"))
