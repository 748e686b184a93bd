"""Tables of an incident's fires and tanks, and of the means by the clock that any run in time has."""

import math

import numpy as np

from ...blocks import Table, cut_caption, table_of
from ...numbers import NOTHING, duration, percent
from ...reading.stored import along
from ..facts import ResultFacts
from ..findings.incident import tank_failures
from .cells import cells, concentration_cell
from .zones import MOST_FIRES

_AS_HIGH = 0.999  # of the highest mean. In steady smoke only rounding tells one hour from the next


def _time_cell(seconds: float) -> str:
    return duration(seconds) if math.isfinite(seconds) else NOTHING


def fires(facts: ResultFacts) -> Table | None:
    """When each fire burns, and how high its smoke rises."""
    if (incident := facts.incident) is None:
        return None
    group, length = incident.groups["fires"].isel(fire=slice(MOST_FIRES)), facts.units.length
    columns = {
        "Fire": incident.names[:MOST_FIRES],
        "Fuel": cells(group["fuel"], str),
        "Starts": cells(group["start"], _time_cell),
        "Ends": cells(group["end"], _time_cell),
        "Peak heat release": cells(group["peak_heat_release_rate"], facts.units.power),
    }
    note = "Times are on the incident's clock."
    if "plume_height" in group:
        columns[length.heading("Smoke rises to")] = cells(group["plume_height"], length.number)
        columns[length.heading("Alone")] = cells(group["unmerged_plume_height"], length.number)
        columns["Merges at"] = cells(group["merge_time"], _time_cell)
        columns[length.heading("At a height of")] = cells(group["merge_height"], length.number)
        note += " Each rise is the greatest over the fire. Alone is without the other fires' smoke."
    return table_of(columns, cut_caption("Fires", group.sizes["fire"], len(incident.names), "first"), note)


def failures(facts: ResultFacts, most: int) -> Table | None:
    """When each tank is expected to fail, beside when the scenario lights it."""
    if facts.incident is None or not (tanks := tank_failures(facts.incident)):
        return None
    shown, chances = tanks[:most], along(facts.incident.obstacles, "failure_probability", "obstacle")
    columns = {"Tank": [tank.name for tank in shown], "Fails at": [_time_cell(tank.time) for tank in shown]}
    if chances:
        columns["Probability"] = [
            percent(chances[tank.name]) if chances[tank.name] else NOTHING for tank in shown
        ]
    if not all(math.isnan(tank.second_opinion_time) for tank in shown):
        columns[f"By {facts.flame_models.second}"] = [_time_cell(tank.second_opinion_time) for tank in shown]
    columns["Is lit at"] = [duration(tank.start) if math.isfinite(tank.start) else "never" for tank in shown]
    note = "The probability is that the tank is not cooled in time. A tank burns only from its own start."
    return table_of(
        columns, cut_caption("Tanks that are expected to fail", len(shown), len(tanks), "soonest"), note
    )


def clock_means(facts: ResultFacts, most: int) -> Table | None:
    """The highest hourly and 24-hour means of the leading species, as a monitor would report them."""
    history, receptors = facts.history, facts.single_receptors
    if history is None or receptors is None or "hourly_concentration" not in history.group:
        return None
    if not (indices := receptors.smokiest(most)):
        return None
    species = facts.pollutants[0]
    columns = {"Receptor": receptors.values["receptor"].values[indices].tolist()}
    for period, variable, heading in (("hour", "hourly", "Highest hour"), ("day", "daily", "Highest day")):
        means = history.group[f"{variable}_concentration"].sel(species=species).isel(receptor=indices)
        values = means.transpose(period, "receptor").to_numpy()
        columns[heading] = [concentration_cell(value) for value in values.max(axis=0)]
        first_highest = np.argmax(values >= _AS_HIGH * values.max(axis=0), axis=0)
        columns[f"That {period} ends at"] = [duration(end) for end in means[period].values[first_highest]]
    note = "Times are from the start. receptor-means.csv has every hour and day, for every species."
    return table_of(columns, f"Means by the clock: {species}, in mg/m³", note)
