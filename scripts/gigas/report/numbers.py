"""Numbers as the report prints them."""

import math
from collections.abc import Callable
from numbers import Integral, Real


def number(value: float, digits: int = 3) -> str:
    """A number to a few significant digits, with thousands separators. Missing is a dash."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value != 0 and not 1e-3 <= abs(value) < 1e10:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded))) if rounded else 0
    return f"{rounded:,.{max(decimals, 0)}f}"


def percent(share: float) -> str:
    """A probability in whole percent, never rounded to certainty."""
    if math.isnan(share):
        return "–"
    if 0 < share < 0.005:
        return "<1%"
    return ">99%" if 0.995 <= share < 1 else f"{share:.0%}"


def chance(probability: float) -> str:
    """Draws cannot show that an event is impossible or certain, so this never reads 0% or 100%."""
    return "<1%" if probability <= 0.005 else percent(min(probability, 0.999))


def multiple(value: float) -> str:
    """Of an effort."""
    return f"{value:.2f}" if value < 10 else number(value, 2)


def with_range(show: Callable[[float], str], middle: float, lower: float, upper: float) -> str:
    """A number with its limits, unless they are the number itself."""
    if math.isnan(middle) or lower == upper:
        return show(middle) if middle else "0"
    return f"{show(middle)} ({show(lower)}–\N{WORD JOINER}{show(upper)})"


def cell(value: object) -> str:
    """Any table cell. Integers are printed as they are, because most are years or counts."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return number(float(value))
    return "" if value is None else str(value)
