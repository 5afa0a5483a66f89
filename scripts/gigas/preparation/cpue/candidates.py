"""Compare formulas and distributions on the same trips, by AIC and by cross-validation on the scale of CPUE."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.errors import InputError, Problem
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.fields import field_bases
from gigas.preparation.cpue.folds import assign_folds
from gigas.preparation.cpue.grid import Grid, build_grid
from gigas.preparation.cpue.inputs import Logbooks
from gigas.preparation.cpue.model import CpueModel, fit_models
from gigas.settings.cpue import CpueSettings


@dataclass(frozen=True)
class Comparison:
    """`candidates` has a row for each formula and distribution, and `folds` one for each of their folds."""

    selected: CpueModel
    grid: Grid
    candidates: pd.DataFrame
    folds: pd.DataFrame


def compare(logbooks: Logbooks, settings: CpueSettings, seed: int) -> Comparison:
    """A candidate that converged is preferred to any that did not."""
    trips = logbooks.modelled
    fold_of = assign_folds(trips, settings, seed)
    score = "aic" if settings.select == "aic" else "rmse"
    rows: list[dict[str, object]] = []
    folds, best = [], None
    for formula in dict.fromkeys(settings.formulas):
        grid = build_grid(formula.terms, trips, settings, logbooks.grid)
        design = Design(formula.terms, trips, field_bases(formula.terms, trips, grid.get("cells", trips)))
        fits = fit_models(design, trips, logbooks.distributions)
        for model, scores in zip(fits, cross_validate(fits, trips, fold_of), strict=True):
            name = {"formula": str(formula), "distribution": model.distribution}
            row = name | _summary(model) | scores[["rmse", "spearman"]].mean().to_dict()
            rank = (not model.converged, row[score], len(rows))
            if best is None or rank < best[0]:
                best = rank, model, grid
            rows.append(row)
            folds.append(scores.assign(**name)[[*name, *scores]])
    assert best is not None
    table = pd.DataFrame(rows)
    if table[score].isna().all():
        cause = f"the trips cannot be divided by {settings.folding}, so cross-validation gives no score"
        raise InputError(Problem(settings.file, cause, "set 'folds: random'"))
    table.insert(list(table).index("aic") + 1, "delta_aic", table.aic - table.aic.min())
    table = table.assign(selected=table.index == best[0][2], folds=settings.folding)
    return Comparison(best[1], best[2], table, pd.concat(folds, ignore_index=True))


def _summary(model: CpueModel) -> dict[str, object]:
    return {
        "trips": model.design.n,
        "edf": model.edf,
        "aic": model.aic,
        "deviance_explained": model.deviance_explained,
        "converged": model.converged,
    }


def cross_validate(fits: list[CpueModel], trips: pd.DataFrame, fold_of: Ints) -> list[pd.DataFrame]:
    """For fits of one formula, each fold's scores. A model with a field keeps its mesh and its variances."""
    scores: list[list[tuple[int, float, float]]] = [[] for _ in fits]
    whole, similar = fits[0].design, {model.distribution: model for model in fits}
    for fold in np.unique(fold_of):
        kept, held = trips[fold_of != fold], trips[fold_of == fold]
        if not kept.cpue.any():
            continue
        observed = held.cpue.to_numpy()
        refits = fit_models(Design(whole.terms, kept, whole.fields), kept, similar, similar, fold_of != fold)
        for own, model in zip(scores, refits, strict=True):
            predicted = model.predict(held)
            own.append((fold + 1, np.sqrt(np.mean((predicted - observed) ** 2)), _spearman(predicted, observed)))
    return [pd.DataFrame(own, columns=["fold", "rmse", "spearman"]) for own in scores]


def _spearman(a: Floats, b: Floats) -> float:
    ranks = pd.DataFrame({"a": a, "b": b}).rank()
    return ranks.a.corr(ranks.b) if ranks.nunique().min() > 1 else np.nan
