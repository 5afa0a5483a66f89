"""The index: a model's mean prediction over the grid, with its CV by the delta method."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd
from scipy import sparse

from gigas.arrays import Floats, Ints
from gigas.preparation.cpue.gam import Gam
from gigas.preparation.cpue.grid import Grid
from gigas.settings.formula import Term

BATCH_ROWS = 100_000


@dataclass(frozen=True)
class Index:
    """`relative_cv` is that of a period against the mean of all periods, without the error that they share.

    `confounded` are the terms that the trips cannot tell from a change of the index.
    """

    periods: Ints
    log_value: Floats
    cv: Floats
    relative_cv: Floats
    confounded: list[Term]

    @property
    def value(self) -> Floats:
        return np.exp(np.clip(self.log_value, -300, 300))


def predict_index(gam: Gam, grid: Grid) -> Index:
    """Under a log link, the mean over parts that no term joins is the product of their means.

    So the full grid, which may have millions of rows, is never built.
    """
    periods = np.unique(grid["time"].period)
    log_value = np.full(len(periods), gam.beta[0] + gam.log_mean_offset)
    gradients = np.zeros((len(periods), gam.design.width))
    gradients[:, 0] = 1
    for names, terms in _joined(grid, [term for term in gam.design.terms if term.predicted]):
        others = reduce(_cross, (grid[name] for name in sorted(names - {"time"})), pd.DataFrame({"weight": [1.0]}))
        if "time" in names:
            time = grid["time"]
            batches = np.array_split(periods, min(len(time) * len(others) // BATCH_ROWS + 1, len(periods)))
            means = [_log_mean(gam, terms, _cross(time[time.period.isin(batch)], others)) for batch in batches]
        else:
            means = [_log_mean(gam, terms, others.assign(period=0))]
        log_value += np.concatenate([mean for mean, _ in means])
        gradients += np.vstack([gradient for _, gradient in means])
    relative = gradients - gradients.mean(axis=0)
    return Index(periods, log_value, _cv(gam, gradients), _cv(gam, relative), _confounded(gam, relative))


def _joined(grid: Grid, terms: list[Term]) -> list[tuple[set[str], list[Term]]]:
    """Groups of parts that share terms, with those terms."""
    groups: list[tuple[set[str], list[Term]]] = []
    for term in terms:
        names = {name for name, part in grid.items() if set(term.columns) & set(part.columns)}
        linked = [group for group in groups if group[0] & names]
        groups = [group for group in groups if not group[0] & names]
        groups.append((names.union(*(parts for parts, _ in linked)), [term, *(t for _, own in linked for t in own)]))
    return groups


def _cross(left: pd.DataFrame, right: pd.DataFrame) -> pd.DataFrame:
    table = left.drop(columns="weight").merge(right.drop(columns="weight"), how="cross")
    return table.assign(weight=np.outer(left.weight, right.weight).ravel())


def _log_mean(gam: Gam, terms: list[Term], table: pd.DataFrame) -> tuple[Floats, Floats]:
    """For each period, the log of the weighted mean of these terms' effects, and its gradient."""
    design, beta = gam.design, gam.design.expand(gam.beta)
    rows = {term: design.basis(term).rows(table) for term in terms}
    eta = sum(rows[term] @ (design.basis(term).mixing @ beta[design.spans[term]]) for term in terms)
    which = np.unique(table.period, return_inverse=True)[1]
    highest = pd.Series(eta).groupby(which).max().to_numpy()
    parts = table.weight.to_numpy() * np.exp(eta - highest[which])
    totals = np.bincount(which, parts)
    shares = sparse.csr_array((parts / totals[which], (which, np.arange(len(table)))))
    gradients = np.zeros((len(totals), design.width))
    for term in terms:
        gradients[:, design.spans[term]] = (shares @ rows[term] @ design.basis(term).mixing).toarray()
    return highest + np.log(totals), gradients


def _cv(gam: Gam, gradients: Floats) -> Floats:
    return np.sqrt(np.expm1(np.clip(gam.variance(gradients), 0, 100)))


def _confounded(gam: Gam, relative: Floats) -> list[Term]:
    """The terms in any change of coefficients that moves the index and no fitted value."""
    aliases = gam.design.aliases
    moving = aliases[np.abs(relative @ aliases.T).max(axis=0) > 1e-5]
    return [term for term in gam.design.terms if (np.abs(moving[:, gam.design.spans[term]]) > 1e-6).any()]
