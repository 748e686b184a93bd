"""Which of a stored scenario's keys had no effect, and so are left out of the report's inputs."""

from ...reading.run import RunResult
from ...reading.site import SeveralFires, SiteResult
from ...reading.stored import StoredResult
from ..weather import one_bearing

_HEAT_EFFECTS = (
    "heat_exposure_time",
    "escape_speed",
    "reaction_time",
    "heat_probit",
    "dose_levels",
    "criteria",
)
_SMOKE_EFFECTS = (
    "smoke_exposure_time",
    "air_changes_per_hour",
    "toxic_probits",
    "soot_levels",
    "daily_soot_levels",
    "visibility_levels",
    "limits",
)
_WIND = ("wind_speed", "wind_from", "stability")
_ONE_WEATHER = (*_WIND, "obukhov_length", "heat_flux", "net_radiation", "friction_velocity", "mixing_height")
_FILE_FALLBACKS = (
    "wind_height",
    "roughness",
    "temperature",
    "relative_humidity",
    "pressure",
    "rain",
    "cloud_cover",
)


def unused_keys(stored: StoredResult) -> list[str]:
    """The dotted keys and tables that are stored with the scenario, but had no effect on what is shown."""
    scenario, effects = stored.scenario, stored.scenario.get("effects", {})
    unused = [] if "length" in scenario.get("pool", {}) else ["pool.bearing"]  # a round pool has no bearing
    if not scenario.get("radiation", {}).get("enabled"):
        unused += [f"effects.{key}" for key in _HEAT_EFFECTS] + ["fire.second_opinion"]
    if not scenario.get("dispersion", {}).get("enabled"):
        unused += [f"effects.{key}" for key in _SMOKE_EFFECTS]
        unused += ["weather.rain", "weather.inversion_gradient"]
    if not any(rule.get("escape_speed") for rule in (effects, *stored.criteria_sets)):
        unused.append("effects.reaction_time")  # no one runs
    if isinstance(stored, SiteResult):
        unused += ["radiation.band", "radiation.grid.points", "dispersion.grid.points", "climate"]
        unused += [f"{table}.grid.{axis}" for table in ("radiation", "dispersion") for axis in "xy"]
    if isinstance(stored, SeveralFires) and stored.fire_inputs:
        unused += ["fuel", "pool", "fire"]  # each fire's own are listed in full
    return unused + [f"weather.{key}" for key in _unused_weather(stored)]


def _unused_weather(stored: StoredResult) -> list[str]:
    weather, given = stored.scenario.get("weather", {}), stored.given.get("weather", {})
    has_design_weather = isinstance(stored, RunResult) and stored.has_design_weather
    if has_design_weather or not isinstance(stored, RunResult | SiteResult):
        return []
    if "file" in weather:  # a fallback counts only if it was given, and then where the file has no value
        return [*_ONE_WEATHER, *(key for key in _FILE_FALLBACKS if key not in given)]
    if "profile" in weather and isinstance(stored, RunResult) and not stored.has_many_weathers:
        # A default that differs from the value that was used has been replaced by the profile's.
        surface = (key for key in weather if key not in given and key in stored.weather)
        return [key for key in surface if stored.weather[key].item() != weather[key]]
    if "classes" in weather:
        return list(_WIND)
    if stored.fires is not None and one_bearing(stored.fires) is None:
        return ["wind_from"]
    is_calm = isinstance(stored, RunResult) and not weather["wind_speed"]
    return ["wind_height"] if is_calm else []
