"""Rough Gaussian approximations of the path of log biomass, and of the stock's size, given the other unknowns.

Sampled directly, the path forms a funnel with each variance, and the size a curved ridge with the stock's level. So the
sampler moves standardised deviations from these approximations. That is only a change of variable: a poor approximation
costs speed, and leaves the posterior exact. The numbers below were tuned for speed.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import casadi as ca
import numpy as np

from gigas.arrays import Floats
from gigas.inference.coordinates import Coordinates, Extent
from gigas.inference.symbols import Symbol, mean, scan, sparse
from gigas.models.state_space.robust.availability import Errors
from gigas.models.state_space.series import Series
from gigas.models.state_space.trend import common_trend


class Typical(NamedTuple):
    """The stock in an average step. `crowding` is the mean of (B/K)^m, with m = p - 1. `variance` is that of w."""

    m: Symbol
    r: Symbol
    crowding: Symbol
    variance: Symbol
    carry_over: Symbol

    @property
    def surplus(self) -> Symbol:
        """Production over biomass."""
        return self.r * (1 - self.crowding)

    @property
    def restoring(self) -> Symbol:
        """How much that falls as log biomass rises."""
        return self.m * self.r * self.crowding

    @property
    def lasting(self) -> Symbol:
        """The gain in log biomass that a unit of w leaves, beyond the production of the step's mean biomass."""
        return self.carry_over + self.restoring


class Term(NamedTuple):
    """The path's differences of some order are near `targets`, with this precision."""

    order: int
    precision: Symbol
    targets: Symbol

    @classmethod
    def observed(cls, order: int, precision: Symbol, targets: Floats) -> "Term":
        """A blank target says nothing."""
        return cls(order, precision * ca.DM(np.isfinite(targets).astype(float)), ca.DM(np.nan_to_num(targets)))


def path(z: Coordinates, series: Series, stock: Typical, indices: Sequence[Errors], fishing: Symbol) -> Symbol:
    """Log biomass in each step, less any constant. `fishing` is the variance of Equation 9."""
    terms = [*_process(series, stock)]
    for i, errors in enumerate(indices):
        terms += _index(series, i, errors)
    if series.steps_per_year == 1:
        turns = np.diff(np.log(np.where((series.catch_t > 0) & ~series.open_catch, series.catch_t, np.nan)), 2)
        # A sharp turn in the catch is in the tail of Equation 9, and says little.
        terms.append(Term.observed(2, 1 / (fishing + ca.DM(np.nan_to_num(turns) ** 2 / 5)), turns))
    return _placed(z, *_normal_equations(terms, len(series.periods)))


def _process(series: Series, stock: Typical) -> Iterator[Term]:
    """Linearised, the path is an ARMA(1, 1) process. The terms match its precision in slow swings and in quick ones."""
    least = 0.02 / series.steps_per_year**2
    kept, mean_kept = ca.exp(-stock.restoring), 1 / (1 + stock.restoring / 2)
    slow = ((stock.restoring - stock.surplus) ** 2 + least) / (stock.lasting**2 + least) / 2
    quick = (1 + (kept + stock.surplus * mean_kept) ** 2) / (1 + (kept - stock.carry_over * mean_kept) ** 2)
    slow = 1 / (1 / slow + 0.7 / quick)  # which keeps the second precision positive
    yield Term(0, slow / stock.variance, 0)
    yield Term(1, (quick - 0.7 * slow) / 2 / stock.variance, _changes(series, stock))


def _changes(series: Series, stock: Typical) -> Symbol:
    """What the catch and the indices' trend imply for a slow stock. A fast one forgets both within the year."""
    trend = common_trend(series)[1]
    harvest = series.catch_t / np.exp(trend)
    heavier = harvest / harvest.mean() - 1 if harvest.any() else harvest
    losses = stock.surplus * ca.DM(heavier) + stock.restoring * ca.DM(trend)
    speed = 2 * series.steps_per_year * (stock.restoring + stock.surplus)
    return -0.4 * (losses[1:] + losses[:-1]) / (1 + speed**2)


