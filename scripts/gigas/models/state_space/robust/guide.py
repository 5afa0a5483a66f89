"""Rough Gaussian approximations of the path of log biomass, its level and the stock's size, given the other unknowns.

Sampled directly, the path forms a funnel with each variance, the level a curved ridge with the path, and the size one
with the level. So the sampler moves standardised deviations from these approximations. That is only a change of
variable: a poor approximation costs speed, and leaves the posterior exact. The numbers below were tuned for speed.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import casadi as ca
import numpy as np

from gigas.arrays import Floats
from gigas.inference.coordinates import Coordinates, Extent
from gigas.inference.symbols import Symbol, log_product, mean, scan, sparse
from gigas.models.state_space.robust.availability import Errors
from gigas.models.state_space.series import Series
from gigas.models.state_space.trend import common_trend

_FOLLOWED = 0.6  # of the indices' trend, as the rest may be availability
_SLACK = 0.25  # the sd that the rough level keeps, however closely the path measures the true one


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


class Shape(NamedTuple):
    """Columns that follow from a `path` of log biomass, whatever its level.

    `harvest` is the catch over exp(path). `rates` are r, and `pressure` is r times the crowding, scaled to r's mean.
    """

    path: Symbol
    harvest: Symbol
    rates: Symbol
    pressure: Symbol


class Term(NamedTuple):
    """The path's differences of some order are near `targets`, with this precision. A `matrix` weighs their parts."""

    order: int
    precision: Symbol
    targets: Symbol
    matrix: Symbol = None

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
    """The dynamics, linearised about part of the indices' trend, with each step's own catch.

    With little process error, the catch all but fixes the path of a fast stock. A guide that lacks the catch, or trusts
    its own linearisation fully, is then many sds wrong, and the funnel is back.
    """
    # Most of the way to Bmsy, since a path that followed the level closely would make a ridge with it.
    stock = stock._replace(crowding=stock.crowding**0.3 / (1 + stock.m) ** 0.7)
    trend, fishing, restoring = _FOLLOWED * common_trend(series)[1], stock.surplus, stock.restoring
    harvest = series.catch_t / np.exp(trend)
    heavier = harvest / harvest.mean() - 1 if harvest.any() else harvest
    felt = 1 + 0.7 * heavier  # F rises by this much of its mean as log biomass falls
    losses, damping = ca.DM(heavier + felt * trend), restoring - fishing * ca.DM(felt)
    late, now, before = _timing(restoring, stock.carry_over)
    growth = float(np.diff(trend).mean()) - fishing * _between(losses, late)
    differences = _banded(-1 + (1 - late) * damping[:-1], 1 + late * damping[1:])
    precision = 0.85 / ((now**2 + before**2) * stock.variance + 0.02 * fishing**2)
    yield Term(1, precision, growth, differences)
    # Errors that do not last cancel over a few steps, which holds slow swings more tightly.
    least, squared = 0.02 / series.steps_per_year**2, (restoring - fishing) ** 2
    slow = (squared * before**2 / (now**2 + before**2) + least) / (stock.lasting**2 + squared + least) / 2
    # Near Bmsy nothing damps the linear stock. Without a floor, its path would swing wildly with the stock's level.
    floor = 0.02 * precision * (restoring + fishing) ** 2
    yield Term(0, floor + slow / (stock.variance + 0.05 * fishing**2), ca.DM(trend))


def _timing(restoring: Symbol, carry_over: Symbol) -> tuple[Symbol, Symbol, Symbol]:
    """From one step's mean to the next, the stock has a share of the later one's growth and the rest of the other's.

    The result is that share, the factor on the later step's w, and that on the earlier's, which is subtracted.
    """
    late = 0.5 + restoring / (12 + 2 * restoring)
    return late, 1 + late * restoring, 1 - (1 - late) * restoring - carry_over


def _between(column: Symbol, late: Symbol) -> Symbol:
    return column[:-1] + late * ca.diff(column)


def _banded(first: Symbol, second: Symbol) -> Symbol:
    blank = ca.SX(first.numel(), 1)
    return ca.horzcat(ca.diag(first), blank) + ca.horzcat(blank, ca.diag(second))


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
    differences = [sparse(np.diff(np.eye(count), order, axis=0)) for order in range(3)]
    for order, precision, targets, matrix in terms:
        if matrix is None:
            weights[order] += precision
            pulls[order] += precision * targets
        else:
            differences.append(matrix)
            weights.append(precision * ca.SX.ones(count - order))
            pulls.append(precision * targets)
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
    z.add(z.jacobian(ca.log(size) - log_product(root)))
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


def level(z: Coordinates, series: Series, stock: Typical, rough: Symbol, shape: Shape) -> Symbol:
    """Draw the `rough` level of log B/K towards the one that the path's shape implies.

    Growth falls with crowding and with F, and the level sets the balance of the two. A regression of each step's growth
    on them measures it: in a fast stock with little process error, thirty times more closely than the data do.
    """
    m, r, (path, harvest, rates, pressure) = stock.m, stock.r, shape
    restoring = m * r / (1 + m)  # at Bmsy, as nothing here may depend on the rough level
    late, now, before = _timing(restoring, stock.carry_over)
    drift = (path[-1] - path[0]) / (path.numel() - 1)
    heavier, known = (
        harvest * (1 / mean(harvest) if series.catch_t.any() else 0),
        ca.DM(1.0 * ~(series.open_catch[1:] | series.open_catch[:-1])),
    )
    spare = r - drift - (stock.carry_over + restoring) * stock.variance / 2
    unexplained = ca.diff(path) + _between(spare * heavier + (r - drift - spare - rates), late)
    slope = known * _between(r * heavier - pressure, late)
    # The regression for the crowding has a vague prior, and allows for the errors' own dependence on it.
    variance, typical = (now**2 + before**2) * stock.variance, 1 / (1 + m)
    vague = (m * typical) ** -2
    precision = ca.sumsqr(slope) / variance + vague
    best = (ca.dot(slope, unexplained) / variance + ca.sum1(known) * m * r * late / now + vague * typical) / precision
    crowding = (best + ca.sqrt(best**2 + 0.002)) / 2
    kept = 1 / ca.sqrt(1 + precision * (_SLACK * m * crowding) ** 2)
    z.add(z.jacobian(ca.log(kept)))
    return kept * rough + (1 - kept) * ca.log(crowding) / m


def size(stock: Typical, relative: Shape, prior: Extent, unit: Symbol) -> tuple[Symbol, Symbol]:
    """The centre and sd of the log of K times `unit`, which has this prior. `relative` has the path of log B/K.

    Over the whole series, the mean F must be near the mean surplus less the stock's mean growth. Where that leaves
    little or nothing for the catch, the stock must be large, and the prior decides.
    """
    count, weight = relative.path.numel(), prior.spread**-2
    spare = stock.surplus - (relative.path[-1] - relative.path[0]) / count - stock.lasting * stock.variance / 2
    variance = stock.variance * (stock.lasting**2 / count + 2 / count**2)
    at_centre = mean(relative.harvest) * unit / prior.centre
    # The mode of F over `at_centre` is the root of a quadratic, if the prior is taken as a gamma distribution.
    middle = weight * variance - spare * at_centre
    ratio = 2 * weight * variance / (middle + ca.sqrt(middle**2 + 4 * at_centre**2 * weight * variance))
    return ca.log(prior.centre / ratio), 1 / ca.sqrt((at_centre * ratio) ** 2 / variance + weight)
