"""A sweep's table as the figures and pages read it."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ...effects.exposure import MILD
from ...effects.meanings import is_air_quality
from ..numbers import NOTHING, number
from ..units import Unit, Units, spelled
from .stored import StoredResult

CaseIndex = dict[str, Any]  # an index along each of the sweep's dimensions

_UNSET = "unset"  # a key of text that a case removes
_LABELS = ("case", "varied", "alongside", "sample")


@dataclass(frozen=True)
class Measure:
    """A result worth drawing. Its values have the sweep's dimensions, and last that of its `series`."""

    name: str
    title: str
    unit: Unit
    series: list[str]
    values: xr.DataArray
    main: int = 0  # the series that stands for the rest

    @property
    def heading(self) -> str:
        return self.unit.heading(self.title)


@dataclass(frozen=True)
class SweepLine:
    """The cases that differ from the reference in one key."""

    key: str
    alongside: str
    dim: str
    index: NDArray[np.intp]

    @property
    def title(self) -> str:
        return f"{self.key}, with {self.alongside}" if self.alongside else self.key


def unit_of(variable: xr.DataArray) -> str:
    """As people write it: kg/m²/s for kg m-2 s-1."""
    return spelled(variable.attrs["units"])


def value_text(value: object, unit: str = "", digits: int = 5) -> str:
    """A key's value."""
    if isinstance(value, bool | np.bool_):
        return str(bool(value)).lower()
    if isinstance(value, float):
        return NOTHING if np.isnan(value) else f"{number(value, digits)} {unit}".strip()
    return str(value)


