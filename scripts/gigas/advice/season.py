"""The rest of a year within which the data end: a decision table for the further catch, and the largest."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Self

import numpy as np
import pandas as pd

from gigas.advice.checks import combined_warning
from gigas.advice.curves import Curve, find_switches
from gigas.advice.known import Known
from gigas.advice.largest import largest_catch
from gigas.advice.models import Ensemble, with_weight
from gigas.advice.pooling import COMBINED, alone, pool, probability, quantile
from gigas.advice.projection import ABOVE_LATENT, EVENTS, JUDGED
from gigas.advice.scenarios import candidate_catches
from gigas.advice.so_far import SoFar
from gigas.arrays import Bools, Floats, each_array
from gigas.dynamics.cohorts import MONTHS
from gigas.inference.quantiles import LEVELS, LEVELS_BY_ENDING
from gigas.models.carrying import carried_to, landings_error, on_known
from gigas.models.stocks import Future, KnownStep, Stock, Year

ESTIMATES = ("escapement", "F_over_Fmsy", "B_over_Bmsy")
DECISION_COLUMNS = [
    *("model", "data_to", "caught_t", "further_catch_t"),
    *(name + ending for name in ESTIMATES for ending in LEVELS_BY_ENDING),
    *(*(f"p_{event}" for event in JUDGED), "p_capped", "warning"),
]
LARGEST_COLUMNS = [
    *DECISION_COLUMNS,
    *("within_limits", "limited_by", "mc_lower_t", "mc_upper_t", "smallest_t", "unreported_t", "assumed_t"),
]


@dataclass(frozen=True)
class Rest:
    """One model's open year, and the `months` up to the data's last, whose landings have an `error`.

    Of the year's catch by then, `caught_t`, the model has yet to take `owed_t`, and `unreported_t` is estimated.
    `unfished_t` is the biomass at the year's end without its fishing. `ahead` gives the scale of the catches to try.
    """

    year: Year
    months: list[KnownStep]
    error: Floats
    caught_t: Floats
    owed_t: Floats
    unreported_t: Floats
    unfished_t: Floats
    latent_t: Floats | float
    ahead: Future
    blim: float

    @classmethod
    def of(cls, ensemble: Ensemble, model: str, so_far: SoFar, with_latent: bool = False) -> Self:
        """With only the draws that can give the catch so far, if there are any."""
        known, fitted = replace(ensemble.known, interim_t={}), ensemble.stocks[model]
        stock = fitted.reopened() if fitted.year == so_far.year else fitted
        stock, rng = replace(ensemble, stocks={model: stock}).in_year(model, so_far.year - 1)
        stock = carried_to(stock, so_far.year - 1, rng, ensemble.known.steps, model).stock
        regimes = [step.regime for step in known.steps(so_far.year, stock.steps_per_year)]
        deviates, months, count = stock.deviates(1, rng)[:, 0], so_far.months(stock), len(stock.F)
        year, normal = stock.next_year(regimes, deviates), rng.standard_normal(count)
        error = landings_error(max((month.cv for month in months), default=0), normal)
        closed = year.taking_further(months, np.zeros(count), error)

        unfished = stock.unfished_this_year().next_year(regimes, deviates)
        unfished_t = unfished.at_rates(np.zeros((count, unfished.steps))).starts_t[:, -1]
        (known_t, estimated_t), owed_t = so_far.caught_t(stock), closed.catch_t.sum(axis=1)
        unknown_t = np.maximum(owed_t - error * sum(month.catch_t for month in months[stock.month % MONTHS :]), 0)
        unknown_t *= any(month.unknown for month in months)  # not the solver's error
        latent_t = stock.latent_productivity_t(closed.end.regime) if with_latent else np.nan
        amounts_t = known_t + unknown_t, owed_t, estimated_t + unknown_t, unfished_t, latent_t
        rest = cls(year, months, error, *amounts_t, closed.end.future(closed.end.regime, 0, rng), ensemble.blim)

        chances = on_known(year, known.steps, normal)[1] if fitted.year < so_far.year else 1.0
        possible = ~closed.capped & (rng.random(count) < chances)
        return each_array(lambda draws: draws[possible], rest) if possible.any() else rest

    def outcome(self, catch_t: Floats | float) -> dict[str, Any]:
        """Draws by column. A stock that cannot give the catch is left with nothing, and no F is enough."""
        fished = self.year.taking_further(self.months, catch_t * np.ones(len(self.error)), self.error)
        left = np.where(fished.capped, 0, [fished.starts_t[:, -1] / self.unfished_t, fished.B_over_Bmsy])
        (escapement, B), F = left, np.where(fished.capped, np.inf, fished.F_over_Fmsy)
        events = self.blim > B, B < 1, F > 1, fished.capped | (self.caught_t + catch_t > self.latent_t)
        draws = dict(zip(ESTIMATES, (escapement, F, B), strict=True)) | {"p_capped": fished.capped}
        return draws | {f"p_{event}": happens for event, happens in zip(JUDGED, events, strict=True)}

    def judge(self, events: Iterable[str], catch_t: Floats | float) -> tuple[Bools, Any]:
        draws = self.outcome(catch_t)
        return np.array([draws[f"p_{event}"] for event in events]), draws


class Trial:
    """Further catches tried on one model. `assumed_t` is the one that the status and the projections have."""

    def __init__(
        self, ensemble: Ensemble, model: str, so_far: SoFar, catches_t: Sequence[float], limited: Sequence[str]
    ) -> None:
        rest = Rest.of(ensemble, model, so_far, ABOVE_LATENT in limited)
        self.caught_t, self.unreported_t, self.outcome = rest.caught_t, rest.unreported_t, cache(rest.outcome)
        self.assumed_t = np.maximum(_assumed_t(ensemble.known, ensemble.stocks[model], rest, so_far.year), 0)
        candidates = {t: np.array([self.outcome(t)[f"p_{event}"] for event in limited]) for t in catches_t}
        self.switches = find_switches(rest, limited, candidates)


def _assumed_t(known: Known, fitted: Stock, rest: Rest, year: int) -> Floats:
    if year in known.interim_t:
        return known.interim_t[year] - rest.caught_t
    if fitted.year < year or fitted.year_catch_t is None:
        return rest.year.on_known(known.steps, rest.error).catch_t.sum(axis=1) - rest.owed_t
    total_t = fitted.year_catch_t
    if fitted.open_year == year:
        later = fitted.in_known_regimes(known.steps, np.zeros((len(fitted.F), fitted.process_errors)))
        total_t = total_t + later.on_known(known.steps).catch_t.sum(axis=1)
    return total_t - np.median(rest.caught_t)


def data_so_far(ensemble: Ensemble, models: Iterable[str]) -> SoFar | None:
    """None if the data of these models, and the landings, end with a year."""
    return SoFar.of(ensemble.known, [ensemble.stocks[model] for model in models])


def season_tables(
    ensemble: Ensemble, catches_t: Sequence[float] | None, limits: Mapping[str, float]
) -> dict[str, pd.DataFrame]:
    """`decision` and `largest_catch`, which have no rows if the data end with a year."""
    warnings = ensemble.models.set_index("model").warning
    views = {model: (alone(model), warnings[model]) for model in ensemble.stocks}
    if so_far := data_so_far(ensemble, leading := ensemble.weighted):
        views[COMBINED] = ensemble.weights, combined_warning(ensemble.models, ensemble.weights)
    else:
        # A model without weight changes nothing for any other, so only such models get rows from its data.
        views = {model: view for model, view in views.items() if model not in ensemble.weighted}
        so_far = data_so_far(ensemble, leading := list(views))
    decision, largest = [], []
    if so_far:
        catches_t = sorted(set(catches_t or _candidates(ensemble, leading, so_far)))
        models = [model for model in views if model != COMBINED and so_far.reaches(ensemble.stocks[model])]
        trials = {model: Trial(ensemble, model, so_far, catches_t, list(limits)) for model in models}
        for name, (weights, warning) in views.items():
            if pooled := {model: trials[model] for model in with_weight(weights) if model in trials}:
                keys = {"model": name, "data_to": so_far.label, "warning": warning}
                keys["caught_t"] = _median(pooled, weights, "caught_t")
                decision += [keys | _at(pooled, weights, catch_t, limits) for catch_t in catches_t]
                largest.append(keys | _largest(pooled, weights, catches_t, limits))
    tables = {"decision": (decision, DECISION_COLUMNS), "largest_catch": (largest, LARGEST_COLUMNS)}
    return {name: pd.DataFrame(rows, columns=columns) for name, (rows, columns) in tables.items()}


def _candidates(ensemble: Ensemble, models: Iterable[str], so_far: SoFar) -> list[float]:
    """Those of a whole year, for the share of it that is left."""
    yearly_t = candidate_catches(ensemble.known.landings, so_far.year, [ensemble.stocks[model] for model in models])
    return [_round(catch_t * (1 - so_far.month / MONTHS)) for catch_t in yearly_t]


def _round(catch_t: float) -> float:
    return float(f"{catch_t:.2g}")


def _median(trials: Mapping[str, Trial], weights: pd.Series, name: str) -> float:
    return quantile(*pool({model: getattr(trial, name) for model, trial in trials.items()}, weights), 0.5).item()


def _at(trials: Mapping[str, Trial], weights: pd.Series, catch_t: float, limits: Mapping[str, float]) -> dict[str, Any]:
    def pooled(column: str) -> tuple[Floats, Floats]:
        return pool({model: trial.outcome(catch_t)[column] for model, trial in trials.items()}, weights)

    row = {f"p_{event}": probability(*pooled(f"p_{event}")) for event in (*EVENTS, *limits, "capped")}
    for name in ESTIMATES:
        row |= dict(zip((name + ending for ending in LEVELS_BY_ENDING), quantile(*pooled(name), LEVELS), strict=True))
    return row | {"further_catch_t": catch_t}


def _largest(
    trials: Mapping[str, Trial], weights: pd.Series, catches_t: Sequence[float], limits: Mapping[str, float]
) -> dict[str, Any]:
    curves = {
        event: Curve([(trial.switches[event], weights[model]) for model, trial in trials.items()]) for event in limits
    }
    largest: dict[str, Any] = largest_catch(curves, limits, catches_t)
    row = largest | _at(trials, weights, largest["rounded_t"], limits)
    exceeded = [event for event, level in limits.items() if row[f"p_{event}"] > level and not row["rounded_t"]]
    row |= {name: _round(round(_median(trials, weights, name))) for name in ("unreported_t", "assumed_t")}
    return row | {"within_limits": not exceeded, "limited_by": next(iter(exceeded), row["limited_by"])}
