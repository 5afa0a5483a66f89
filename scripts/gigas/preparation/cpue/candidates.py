"""Compare formulas and distributions on the same trips, by AIC and by cross-validation on the scale of CPUE."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.gam import Gam, fit_gam
from gigas.settings.cpue import CpueSettings

FOLDS = 5


@dataclass(frozen=True)
class Comparison:
    """`candidates` has a row for each formula and distribution, and `folds` one for each of their folds."""

    selected: Gam
    candidates: pd.DataFrame
    folds: pd.DataFrame


def compare(trips: pd.DataFrame, settings: CpueSettings, seed: int) -> Comparison:
    """A candidate that converged is preferred to any that did not."""
    fold_of = assign_folds(trips.period.to_numpy(), seed)
    score = "aic" if settings.select == "aic" else "rmse"
    rows: list[dict[str, object]] = []
    folds, best = [], None
    for formula in dict.fromkeys(settings.formulas):
        design = Design(formula.terms, trips)
        fits = [fit_gam(design, trips.cpue.to_numpy(), name) for name in dict.fromkeys(settings.distributions)]
        for gam, scores in zip(fits, cross_validate(fits, trips, fold_of), strict=True):
            name = {"formula": str(formula), "distribution": gam.distribution}
            row = name | _summary(gam) | scores[["rmse", "spearman"]].mean().to_dict()
            rank = (not gam.converged, row[score], len(rows))
            if best is None or rank < best[0]:
                best = rank, gam
            rows.append(row)
            folds.append(scores.assign(**name)[[*name, *scores]])
    assert best is not None
    table = pd.DataFrame(rows)
    table.insert(list(table).index("aic") + 1, "delta_aic", table.aic - table.aic.min())
    return Comparison(best[1], table.assign(selected=table.index == best[0][2]), pd.concat(folds, ignore_index=True))


def _summary(gam: Gam) -> dict[str, object]:
    return {
        "trips": gam.design.n,
        "edf": gam.edf.sum(),
        "aic": gam.aic,
        "deviance_explained": gam.deviance_explained,
        "converged": gam.converged,
    }


def assign_folds(periods: Ints, seed: int) -> Ints:
    """Deal each period's trips out at random, so that every fold leaves most of every period to fit."""
    order = np.lexsort((np.random.default_rng(seed).random(len(periods)), periods))
    return np.argsort(order) % FOLDS


def cross_validate(fits: list[Gam], trips: pd.DataFrame, fold_of: Ints) -> list[pd.DataFrame]:
    """For fits of one formula, each fold's scores. Knots, levels and smoothness come from the other folds alone."""
    scores: list[list[dict[str, float]]] = [[] for _ in fits]
    for fold in range(FOLDS):
        kept, held = trips[fold_of != fold], trips[fold_of == fold]
        design, observed = Design(fits[0].design.terms, kept), held.cpue.to_numpy()
        for own, gam in zip(scores, fits, strict=True):
            predicted = fit_gam(design, kept.cpue.to_numpy(), gam.distribution, gam.smoothing).predict(held)
            rmse = np.sqrt(np.mean((predicted - observed) ** 2))
            own.append({"fold": fold + 1, "rmse": rmse, "spearman": _spearman(predicted, observed)})
    return [pd.DataFrame(own) for own in scores]


def _spearman(a: Floats, b: Floats) -> float:
    ranks = pd.DataFrame({"a": a, "b": b}).rank()
    return ranks.a.corr(ranks.b) if ranks.nunique().min() > 1 else np.nan
