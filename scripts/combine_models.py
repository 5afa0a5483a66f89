"""Weight the models, and give the stock's status by model and combined."""

from gigas.advice.models import gather_models
from gigas.advice.status import status_tables
from gigas.advice.weights import family_shares
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    models, stocks = gather_models(job.earlier, job.values["runs"])
    models = family_shares(models, stocks, job.values["sensitivities"])
    write_tables(status_tables(models, stocks, job.values["weights"], job.values["seed"]), job.folder)
