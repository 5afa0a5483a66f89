"""The regime and mean anomaly of each year, quarter or month, for the stages that use them."""

from pathlib import Path

import pandas as pd

from gigas.settings.tables import Step
from gigas.tables.results import read_result


def by_step(folder: Path, step: Step) -> pd.DataFrame:
    """Time columns, `regime` and `value` from `phases.csv` and `monthly.csv` in a results folder, in order.

    `value` is the mean of the lagged index, and NaN under the rule `table`. Periods with no regime have no row.
    """
    return at_step(read_result(folder / "phases.csv"), read_result(folder / "monthly.csv"), step)


def at_step(phases: pd.DataFrame, monthly: pd.DataFrame, step: Step) -> pd.DataFrame:
    """`by_step` for tables in memory, such as those of `gigas.preparation.enso.inputs.label_phases`."""
    if step == "year":
        return phases[["year", "regime"]].assign(value=phases.year.map(monthly.groupby("year").value.mean()))
    if step == "quarter":
        quarters = monthly.assign(quarter=(monthly.month + 2) // 3).groupby(["year", "quarter"], as_index=False)
        return quarters.agg(regime=("quarter_regime", "first"), value=("value", "mean"))
    if step == "month":
        return monthly[["year", "month", "regime", "value"]]
    raise ValueError(f"ENSO phases have no {step}s")
