"""Numbers for people to read. Files keep more digits."""

import math
from typing import SupportsFloat

NOTHING = "\N{EN DASH}"
_SMALLEST_IN_FULL, _LARGEST_IN_FULL = 1e-4, 1e9  # outside these a number takes an exponent


def number(value: SupportsFloat, digits: int = 3) -> str:
    """A number to so many significant figures, as in 0.0123, 12.3, 12,300 and 1.23e-07."""
    value = float(value)
    if math.isnan(value):
        return NOTHING
    if math.isinf(value):
        return "infinite"
    rounded = float(f"{value:.{digits}g}") + 0.0  # adding zero drops the sign of -0
    if rounded and not _SMALLEST_IN_FULL <= abs(rounded) < _LARGEST_IN_FULL:
        return f"{rounded:.{digits}g}"
    if abs(rounded) >= 10**digits:
        return f"{rounded:,.0f}"
    return f"{rounded:,.{digits}g}"


def counted(count: int, noun: str) -> str:
    """A count with its noun, as in "1 tank" and "1,200 tanks"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
