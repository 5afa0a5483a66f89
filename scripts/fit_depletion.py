"""Fit a depletion run's variants, select one, and write its results."""

from gigas.models.depletion.inputs import read_data
from gigas.models.depletion.stage import run_depletion
from gigas.settings.depletion import DepletionSettings
from gigas.tables.results import write_tables, write_text
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(DepletionSettings)
    tables, selection = run_depletion(read_data(settings, job.results), settings, job.values["seed"])
    write_tables(tables, job.folder)
    write_text(selection.model_dump_json(), job.folder / "selection.json")
