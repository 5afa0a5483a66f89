"""Test the imputation on known values."""

from gigas.inference.checks import checks_table
from gigas.preparation.database.masking import coverage_check, mask, summarise
from gigas.settings.database import ImputationSettings
from gigas.tables.results import write_tables
from gigas.workflow.job import running

with running(globals()) as job:
    monthly, components, imputations = (job.earlier[f"database/{x}"] for x in ("monthly", "components", "imputations"))
    masked = mask(monthly, components, imputations, job.settings(ImputationSettings), job.values["seed"])
    summary = summarise(masked)
    write_tables({"masked": masked, "summary": summary, "checks": checks_table([coverage_check(summary)])}, job.folder)
