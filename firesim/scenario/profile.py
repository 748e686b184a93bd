"""The scenario's soundings, on the fire's clock."""

from datetime import timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..base.errors import ScenarioError
from ..base.messages import Message, Quantity, joined, prefixed
from ..base.numbers import counted
from ..dispersion import Weather
from ..dispersion.files.record import Location
from ..dispersion.files.upper_air import UpperAir, read_upper_air, soundings_in
from ..dispersion.files.upper_air.levels import Launch, RawLevels, SiteAir, UpperAirFile
from ..dispersion.sounding import Sounding
from ..tables.files import file_version
from ..tables.text import InputError
from ..tables.time_zones import nominal_offset, zone_named
from .hours import read_hours
from .model import Scenario
from .places import file_summary
from .profile_levels import ProfileLevel


class TimedSounding(NamedTuple):
    """A sounding and its time, in seconds from the fire's start."""

    seconds: float
    sounding: Sounding


def soundings_of(scenario: Scenario) -> tuple[TimedSounding, ...]:
    """The soundings of weather.profile in order of time, or none if it is not given.

    The first is the last before the fire's start, if there is one. Without weather.time, the fire starts at
    the first.
    """
    if scenario.weather.profile is None:
        return ()
    start, soundings = _start(scenario)[0], _upper_air(scenario).soundings
    if (first := soundings[0].time) is None:
        return (TimedSounding(0.0, soundings[0]),)
    times = np.array([sounding.time for sounding in soundings], "datetime64[s]")
    seconds = (times - (first if start is None else start)) / np.timedelta64(1, "s")
    return tuple(map(TimedSounding, seconds.tolist(), soundings))


def profile_notes(scenario: Scenario) -> list[str]:
    """Warnings about how weather.profile was read, and about its day and its place."""
    if scenario.weather.profile is None:
        return []
    return [prefixed("weather.profile:", note) for note in _upper_air(scenario).notes]


def profile_summary(scenario: Scenario) -> Message | None:
    """The line that tells the user what was read from the file of weather.profile, if it names one."""
    if not isinstance(path := scenario.weather.profile, str):
        return None
    upper_air = _upper_air(scenario)
    first = upper_air.soundings[0]
    when = "" if first.time is None else f" from {str(first.time)[:16].replace('T', ' ')} UTC"
    parts = [
        f"{counted(len(upper_air.soundings), 'sounding')}{when} ({upper_air.format})",
        Message(
            "{count} levels up to {top} above the ground",
            count=len(first.height),
            top=Quantity(first.height[-1], "m"),
        ),
    ]
    if upper_air.ground_elevation is not None:
        parts.append(
            Message("which is at {ground}", ground=Quantity(round(upper_air.ground_elevation), "m", 4))
        )
    return file_summary(path, joined(parts), upper_air.ignored_columns)


def _start(scenario: Scenario) -> tuple[np.datetime64 | None, float]:
    """The fire's start in UTC, if it is given, and the hours by which the user's clock is ahead of UTC."""
    table, site = scenario.weather, scenario.site
    time = table.time
    if time and not time.tzinfo and table.time_zone:
        time = time.replace(tzinfo=zone_named(table.time_zone))
    if time is None:
        return None, 0.0
    offset = None if (stated := time.utcoffset()) is None else stated / timedelta(hours=1)
    if offset is None and table.file:
        offset = read_hours(scenario)[0].clock.utc_offset
    if offset is None:
        offset = nominal_offset(site.longitude) if site else 0.0
    return np.datetime64(time.replace(tzinfo=None) - timedelta(hours=offset), "s"), offset


def _upper_air(scenario: Scenario) -> UpperAir:
    table, site = scenario.weather, scenario.site
    start, utc_offset = _start(scenario)
    site_air = SiteAir(
        location=Location(site.latitude, site.longitude, site.elevation) if site else Location(),
        surface_pressure=table.pressure if "pressure" in table.model_fields_set else None,
        weather=Weather(
            wind_speed=table.wind_speed, wind_from=table.wind_from, temperature=table.temperature
        ),
        utc_offset=utc_offset,
    )
    try:
        if isinstance(table.profile, str):
            return _read_file(table.profile, file_version(table.profile), site_air, start)
        assert table.profile
        return _from_levels(table.profile, site_air)
    except InputError as error:
        lines = str(error).splitlines()
        raise ScenarioError(
            "\n".join(
                line if line.startswith("weather.profile") else f"weather.profile: {line}" for line in lines
            )
        ) from None


@lru_cache(maxsize=8)
def _read_file(path: str, version: object, site_air: SiteAir, start: np.datetime64 | None) -> UpperAir:
    """`version` makes the cache notice a change to the file."""
    return read_upper_air(path, site_air, start)


@lru_cache(maxsize=8)
def _from_levels(levels: tuple[ProfileLevel, ...], site_air: SiteAir) -> UpperAir:
    values = {
        name: np.array([getattr(level, name) for level in levels], float)
        for name in ProfileLevel.model_fields
    }
    values["wind_from"] %= 360
    raw = RawLevels(values, np.arange(1.0, len(levels) + 1), above_sea_level=False, place="level")
    contents = UpperAirFile("list", [Launch(None, lambda: raw)], may_be_partial=True)
    return soundings_in("weather.profile", contents, site_air, None)
