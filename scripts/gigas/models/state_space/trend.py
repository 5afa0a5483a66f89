"""A rough path of the stock, about which both forms' guides linearise its dynamics."""

import numpy as np

from gigas.arrays import Floats
from gigas.models.state_space.series import Series

_SMOOTHING_YEARS = 5.0


def common_trend(series: Series) -> tuple[Floats, Floats]:
    """Split the log indices into an offset for each and a smooth trend of mean zero that they share."""
    indices, steps = series.values.shape
    index, step = np.nonzero(series.observed)
    fit = np.hstack([np.eye(indices)[index], np.eye(steps)[step]])
    roughness = _SMOOTHING_YEARS * np.sqrt(series.steps_per_year) * np.diff(np.eye(steps), axis=0)
    penalty = np.hstack([np.zeros((steps, indices)), np.vstack([roughness, np.ones(steps)])])
    solution = np.linalg.solve(fit.T @ fit + penalty.T @ penalty, fit.T @ series.logs_without_creep[index, step])
    return solution[:indices], solution[indices:]
