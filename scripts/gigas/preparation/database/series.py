"""A fleet's quantities as the imputation sees them: on a log scale, with their gaps and their predictors."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.preparation.database.combine import GAP_SOURCES

NAMES = {"catch": "catch", "mean_weight": "mean weight", "cpue": "CPUE"}


@dataclass(frozen=True)
class Series:
    """`values` is NaN where unknown. `shift` is added before taking logs, so that a zero catch can be a donor."""

    values: Floats
    covariates: list[Floats]
    shift: float = 0.0

    @property
    def logs(self) -> Floats:
        return np.log(self.values + self.shift)


def gaps(monthly: pd.DataFrame) -> dict[str, Bools]:
    """The months in which each quantity is imputed: CPUE only for want of effort, and weight only with fishing."""
    fishing = monthly.catch_t != 0
    wanted = {
        "catch": monthly.catch_source.isin(GAP_SOURCES),
        "mean_weight": fishing & monthly.mean_weight_kg.isna(),
        "cpue": monthly.effort.isna() & monthly.cpue_source.isin(GAP_SOURCES),
    }
    return {quantity: months.to_numpy(bool) for quantity, months in wanted.items()}


def catch_series(catch_t: Floats) -> Series:
    positive = catch_t[catch_t > 0]
    return Series(catch_t, [], 0.01 * float(np.median(positive)) if len(positive) else 1.0)


def weight_series(monthly: pd.DataFrame, catch_t: Floats) -> Series:
    """Mean weight, given the completed catch."""
    return Series(monthly.mean_weight_kg.to_numpy(), [catch_series(catch_t).logs])


def cpue_series(monthly: pd.DataFrame, catch_t: Floats, weight_kg: Floats) -> Series:
    """CPUE in weight, given the completed catch and mean weight."""
    cpue_t = monthly.cpue_t.fillna(monthly.cpue_n * weight_kg / 1e3)
    from_totals = (catch_t / monthly.effort).where((catch_t > 0) & (monthly.effort > 0))
    return Series(cpue_t.fillna(from_totals).to_numpy(), [catch_series(catch_t).logs, np.log(weight_kg)])
