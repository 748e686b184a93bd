"""What each receptor meets in the weather that is shown: the one weather, or the worst of all the user's."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...base.arrays import Array, Index
from ...effects.exposure import SEVERITIES
from ..reading.climate import climate_levels
from ..reading.history import TRACE
from ..reading.run import RunResult
from ..reading.stored import StoredResult
from .zones import CATEGORIES, ShownZone, ZoneSet, category_of

# Where each receptor is, and who is there. These do not depend on the weather.
PLACE_VARIABLES = (
    "x",
    "y",
    "z",
    "facing",
    "nx",
    "ny",
    "nz",
    "people",
    "indoor_share",
    "air_changes_per_hour",
)

# Each variable for one weather, and the one that takes its place over many.
OVER_ALL_WEATHERS = {
    "heat_flux": "worst_heat_flux",
    "second_opinion_heat_flux": "second_opinion_worst_heat_flux",
    "concentration": "worst_concentration",
    "worst_zone": "worst_zone_any_weather",
    "worst_severity": "worst_severity_any_weather",
    "second_opinion_worst_zone": "second_opinion_worst_zone_any_weather",
}
_BY_FIRST_MODEL, _BY_SECOND_MODEL = EXCEEDANCES = ("exceedance", "second_opinion_exceedance")


@dataclass(frozen=True)
class ShownReceptor:
    """One receptor, in SI units. A value is NaN or "" where the result does not hold it.

    Attributes
    ----------
    index : its place in the scenario's list
    heat_weather, heat_fire : the weather, and the fire, that give its heat flux
    concentration : of the leading pollutant, kg/m3
    category : that of the most severe level that it meets, or "none"
    zone : that level's zone
    by_second_opinion : whether only the second flame model meets so severe a level. That model counts only
        where neither is validated
    exceedance : the share of the time in which that level is met, given the fire; the greater of two models
    risk, second_opinion_risk : individual risk, a year
    """

    index: int
    name: str
    x: float
    y: float
    z: float
    heat_flux: float
    second_opinion_heat_flux: float
    heat_weather: str
    heat_fire: str
    engulfed: bool
    concentration: float
    death_probability: float
    category: str
    zone: ShownZone | None
    by_second_opinion: bool
    exceedance: float
    risk: float
    second_opinion_risk: float


class _LevelMet(NamedTuple):
    category: str
    zone: ShownZone | None
    by_second_opinion: bool
    exceedance: float


class ShownReceptors:
    """A result's receptors in the weather of one set of zones.

    Attributes
    ----------
    values : their variables, under the names that they have for one weather
    by_either_model : whether the levels met are the worse of those by the two flame models
    """

    def __init__(self, stored: StoredResult, zone_set: ZoneSet, pollutants: Sequence[str]) -> None:
        assert stored.receptors is not None
        self._stored, self._pollutants = stored, pollutants
        self._zones = {zone.key: zone for zone in zone_set.zones}
        self._requested = sorted(zone_set.requested, key=lambda zone: zone.far_distance)
        self.values = stored.receptors if zone_set.kind == "single" else _over_all_weathers(stored)
        self.count: int = self.values.sizes["receptor"]
        plan_on_larger = any(zone.plan_on_larger for zone in zone_set.zones)
        self.by_either_model = plan_on_larger and "second_opinion_worst_zone" in self.values

    @cached_property
    def order(self) -> Index:
        """Indices from the most exposed down: by risk, severity, death and share of the lowest level."""
        values = self.values
        mildness, death, risk, share = np.zeros((4, self.count))
        if "worst_severity" in values:
            met = [values["worst_severity"].to_numpy() == severity for severity in SEVERITIES]
            mildness = np.select(met, range(len(met)), len(met))
        if self.by_either_model:
            ranks = {key: zone.rank for key, zone in self._zones.items()}
            keys = values["second_opinion_worst_zone"].values.tolist()
            mildness = np.minimum(mildness, [ranks.get(key, len(SEVERITIES)) for key in keys])
        if "death_probability" in values:
            death = values["death_probability"].to_numpy().round(4)
        if "risk" in values:
            risks = np.fmax(values["risk"], values.get("second_opinion_risk", np.nan))
            risk = np.asarray(risks).round(12)
        if "heat_flux" in values:
            share = values["heat_flux"].to_numpy() / min(self._stored.scenario["radiation"]["levels"])
        return np.lexsort((-np.maximum(share, self.smoke_shares), -death, mildness, -risk))

    @cached_property
    def smoke_shares(self) -> Array:
        """Each one's smoke over the level that it comes nearest to or, with no levels, over the peak."""
        run, shares = self._stored, np.zeros(self.count)
        if not isinstance(run, RunResult) or run.smoke is None or "concentration" not in self.values:
            return shares
        for species, fraction in (run.limit_fractions or {self._pollutants[0]: 1.0}).items():
            if peak := float(run.smoke["peak_concentration"].sel(species=species)):
                concentration = self.values["concentration"].sel(species=species).to_numpy()
                shares = np.maximum(shares, concentration * fraction / peak)
        return shares

    def chosen(self, most: int) -> Index:
        """The indices of all of them in their own order or, if there are too many, of the most exposed."""
        return np.arange(self.count) if self.count <= most else self.order[:most]

    def smokiest(self, most: int) -> list[int]:
        """The indices of those that the smoke reaches, from the thickest down."""
        if "concentration" not in self.values:
            return []
        smoke = self.values["concentration"].sel(species=self._pollutants[0]).to_numpy()
        if "engulfed" in self.values:
            smoke = np.where(self.values["engulfed"], 0.0, smoke)
        return [int(index) for index in np.argsort(-smoke, kind="stable")[:most] if smoke[index] > TRACE]

    def exceedance(self, zone: ShownZone, by_second_opinion: bool = False) -> Array | None:
        """The share of the time in which each one meets a zone's level, if the result holds it."""
        variable = _BY_SECOND_MODEL if by_second_opinion else _BY_FIRST_MODEL
        if variable not in self.values or zone.key not in self.values.indexes["zone"]:
            return None
        shares = self.values[variable].sel(zone=zone.key).to_numpy()
        return None if np.isnan(shares).all() else shares

    def at(self, indices: Sequence[int] | Index) -> list[ShownReceptor]:
        """The receptors of these indices."""
        values = self.values.isel(receptor=np.asarray(indices, dtype=np.intp))
        if "concentration" in values:
            values = values.sel(species=self._pollutants[0])
        columns = {str(n): v.values.tolist() for n, v in values.variables.items() if v.dims == ("receptor",)}
        by_first = _by_zone(values, _BY_FIRST_MODEL)
        by_second = _by_zone(values, _BY_SECOND_MODEL) if self.by_either_model else {}
        receptors = []
        for position, index in enumerate(indices):
            row = {name: column[position] for name, column in columns.items()}
            key = row.get("worst_zone", "")
            category = category_of(key, row.get("worst_severity", ""))
            graver = self._graver_zone_by_second_opinion(row, category)
            if graver:
                key, category = graver.key, graver.category
            shares = by_second if graver else by_first
            # Of several levels of one severity, the user's own is the one to name.
            requested = (zone.key for zone in self._requested if zone.category == category)
            key = next((name for name in requested if name in shares and shares[name][position] > 0), key)
            share = by_first[key][position] if key in by_first else math.nan
            if key in by_second:
                share = np.fmax(share, by_second[key][position])
            level = _LevelMet(category, self._zones.get(key), bool(graver), float(share))
            receptors.append(self._receptor(int(index), row, level))
        return receptors

    def _graver_zone_by_second_opinion(self, row: dict[str, Any], category: str) -> ShownZone | None:
        """The zone of heat that a receptor meets by the second model, if it is worse than this category."""
        zone = self._zones.get(row["second_opinion_worst_zone"]) if self.by_either_model else None
        rank = CATEGORIES.index(category) if category in CATEGORIES else len(CATEGORIES)
        return zone if zone and zone.rank < rank else None

    def _receptor(self, index: int, row: dict[str, Any], level: _LevelMet) -> ShownReceptor:
        measures = (
            "heat_flux",
            "second_opinion_heat_flux",
            "concentration",
            "death_probability",
            "risk",
            "second_opinion_risk",
        )
        return ShownReceptor(
            index,
            row["receptor"],
            row["x"],
            row["y"],
            row["z"],
            heat_weather=row.get("worst_heat_weather", ""),
            heat_fire=row.get("worst_heat_fire", ""),
            engulfed=bool(row.get("engulfed", False)),
            **level._asdict(),
            **{name: row.get(name, math.nan) for name in measures},
        )


