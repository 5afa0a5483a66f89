"""The quick yearly fit that a harvest rule makes of its own data."""

import logging
from collections.abc import Mapping

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.dynamics.pella_tomlinson import msy
from gigas.models.state_space.catch_errors import CatchErrors
from gigas.models.state_space.fitting import Fit, fit_run
from gigas.models.state_space.priors import resolve_priors
from gigas.models.state_space.series import Series
from gigas.settings.state_space import StateSpaceSettings
from gigas.tables.calendar import YEARS

DRAWS = 100
"""They come in opposite pairs, so a median needs few."""


def estimate(
    years: Ints, catch_t: Floats, indices: Mapping[str, Floats], settings: StateSpaceSettings, seed: int
) -> tuple[float, float]:
    """The medians of the last B/Bmsy and of MSY. They are blank if the fit fails or does not converge."""
    values, steps = np.array(list(indices.values())), np.zeros(len(years))
    observations = tuple(indices), values, np.zeros(values.shape), np.ones(len(values), np.int64), values * np.nan
    steady = values * np.nan, np.zeros(len(values))
    periods, exact = YEARS.period(years), CatchErrors.none(len(years))
    series = Series(YEARS, periods, catch_t, exact, steps.astype(bool), steps, *observations, *steady).until(years[-1])
    priors = resolve_priors(settings, series.largest_annual_catch_t)
    try:
        with np.errstate(all="ignore"):
            fit = fit_run(series, settings, priors, seed, quick_draws=DRAWS)
    except (RuntimeError, np.linalg.LinAlgError) as error:
        logging.getLogger("refits").warning("A refit to %d stopped, and counts as failed: %s", years[-1], error)
        return np.nan, np.nan
    if not isinstance(fit, Fit) or not fit.inference.converged:
        return np.nan, np.nan
    draws = fit.posterior
    return float(np.median(draws.B_over_Bmsy[..., -1])), float(np.median(msy(*draws.by_step())[..., -1]))
