"""A state-space run under examination. Its refits keep the priors of the full fit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.inference.checks import labelled
from gigas.inference.refitting import Forecast, Peel, Refit, Subject
from gigas.inference.sampling_plan import Plan, Standard
from gigas.models.state_space.fitting import Failure, Fit, fit_run
from gigas.models.state_space.inputs import Data
from gigas.models.state_space.model import after_step
from gigas.models.state_space.posterior import Posterior, interval, pooled
from gigas.models.state_space.priors import resolve_priors
from gigas.models.state_space.series import Series
from gigas.settings.state_space import StateSpaceSettings

FOLLOWED = ("biomass_t", "B_over_Bmsy", "F_over_Fmsy")
RECOVERED = ("K", "MSY", "B_over_Bmsy", "F_over_Fmsy")


def refit_plan(settings: StateSpaceSettings) -> Plan:
    """A refit is summarised by little more than its medians, which need far fewer draws than advice does."""
    return Plan(2, settings.sampler.tune, max(settings.sampler.draws // 2, 20), Standard(1.05, 100, 0.05))


class StateSpaceSubject(Subject[StateSpaceSettings, Data]):
    replicates = 20

    def _fit(self, series: Series, seed: int) -> Fit | Failure:
        priors = resolve_priors(self.settings, self.data.series.largest_annual_catch_t)
        return fit_run(series, self.settings, priors, seed, refit_plan(self.settings))

    @cached_property
    def _whole(self) -> Fit | Failure:
        return self._fit(self.data.series, self.seed)

    def peel(self, number: int) -> Peel:
        """It loses whole calendar years of catch and of every index."""
        if not number:
            return Peel(True, dict(self.tables["stock"].set_index("time").filter(FOLLOWED).items()))
        series, year = self.data.series, int(self.data.series.years[-1]) - number
        if isinstance(fit := self._fit(series.until(year), self.seed + number), Failure):
            return Peel()
        time = series.calendar.decimal_year(fit.posterior.series.periods)
        paths = {name: pd.Series(np.median(getattr(fit.posterior, name), axis=(0, 1)), time) for name in FOLLOWED}
        forecasts = list(_forecasts(fit.posterior, series, year + 1, self.rng)) if fit.sample.converged else []
        return Peel(fit.sample.converged, paths, forecasts)

    def simulate(self) -> tuple[Series, dict[str, float]] | None:
        """Take a posterior draw as the truth, and simulate its indices with the real gaps.

        The draw's own biomass path is kept, because the real catch would wipe out many paths with new process errors.
        """
        if isinstance(self._whole, Failure):
            return None
        series, posterior, rng = self.data.series, self._whole.posterior, self.rng
        draw = tuple(rng.integers(posterior.K.shape[:2]))
        logs = [rng.normal(posterior.log_index(i)[draw], posterior.index_sd(i)[draw]) for i in range(len(series.names))]
        truth = {name: float(draws[draw]) for name, draws in _recovered(posterior).items() if draws[draw] > 0}
        return replace(series, values=np.where(series.observed, np.exp(logs), np.nan)), truth

    def refit(self, simulated: Series, seed: int) -> Refit:
        if isinstance(fit := self._fit(simulated, seed), Failure):
            return Refit()
        return Refit(fit.sample.converged, {name: interval(own) for name, own in _recovered(fit.posterior).items()})


def _recovered(posterior: Posterior) -> dict[str, Floats]:
    return {labelled(*key): draws for key, draws in posterior.quantities().items() if key[0] in RECOVERED}


def _carried_on(posterior: Posterior, series: Series, steps: int, rng: np.random.Generator) -> Floats:
    """Biomass, (draws, steps), carried past the fit's end with the known catches and regimes of `series`."""
    path, per_year = list(pooled(posterior.biomass_t).T), series.steps_per_year
    sd = pooled(posterior.process_sd)[:, 0] / np.sqrt(per_year)
    for t in range(len(path) - 1, steps - 1):
        K, p, r = (pooled(draws)[:, series.regime[t]] for draws in (posterior.K, posterior.p, posterior.r))
        expected_t = after_step(path[-1], series.catch_t[t], K, p, r / per_year)
        path.append(expected_t * np.exp(sd * rng.standard_normal(len(sd))))
    return np.column_stack(path)


def _forecasts(posterior: Posterior, series: Series, year: int, rng: np.random.Generator) -> Iterator[Forecast]:
    """Of each index value of the year after the fit's end."""
    log_biomass = np.log(_carried_on(posterior, series, int((series.years <= year).sum()), rng))
    time = series.calendar.decimal_year(series.periods)
    for k, name in enumerate(posterior.series.names):
        values = series.values[series.names.index(name)]
        naive = posterior.series.values[k, posterior.series.observed[k]][-1]
        log_q, slope = np.log(pooled(posterior.q)[:, k]), pooled(posterior.q_enso)[:, k]
        for t in np.flatnonzero((series.years == year) & np.isfinite(values)):
            predicted = np.exp(np.median(log_q + slope * series.anomaly[t] + log_biomass[:, t]))
            yield Forecast(name, time[t], values[t], predicted, naive)
