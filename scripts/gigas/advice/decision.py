"""The decision table, and the largest catch by model, combined and under other weights."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from gigas.advice import largest
from gigas.advice.checks import combined_warning
from gigas.advice.curves import Curve, Switches, find_switches
from gigas.advice.effort import BY_EFFORT_COLUMNS, EFFORT_COLUMNS, Efforts, effort_needed
from gigas.advice.models import Ensemble, with_weight
from gigas.advice.pooling import COMBINED, alone, pool, probability, quantile
from gigas.advice.projection import ABOVE_LATENT, EVENTS, Outlook, future
from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import BLIM_SHARE
from gigas.inference.quantiles import LEVELS
from gigas.models.stocks import Stock
from gigas.settings.advice import ProjectionSettings

JUDGED = (*EVENTS, ABOVE_LATENT)
CHANCE_COLUMNS = [f"p_{event}" for event in JUDGED]
RISK_COLUMNS = [*CHANCE_COLUMNS, "p_capped"]
START_COLUMNS = ["start_B_over_Bmsy", "start_p_below_blim", "start_p_below_bmsy"]
LATENT_COLUMNS = ["latent_productivity_t", "latent_productivity_lower_t", "latent_productivity_upper_t"]
DECISION_COLUMNS = [
    *("model", "regime", "catch_t", "first_year", "last_year"),
    *(*RISK_COLUMNS, "B_over_Bmsy", *START_COLUMNS, "warning", *EFFORT_COLUMNS),
]
LARGEST_COLUMNS = ["regime", *largest.COLUMNS, "first_year", *LATENT_COLUMNS, "warning"]


@dataclass(frozen=True)
class Trial:
    """One model in one future. Arrays have the draws along their last axis.

    Each candidate's `outcomes` have a row for each of `RISK_COLUMNS`, and then the final B/Bmsy. The last two are
    the first year's F, and whether its catch was capped.
    """

    outcomes: dict[float, Floats]
    switches: dict[str, Switches]
    start_over_bmsy: Floats
    outlook: Outlook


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

    def risks(self, weights: pd.Series, regime: str, last_F: Mapping[str, Floats]) -> list[dict[str, object]]:
        """A row for each candidate catch. Its effort is a multiple of each model's `last_F`."""
        trials, keys = self._under(weights, regime)
        start, chances = pool({model: own.start_over_bmsy for model, own in trials.items()}, weights)
        at_start = quantile(start, chances, 0.5).item(), *(probability(start < x, chances) for x in (BLIM_SHARE, 1))
        keys |= dict(zip(START_COLUMNS, at_start, strict=True))
        rows, (pooled_last_F, _) = [], pool(last_F, weights)
        for catch_t in self.catches_t:
            (*events, ratio, F, capped), _ = pool(
                {model: own.outcomes[catch_t] for model, own in trials.items()}, weights
            )
            risks = {name: probability(own, chances) for name, own in zip(RISK_COLUMNS, events, strict=True)}
            rows.append(keys | risks | {"catch_t": catch_t, "B_over_Bmsy": quantile(ratio, chances, 0.5).item()})
            rows[-1] |= effort_needed(F, capped, pooled_last_F, chances)
        return rows

    def largest(self, weights: pd.Series, regime: str) -> dict[str, object]:
        trials, keys = self._under(weights, regime)
        curves = {
            event: Curve([(own.switches[event], weights[model]) for model, own in trials.items()])
            for event in self.limits
        }
        latent_t = quantile(*pool({model: own.outlook.latent_t for model, own in trials.items()}, weights), LEVELS)
        found = largest.largest_catch(curves, self.limits, self.catches_t)
        return keys | found | dict(zip(LATENT_COLUMNS, latent_t, strict=True))

    def chances(self, weights: pd.Series, regime: str, catch_t: float) -> dict[str, float]:
        """The risks of a catch that need not be a candidate."""
        trials, _ = self._under(weights, regime)
        happened = {model: trial.outlook.judge(JUDGED, catch_t)[0].astype(float) for model, trial in trials.items()}
        events, shares = pool(happened, weights)
        return {name: probability(happens, shares) for name, happens in zip(CHANCE_COLUMNS, events, strict=True)}

    def _under(self, weights: pd.Series, regime: str) -> tuple[dict[str, Trial], dict[str, object]]:
        """The trials of the models that have weight, and the columns that say which future they are of."""
        trials = {}
        for key in self.ensemble.futures(weights, regime):
            if key not in self._done:
                self._done[key] = self._try(*key)
            trials[key[0]] = self._done[key]
        first = self.ensemble.first_year(self.ensemble.year(list(trials)))
        return trials, {"regime": regime, "first_year": first, "last_year": first + self.years - 1}

    def _try(self, model: str, regime: str, year: int) -> Trial:
        ahead = future(self.ensemble, model, regime, year, self.years)
        outlook = Outlook(ahead, self.ensemble.in_year(model, year)[0].latent_productivity_t(regime))
        outcomes, limited = {}, {}
        for catch_t in self.catches_t:
            events, path = outlook.judge(JUDGED, catch_t)
            ends = path.capped.any(axis=0), path.biomass_t[-1] / ahead.bmsy_t
            outcomes[catch_t] = np.array([*events, *ends, path.F[0], path.capped[0]])
            limited[catch_t] = events[[JUDGED.index(event) for event in self.limits]]
        switches = find_switches(outlook, list(self.limits), limited)
        return Trial(outcomes, switches, ahead.project().biomass_t[0] / ahead.bmsy_t, outlook)


def decision_tables(trials: Trials, settings: ProjectionSettings) -> dict[str, pd.DataFrame]:
    """`decision`, `decision_by_effort`, `largest_catch` and `catch_by_weights`.

    A probability is that of the event in at least one of the projected years.
    """
    ensemble, models = trials.ensemble, trials.ensemble.models
    warnings = models.set_index("model").warning
    views = {model: (alone(model), warnings[model]) for model in ensemble.stocks}
    if ensemble.weighted:
        views[COMBINED] = ensemble.weights, combined_warning(models, ensemble.weights)
    efforts, decision, by_effort, catches, by_weights = Efforts(ensemble, settings), [], [], [], []
    for name, (weights, warning) in views.items():
        for regime in trials.regimes(weights):
            keys: dict[str, object] = {"model": name, "warning": warning}
            decision += [keys | row for row in trials.risks(weights, regime, efforts.last_F(weights))]
            by_effort += [keys | row for row in efforts.risks(weights, regime)]
            found: dict[str, Any] = trials.largest(weights, regime)
            advised = weights, regime, found["rounded_t"]
            catches.append(keys | found | efforts.needed(*advised) | trials.chances(*advised))
    for name, weights in ensemble.weightings.items():
        keys = {"weights": name, "warning": combined_warning(models, weights)}
        by_weights += [keys | trials.largest(weights, regime) for regime in trials.regimes(weights)]
    tables = {
        "decision": pd.DataFrame(decision, columns=DECISION_COLUMNS),
        "decision_by_effort": pd.DataFrame(by_effort, columns=BY_EFFORT_COLUMNS),
        "largest_catch": pd.DataFrame(catches, columns=["model", *LARGEST_COLUMNS, *EFFORT_COLUMNS, *CHANCE_COLUMNS]),
        "catch_by_weights": pd.DataFrame(by_weights, columns=["weights", *LARGEST_COLUMNS]),
    }
    return {name: _warm_last(table) for name, table in tables.items()}


def _warm_last(table: pd.DataFrame) -> pd.DataFrame:
    return table.sort_values("regime", key=lambda regimes: regimes == "warm", kind="stable", ignore_index=True)
