"""Refit the selected hypothesis without its last years, for the retrospective and the hindcast."""

import numpy as np
import pandas as pd

from gigas.inference.checks import checks_table
from gigas.inference.diagnostics import (
    HINDCAST_COLUMNS,
    PEELS,
    RETROSPECTIVE_COLUMNS,
    hindcast_checks,
    retrospective_checks,
)
from gigas.models.production.diagnostics import hindcast, refit_peels, restore, retrospective
from gigas.models.production.source import peeled_estimates
from gigas.models.production.stage import read_job
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings, history, source = read_job(job)
    peels, forecasts = pd.DataFrame(columns=RETROSPECTIVE_COLUMNS), pd.DataFrame(columns=HINDCAST_COLUMNS)
    if selected := restore(history.with_estimates(source.estimates), settings, job.results / "production"):
        estimates = {peel: peeled_estimates(settings, job.results, source, peel) for peel in range(1, PEELS + 1)}
        fits = refit_peels(selected, estimates, np.random.default_rng(job.values["seed"]))
        peels = retrospective(selected, fits)
        forecasts = hindcast(selected, fits, rescale=settings.biomass.depletion is not None)
    folder = job.results / "diagnostics/production"
    write_tables({"table": peels, "checks": checks_table(retrospective_checks(peels))}, folder / "retrospective")
    write_tables({"table": forecasts, "checks": checks_table(hindcast_checks(forecasts))}, folder / "hindcast")
