"""Amounts to start a fit from: those whose abundance comes close to a target and stays above the catch."""

import numpy as np
from scipy.linalg.lapack import dpbtrs

from gigas.arrays import Floats
from gigas.models.depletion.model import Model
from gigas.models.depletion.spans import Banded
from gigas.models.depletion.stock import MOST_CAUGHT, Stock


def matching(model: Model, m: Floats, target: Floats) -> Floats:
    """The amounts' parameters, by least squares on the relative error from `target`, which is (areas, steps)."""
    stock = model.stock
    deficit = target - stock.abundance(m, np.zeros(stock.size))
    weights = np.where(stock.known & (target > 0), target, np.inf) ** -2.0
    banded, amounts = Banded(model.spans, m, weights.ravel()), np.zeros(stock.size)
    if (factor := banded.factor(1e-8 * stock.squares(m, weights) + 1e-300)) is not None:
        right = banded.by_coordinates(stock.worth(m, weights * deficit)[:, None])
        amounts = banded.to_amounts(dpbtrs(factor, right, lower=1)[0])[:, 0]
    x = np.clip(np.arcsinh(amounts / stock.unit), stock.lower, stock.upper)
    return np.minimum(np.arcsinh(_topped_up(stock, m, stock.amounts(x)) / stock.unit), stock.upper)


def _topped_up(stock: Stock, m: Floats, amounts: Floats) -> Floats:
    """Enlarge the latest arrival before each step at which the catch would be too large."""
    floor = stock.known * (stock.needed(m) / (0.9 * MOST_CAUGHT) + 1e-3 * stock.unit[stock.firsts, None])
    short = (floor - stock.abundance(m, amounts)).ravel()
    (cells,) = (short > 0).nonzero()
    survival, short = stock.survival(m, cells)[:, : stock.pulses.stop], short[cells]
    for i, latest in enumerate(survival.argmax(axis=1)):
        if short[i] > 0:
            more = short[i] / max(survival[i, latest], 1e-100)
            amounts[latest] += more
            short -= more * survival[:, latest]
    return amounts
