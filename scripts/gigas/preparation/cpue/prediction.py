"""A model's mean CPUE over the grid, with its gradients.

The full grid may have millions of rows, and is never built. The parts that some term joins to time are crossed, a few
periods at a time. Each other part only shifts the linear predictors, so those parts are reduced to a few rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.special import logsumexp, softmax

from gigas.arrays import Floats, Ints
from gigas.preparation.cpue.algebra import sums_by
from gigas.preparation.cpue.design import INTERCEPT
from gigas.preparation.cpue.grid import Grid
from gigas.preparation.cpue.model import CpueModel
from gigas.settings.formula import PERIODS, Term

BATCH_ROWS = 30_000
ENCOUNTER_CLASSES = 50
"""Rows whose chance of a catch is nearly the same are merged, if there are more than this."""


@dataclass(frozen=True)
class _Shifts:
    """Rows of the model matrix with their weights, and each part's linear predictor, (parts, rows)."""

    rows: sparse.csr_array
    log_weight: Floats
    eta: Floats

    def crossed(self, other: "_Shifts") -> "_Shifts":
        left, right = np.indices((len(self.log_weight), len(other.log_weight))).reshape(2, -1)
        log_weight, eta = self.log_weight[left] + other.log_weight[right], self.eta[:, left] + other.eta[:, right]
        return _Shifts(self.rows[left] + other.rows[right], log_weight, eta)

    def merged(self, count: int) -> "_Shifts":
        """The last part has a log link, so its mean over any rows is exact."""
        size = len(self.log_weight)
        group = np.unique(np.argsort(np.argsort(self.eta[0])) * count // size, return_inverse=True)[1]
        log_mass, shares = log_sums(self.log_weight + self.eta[-1], group)
        means = sums_by(group, shares)
        return _Shifts(means @ self.rows, log_mass, np.vstack([self.eta[:-1] @ means.T, np.zeros(len(log_mass))]))


@dataclass(frozen=True)
class Prediction:
    """For the rows of a `table` that has whole periods. `which` counts its periods from 0.

    `variances`, (parts, rows), are those of each linear predictor about its mean in the period. They may be all 0.
    """

    model: CpueModel
    table: pd.DataFrame
    which: Ints
    rows: sparse.csr_array
    eta: Floats
    variances: Floats
    shifts: _Shifts

    @cached_property
    def _factors(self) -> tuple[Floats, Floats]:
        """Log CPUE, and its slope in each part's linear predictor with each shift: (parts, rows, shifts)."""
        each = zip(self.model.parts, self.eta[..., None] + self.shifts.eta[:, None], self.variances, strict=True)
        logs, slopes = zip(*(part.family.log_mean(eta, variance[:, None]) for part, eta, variance in each), strict=True)
        log_mass = sum(logs) + self.shifts.log_weight
        return logsumexp(log_mass, axis=1), softmax(log_mass, axis=1) * slopes

    @property
    def log_cpue(self) -> Floats:
        return self._factors[0]

    @property
    def log_variance(self) -> Floats:
        """Of each row's log CPUE about its period's."""
        return (self._factors[1].sum(axis=2) ** 2 * self.variances).sum(axis=0)

    @cached_property
    def by_period(self) -> tuple[Floats, Floats]:
        """The log of each period's weighted mean, and each row's share of that."""
        return log_sums(np.log(self.table.weight.to_numpy()) + self.log_cpue, self.which)

    def gradients(self, multiples: Floats) -> Floats:
        """Of each period's sum of these multiples of log CPUE: (parts, periods, the design's columns)."""
        sums = sums_by(self.which, multiples)
        return np.array(
            [
                (sums_by(self.which, multiples * slopes.sum(axis=1)) @ self.rows).toarray()
                + (sums @ slopes) @ self.shifts.rows
                for slopes in self._factors[1]
            ]
        )


def log_sums(logs: Floats, group: Ints) -> tuple[Floats, Floats]:
    """The log of each group's sum, and each value's share of that sum."""
    highest = pd.Series(logs).groupby(group).max().to_numpy()
    parts = np.exp(logs - highest[group])
    totals = np.bincount(group, parts)
    return highest + np.log(totals), parts / totals[group]


def predictions(model: CpueModel, grid: Grid) -> Iterator[Prediction]:
    """With a field they are corrected for bias, since the exponential of an uncertain value exceeds that of its mode.

    The correction makes the log of a period's mean unbiased. So an error that all its cells share does not raise it.
    """
    design, time = model.design, grid["time"]
    betas = np.array([design.expand(part.posterior_mean if design.fields else part.beta) for part in model.parts])
    (names, terms), *apart = _joined(grid, [term for term in design.terms if term.predicted])

    def shifts_of(own: list[Term], table: pd.DataFrame) -> _Shifts:
        rows = design.columns(own, table)
        return _Shifts(rows, np.log(table.weight.to_numpy()), betas @ rows.T)

    shifts, classes = shifts_of([INTERCEPT], _crossed(grid, set())), ENCOUNTER_CLASSES if model.encounters else 1
    for parts, own in apart:
        shifts = shifts.crossed(shifts_of(own, _crossed(grid, parts))).merged(classes)
    others, periods = _crossed(grid, names - {"time"}), np.unique(time.period)
    spatial = [term for term in terms if not set(term.columns) <= set(PERIODS)]
    for batch in np.array_split(periods, min(len(time) * len(others) // BATCH_ROWS + 1, len(periods))):
        table = _cross(time[time.period.isin(batch)].sort_values("period", kind="stable"), others)
        which, varying = np.unique(table.period, return_inverse=True)[1], design.columns(spatial, table)
        rows = varying + design.columns(set(terms) - set(spatial), table)
        eta = betas @ rows.T
        plain = Prediction(model, table, which, rows, eta, np.zeros_like(eta), shifts)
        yield Prediction(model, table, which, rows, eta, _variances(plain, varying), shifts) if design.fields else plain


def _variances(plain: Prediction, varying: sparse.csr_array) -> Floats:
    rows = varying[:, plain.model.design.kept]
    means, variances = (sums_by(plain.which, plain.by_period[1]) @ rows).toarray(), []
    for part in plain.model.parts:
        solved = part.normal.solve(means.T).T
        by_period = (rows[plain.which == period] @ own for period, own in enumerate(solved))
        with_mean, of_mean = np.concatenate(list(by_period)), (means * solved).sum(axis=1)[plain.which]
        variances.append(part.family.scale * (part.normal.sparse_quadratic(rows) - 2 * with_mean + of_mean))
    return np.maximum(variances, 0)


def _joined(grid: Grid, terms: list[Term]) -> list[tuple[set[str], list[Term]]]:
    """Groups of parts that share terms, with those terms. The first has time, and any field."""
    groups: list[tuple[set[str], list[Term]]] = [({"time"}, [])]
    for term in terms:
        names = {name for name, part in grid.items() if set(term.columns) & set(part.columns)}
        names |= {"time"} if term.kind == "field" else set()
        linked = [group for group in groups if group[0] & names]
        groups = [group for group in groups if not group[0] & names]
        groups.append((names.union(*(parts for parts, _ in linked)), [term, *(t for _, own in linked for t in own)]))
    return sorted(groups, key=lambda group: "time" not in group[0])


def _crossed(grid: Grid, names: set[str]) -> pd.DataFrame:
    return reduce(_cross, (grid[name] for name in sorted(names)), pd.DataFrame({"weight": [1.0]}))


def _cross(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    table = left.drop(columns="weight").merge(right.drop(columns="weight"), how="cross")
    return table.assign(weight=np.outer(left.weight, right.weight).ravel())
