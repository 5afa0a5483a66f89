"""The checks of a standardisation's model."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from gigas.inference.checks import Check, judge
from gigas.inference.convergence import converged_check
from gigas.preparation.cpue.bases import SmoothBasis
from gigas.preparation.cpue.gam import Gam
from gigas.preparation.cpue.index import Index
from gigas.preparation.cpue.variables import has_period_effects
from gigas.settings.formula import PERIODS

MAX_VIF = 10
MAX_MEDIAN_CV = 1.0
MAX_CV = 0.5
MAX_DISTANCE = 0.05
MIN_TRIPS_PER_PERIOD = 5


def model_checks(gam: Gam, index: Index, trips: pd.DataFrame, vif: pd.DataFrame, step: str) -> list[Check]:
    return [
        converged_check(gam.gradient, curved=True, remedy="Simplify the formula, or drop extreme catches."),
        _identified(gam, index),
        _precision(index, trips),
        _period_effects(gam, trips, step),
        _distribution(gam),
        *_collinearity(vif),
        *_smooths(gam),
    ]


def _identified(gam: Gam, index: Index) -> Check:
    if index.confounded:
        finding = f"The trips cannot tell these terms apart: {', '.join(map(str, index.confounded))}."
        remedy = "The trend of the index is arbitrary. Remove the term that changes only from period to period."
        return Check("identified", "fail", len(index.confounded), finding, remedy)
    spare, cv = gam.design.n - gam.edf.sum(), float(np.median(index.relative_cv))
    finding = f"The median CV between periods is {cv:.2g}, with {spare:,.0f} residual degrees of freedom."
    remedy = "Use a coarser step, fewer terms, or a grid that was fished in every season."
    return judge("identified", cv <= MAX_MEDIAN_CV and spare >= 5, cv, finding, remedy)


def _precision(index: Index, trips: pd.DataFrame) -> Check:
    weak = (trips.groupby("period").size().to_numpy() < MIN_TRIPS_PER_PERIOD) | (index.relative_cv > MAX_CV)
    finding = f"{weak.sum()} of {len(weak)} periods have under {MIN_TRIPS_PER_PERIOD} trips or a CV above {MAX_CV}."
    remedy = "Give those periods little weight, or use a coarser step."
    return judge("precision", not weak.any(), weak.sum(), finding, remedy, otherwise="warn")


def _period_effects(gam: Gam, trips: pd.DataFrame, step: str) -> Check:
    free = has_period_effects(gam.design.terms, trips)
    finding = f"Each {step} has its own effect." if free else f"No factor gives each {step} its own effect."
    remedy = f"The index is smoothed or repeats one season. Add '{step if step == 'year' else f'year:{step}'}'."
    return judge("period_effects", free, free, finding, remedy, otherwise="warn")


def _distribution(gam: Gam) -> Check:
    """Kolmogorov's distance. Thousands of trips reject any distribution, so the size of the misfit is judged too."""
    probabilities = ndtr(np.sort(gam.residuals))
    n = len(probabilities)
    distance = np.abs(probabilities - (np.arange(n) + 0.5) / n).max()
    finding = f"The residuals' distribution lies within {distance:.1%} of the {gam.distribution}."
    remedy = "Look at the Q-Q plot. Try the other distribution, and look for capped catches or mixed units."
    passed = distance <= max(MAX_DISTANCE, 1.36 / np.sqrt(n))
    return judge("distribution", passed, distance, finding, remedy, otherwise="warn")


def _collinearity(vif: pd.DataFrame) -> list[Check]:
    covariates = vif[~vif.column.isin(PERIODS)]
    if covariates.empty:
        return []
    worst = covariates.loc[covariates.vif.idxmax()]
    finding = f"The largest VIF is {worst.vif:.3g}, for {worst.column} (accepted: below {MAX_VIF})."
    remedy = "The other columns nearly determine this one. Remove it or one of them."
    return [judge("collinearity", worst.vif < MAX_VIF, worst.vif, finding, remedy, otherwise="warn")]


def _smooths(gam: Gam) -> list[Check]:
    fewer = [
        f"{variable.column} in {basis.term}"
        for basis in gam.design.bases
        if isinstance(basis, SmoothBasis)
        for variable, spline in zip(basis.term.variables, basis.splines, strict=True)
        if len(spline.roughness) < basis.term.k
    ]
    finding = f"Fewer distinct values than knots, so fewer knots were used: {'; '.join(fewer)}."
    return [Check("smooths", "warn", len(fewer), finding, "Lower k, or make the column a factor.")] if fewer else []
