"""One depletion run, from its data to its result tables."""

import numpy as np
import pandas as pd

from gigas.inference.checks import checks_table
from gigas.inference.optimise import correlations
from gigas.models.contract import Fitted, Model
from gigas.models.depletion import tables
from gigas.models.depletion.assess import assess
from gigas.models.depletion.checks import data_checks, run_checks
from gigas.models.depletion.comparison import variant_table
from gigas.models.depletion.diagnostics import DepletionSubject
from gigas.models.depletion.fishery import typical
from gigas.models.depletion.inputs import Data, prepare
from gigas.models.depletion.spawners import fit_curves, spawners_and_recruits
from gigas.models.depletion.stored import Selection
from gigas.models.depletion.variants import fit_variants, given_pulses, select
from gigas.settings.depletion import DepletionSettings
from gigas.tables.calendar import Calendar


def run_depletion(data: Data, settings: DepletionSettings, seed: int) -> Fitted:
    """No result depends on the seed."""
    fishery, calendar = typical(data.imputations), Calendar(settings.step, settings.calendar)
    variants = fit_variants(fishery, settings)
    selected = select(variants)
    run = assess(selected.fit, data.imputations, given_pulses(fishery, settings))
    checks = run_checks(run, calendar, selected, variants)
    checks += data_checks(fishery, selected.fit.model.structure.likelihoods, len(data.dropped))
    pairs = spawners_and_recruits(fishery, run.estimates, settings.maturity)
    found = tables.stock_tables(run, calendar) | {
        "parameters": tables.parameter_table(run),
        "checks": checks_table(checks),
        "variants": variant_table(variants, selected, calendar),
        "fitted": tables.fitted_table(run, calendar),
        "pulses": tables.pulse_table(run, calendar),
        "flows": tables.flow_table(run),
        "areas": tables.area_table(run, calendar),
        "years": tables.yearly_table(run),
        "recruitment": tables.recruitment_table(run),
        "profile": run.calibration.profile,
        "correlations": pd.DataFrame({"correlation": np.round(correlations(selected.fit.covariance), 4)}),
        "spawners": pairs,
        "spawner_curves": fit_curves(pairs),
        "dropped": data.dropped,
    }
    for name in ("parameters", "stock", "areas", "pulses", "years", "recruitment"):
        found[name] = found[name].assign(scale="relative" if settings.relative else "absolute")
    return Fitted(found, {Selection.FILE: Selection.of(selected).model_dump_json()})


MODEL = Model(DepletionSettings, prepare, run_depletion, DepletionSubject)
