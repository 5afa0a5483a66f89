"""Fit one season of the index depletion model."""

from gigas.models.index_depletion.assess import assess
from gigas.models.index_depletion.inputs import gather
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(IndexDepletionSettings)
    write_tables(assess(gather(settings, job.results), settings), job.folder)
