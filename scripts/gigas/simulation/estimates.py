"""Each stage's estimates in one shape, to set beside the truth: time, `group`, `estimate`, `lower` and `upper`."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.inference.normal import Z95
from gigas.models.registry import FAMILIES
from gigas.tables.results import read_result, read_selected


def parameters(folder: Path) -> pd.DataFrame:
    return read_selected(folder / "parameters.csv").fillna({"group": ""})


def _lognormal(table: pd.DataFrame, estimate: pd.Series, cv: pd.Series) -> pd.DataFrame:
    spread = np.exp(Z95 * np.sqrt(np.log1p(cv**2)))
    return table.assign(estimate=estimate, lower=estimate / spread, upper=estimate * spread)


def _warm(folder: Path) -> pd.DataFrame:
    phases = read_result(folder / "phases.csv")
    return phases.assign(estimate=(phases.regime == "warm").astype(float))


def _index(folder: Path) -> pd.DataFrame:
    index = read_result(folder / "index.csv")
    return _lognormal(index, index.value, index.cv)


def _mean_weight(folder: Path) -> pd.DataFrame:
    weights = read_result(folder / "mean_weight.csv")
    return _lognormal(weights, weights.mean_weight_kg, weights.mean_weight_se_kg / weights.mean_weight_kg)


def _effort(folder: Path) -> pd.DataFrame:
    sets = read_result(folder / "imputations.csv").rename(columns={"fleet": "group"})
    # Of the usual quantiles, these give the stated coverage from few draws.
    limits = sets.groupby(["group", "year", "month"]).effort.agg(
        estimate="median",
        lower=lambda draws: np.quantile(draws, 0.025, method="weibull"),
        upper=lambda draws: np.quantile(draws, 0.975, method="weibull"),
    )
    return limits.reset_index()


def _biomass(folder: Path) -> pd.DataFrame:
    stock = read_selected(folder / "stock.csv")
    return stock.assign(estimate=stock.biomass_t, lower=stock.biomass_lower_t, upper=stock.biomass_upper_t)


def _flows(folder: Path) -> pd.DataFrame:
    flows = read_result(folder / "flows.csv")
    names = flows["from"] + " to " + flows["to"]
    return flows.assign(group=names, estimate=flows.size_n, lower=flows.size_lower_n, upper=flows.size_upper_n)


SERIES: dict[tuple[str, str], Callable[[Path], pd.DataFrame]] = {
    ("enso", "warm"): _warm,
    ("cpue", "index"): _index,
    ("weights", "mean_weight_kg"): _mean_weight,
    ("database", "effort"): _effort,
    ("depletion", "flow_n"): _flows,
    **{(family, "biomass_t"): _biomass for family in FAMILIES},
}
"""How to find a series, by stage and by its name in the truth file."""
