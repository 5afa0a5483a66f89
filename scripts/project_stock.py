"""Project the selected model of every run."""

from gigas.advice.models import gather_models
from gigas.advice.scenarios import projection_tables
from gigas.settings.advice import ProjectionSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import write_tables
from gigas.tables.standard import read_landings
from gigas.workflow.job import running

with running(globals()) as job:
    settings = job.settings(ProjectionSettings)
    models, stocks = gather_models(job.earlier, job.values["runs"])
    landings = read_landings(job.settings(TableSource, "landings"))
    write_tables(projection_tables(models, stocks, settings, landings, job.values["seed"]), job.folder)
