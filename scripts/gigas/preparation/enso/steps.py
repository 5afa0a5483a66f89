"""The regime and mean anomaly of each year, quarter or month, for the stages that use them."""

import pandas as pd

from gigas.settings.tables import Step


def at_step(phases: pd.DataFrame, monthly: pd.DataFrame, step: Step) -> pd.DataFrame:
    """Time columns, `regime` and `value`, in order, from the stage's tables of these names.

    `value` is the mean of the lagged index, and NaN under the rule `table`. Periods with no regime have no row.
    """
    if step == "year":
        return phases[["year", "regime"]].assign(value=phases.year.map(monthly.groupby("year").value.mean()))
    if step == "quarter":
        quarters = monthly.assign(quarter=(monthly.month + 2) // 3).groupby(["year", "quarter"], as_index=False)
        return quarters.agg(regime=("quarter_regime", "first"), value=("value", "mean"))
    if step == "month":
        return monthly[["year", "month", "regime", "value"]]
    raise ValueError(f"ENSO phases have no {step}s")
