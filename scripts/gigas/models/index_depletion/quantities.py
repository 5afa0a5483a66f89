"""What is reported from a fit. Each is profiled on a scale where it has no limits."""

from collections.abc import Callable
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy.special import expit

from gigas.arrays import Floats
from gigas.inference.evaluation import on_rows
from gigas.inference.profile import Quantity, parameter
from gigas.inference.symbols import Symbol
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
    size = ca.exp(model.x[LOG_N1]) * ca.expm1(model.x[model.pulses.start + which])
    signed = _signed(model, size, model.season.catch_n.sum() / 10)
    return Derived(signed.scaled, lambda value: max(signed.natural(value), 0.0))


def catchability(model: Model, which: int) -> Derived:
    return Derived(_with_gradient(model, model.x[model.pulses.stop + which] - model.x[LOG_N1]))


def biomass_t(model: Model, week: int, fishing: bool = True) -> Derived:
    """At the start of a week, given by its place in the season."""
    N = model.equations.fished if fishing else model.equations.unfished
    return Derived(_with_gradient(model, ca.log(N[week] * model.season.weight_kg[week] / 1000)))


def escapement_pct(model: Model) -> Derived:
    """The last week's biomass as a percentage of what it would be without fishing (Payá 2018), by its log odds."""
    left, unfished = model.equations.fished[-1], model.equations.unfished[-1]
    return Derived(_with_gradient(model, ca.log(left / (unfished - left))), lambda odds: 100 * expit(odds))


def further_catch_t(model: Model, target_pct: float) -> Derived:
    """The catch which, added to the last week's, leaves the target at that week's end. Negative if it was overshot."""
    stock, catch_n, weight_t = model.equations, model.season.catch_n, model.season.weight_kg[-1] / 1000
    spare_n = (stock.fished[-1] - target_pct / 100 * stock.unfished[-1]) * ca.exp(-stock.m[-1] / 2)
    return _signed(model, (spare_n - catch_n[-1]) * weight_t, catch_n.sum() * weight_t / 4)


def _signed(model: Model, quantity: Symbol, unit: float) -> Derived:
    """The inverse hyperbolic sine is linear about zero and logarithmic far from it."""
    return Derived(_with_gradient(model, ca.asinh(quantity / unit)), lambda value: unit * np.sinh(value))


def _with_gradient(model: Model, quantity: Symbol) -> Quantity:
    function = ca.Function("quantity", [model.x], [ca.densify(ca.vertcat(quantity, ca.gradient(quantity, model.x)))])

    def at(x: Floats) -> tuple[float, Floats]:
        (values,) = on_rows(function, np.array([x]))
        return values[0], values[1:]

    return at
