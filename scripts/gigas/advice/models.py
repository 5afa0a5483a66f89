"""The models that the runs hand in, whatever their family."""

import zlib
from collections.abc import Iterable, Mapping
from importlib import import_module

import numpy as np
import pandas as pd

from gigas.models.registry import family_of
from gigas.models.stocks import Stock
from gigas.tables.store import Results


def gather_models(results: Results, runs: Iterable[str]) -> tuple[pd.DataFrame, dict[str, Stock]]:
    """Every run's `models` with each one's `family` and `folder`, and the stocks of those that have draws."""
    listed = []
    stocks: dict[str, Stock] = {}
    for run in runs:
        family, tables = family_of(run), results / run
        assert family.stocks, f"{family.name} takes no part in the advice"
        listed.append(tables["models"].assign(family=family.name, folder=run))
        stocks |= import_module(family.stocks).stocks(tables)
    models = pd.concat(listed, ignore_index=True)
    return models.assign(warning=models.warning.astype(object).fillna("").astype(str)), stocks


def last_year(stocks: Mapping[str, Stock]) -> int:
    """The year that all models are brought to: the last year of the most recent one."""
    return max((stock.year for stock in stocks.values()), default=0)


def generator(model: str, seed: int) -> np.random.Generator:
    """Random numbers that do not change when another model is added."""
    return np.random.default_rng([seed, zlib.crc32(model.encode())])
