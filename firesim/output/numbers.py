"""Numbers and lists for people to read. Files keep more digits."""

import math
import re
from collections.abc import Sequence
from typing import SupportsFloat

from ..base.numbers import NOTHING as NOTHING
from ..base.numbers import counted as counted
from ..base.numbers import number as number

# Below these a figure says no more than "next to nothing", so it is shown as a bound.
NEGLIGIBLE_FREQUENCY = 1e-12  # a year
_NEGLIGIBLE_SHARE = 1e-4
_TIME_UNITS = (("days", 86400, 2), ("h", 3600, 1), ("min", 60, 2))  # name, seconds, least count to use it


def quantity(value: SupportsFloat, unit: str, digits: int = 3) -> str:
    """A number and its unit."""
    text = number(value, digits)
    return f"{text} {unit}".rstrip() if math.isfinite(value) else text


def bounded(value: SupportsFloat, least: float = 1e-4) -> str:
    """A number, or "< least" for the far tail of a plume or of a heat flux."""
    return f"< {number(least)}" if float(value) < least else number(value)


def percent(share: SupportsFloat, digits: int = 2) -> str:
    """A share as a percentage. One that is neither none nor all never reads as 0 % or 100 %."""
    share = float(share)
    if 0 < share < _NEGLIGIBLE_SHARE:
        return "< 0.01 %"
    text = quantity(100 * share, "%", digits)
    return "> 99 %" if share < 1 and text == "100 %" else text


def frequency(per_year: SupportsFloat) -> str:
    """A frequency or a risk, as in 3.2e-6."""
    per_year = float(per_year)
    if 0 < per_year < NEGLIGIBLE_FREQUENCY:
        return "< 1e-12"
    if 0 < per_year < 0.01:
        return f"{per_year:.1e}".replace("e-0", "e-").replace(".0e", "e")
    return number(per_year, 2)


def duration(seconds: SupportsFloat, digits: int = 3) -> str:
    """A time in the unit that suits it."""
    for unit, size, least in _TIME_UNITS:
        if float(seconds) >= least * size:
            return quantity(float(seconds) / size, unit, digits)
    return quantity(seconds, "s", digits)


def listed(words: Sequence[str], most: int | None = None, last: str = "and") -> str:
    """As in "A, B and C" or, beyond `most` words, "A, B and 7 more"."""
    if most is not None and len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {last} {words[-1]}"


def sentences(*parts: str) -> str:
    """The parts that are not empty, with a space between."""
    return " ".join(part for part in parts if part)


def capitalised(text: str) -> str:
    """With a capital first letter, and the rest left as it is."""
    return text[:1].upper() + text[1:]


def pretty(text: str) -> str:
    """With the powers of metres raised, as in kW/m² and mg/m³."""
    return re.sub(r"(?<![^\s/(])(k?m)([23])\b", lambda unit: unit[1] + ("²" if unit[2] == "2" else "³"), text)
