"""Rows that repeat others, as when a block is pasted twice or two files overlap."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import pdtrc

from gigas.arrays import Ints
from gigas.catches.months import MATERIAL, yearly_scale
from gigas.catches.trips import beyond_chance, copied_in_order, row_codes
from gigas.errors import Problem
from gigas.tables.calendar import YEARS

_CHANCE = 0.01
_FEWEST_ENTRIES = 3
_REVISED = 0.9
"""Two parts of a catch are rarely this close in most periods."""
_FIX = "delete the repeated rows. If they are further catch, add a column that tells them apart, or sum them"


def repeat_problems(rows: pd.DataFrame, amount: str, file: Path) -> list[Problem]:
    """Of a table with the columns of `gigas.tables.parts`."""
    if rows.dated.any():
        return copied_rows(rows, ["cells"], amount, file)
    return _copied_totals(rows, ["cells"], amount, file) or _second_versions(rows, ["entry"], amount, file)


def copied_rows(rows: pd.DataFrame, entry: list[str], amount: str, file: Path) -> list[Problem]:
    """Of dated rows, which are trips unless most days have one."""
    totals = _copied_totals(rows, entry, amount, file) if _mostly_single(rows, entry) else []
    return totals or copied_trips(rows, entry, amount, file)


def copied_trips(rows: pd.DataFrame, entry: list[str], amount: str, file: Path) -> list[Problem]:
    """Of rows that may be single trips, so that several can have the same `entry` and the same amount."""
    rows = rows[rows[amount] > 0].sort_values("row", kind="stable", ignore_index=True)
    context, catch, year = row_codes(rows[entry]), row_codes(rows[amount]), pd.Series(_years(rows))
    trip = row_codes(context, catch)
    # Where every trip is given the same catch, equal rows say nothing.
    if not (again := trip.duplicated()).any() or catch.nunique() == 1:
        return []
    copied = copied_in_order(trip, rows[amount], year) | year.isin(beyond_chance(context, catch, year))
    return _problems(rows, again & copied, [*entry, amount], amount, file)


def _copied_totals(rows: pd.DataFrame, entry: list[str], amount: str, file: Path) -> list[Problem]:
    """Equal rows of a period, in years that have more of them than chance explains.

    Two ports that are not named may land the same rounded weight. How often any two rows do gives that chance.
    """
    rows = rows[rows[amount] > 0]
    copies = rows.groupby([*entry, amount], dropna=False).cumcount()
    if not copies.any():
        return []
    years, same = _years(rows), rows[copies == 0].groupby(amount).size()
    alike = ((same * (same - 1)).sum() + 2) / (same.sum() * (same.sum() - 1) + 2)
    pairs = copies.groupby(years).sum()
    by_chance = alike * rows.groupby(entry, dropna=False).cumcount().groupby(years).sum()
    # Twice the chance, because the catches of one period are more alike than others.
    unlikely = pairs.index[(pairs > 0) & (pdtrc(pairs - 1, 2 * by_chance) < _CHANCE)]
    return _problems(rows, (copies > 0) & np.isin(years, unlikely), [*entry, amount], amount, file)


def _second_versions(rows: pd.DataFrame, entry: list[str], amount: str, file: Path) -> list[Problem]:
    """A second row is a revision if the table mostly has one row for each `entry`, or if such rows are nearly equal."""
    rows = rows[rows[amount] > 0]
    ranges = rows.groupby(entry, dropna=False)[amount].agg(["size", "min", "max"]).query("size > 1")
    revised = len(ranges) >= _FEWEST_ENTRIES and (ranges["min"] > _REVISED * ranges["max"]).mean() > 0.75
    if not (revised or _mostly_single(rows, entry)):
        return []
    largest_first = rows.sort_values(amount, ascending=False, kind="stable")
    return _problems(rows, largest_first.duplicated(entry).reindex(rows.index), entry, amount, file)


def _mostly_single(rows: pd.DataFrame, entry: list[str]) -> bool:
    sizes = rows.groupby(entry, dropna=False).size()
    return len(sizes) >= _FEWEST_ENTRIES and bool((sizes == 1).mean() > 0.5)


def _years(rows: pd.DataFrame) -> Ints:
    return rows.year.to_numpy(np.int64) if "year" in rows else YEARS.periods(rows)


def _problems(rows: pd.DataFrame, again: pd.Series, keys: list[str], amount: str, file: Path) -> list[Problem]:
    years = _years(rows)
    once, repeated = (rows[amount].where(flags, 0).groupby(years).sum() for flags in (~again, again))
    material = repeated.index[repeated > MATERIAL * yearly_scale(once.to_numpy())]
    if not len(material):
        return []
    again = again & np.isin(years, material)
    pairs = rows.groupby(keys, dropna=False).row
    first, last = (pairs.transform(end)[again].iloc[0] for end in ("min", "max"))
    cause = f"this row repeats row {first}. Such rows ({again.sum():,}) would count twice in {YEARS.spans(material)}"
    return [Problem(file, cause, _FIX, int(last))]
