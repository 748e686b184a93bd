"""One line for each file that a scenario names, saying what was read from it.

No reader can foresee every layout. These lines let the user see at a glance that a file was understood: a
wrong unit, a wrong place or an ignored column shows in them.
"""

import numpy as np

from ..base.messages import Message, Quantity, joined
from ..base.numbers import counted
from ..tables.headers import HeaderNotFound
from ..tables.table import read_table
from .hours import read_hours
from .model import Scenario
from .places import file_summary
from .population import population_summary
from .profile import profile_summary
from .table import dotted_keys


def files_read(scenario: Scenario, kind: str) -> list[Message]:
    """A line such as "tanks.xlsx: 12 fires, 24 to 48 m wide, within 310 m of the origin" for each file.

    `kind` is that of the result, which decides what is read: "run", "site", "sweep" or "comparison".
    """
    lines = []
    if scenario.layout:
        lines.append(scenario.layout.file_summary)
    if scenario.receptors:
        lines.append(scenario.receptors.summary(scenario.site))
    if scenario.layout and scenario.layout.frequencies and scenario.risk.population:
        lines.append(population_summary(scenario.risk.population, scenario.site))
    if scenario.buildings_file:
        lines.append(scenario.buildings_file.summary)
    if scenario.site and scenario.site.boundary_file:
        lines.append(scenario.site.boundary_file.summary)
    if scenario.site_ground:
        lines.append(scenario.site_ground.summary)
    if scenario.weather.file and (scenario.weather.time or kind in ("run", "site")):
        lines.append(_weather_summary(scenario, scenario.weather.file))
    lines.append(profile_summary(scenario))
    if kind == "sweep" and scenario.sweep and scenario.sweep.file:
        try:
            table = read_table(
                scenario.sweep.file, expect=[key for key in dotted_keys(Scenario) if "." in key]
            )
        except HeaderNotFound:  # its headings may all be names of the user's own
            table = read_table(scenario.sweep.file)
        lines.append(
            file_summary(table.path, f"{counted(len(table), 'row')} of {', '.join(table.headers[:8])}")
        )
    return [line for line in lines if line]


def _weather_summary(scenario: Scenario, path: str) -> Message:
    hours = read_hours(scenario)[0]
    speed, temperature = np.asarray(hours.weather.wind_speed), np.asarray(hours.weather.temperature)
    first, last = (str(time)[:10] for time in (hours.time[0], hours.time[-1]))
    if hours.clock.is_typical_year:
        period = "of a typical year"
    else:
        period = f"on {first}" if first == last else f"from {first} to {last}"
    parts = [
        f"{counted(hours.used_hours, 'hour')} {period} ({hours.format}, {hours.time_zone})",
        Message("mean wind {mean}", mean=Quantity(speed.mean(), "m/s", 2)),
        Message(
            "air {least} to {most}",
            least=Quantity(round(temperature.min() - 273.15), "degC"),
            most=Quantity(round(temperature.max() - 273.15), "degC"),
        ),
    ]
    return file_summary(path, joined(parts), hours.ignored_columns)
