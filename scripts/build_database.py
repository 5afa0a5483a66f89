"""Combine members' submissions, impute their gaps and rebuild effort."""

from gigas.preparation.database.build import build_database
from gigas.preparation.database.submissions import read_submissions
from gigas.settings.database import DatabaseSettings
from gigas.tables.results import read_result, write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(DatabaseSettings)
    submitted = read_submissions(settings)
    tables = build_database(submitted, settings, lambda path: read_result(job.results / path), job.values["seed"])
    write_tables(tables, job.folder)
