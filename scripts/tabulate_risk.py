"""Give the risks of each candidate catch and effort, and the largest catch within the accepted risks."""

from gigas.advice.decision import decision_tables
from gigas.settings.advice import ProjectionSettings
from gigas.tables.results import write_tables
from gigas.workflow.advice_jobs import ensemble_of, trials_of
from gigas.workflow.job import running

with running(globals()) as job:
    write_tables(decision_tables(trials_of(job, ensemble_of(job)), job.settings(ProjectionSettings)), job.folder)
