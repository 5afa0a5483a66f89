"""Before any job, whether the models have the fleets that the projections name."""

from dataclasses import replace
from importlib import import_module

import pandas as pd

from gigas.advice.fleets import PLACE
from gigas.catches.landings import landings_record
from gigas.catches.shares import FleetCatches, FleetShares
from gigas.errors import InputError
from gigas.models.contract import Inputs
from gigas.models.registry import family_of
from gigas.preparation.database.submissions import read_submissions
from gigas.settings.assessment import Assessment
from gigas.settings.tables import TableSource
from gigas.settings.uses import inputs_module
from gigas.tables.account import collecting
from gigas.tables.standard import OTHER_FLEETS
from gigas.tables.store import Results
from gigas.workflow.fleet_catches import cohort_rows


def screen_fleets(assessment: Assessment, enso: Results) -> None:
    """Raises InputError."""
    if not (assessment.projections and (names := assessment.projections.fleets)):
        return
    runs = [*assessment.runs_of("cohort"), *[*assessment.runs_of("state_space"), *assessment.runs_of("production")][:1]]
    with collecting():
        fleets = {fleets_of(assessment, run, enso): run for run in reversed(runs)}
    if problems := [problem for own, run in fleets.items() for problem in own.problems([names], run)]:
        raise InputError(*(replace(problem, file=assessment.name, place=PLACE) for problem in problems))


def fleets_of(assessment: Assessment, run: str, enso: Results) -> FleetShares:
    """As far as they are known yet: where they come from the database, only the names are right."""
    settings, family = assessment.runs[run], family_of(run)
    if family.name != "cohort":
        catches = fleet_catches(assessment)
        fleets = catches.shares(getattr(settings, "end", None) or catches.landings.last_year)
        return _of_database(assessment) if assessment.fleets_table == "database" and not catches.in_landings else fleets
    if not settings.file:
        return _of_database(assessment)
    inputs = Inputs.of(run, enso, assessment.landings if settings.takes_landings else None)
    return import_module(inputs_module(family.name)).recent_fleets(settings, inputs)


def fleet_catches(assessment: Assessment) -> FleetCatches:
    """Without the database's, which is yet to be built."""
    table = assessment.fleets_table
    rows = cohort_rows(table) if isinstance(table, TableSource) else None
    return FleetCatches(landings_record(assessment.landings), assessment.fleet_shares, rows)


def _of_database(assessment: Assessment) -> FleetShares:
    assert assessment.database
    names = [*read_submissions(assessment.database).fleet, *assessment.database.fleets, OTHER_FLEETS]
    return FleetShares.of(shares := pd.Series(1.0, list(dict.fromkeys(names))), shares.sum())
