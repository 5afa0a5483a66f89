"""Rows that cannot be modelled must not bend the index: they may not be one period's, nor a biased selection."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.preparation.cpue.periods import FEWEST_ROWS, Periods, Suspicion, concentrated, of_the_others
from gigas.preparation.cpue.polish import polish
from gigas.preparation.cpue.screening import MISSING_CATCH
from gigas.settings.cpue import CpueSettings

MAX_EXCESS = 0.05
"""A period may have this much more of its rows unusable than the others have."""
MAX_BEND, LARGE_BEND = 0.1, 0.4
"""Of a period's log index against the others."""
STANDARD_ERRORS = 4
FEWEST_JUDGED = 50


def suspect_losses(trips: pd.DataFrame, settings: CpueSettings) -> Iterator[Suspicion]:
    """`trips` are modelled, or else have a `reason` and are `usable` or not. Catch and effort may be blank.

    Real logbooks can have many blanks, which go with small boats or cloudy months. In a file that has them
    throughout, only a whole year's loss or a large bend stops the run.
    """
    lost = trips.reason.notna()
    if not lost.any():
        return
    years = Periods.of(settings)[0]
    counts = lost.groupby(trips.year).agg(["size", "all"])
    if len(emptied := counts.index[counts["all"] & (counts["size"] >= FEWEST_ROWS)]):
        yield _suspicion(trips, lost, years, emptied, "so the index would have no value")
    yield from _blanks_for_zeros(trips, years)
    adjusted = _adjusted_log_cpue(trips, settings)
    unusable = lost & ~trips.usable
    for periods in Periods.of(settings):
        period = trips[periods.column]
        if period.nunique() < 2:
            continue
        patchy = lost.groupby(period).mean().quantile(0.5, "lower") > MAX_EXCESS
        if len(shares := concentrated(unusable, period, MAX_EXCESS)):
            cause = f"against {shares.usual.median():.0%} in other {periods.calendar.step}s, which can bend the index"
            yield _suspicion(trips, unusable, periods, shares.index, cause, periods == years or not patchy)
        for marked, tolerated in ((unusable, MAX_BEND), (lost & ~unusable, LARGE_BEND)):
            judged = marked | ~lost
            bends = _bends(adjusted[judged], marked, period)
            if len(bends := bends.combine_first(_bends_of_zeros(trips.catch[judged], marked, period))):
                cause = f"and are a biased selection that bends the index by about {np.expm1(bends).abs().max():.0%}"
                stops = not patchy or (periods == years and bends.abs().max() > tolerated)
                yield _suspicion(trips, marked, periods, bends.index, cause, stops)


def _blanks_for_zeros(trips: pd.DataFrame, years: Periods) -> Iterator[Suspicion]:
    """An empty night may be a blank in some years and a 0 in others. Only the 0 counts, which gives a false trend."""
    blank = trips.reason.eq(MISSING_CATCH)
    counts = blank.groupby(trips.year).agg(["mean", "size"]).query(f"mean < 1 and size >= {FEWEST_JUDGED}")
    bends = np.log1p(-counts["mean"].min()) - np.log1p(-counts["mean"])
    error = np.sqrt(2 * counts["mean"] / (1 - counts["mean"]) / counts["size"])
    if (trips.catch == 0).any() and (bent := bends > np.maximum(2 * MAX_BEND, STANDARD_ERRORS * error)).any():
        cause = (
            f"up to {counts['mean'].max():.0%} of the trips have a blank catch, against {counts['mean'].min():.0%} in "
            f"the best year. If they caught nothing, the index is up to {np.expm1(bends.max()):.0%} too high there"
        )
        yield Suspicion(years, bent.index[bent], cause, "write 0 where nothing was caught", stops=False)


def _adjusted_log_cpue(trips: pd.DataFrame, settings: CpueSettings) -> pd.Series:
    """Without what the formulas explain. A row with no effort is given the usual one."""
    effort = trips.effort.where(trips.effort > 0)
    usual = np.log(effort).groupby(trips.year).transform("mean")
    logs = (np.log(trips.catch.where(trips.catch > 0)) - np.log(effort).fillna(usual)).dropna()
    known, names = trips.loc[logs.index], settings.adjusted_for
    return (logs - sum(polish(logs, known.period, (known[name] for name in names))[1])).reindex(trips.index)


def _bends(log_cpue: pd.Series, marked: pd.Series, period: pd.Series) -> pd.Series:
    """By how much the loss of the marked rows changes each log index against the others, where that is material."""
    rows = pd.DataFrame({"log_cpue": log_cpue, "marked": marked, "period": period}).dropna()
    every, kept = rows.groupby("period").log_cpue, rows[~rows.marked.astype(bool)].groupby("period").log_cpue
    shift, lost = (kept.mean() - every.mean()).dropna(), every.size() - kept.size()
    bends = shift - of_the_others(shift)[0]
    sd = np.maximum(every.std(), every.std().median())
    error = sd * np.sqrt((lost + 1) / kept.size() / every.size())
    limit = np.maximum(MAX_BEND, STANDARD_ERRORS * error[shift.index])
    return bends[(bends.abs() > limit) & (lost[shift.index] >= FEWEST_ROWS)]


def _bends_of_zeros(catch: pd.Series, marked: pd.Series, period: pd.Series) -> pd.Series:
    """The same for the share of trips with a catch. An empty night often has no position or temperature."""
    caught = (catch > 0).astype(float).where(catch.notna())
    share = caught.groupby(period).transform("mean")
    return _bends(caught / share.where(share > 0), marked, period) if (catch == 0).any() else catch[:0]


def _suspicion(
    trips: pd.DataFrame, marked: pd.Series, periods: Periods, suspect: pd.Index, effect: str, stops: bool = True
) -> Suspicion:
    within = trips[periods.column].isin(suspect)
    rows = trips[within & marked]
    reason = rows.reason.mode().iloc[0]
    first = rows[rows.reason == reason].iloc[0]
    cause = (
        f"{len(rows):,} of {within.sum():,} trips ({len(rows) / within.sum():.0%}) cannot be modelled, {effect}. "
        f"The commonest reason is '{reason}'"
    )
    other = "take that column out of the formulas" if first.usable else "delete all rows of that time"
    return Suspicion(periods, suspect, cause, f"correct those rows, or {other}", int(first.row), stops)
