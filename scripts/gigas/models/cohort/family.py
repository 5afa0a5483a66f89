"""One cohort run, from its data to its result tables."""

import numpy as np
import pandas as pd

from gigas.catches.record import BY_MONTH
from gigas.dynamics.cohorts import MONTHS
from gigas.inference.checks import checks_table, fit_warning, has_converged
from gigas.models.cohort import sensitivity, stored, tables
from gigas.models.cohort.checks import data_checks, failure_checks, run_checks
from gigas.models.cohort.diagnostics import CohortSubject
from gigas.models.cohort.fitting import fit_model
from gigas.models.cohort.inputs import Data, prepare
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.posterior import Posterior
from gigas.models.cohort.priors import resolve_priors
from gigas.models.contract import Fitted, Model
from gigas.settings.cohort import CohortSettings

# The columns that other stages look for, which a run without a fit gives as headers.
_HEADERS = {
    "parameters": " ".join(tables.PARAMETER_COLUMNS),
    "stock": "year time biomass_t biomass_lower_t biomass_upper_t",
    "fishing": "year fleet F",
    "estimated_catch": " ".join(tables.ESTIMATED_COLUMNS),
    "ages": "fleet age_months",
    "groups": "year group share",
    "selection": " ".join(tables.SELECTION_COLUMNS),
    "frequencies": " ".join(tables.FREQUENCY_COLUMNS),
    "season": "month share",
    "months": "year month biomass_t",
    "fitted": "kind series year month observed predicted",
    "rests_on": " ".join(sensitivity.COLUMNS),
    "stock_draws": "model",
    "fleet_draws": "caught_t",
    "history_draws": "first_year",
}


def run_cohort(data: Data, settings: CohortSettings, seed: int) -> Fitted:
    """The seed only picks the draws around the mode."""
    (fishery, *others), rng = data.imputations, np.random.default_rng(seed)
    fit = fit_model(CohortModel(fishery, settings, resolve_priors(settings, fishery)))
    found, own = {name: pd.DataFrame(columns=header.split()) for name, header in _HEADERS.items()}, failure_checks()
    if fit:
        # Draws of a stock that the data do not bound may overflow. `identified` then fails.
        with np.errstate(all="ignore"):
            posterior = Posterior.of(fit, others, rng)
            found = _tables(data.run, posterior) | {"rests_on": sensitivity.rests_on(fit)}
            own = run_checks(posterior, found)
    checks = checks_table(own + data_checks(fishery, data.notes))
    observed = pd.concat(found[name][["kind", "year"]] for name in ("fitted", "frequencies"))
    row = {
        "model": data.run,
        "data": fishery.digest(),
        "score": np.nan,
        "score_reliable": False,
        "selected": True,
        "converged": has_converged(checks),
        "varies": bool(settings.follows_enso),
        "warning": fit_warning(checks),
        "data_to": BY_MONTH.label(MONTHS * fishery.first_year + int(np.flatnonzero(fishery.known)[-1])),
        "data_kinds": " ".join(observed.kind.unique()),
        "abundance_to": observed.query("kind != 'catch'").year.max(),
    }
    return Fitted(found | {"checks": checks, "models": pd.DataFrame([row])})


def _tables(run: str, posterior: Posterior) -> dict[str, pd.DataFrame]:
    return {
        "parameters": tables.parameter_table(posterior),
        "stock": tables.stock_table(posterior),
        "fishing": tables.fishing_table(posterior),
        "estimated_catch": tables.estimated_table(posterior),
        "ages": tables.age_table(posterior),
        "groups": tables.group_table(posterior),
        "selection": tables.selection_table(posterior),
        "frequencies": tables.frequency_table(posterior.fit),
        "season": tables.season_table(posterior),
        "months": tables.month_table(posterior),
        "fitted": tables.fitted_table(posterior.fit),
        "stock_draws": stored.stock_draws(run, posterior),
        "fleet_draws": stored.fleet_draws(posterior),
        "history_draws": stored.history_draws(posterior),
    }


MODEL = Model(CohortSettings, prepare, run_cohort, CohortSubject)
