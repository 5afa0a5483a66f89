"""Fleets' mean weights, pooled by catch."""

import numpy as np
import pandas as pd

from gigas.tables.calendar import Calendar, step_of
from gigas.tables.vocabulary import fold


def fleet_catch_t(means: pd.DataFrame, catch: pd.DataFrame | None, calendar: Calendar) -> pd.Series:
    """What each row (`fleet`, `period`) counts for: its catch, or where no fleet has any, its catch in all periods.

    Catch may be given at a coarser step than the means, since only the fleets' shares matter.
    """
    if catch is None:
        return pd.Series(1.0, means.index)
    own = calendar if calendar.covers(catch) else Calendar(step_of(catch), calendar.weeks)
    totals = catch.catch_t.groupby([catch.fleet.map(fold), own.periods(catch)]).sum()
    fleet = means.fleet.map(fold)
    at = pd.MultiIndex.from_arrays([fleet, own.periods(calendar.columns(means.period))])
    catch_t = totals.reindex(at, fill_value=0.0).set_axis(means.index)
    overall = fleet.map(totals.groupby(level=0).sum())
    return catch_t.where(catch_t.groupby(means.period).transform("sum") > 0, overall)


def sampled_share(means: pd.DataFrame, catch: pd.DataFrame | None, calendar: Calendar) -> pd.Series:
    """The share of each period's catch, of all fleets, that was taken by those with samples in it."""
    if catch is None:
        return (means.animals > 0).groupby(means.period).mean()
    sampled = pd.MultiIndex.from_arrays([means.fleet.map(fold), means.period])[means.animals > 0]
    cells = pd.MultiIndex.from_product([catch.fleet.map(fold).unique(), means.period.unique()])
    fleets = cells.to_frame(index=False, name=["fleet", "period"])
    catch_t = fleet_catch_t(fleets, catch, calendar)
    return (catch_t * cells.isin(sampled)).groupby(fleets.period).sum() / catch_t.groupby(fleets.period).sum()


def pool(means: pd.DataFrame, catch_t: pd.Series) -> pd.DataFrame:
    """Total weight over total numbers, so that the pooled mean turns the total catch into the right number."""
    numbers = catch_t / means.mean_kg
    share = numbers / numbers.groupby(means.period).transform("sum")

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(means.period).sum(skipna=False)

    mean_kg = total(share * means.mean_kg)
    cv = np.hypot(np.sqrt(total((share * means.sampling_cv) ** 2)), total(share * means.relation_cv))
    return pd.DataFrame(
        {
            "mean_weight_kg": mean_kg,
            "mean_weight_se_kg": mean_kg * cv,
            "animals": total(means.animals),
            "sampled": total(catch_t * (means.animals > 0)) > 0,
        }
    )
