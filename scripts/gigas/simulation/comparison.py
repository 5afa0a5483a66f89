"""Estimates beside the truth. Only what the truth file names and the assessment ran is compared."""

from pathlib import Path

import numpy as np
import pandas as pd

from gigas.models.registry import FAMILIES
from gigas.simulation.estimates import SERIES, parameters
from gigas.simulation.truth import TIME

COMPARED = ["truth", "estimate", "lower", "upper"]


def compare(truth: pd.DataFrame, results: Path, runs: list[str]) -> dict[str, pd.DataFrame]:
    """The tables `parameters` and `series`, for those of the truth's runs that are among `runs`, in their order."""
    truth = truth.rename(columns={"value": "truth"})
    constants, series = [], []
    for run in runs:
        own, stage = truth[truth.run == run], run.partition("/")[0]
        timed = own[TIME].notna().any(axis=1)
        if stage in FAMILIES and not timed.all():
            constants += _match_parameters(own[~timed], parameters(results / run))
        for (quantity, _), points in own[timed].groupby(["quantity", "group"], sort=False):
            if (stage, quantity) in SERIES:
                series += _match_series(points, SERIES[stage, quantity](results / run)).to_dict("records")
    keys = ["run", "quantity", "group"]
    points = pd.DataFrame(series, columns=[*keys, *TIME, *COMPARED, "nominal"])
    return {
        "parameters": pd.DataFrame(constants, columns=[*keys, *COMPARED]),
        "series": points.astype(dict.fromkeys(TIME, "Int64")),
    }


def _match_parameters(truth: pd.DataFrame, estimates: pd.DataFrame) -> list[dict]:
    """A blank group on either side stands for every group, as when a fit holds constant what truly varies."""
    rows = []
    for true in truth.to_dict("records"):
        named = estimates[estimates.parameter == true["quantity"]]
        same = named[named.group == true["group"]]
        if same.empty:
            same = named[named.group == ""] if true["group"] else named
        rows += [true | found | {"group": true["group"] or found["group"]} for found in same.to_dict("records")]
    return rows


def _match_series(truth: pd.DataFrame, estimates: pd.DataFrame) -> pd.DataFrame:
    """The points that both have; none when the run's step is not the truth's."""
    keys = [name for name in TIME if truth[name].notna().all()] + (["group"] if "group" in estimates else [])
    if not set(keys) <= set(estimates) or estimates.duplicated(keys).any():
        return truth.iloc[:0]
    estimates = estimates.filter([*keys, *COMPARED, "nominal"]).dropna(subset=[*keys, "estimate"])
    both = truth.merge(estimates.astype(truth.dtypes[keys].to_dict()), on=keys)
    return _rescaled(both) if len(both) and both.quantity[0] == "index" else both


def _rescaled(index: pd.DataFrame) -> pd.DataFrame:
    """An index has no scale of its own, so each version gets a geometric mean of 1."""
    scale = np.exp(np.log(index[["truth", "estimate", "nominal"]]).mean())
    return index.assign(**{name: index[name] / scale.get(name, scale.estimate) for name in [*COMPARED, "nominal"]})


def holds_truth(compared: pd.DataFrame) -> pd.Series:
    """Whether each interval holds the truth; missing where there is no interval, as for a fixed parameter."""
    inside = compared.truth.between(compared.lower, compared.upper).astype("boolean")
    return inside.mask(~(compared.lower < compared.upper))
