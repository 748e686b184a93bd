"""A single fire's result, group by group. Any group but /weather may be absent."""

from functools import cached_property
from typing import Any

import numpy as np
import shapely
import xarray as xr
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ...effects.meanings import is_particle_level
from ..units import Units
from .stored import StoredResult, along

_STABILITY_KEYS = {"stability", "obukhov_length", "heat_flux", "net_radiation", "cloud_cover"}
_WIND_KEYS = {"wind_speed": {"wind_speed"}, "wind_from": {"wind_from"}, "stability": _STABILITY_KEYS}
_STEADY_TOLERANCE = 0.15  # within which the smoke of a fire in time counts as that of its steady plume
_CIRCLE_SEGMENTS = 24  # to a quarter


class RunResult(StoredResult):
    """The result of one fire or source, with each group as a dataset or None."""

    def __init__(self, result: xr.DataTree, units: Units | None = None) -> None:
        super().__init__(result, units)
        groups = self.groups
        self.root, self.weather = result.to_dataset(), groups["weather"]
        self.flame, self.column = groups.get("flame"), groups.get("column")
        self.transition, self.plume = groups.get("transition", xr.Dataset()), groups.get("plume")
        self.radiation, self.smoke = groups.get("radiation"), groups.get("smoke")
        self.inner_smoke, self.obstacles = groups.get("inner_smoke"), groups.get("obstacles")
        self.climate, self.history = groups.get("climate"), groups.get("history")
        self.spacing, self.effects = groups.get("spacing"), groups.get("effects", xr.Dataset())
        self.sampling = groups.get("sampling")
        self.fuel: dict[str, Any] = self.record("fuel", {})

    @property
    def centre(self) -> str:
        """What distances are measured from."""
        if not self.is_fire:
            return "the source's centre"
        return "the stack's centre" if self.fuel.get("solid") else "the pool's centre"

    @property
    def centre_point(self) -> tuple[float, float]:
        """The x and y of that centre, m."""
        return 0.0, 0.0

    @property
    def origin(self) -> str:
        """What x and y are measured from."""
        return self.centre

    @property
    def is_fire(self) -> bool:
        """Whether something burns, as against a [source] of known emissions."""
        return bool(self.fuel)

    @property
    def averaging_time(self) -> float:
        """Of the concentrations, s."""
        return float(self.scenario["dispersion"]["averaging_time"])

    @property
    def boilover_time(self) -> float | None:
        """The time from ignition as early as which the tank may boil over, s, if it can and has a depth."""
        time = float(self.root.get("boilover_time", np.nan))
        return time if np.isfinite(time) else None

    @cached_property
    def trace_species(self) -> list[str]:
        """The fuel's trace species that are emitted at any time."""
        if self.smoke is None or "trace" not in self.smoke.coords:
            return []
        peaks = along(self.smoke, "peak_concentration", "species")
        return [name for name in self.smoke["trace"].values.tolist() if self.emissions[name] or peaks[name]]

    @property
    def follows_hours(self) -> bool:
        """Whether the weather follows a file's hours from a given time. /weather is then the first hour."""
        return {"file", "time"} <= set(self.given.get("weather", ()))

    @property
    def has_many_weathers(self) -> bool:
        """Whether the fire was run in weather classes, or in every hour of a file."""
        return self.climate is not None or self.fires is not None

    @cached_property
    def default_wind_keys(self) -> list[str]:
        """Those of wind_speed, wind_from and stability that the user gave neither a value nor a source."""
        given = set(self.given.get("weather", ()))
        if self.follows_hours or "profile" in given:
            return []
        defaults = [key for key, sources in _WIND_KEYS.items() if not sources & given]
        is_calm = not self.weather["wind_speed"]
        return [key for key in defaults if not (is_calm and key == "wind_from")]

    @property
    def has_design_weather(self) -> bool:
        """Whether the user gave one weather beside their classes or their file."""
        return self.has_many_weathers and len(self.default_wind_keys) < len(_WIND_KEYS)

    @property
    def shows_single_weather(self) -> bool:
        """Whether the groups for one weather are shown. Beside many weathers, a default one is not."""
        return self.has_design_weather or not self.has_many_weathers

    @property
    def shows_single_wind(self) -> bool:
        """Whether what depends on that weather's direction is shown: its maps, and its receptors' values."""
        if self.has_many_weathers:
            return "wind_from" not in self.default_wind_keys
        return True

    @cached_property
    def has_steady_smoke(self) -> bool:
        """Whether /plume, which is that of the fire at its largest and for ever, is also what is breathed."""
        if self.history is None or self.plume is None or self.smoke is None:
            return True
        if self.follows_hours or "highest_concentration" not in self.plume:
            return False
        steady = self.plume["ground_concentration"].max("distance")
        breathed = self.plume["highest_concentration"].max("distance")
        return bool(np.allclose(steady, breathed, rtol=_STEADY_TOLERANCE, atol=0))

    @cached_property
    def emissions(self) -> dict[str, float]:
        """Each species' emission rate, kg/s, when the fire is at its largest."""
        carried = dict.fromkeys(along(self.smoke, "peak_concentration", "species"), 0.0)
        return carried | along(self.transition, "emission_rate", "species")

    @cached_property
    def limit_fractions(self) -> dict[str, float]:
        """Each species' peak over its lowest level, if it has one."""
        fractions = along(self.effects, "limit_fraction", "species")
        return {species: fraction for species, fraction in fractions.items() if not np.isnan(fraction)}

    @cached_property
    def assessments(self) -> dict[str, str]:
        """What each species is judged by. Earlier results called soot unassessed among other particles."""
        judged_by = dict.fromkeys(self.emissions, "not assessed") | along(
            self.effects, "assessment", "species"
        )
        has_particle_levels = any(map(is_particle_level, along(self.effects, "hazard", "zone")))
        if judged_by.get("soot") == "not assessed" and has_particle_levels:
            judged_by["soot"] = "particulate levels"
        return judged_by

    @cached_property
    def deposits(self) -> dict[str, list[tuple[str, dict[str, str]]]]:
        """For each species that is laid on the ground, the variables that hold it, each with its label."""
        variables: dict[str, list[tuple[str, dict[str, str]]]] = {}
        for variable, dimension in (("deposited_mass", "deposit"), ("wet_deposited_mass", "species")):
            if self.smoke is None or variable not in self.smoke:
                continue
            masses = self.smoke[variable].max(("y", "x"))
            for species, mass in zip(masses[dimension].values, masses.values, strict=True):
                if mass > 0 or dimension == "deposit":
                    variables.setdefault(species, []).append((variable, {dimension: species}))
        most_first = sorted(variables, key=lambda species: (species == "CO2", -self.emissions[species]))
        return {species: variables[species] for species in most_first}

    def tanks_above(self, height: float) -> BaseGeometry | None:
        """The plan of the burning tanks whose rims are above this height, m, if there are any."""
        return self.pool if self.flame is not None and self.flame["z"][0] > height else None

    @cached_property
    def pool(self) -> BaseGeometry:
        """The plan of the pool, or of the source's mouth."""
        centre = shapely.Point(0, 0)
        if self.flame is None:
            return centre.buffer(float(self.transition["diameter"]) / 2, quad_segs=_CIRCLE_SEGMENTS)
        if "pool_corners" in self.flame:
            return shapely.Polygon(self.flame["pool_corners"].to_numpy())
        if self.flame["outline"].item() == "rectangle":
            unit_shape = shapely.box(-1, -1, 1, 1)
        else:
            unit_shape = centre.buffer(1, quad_segs=_CIRCLE_SEGMENTS)
        length, width = float(self.flame["pool_length"]), float(self.flame["pool_width"])
        sized = affinity.scale(unit_shape, length / 2, width / 2)
        return affinity.rotate(sized, 90 - float(self.flame["bearing"]), origin=(0, 0))
