"""Record what the assessment read: its files, their digests by period, and the landings."""

from gigas.settings.assessment import Assessment
from gigas.tables.results import write_tables
from gigas.workflow.inputs.inventory import inventory
from gigas.workflow.inputs.reading import read_tables
from gigas.workflow.job import running

with running(globals()) as job:
    assessment = job.settings(Assessment)
    write_tables(inventory(assessment, read_tables(assessment)), job.folder)
