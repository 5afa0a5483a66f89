"""A fleet's quantities as the imputation sees them: on a log scale, with their gaps and their predictors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.preparation.database.combine import GAP_SOURCES, Fleet

NAMES = {"catch": "catch", "mean_weight": "mean weight", "cpue": "CPUE"}
# So many zeros with no catch between them are no closed season: the component was out of the fishery.
DORMANT_MONTHS = 12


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


def catch_donors(fleet: Fleet, labels: tuple[str, ...]) -> Iterator[tuple[Bools, Bools]]:
    """One component's gaps by kind, each with the months that may fill them. Late and dormant months are left out."""
    catch_t, listed = fleet.catch_t[labels].to_numpy(), fleet.listed[labels].to_numpy()
    asleep = dormant(fleet, labels)
    gap = (fleet.catch_gaps & ~fleet.late)[labels].to_numpy() & ~asleep
    fishing = np.isfinite(catch_t) & ~fleet.inactive[labels].to_numpy() & ~asleep
    # Where a file leaves out the months without fishing, a row that is blank had some.
    kinds = [(gap, fishing)] if listed[fishing].all() else [(gap & listed, fishing & listed), (gap & ~listed, fishing)]
    return ((wanted, pool) for wanted, pool in kinds if wanted.any())


def dormant(fleet: Fleet, labels: tuple[str, ...]) -> Bools:
    """The months of each long spell of zeros, from its first to its last. Effort or a withheld catch ends a spell."""
    catch_t, gap = fleet.catch_t[labels].to_numpy(), fleet.catch_gaps[labels].to_numpy()
    withheld = fleet.listed[labels] & (fleet.monthly.catch_source == "withheld")
    fished = np.where(gap, withheld | (fleet.effort[labels] > 0), catch_t != 0)
    spell, asleep = fished.cumsum(), np.zeros(len(catch_t), bool)
    zero = (catch_t == 0) & ~fleet.inactive[labels].to_numpy()
    for number in np.flatnonzero(np.bincount(spell[zero]) >= DORMANT_MONTHS):
        months = np.flatnonzero(zero & (spell == number))
        asleep[months[0] : months[-1] + 1] = True
    return asleep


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
