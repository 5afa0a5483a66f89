"""Give the risks of each candidate catch, and the largest catch within the accepted risks."""

from gigas.advice.decision import decision_tables
from gigas.advice.models import gather_models
from gigas.advice.scenarios import projected_catches
from gigas.advice.weights import family_shares
from gigas.settings.advice import RiskSettings
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    models, stocks = gather_models(job.earlier, job.values["runs"])
    models = family_shares(models, stocks, job.values["sensitivities"])
    catches_t = projected_catches(job.earlier["projections/summary"])
    risk = job.settings(RiskSettings, "risk")
    write_tables(decision_tables(models, stocks, catches_t, job.values["years"], risk, job.values["seed"]), job.folder)
