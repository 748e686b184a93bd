"""The units in which a result is shown. Values are SI up to the moment that they are written for people."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, SupportsFloat, TypeVar

from ..base.messages import Message, Quantity
from ..scenario.units import convert, split
from .numbers import number, pretty

T = TypeVar("T")

FOOT, MILE, POUND, BTU = 0.3048, 1609.344, 0.45359237, 1055.05585262  # each exact, in SI
_INCH = FOOT / 12
_STANDARD_GRAVITY = 9.80665  # m/s2, exact
_BTU_FLUX = BTU / 3600 / FOOT**2
_FARTHEST_DISTANCE = 1e5  # m: where the plume model ends, so what an infinite distance stands for


@dataclass(frozen=True)
class Unit:
    """A unit for display. Call it with an SI value for text such as "12.3 ft".

    Attributes
    ----------
    name : as it is written
    size, zero : the SI value is `size` times the value in this unit, plus `zero`
    """

    name: str
    size: float = 1.0
    zero: float = 0.0

    def of(self, si: T) -> T:
        """A number or an array, in this unit."""
        return (si - self.zero) / self.size  # type: ignore[operator, return-value]

    def number(self, si: SupportsFloat, digits: int = 3) -> str:
        """The number alone, for a table whose heading gives the unit."""
        value = self.of(float(si))
        if self.zero:  # on a temperature scale, significant figures near 0 would be noise
            value = round(value, max(digits - 2, 0))
        return number(value, digits)

    def __call__(self, si: SupportsFloat, digits: int = 3) -> str:
        text = self.number(si, digits)
        return f"{text} {self.name}".rstrip() if math.isfinite(si) else text

    def heading(self, words: str) -> str:
        """A table's heading or an axis's label, as in "Height (ft)"."""
        return f"{words} ({self.name})" if self.name else words


# By the SI unit, as `spelled` gives it. Concentrations stay in mg/m³ and ppm, as US limits are written.
US_UNITS = {
    "m": Unit("ft", FOOT),
    "m²": Unit("ft²", FOOT**2),
    "m³": Unit("ft³", FOOT**3),
    "m/s": Unit("ft/s", FOOT),
    "per m": Unit("per ft", 1 / FOOT),
    "m⁴/s³": Unit("ft⁴/s³", FOOT**4),
    "kg": Unit("lb", POUND),
    "kg/s": Unit("lb/s", POUND),
    "kg/m²/s": Unit("lb/ft²/s", POUND / FOOT**2),
    "kg/m³": Unit("lb/ft³", POUND / FOOT**3),
    "K": Unit("°F", 5 / 9, 459.67 * 5 / 9),
    "K/m": Unit("°F/ft", 5 / 9 / FOOT),
    "Pa": Unit("psi", POUND * _STANDARD_GRAVITY / _INCH**2),
    "W": Unit("Btu/h", BTU / 3600),
    "W/m²": Unit("Btu/h/ft²", _BTU_FLUX),
    "J/kg": Unit("Btu/lb", BTU / POUND),
    "J/kg/K": Unit("Btu/lb/°F", BTU / POUND * 9 / 5),
}
MILLIGRAMS = Unit("mg/m³", 1e-6)
_MPH, _MILES, _KILOMETRES = Unit("mph", MILE / 3600), Unit("mi", MILE), Unit("km", 1e3)
_SQUARE_MILES, _SQUARE_KILOMETRES = Unit("mi²", MILE**2), Unit("km²", 1e6)
_ACRES, _GALLONS = Unit("acres", 43560 * FOOT**2), Unit("gal", 231 * _INCH**3)
_CELSIUS, _KILOWATT_FLUX = Unit("°C", 1, 273.15), Unit("kW/m²", 1e3)
_MILLION_BTU = Unit("MMBtu/h", 1e6 * BTU / 3600)
_METRIC_POWERS = (Unit("GW", 1e9), Unit("MW", 1e6), Unit("kW", 1e3))

# Each unit that a message's quantity may have: that unit, and the one that takes its place in a US report.
QUANTITY_UNITS: dict[str, tuple[Unit, Unit]] = {
    metric.name: (metric, us)
    for metric, us in (
        *((Unit(name), unit) for name, unit in US_UNITS.items()),
        (Unit("m/s"), _MPH),  # in a message it is a wind, or a person who runs
        (_KILOMETRES, _MILES),
        (_SQUARE_KILOMETRES, _SQUARE_MILES),
        (Unit("mm", 1e-3), Unit("in", _INCH)),
        (Unit("mm/h", 1e-3), Unit("in/h", _INCH)),
        (Unit("t", 1e3), US_UNITS["kg"]),
        (Unit("kPa", 1e3), US_UNITS["Pa"]),
        (Unit("hPa", 1e2), US_UNITS["Pa"]),
        (_CELSIUS, US_UNITS["K"]),
        (_KILOWATT_FLUX, US_UNITS["W/m²"]),
        *((power, _MILLION_BTU) for power in _METRIC_POWERS),
    )
}
_SPELLINGS = {
    "1": "",
    "m-1": "per m",
    "1/m": "per m",
    "m4 s-3": "m⁴/s³",
    "degree": "degrees",
    "degC": "°C",
    "ug/m3": "µg/m³",
}


def mass_unit(kilograms: float, per: str) -> Unit:
    """The unit, from mg down to fg, that suits a greatest value in kg for each `per`, such as "m²"."""
    for prefix, size in (("m", 1e-6), ("µ", 1e-9), ("n", 1e-12), ("p", 1e-15)):
        if kilograms >= 0.1 * size:
            return Unit(f"{prefix}g/{per}", size)
    return Unit(f"fg/{per}", 1e-18) if kilograms > 0 else Unit(f"µg/{per}", 1e-9)


def spelled(unit: str) -> str:
    """A unit of the result or of the scenario as people write it: kg/m²/s for kg m-2 s-1."""
    if unit in _SPELLINGS:
        return _SPELLINGS[unit]
    return pretty(re.sub(r" (\w+)-(\d)", lambda power: f"/{power[1]}{power[2].strip('1')}", unit))


class Units:
    """SI or US units, and the levels that the user typed, which are shown as they typed them.

    Parameters
    ----------
    us : whether to show feet, Btu/h/ft², mph and so on
    given : the scenario as it was written
    """

    def __init__(self, us: bool = False, given: Mapping[str, Any] | None = None) -> None:
        self.us = us
        self.length, self.area, self.mass_flow = self["m"], self["m2"], self["kg/s"]
        self.long = _MILES if us else _KILOMETRES
        self.wind = _MPH if us else Unit("m/s")
        self.flux = US_UNITS["W/m²"] if us else _KILOWATT_FLUX
        self.rain = Unit("in/h", _INCH / 3600) if us else Unit("mm/h", 1e-3 / 3600)
        self.temperature = US_UNITS["K"] if us else _CELSIUS
        self.farthest = f"beyond {self.long(_FARTHEST_DISTANCE, 2 if us else 3)}"
        given = given or {}
        self._typed_fluxes = [given.get("radiation", {}).get("levels"), *_criteria_fluxes(given)]

    @classmethod
    def of(cls, attrs: Mapping[Any, Any]) -> "Units":
        """Those that a result of any kind asks for, from its attributes."""
        scenario, given = (json.loads(attrs.get(name, "{}")) for name in ("scenario", "given"))
        return cls(scenario.get("output", {}).get("units") == "us", given)

    def __getitem__(self, si: str) -> Unit:
        """What stands for an SI unit, such as a variable's `units`."""
        name = spelled(si)
        return US_UNITS.get(name, Unit(name)) if self.us else Unit(name)

    def named(self, name: object, si: str) -> Unit:
        """The same for a variable or a key, whose name tells wind, rain and a liquid's volume from others."""
        special = {("wind_speed", "m/s"): self.wind, ("rain", "m/s"): self.rain}
        if self.us:
            special["volume", "m³"] = _GALLONS
        return special.get((str(name).rpartition(".")[2], spelled(si)), self[si])

    def distance(self, metres: SupportsFloat) -> str:
        """A distance, which may be infinite, with the unit that suits it."""
        if math.isinf(metres):
            return self.farthest
        is_long = float(metres) >= (2 * MILE if self.us else 10_000)
        return self.long(metres) if is_long else self.length(metres)

    def surface(self, square_metres: SupportsFloat) -> str:
        """An area with the unit that suits it, so that it never takes an exponent."""
        size = float(square_metres)
        if not self.us:
            return _SQUARE_KILOMETRES(size) if size >= _SQUARE_KILOMETRES.size else self.area(size)
        if size >= _SQUARE_MILES.size:
            return _SQUARE_MILES(size)
        return _ACRES(size) if size >= 10 * _ACRES.size else self.area(size)

    def mass(self, kilograms: SupportsFloat) -> str:
        """A mass of fuel with the unit that suits it."""
        if self.us or float(kilograms) < 1e4:
            return self["kg"](kilograms)
        return Unit("tonnes", 1e3)(kilograms)

    def power_unit(self, watts: float) -> Unit:
        """The unit that suits so much power."""
        larger = [_MILLION_BTU] if self.us else _METRIC_POWERS
        return next((unit for unit in larger if watts >= unit.size), self["W"])

    def power(self, watts: float) -> str:
        """A power with the unit that suits it."""
        return self.power_unit(watts)(watts)

    def level(self, flux: SupportsFloat) -> str:
        """A level of heat flux, W/m2. One that was typed with a unit is shown as it was typed."""
        typed = as_typed(self._typed_fluxes, float(flux), "W/m2")
        if typed is None:
            return self.flux(flux, 3 if self.us else 4)
        is_us_unit = "btu" in typed.lower()
        return typed if is_us_unit == self.us else f"{typed} ({self.flux(flux)})"

    def quantity(self, quantity: Quantity) -> str:
        """A message's quantity."""
        name = spelled(quantity.unit)
        if not self.us or name not in QUANTITY_UNITS:
            return f"{number(quantity.value, quantity.digits)} {name}".rstrip()
        metric, us = QUANTITY_UNITS[name]
        most_digits = 3 if us is self.flux else 4  # so that a level of flux reads as it does in the tables
        return us(quantity.value * metric.size + metric.zero, min(max(quantity.digits, 2), most_digits))

    def text(self, text: object, short: bool = False) -> str:
        """A `Message` with its quantities in these units. Other text is quoted as it is."""
        if isinstance(text, Message):
            return pretty(text.written(self.quantity, short=short))
        return pretty(str(text))


def as_typed(given: object, value: float, si: str) -> str | None:
    """The text among those `given`, such as "1600 Btu/h/ft2", that stands for an SI value."""
    for text in _texts(given):
        with suppress(ValueError):  # it is no quantity of this kind
            amount, unit = split(text)
            if unit and math.isclose(convert(amount, unit, si), value, rel_tol=1e-5):
                is_hourly_btu = si == "W/m2" and math.isclose(value, amount * _BTU_FLUX, rel_tol=1e-4)
                return f"{amount:g} {US_UNITS['W/m²'].name if is_hourly_btu else spelled(unit)}"
    return None


def _texts(given: object) -> Iterator[str]:
    if isinstance(given, str):
        yield given
    elif isinstance(given, list):
        for member in given:
            yield from _texts(member)


def _criteria_fluxes(given: Mapping[str, Any]) -> Iterator[object]:
    """The heat fluxes in the user's own sets of criteria, as they were written."""
    sets = given.get("effects", {}).get("criteria", [])
    for criteria_set in sets if isinstance(sets, list) else [sets]:
        if isinstance(criteria_set, Mapping):
            yield from (zone.get("heat_flux") for zone in criteria_set.get("zones", ()))


SI = Units()
