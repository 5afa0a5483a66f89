"""What the stage's jobs read from the user's files and from earlier results."""

from gigas.models.production.inputs import History, read_history
from gigas.models.production.source import Source, read_source
from gigas.settings.production import ProductionSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import read_result
from gigas.workflow.job import Job


def read_job(job: Job) -> tuple[ProductionSettings, History, Source]:
    settings = job.settings(ProductionSettings)
    phases = read_result(job.results / "enso/phases.csv") if job.values["hypotheses"] != ["null"] else None
    history = read_history(settings, job.settings(TableSource, "landings"), phases)
    return settings, history, read_source(settings, job.results)
