"""Find the parts of each marked row, and say whether it is their sum, differs from it, or is data."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.tables.totals.labels import Amounts, group_numbers
from gigas.tables.totals.marks import Mark
from gigas.tables.totals.sums import Sums, is_same, rounding, sums_between_totals, sums_neighbours

# Each way of leaving cells open costs a pass over the table. Scattered blanks in other texts make many.
_MOST_PATTERNS = 32


class Tier(IntEnum):
    """How surely a total and its parts share a column."""

    TIME = 0
    NAME = 1
    TEXT = 2


@dataclass(frozen=True)
class Key:
    """A column that totals and their parts may share. A total is `open` in it where it stands for any value."""

    position: int
    tier: Tier
    codes: Ints
    open: Bools


@dataclass
class Verdicts:
    """For each row. `sums` is the nearest sum of a total's parts. A total that has no parts is `data`."""

    data: Bools
    agrees: Bools
    differs: Bools
    sums: Floats


def judge(keys: list[Key], mark: Ints, amounts: Amounts) -> Verdicts:
    """Narrow totals come first, because one that turns out to be data is a part of the wider ones."""
    rows = len(mark)
    verdicts = Verdicts(mark == Mark.NONE, np.zeros(rows, bool), np.zeros(rows, bool), np.full(rows, np.nan))
    marked = np.flatnonzero((mark != Mark.NONE) & (mark != Mark.DERIVED))
    openings = np.column_stack([mark[marked], *(key.open[marked] for key in keys)])
    patterns, which = np.unique(openings, axis=0, return_inverse=True)
    if len(patterns) > _MOST_PATTERNS and any(key.tier == Tier.TEXT for key in keys):
        return judge([key for key in keys if key.tier != Tier.TEXT], mark, amounts)
    groups = cache(lambda shared: group_numbers([keys[n].codes for n in shared], rows))
    for number in sorted(range(len(patterns)), key=lambda n: (patterns[n, 1:].sum(), patterns[n, 0])):
        totals = np.zeros(rows, bool)
        totals[marked[which.ravel() == number]] = True
        closed = np.flatnonzero(patterns[number, 1:] == 0).tolist()
        by_tier = {tier: groups(tuple(n for n in closed if keys[n].tier <= tier)) for tier in reversed(Tier)}
        _judge_alike(totals, Mark(patterns[number, 0]), by_tier, amounts, verdicts)
    return verdicts


def _judge_alike(totals: Bools, mark: Mark, by_tier: dict[Tier, Ints], amounts: Amounts, verdicts: Verdicts) -> None:
    """Parts are sought among the rows that share all of a total's texts, then its names, and then only its time."""
    values, undecided, has_parts = amounts.values, totals.copy(), np.zeros(len(totals), bool)
    for tier, groups in by_tier.items():
        sums = sums_between_totals(groups, values, verdicts.data)
        first = undecided & ~has_parts & (sums.parts > 0) & (tier != Tier.TIME)
        verdicts.sums[first] = sums.nearest[first]
        has_parts |= first
        found, summed = _agreeing(undecided & has_parts, mark, groups, sums, amounts, verdicts.data)
        verdicts.sums[found] = summed[found]
        verdicts.agrees |= found
        undecided &= ~found
        if mark == Mark.WHOLE:
            # A name such as 'All' that is below the sum of the others is one of them.
            has_parts &= values >= sums.whole
        if mark == Mark.WHOLE or not undecided.any():
            break
    # 'Total North', 'Total South' and 'Total Peru' may be all that the file has.
    alone = undecided & ~has_parts
    among = sums_between_totals(by_tier[Tier.TEXT], values, alone)
    top = alone & (among.parts > 2) & is_same(2 * values, among.whole, amounts.step) & (values > 0)
    verdicts.sums[top] = values[top]
    verdicts.agrees |= top
    verdicts.data |= alone & ~top
    verdicts.differs |= undecided & has_parts & ~np.isnan(values)


def _agreeing(
    totals: Bools, mark: Mark, groups: Ints, sums: Sums, amounts: Amounts, parts: Bools
) -> tuple[Bools, Floats]:
    """Which totals equal a sum, and that sum."""
    values, slack = amounts.values, rounding(amounts.values, sums.parts, amounts.step)
    found = totals & (np.abs(sums.nearest - values) <= slack)
    if mark != Mark.NAMED or not (left := totals & ~found).any():
        return found, sums.nearest
    # A group of one row often has no subtotal, and a sorted table has all its subtotals after all their parts.
    beside = sums_neighbours(groups, values, parts, np.full(len(values), 1e-3 * amounts.step))
    together = [np.abs(sums_between_totals(groups, values, own).whole - sums.whole) <= slack for own in (left, totals)]
    late = left & (beside | np.logical_or.reduce(together))
    return found | late, np.where(late, values, sums.nearest)
