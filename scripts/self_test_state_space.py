"""Refit one state-space run to indices simulated from it."""

from gigas.inference.checks import checks_table
from gigas.inference.diagnostics import self_test_checks
from gigas.models.state_space.diagnostics import self_test
from gigas.models.state_space.priors import resolve_priors
from gigas.models.state_space.source import load_series
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(StateSpaceSettings)
    series, _ = load_series(settings, job.settings(TableSource, "landings"), job.results)
    priors = resolve_priors(settings, series.largest_annual_catch_t)
    replicates = self_test(series, settings, priors, job.values["seed"])
    write_tables({"table": replicates, "checks": checks_table(self_test_checks(replicates))}, job.folder)
