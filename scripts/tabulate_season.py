"""Give the risks of each further catch in a year within which the data end, and the largest."""

from gigas.advice.season import season_tables
from gigas.tables.results import write_tables
from gigas.workflow.advice_jobs import ensemble_of
from gigas.workflow.job import running

with running(globals()) as job:
    write_tables(season_tables(ensemble_of(job), job.values["further_catch_t"], job.values["limits"]), job.folder)
