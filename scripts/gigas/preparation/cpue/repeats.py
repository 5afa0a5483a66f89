"""The periods of a logbook that have trips twice."""

from collections.abc import Iterator

import pandas as pd

from gigas.catches.trips import beyond_chance, copied_in_order, row_codes
from gigas.preparation.cpue.periods import Periods, Suspicion
from gigas.settings.cpue import CpueSettings

MIN_BLOCK_SHARE = 0.01


def suspect_repeats(
    trips: pd.DataFrame, groups: pd.DataFrame, unused: pd.DataFrame, settings: CpueSettings
) -> Iterator[Suspicion]:
    """`trips` are the usable ones, in the file's order. `groups` and `unused` are their other columns."""
    context = row_codes(trips.drop(columns=["row", "catch", "cpue", "catch_t", "catch_n"], errors="ignore"), groups)
    catch = row_codes(trips[["catch"]])
    if not (trip := row_codes(context, catch)).duplicated().any():
        return
    copied = copied_in_order(trip, trips.catch, trips.year)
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
    context, catch, trips = row_codes(context, unused)[caught], catch[caught], trips[caught]
    again = row_codes(context, catch).duplicated()
    for periods in Periods.of(settings) if again.any() else ():
        period = trips[periods.column]
        if len(suspect := beyond_chance(context, catch, period)):
            rows = trips.row[again & period.isin(suspect)]
            cause = f"{len(rows):,} trips, of which this is the first, are the same as an earlier row in every column"
            cause += ". That is far more than chance gives, and they would count twice"
            yield Suspicion(periods, suspect, cause, "delete the copies", int(rows.iloc[0]))