def _index(series: Series, i: int, errors: Errors) -> Iterator[Term]:
    """The same for availability plus observation error, at the index's usual spacing."""
    logs, kept = series.logs_without_creep[i], errors.rho ** float(np.median(series.gaps(i) or 1))
    shock, noise = errors.drifting * (1 - kept**2), 1.3 * mean(errors.noise)
    slow, quick = (1 / (shock / ((1 - kept) ** 2 + swing * kept) + noise) for swing in (0, 1.4))
    yield Term.observed(0, slow, logs - np.nanmean(logs))
    yield Term.observed(1, (quick - slow) / 1.4, np.diff(logs))


def _normal_equations(terms: Iterable[Term], count: int) -> tuple[Symbol, Symbol]:
    """The path's precision matrix, and that times its mean."""
    weights, pulls = ([ca.SX.zeros(count - order) for order in range(3)] for _ in range(2))
    for order, precision, targets in terms:
        weights[order] += precision
        pulls[order] += precision * targets
    differences = [sparse(np.diff(np.eye(count), order, axis=0)) for order in range(3)]
    return (
        sum(own.T @ ca.diag(weight) @ own for own, weight in zip(differences, weights, strict=True)),
        sum(own.T @ pull for own, pull in zip(differences, pulls, strict=True)),
    )


def _placed(z: Coordinates, precision: Symbol, pull: Symbol) -> Symbol:
    """From a precision of five bands, L D L': eliminate forwards, and then place each step given the next two."""
    count = pull.numel()
    bands = [ca.vertcat(ca.densify(ca.diag(precision[: count - k, k:])), ca.DM.zeros(k)) for k in range(3)]
    root, near, far, centre = scan(_eliminate, [0] * 5, *bands, pull)
    # Deviations along `idle` only add a constant to the path. A reflection gives those at right angles to it.
    idle = root * (1 + near + far)
    size, free = ca.norm_2(idle), z.new(count - 1)
    along = ca.dot(idle[:-1], free) / size
    deviations = ca.vertcat(free - idle[:-1] * (along / (size + idle[-1])), -along)
    z.add(z.jacobian(ca.log(size) - ca.sum1(ca.log(root))))
    (backwards,) = scan(_substitute, [0, 0], (centre + deviations / root)[::-1], near[::-1], far[::-1])
    return backwards[::-1]


def _eliminate(*row: Symbol) -> list[Symbol]:
    """The state is what earlier rows take from this row's three entries, and from the next row's two."""
    diagonal, beside, pull = row[5] - row[0], row[6] - row[1], row[8] - row[2]
    beyond, inverse = row[7], 1 / diagonal
    near, far = beside * inverse, beyond * inverse
    taken = [row[3] + near * beside, near * beyond, row[4] + near * pull, far * beyond, far * pull]
    return [*taken, ca.sqrt(diagonal), near, far, pull * inverse]


def _substitute(following: Symbol, after_that: Symbol, own: Symbol, near: Symbol, far: Symbol) -> list[Symbol]:
    value = own - near * following - far * after_that
    return [value, following, value]


def size(series: Series, stock: Typical, relative: Symbol, prior: Extent, unit: Symbol) -> tuple[Symbol, Symbol]:
    """The centre and sd of the log of K times `unit`, which has this prior. `relative` is the path of log B/K.

    Over the whole series, the mean F must be near the mean surplus less the stock's mean growth. Where that leaves
    little or nothing for the catch, the stock must be large, and the prior decides.
    """
    count, weight = relative.numel(), prior.spread**-2
    spare = stock.surplus - (relative[-1] - relative[0]) / count - stock.lasting * stock.variance / 2
    variance = stock.variance * (stock.lasting**2 / count + 2 / count**2)
    at_centre = ca.dot(ca.DM(series.catch_t / count), ca.exp(-relative)) * unit / prior.centre
    # The mode of F over `at_centre` is the root of a quadratic, if the prior is taken as a gamma distribution.
    middle = weight * variance - spare * at_centre
    ratio = 2 * weight * variance / (middle + ca.sqrt(middle**2 + 4 * at_centre**2 * weight * variance))
    return ca.log(prior.centre / ratio), 1 / ca.sqrt((at_centre * ratio) ** 2 / variance + weight)
