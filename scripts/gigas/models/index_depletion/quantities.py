"""What is reported from a fit. Each is profiled on a scale where it has no limits."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from gigas.arrays import Floats
from gigas.inference.profile import Quantity, parameter
from gigas.models.index_depletion.model import LOG_M, LOG_N1, Model


@dataclass(frozen=True)
class Derived:
    """`scaled` gives the quantity on its own scale with its gradient, and `natural` turns that into the user's unit."""

    scaled: Quantity
    natural: Callable[[float], float] = np.exp


def mortality() -> Derived:
    return Derived(parameter(LOG_M))


def first_abundance() -> Derived:
    return Derived(parameter(LOG_N1))


def pulse(model: Model, which: int) -> Derived:
    place, unit = model.pulses.start + which, model.season.catch_n.sum() / 10

    def size(x: Floats) -> tuple[float, Floats]:
        N1, gradient = np.exp(x[LOG_N1]), np.zeros(len(x))
        gradient[[LOG_N1, place]] = N1 * np.expm1(x[place]), N1 * np.exp(x[place])
        return gradient[LOG_N1], gradient

    signed = _signed(size, unit)
    return Derived(signed.scaled, lambda value: max(signed.natural(value), 0.0))


def catchability(model: Model, which: int) -> Derived:
    gradient = np.zeros(model.size)
    gradient[[model.pulses.stop + which, LOG_N1]] = 1, -1
    return Derived(lambda x: (float(gradient @ x), gradient))


def biomass_t(model: Model, week: int, fishing: bool = True) -> Derived:
    """At the start of a week, given by its place in the season."""

    def scaled(x: Floats) -> tuple[float, Floats]:
        stock = model.stock(x)
        N, jacobian = (stock.fished, stock.d_fished) if fishing else (stock.unfished, stock.d_unfished)
        return np.log(N[week] * model.season.weight_kg[week] / 1000), jacobian[week] / N[week]

    return Derived(scaled)


def escapement_pct(model: Model) -> Derived:
    """The last week's biomass as a percentage of what it would be without fishing (Payá 2018), by its log odds."""

    def scaled(x: Floats) -> tuple[float, Floats]:
        stock = model.stock(x)
        left, removed = stock.fished[-1], stock.unfished[-1] - stock.fished[-1]
        return np.log(left / removed), stock.d_fished[-1] / left - (stock.d_unfished - stock.d_fished)[-1] / removed

    return Derived(scaled, lambda odds: 100 * expit(odds))


def further_catch_t(model: Model, target_pct: float) -> Derived:
    """The catch which, added to the last week's, leaves the target at that week's end. Negative if it was overshot."""
    season, target = model.season, target_pct / 100
    weight_t = season.weight_kg[-1] / 1000

    def catch(x: Floats) -> tuple[float, Floats]:
        stock = model.stock(x)
        spare = stock.fished[-1] - target * stock.unfished[-1]
        gradient = stock.d_fished[-1] - target * stock.d_unfished[-1]
        gradient[LOG_M] -= spare * stock.m / 2
        survival = np.exp(-stock.m / 2)
        return (spare * survival - season.catch_n[-1]) * weight_t, gradient * survival * weight_t

    return _signed(catch, season.catch_n.sum() * weight_t / 4)


def _signed(quantity: Quantity, unit: float) -> Derived:
    """The inverse hyperbolic sine is linear about zero and logarithmic far from it."""

    def scaled(x: Floats) -> tuple[float, Floats]:
        value, gradient = quantity(x)
        return np.arcsinh(value / unit), gradient / np.hypot(value, unit)

    return Derived(scaled, lambda value: unit * np.sinh(value))
