"""The name under which each zone is shown, and whether the user asked for it."""

import math
from collections.abc import Iterator

from ...effects.meanings import TDU, is_particle_level
from ...effects.toxic import DAILY_SUFFIX
from ...effects.zones import HARMS, flux_name
from ..numbers import number, pretty
from ..reading.run import RunResult
from ..reading.stored import StoredResult
from ..units import as_typed
from .zones import Basis, ZoneLabel


class ZoneLabels:
    """The label of each of a result's zones, found by the name that the result gives it."""

    def __init__(self, stored: StoredResult) -> None:
        self._stored = stored
        self._known = dict(self._heat_levels()) | dict(self._criteria()) | dict(self._particle_levels())

    def __getitem__(self, key: str) -> ZoneLabel:
        if key in self._known:
            return self._known[key]
        return ZoneLabel(pretty(key), "particles" if is_particle_level(key) else "other")

    def _heat_levels(self) -> Iterator[tuple[str, ZoneLabel]]:
        stored = self._stored
        asked = "levels" in stored.given.get("radiation", {})
        for flux in stored.scenario.get("radiation", {}).get("levels", ()):
            yield flux_name(flux), ZoneLabel(stored.units.level(flux), "flux", asked, flux=flux)
        for dose in stored.scenario["effects"].get("dose_levels", ()):
            key = f"{dose / TDU:.6g} TDU"
            yield key, ZoneLabel(key, "dose", requested=True)
        for key, _ in HARMS:
            yield key, ZoneLabel(key, "harm")

    def _criteria(self) -> Iterator[tuple[str, ZoneLabel]]:
        for criteria_set in self._stored.criteria_sets:
            by_dose = self._is_short_fire(criteria_set.get("short_fire", 0.0))
            for zone in criteria_set["zones"]:
                key = f"{criteria_set['name']}: {zone['name']}"
                if "dose" in zone and (by_dose or "heat_flux" not in zone):
                    level, flux = f"{number(zone['dose'] / TDU, 4)} TDU", math.nan
                else:
                    level, flux = self._stored.units.level(zone["heat_flux"]), zone["heat_flux"]
                yield key, ZoneLabel(key, "criterion", True, criteria_set["name"], level, flux)

    def _is_short_fire(self, limit: float) -> bool:
        """Whether every fire is so short that a set with both a flux and a dose judges it by the dose."""
        if isinstance(self._stored, RunResult):
            return float(self._stored.root["duration"]) < limit
        return self._stored.fires is not None and float(self._stored.fires["duration"].max()) < limit

    def _particle_levels(self) -> Iterator[tuple[str, ZoneLabel]]:
        effects, given = self._stored.scenario["effects"], self._stored.given.get("effects", {})
        kinds: dict[str, tuple[Basis, str]] = {
            "soot_levels": ("particles", ""),
            "daily_soot_levels": ("daily particles", DAILY_SUFFIX),
        }
        for name, (basis, suffix) in kinds.items():
            for level in effects.get(name, ()):
                stored = f"{level * 1e6:.6g} mg/m3"
                shown = as_typed(given.get(name), level, "kg/m3") or pretty(stored)
                for solid in ("soot", "particles"):
                    yield (
                        f"{solid} {stored}{suffix}",
                        ZoneLabel(f"{solid} {shown}{suffix}", basis, name in given),
                    )
        for metres in effects.get("visibility_levels", ()):
            shown = as_typed(given.get("visibility_levels"), metres, "m") or self._stored.units.length(metres)
            label = ZoneLabel(f"visibility {shown}", "particles", "visibility_levels" in given)
            yield f"visibility {metres:.6g} m", label
