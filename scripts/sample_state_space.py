"""Sample one state-space run."""

from gigas.models.state_space.fitting import fit_run
from gigas.models.state_space.priors import resolve_priors
from gigas.models.state_space.source import load_series
from gigas.models.state_space.storage import write_draws
from gigas.models.state_space.tables import run_tables
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(StateSpaceSettings)
    series, notes = load_series(settings, job.settings(TableSource, "landings"), job.results)
    priors = resolve_priors(settings, series.largest_annual_catch_t)
    fit = fit_run(series, settings, priors, job.values["seed"])
    write_tables(run_tables(f"state_space/{job.wildcards['run']}", series, fit, notes), job.folder)
    write_draws(fit, job.folder / "draws.nc")
