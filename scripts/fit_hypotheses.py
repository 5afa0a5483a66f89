"""Fit the Pella-Tomlinson hypotheses and select one."""

from gigas.models.production.assess import assess
from gigas.models.production.stage import read_job
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings, history, source = read_job(job)
    write_tables(assess(history, source, settings, job.values["hypotheses"], job.values["seed"]), job.folder)
