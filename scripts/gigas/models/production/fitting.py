"""Fit every hypothesis, and settle what they share: the start, and the extra error."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import chdtrc

from gigas.models.production.likelihood import Likelihood
from gigas.models.production.search import Fit, fit_nested
from gigas.models.production.series import Series
from gigas.settings.production import ProductionSettings

MISFIT_LEVEL = 0.01
EXTRA_CV_ROUNDS = 4
_EXTRA_CVS = np.geomspace(0.002, 2, 140)


def fit_hypotheses(
    series: Series, settings: ProductionSettings, hypotheses: Sequence[str], rng: np.random.Generator
) -> tuple[dict[str, Fit], dict[str, float]]:
    """All hypotheses get the same start and the same errors, so that they stay nested and their AICs compare.

    Where AIC chose the start, also gives the lowest AIC with the start at `K` and `estimated`.
    """
    free_start, extra_cv = settings.initial != "K", settings.stated_extra_cv
    base = Likelihood("null", series, settings.on_log_scale, settings.priors, free_start, extra_cv=extra_cv)
    fits = fit_nested(base, hypotheses, rng)
    if settings.extra_cv == "auto" and misfit_p(lowest_aic(fits)) < MISFIT_LEVEL:
        for _ in range(EXTRA_CV_ROUNDS):
            extra_cv = _needed_cv(lowest_aic(fits))
            if abs(extra_cv - base.extra_cv) < 0.1 * extra_cv:
                break
            base = replace(base, extra_cv=extra_cv)
            fits = fit_nested(base, hypotheses, rng, fits)
    if settings.initial != "aic":
        return fits, {}
    at_k = fit_nested(replace(base, free_start=False), hypotheses, rng, fits)
    options = {"K": at_k, "estimated": fits}
    start_aic = {name: lowest_aic(own).aic for name, own in options.items()}
    return options[min(start_aic, key=start_aic.__getitem__)], start_aic


def lowest_aic(fits: dict[str, Fit]) -> Fit:
    """Among the fits that converged, if any did."""
    return min(fits.values(), key=lambda fit: (not fit.converged, fit.aic))


def misfit_p(fit: Fit) -> float:
    """The chance of residuals at least this large if the model and the errors were right; blank if untestable."""
    return float(chdtrc(fit.degrees_of_freedom, (fit.residuals**2).sum())) if fit.degrees_of_freedom > 0 else np.nan


def _needed_cv(fit: Fit) -> float:
    """The least extra CV at which the squared residuals sum to no more than their degrees of freedom."""
    for extra_cv in _EXTRA_CVS:
        widened = replace(fit.model, extra_cv=extra_cv)
        if (widened.residuals(fit.biomass_t) ** 2).sum() <= max(fit.degrees_of_freedom, 1):
            break
    return float(f"{extra_cv:.2g}")
