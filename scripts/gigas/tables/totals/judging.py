"""Find the parts of each marked row, and say whether it is their sum, differs from it, or is data."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.tables.reading import group_numbers
from gigas.tables.totals.marks import Mark
from gigas.tables.totals.sums import Amounts, is_same, rounding, sums_between_totals, sums_neighbours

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
    """For each row. `sums` is the nearest sum of a total's parts. A total that has no parts is `data`.

    `outsiders` has, for a total that is right but for some rows beside it, the first of those. It is -1 for others.
    """

    data: Bools
    agrees: Bools
    differs: Bools
    sums: Floats
    outsiders: Ints


def judge(keys: list[Key], mark: Ints, amounts: Amounts) -> Verdicts:
    """Narrow totals come first, because one that turns out to be data is a part of the wider ones."""
    rows = len(mark)
    none = np.zeros(rows, bool)
    verdicts = Verdicts(mark == Mark.NONE, none.copy(), none.copy(), np.full(rows, np.nan), np.full(rows, -1))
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
        if (own := Mark(patterns[number, 0])) == Mark.LOOSE:
            _judge_loose(totals, by_tier[Tier.TEXT], amounts, verdicts)
        else:
            _judge_alike(totals, own, by_tier, amounts, verdicts)
        if own == Mark.PLAIN and all(n in closed for n, key in enumerate(keys) if key.tier == Tier.TIME):
            _find_outsiders(totals, by_tier[Tier.NAME], amounts, verdicts)
    return verdicts


def _judge_loose(totals: Bools, groups: Ints, amounts: Amounts, verdicts: Verdicts) -> None:
    """They are totals if most of those with two or more parts equal their sum."""
    sums = sums_between_totals(groups, amounts.values, verdicts.data)
    agrees = totals & (np.abs(sums.nearest - amounts.values) <= rounding(amounts.values, sums.parts, amounts.step))
    telling = totals & (sums.parts > 1) & (amounts.values > 0)
    summing = totals & (sums.parts > 0) & (2 * (agrees & telling).sum() > telling.sum())
    verdicts.sums[summing] = sums.nearest[summing]
    verdicts.agrees |= summing & agrees
    verdicts.differs |= summing & ~agrees & ~np.isnan(amounts.values)
    verdicts.data |= totals & ~summing


def _find_outsiders(totals: Bools, groups: Ints, amounts: Amounts, verdicts: Verdicts) -> None:
    """A group's one plain total leaves out nothing. A quota or last year's catch below it must not be added."""
    values, parts = amounts.values, verdicts.data & (amounts.values > 0)
    sums = sums_between_totals(groups, values, verdicts.data)
    short = sums.whole - values > rounding(values, sums.parts, amounts.step)
    only = np.bincount(groups, totals)[groups] == 1
    for row in np.flatnonzero(totals & verdicts.agrees & short & only)[:1]:
        members = np.flatnonzero(parts & (groups == groups[row]))
        above, below = members[members < row], members[members > row]
        sums_above = abs(values[above].sum() - values[row]) <= abs(values[below].sum() - values[row])
        verdicts.outsiders[row] = (below if sums_above and len(below) else members)[0]


def _judge_alike(totals: Bools, mark: Mark, by_tier: dict[Tier, Ints], amounts: Amounts, verdicts: Verdicts) -> None:
    """Parts are sought among the rows that share all of a total's texts, then its names, and then only its time."""
    values, undecided, has_parts = amounts.values, totals.copy(), np.zeros(len(totals), bool)
    for tier, groups in by_tier.items():
        sums = sums_between_totals(groups, values, verdicts.data)
        first = undecided & ~has_parts & (sums.parts > 0) & (tier != Tier.TIME)
        verdicts.sums[first] = sums.nearest[first]
        has_parts |= first
        slack = rounding(values, sums.parts, amounts.step)
        found = undecided & has_parts & (np.abs(sums.nearest - values) <= slack)
        verdicts.sums[found] = sums.nearest[found]
        if mark == Mark.NAMED and (left := undecided & has_parts & ~found).any():
            # A group of one row often has no subtotal, and a sorted table has all its subtotals after all their parts.
            late = sums_neighbours(groups, values, verdicts.data, np.full(len(values), 1e-3 * amounts.step), 0)
            for subtotals in (left, left | found):
                late |= np.abs(sums_between_totals(groups, values, subtotals).whole - sums.whole) <= slack
            verdicts.sums[left & late], found = values[left & late], found | (left & late)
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
