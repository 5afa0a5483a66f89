"""A cohort run under examination, on its first imputed data set. Its refits keep the priors of the full fit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from gigas.dynamics.cohorts import MONTHS
from gigas.inference.noise import Noise
from gigas.inference.refitting import Forecast, Peel, Profile, Refit, Subject
from gigas.inference.terms import Likelihood
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.fitting import Fit, fit_model
from gigas.models.cohort.history import History
from gigas.models.cohort.inputs import Data
from gigas.models.cohort.likelihood import CATCH, EFFORT, INDEX, WEIGHT
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.months import MIN_MONTHS
from gigas.models.cohort.posterior import sample
from gigas.models.cohort.priors import resolve_priors
from gigas.models.cohort.profile import size_profile
from gigas.models.cohort.size_likelihood import FREQUENCY
from gigas.models.cohort.tables import fitted_table
from gigas.models.summaries import interval
from gigas.settings.cohort import CohortSettings

FOLLOWED = ("biomass_t", "B_over_Bmsy", "F_over_Fmsy")
RECOVERED = ("final_biomass_t", "MSY", "B_over_Bmsy", "F_over_Fmsy")
REFIT_DRAWS = 400


class CohortSubject(Subject[CohortSettings, Data]):
    replicates: ClassVar[int] = 20

    @property
    def _fishery(self) -> Fishery:
        return self.data.imputations[0]

    def _model(self, fishery: Fishery) -> CohortModel:
        return CohortModel(fishery, self.settings, resolve_priors(self.settings, self._fishery))

    @cached_property
    def _whole(self) -> Fit | None:
        return fit_model(self._model(self._fishery))

    def peel(self, number: int) -> Peel:
        """It loses whole years, and forecasts the first of them from its fishing."""
        year = int(self._fishery.years[-1]) - number
        if not number:
            return Peel(self._whole.estimate.converged, _paths(self._whole, year)) if self._whole else Peel()
        if year <= self._fishery.first_year or self._fishery.until(year).with_weight.any(axis=1).sum() < MIN_MONTHS:
            return Peel()
        if not (fit := fit_model(self._model(self._fishery.until(year + 1)), _held_out)):
            return Peel()
        forecasts = list(_forecasts(fitted_table(fit), year + 1)) if fit.estimate.converged else []
        return Peel(fit.estimate.converged, _paths(fit, year), forecasts)

    def profiles(self) -> Iterator[Profile]:
        unknown = Profile("final_biomass_t", [np.nan], [np.nan], np.nan, np.nan, False, np.nan, "Mend the fit first.")
        yield size_profile(self._whole) if self._whole else unknown

    def simulate(self) -> tuple[Fishery, dict[str, float]] | None:
        """Take a draw as the truth, with its recruits and F, and give all observations but the catch new errors."""
        if not (fit := self._whole):
            return None
        point, fishery = fit.point, fit.model.fishery
        with np.errstate(all="ignore"):
            (x,), kind = sample(fit, 20, self.rng).x[:1], point.model.rows.kind
            factors = np.exp(point.noise.simulated(point.whitener, self.rng) - point.model.errors(x))
            truth = _recovered(fit.history(x[None]))
            expected = point.model.graph.values(x)[point.model.rows.predicted[kind == FREQUENCY]]
        by_cell, weight_kg = np.ones(fishery.effort.shape), fishery.weight_kg.copy()
        by_cell.T[fishery.fitted_effort.T > 0] = factors[kind == EFFORT]
        weighed = point.model.rows[kind == WEIGHT]
        weight_kg[weighed.month - MONTHS, [*map(fishery.fleets.index, weighed.series)]] *= factors[kind == WEIGHT]
        indices = fishery.indices.assign(value=fishery.indices.value * factors[kind == INDEX])
        simulated = replace(fishery, effort=fishery.effort / by_cell, late_effort=fishery.late_effort / by_cell)
        simulated = replace(simulated, weight_kg=weight_kg, indices=indices)
        if len(expected):
            sds = point.noise.scales(point.z)[0][kind == FREQUENCY]
            simulated = replace(simulated, samples=fit.model.frequencies.sampled(expected, sds**-2, self.rng))
        return simulated, {name: float(own[0]) for name, own in truth.items()}

    def refit(self, simulated: Fishery, seed: int) -> Refit:
        if not (fit := fit_model(self._model(simulated))):
            return Refit()
        with np.errstate(all="ignore"):
            draws = _recovered(sample(fit, REFIT_DRAWS, np.random.default_rng(seed)))
            return Refit(fit.estimate.converged, {name: interval(own[None]) for name, own in draws.items()})


def _recovered(history: History) -> dict[str, np.ndarray]:
    return {name: history.headlines[name] for name in RECOVERED} | {"M": history.biology.M}


def _held_out(likelihood: Likelihood) -> Noise:
    """Without all that the last year says of the stock. Its F comes from effort, and from catch only where effort
    cannot give it: a good year's large catch would otherwise be read as heavy fishing, and the forecast would lean low.
    """
    rows = likelihood.rows
    last, effort = rows.month >= MONTHS * likelihood.graph.stage.max(), rows.kind == EFFORT
    with_q = effort & rows.series.isin(rows.series[effort & ~last])
    catch = (rows.kind == CATCH) & with_q.groupby([rows.series, rows.month]).transform("any")
    return likelihood.noise.without((last & (rows.kind.isin([WEIGHT, INDEX, FREQUENCY]) | catch)).to_numpy())


def _paths(fit: Fit, until: int) -> dict[str, pd.Series]:
    years, by_year = fit.model.fishery.years.astype(float), fit.history().by_year
    return {name: pd.Series(by_year[name][0], years).loc[:until] for name in FOLLOWED}


def _forecasts(fitted: pd.DataFrame, year: int) -> Iterator[Forecast]:
    """Of the year's geometric mean of each fleet's CPUE, and of each index unless a fleet of its name has one."""
    keys, rows = ["series", "year", "month"], fitted[fitted.kind.isin([EFFORT, INDEX])]
    catches = fitted[fitted.kind == CATCH].set_index(keys)
    # `fitted` has the CPUE that goes with the reported catch, which a forecast does not know.
    factor = (catches.predicted / catches.observed).reindex(rows.set_index(keys).index).to_numpy()
    rows = rows.assign(predicted=rows.predicted * np.where(rows.kind == EFFORT, factor, 1))
    means = np.exp(np.log(rows[["observed", "predicted"]]).groupby([rows.kind, rows.series, rows.year]).mean())
    done = set()
    for (_, series), own in means.groupby(["kind", "series"]):
        if len(own) > 1 and own.index[-1][-1] == year and series not in done:
            done.add(series)
            yield Forecast(series, float(year), own.observed.iloc[-1], own.predicted.iloc[-1], own.observed.iloc[-2])
