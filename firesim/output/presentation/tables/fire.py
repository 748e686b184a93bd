"""Tables of one fire: its heat, its smoke, its obstacles and its single values."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import shapely
import xarray as xr

from ...blocks import Table, cut_caption, table_of
from ...numbers import NOTHING, bounded, capitalised, duration, number, percent, quantity, sentences
from ...reading.run import RunResult
from ...reading.stored import along
from ...units import MILLIGRAMS, Units
from ..facts import ResultFacts
from ..layers import obstacle_flux_name
from ..zones import AIR_QUALITY
from .cells import cells, distance_cell, flux_cell

_ROUND_ENOUGH = 0.8  # the share of its bounding circle above which a pool counts as round
_LEAST_PEAK = 1e-9  # mg/m3 or ppm. A trace species matters far below a receptor table's least value


def band_sentence(run: RunResult) -> str:
    """What radiation.band means, if it was asked for."""
    if run.radiation is None or "band_low" not in run.radiation:
        return ""
    low, high = (number(run.radiation[name], 2) for name in ("band_low", "band_high"))
    return (
        f"The band is for fluxes of {low} to {high} times those predicted, from this model's scatter against "
        "measured fires. It is not a bound."
    )


def heat_distances(facts: ResultFacts) -> Table | None:
    """The hazard distance of each level of heat flux, in the one weather."""
    if (run := facts.run) is None or (heat := run.radiation) is None:
        return None
    units, length, distance = run.units, run.units.length, partial(distance_cell, run.units)
    is_reached, second = (heat["hazard_distance"] > 0).to_numpy(), facts.flame_models.second

    def where_reached(name: str) -> list[str]:
        pairs = zip(cells(heat[name], length.number), is_reached, strict=True)
        return [cell if reached else NOTHING for cell, reached in pairs]

    columns = {
        "Level": cells(heat["level"], units.level),
        length.heading("From the centre"): cells(heat["hazard_distance"], distance),
    }
    if "edge_distance" in heat:
        columns[length.heading("From the edge")] = where_reached("edge_distance")
    if "second_opinion_distance" in heat:
        columns[length.heading(f"By {second}")] = cells(heat["second_opinion_distance"], distance)
    if heat["near_distance"].any():
        columns[length.heading("Starts at")] = where_reached("near_distance")
    if "band_low" in heat:
        ends = zip(heat["hazard_distance_low"].values, heat["hazard_distance_high"].values, strict=True)
        columns[length.heading("Band, from the centre")] = [
            f"{length.number(low)} to {length.number(high)}" if high else "not reached" for low, high in ends
        ]
    peak, lowest = float(heat["peak_heat_flux"]), float(heat["level"].min())
    share = f" ({percent(peak / lowest)} of the lowest level)" if peak < lowest else ""
    place = f"{length(heat['peak_distance'])} from the centre" if heat["peak_distance"] else "over the pool"
    notes = [f"The peak is {units.flux(peak)}{share}, {place}."]
    if (
        not facts.incident
        and run.pool.area < _ROUND_ENOUGH * math.pi * shapely.minimum_bounding_radius(run.pool) ** 2
    ):
        notes.append("Each distance is on its own worst bearing, so the two do not differ by a radius.")
    if "second_opinion_distance" in heat:
        second_peak = units.flux(heat["second_opinion_peak_heat_flux"])
        notes.append(f"The second opinion, by {second}, is from the centre, and peaks at {second_peak}.")
    caption = f"Hazard distances of the heat flux, at a height of {length(heat['z'])}"
    return table_of(columns, caption, sentences(*notes, band_sentence(run)))


def smoke_peaks(facts: ResultFacts, with_methods: bool = True) -> Table | None:
    """Each species' emission and its peak, in the one weather."""
    if (run := facts.run) is None or run.smoke is None:
        return None
    peaks = along(run.smoke, "peak_concentration", "species")
    places, ppm = along(run.smoke, "peak_distance", "species"), along(run.smoke, "peak_ppm", "gas")
    names, fractions, length, flow = (
        [name for name in facts.pollutants if name not in run.trace_species],  # those have their own table
        run.limit_fractions,
        run.units.length,
        run.units.mass_flow,
    )
    columns = {
        "Species": names,
        flow.heading("Emitted"): [flow.number(run.emissions[name]) for name in names],
        "Peak (mg/m³)": [bounded(MILLIGRAMS.of(peaks[name]), _LEAST_PEAK) for name in names],
        "Peak (ppm)": [bounded(ppm[name], _LEAST_PEAK) if name in ppm else NOTHING for name in names],
        length.heading("At"): [length.number(places[name]) if peaks[name] else NOTHING for name in names],
        "Fraction of lowest level": [
            bounded(fractions[name]) if name in fractions else run.assessments[name] for name in names
        ],
    }
    if with_methods:
        columns["Judged by"] = [run.assessments[name] for name in names]
    mean = "averaged" if run.history is None else "the highest mean"
    notes = [f"Above background, {mean} over {duration(run.averaging_time)}, and from {run.centre}."]
    if facts.incident:
        del columns[flow.heading("Emitted")]
    elif facts.history and facts.history.varies:
        notes.append("The emissions are those of the fire at its largest.")
    if any(zone.category == AIR_QUALITY for zone in facts.zone_set.zones):
        notes.append("The lowest level of particles is one of air quality, not of harm.")
    caption = (
        f"Peaks of the smoke{' outside the pool' if run.fuel else ''}, at a height of "
        f"{length(run.smoke['z'])}"
    )
    return table_of(columns, caption, sentences(*notes))


