"""Refit one state-space run without its last years, for the retrospective and the hindcast."""

from gigas.inference.checks import checks_table
from gigas.inference.diagnostics import hindcast_checks, retrospective_checks
from gigas.models.state_space.diagnostics import peel_run
from gigas.models.state_space.priors import resolve_priors
from gigas.models.state_space.source import load_series
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import read_result, write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(StateSpaceSettings)
    series, _ = load_series(settings, job.settings(TableSource, "landings"), job.results)
    priors = resolve_priors(settings, series.largest_annual_catch_t)
    stock = read_result(job.results / "state_space" / job.wildcards["run"] / "stock.csv")
    peels, forecasts = peel_run(series, settings, priors, stock, job.values["seed"])
    write_tables({"table": peels, "checks": checks_table(retrospective_checks(peels))}, job.folder)
    write_tables(
        {"table": forecasts, "checks": checks_table(hindcast_checks(forecasts))}, job.folder.parent / "hindcast"
    )
