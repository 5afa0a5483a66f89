"""The stage's result tables, and the rows that one hypothesis gives to each."""

from itertools import chain, combinations

import numpy as np
import pandas as pd

from gigas.dynamics.pella_tomlinson import RATIOS
from gigas.models.contract import PARAMETER_COLUMNS
from gigas.models.production.process import ProcessDraws
from gigas.models.production.quantities import Outcome, interval
from gigas.models.production.series import Series
from gigas.models.production.trajectory import SLOTS
from gigas.models.summaries import limit_names

_YEARLY = ("biomass_t", "latent_productivity_t", "F", "B_over_Bmsy", "F_over_Fmsy")
_DRAWN = [f"{name}_{regime}" for name, regime in SLOTS if regime]
_STATE = ["biomass_t", "F", "B_over_Bmsy", "F_over_Fmsy"]

COLUMNS = {
    "hypotheses": [
        *("hypothesis", "n_parameters", "nll", "aic", "aicc", "delta_aic", "weight", "gradient", "largest_cv"),
        *("largest_correlation", "converged", "identified", "fluctuates", "uncertainty", "initial", "extra_cv"),
        *("selected", "reason"),
    ],
    "parameters": ["hypothesis", *PARAMETER_COLUMNS],
    "stock": ["hypothesis", "selected", "year", "regime", "catch_t", *chain(*map(limit_names, _YEARLY))],
    "fitted": ["hypothesis", "year", "month", "biomass_t", "biomass_se_t", "predicted_t", "residual"],
    "months": ["month", "used", *chain(*map(limit_names, RATIOS)), "process_sd"],
    "correlations": ["hypothesis", "first", "second", "correlation"],
    "models": [
        "model",
        "data",
        "score",
        "score_reliable",
        "selected",
        "converged",
        "varies",
        "warning",
        "failed_checks",
        "abundance_to",
    ],
    "stock_draws": ["model", *_DRAWN, "process_sd", "steps_per_year", "year", "period", "regime", "catch_t", *_STATE],
}


def stock_rows(outcome: Outcome) -> pd.DataFrame:
    series = outcome.fit.model.series
    columns = {"year": series.years, "regime": series.regimes, "catch_t": series.catch_t}
    for name in _YEARLY:
        columns.update(zip(limit_names(name), interval(outcome.yearly[name]).values(), strict=True))
    return pd.DataFrame(columns)


def fitted_rows(outcome: Outcome) -> pd.DataFrame:
    fit, series = outcome.fit, outcome.fit.model.series
    return pd.DataFrame(
        {
            "year": series.estimates.years,
            "biomass_t": series.estimates.biomass_t,
            "biomass_se_t": series.estimates.biomass_t * np.sqrt(np.diag(series.estimates.relative)),
            "predicted_t": series.at_estimates(fit.biomass_t),
            "residual": fit.residuals,
        }
    )


def correlation_rows(outcome: Outcome) -> pd.DataFrame:
    """Correlations between the draws of each pair of estimated parameters, on the log scale."""
    likelihood, x = outcome.fit.model, outcome.draws.x
    names = ["_".join(filter(None, parameter)) for parameter in likelihood.parameters]
    pairs = combinations(np.flatnonzero(~likelihood.bounds.fixed), 2)
    rows = [(names[i], names[j], np.corrcoef(x[:, i], x[:, j])[0, 1]) for i, j in pairs]
    return pd.DataFrame(rows, columns=["first", "second", "correlation"])


def draw_rows(draws: ProcessDraws, series: Series) -> pd.DataFrame:
    drawn = dict(zip(_DRAWN, draws.values[:-1], strict=True))
    last = {"year": series.years[-1], "period": 1, "regime": series.regimes[-1], "catch_t": series.catch_t[-1]}
    return pd.DataFrame(drawn | last | draws.last).assign(process_sd=draws.process_sd, steps_per_year=1)
