"""Find catch or effort in another unit: in whole periods, in one vessel or fleet, or in any block of rows."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.preparation.cpue.periods import FEWEST_ROWS, SD_PER_MAD, Periods, Suspicion, concentrated
from gigas.preparation.cpue.polish import polish
from gigas.settings.cpue import CpueSettings
from gigas.tables.lookalikes import is_about

MAX_JUMP = {"year": np.log(50), "period": np.log(250)}
"""Between one period and the next. Real squid surveys change tenfold in a year, and more between seasons."""
MAX_RESIDUAL = np.log(100)
MAX_TINY = np.log(400)
"""A real fleet can have weeks of catches that are this far below the usual ones."""
MAX_GROUP_CHANGE = {"year": np.log(8), "period": np.log(100)}
MAX_GROUP_DIFFERENCE = np.log(200)
MAX_EFFORT_CHANGE = np.log(5)
"""If CPUE changes as much the other way, so that the catch did not follow the effort."""
STANDARD_ERRORS = 4
FEWEST_TRIPS = 3
"""Fewer are left to the check `plausible_values`."""
_FIX = "write every row's catch, and its effort, in the unit of its column"


def suspect_units(trips: pd.DataFrame, groups: pd.DataFrame, settings: CpueSettings) -> Iterator[Suspicion]:
    """`trips` are the modelled ones. `groups` has their vessels, fleets and the like, whether modelled or not."""
    log_cpue, names = np.log(trips.cpue), settings.adjusted_for
    level, effects = polish(log_cpue, trips.period, (trips[name] for name in names))
    for name, effect in zip(names, effects, strict=True):
        # No vessel is this much better than the others. Its term would hide the unit, but not from the totals.
        believed = effect.abs() < MAX_GROUP_DIFFERENCE if is_about(name, "vessel") else True
        log_cpue = log_cpue - effect * believed
    rows = trips[["row", "year", "period"]].assign(
        log_cpue=log_cpue, residual=log_cpue - level, log_effort=np.log(trips.effort / trips.effort.median())
    )
    by_period = rows.residual.abs().groupby(rows.period)
    sd = SD_PER_MAD * np.nan_to_num(by_period.median()[by_period.size() >= FEWEST_ROWS].median())
    for periods in Periods.of(settings):
        yield from _of_periods(rows, periods, sd)
        for header in groups:
            yield from _of_groups(rows, groups[header], periods, sd)
        yield from _of_rows(rows, periods, sd)


def _times(log_ratio: float) -> str:
    ratio = float(f"{np.exp(abs(log_ratio)):.2g}")
    return f"{ratio:,.0f} times {'higher' if log_ratio > 0 else 'lower'}"


def _beyond(log_ratio: pd.Series, limit: float, error: pd.Series) -> pd.Series:
    """Above the limit, and not by chance above half of it on this scale."""
    return log_ratio.abs() > np.maximum(limit, limit / 2 + STANDARD_ERRORS * error)


def _effort_alone(cpue: pd.Series, effort: pd.Series, error: pd.Series) -> pd.Series:
    """Whether effort changed manifold and the catch did not. Both are log ratios."""
    return (effort.abs() > MAX_EFFORT_CHANGE) & (cpue * effort < 0) & _beyond(cpue, MAX_EFFORT_CHANGE, error)


def _of_periods(rows: pd.DataFrame, periods: Periods, sd: float) -> Iterator[Suspicion]:
    grouped = rows.groupby(periods.column)
    medians = grouped[["log_cpue", "log_effort"]].median()
    jumps, error = medians.diff(), sd * np.sqrt((1 / grouped.size()).rolling(2).sum())
    by_effort = _effort_alone(jumps.log_cpue, jumps.log_effort, error)
    for place in np.flatnonzero(_beyond(jumps.log_cpue, MAX_JUMP[periods.column], error) | by_effort):
        pair = medians.log_cpue.iloc[[place - 1, place]]
        odd = int((pair - medians.log_cpue.median()).abs().to_numpy().argmax()) if len(medians) > 2 else 1
        jump = jumps.iloc[place] * (1 if odd else -1)
        cause = f"CPUE is {_times(jump.log_cpue)} than in {periods.named(pair.index[[1 - odd]])}"
        cause += f", and effort {_times(jump.log_effort)}" if by_effort.iloc[place] else ""
        yield Suspicion(periods, pair.index[[odd]], f"{cause}, as if in another unit", _FIX)


def _of_groups(rows: pd.DataFrame, group: pd.Series, periods: Periods, sd: float) -> Iterator[Suspicion]:
    """Each vessel or fleet against the others of its period, and against what is usual for it."""
    grouped = rows.groupby([group.rename("group"), rows[periods.column].rename("when")], observed=True)
    cells = grouped.agg(
        cpue=("residual", "median"), effort=("log_effort", "median"), trips=("row", "size"), row=("row", "min")
    )
    cells = cells[cells.trips >= FEWEST_TRIPS].reset_index()
    change = cells[["cpue", "effort"]] - cells.groupby("group", observed=True)[["cpue", "effort"]].transform("median")
    # With two periods the median lies half way between them.
    change = change.mul(np.where(cells.groupby("group", observed=True).cpue.transform("size") == 2, 2, 1), axis=0)
    error = 1.25 * sd / np.sqrt(cells.trips)
    doubt = np.hypot(error, error.groupby(cells.group, observed=True).transform("mean"))
    changed = _beyond(change.cpue, MAX_GROUP_CHANGE[periods.column], doubt) | _effort_alone(
        change.cpue, change.effort, doubt
    )
    apart = _beyond(cells.cpue, MAX_RESIDUAL, error) & (cells.cpue.abs() > MAX_GROUP_DIFFERENCE)
    odd = cells.assign(ratio=cells.cpue.where(apart, change.cpue))[apart | changed]
    if len(odd):
        worst = odd.loc[odd.ratio.abs().idxmax()]
        others = odd.group.nunique() - 1
        cause = (
            f"the CPUE of '{worst.group}' in the column '{group.name}' is {_times(worst.ratio)} than expected from "
            "the other trips, as if its catch or effort were in another unit"
        ) + (f". So is that of {others} more" if others else "")
        fix = _FIX + (", or put a column that explains the difference in the formulas" if apart.any() else "")
        yield Suspicion(periods, pd.Index(odd.when.unique()), cause, fix, int(worst.row))


def _of_rows(rows: pd.DataFrame, periods: Periods, sd: float) -> Iterator[Suspicion]:
    """This needs no column of vessels. Tiny catches are common, so it takes more of them than of huge ones."""
    far, period = max(MAX_RESIDUAL, STANDARD_ERRORS * sd), rows[periods.column]
    unfollowed = (rows.log_effort.abs() > MAX_EFFORT_CHANGE) & (
        -np.sign(rows.log_effort) * rows.residual > MAX_EFFORT_CHANGE
    )
    kinds = (
        (rows.residual > far, 0.002, "catch"),
        (rows.residual < -far, 0.015, "catch"),
        (unfollowed, 0.015, "effort"),
    )
    for marked, margin, quantity in kinds:
        if len(shares := concentrated(marked, period, margin, FEWEST_TRIPS)):
            within = period.isin(shares.index)
            odd = rows[marked & within]
            ratio = odd.residual.median() - rows.residual[~marked & within].median()
            cause = (
                f"{len(odd):,} trips have a CPUE about {_times(ratio)} "
                f"than the others, as if their {quantity} were in another unit"
            )
            stops = quantity == "effort" or not -MAX_TINY < ratio < 0
            yield Suspicion(periods, shares.index, cause, _FIX, int(odd.row.min()), stops)
