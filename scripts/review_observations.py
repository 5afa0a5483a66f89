"""Set new observations beside what the previous archive's operating models predicted."""

from pathlib import Path

from gigas.archive.reading import open_archive
from gigas.management.review import PREDICTIONS, review
from gigas.tables.results import write_table
from gigas.workflow.job import running

with running(globals()) as job:
    predictions, (observed,) = open_archive(Path(job.values["previous"])).table(PREDICTIONS), job.earlier.values()
    write_table(review(predictions, observed, job.values["in_force"]), job.outputs[0])
