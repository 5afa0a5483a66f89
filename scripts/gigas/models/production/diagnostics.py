"""The selected hypothesis under examination."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import msy
from gigas.inference.refitting import Forecast, Peel, Refit, Subject
from gigas.models.production.draws import draw_parameters
from gigas.models.production.inputs import Data
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.quantities import Outcome, yearly_quantities
from gigas.models.production.search import fit_hypothesis
from gigas.models.production.series import Series
from gigas.models.production.source import peeled_estimates
from gigas.models.production.trajectory import SLOTS, in_regime, natural, predicted
from gigas.settings.production import ProductionSettings

SELF_TEST_DRAWS = 500


class HypothesisSubject(Subject[ProductionSettings, Data]):
    @cached_property
    def likelihood(self) -> Likelihood:
        row, settings = self.tables["hypotheses"].query("selected").iloc[0], self.settings
        series = self.data.history.with_estimates(self.data.source.estimates)
        log_scale, free_start = settings.on_log_scale, row.initial == "estimated"
        return Likelihood(row.hypothesis, series, log_scale, settings.priors, free_start, extra_cv=row.extra_cv)

    @cached_property
    def logs(self) -> Floats:
        """Its estimates, in the order of `SLOTS`."""
        likelihood, table = self.likelihood, self.tables["parameters"]
        own = table[table.hypothesis == likelihood.hypothesis].fillna({"group": ""})
        estimates = {(row.parameter, row.group): row.estimate for row in own.itertuples()}
        values = np.array([estimates.get(parameter, 1.0) for parameter in likelihood.parameters])[likelihood.slots]
        return np.log(values - [name == "p" for name, _ in SLOTS])

    def peel(self, number: int) -> Peel:
        """It ends this many years before the last estimate, and so do its landings."""
        full = self.likelihood.series
        if not full.estimates.usable:
            return Peel(paths={})
        if not number:
            return Peel(True, _paths(self.logs, full))
        estimates = peeled_estimates(self.settings, self.earlier, self.data.source, number)
        series = full.until(full.estimates.years[-1] - number, estimates)
        if not series.estimates.usable or len(series.observed) < self.likelihood.n_parameters:
            return Peel()
        fit = fit_hypothesis(replace(self.likelihood, series=series), self.rng, [self.logs])
        forecasts = self._forecasts(fit.logs, series.years[-1] + 1) if fit.converged else []
        return Peel(fit.converged, _paths(fit.logs, series), forecasts)

    def _forecasts(self, logs: Floats, year: int) -> list[Forecast]:
        """Of one year's estimate, given the landings and regimes.

        Each peel of a depletion run has a scale of its own. The forecast is moved to that of the full run's estimates,
        as an index's catchability would move it, so that it is judged on the change alone.
        """
        series = self.likelihood.series
        kept, observed_t = series.estimates.years < year, series.estimates.biomass_t
        if not kept.any() or year not in series.estimates.years:
            return []
        predicted_t, i = predicted(logs, series), int(kept.sum())
        scale = np.exp(np.log(observed_t / predicted_t)[kept].mean()) if self.settings.biomass.depletion else 1.0
        return [Forecast("Biomass", float(year), observed_t[i], scale * predicted_t[i], observed_t[i - 1])]

    def simulate(self) -> tuple[Series, dict[str, float]] | None:
        """Estimates with lognormal errors of the covariance that the fit assumes. The truth is the last year's."""
        series = self.likelihood.series
        if not series.estimates.usable:
            return None
        spread = np.linalg.cholesky(self.likelihood.error_covariance)
        # A depletion fit that is not identified can have CVs of thousands, whose exponential would overflow.
        factors = np.exp(np.clip(spread @ self.rng.standard_normal(len(spread)), -20, 20))
        estimates = replace(series.estimates, biomass_t=predicted(self.logs, series) * factors)
        yearly = yearly_quantities(self.logs[:, None], series)
        truth = {"MSY": msy(*in_regime(natural(self.logs), series.warm[-1]))}
        truth |= {name: yearly[name][-1, 0] for name in ("B_over_Bmsy", "F_over_Fmsy")}
        return replace(series, estimates=estimates), truth

    def refit(self, simulated: Series, seed: int) -> Refit:
        fit = fit_hypothesis(replace(self.likelihood, series=simulated), self.rng)
        rows = Outcome(fit, draw_parameters(fit, self.rng, SELF_TEST_DRAWS)).parameters
        last = rows[rows.group.isin(["", simulated.regimes[-1]])].itertuples()
        return Refit(fit.converged, {row.parameter: (row.estimate, row.lower, row.upper) for row in last})


def _paths(logs: Floats, series: Series) -> dict[str, pd.Series]:
    yearly = yearly_quantities(logs[:, None], series)
    return {name: pd.Series(yearly[name][:, 0], series.years) for name in ("biomass_t", "F_over_Fmsy")}
