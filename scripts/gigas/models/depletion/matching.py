"""Amounts to start a fit from: those whose abundance comes close to a target and stays above the catch."""

import numpy as np
from scipy.linalg.lapack import dpbtrs

from gigas.arrays import Floats
from gigas.models.depletion.model import Model
from gigas.models.depletion.spans import Banded
from gigas.models.depletion.stock import MOST_CAUGHT, Stock

RIDGE = 1e-8
"""Of each amount's own curvature, to share out what confounded amounts bring together."""


def matching(model: Model, m: Floats, target: Floats) -> Floats:
    """The amounts' parameters, by least squares on the relative error from `target`, which is (areas, steps)."""
    stock = model.stock
    deficit = target - stock.abundance(m, np.zeros(stock.size))
    weights = np.where(stock.known & (target > 0), target, np.inf) ** -2.0
    amounts = (_banded_fit if model.large else _dense_fit)(stock, m, deficit, weights)
    x = np.arcsinh(amounts / stock.unit).clip(stock.lower, stock.upper)
    return np.minimum(np.arcsinh(_topped_up(stock, m, stock.amounts(x)) / stock.unit), stock.upper)


def _dense_fit(stock: Stock, m: Floats, deficit: Floats, weights: Floats) -> Floats:
    design = stock.survival(m) * stock.unit
    weighted = design.T * weights.ravel()
    normal = weighted @ design
    normal.flat[:: stock.size + 1] += RIDGE * normal.diagonal() + 1e-300
    return stock.unit * np.linalg.solve(normal, weighted @ deficit.ravel())


def _banded_fit(stock: Stock, m: Floats, deficit: Floats, weights: Floats) -> Floats:
    banded = Banded(stock.spans, m, weights.ravel())
    if (factor := banded.factor(RIDGE * stock.squares(m, weights) + 1e-300)) is None:
        return _dense_fit(stock, m, deficit, weights)
    right = banded.by_coordinates(stock.worth(m, weights * deficit)[:, None])
    return banded.to_amounts(dpbtrs(factor, right, lower=1)[0])[:, 0]


def _topped_up(stock: Stock, m: Floats, amounts: Floats) -> Floats:
    """Enlarge the latest arrival before each step at which the catch would be too large."""
    floor = stock.known * (stock.needed(m) / (0.9 * MOST_CAUGHT) + 1e-3 * stock.unit[stock.firsts, None])
    short = (floor - stock.abundance(m, amounts)).ravel()
    (cells,) = (short > 0).nonzero()
    if not cells.size:
        return amounts
    survival, short = stock.survival(m, cells)[:, : stock.pulses.stop], short[cells]
    for i, latest in enumerate(survival.argmax(axis=1)):
        if short[i] > 0:
            more = short[i] / max(survival[i, latest], 1e-100)
            amounts[latest] += more
            short -= more * survival[:, latest]
    return amounts
