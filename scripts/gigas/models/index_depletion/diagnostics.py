"""A season under examination. It is peeled by weeks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.inference.refitting import Forecast, Peel, Profile, Refit, Subject
from gigas.models.index_depletion import quantities
from gigas.models.index_depletion.checks import FREE_M, NO_DEPLETION
from gigas.models.index_depletion.fit import Fit, fit_season
from gigas.models.index_depletion.inputs import Gathered
from gigas.models.index_depletion.model import LOG_M, Model, model_of
from gigas.models.index_depletion.season import Season
from gigas.models.index_depletion.suggest import suggest_pulses
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.tables.calendar import Calendar


class SeasonSubject(Subject[IndexDepletionSettings, Gathered]):
    """A refit whose abundance runs away counts as one that did not converge."""

    replicates, peeled = 50, "weeks"

    @property
    def calendar(self) -> Calendar:
        return Calendar("week", self.settings.calendar)

    @cached_property
    def fit(self) -> Fit:
        season = Season.from_table(self.tables["fitted"], self.calendar)
        return fit_season(model_of(season, self.settings))

    def peel(self, number: int) -> Peel:
        model = self.fit.model
        season = model.season.cut(0, max(len(model.season) - number, 1))
        if season.shortfall(model.per_pulse, not model.bounds.fixed[LOG_M]):
            return Peel()
        fit = fit_season(replace(model, season=season)) if number else self.fit
        stock, times = fit.model.stock(fit.x), self.calendar.decimal_year(model.season.periods)
        paths = {
            "biomass_t": pd.Series(stock.fished * season.weight_kg / 1000, times[: len(season)]),
            "escapement_pct": pd.Series(100 * stock.fished / stock.unfished, times[: len(season)]),
        }
        forecasts = _forecasts(fit, model.season, times) if fit.converged else []
        return Peel(fit.converged and not fit.ran_away, paths, forecasts)

    def simulate(self) -> tuple[Season, dict[str, float]]:
        """A new index, with the same catches and weights."""
        fit, season = self.fit, self.fit.model.season
        median = np.where(season.observed, fit.model.stock(fit.x).predicted, np.nan)
        truth = {name: fit.value(quantity) for name, quantity in _tested(fit.model).items()}
        return replace(season, index_n=median * self.rng.lognormal(0, fit.sd, len(median))), truth

    def refit(self, simulated: Season, seed: int) -> Refit:
        if self.settings.pulses is None:
            simulated = replace(simulated, pulses=suggest_pulses(model_of(simulated, self.settings)))
        fit = fit_season(model_of(simulated, self.settings))
        found = {name: fit.estimate(quantity) for name, quantity in _tested(fit.model).items()}
        return Refit(fit.converged and not fit.ran_away, {n: (x.value, x.lower, x.upper) for n, x in found.items()})

    def profiles(self) -> Iterator[Profile]:
        """Of N1, and of M unless it is fixed."""
        wanted = {"N1": (quantities.first_abundance(), NO_DEPLETION)}
        if not self.fit.model.bounds.fixed[LOG_M]:
            wanted["M"] = quantities.mortality(), FREE_M
        for name, (quantity, remedy) in wanted.items():
            x = self.fit.estimate(quantity)
            yield Profile(name, np.exp(x.at), x.rise, x.lower, x.upper, x.closed, min(x.rise[[0, -1]]), remedy)


def _forecasts(fit: Fit, season: Season, times: np.ndarray) -> list[Forecast]:
    """The index with the known catches, up to the next pulse, which no fit can foresee."""
    kept = fit.model.season
    stop = min((place for place in season.pulses if place >= len(kept)), default=len(season))
    # A forecast of an exhausted stock is a very bad one, and must not drop out of the score.
    least = 0.01 * np.nanmin(season.index_n)
    predicted = np.maximum(replace(fit.model, season=season.cut(0, stop)).stock(fit.x).predicted, least)
    naive, later = kept.index_n[kept.observed][-1], (t for t in range(len(kept), stop) if season.observed[t])
    return [Forecast("Index", times[t], season.index_n[t], predicted[t], naive) for t in later]


def _tested(model: Model) -> dict[str, quantities.Derived]:
    return {
        "N1": quantities.first_abundance(),
        "final_biomass_t": quantities.biomass_t(model, -1),
        "escapement_pct": quantities.escapement_pct(model),
    }
