"""The index: a model's mean prediction over the grid, with its CV by the delta method."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.inference.vague import is_vague
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.grid import Grid
from gigas.preparation.cpue.model import CpueModel
from gigas.preparation.cpue.prediction import predictions
from gigas.settings.formula import Term


@dataclass(frozen=True)
class Index:
    """`relative_cv` is that of a period against the mean of the periods, without the error that they share.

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


def predict_index(model: CpueModel, grid: Grid) -> Index:
    batches = [(own.by_period[0], own.gradients(own.by_period[1])) for own in predictions(model, grid)]
    log_value, gradients = np.concatenate([own[0] for own in batches]), np.hstack([own[1] for own in batches])
    cv = _cv(model.variance(gradients))
    # A period that was barely sampled is no yardstick. Its error would enter that of every other period.
    relative = gradients - gradients[:, ~is_vague(cv)].mean(axis=1, keepdims=True)
    relative_cv = _cv(model.variance(relative))
    return Index(np.unique(grid["time"].period), log_value, cv, relative_cv, _confounded(model.design, relative[-1]))


def _cv(log_variance: Floats) -> Floats:
    return np.sqrt(np.expm1(np.clip(log_variance, 0, 100)))


def _confounded(design: Design, relative: Floats) -> list[Term]:
    """The terms in any change of coefficients that moves the index and no fitted value."""
    aliases = design.aliases
    moving = aliases[np.abs(relative @ aliases.T).max(axis=0) > 1e-5]
    return [term for term in design.terms if (np.abs(moving[:, design.spans[term]]) > 1e-6).any()]
