"""The decision tables by catch and by effort, and the largest catch. Effort is taken to be in proportion to F."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import pandas as pd

from gigas.advice import largest
from gigas.advice.checks import combined_warning
from gigas.advice.curves import Curve, find_switches
from gigas.advice.models import Ensemble, with_weight
from gigas.advice.pooling import COMBINED, alone, pool, probability, quantile
from gigas.advice.projection import EVENTS, JUDGED, Outlook, baseline_F, future, happens
from gigas.arrays import Floats
from gigas.inference.quantiles import LEVELS
from gigas.models.stocks import Stock
from gigas.settings.advice import ProjectionSettings

CHANCE_COLUMNS = [f"p_{event}" for event in JUDGED]
RISK_COLUMNS = [*CHANCE_COLUMNS, "p_capped"]
START_COLUMNS = ["start_B_over_Bmsy", "start_p_below_blim", "start_p_below_bmsy"]
LATENT_COLUMNS = ["latent_productivity_t", "latent_productivity_lower_t", "latent_productivity_upper_t"]
EFFORT_COLUMNS = ["effort_multiplier", "effort_multiplier_lower", "effort_multiplier_upper"]
CATCH_COLUMNS = ["catch_t", "catch_lower_t", "catch_upper_t"]
FLEET_COLUMNS = ["fleets", "others_catch_t"]
"""Blank unless only some fleets are bound. The catch of the others is the first year's median."""
BY_EFFORT_COLUMNS = [
    *("model", "regime", "effort_multiplier", "first_year", "last_year"),
    *(*CATCH_COLUMNS, *(f"p_{event}" for event in EVENTS), "B_over_Bmsy", "warning", *FLEET_COLUMNS),
]
DECISION_COLUMNS = [
    *("model", "regime", "catch_t", "first_year", "last_year"),
    *(*RISK_COLUMNS, "B_over_Bmsy", *START_COLUMNS, "warning", *EFFORT_COLUMNS, *FLEET_COLUMNS),
]
LARGEST_COLUMNS = ["regime", *largest.COLUMNS, "first_year", *LATENT_COLUMNS, "warning"]


class Trial:
    """One model in one future, from its stock `now`. Each scenario is projected once, and gives draws by name."""

    def __init__(self, now: Stock, outlook: Outlook, catches_t: Sequence[float], limited: Sequence[str]) -> None:
        self.now, self.outlook = now, outlook
        self.at_catch, self.at_effort = cache(self._at_catch), cache(self._at_effort)
        candidates = {t: np.array([self.at_catch(t)[f"p_{event}"] for event in limited]) for t in catches_t}
        self.switches = find_switches(outlook, limited, candidates)

    def _at_catch(self, catch_t: float) -> dict[str, Any]:
        """`F` is the first year's. No F is enough where the catch is capped."""
        events, path = self.outlook.judge(JUDGED, catch_t)
        start, end = path.biomass_t[[0, -1]] / self.outlook.ahead.bmsy_t
        draws = {
            "start": start,
            "end": end,
            "F": np.where(path.capped[0], np.inf, path.bound_F[0]),
            "others_t": path.others_t[0],
        }
        return draws | dict(zip(RISK_COLUMNS, [*events, path.capped.any(axis=0)], strict=True))

    def _at_effort(self, multiplier: float, f_baseline: str) -> dict[str, Any]:
        """`catch_t` is the first year's."""
        ahead = self.outlook.ahead
        path = ahead.project(F=multiplier * baseline_F(self.now, f_baseline))
        draws = {
            "catch_t": path.year_catch_t[0],
            "end": path.biomass_t[-1] / ahead.bmsy_t,
            "others_t": path.others_t[0],
        }
        return draws | {f"p_{event}": happens(event, path, ahead, self.outlook.blim).any(axis=0) for event in EVENTS}


