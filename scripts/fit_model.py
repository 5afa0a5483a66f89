"""Fit one run of any model family."""

from gigas.workflow.job import running
from gigas.workflow.model_jobs import fit_run

with running(globals()) as job:
    fit_run(job)
