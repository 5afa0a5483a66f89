"""A Gaussian approximation of the biomass path, r and the initial depletion, given the other parameters.

Sampled directly, log biomass forms a funnel with the process variance. Sampled as process errors, it explodes wherever
fishing makes the dynamics unstable. So the sampler moves standardised deviations from this approximation instead. That
is only a change of variable: the posterior stays exact however poor the approximation is, and only the speed suffers.

The step is linearised about a smooth path through the indices, and an information filter runs backwards in time over
the state `(deviation of log biomass from that path, each r, 1)`.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from gigas.arrays import Floats, Ints
from gigas.inference.coordinates import Extent, truncated_logistic
from gigas.inference.symbols import Symbol
from gigas.models.state_space.series import Series

_TYPICAL_ANNUAL_VARIANCE = 0.05


@dataclass(frozen=True)
class Linearisation:
    """What the approximation is conditional on. Sequences are by step; `process_variance` is per step.

    `precision` is that of a step's observations together, and `pull` is their precision-weighted log biomass.
    """

    level: Symbol
    shape: Floats
    log_K: Sequence[Symbol]
    p: Sequence[Symbol]
    which_r: Ints
    process_variance: Symbol
    precision: Sequence[Symbol]
    pull: Sequence[Symbol]


@dataclass(frozen=True)
class Guide:
    """A step's deviation has mean `predicted - gain @ state` and `shrink` times the process variance.

    `move @ state` is the linearised step. `information` is the quadratic form in the first state that the
    observations leave.
    """

    move: list[Symbol]
    gain: list[Symbol]
    shrink: list[Symbol]
    information: Symbol


def backward_filter(series: Series, about: Linearisation, r_prior: Extent, rates: int) -> Guide:
    """`rates` is the number of values that r takes."""
    per_year, shape, size = series.steps_per_year, about.shape, rates + 2
    kept = np.exp(shape[:-1] - shape[1:])
    crowding = [ca.exp((p - 1) * (about.level - k + u)) for p, k, u in zip(about.p, about.log_K, shape, strict=True)]
    # As shares of the next step's biomass: the production that the path needs, and the production per unit of r.
    needed = [(1 - kept[t]) + series.catch_t[t] / np.exp(shape[t + 1]) * ca.exp(-about.level) for t in range(len(kept))]
    given = [kept[t] / per_year * (1 - crowding[t]) for t in range(len(kept))]
    typical_r = [
        _typical_r([(given[t], needed[t]) for t in np.flatnonzero(about.which_r[:-1] == k)], r_prior, per_year)
        for k in range(rates)
    ]
    form, moves, gain, shrink = ca.SX(size, size), [], [], []
    for t in reversed(range(len(shape))):
        if t < len(kept):
            r, move = typical_r[about.which_r[t]] / per_year, ca.SX.eye(size)
            move[0, 0] = kept[t] * (1 + r - r * about.p[t] * crowding[t])
            move[0, 1 + int(about.which_r[t])] = given[t]
            move[0, -1] = -needed[t]
            moves.append(move[0, :])
            form = ca.triu2symm(ca.triu(move.T @ form @ move))
        _observe(form, 0, about.precision[t], about.pull[t])
        shrink.append(1 / (1 + about.process_variance * form[0, 0]))
        gain.append(form[0, :] * (about.process_variance * shrink[-1]))
        form = form - gain[-1].T @ form[0, :]
    return Guide(moves[::-1], gain[::-1], shrink[::-1], form)


def conditionals(information: Symbol, priors: Sequence[tuple[Symbol, float]]) -> list[tuple[Symbol, Symbol]]:
    """Each unknown of the first state given those after it: its mean is `-row @ state`. Gives `(row, sd)` pairs.

    `priors` are each unknown's rough mean and sd. One whose sd is 0 is known, and the others are conditional on it.
    """
    form = ca.SX(information)
    found: list[tuple[Symbol, Symbol]] = []
    for k, (mean, sd) in enumerate(priors):
        if sd:
            _observe(form, k, sd**-2, mean * sd**-2)
            found.append((form[k, :] / form[k, k], 1 / ca.sqrt(form[k, k])))
            form = form - found[-1][0].T @ form[k, :]
        else:
            found.append((None, 0))
    return found


def _observe(form: Symbol, k: int, precision: Symbol, pull: Symbol) -> None:
    form[k, k] += precision
    form[k, -1] -= pull
    form[-1, k] -= pull


def _typical_r(steps: list[tuple[Symbol, Symbol]], prior: Extent, per_year: int) -> Symbol:
    """The r that gives the needed production, by least squares within the prior's bounds."""
    if not prior.spread:
        return prior.centre
    weight, prior_weight = per_year / _TYPICAL_ANNUAL_VARIANCE, (prior.centre * prior.spread) ** -2
    precision = weight * sum(given * given for given, _ in steps) + prior_weight
    mean = (weight * sum(given * needed for given, needed in steps) + prior_weight * prior.centre) / precision
    return truncated_logistic(0, prior.lower, prior.upper, mean, 1 / ca.sqrt(precision))[0]
