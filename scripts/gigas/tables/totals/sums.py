"""Which rows a number is the sum of. Each function takes all rows at once, in the file's order, with their groups."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Bools, Floats, Ints

_FINEST_DIGITS = 9


@dataclass(frozen=True)
class Sums:
    """For each row: how many `parts` its group has, their `whole` sum, and the sum of them `nearest` to its value."""

    parts: Ints
    whole: Floats
    nearest: Floats


@dataclass(frozen=True)
class Amounts:
    """`values` are in the standard unit, of which the file's own is `unit`. `step` is their last digit."""

    values: Floats
    unit: float
    step: float

    def shown(self, value: float) -> str:
        """As the file would write it."""
        return f"{value / self.unit:,.10g}"


def resolution(values: Floats, unit: float) -> float:
    """The last digit that a column shows, which is at most one of its own `unit`."""
    known = np.unique(values[np.isfinite(values)]) / unit
    for digits in range(_FINEST_DIGITS):
        if np.allclose(known * 10**digits, np.round(known * 10**digits), rtol=1e-12, atol=1e-6):
            break
    return unit / 10**digits


def rounding(total: Floats, parts: Ints, step: float) -> Floats:
    """How far rounding can take a total from the sum of its parts: three standard deviations, or 0.1%."""
    return np.maximum(step * np.minimum((parts + 1) / 2, 3 * np.sqrt((parts + 1) / 12)), 0.001 * total)


def is_same(one: Floats, other: Floats, step: float) -> Bools:
    return np.isclose(one, other, rtol=1e-9, atol=1e-3 * step)


def sums_between_totals(groups: Ints, values: Floats, is_part: Bools) -> Sums:
    """A total sums its whole group, or the parts between it and another total or an end of the group."""
    order, running, start, end = _running(groups, np.where(is_part, values, 0))
    here, counts = running[:-1], np.concatenate([[0], np.cumsum(is_part[order])])
    ends = np.unique(np.concatenate([running[start], running[end], here[~is_part[order]]]))
    whole, own = running[end] - running[start], np.nan_to_num(values[order])
    options = [whole]
    for target in (np.maximum(here - own, running[start]), np.minimum(here + own, running[end])):
        after = np.searchsorted(ends, target)
        for place in (after - 1, after):
            edge = np.clip(ends[np.clip(place, 0, len(ends) - 1)], running[start], running[end])
            options.append(np.where(edge == here, whole, np.abs(edge - here)))
    nearest = np.choose(np.argmin(np.abs(np.array(options) - own), axis=0), options)
    back = np.argsort(order)
    return Sums((counts[end] - counts[start])[back], whole[back], nearest[back])


def sums_neighbours(groups: Ints, values: Floats, is_part: Bools, slack: Floats, fewest: int = 2) -> Bools:
    """Whether a row equals at least the `fewest` parts above zero: those next above or below it, or all the others."""
    amounts = np.where(is_part, np.nan_to_num(values), 0)
    order, running, start, end = _running(groups, amounts)
    own, slack, place = np.nan_to_num(values[order]), slack[order], np.arange(len(order))
    counts = np.concatenate([[0], np.cumsum(amounts[order] > 0)])
    rest = running[end] - running[start] - amounts[order]
    found = (np.abs(rest - own) <= slack) & (counts[end] - counts[start] - (amounts[order] > 0) >= fewest)
    for edge, sign in ((place, -1), (place + 1, 1)):
        target = running[edge] + sign * own
        far = np.clip(np.searchsorted(running, target - slack), start, end)
        found |= (np.abs(running[far] - target) <= slack) & (sign * (counts[far] - counts[edge]) >= fewest)
    return found[np.argsort(order)]


def _running(groups: Ints, values: Floats) -> tuple[Ints, Floats, Ints, Ints]:
    """The rows' order by group, the sum of all before each row, and where each row's group starts and ends."""
    order = np.argsort(groups, kind="stable")
    sorted_groups = groups[order]
    running = np.concatenate([[0], np.cumsum(np.nan_to_num(values[order]).clip(0), dtype=np.longdouble)]).astype(float)
    start, end = (np.searchsorted(sorted_groups, sorted_groups, side) for side in ("left", "right"))
    return order, running, start, end
