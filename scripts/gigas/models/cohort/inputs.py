"""Read a run's monthly data, from its own file or from the database's imputed sets, and its indices."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gigas.catches.record import CatchRecord
from gigas.errors import attempt_all
from gigas.models.catch_rows import fleets_record, imputed_sets
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.gridding import on_grid
from gigas.models.cohort.months import by_month
from gigas.models.contract import Inputs
from gigas.models.indices import Indices, zero_years
from gigas.settings.cohort import CohortSettings
from gigas.tables.account import add_notes
from gigas.tables.calendar import STEPS
from gigas.tables.standard import read_catch_effort


class Data(NamedTuple):
    """`run` is the run's name among all models. `imputations` has one entry when nothing was imputed."""

    run: str
    imputations: list[Fishery]
    notes: list[str]
    zero_years: dict[str, list[int]]


def read_inputs(settings: CohortSettings) -> dict[str, pd.DataFrame]:
    """The user's tables by file, once everything that can be checked without the landings has been."""
    monthly, indices = attempt_all([lambda: _own_table(settings), lambda: _indices(settings).by_file()])
    return monthly | indices


def modelled_landings(settings: CohortSettings, inputs: Inputs) -> None:
    """Raises InputError if a modelled year lacks a catch or a regime. The database's years are not known yet."""
    if settings.file:
        _on_grid(_read(settings, settings.file), settings.file, {}, settings, inputs)


def fleet_catches(settings: CohortSettings) -> CatchRecord:
    """Of the run's own table, to set against the landings."""
    if not (settings.file and settings.use_landings):
        return CatchRecord.none()
    return fleets_record(_read(settings, settings.file), settings.file, settings.complete_to)


def prepare(settings: CohortSettings, inputs: Inputs) -> Data:
    found = _indices(settings).by_name(inputs.earlier)
    indices = {name: table for name, table in found.items() if name not in settings.without}
    if file := settings.file:
        sets = [_read(settings, file)]
    else:
        sets, file = imputed_sets(inputs.earlier)
    gridded = [_on_grid(own, file, indices, settings, inputs) for own in sets]
    fisheries = [fishery for fishery, _ in gridded]
    distinct = fisheries if len({own.digest() for own in fisheries}) > 1 else fisheries[:1]
    return Data(inputs.run, distinct, gridded[0][1], zero_years(indices))


def _indices(settings: CohortSettings) -> Indices:
    return Indices.read(settings.indices, {"without": settings.without, "index_fleets": settings.index_fleets})


def _read(settings: CohortSettings, file: Path) -> pd.DataFrame:
    return read_catch_effort(settings.source(file), STEPS[STEPS.index("month") :])


def _on_grid(
    table: pd.DataFrame, file: Path, indices: Mapping[str, pd.DataFrame], settings: CohortSettings, inputs: Inputs
) -> tuple[Fishery, list[str]]:
    months, record = by_month(table, settings, file), fleets_record(table, file, settings.complete_to)
    add_notes(file, record.notes)
    return on_grid(months, record, indices, settings, inputs)


def _own_table(settings: CohortSettings) -> dict[str, pd.DataFrame]:
    if not (file := settings.file):
        return {}
    by_month(table := _read(settings, file), settings, file)
    add_notes(file, fleets_record(table, file, settings.complete_to).notes)
    return {str(file): table}
