"""Fit the candidate models to a fleet's logbooks, and predict its index."""

from gigas.preparation.cpue.inputs import read_logbooks
from gigas.preparation.cpue.standardise import standardise
from gigas.settings.cpue import CpueSettings
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(CpueSettings)
    write_tables(standardise(read_logbooks(settings), settings, job.values["seed"]), job.folder)
