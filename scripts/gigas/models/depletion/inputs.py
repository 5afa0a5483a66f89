"""Read a run's catch and effort, from its own file or from the database's imputed sets."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.catches.record import BY_MONTH, LEAVE_OUT, CatchRecord
from gigas.errors import InputError, Problem
from gigas.models.catch_rows import fleets_record, imputed_sets
from gigas.models.contract import Inputs
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.gridding import on_grid
from gigas.models.depletion.screening import row_problems, setting_problems
from gigas.models.depletion.trips import EFFORT, holds_trips, read_trips
from gigas.preparation.weights.lookup import SampledWeights
from gigas.settings.depletion import DepletionSettings
from gigas.settings.links import FromWeights
from gigas.tables.account import add_notes
from gigas.tables.calendar import STEPS, Calendar, step_of
from gigas.tables.mean_weights import mean_weight_kg, weight_unit_problems
from gigas.tables.standard import read_catch_effort
from gigas.tables.store import Results

DROPPED_COLUMNS = ["row", "reason", "column", "value"]


@dataclass(frozen=True)
class Data:
    """`imputations` has one entry when nothing was imputed. `dropped` holds the trip records that were unusable."""

    imputations: list[Fishery]
    dropped: pd.DataFrame


def read_inputs(settings: DepletionSettings) -> dict[str, pd.DataFrame]:
    """The run's own table, once everything that can be checked without fitting has been."""
    if settings.file is None:
        return {}
    table = _read_file(settings, settings.file)[0]
    _fishery(table, settings, settings.file, awaits_weights=bool(settings.mean_weight))
    return {str(settings.file): table}


def fleet_catches(settings: DepletionSettings) -> CatchRecord:
    """The tonnes of the run's own table, to set against the landings."""
    if not settings.file:
        return CatchRecord.none()
    table = _read_file(settings, settings.file)[0]
    table = table[table.fleet.isin(settings.fleets or table.fleet)]
    in_tonnes = ("catch_t" in table and table.catch_t.notna().all()) or mean_weight_kg(table).notna().any()
    return fleets_record(table, settings.file, settings.complete_to) if in_tonnes else CatchRecord.none()


def prepare(settings: DepletionSettings, inputs: Inputs) -> Data:
    if settings.file is None:
        sets, file = imputed_sets(inputs.earlier)
        fisheries = [_fishery(table, settings, file) for table in sets]
        alike = all(_same(fisheries[0], other) for other in fisheries[1:])
        return Data(fisheries[:1] if alike else fisheries, pd.DataFrame(columns=DROPPED_COLUMNS))
    table, dropped = _read_file(settings, settings.file)
    if settings.mean_weight:
        table = _with_weights(table, settings, settings.mean_weight, inputs.earlier)
    return Data([_fishery(table, settings, settings.file)], dropped)


def _read_file(settings: DepletionSettings, file: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table, and the trip records that were unusable."""
    source, steps = settings.source(file), STEPS[STEPS.index(settings.step) :]
    if settings.records or (settings.records is None and holds_trips(source, settings)):
        return read_trips(source, settings)
    any_of = (("catch_t", "catch_n"), EFFORT)
    table = read_catch_effort(source, steps, settings.calendar, any_of=any_of, needs_weights=not settings.mean_weight)
    return table, pd.DataFrame(columns=DROPPED_COLUMNS)


def _with_weights(
    table: pd.DataFrame, settings: DepletionSettings, link: FromWeights, earlier: Results
) -> pd.DataFrame:
    """Give each row that has no mean weight of its own the sampled one of its fleet and period."""
    run = earlier / "weights" / link.weights
    weights = run["mean_weight"]
    calendar = Calendar(step_of(weights), settings.calendar)
    if not calendar.covers(table):
        cause = f"these weights are by {calendar.step}, which is finer than the rows of {settings.file}"
        raise InputError(Problem(run.file("mean_weight"), cause, f"give the weights run 'step: {settings.step}'"))
    columns = ["mean_weight_kg", "mean_weight_se_kg"]
    own = table.reindex(columns=columns).assign(mean_weight_kg=mean_weight_kg(table))
    fleets = table.fleet.unique()
    wanting = table.fleet[own.mean_weight_kg.isna() & (table.filter(["catch_t", "catch_n"]) > 0).any(axis=1)]
    rows = table[table.fleet.isin(wanting) & table.fleet.isin(settings.fleets or fleets)]
    if rows.empty:
        return table
    samples = SampledWeights(weights, run["by_fleet"], link, calendar)
    sampled = samples.of_rows(rows, samples.series_for(rows, str(settings.file), fleets)).reindex(table.index)
    return table.assign(**own.where(own.mean_weight_kg.notna(), sampled[columns], axis=0))


def _fishery(table: pd.DataFrame, settings: DepletionSettings, file: Path, awaits_weights: bool = False) -> Fishery:
    calendar = Calendar(settings.step, settings.calendar)
    named = list(table.fleet.unique())
    table = table.assign(period=calendar.periods(table))
    year = calendar.year(table.period)
    wanted = (year >= (settings.start or -np.inf)) & (year <= (settings.end or np.inf))
    chosen = table.fleet.isin(settings.fleets or named)
    record, table = fleets_record(table[chosen], file, settings.complete_to), table[wanted & chosen]
    problems = setting_problems(table, named, settings, file) + row_problems(table, settings, file)
    if problems := problems + weight_unit_problems(table, file, calendar, settings.weight_range_kg):
        raise InputError(*problems)
    months = BY_MONTH.periods(table)
    if problems := record.gaps(range(months.min(), months.max() + 1), LEAVE_OUT):
        raise InputError(*problems)
    add_notes(file, record.notes)
    # Before the weights run has been made, any weight lets the remaining checks go ahead.
    return on_grid(table.assign(mean_weight_kg=1.0) if awaits_weights else table, settings, file)


def _same(one: Fishery, other: Fishery) -> bool:
    names = ("catch_n", "effort", "weight_kg")
    return all(np.array_equal(getattr(one, name), getattr(other, name), equal_nan=True) for name in names)
