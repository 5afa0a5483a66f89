"""Record what the assessment read: its files, how each was read, their digests by period, and the landings."""

import logging

from gigas.settings.assessment import Assessment
from gigas.tables.results import write_tables
from gigas.workflow.inputs.inventory import inventory
from gigas.workflow.inputs.reading import read_tables
from gigas.workflow.job import running

with running(globals()) as job:
    assessment = job.settings(Assessment)
    tables = inventory(assessment, read_tables(assessment))
    write_tables(tables, job.folder)
    for file, notes in zip(tables["reading"].file, tables["reading"].notes, strict=True):
        for note in notes.splitlines():
            logging.getLogger("gigas").info("%s: %s", file, note)