def _by_zone(values: xr.Dataset, variable: str) -> dict[str, Array]:
    if variable not in values:
        return {}
    rows = values[variable].transpose("zone", "receptor").to_numpy()
    return dict(zip(values["zone"].values.tolist(), rows, strict=True))


def _over_all_weathers(stored: StoredResult) -> xr.Dataset:
    """The receptors' values over all the weathers and fires, with none from the single weather."""
    receptors = stored.receptors
    assert receptors is not None
    kept = [
        name
        for name in map(str, receptors.data_vars)
        if name in (*PLACE_VARIABLES, *EXCEEDANCES) or name.startswith(("worst_heat_", "worst_smoke_"))
    ]
    values = receptors[kept].assign(
        {name: receptors[worst] for name, worst in OVER_ALL_WEATHERS.items() if worst in receptors}
    )
    if not {"heat_flux", "concentration"} & set(values.data_vars):
        values = values.assign(_from_earlier_release(stored))
    risk = stored.groups.get("risk", xr.Dataset())
    for name, variable in (
        ("risk", "receptor_risk"),
        ("second_opinion_risk", "second_opinion_receptor_risk"),
    ):
        if variable in risk:
            total = risk[variable].sum("fire") if "fire" in risk[variable].dims else risk[variable]
            values[name] = total.variable
    return values


def _from_earlier_release(stored: StoredResult) -> dict[str, Any]:
    """What an earlier release kept of the same values, in /fires for a site and /climate for a file."""
    values: dict[str, Any] = {}
    if stored.fires is not None and "receptor_heat_flux" in stored.fires:
        by_fire = stored.fires["receptor_heat_flux"]
        values["heat_flux"] = by_fire.max("fire", keep_attrs=True).variable
        values["worst_heat_fire"] = ("receptor", by_fire["fire"].values[by_fire.values.argmax(axis=0)])
    if not isinstance(stored, RunResult) or stored.climate is None:
        return values
    for name in ("heat_flux", "concentration"):
        if f"receptor_peak_{name}" in stored.climate:
            values[name] = stored.climate[f"receptor_peak_{name}"].drop_vars("receptor")
    levels = sorted(climate_levels(stored), key=lambda c: (SEVERITIES.index(c.severity), c.far_distance))
    if levels:
        shares = np.array([level.values[f"receptor_{level.hazard}_probability"] for level in levels])
        worst = np.where(shares.any(axis=0), (shares > 0).argmax(axis=0), len(levels))
        keys = [level.key for level in levels]
        values["exceedance"] = xr.DataArray(shares, {"zone": keys}, ("zone", "receptor"))
        values["worst_zone"] = ("receptor", np.array([*keys, "none"])[worst])
        values["worst_severity"] = ("receptor", np.array([*(c.severity for c in levels), "none"])[worst])
    return values
