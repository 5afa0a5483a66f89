"""Read trip records, in which each row is one unit of effort."""

from dataclasses import replace

import pandas as pd

from gigas.catches.repeats import copied_trips
from gigas.catches.trips import lost_trips
from gigas.errors import InputError
from gigas.settings.depletion import DepletionSettings
from gigas.settings.tables import TableSource
from gigas.tables.account import collecting
from gigas.tables.calendar import STEPS
from gigas.tables.layout import Layout, Number, Text, Time
from gigas.tables.parts import PART_COLUMNS
from gigas.tables.reader import read_records
from gigas.tables.standard import ONE_FLEET

EFFORT = ("effort", "cpue_t", "cpue_n")


def read_trips(source: TableSource, settings: DepletionSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The usable trips, and the others. Raises InputError if trips are repeated, or too many are lost."""
    records = read_records(source, replace(_trip_layout(settings), parts=True))
    records.account.used["each row"] = "one trip of effort"
    trips = records.table
    amount = trips.filter(["catch_t", "catch_n"]).count().idxmax()
    if problems := lost_trips(records) + copied_trips(trips, ["cells"], amount, source.file):
        raise InputError(*problems)
    trips = trips.drop(columns=PART_COLUMNS).assign(effort=1.0)
    return trips.replace({"mean_weight_kg": {0.0: float("nan")}}), records.dropped


def _trip_layout(settings: DepletionSettings, *more: Number) -> Layout:
    catches = tuple(Number(name, required=False, minimum=0) for name in ("catch_t", "catch_n"))
    weight = Number("mean_weight_kg", required=False, blanks=True, minimum=0)
    time = Time(("day",) if more else STEPS[STEPS.index(settings.step) :], weeks=settings.calendar)
    watched = [EFFORT] * (not settings.records) + [("mean_weight_kg", "catch_n")] * (not settings.mean_weight)
    columns = (Text("fleet", default=ONE_FLEET), *catches, weight, *more)
    return Layout(columns, time, (("catch_t", "catch_n"),), watched=tuple(watched))


def holds_trips(source: TableSource, settings: DepletionSettings) -> bool:
    effort = (Number(name, required=False, blanks=True) for name in EFFORT)
    try:
        with collecting():
            as_written = source.model_copy(update={"effort_per": ["row"]})
            table = read_records(as_written, replace(_trip_layout(settings, *effort), watched=())).table
    except InputError:
        return False
    return table.filter(EFFORT).columns.empty and bool(table.duplicated(["fleet", "date"]).any())
