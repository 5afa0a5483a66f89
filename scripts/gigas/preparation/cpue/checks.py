"""The checks of a standardisation's model."""

import numpy as np
import pandas as pd

from gigas.inference.checks import Check, judge
from gigas.inference.convergence import converged_check
from gigas.preparation.cpue.bases import SmoothBasis
from gigas.preparation.cpue.index import Index
from gigas.preparation.cpue.model import CpueModel
from gigas.preparation.cpue.variables import has_period_effects
from gigas.settings.formula import PERIODS

MAX_VIF = 10
MAX_MEDIAN_CV = 1.0
MAX_CV = 0.5
MIN_TRIPS_PER_PERIOD = 5
MIN_RANGE_IN_SPACINGS = 1.5
SLIGHT_SD = 0.5


def model_checks(model: CpueModel, index: Index, trips: pd.DataFrame, vif: pd.DataFrame, step: str) -> list[Check]:
    return [
        converged_check(model.gradient, curved=True, remedy="Simplify the formula, or drop extreme catches."),
        _identified(model, index),
        _precision(index, trips),
        _period_effects(model, trips, step),
        *_collinearity(vif),
        *_smooths(model),
        *_mesh(model),
    ]


def _identified(model: CpueModel, index: Index) -> Check:
    if index.confounded:
        finding = f"The trips cannot tell these terms apart: {', '.join(map(str, index.confounded))}."
        remedy = "The trend of the index is arbitrary. Remove the term that changes only from period to period."
        return Check("identified", "fail", len(index.confounded), finding, remedy)
    spare, cv = model.design.n - model.sizes.edf.sum(), float(np.median(index.relative_cv))
    finding = f"The median CV between periods is {cv:.2g}, with {spare:,.0f} residual degrees of freedom."
    remedy = "Use a coarser step, fewer terms, or a grid that was fished in every season."
    return judge("identified", cv <= MAX_MEDIAN_CV and spare >= 5, cv, finding, remedy)


def _precision(index: Index, trips: pd.DataFrame) -> Check:
    weak = (trips.groupby("period").size().to_numpy() < MIN_TRIPS_PER_PERIOD) | (index.relative_cv > MAX_CV)
    finding = f"{weak.sum()} of {len(weak)} periods have under {MIN_TRIPS_PER_PERIOD} trips or a CV above {MAX_CV}."
    remedy = "Give those periods little weight, or use a coarser step."
    return judge("precision", not weak.any(), weak.sum(), finding, remedy, otherwise="warn")


def _period_effects(model: CpueModel, trips: pd.DataFrame, step: str) -> Check:
    free = has_period_effects(model.design.terms, trips)
    finding = f"Each {step} has its own effect." if free else f"No factor gives each {step} its own effect."
    remedy = f"The index is smoothed or repeats one season. Add '{step if step == 'year' else f'year:{step}'}'."
    return judge("period_effects", free, free, finding, remedy, otherwise="warn")


def _collinearity(vif: pd.DataFrame) -> list[Check]:
    covariates = vif[~vif.column.isin(PERIODS)]
    if covariates.empty:
        return []
    worst = covariates.loc[covariates.vif.idxmax()]
    finding = f"The largest VIF is {worst.vif:.3g}, for {worst.column} (accepted: below {MAX_VIF})."
    remedy = "The other columns nearly determine this one. Remove it or one of them."
    return [judge("collinearity", worst.vif < MAX_VIF, worst.vif, finding, remedy, otherwise="warn")]


def _smooths(model: CpueModel) -> list[Check]:
    fewer = [
        f"{variable.column} in {basis.term}"
        for basis in model.design.bases
        if isinstance(basis, SmoothBasis)
        for variable, spline in zip(basis.term.variables, basis.splines, strict=True)
        if len(spline.roughness) < basis.term.k
    ]
    finding = f"Fewer distinct values than knots, so fewer knots were used: {'; '.join(fewer)}."
    return [Check("smooths", "warn", len(fewer), finding, "Lower k, or make the column a factor.")] if fewer else []


def _mesh(model: CpueModel) -> list[Check]:
    """If a strong field's patches are about as small as the mesh's cells, it matters where the knots happen to lie."""
    rows = []
    for part in model.parts:
        for term, basis in model.design.fields.items():
            sd, range_km = (np.exp(part.smoothing[own.name]) for own in basis.hyperparameters[:2])
            if sd * np.sqrt(part.family.scale) > SLIGHT_SD:
                rows.append((range_km / basis.mesh.spacing_km, str(term), range_km, basis.mesh.spacing_km))
    if not rows:
        return []
    spacings, name, range_km, spacing_km = min(rows)
    finding = f"The range of {name} is {range_km:,.1f} km, and its knots are {spacing_km:,.1f} km apart."
    remedy = "The index may depend on the mesh. Double that field's k, and compare the two indices."
    return [judge("mesh", spacings >= MIN_RANGE_IN_SPACINGS, spacings, finding, remedy, otherwise="warn")]
