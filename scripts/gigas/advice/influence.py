"""The combined advice without each of the index values that sway a run most."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from gigas.advice import largest
from gigas.advice.decision import Trials
from gigas.advice.models import Ensemble, read_stocks
from gigas.advice.status import STATUS_COLUMNS, certainty, status
from gigas.models.stocks import ANY_REGIME, Stock
from gigas.tables.store import Results

CATCH_CHANGE = 0.5
CHANCE_CHANGE = 0.1
"""A smaller change in a probability is no change of verdict, even if it crosses a line between two wordings."""
COLUMNS = [
    *("case", "refitted_weight", "not_refitted", "year", *STATUS_COLUMNS, "changes_verdict"),
    *("regime", *largest.COLUMNS, "changes_catch"),
]


def influence_table(ensemble: Ensemble, results: Results, trials: Trials | None) -> pd.DataFrame:
    """A row for each value left out and each regime, the greatest change in B/Bmsy first.

    Each model that has weight is replaced by its refit, if it has one that converged. The weights stay. Without
    `trials` the columns of the catch are blank.
    """
    if not (cases := _refits(ensemble, results)):
        return pd.DataFrame(columns=COLUMNS)
    weights, rows = ensemble.weights, []
    full = status(ensemble, weights)
    catches = {regime: trials.largest(weights, regime) for regime in trials.regimes(weights)} if trials else {}
    for case, refits in cases.items():
        row: dict[str, Any] = {
            "case": case,
            "refitted_weight": round(weights[list(refits)].sum(), 6),
            "not_refitted": ", ".join(model for model in ensemble.weighted if model not in refits),
        }
        row |= {"regime": ANY_REGIME, "changes_verdict": False, "changes_catch": False}
        if refits:
            row |= status(replace(ensemble, stocks=ensemble.stocks | refits), weights)
            row["changes_verdict"] = _changes_verdict(full, row)
        if not refits or trials is None:
            rows.append(row)
            continue
        without = trials.replacing(refits)
        for regime, before in catches.items():
            after = without.largest(weights, regime)
            rows.append(row | after | {"changes_catch": _changes_catch(before, after)})
    table = pd.DataFrame(rows, columns=COLUMNS).astype({"year": "Int64"})
    change = (table.B_over_Bmsy - full["B_over_Bmsy"]).abs()
    return table.loc[change.sort_values(ascending=False, kind="stable").index].reset_index(drop=True)


def _refits(ensemble: Ensemble, results: Results) -> dict[str, dict[str, Stock]]:
    """By case, the refits of the models that have weight, if they converged and can give the known catches."""
    cases: dict[str, dict[str, Stock]] = {}
    models = ensemble.models
    for run in models.folder[models.model.isin(ensemble.weighted)].unique():
        tables = results / f"diagnostics/{run}/influence"
        if "stock_draws" not in tables:
            continue
        draws = tables["stock_draws"]
        for row in tables["table"].itertuples():
            refits = cases.setdefault(str(row.case), {})
            if row.converged and len(draws):
                own = draws[draws.case == row.case].drop(columns="case")
                found = read_stocks(run, Results({"stock_draws": own.copy}))
                usable = replace(ensemble, stocks=ensemble.stocks | found).can_give
                refits |= {
                    model: stock for model, stock in found.items() if model in ensemble.weighted and usable(model)
                }
    return cases


def _changes_verdict(before: Mapping[str, Any], after: Mapping[str, Any]) -> bool:
    """To the other side of a reference point, or to other words in the headline."""
    chances = ((before[event], after[event]) for event in ("p_below_bmsy", "p_above_fmsy"))
    return any(
        abs(new - old) >= CHANCE_CHANGE and (new > 0.5, certainty(new)) != (old > 0.5, certainty(old))
        for old, new in chances
    )


def _changes_catch(before: Mapping[str, Any], after: Mapping[str, Any]) -> bool:
    """By half or more, and to a catch that Monte Carlo error would not give."""
    by_half = abs(after["catch_t"] - before["catch_t"]) >= CATCH_CHANGE * before["catch_t"]
    return by_half and not before["mc_lower_t"] <= after["catch_t"] <= before["mc_upper_t"]
