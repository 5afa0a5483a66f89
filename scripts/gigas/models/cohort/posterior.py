"""Draws from a mixture of Laplace's approximations, each of which takes the catch, pooled over the imputed data sets.

An approximation is a straight line through its mode, but the stocks that give the catch lie on a curve. So a draw as
it comes takes too little, and the wider the approximation, the less.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.special import ndtr, softmax

from gigas.arrays import Floats
from gigas.dynamics.cohorts import MONTHS
from gigas.inference.graph import NOWHERE
from gigas.inference.mixed import Point
from gigas.inference.staging import times
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.fitting import CLOSE, Fit
from gigas.models.cohort.history import History
from gigas.models.cohort.likelihood import BOUND, CATCH, CEILING_F, TOTAL
from gigas.models.cohort.model import CohortModel

DRAWS, BATCH, ROUNDS = 1000, 250, 2
CATCH_MISS = 0.1
"""The most by which a draw may miss the log of any year's catch."""
_CATCHES = CATCH, TOTAL, BOUND


@dataclass(frozen=True)
class Posterior:
    """`fit` is that of the first data set. Each set that could be fitted has as many draws in one of the `parts`, so
    the variance between the sets adds to that within them, as in Rubin's rules."""

    fit: Fit
    parts: list[History]
    failed: int

    @classmethod
    def of(cls, fit: Fit, others: list[Fishery], rng: np.random.Generator) -> "Posterior":
        count = -(-DRAWS // (1 + len(others)))
        parts = [sample(fit, count, rng)]
        for fishery in others:
            try:
                own = fit.again(CohortModel(fishery, fit.model.settings, fit.model.priors))
                if own.point.finite and own.point.promise < 10 * CLOSE and fishery.is_like(fit.model.fishery):
                    parts.append(
                        sample(own, count, rng, fit if own.model.unknowns.is_like(fit.model.unknowns) else own)
                    )
            except np.linalg.LinAlgError:
                continue
        return cls(fit, parts, 1 + len(others) - len(parts))

    def pooled(self, quantity: Callable[[History], Floats]) -> Floats:
        return _in_turn([quantity(part) for part in self.parts])

    def named(self, quantities: Callable[[History], dict[str, Floats]]) -> dict[str, Floats]:
        found = [quantities(part) for part in self.parts]
        return {name: _in_turn([own[name] for own in found]) for name in found[0]}


def _in_turn(parts: list[Floats]) -> Floats:
    """The sets take turns, so that any first draws represent them all."""
    return np.stack(parts, axis=1).reshape(len(parts) * len(parts[0]), *parts[0].shape[1:])


def sample(fit: Fit, count: int, rng: np.random.Generator, like: Fit | None = None) -> History:
    """The draws lie about its mode as those of a fit `like` it do, which saves integrating each imputed set.

    Where the approximation is wide, it reaches stocks that cannot give the catch of some year. These are replaced by
    others, as long as a quarter remain.
    """
    like, rows = like or fit, fit.point.model.rows[fit.point.model.rows.kind.isin(_CATCHES)]
    counts, theirs = (
        np.diff(np.round(count * like.mixture.weights.cumsum()), prepend=0),
        like.point.model.rows.kind.isin(_CATCHES),
    )
    draws, errors = [], []
    for mode, number in zip(like.mixture.points, counts.astype(int), strict=True):
        point = mode.moved(mode.x)  # a copy, so that its derivatives are not kept
        draws.append(_within_bounds(point, point.draws(number, rng)))
        errors.append((point.errors - like.point.errors + times(point.jacobian, (draws[-1] - point.x).T).T)[:, theirs])
    x = np.vstack(draws) + fit.point.x - like.point.x
    wanted_t = rows.observed.to_numpy() / np.exp(fit.point.errors[rows.index] + np.vstack(errors))
    shared = np.where(rows.kind == CATCH, fit.model.unknowns.landings[rows.month // MONTHS], NOWHERE)
    wanted_t *= np.exp(np.where(shared == NOWHERE, 0, x[:, shared]))
    batches = np.array_split(rng.permutation(count), -(-count // BATCH))
    x, miss = map(np.concatenate, zip(*(_taking(fit, rows, x[some], wanted_t[some]) for some in batches), strict=True))
    (kept,) = np.nonzero(miss <= max(CATCH_MISS, np.sort(miss)[count // 4]))
    return fit.history(x[np.resize(kept, count)])


def _within_bounds(mode: Point, x: Floats) -> Floats:
    """A normal curve does not stop at a lower bound. So each draw moves to its quantile in a curve that does: the
    normal one that the catch would have without the bound, times the bound's own term."""
    for row in np.flatnonzero(mode.model.rows.kind == BOUND):
        gradient = mode.model.graph.gradient(mode.values, mode.model.places[[row]], np.ones(1))
        direction, weight = mode.curvature.solve(gradient), mode.whitener[0, row]
        variance, (_, slope, curvature) = gradient @ direction, mode.loss[:, row]
        unbound = 1 / max(1 / variance - curvature * weight**2, 1e-2)
        centre = mode.errors[row] + slope * weight * unbound
        grid = np.linspace(min(centre, 0) - 5 * np.sqrt(unbound), min(centre + 5 * np.sqrt(unbound), 4 / weight), 4000)
        losses = (grid - centre) ** 2 / unbound / 2 + np.maximum(grid * weight, 0) ** 4 / 2
        drawn = (x - mode.x) @ gradient
        wanted = np.interp(ndtr(drawn / np.sqrt(variance)), softmax(-losses).cumsum(), grid)
        x = x + np.outer(wanted - mode.errors[row] - drawn, direction / variance)
    return x


def _taking(fit: Fit, rows: pd.DataFrame, x: Floats, wanted_t: Floats) -> tuple[Floats, Floats]:
    """Draws that take the `wanted_t` of each of the `rows` of catch, with each one's largest miss in any year.

    First a draw's stock is scaled as a whole, which changes the fit to no other data. Then each F is adjusted.
    """
    unknowns, fishery, single = fit.model.unknowns, fit.model.fishery, (rows.kind == CATCH).to_numpy()
    totals = dict(zip(rows.month[~single] - MONTHS, wanted_t[:, ~single].T, strict=True))
    rows, wanted_t = rows[single], wanted_t[:, single]
    F, years = unknowns.F[rows.month, [*map(fishery.fleets.index, rows.series)]], rows.month.to_numpy() // MONTHS
    # Each catch is the sum over the months that share its F.
    (cells,), shape = np.nonzero(fishery.reported_t.ravel()), (fishery.reported_t.size, x.shape[1])
    to_rows = csr_array((np.ones(len(cells)), (cells, unknowns.F[MONTHS:].take(cells))), shape)[:, F]

    def taken_t() -> Floats:
        return fit.history(x).fished.fleets.catch_t.reshape(len(x), -1) @ to_rows

    shortfall = np.log(wanted_t / taken_t())
    scale = np.average(shortfall, axis=1, weights=rows.observed, keepdims=True)
    x[:, np.append(unknowns.recruits, unknowns.unfished)] += scale
    x[:, unknowns.q[len(fishery.fleets) :]] -= scale
    shortfall -= scale
    for _ in range(ROUNDS):
        _fill(fit, x, totals)
        x[:, F] = np.minimum(x[:, F] + shortfall, np.maximum(x[:, F], np.log(CEILING_F)))
        shortfall = np.log(wanted_t / (catch_t := taken_t()))
    to_years = 1.0 * (years[:, None] == np.unique(years))
    miss = np.abs(np.log(wanted_t @ to_years / (catch_t @ to_years))).max(axis=1)
    return x, np.nan_to_num(np.maximum(miss, _fill(fit, x, totals)), nan=np.inf)


def _fill(fit: Fit, x: Floats, wanted_t: dict[int, Floats]) -> Floats:
    """Adjust the unreported F to the total that is wanted from each first month. Gives each draw's miss before that."""
    fishery, miss = fit.model.fishery, np.zeros(len(x))
    if not wanted_t:
        return miss
    estimated_t = fit.history(x).estimated_t.reshape(len(x), *fishery.estimated.shape)
    for months, total_t, _, at_least in (total for total in fishery.totals if total.months[0] in wanted_t):
        reported_t, taken_t = fishery.reported_t[months].sum(), estimated_t[:, months].sum(axis=(1, 2))
        left_t = wanted_t[months[0]] - reported_t
        left_t = np.maximum(taken_t, np.minimum(left_t, total_t - reported_t)) if at_least else left_t
        F = np.unique(fit.model.unknowns.F[MONTHS + months][fishery.estimated[months]])
        change = np.log(np.clip(left_t / taken_t, 0.5, 2))[:, None]
        x[:, F] = np.minimum(x[:, F] + change, np.maximum(x[:, F], np.log(CEILING_F)))
        miss = np.maximum(miss, np.abs(np.log((reported_t + left_t) / (reported_t + taken_t))))
    return miss
