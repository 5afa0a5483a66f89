"""The state of the stock, and the doubts that must stand beside it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Self

import pandas as pd

from gigas.advice.checks import FIT_WARNING, INDEX_SOURCE, fails
from gigas.inference.checks import APPROXIMATE
from gigas.report.advice_tables import Advice, listing
from gigas.report.conclusions.estimate import Estimate

UNIDENTIFIED = "identified"


@dataclass(frozen=True)
class DecisiveValue:
    """An index value that changes the verdict or the catch, with the result without it. Catches are by regime."""

    name: str
    B_over_Bmsy: float
    F_over_Fmsy: float
    largest_t: Mapping[str, float]


@dataclass(frozen=True)
class Status:
    """Of the models combined. Dates are the first and last day of a period, and `data_to` is a month's last day.

    `undetermined_by` is the check that over half of the weight fails, if the data then do not determine the result.
    `warned_weight` includes the `failing_weight`, and that of models with only a warning.
    `lost_weights` were stated for runs that cannot be used.
    """

    year: int
    B_over_Bmsy: Estimate
    F_over_Fmsy: Estimate
    msy_t: Estimate
    blim: float
    p_below_blim: float
    p_below_bmsy: float
    p_above_fmsy: float
    biomass_dates: tuple[date, date]
    fishing_dates: tuple[date, date]
    data_to: date
    undetermined_by: str | None
    failing_weight: float
    warned_weight: float
    lost_weights: Mapping[str, float]
    approximate: bool
    decisive_values: tuple[DecisiveValue, ...]

    @classmethod
    def of(cls, advice: Advice) -> Self:
        """Some model must have weight."""
        combined, models = advice.status.iloc[-1], advice.weighted
        failing = [bool(set(checks.split()) - {FIT_WARNING}) for checks in models.failed_checks]
        return cls(
            year=int(combined.year),
            B_over_Bmsy=Estimate.of(combined, "B_over_Bmsy"),
            F_over_Fmsy=Estimate.of(combined, "F_over_Fmsy"),
            msy_t=Estimate.of(combined, "MSY"),
            blim=advice.blim,
            p_below_blim=combined.p_below_blim,
            p_below_bmsy=combined.p_below_bmsy,
            p_above_fmsy=combined.p_above_fmsy,
            biomass_dates=(date.fromisoformat(combined.biomass_from), date.fromisoformat(combined.biomass_to)),
            fishing_dates=(date.fromisoformat(combined.F_from), date.fromisoformat(combined.F_to)),
            data_to=last_day(models.data_to.max()),
            undetermined_by=_undetermined_by(models),
            failing_weight=models.weight[failing].sum(),
            warned_weight=combined.warned_weight,
            lost_weights=advice.lost_weights,
            approximate=bool(listing(models.warned_checks, APPROXIMATE).any()),
            decisive_values=_decisive_values(advice.influence),
        )


def last_day(month: str) -> date:
    return pd.Period(month, "M").end_time.date()


def _undetermined_by(models: pd.DataFrame) -> str | None:
    def mostly_fail(*checks: str) -> bool:
        return bool(round(models.weight[fails(models, *checks)].sum(), 6) > 0.5)

    if mostly_fail(UNIDENTIFIED):
        return UNIDENTIFIED
    return INDEX_SOURCE if mostly_fail(UNIDENTIFIED, INDEX_SOURCE) else None


def _decisive_values(influence: pd.DataFrame) -> tuple[DecisiveValue, ...]:
    return tuple(
        DecisiveValue(
            str(case),
            rows.B_over_Bmsy.iloc[0],
            rows.F_over_Fmsy.iloc[0],
            dict(rows.set_index("regime").rounded_t.dropna()),
        )
        for case, rows in influence.groupby("case", sort=False)
        if rows.changes_verdict.any() or rows.changes_catch.any()
    )
