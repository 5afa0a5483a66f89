"""The decision table, and the largest catch within the accepted risks."""

from collections.abc import Mapping
from functools import cache

import numpy as np
import pandas as pd

from gigas.advice.models import last_year
from gigas.advice.pooling import COMBINED, alone, pool, probability, quantile
from gigas.advice.projection import EVENTS, future, happens
from gigas.advice.weights import AS_SET, combined_warning, weightings
from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.models.stocks import ANY_REGIME, Future, Stock
from gigas.settings.advice import RiskSettings

HALVINGS = 18
SEARCH_RANGE = 1e7
"""The search spans this ratio of catches, so its halvings leave an error below 0.01%."""

RISK_COLUMNS = [*(f"p_{event}" for event in EVENTS), "p_capped"]
DECISION_COLUMNS = ["model", "regime", "catch_t", "first_year", "last_year", *RISK_COLUMNS, "B_over_Bmsy", "warning"]
LARGEST_COLUMNS = ["regime", "catch_t", "limited_by", *(f"{event}_t" for event in EVENTS), "warning"]


def critical_catch(ahead: Future, event: str) -> Floats:
    """For each draw, the largest constant annual catch at which the event happens in no year; 0 if it always does.

    The risk of a catch is then the weight of the draws whose critical catch is below it, whatever the weights.
    """
    high = ahead.ceiling_t
    low = least = high / SEARCH_RANGE
    for _ in range(HALVINGS):
        middle = np.sqrt(low * high)
        too_much = happens(event, ahead.project(catch_t=middle), ahead).any(axis=0)
        low, high = np.where(too_much, low, middle), np.where(too_much, middle, high)
    return np.where((low == least) | happens(event, ahead.project(), ahead).any(axis=0), 0.0, low)


def decision_tables(
    models: pd.DataFrame, stocks: dict[str, Stock], catches_t: list[float], years: int, risk: RiskSettings, seed: int
) -> dict[str, pd.DataFrame]:
    """`decision`, `largest_catch` and `catch_by_weights`. `models` comes from `family_shares`.

    A probability is that of the event in at least one of the projected years.
    """
    now, listed = last_year(stocks), models.set_index("model")
    schemes = weightings(models, dict(risk.weights))
    views = {model: (alone(model), listed.warning[model]) for model in stocks}
    if AS_SET in schemes:
        views[COMBINED] = schemes[AS_SET], combined_warning(models, schemes[AS_SET])

    @cache
    def simulate(model: str, regime: str) -> tuple[dict[float, Floats], Floats]:
        ahead = future(stocks, model, regime, years, seed)
        critical = np.array([critical_catch(ahead, event) for event in risk.limits])
        return {catch_t: _outcomes(ahead, catch_t) for catch_t in catches_t}, critical

    decision, largest, by_weights = [], [], []
    for regime in REGIMES if listed.varies[list(stocks)].any() else (ANY_REGIME,):
        runs = {model: simulate(model, regime if listed.varies[model] else ANY_REGIME) for model in stocks}
        outcomes = {catch_t: {model: run[0][catch_t] for model, run in runs.items()} for catch_t in catches_t}
        critical = {model: run[1] for model, run in runs.items()}
        for name, (weights, warning) in views.items():
            keys = {"model": name, "regime": regime, "warning": warning, "first_year": now + 1}
            keys["last_year"] = now + years
            decision += [keys | {"catch_t": catch_t} | _risks(own, weights) for catch_t, own in outcomes.items()]
            largest.append(keys | _largest(critical, weights, risk.limits))
        for name, weights in schemes.items():
            keys = {"weights": name, "regime": regime, "warning": combined_warning(models, weights)}
            by_weights.append(keys | _largest(critical, weights, risk.limits))
    return {
        "decision": pd.DataFrame(decision, columns=DECISION_COLUMNS),
        "largest_catch": pd.DataFrame(largest, columns=["model", *LARGEST_COLUMNS]),
        "catch_by_weights": pd.DataFrame(by_weights, columns=["weights", *LARGEST_COLUMNS]),
    }


def _outcomes(ahead: Future, catch_t: float) -> Floats:
    """One row for each of `RISK_COLUMNS`, then the final B/Bmsy; one column for each draw."""
    path = ahead.project(catch_t=catch_t)
    events = [*(happens(event, path, ahead) for event in EVENTS), path.capped]
    return np.array([*np.any(events, axis=1), path.biomass_t[-1] / ahead.bmsy_t])


def _risks(outcomes: Mapping[str, Floats], weights: pd.Series) -> dict[str, float]:
    (*events, ratio), chances = pool(outcomes, weights)
    risks = {name: probability(own, chances) for name, own in zip(RISK_COLUMNS, events, strict=True)}
    return risks | {"B_over_Bmsy": float(quantile(ratio, chances, 0.5))}


def _largest(critical: Mapping[str, Floats], weights: pd.Series, limits: Mapping[str, float]) -> dict[str, object]:
    pooled, chances = pool(critical, weights)
    catches = {event: float(quantile(row, chances, limits[event])) for event, row in zip(limits, pooled, strict=True)}
    binding = min(catches, key=catches.__getitem__)
    return {"catch_t": catches[binding], "limited_by": binding} | {f"{event}_t": x for event, x in catches.items()}
