"""Each model's weight: by family, and by fit or skill among a family's runs on the same data. Unsound runs give way.

A weight has a holder, whose models share it: a family, or else a name in `run_weights`.
"""

from collections.abc import Collection, Iterator, Mapping
from enum import StrEnum
from functools import reduce

import numpy as np
import pandas as pd

from gigas.advice.checks import INDEX_SOURCE, fails
from gigas.inference.diagnostics import MIN_FORECASTS, mase
from gigas.models.registry import FAMILIES
from gigas.settings.advice import Weighting
from gigas.settings.run_weights import Candidate

AS_SET = "As set"
WITH_UNSOUND = "With the unsound models"
UNSTATED = "If none were stated"
LEFT_OUT = 3
"""This many of the heaviest models are each left out in turn."""


class Basis(StrEnum):
    """Why a model has its share of its holder's weight."""

    STATED = "as stated"
    ALONE = "the only run on its data"
    BY_FIT = "by fit"
    BY_HINDCAST = "by hindcast skill"
    EQUAL = "equal: scores unreliable"
    FAILED = "none: fails a check"
    UNIDENTIFIED = "none: not identified"
    OUTFITTED = "none: better fits not identified"
    MISFIT_DEPLETION = "none: depletion run misfits"
    FAILED_INDEX = "none: CPUE index fails"
    SENSITIVITY = "none: a sensitivity"
    NOT_STATED = "none: given no weight"
    NOT_CONVERGED = "none: not converged"
    NOT_FITTED = "none: not fitted"


WEIGHTED = (Basis.STATED, Basis.ALONE, Basis.BY_FIT, Basis.BY_HINDCAST, Basis.EQUAL)
UNSOUND = {Basis.UNIDENTIFIED: 1, Basis.OUTFITTED: 1, Basis.MISFIT_DEPLETION: 2, Basis.FAILED_INDEX: 2}
"""How grave each fault is. Faulty data are the graver: they bias a model, and its intervals do not show it."""


def family_weights(weighting: Weighting) -> dict[str, float]:
    return {family: 1.0 if stated is None else stated for family, stated in dict(weighting.weights).items()}


def holder_weights(weighting: Weighting) -> dict[str, float]:
    return family_weights(weighting) | weighting.run_weights


def model_shares(
    models: pd.DataFrame,
    with_draws: Collection[str],
    sensitivities: Collection[str],
    weighting: Weighting,
    forecasts: Mapping[str, pd.DataFrame],
    grids: Mapping[str, str],
) -> pd.DataFrame:
    """The models with `share`, their part of the weight of their `holder`, and `basis`, the reason for it.

    `share_with_unsound` is what it would be if no model gave way to a sounder one. `forecasts` are the hindcasts, by
    model, and `grids` has the grid of each run that one made.
    """
    models = models.assign(basis="", holder=models.family)
    if weighting.leave_out_failed:
        models.loc[models.failed_checks != "", "basis"] = Basis.FAILED
    models.loc[models.folder.isin(list(sensitivities)), "basis"] = Basis.SENSITIVITY
    models.loc[~models.converged, "basis"] = Basis.NOT_CONVERGED
    models.loc[~models.model.isin(list(with_draws)), "basis"] = Basis.NOT_FITTED
    forecasts = forecasts if weighting.weight_by == "hindcast" else {}
    with_unsound = _shared(models, forecasts)
    faults = _giving_way(with_unsound, weighting)
    by_family = _shared(models.assign(basis=faults.reindex(models.index).fillna(models.basis)), forecasts)
    if not weighting.run_weights:
        return by_family.assign(share_with_unsound=with_unsound.share)
    stated = _as_stated(models, weighting.run_weights, grids, forecasts)
    return stated.assign(unstated_weight=model_weights(by_family, family_weights(weighting)).to_numpy())


def _as_stated(
    models: pd.DataFrame, weights: Mapping[str, float], grids: Mapping[str, str], forecasts: Mapping[str, pd.DataFrame]
) -> pd.DataFrame:
    """`stated_weight` is that of the name `stated_as`, as a part of all that is stated. An unsound run keeps it."""
    groups = [grids.get(run, run) for run in models.folder]
    names = pd.Series([Candidate(*pair).named_as(weights) for pair in zip(models.model, groups, strict=True)])
    stated = names.map(weights).fillna(0) / sum(weights.values())
    models = models.assign(holder=names.where(stated > 0, models.family), stated_as=names, stated_weight=stated)
    models.loc[(stated == 0) & (models.basis == ""), "basis"] = Basis.NOT_STATED
    models = _shared(models, forecasts)
    models.loc[(models.share > 0) & (models.model == names), "basis"] = Basis.STATED
    return models


