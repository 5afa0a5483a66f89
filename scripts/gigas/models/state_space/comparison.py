"""All runs of an assessment side by side."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.inference.checks import worst
from gigas.tables.store import Results

_LIMITS = {"": "estimate", "_lower": "lower", "_upper": "upper"}
_BY_REGIME = [f"{name}_{regime}{end}" for name in ("MSY", "K") for regime in REGIMES for end in _LIMITS]
_STATUS = ["year", *(f"{name}{end}" for name in ("B_over_Bmsy", "F_over_Fmsy") for end in _LIMITS), "p_healthy"]


def compare_runs(results: Results, runs: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each run in `results`. `runs` gives the columns that come from its settings.

    `data_set` numbers the different sets of observations. `delta_score` is the run's -2 elpd less that of the best
    converged run on the same set, and `delta_score_se` is the standard error of that difference.
    """
    table = pd.DataFrame([{"run": run, **columns, **_summary(results / run)} for run, columns in runs.items()])
    table = table.assign(data_set=pd.factorize(table.pop("data"))[0] + 1, delta_score=np.nan, delta_score_se=np.nan)
    for _, rivals in table[table.converged == "pass"].groupby("data_set"):
        if len(rivals) > 1:
            scores = {row: _pointwise_score(results / run) for row, run in rivals.run.items()}
            for row, own in scores.items():
                difference = own - scores[rivals.score.idxmin()]
                table.loc[row, ["delta_score", "delta_score_se"]] = difference.sum(), difference.std() * len(own) ** 0.5
    return table


def _pointwise_score(run: Results) -> np.ndarray:
    return -2 * run["fitted"].sort_values(["index", "time"]).elpd.to_numpy()


def _summary(run: Results) -> dict[str, Any]:
    parameters, checks, annual, models = (run[name] for name in ("parameters", "checks", "annual", "models"))
    row: dict[str, Any] = {name: worst(checks, name) for name in ("converged", "identified")}
    row |= dict.fromkeys(_BY_REGIME + _STATUS, np.nan)
    for own in parameters[parameters.parameter.isin(["MSY", "K"])].itertuples():
        for regime in [own.group] if own.group in REGIMES else REGIMES:
            row |= {f"{own.parameter}_{regime}{end}": getattr(own, column) for end, column in _LIMITS.items()}
    if len(annual):
        row |= {name: annual[name].iloc[-1] for name in _STATUS}
    return row | models[["varies", "data", "score", "score_reliable"]].to_dict("records")[0]
