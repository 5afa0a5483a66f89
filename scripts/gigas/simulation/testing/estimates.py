"""What a fit of any family says of the tested quantities, from the tables that all families share."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.errors import InputError, Problem
from gigas.tables.store import Results

_LIMITS = ["estimate", "lower", "upper"]


def estimates(fit: Results, year: int) -> dict[str, Floats]:
    """Each quantity's estimate with its 95% limits. Raises InputError if the fit does not end in the truth's year."""
    stock, parameters = (_selected(fit, name) for name in ("annual" if "annual" in fit else "stock", "parameters"))
    if stock.empty:
        return {}
    if stock.year.max() != year:
        cause = f"the fit ends in {stock.year.max()}, and the truth is that of {year}"
        raise InputError(Problem("replicate", cause, "give every kind of data up to the last year of the landings"))
    biomass = stock.loc[stock.year == year, ["biomass_t", "biomass_lower_t", "biomass_upper_t"]]
    found = {"biomass_t": biomass.to_numpy(float).mean(axis=0)}
    for name in ("B_over_Bmsy", "F_over_Fmsy"):
        for rows in (parameters[parameters.parameter == own] for own in (name, f"annual_{name}")):
            found |= {name: rows[_LIMITS].to_numpy(float)[0]} if len(rows) else {}
    if len(msy := parameters[parameters.parameter == "MSY"]):
        found["MSY"] = _over_the_years(msy, _selected(fit, "stock"))
    return found


def _selected(fit: Results, name: str) -> pd.DataFrame:
    """Of several hypotheses, the one that the run selected."""
    table = fit[name]
    if "hypothesis" not in table:
        return table
    return table[table.hypothesis.isin(fit["hypotheses"].query("selected").hypothesis)]


def _over_the_years(rows: pd.DataFrame, stock: pd.DataFrame) -> Floats:
    """Where it differs by regime, the mean by each regime's share of the steps."""
    if len(overall := rows[rows.group.isna()]):
        return overall[_LIMITS].to_numpy(float)[0]
    shares = stock.regime.value_counts(normalize=True)
    return np.average(rows.set_index("group").loc[shares.index, _LIMITS].to_numpy(float), axis=0, weights=shares)
