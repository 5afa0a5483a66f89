"""Retrospective, hindcast and self-test of the selected hypothesis."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import msy
from gigas.inference.diagnostics import HINDCAST_COLUMNS, RETROSPECTIVE_COLUMNS, SELF_TEST_COLUMNS
from gigas.models.production.draws import draw_parameters
from gigas.models.production.likelihood import Errors, Likelihood
from gigas.models.production.quantities import Outcome, yearly_quantities
from gigas.models.production.search import Fit, fit_hypothesis
from gigas.models.production.series import Estimates, Series
from gigas.models.production.trajectory import SLOTS, in_regime, natural, trajectory
from gigas.settings.production import ProductionSettings
from gigas.tables.results import read_result

REPLICATES = 40
SELF_TEST_DRAWS = 500
TRACKED = ("biomass_t", "F_over_Fmsy")


@dataclass(frozen=True)
class Selected:
    """The selected hypothesis on all the data, with its estimates in the order of `SLOTS`."""

    likelihood: Likelihood
    logs: Floats

    def refit(self, series: Series, rng: np.random.Generator) -> Fit | None:
        """None where the estimates are unusable or fewer than the parameters."""
        if not series.estimates.usable or len(series.observed) < self.likelihood.n_parameters:
            return None
        return fit_hypothesis(replace(self.likelihood, series=series), rng, [self.logs])


def restore(series: Series, settings: ProductionSettings, folder: Path) -> Selected | None:
    """The selected fit, from its result files. None if nothing was fitted."""
    hypotheses, parameters = read_result(folder / "hypotheses.csv"), read_result(folder / "parameters.csv")
    if parameters.empty:
        return None
    row = hypotheses[hypotheses.selected].iloc[0]
    errors = Errors(settings.on_log_scale, row.extra_cv)
    likelihood = Likelihood(row.hypothesis, series, errors, settings.priors, row.initial == "estimated")
    own = parameters[parameters.hypothesis == row.hypothesis]
    estimates = {(row.parameter, row.group if pd.notna(row.group) else ""): row.estimate for row in own.itertuples()}
    values = np.array([estimates.get(parameter, 1.0) for parameter in likelihood.parameters])[likelihood.slots]
    return Selected(likelihood, np.log(values - [name == "p" for name, _ in SLOTS]))


def refit_peels(
    selected: Selected, estimates: Mapping[int, Estimates], rng: np.random.Generator
) -> dict[int, Fit | None]:
    """Refit with each peel's estimates. Peel N ends N years before the last estimate, and so do its landings."""
    series = selected.likelihood.series
    last_year = series.estimates.years[-1]
    return {peel: selected.refit(series.until(last_year - peel, own), rng) for peel, own in estimates.items()}


def retrospective(selected: Selected, fits: dict[int, Fit | None]) -> pd.DataFrame:
    rows = _tracked(0, selected.logs, selected.likelihood.series, converged=True)
    for peel, fit in fits.items():
        failed = [(peel, TRACKED[0], np.nan, np.nan, False)]
        rows += _tracked(peel, fit.logs, fit.likelihood.series, fit.converged) if fit else failed
    return pd.DataFrame(rows, columns=RETROSPECTIVE_COLUMNS)


def _tracked(peel: int, logs: Floats, series: Series, converged: bool) -> list[tuple[object, ...]]:
    yearly = yearly_quantities(logs[:, None], series)
    return [
        (peel, name, float(year), value, converged)
        for name in TRACKED
        for year, value in zip(series.years, yearly[name][:, 0], strict=True)
    ]


def hindcast(selected: Selected, fits: dict[int, Fit | None], rescale: bool) -> pd.DataFrame:
    """Each peel's forecast of the estimate for the year after its last, given the landings and regimes.

    Each peel of a depletion run has a scale of its own. `rescale` moves the forecast to that of the full run's
    estimates, as an index's catchability would, so that it is judged on the change alone.
    """
    series, rows = selected.likelihood.series, []
    years, observed_t = series.estimates.years, series.estimates.biomass_t
    for peel, fit in fits.items():
        if fit is None or not fit.converged:
            continue
        next_year = fit.likelihood.series.years[-1] + 1
        kept, predicted_t = years < next_year, trajectory(fit.logs, series)[0][series.observed]
        if kept.any() and next_year in years:
            scale = np.exp(np.log(observed_t / predicted_t)[kept].mean()) if rescale else 1.0
            i = int(kept.sum())
            rows.append((peel, "Biomass", float(next_year), observed_t[i], scale * predicted_t[i], observed_t[i - 1]))
    return pd.DataFrame(rows, columns=HINDCAST_COLUMNS)


def simulate_estimates(likelihood: Likelihood, logs: Floats, rng: np.random.Generator) -> Estimates:
    """Estimates of the biomass that `logs` gives, with lognormal errors of the covariance that the fit assumes."""
    series = likelihood.series
    errors = np.linalg.cholesky(likelihood.errors.relative(series)) @ rng.standard_normal(len(series.observed))
    # A depletion fit that is not identified can have CVs of thousands, whose exponential would overflow.
    factors = np.exp(np.clip(errors, -20, 20))
    return replace(series.estimates, biomass_t=trajectory(logs, series)[0][series.observed] * factors)


def self_test(selected: Selected, rng: np.random.Generator, replicates: int = REPLICATES) -> pd.DataFrame:
    """Refit to estimates simulated from the fit, and set the results of the last year's regime beside their truth."""
    likelihood, rows = selected.likelihood, []
    yearly = yearly_quantities(selected.logs[:, None], likelihood.series)
    truth = {"MSY": msy(*in_regime(natural(selected.logs), likelihood.series.warm[-1]))}
    truth |= {name: yearly[name][-1, 0] for name in ("B_over_Bmsy", "F_over_Fmsy")}
    for replicate in range(1, replicates + 1):
        series = replace(likelihood.series, estimates=simulate_estimates(likelihood, selected.logs, rng))
        fit = fit_hypothesis(replace(likelihood, series=series), rng)
        found = Outcome(fit, draw_parameters(fit, rng, SELF_TEST_DRAWS)).parameters
        found = found[found.parameter.isin(list(truth)) & found.group.isin(["", series.regimes[-1]])]
        rows += [
            (replicate, row.parameter, truth[row.parameter], row.estimate, row.lower, row.upper, fit.converged)
            for row in found.itertuples()
        ]
    return pd.DataFrame(rows, columns=SELF_TEST_COLUMNS)
