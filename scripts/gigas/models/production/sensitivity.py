"""How far the last year's status rests on the month whose biomass stands for the year."""

from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.dynamics.pella_tomlinson import RATIOS
from gigas.inference.checks import Check
from gigas.models.production.inputs import Data
from gigas.models.production.process import ProcessDraws, draw_with_process_error
from gigas.models.production.quantities import Outcome
from gigas.models.summaries import limits
from gigas.settings.production import Month, ProductionSettings
from gigas.tables.calendar import MONTH_NAMES

MONTH_DRAWS = 800
LARGEST_HARVEST = 4
"""Only a collapsed stock gives landings of more than this many times its biomass, within the bounds on growth."""
LEAST_SPREAD = 1.1
"""A range that is no wider than this factor, such as Monte Carlo error gives, turns no verdict."""


def month_rows(
    data: Data, settings: ProductionSettings, outcome: Outcome, own: ProcessDraws, rng: np.random.Generator
) -> pd.DataFrame:
    """One hypothesis's status from each month's biomass and from the year's mean, whose `month` is blank.

    It is drawn as for the advice. A refit would be slower, and would need each month's own extra CV.
    """
    monthly, rows = data.source.monthly, []
    assert monthly is not None, "only a depletion run has months"
    choices: list[Month] = [*monthly.common_months, "mean"]
    for month in dict.fromkeys([*choices, data.source.month or "mean"]):
        series, used = data.history.with_estimates(monthly.estimates(month)), month == data.source.month
        possible = (series.catch_t[series.observed] <= LARGEST_HARVEST * series.estimates.biomass_t).all()
        if used or (series.estimates.usable and possible):
            likelihood = replace(outcome.fit.model, series=series)
            draws = own if used else draw_with_process_error(likelihood, outcome.draws.x, settings, rng, MONTH_DRAWS)
            summary = limits(**{name: draws.last[name][None] for name in RATIOS})
            row = {"month": np.nan if month == "mean" else month, "used": used}
            rows.append(row | summary | {"process_sd": np.median(draws.process_sd)})
    return pd.DataFrame(rows).sort_values("month", ignore_index=True).astype({"month": "Int64"})


def month_check(months: pd.DataFrame) -> list[Check]:
    """The value is the highest B/Bmsy over the lowest. With the year's mean no month was chosen, so it passes."""
    single = months.dropna(subset="month").set_index("month")
    if len(single) < 2:
        return []
    spans = " and ".join(_span(label, single[name]) for name, label in RATIOS.items())
    turns = any(
        low < 1 < high and high > LEAST_SPREAD * low
        for low, high in single[list(RATIOS)].agg(["min", "max"]).T.to_numpy()
    )
    spread = single.B_over_Bmsy.max() / single.B_over_Bmsy.min()
    if turns and single.used.any():
        remedy = "Justify the month by the stock's seasons, or use the year's mean: 'biomass: {month: mean}'."
        return [
            Check("month", "warn", spread, f"The status depends on the month whose biomass is used: {spans}.", remedy)
        ]
    return [Check("month", "pass", spread, f"By the month whose biomass is used, {spans}.", "")]


def _span(label: str, values: pd.Series) -> str:
    low, high = (f"{values[month]:.2f} ({MONTH_NAMES[int(month) - 1]})" for month in (values.idxmin(), values.idxmax()))
    return f"{label} runs from {low} to {high}"
