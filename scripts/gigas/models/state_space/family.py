"""One state-space run, from its series to its results."""

import numpy as np
import pandas as pd

from gigas.inference.checks import checks_table, fit_warning, has_converged
from gigas.inference.sampling_plan import Sample
from gigas.models.contract import Fitted, Model
from gigas.models.state_space import tables
from gigas.models.state_space.checks import failure_checks, note_checks, run_checks
from gigas.models.state_space.diagnostics import StateSpaceSubject
from gigas.models.state_space.draws import draws_tree
from gigas.models.state_space.fitting import Failure, Fit, fit_run
from gigas.models.state_space.identification import prior_posterior_table
from gigas.models.state_space.inputs import Data, prepare
from gigas.models.state_space.predictive import score_run
from gigas.models.state_space.priors import resolve_priors
from gigas.settings.state_space import StateSpaceSettings

# The columns that other stages look for, which a run without draws gives as headers.
_HEADERS = {
    "parameters": " ".join(tables.PARAMETER_COLUMNS),
    "stock": "year time biomass_t biomass_lower_t biomass_upper_t",
    "annual": "year biomass_t",
    "fitted": "index year time observed predicted expected_shift",
    "prior_posterior": "parameter group from_value to_value posterior prior implied",
    "traces": "chain draw",
    "stock_draws": "model",
    "history_draws": "biomass_t.1",
}


def sample_run(data: Data, settings: StateSpaceSettings, seed: int) -> Fitted:
    fit = fit_run(data.series, settings, resolve_priors(settings, data.series.largest_annual_catch_t), seed)
    return Fitted(run_tables(data, fit), draws=draws_tree(fit))


def run_tables(data: Data, fit: Fit | Failure) -> dict[str, pd.DataFrame]:
    found, score = {name: pd.DataFrame(columns=header.split()) for name, header in _HEADERS.items()}, None
    if isinstance(fit, Fit):
        posterior, score = fit.posterior, score_run(fit.posterior)
        found = {
            "parameters": tables.parameters_table(fit),
            "stock": tables.stock_table(posterior),
            "annual": tables.annual_table(posterior),
            "fitted": tables.fitted_table(posterior, score),
            "prior_posterior": prior_posterior_table(fit).reindex(columns=found["prior_posterior"].columns),
            "traces": tables.traces_table(posterior),
            "stock_draws": tables.stock_draws(data.run, posterior),
            "history_draws": tables.history_draws(posterior),
        }
        own = run_checks(fit, found["fitted"], score)
    else:
        own = failure_checks(fit)
    checks = checks_table(own + note_checks(data.notes))
    sampled = isinstance(fit, Fit) and isinstance(fit.inference, Sample)
    row = {
        "model": data.run,
        "data": data.series.digest(),
        "score": score.deviance if score else np.nan,
        "score_reliable": bool(score and not score.doubtful and sampled),
        "selected": True,
        "converged": has_converged(checks),
        "varies": isinstance(fit, Fit) and bool(fit.posterior.settings.changing),
        "warning": fit_warning(checks),
        "abundance_to": found["fitted"].year.max(),
    }
    return found | {"checks": checks, "models": pd.DataFrame([row])}


MODEL = Model(StateSpaceSettings, prepare, sample_run, StateSpaceSubject)
