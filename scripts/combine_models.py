"""Weight the models, and give the stock's status by model and combined."""

from gigas.advice.status import status_tables
from gigas.tables.results import write_tables
from gigas.workflow.advice_jobs import ensemble_of
from gigas.workflow.job import running

with running(globals()) as job:
    write_tables(status_tables(ensemble_of(job)), job.folder)
