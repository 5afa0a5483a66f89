"""Read a run's monthly data, from its own file or from the database's imputed sets, its samples and its indices."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple, cast

import pandas as pd

from gigas.catches.record import CatchRecord
from gigas.catches.shares import FleetShares
from gigas.errors import InputError, Problem, attempt_all
from gigas.models.catch_rows import imputed_sets
from gigas.models.cohort.annual import beside_months, unfinished_year, with_annual_cpue
from gigas.models.cohort.fishery import Fishery
from gigas.models.cohort.gridding import Rows, on_grid
from gigas.models.cohort.late_rows import late_fixes, late_record, marked
from gigas.models.cohort.matching import informative, matched, with_sampled_weights
from gigas.models.cohort.months import by_month
from gigas.models.cohort.remainder import MOST_RAISED, with_landings
from gigas.models.cohort.samples import Samples, read_samples
from gigas.models.contract import Inputs
from gigas.models.indices import Indices, zero_years
from gigas.settings.base import nearest
from gigas.settings.cohort import CohortSettings
from gigas.tables.account import add_notes
from gigas.tables.calendar import STEPS
from gigas.tables.standard import OTHER_FLEETS, read_catch_effort


class Data(NamedTuple):
    """`run` is the run's name among all models. `imputations` has one entry when nothing was imputed."""

    run: str
    imputations: list[Fishery]
    notes: list[str]
    zero_years: dict[str, list[int]]


def read_inputs(settings: CohortSettings) -> dict[str, pd.DataFrame]:
    """The user's tables by file, once everything that can be checked without the landings has been."""
    own, indices = attempt_all([lambda: _own_tables(settings), lambda: _indices(settings).by_file()])
    return own | indices


def modelled_landings(settings: CohortSettings, inputs: Inputs) -> None:
    """Raises InputError if a modelled year lacks a catch or a regime. The database's years are not known yet."""
    if settings.file:
        _data([_own_rows(settings, settings.file)], {}, settings, inputs)


def fleet_catches(settings: CohortSettings) -> CatchRecord:
    """Of the run's own table, to set against the landings."""
    if not (settings.file and settings.use_landings):
        return CatchRecord.none()
    return _own_rows(settings, settings.file).record


def recent_fleets(settings: CohortSettings, inputs: Inputs) -> FleetShares:
    """Of a run with its own table, before its indices are known."""
    assert settings.file
    return _data([_own_rows(settings, settings.file)], {}, settings, inputs).imputations[0].recent_fleets()


def prepare(settings: CohortSettings, inputs: Inputs) -> Data:
    found = _indices(settings).by_name(inputs.earlier)
    indices = {name: table for name, table in found.items() if name not in settings.without}
    if settings.file:
        return _data([_own_rows(settings, settings.file)], indices, settings, inputs)
    samples, (tables, file) = read_samples(settings), imputed_sets(inputs.earlier)
    return _data([_rows(table, file, samples, settings) for table in tables], indices, settings, inputs)


def _data(sets: list[Rows], indices: Mapping[str, pd.DataFrame], settings: CohortSettings, inputs: Inputs) -> Data:
    indices, unused = with_annual_cpue(indices, sets[0].months, settings)
    gridded = [on_grid(own, indices, settings, inputs) for own in sets]
    fisheries, notes = with_landings([comparison for comparison, _ in gridded])
    if problems := _selection_problems(list(fisheries[0].fleets), settings, sets[0].record.file):
        raise InputError(*problems)
    distinct = fisheries if len({own.digest() for own in fisheries}) > 1 else fisheries[:1]
    return Data(inputs.run, distinct, notes + gridded[0][1] + unused, zero_years(indices))


def _selection_problems(fleets: list[str], settings: CohortSettings, file: Path) -> list[Problem]:
    absent = f"remove it. The run has it only if the landings exceed the fleets' catch by over {MOST_RAISED - 1:.0%}"
    return [
        Problem(
            file,
            "no fleet of this name has a catch",
            absent if name == OTHER_FLEETS else f"did you mean '{nearest(name, fleets)}'?",
            value=name,
            place="setting selection_like",
        )
        for name in dict.fromkeys([*settings.selection_like, *settings.selection_like.values()])
        if name not in fleets
    ]


def _indices(settings: CohortSettings) -> Indices:
    return Indices.read(settings.indices, {"without": settings.without, "index_fleets": settings.index_fleets})


def _read(settings: CohortSettings, file: Path) -> tuple[Samples, pd.DataFrame]:
    """The catches come last, so that later notes reach their account."""
    steps = STEPS[STEPS.index("month") :]
    catches = partial(read_catch_effort, settings.source(file), steps, annual_rows=True)
    samples, table = attempt_all([partial(read_samples, settings), catches])
    return cast(Samples, samples), cast(pd.DataFrame, table)


def _rows(whole: pd.DataFrame, file: Path, samples: Samples, settings: CohortSettings) -> Rows:
    table = marked(whole, settings, file)
    if problems := beside_months(table, file):
        raise InputError(*problems)
    classes, notes = informative(matched(samples.classes, table, settings.weight_range_kg), table)
    table = with_sampled_weights(table, classes)
    months, record = by_month(table, classes, settings, file), late_record(whole, table, settings, file)
    if problems := unfinished_year(table, record, settings.end):
        raise InputError(*problems)
    add_notes(file, [*record.notes, *notes])
    last = table.groupby("fleet").reported_to.min()
    return Rows(months, record, replace(samples, classes=classes), last, late_fixes(table, record, settings))


def _own_rows(settings: CohortSettings, file: Path) -> Rows:
    samples, table = _read(settings, file)
    return _rows(table, file, samples, settings)


def _own_tables(settings: CohortSettings) -> dict[str, pd.DataFrame]:
    if not (file := settings.file):
        return read_samples(settings).files
    samples, table = _read(settings, file)
    _rows(table, file, samples, settings)
    return samples.files | {str(file): table}
