"""The sampler's unbounded coordinates, and the changes of variable that turn them into parameters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import casadi as ca

from gigas.inference.priors import distribution
from gigas.inference.symbols import Symbol, traced
from gigas.settings.priors import Prior

# Stands in for 0 and for infinity, as a factor on a prior's centre.
_FAR = 1e9
_WIDE = 3  # a lognormal with a smaller sd never comes near that, and needs no bounds
_VAGUE_VARIANCE = 0.04


@dataclass(frozen=True)
class Extent:
    """A prior's finite bounds, its median, and roughly the sd of its logarithm."""

    lower: float
    upper: float
    centre: float
    spread: float


@lru_cache(maxsize=256)
def extent(prior: Prior, least: float = 0.0) -> Extent:
    if prior.family == "fixed":
        return Extent(prior.a, prior.a, prior.a, 0.0)
    if distribution(prior).vague:
        centre, spread = least + max(prior.b, _VAGUE_VARIANCE), 1.5
    else:
        low, centre, high = (distribution(prior).quantile(share, least) for share in (0.16, 0.5, 0.84))
        spread = math.log(high / low) / 2
    lower, upper = prior.support
    return Extent(max(lower, least * (1 + 1e-6), centre / _FAR), min(upper, centre * _FAR), centre, spread)


def softplus(x: Symbol) -> Symbol:
    return _log_sum(x, 0)


@traced
def truncated_logistic(z: Symbol, lower: Symbol, upper: Symbol, centre: Symbol, scale: Symbol) -> tuple[Symbol, Symbol]:
    """Map the real line onto (lower, upper), and give the log of the derivative.

    A standard logistic `z` becomes a logistic of this centre and scale, truncated to the bounds. So the map is
    `centre + scale * z` where the bounds are far, and a logit where they are near. The centre may lie outside them.
    """
    a, b = (lower - centre) / scale, (upper - centre) / scale
    below = _log_sum(-softplus(-a), z - softplus(-b))
    above = _log_sum(-softplus(a), z - softplus(b))
    log_mass = ca.log(-ca.expm1(a - b)) - softplus(a) - softplus(-b)
    return centre + scale * (below - above), ca.log(scale) + log_mass + z - below - above


def _log_sum(a: Symbol, b: Symbol) -> Symbol:
    larger = ca.if_else(a > b, a, b)
    return larger + ca.log1p(ca.exp(ca.if_else(a > b, b, a) - larger))


def repeated(values: list[Symbol], count: int) -> list[Symbol]:
    """A value for each regime or index, from their own or from one that they share."""
    return values * (count // len(values))


@dataclass(frozen=True)
class Reparameterised:
    """Functions of the coordinates z: the log density with its gradient, the unknowns x by name, and log |dx/dz|.

    The `minor` coordinates are many, and each has little to do with any other.
    """

    density: ca.Function
    parameters: ca.Function
    log_jacobian: ca.Function
    minor: Sequence[int] = ()


class Coordinates:
    """Hands out coordinates one by one, and sums the log density of the coordinates."""

    def __init__(self) -> None:
        self.symbols: list[Symbol] = []
        self.minor: list[int] = []
        self.log_density: Symbol = 0
        self.log_jacobian: Symbol = 0

    def new(self, count: int = 1, *, minor: bool = False) -> Symbol:
        if minor:
            first = sum(symbol.numel() for symbol in self.symbols)
            self.minor += range(first, first + count)
        self.symbols.append(ca.SX.sym(f"z{len(self.symbols)}", count))
        return self.symbols[-1]

    def add(self, term: Symbol) -> None:
        self.log_density += term

    def jacobian(self, term: Symbol) -> Symbol:
        """Mark a term as the log derivative of a change of variable. It must still be added, unless it cancels."""
        self.log_jacobian += term
        return term

    def reparameterised(self, unknowns: dict[str, list[Symbol]], *, simplify: bool = True) -> Reparameterised:
        """Simplifying takes as long as a thousand gradients, and saves about a tenth of each."""
        point, outputs = ca.vertcat(*self.symbols), [ca.densify(ca.SX(ca.vertcat(*own))) for own in unknowns.values()]
        value = ca.cse(self.log_density) if simplify else ca.SX(self.log_density)
        return Reparameterised(
            ca.Function(
                "density", [point], [value, ca.densify(ca.gradient(value, point))], ["point"], ["value", "gradient"]
            ),
            ca.Function("parameters", [point], outputs, ["point"], list(unknowns)),
            ca.Function("log_jacobian", [point], [ca.densify(ca.SX(self.log_jacobian))], ["point"], ["value"]),
            self.minor,
        )

    def between(self, z: Symbol, lower: Symbol, upper: Symbol, centre: Symbol, scale: Symbol) -> Symbol:
        value, log_slope = truncated_logistic(z, lower, upper, centre, scale)
        self.add(self.jacobian(log_slope))
        return value

    def log_of(self, z: Symbol, prior: Prior, bounds: Extent, centre: Symbol, scale: Symbol) -> Symbol:
        """The logarithm of a positive parameter, with its prior. `centre` and `scale` are on the log scale."""
        if prior.family == "lognormal" and bounds.upper / bounds.lower > _FAR**2 / 2 and prior.b < _WIDE:
            log_value = centre + scale * z
            self.add(self.jacobian(ca.log(scale)))
        else:
            log_value = self.between(z, math.log(bounds.lower), math.log(bounds.upper), centre, scale)
        self.add(self.jacobian(log_value) + distribution(prior).log_density(ca.exp(log_value), ca.log))
        return log_value

    def positive(self, prior: Prior, least: float = 0.0) -> Symbol:
        """A parameter above `least`, placed by its prior alone."""
        if prior.family == "fixed":
            return prior.a
        bounds = extent(prior, least)
        return ca.exp(self.log_of(self.new(), prior, bounds, math.log(bounds.centre), bounds.spread))

    def signed(self, prior: Prior) -> Symbol:
        """A parameter that may be negative if its prior allows."""
        if prior.family == "uniform":
            return self.between(self.new(), prior.a, prior.b, (prior.a + prior.b) / 2, prior.b - prior.a)
        if prior.family != "normal":
            return self.positive(prior)
        value = prior.a + min(prior.b, 0.2) * self.new()
        self.add(distribution(prior).log_density(value, ca.log))
        return value
