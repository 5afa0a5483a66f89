"""Project the selected model of every run."""

from gigas.advice.scenarios import projection_tables
from gigas.settings.advice import ProjectionSettings
from gigas.tables.results import write_tables
from gigas.workflow.advice_jobs import ensemble_of
from gigas.workflow.job import running

with running(globals()) as job:
    write_tables(projection_tables(ensemble_of(job), job.settings(ProjectionSettings)), job.folder)
