"""A simulated stock with a known truth, written without the library's equations."""

import numpy as np
import pandas as pd

from gigas.models.production.family import assess
from gigas.models.production.inputs import Data, History
from gigas.models.production.series import Estimates
from gigas.models.production.source import Source
from gigas.settings.production import ProductionSettings
from gigas.tables.results import write_tables

YEARS = np.arange(1991, 2021)
WARM = np.isin(YEARS, [1992, 1997, 1998, 2002, 2003, 2009, 2010, 2014, 2015, 2016])
SCHAEFER = {"p": "fixed(2)"}


def true_stock(K=(9e6, 6e6), r=0.9, p=2.0, final_f=0.4):
    """The years with their landings, regimes and true biomass."""
    F, capacity = np.linspace(0.01, final_f, len(YEARS)), np.where(WARM, K[1], K[0])
    biomass = [capacity[0]]
    for t in range(len(YEARS) - 1):
        biomass.append(biomass[t] * (1 + r * (1 - (biomass[t] / capacity[t]) ** (p - 1)) - F[t]))
    return pd.DataFrame({"year": YEARS, "catch_t": F * biomass, "warm": WARM, "biomass_t": biomass})


def observe(stock, count=15, cv=0.04, shared_cv=0.0, noise=None, factor=1.0, seed=1):
    """Estimates of the last years. The shared error is stated but not drawn; `noise` defaults to `cv`."""
    errors = np.random.default_rng(seed).normal(0, cv if noise is None else noise, count)
    last = stock.tail(count)
    biomass_t = last.biomass_t.to_numpy() * np.exp(errors) * factor
    return Estimates(last.year.to_numpy(), biomass_t, shared_cv**2 + cv**2 * np.eye(count))


def settings(**options):
    return ProductionSettings(biomass={"depletion": "main"}, **options)


def fit(stock, estimates, names=("K",), seed=1, **options):
    return assess(Data(History(stock, []), Source(estimates), list(names)), settings(**options), seed).tables


def parameter(tables, name, group="", hypothesis=None):
    rows = tables["parameters"]
    hypothesis = hypothesis or tables["hypotheses"].query("selected").hypothesis.item()
    (row,) = rows[(rows.hypothesis == hypothesis) & (rows.parameter == name) & (rows.group == group)].itertuples()
    return row


def check(tables, name):
    return tables["checks"].set_index("check").loc[name]


def write_depletion(folder, stock, years=9, failed=(), blank=False):
    """A monthly depletion run's files. April has the lowest CV and holds the true biomass."""
    last = stock.tail(years)
    table = pd.DataFrame({"year": np.repeat(last.year, 12), "month": np.tile(np.arange(1, 13), years)})
    biomass_t = np.repeat(last.biomass_t.to_numpy(), 12) * 0.9 ** abs(table.month.to_numpy() - 4)
    own_cv = 0.04 + 0.01 * abs(table.month.to_numpy() - 4)
    covariance = (0.2**2 + np.diag(own_cv**2)) * np.outer(biomass_t, biomass_t) * (np.nan if blank else 1)
    steps = np.arange(1, len(table) + 1)
    matrix = pd.DataFrame(covariance, pd.Index(steps, name="step"), steps.astype(str))
    names = ("converged", "identified", "residuals")
    files = {
        "stock": table.assign(step=steps, biomass_t=biomass_t, biomass_corrected_t=2 * biomass_t),
        "biomass_covariance": matrix.reset_index(),
        "corrected_covariance": (9 * matrix).reset_index(),
        "checks": pd.DataFrame({"check": names, "status": ["fail" if name in failed else "pass" for name in names]}),
    }
    write_tables(files, folder)