def obstacle_heat(facts: ResultFacts, most: int, brief: bool = False) -> Table | None:
    """The heat on each obstacle, over all the weather that the user gave."""
    if (run := facts.run) is None or run.obstacles is None or not most:
        return None
    caption, variable = "Heat on obstacles", obstacle_flux_name(run)
    if variable is None:  # an earlier release found it in one weather alone
        if not run.shows_single_wind:
            return None
        caption, variable = f"{caption}, in the design weather", "peak_heat_flux"
    obstacles = run.obstacles
    if facts.incident:  # a tank that burns from the start never stands in another fire's heat
        is_lit_at_once = obstacles["obstacle"].isin(facts.incident.names) & (obstacles[variable] == 0)
        obstacles = obstacles.isel(obstacle=~is_lit_at_once.to_numpy())
    if not (total := obstacles.sizes["obstacle"]):
        return None
    is_single = variable == "peak_heat_flux"
    second = "second_opinion_heat_flux" if is_single else "second_opinion_worst_heat_flux"
    hottest = obstacles[variable].to_numpy()
    if second in obstacles and facts.flame_models.plan_on_larger:
        hottest = np.fmax(hottest, obstacles[second].to_numpy())
    shown = obstacles.isel(obstacle=np.argsort(-hottest, kind="stable")[:most])
    units, flux, count = run.units, partial(flux_cell, run.units), shown.sizes["obstacle"]
    heading = f"Hottest {count} of {total} obstacles" if brief and count < total else "Obstacle"
    columns = {
        heading: cells(shown["obstacle"], str),
        units.flux.heading("Heat"): cells(shown[variable], flux),
    }
    if second in shown and (facts.flame_models.plan_on_larger or not brief):
        columns[f"By {facts.flame_models.second}"] = cells(shown[second], flux)
    if brief:
        return table_of(columns)
    columns["Kind"] = cells(shown["kind"], str)
    if is_single:
        columns[units.length.heading("At height")] = cells(shown["peak_z"], units.length.number)
    if is_single and "heat_load" in shown:  # an incident has none
        columns["Heat load"] = cells(shown["heat_load"], units.power)
        columns["Flame touches"] = cells(shown["engulfed"], lambda touches: "yes" if touches else "no")
    note = f"The heat is the peak on the obstacle{'' if is_single else ', in the worst weather and wind'}."
    if facts.incident:
        note += " For a tank that burns, it is the peak before it is lit."
    return table_of(columns, cut_caption(caption, count, total, "hottest"), note)


def single_values(facts: ResultFacts) -> list[Table]:
    """The values of the fire, the air and the plume, in the one weather."""
    run, tables = facts.run, []
    assert run
    largest = " at its largest" if run.history is not None else ""
    if run.fuel:
        given = [str(name) for name in run.root.data_vars if name not in run.attrs["computed"].split()]
        tables.append(_scalars(run.units, run.root, f"The fire{largest}", given))
    tables.append(
        _scalars(run.units, run.weather, "The air at the start" if run.follows_hours else "The air")
    )
    if run.plume is not None:
        tables.append(_scalars(run.units, run.transition, "The smoke's start, at the transition plane"))
        tables.append(
            _scalars(run.units, run.plume, f"The plume of the {'fire' if run.fuel else 'source'}{largest}")
        )
    return tables


def _scalars(units: Units, group: xr.Dataset, caption: str, given: Sequence[str] = ()) -> Table:
    """Each single value of a group, under the name that the result gives it."""
    rows = []
    for name, variable in group.data_vars.items():
        if variable.ndim or variable.isnull():
            continue
        value, meaning = variable.item(), capitalised(units.text(variable.attrs["long_name"]))
        if isinstance(value, bool):
            value = "yes" if value else "no"
        elif not isinstance(value, str):
            value = _amount(units, name, round(value, 12), variable.attrs["units"])
        rows.append([f"{meaning} (given)" if name in given else meaning, str(name), value])
    return Table(["Quantity", "Name in the result", "Value"], rows, caption)


def _amount(units: Units, name: object, value: float, unit: str) -> str:
    if name == "relative_humidity":
        return percent(value, 3)
    match unit:
        case "W":
            return units.power(value)
        case "W m-2" if abs(value) >= 1000:
            return units.flux(value)
        case "s":
            return duration(value)
        case "degree":
            return f"{number(value)}°"
        case "Pa" if not units.us:
            return quantity(value / 1e3, "kPa", 4)
    return units.named(name, unit)(value, 4 if unit in ("K", "Pa") else 3)