def _giving_way(models: pd.DataFrame, weighting: Weighting) -> pd.Series:
    """The fault of each model that is less sound than another with weight, unless its family's weight is stated.

    A hypothesis is no sounder for being identified if the data prefer those that are not.
    """
    models = models[models.basis.isin(WEIGHTED) & (models.family.map(family_weights(weighting)) > 0)]
    unidentified = fails(models, "identified") | fails(models, "groups")
    balance = models.share.where(unidentified, -models.share).groupby(models.folder).transform("sum")
    faults = pd.Series("", models.index)
    faults[balance > 0] = Basis.OUTFITTED
    faults[unidentified] = Basis.UNIDENTIFIED
    faults[models.misfit_depletion] = Basis.MISFIT_DEPLETION
    faults[fails(models, INDEX_SOURCE)] = Basis.FAILED_INDEX
    gravity = faults.map(UNSOUND).fillna(0)
    return faults[(gravity > gravity.min()) & models.family.map(dict(weighting.weights)).isna()]


def _shared(models: pd.DataFrame, forecasts: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Share each holder's weight among its models that have no `basis` yet.

    Neither scores nor forecasts of different data can be compared, so each data set has an equal part.
    """
    models = models.assign(share=0.0)
    for _, sharing in models[models.basis == ""].groupby("holder"):
        data_sets = sharing.groupby("data", dropna=False)
        for _, runs in data_sets:
            support, basis = _support(runs, forecasts)
            models.loc[runs.index, "share"] = support / support.sum() / data_sets.ngroups
            models.loc[runs.index, "basis"] = basis
    return models


def _support(runs: pd.DataFrame, forecasts: Mapping[str, pd.DataFrame]) -> tuple[pd.Series, Basis]:
    if len(runs) == 1:
        return pd.Series(1.0, runs.index), Basis.ALONE
    if (skill := _skill(runs.model, forecasts)) is not None:
        return skill, Basis.BY_HINDCAST
    if runs.score_reliable.all() and np.isfinite(runs.score).all():
        return np.exp(-(runs.score - runs.score.min()) / 2), Basis.BY_FIT
    return pd.Series(1.0, runs.index), Basis.EQUAL


def _skill(models: pd.Series, forecasts: Mapping[str, pd.DataFrame]) -> pd.Series | None:
    """1 / MASE², over the values that every model forecast: one whose hardest peel failed must not gain by it."""
    if not models.isin(list(forecasts)).all():
        return None
    tables = {model: forecasts[model].set_index(["series", "time"]) for model in models}
    shared = reduce(pd.Index.intersection, (table.index for table in tables.values()))
    if len(shared) < MIN_FORECASTS:
        return None
    errors = models.map(lambda model: mase(tables[model].loc[shared]))
    return errors**-2 if errors.between(0, np.inf, inclusive="neither").all() else None


def model_weights(models: pd.DataFrame, holders: Mapping[str, float]) -> pd.Series:
    """Weights by model, which sum to one unless no model has any. `models` comes from `model_shares`."""
    weights = (models.share * [holders[holder] for holder in models.holder]).set_axis(models.model)
    return weights / weights.sum() if weights.any() else weights


def weightings(models: pd.DataFrame, holders: Mapping[str, float]) -> dict[str, pd.Series]:
    """The weights as set, then others that a meeting might ask for. Those that give no model a weight are left out."""
    schemes = {AS_SET: model_weights(models, holders)}
    if models.basis.isin(list(UNSOUND)).any():
        schemes[WITH_UNSOUND] = model_weights(models.assign(share=models.share_with_unsound), holders)
    by_family, families = models, holders
    if "unstated_weight" in models:
        schemes[UNSTATED] = models.unstated_weight.set_axis(models.model)
        weights = schemes[AS_SET].set_axis(models.index)
        by_family = models.assign(holder=models.family, share=_parts(weights, models.family))
        families = dict(zip(models.family, weights.groupby(models.family).transform("sum"), strict=True))
    usable = models.basis.isin(WEIGHTED)
    for name, shares in _family_splits(list(models.family[usable].unique())):
        schemes[name] = model_weights(by_family, dict.fromkeys(models.family, 0.0) | shares)
    equal = _parts(usable, models.family)
    if not np.allclose(equal, by_family.share):
        schemes["Equal within each family"] = model_weights(by_family.assign(share=equal), families)
    for model in schemes[AS_SET][schemes[AS_SET] > 0].nlargest(LEFT_OUT).index:
        rest = _parts(models.share.mask(models.model == model, 0.0), models.holder)
        schemes[f"Without {model}"] = model_weights(models.assign(share=rest), holders)
    return {name: weights for name, weights in schemes.items() if weights.any()}


def _parts(values: pd.Series, groups: pd.Series) -> pd.Series:
    return (values / values.groupby(groups).transform("sum")).fillna(0)


def _family_splits(families: list[str]) -> Iterator[tuple[str, dict[str, float]]]:
    """Each family with all of the weight down to none of it, and the others sharing the rest."""
    for favoured in families if len(families) > 1 else ():
        for share in (1, 0.75, 0.5, 0.25, 0):
            shares = {own: share if own == favoured else (1 - share) / (len(families) - 1) for own in families}
            yield ", ".join(f"{FAMILIES[own].title} {shares[own]:.0%}" for own in families).capitalize(), shares
