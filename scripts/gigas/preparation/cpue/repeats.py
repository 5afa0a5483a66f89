"""Find trips that a file holds twice. Sound logbooks have identical trips too, so chance is allowed for."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.preparation.cpue.periods import Periods, Suspicion
from gigas.settings.cpue import CpueSettings

BLOCK_LENGTHS = (4, 8, 16, 64)
LOG_ODDS = 14
"""A block repeats another by chance in about one file in a million."""
MIN_BLOCK_SHARE, MIN_SCATTERED_SHARE = 0.01, 0.05
FEWEST_SCATTERED = 10


def suspect_repeats(
    trips: pd.DataFrame, groups: pd.DataFrame, unused: pd.DataFrame, settings: CpueSettings
) -> Iterator[Suspicion]:
    """`trips` are the usable ones, in the file's order. `groups` and `unused` are their other columns."""
    context = _codes(trips.drop(columns=["row", "catch", "cpue", "catch_t", "catch_n"], errors="ignore"), groups)
    catch = _codes(trips[["catch"]])
    if not (trip := _codes(context, catch)).duplicated().any():
        return
    copied = _copied_in_order(trip, trips)
    for periods in Periods.of(settings):
        period = trips[periods.column]
        shares = copied.groupby(period).mean()
        if len(suspect := shares.index[shares >= MIN_BLOCK_SHARE]):
            rows = trips.row[copied & period.isin(suspect)]
            original = trips.row[trip == trip[rows.index[0]]].iloc[0]
            cause = f"{len(rows):,} trips from here to row {rows.iloc[-1]} repeat those from row {original}, in order"
            yield Suspicion(periods, suspect, f"{cause}, and would count twice", "delete the copies", int(rows.iloc[0]))
    # Trips with no catch are alike by their nature.
    caught = trips.catch > 0
    context, catch, trips = _codes(context, unused)[caught], catch[caught], trips[caught]
    again = _codes(context, catch).duplicated()
    for periods in Periods.of(settings) if again.any() else ():
        period = trips[periods.column]
        if len(suspect := _beyond_chance(context, catch, period)):
            rows = trips.row[again & period.isin(suspect)]
            cause = f"{len(rows):,} trips, of which this is the first, are the same as an earlier row in every column"
            cause += ". That is far more than chance gives, and they would count twice"
            yield Suspicion(periods, suspect, cause, "delete the copies", int(rows.iloc[0]))


def _codes(*columns: pd.DataFrame | pd.Series) -> pd.Series:
    """A number for each row, which is the same for equal rows."""
    return pd.util.hash_pandas_object(pd.concat(columns, axis=1, ignore_index=True), index=False)


def _copied_in_order(trip: pd.Series, trips: pd.DataFrame) -> pd.Series:
    """The rows in any stretch that the file has had before, and whose catches are too varied for that to be chance."""
    frequency = trips.groupby(["year", "catch"]).row.transform("size") / trips.groupby("year").row.transform("size")
    # In a file that is sorted by catch, the same catch again is no surprise.
    surprise = -np.log(frequency).where(trips.catch.diff() != 0, 0)
    copied, stretch, length = pd.Series(False, trips.index), trip, 1
    while length < max(BLOCK_LENGTHS):
        stretch, length = _codes(stretch, stretch.shift(length, fill_value=0)), 2 * length
        if length in BLOCK_LENGTHS:
            ends = stretch.duplicated() & (surprise.rolling(length).sum() > np.log(len(trips)) + LOG_ODDS)
            copied |= ends[::-1].rolling(length, min_periods=1).max()[::-1] > 0
    return copied


def _beyond_chance(context: pd.Series, catch: pd.Series, period: pd.Series) -> pd.Index:
    """The periods with too many identical trips, in whatever order. Either of two limits can show that.

    One is what dealing each period's catches out at random gives. The other holds where trips have little but a catch:
    independent trips give at most sqrt(1.5 x singles x triples) pairs, by the Cauchy-Schwarz inequality.
    """
    trip = _codes(context, catch)
    dealt = catch.iloc[np.lexsort((np.random.default_rng(0).random(len(period)), period))]
    dealt = dealt.set_axis(period.sort_values(kind="stable").index)
    again, by_chance = (codes.duplicated().groupby(period).sum() for codes in (trip, _codes(context, dealt)))
    copies = trip.map(trip.value_counts())
    singles, pairs, triples = ((copies == count).groupby(period).sum() / count for count in (1, 2, 3))
    most_pairs = np.sqrt(1.5 * (singles + 2 * np.sqrt(singles) + 2) * (triples + 2 * np.sqrt(triples) + 2))
    excess = np.maximum(again - 3 * by_chance - 4 * np.sqrt(by_chance), pairs - most_pairs - 3 * np.sqrt(most_pairs))
    return excess.index[
        excess >= np.maximum(FEWEST_SCATTERED, MIN_SCATTERED_SHARE * period.value_counts().sort_index())
    ]
