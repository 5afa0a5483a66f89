"""Set this assessment's data, settings and results beside those of the previous archive."""

from pathlib import Path

from gigas.archive.changes.comparison import compare
from gigas.archive.reading import open_archive
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    previous, values = open_archive(Path(job.values["previous"])), job.values
    write_tables(compare(previous, job.results, values["files"], values["settings"], values["versions"]), job.folder)