@dataclass(frozen=True)
class Trials:
    """Constant catches tried on an ensemble's models. Each model is projected once, whatever weights it is given."""

    ensemble: Ensemble
    catches_t: Sequence[float]
    years: int
    limits: Mapping[str, float]
    _done: dict[tuple[str, str, int], Trial] = field(default_factory=dict)

    def replacing(self, stocks: Mapping[str, Stock]) -> "Trials":
        """With other draws for some models. The rest are not projected again."""
        ensemble = replace(self.ensemble, stocks=self.ensemble.stocks | dict(stocks))
        kept = {key: trial for key, trial in self._done.items() if key[0] not in stocks}
        return replace(self, ensemble=ensemble, _done=kept)

    def regimes(self, weights: pd.Series) -> tuple[str, ...]:
        return self.ensemble.regimes([*self.ensemble.weighted, *with_weight(weights)])

    def at_catch(self, weights: pd.Series, regime: str, catch_t: float, f_baseline: str) -> dict[str, object]:
        """The risks of a catch, and the multiple of the last F that it needs."""
        row, draws, chances = self._pooled(
            weights, regime, lambda trial: trial.at_catch(catch_t) | {"last_F": baseline_F(trial.now, f_baseline)}
        )
        start = draws["start"]
        at_start = (
            quantile(start, chances, 0.5).item(),
            *(probability(start < x, chances) for x in (self.ensemble.blim, 1)),
        )
        effort = quantile(draws["F"] / draws["last_F"], chances, LEVELS) if draws["last_F"].all() else [np.nan] * 3
        row |= dict(zip([*START_COLUMNS, *EFFORT_COLUMNS], [*at_start, *effort], strict=True))
        return row | {"catch_t": catch_t}

    def at_effort(self, weights: pd.Series, regime: str, multiplier: float, f_baseline: str) -> dict[str, object]:
        row, draws, chances = self._pooled(weights, regime, lambda trial: trial.at_effort(multiplier, f_baseline))
        catch_t = dict(zip(CATCH_COLUMNS, quantile(draws["catch_t"], chances, LEVELS), strict=True))
        return row | catch_t | {"effort_multiplier": multiplier}

    def largest(self, weights: pd.Series, regime: str) -> dict[str, object]:
        trials, keys = self._under(weights, regime)
        curves = {
            event: Curve([(own.switches[event], weights[model]) for model, own in trials.items()])
            for event in self.limits
        }
        latent_t = quantile(*pool({model: own.outlook.latent_t for model, own in trials.items()}, weights), LEVELS)
        found = largest.largest_catch(curves, self.limits, self.catches_t)
        return keys | found | dict(zip(LATENT_COLUMNS, latent_t, strict=True))

    def _pooled(
        self, weights: pd.Series, regime: str, scenario: Callable[[Trial], dict[str, Any]]
    ) -> tuple[dict[str, object], dict[str, Floats], Floats]:
        """The columns that every scenario has, and its pooled draws with their weights."""
        trials, row = self._under(weights, regime)
        outcomes = {model: scenario(trial) for model, trial in trials.items()}
        pooled, chances = pool({model: np.array([*draws.values()]) for model, draws in outcomes.items()}, weights)
        draws = dict(zip(next(iter(outcomes.values())), pooled, strict=True))
        row |= {name: probability(draws[name], chances) for name in RISK_COLUMNS if name in draws}
        row["others_catch_t"] = quantile(draws["others_t"], chances, 0.5).item() if self._fleets else np.nan
        return row | {"B_over_Bmsy": quantile(draws["end"], chances, 0.5).item()}, draws, chances

    def _under(self, weights: pd.Series, regime: str) -> tuple[dict[str, Trial], dict[str, object]]:
        """The trials of the models that have weight, and the columns that say which future they are of."""
        trials = {}
        for key in self.ensemble.futures(weights, regime):
            if key not in self._done:
                self._done[key] = self._try(*key)
            trials[key[0]] = self._done[key]
        first = self.ensemble.first_year(self.ensemble.year(list(trials)))
        return trials, {
            "regime": regime,
            "first_year": first,
            "last_year": first + self.years - 1,
            "fleets": self._fleets,
        }

    @cached_property
    def _fleets(self) -> str:
        return self.ensemble.binding.label(self.ensemble.stocks)

    def _try(self, model: str, regime: str, year: int) -> Trial:
        now, ahead = future(self.ensemble, model, regime, year, self.years)
        if (binding := self.ensemble.binding).binds_some(now):
            ahead = binding.future(ahead, now, baseline_F(now, binding.f_baseline))
        return Trial(
            now,
            Outlook(ahead, now.latent_productivity_t(regime), self.ensemble.blim),
            self.catches_t,
            list(self.limits),
        )


def decision_tables(trials: Trials, settings: ProjectionSettings) -> dict[str, pd.DataFrame]:
    """`decision`, `decision_by_effort`, `largest_catch` and `catch_by_weights`.

    A probability is that of the event in at least one of the projected years.
    """
    ensemble, models = trials.ensemble, trials.ensemble.models
    warnings = models.set_index("model").warning
    views = {model: (alone(model), warnings[model]) for model in ensemble.stocks}
    if ensemble.weighted:
        views[COMBINED] = ensemble.weights, combined_warning(models, ensemble.weights)
    baseline, decision, by_effort, catches, by_weights = settings.f_baseline, [], [], [], []
    for name, (weights, warning) in views.items():
        for regime in trials.regimes(weights):
            keys: dict[str, object] = {"model": name, "warning": warning}
            decision += [keys | trials.at_catch(weights, regime, catch_t, baseline) for catch_t in trials.catches_t]
            for multiplier in sorted(set(settings.f_multipliers)):
                by_effort.append(keys | trials.at_effort(weights, regime, multiplier, baseline))
            largest_row: dict[str, Any] = trials.largest(weights, regime)
            catches.append(keys | trials.at_catch(weights, regime, largest_row["rounded_t"], baseline) | largest_row)
    for name, weights in ensemble.weightings.items():
        keys = {"weights": name, "warning": combined_warning(models, weights)}
        by_weights += [keys | trials.largest(weights, regime) for regime in trials.regimes(weights)]
    tables = {
        "decision": pd.DataFrame(decision, columns=DECISION_COLUMNS),
        "decision_by_effort": pd.DataFrame(by_effort, columns=BY_EFFORT_COLUMNS),
        "largest_catch": pd.DataFrame(
            catches, columns=["model", *LARGEST_COLUMNS, *EFFORT_COLUMNS, *CHANCE_COLUMNS, *FLEET_COLUMNS]
        ),
        "catch_by_weights": pd.DataFrame(by_weights, columns=["weights", *LARGEST_COLUMNS, "fleets"]),
    }
    return {name: _warm_last(table) for name, table in tables.items()}


def _warm_last(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("regime", key=lambda regimes: regimes == "warm", kind="stable", ignore_index=True)