class SweepResult(StoredResult):
    """Its keys and measures are in the units that are shown. The rest of `table` stays SI."""

    def __init__(self, table: xr.Dataset, units: Units | None = None) -> None:
        super().__init__(table, units)
        self.dims = [str(dim) for dim in table["status"].dims]
        self.ran = table["status"].values == "ok"
        self.keys = [
            str(name)
            for name, coordinate in table.coords.items()
            if coordinate.dims and coordinate.dims[0] in self.dims and name not in _LABELS
        ]
        self.table = table.assign_coords({key: self._key(table[key]) for key in self.keys if self.units.us})
        self.sampled = "sample" in self.dims
        self.only_sampled = self.dims == ["sample"]

    def _key(self, key: xr.DataArray) -> xr.Variable:
        if key.dtype.kind != "f":
            return key.variable
        unit = self.units.named(key.name, key.attrs["units"])
        base = {name: unit.of(value) for name, value in key.attrs.items() if name == "base_value"}
        return xr.Variable(key.dims, unit.of(key.values), key.attrs | base | {"units": unit.name})

    @cached_property
    def measures(self) -> list[Measure]:
        """The results that are tabulated and drawn."""
        table, measures, length = self.table, [], self.units.length
        if "hazard_distance" in table:
            levels = table["level"].values
            names = [self.units.level(level) for level in levels]
            main = int(np.argmin(levels))
            measures.append(Measure("heat", "Heat distance", length, names, table["hazard_distance"], main))
        if "harm_distance" in table:
            harms = table["harm"].values.tolist()
            measures.append(Measure("harm", "Harm distance", length, harms, table["harm_distance"]))
        if "smoke_distance" in table:
            far = table["smoke_distance"]
            # The table counts a level of air quality as mild.
            has_air_quality = any(map(is_air_quality, table["zone"].values if "zone" in table else ()))
            mild = f"{MILD} or air quality" if has_air_quality else MILD
            names = [mild if name == MILD else str(name) for name in far["severity"].values]
            main = int(np.nansum(far.values.reshape(-1, far.shape[-1]), axis=0).argmax())
            measures.append(Measure("smoke", "Smoke distance", length, names, far, main))
        if "peak_concentration" in table:
            species = table["species"].values.tolist()
            emitted = [name for name in species if (table["peak_concentration"].sel(species=name) > 0).any()]
            choice = emitted or species
            name = next((usual for usual in ("soot", "SO2", "CO") if usual in choice), choice[0])
            peak = table["peak_concentration"].isel(species=[species.index(name)])
            measures.append(Measure("peak", "Peak concentration", Unit("mg/m³", 1e-6), [name], peak))
        if "flame_length" in table and "hazard_distance" not in table:
            flame = table["flame_length"].expand_dims("series", axis=-1)
            measures.append(Measure("flame", "Flame length", length, ["along the axis"], flame))
        return [replace(measure, values=measure.unit.of(measure.values)) for measure in measures]

    def statistic(self, measure: Measure, kind: str) -> xr.DataArray | None:
        """The measure's percentiles, or one kind of its Sobol indices."""
        values = self.table.get(f"{measure.values.name}_{kind}")
        return measure.unit.of(values) if values is not None and kind == "percentile" else values

    def case_name(self, flat: int, brief: bool = False) -> str:
        """The values of the keys in the case of this index into the flattened table.

        A `brief` name leaves out the keys that the case removes.
        """
        words = []
        for dim, index in zip(self.dims, np.unravel_index(flat, self.ran.shape), strict=True):
            value = self.table[dim].values[index]
            if dim in self.keys:
                words.append(self._setting(dim, int(index)))
            elif dim == "case" and "varied" in self.table.coords:
                words += self._changes(int(index), with_removed=not brief) or ["the base case"]
            else:
                words.append(value if isinstance(value, str) else f"{dim} {value}")
        return ", ".join(words)

    def _setting(self, key: str, index: int) -> str:
        """A key and its value with its unit, as in "pool.diameter = 20 m"."""
        text = value_text(self.table[key].values[index], unit_of(self.table[key]))
        return f"{key} = {_UNSET if text == NOTHING else text}"

    def _changes(self, case: int, with_removed: bool, with_varied: bool = True) -> list[str]:
        """In a study of one key at a time: the key that a case varies, and those that it sets alongside."""
        varied = self.table["varied"].values[case]
        changed = [
            key for key in self.keys if key != varied and self._setting(key, case) != self._setting(key, 0)
        ]
        if not with_removed:
            changed = [key for key in changed if self._setting(key, case) != f"{key} = {_UNSET}"]
        return [self._setting(key, case) for key in ([varied] if varied and with_varied else []) + changed]

    @cached_property
    def reference(self) -> CaseIndex:
        """The case that ran and is nearest to the base case, or to the middle of a key that has no base."""
        dims = [dim for dim in self.dims if dim != "sample"]
        wanted = [self._usual(self.table[dim]) if dim in self.keys else 0 for dim in dims]
        ran = self.ran.any(axis=-1) if self.sampled else self.ran
        if not ran[tuple(wanted)]:
            places = np.argwhere(ran)
            wanted = places[np.abs(places - wanted).sum(axis=1).argmin()].tolist()
        return dict(zip(dims, wanted, strict=True))

    @staticmethod
    def _usual(coordinate: xr.DataArray) -> int:
        base, values = coordinate.attrs.get("base_value"), coordinate.values
        if values.dtype.kind != "f":
            names = [value_text(value).casefold() for value in values.tolist()]
            return names.index(str(base).casefold()) if str(base).casefold() in names else 0
        gap = np.abs(values - (np.nan if base is None else base))
        return len(values) // 2 if np.isnan(gap).all() else int(np.nanargmin(gap))

    @property
    def reference_name(self) -> str:
        place = [self.reference.get(dim, 0) for dim in self.dims]
        return self.case_name(int(np.ravel_multi_index(place, self.ran.shape))).removesuffix(", sample 1")

    @cached_property
    def lines(self) -> list[SweepLine]:
        """One for each key that is varied alone."""
        table = self.table
        if "varied" not in table.coords:
            grid = [dim for dim in self.dims if dim in self.keys and table.sizes[dim] > 1]
            return [SweepLine(dim, "", dim, np.arange(table.sizes[dim])) for dim in grid]
        groups: dict[tuple[str, str], list[int]] = {}
        for index, group in enumerate(zip(table["varied"].values, table["alongside"].values, strict=True)):
            if group[0]:
                has_base = not group[1] and "base_value" in table[group[0]].attrs
                groups.setdefault(group, [0] if has_base else []).append(index)
        return [
            SweepLine(
                str(key),
                ", ".join(self._changes(cases[-1], with_removed=False, with_varied=False)),
                "case",
                np.array(cases),
            )
            for (key, _), cases in groups.items()
        ]

    def along(
        self, line: SweepLine, values: xr.DataArray, **elsewhere: int
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """The key's values, rising if they are numbers, and the results there."""
        x = self.table[line.key].values[line.index]
        order = np.argsort(x, kind="stable") if x.dtype.kind == "f" else np.arange(len(x))
        return x[order], values.variable.isel(
            self.reference | elsewhere | {line.dim: line.index[order]}
        ).values
