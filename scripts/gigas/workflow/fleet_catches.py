"""The catch by fleet that models without fleets take their shares from."""

import pandas as pd

from gigas.catches.record import CatchRecord
from gigas.catches.shares import FleetCatches
from gigas.settings.tables import TableSource
from gigas.tables.account import collecting
from gigas.tables.calendar import STEPS
from gigas.tables.standard import read_catch_effort
from gigas.workflow.job import Job


def fleet_catches_of(job: Job, landings: CatchRecord) -> FleetCatches:
    values = job.values.get("fleet_catches", {})
    rows = job.earlier.get("database/monthly") if values.get("table") == "database" else None
    if isinstance(values.get("table"), dict):
        rows = cohort_rows(TableSource.model_validate(values["table"]))
    return FleetCatches(landings, values.get("stated"), rows)


def cohort_rows(source: TableSource) -> pd.DataFrame:
    with collecting():
        return read_catch_effort(source, STEPS[STEPS.index("month") :], annual_rows=True)
