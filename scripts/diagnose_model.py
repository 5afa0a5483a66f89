"""Run some diagnostics of one fitted run."""

from gigas.workflow.job import running
from gigas.workflow.model_jobs import diagnose_run

with running(globals()) as job:
    diagnose_run(job)
