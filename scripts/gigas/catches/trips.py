"""Trips that a file holds twice, or has lost. Sound records have identical trips too, so chance is allowed for."""

import numpy as np
import pandas as pd

from gigas.catches.months import yearly_scale
from gigas.errors import InputError, Problem
from gigas.tables.calendar import YEARS
from gigas.tables.reader import Records

BLOCK_LENGTHS = (4, 8, 16, 64)
LOG_ODDS = 14
"""A block repeats another by chance in about one file in a million."""
MIN_SCATTERED_SHARE, FEWEST_SCATTERED = 0.05, 10
MOST_LOST = 0.05
"""The share of trips that may be unusable in records that give the whole catch."""


def lost_trips(records: Records) -> list[Problem]:
    """The years with too many unusable rows. One without a readable time counts in the year of the row above it."""
    rows = records.parsed
    year = (rows.date.dt.year if "date" in rows else rows.year).ffill().bfill().astype(int)
    lost = rows.row.isin(records.dropped.row)
    counts = lost.groupby(year).agg(["sum", "size"])
    limit = np.maximum(MOST_LOST * yearly_scale(counts["size"].to_numpy(float)), FEWEST_SCATTERED)
    if not (suspect := year.isin(years := counts.index[counts["sum"] > limit])).any():
        return []
    first = records.dropped[records.dropped.row.isin(rows.row[suspect])].iloc[0]
    cause = f"{first.reason}. In {YEARS.spans(years)}, {lost[suspect].mean():.0%} of the trips would be lost"
    return [Problem(records.account.file, cause, "correct them", int(first.row), first.column, first.value or None)]


def require_whole_catch(rows: pd.DataFrame, run: str, otherwise: str) -> None:
    """Of a CPUE run whose totals stand for the catch, from its table `rows`. Its `limits` are the user's choice."""
    rows = rows[rows.limit.isna() | (rows.limit == "")]
    if (share := rows.rows[~rows.usable].sum() / rows.rows.sum()) > MOST_LOST:
        cause = f"{share:.0%} of its trips are unusable, so its totals are not the whole catch"
        raise InputError(Problem(run, cause, f"correct the rows in its dropped.csv, or {otherwise}"))


def row_codes(*columns: pd.DataFrame | pd.Series) -> pd.Series:
    """A number for each row, which is the same for equal rows."""
    return pd.util.hash_pandas_object(pd.concat(columns, axis=1, ignore_index=True), index=False)


def copied_in_order(trip: pd.Series, catch: pd.Series, year: pd.Series) -> pd.Series:
    """The rows in any stretch that the file has had before, and whose catches are too varied for that to be chance."""
    frequency = trip.groupby([year, catch]).transform("size") / trip.groupby(year).transform("size")
    # In a file that is sorted by catch, the same catch again is no surprise.
    surprise = -np.log(frequency).where(catch.diff() != 0, 0)
    copied, stretch, length = pd.Series(False, trip.index), trip, 1
    while length < max(BLOCK_LENGTHS):
        stretch, length = row_codes(stretch, stretch.shift(length, fill_value=0)), 2 * length
        if length in BLOCK_LENGTHS:
            ends = stretch.duplicated() & (surprise.rolling(length).sum() > np.log(len(trip)) + LOG_ODDS)
            copied |= ends[::-1].rolling(length, min_periods=1).max()[::-1] > 0
    return copied


def beyond_chance(context: pd.Series, catch: pd.Series, period: pd.Series) -> pd.Index:
    """The periods with too many identical trips, in whatever order. Either of two limits can show that.

    One is what dealing each period's catches out at random gives. The other holds where trips have little but a catch:
    independent trips give at most sqrt(1.5 x singles x triples) pairs, by the Cauchy-Schwarz inequality.
    """
    trip = row_codes(context, catch)
    dealt = catch.iloc[np.lexsort((np.random.default_rng(0).random(len(period)), period))]
    dealt = dealt.set_axis(period.sort_values(kind="stable").index)
    again, by_chance = (codes.duplicated().groupby(period).sum() for codes in (trip, row_codes(context, dealt)))
    copies = trip.map(trip.value_counts())
    singles, pairs, triples = ((copies == count).groupby(period).sum() / count for count in (1, 2, 3))
    most_pairs = np.sqrt(1.5 * (singles + 2 * np.sqrt(singles) + 2) * (triples + 2 * np.sqrt(triples) + 2))
    excess = np.maximum(again - 3 * by_chance - 4 * np.sqrt(by_chance), pairs - most_pairs - 3 * np.sqrt(most_pairs))
    return excess.index[
        excess >= np.maximum(FEWEST_SCATTERED, MIN_SCATTERED_SHARE * period.value_counts().sort_index())
    ]
