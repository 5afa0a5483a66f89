"""A user's table as a data frame, by its kind."""

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from gigas.catches.landings import read_landings
from gigas.catches.record import months_of
from gigas.catches.trips import lost_trips
from gigas.errors import InputError, Problem
from gigas.interactive.calling import warning_of_reading
from gigas.preparation.cpue.screening import POSSIBLE
from gigas.preparation.enso.files import holds_regimes, read_index, read_regimes
from gigas.preparation.weights.inputs import sample_layout
from gigas.settings.base import nearest
from gigas.settings.load import load_arguments
from gigas.settings.tables import Frame, IndexSource, LandingsSource, TableSource, WeekSystem
from gigas.tables import reader, standard
from gigas.tables.account import READING
from gigas.tables.fixes import first_rows
from gigas.tables.indices import read_indices
from gigas.tables.layout import Layout, Number, Text, Time


class _Weekly(TableSource):
    calendar: WeekSystem = "iso"


class _Index(TableSource):
    series: str | None = None


def _landings(source: LandingsSource) -> pd.DataFrame:
    """A fleet's gap stops it, since the sums would hide that."""
    landings = read_landings(source)
    if problems := landings.record.fleets_gaps(months_of(landings.record.years)):
        raise InputError(*problems)
    return landings.table


def _logbooks(source: _Weekly) -> pd.DataFrame:
    """A few rows that cannot be read are left out. Every column is kept, as a formula may name any."""
    amounts = (Number(name, required=False, blanks=True, minimum=0) for name in ("catch_t", "catch_n", "effort"))
    places = (Number(name, required=False, blanks=True) for name in ("lat", "lon"))
    labels = (Text(name, required=False, blanks=True) for name in ("fleet", "vessel"))
    columns, time = (*labels, *amounts, *places), Time(weeks=source.calendar)
    layout = Layout(columns, time, (("catch_t", "catch_n"),), others=True, watched=(("effort",),), screened=POSSIBLE)
    records = reader.read_records(source, layout)
    if problems := lost_trips(records):
        raise InputError(*problems)
    for reason, rows in records.dropped.groupby("reason").row:
        READING.info("%s: rows left out because %s (%d): %s.", source.file, reason, len(rows), first_rows(rows))
    return records.table


def _enso(source: _Index) -> pd.DataFrame:
    return (
        read_regimes(source) if not source.series and holds_regimes(source) else read_index(source, source.series).table
    )


KINDS: dict[str, tuple[type[TableSource], Callable[[Any], pd.DataFrame]]] = {
    "landings": (LandingsSource, _landings),
    "indices": (IndexSource, read_indices),
    "catch_effort": (_Weekly, lambda source: standard.read_catch_effort(source, weeks=source.calendar)),
    "biomass": (TableSource, standard.read_biomass),
    "logbooks": (_Weekly, _logbooks),
    "samples": (_Weekly, lambda source: reader.read_table(source, sample_layout(source.calendar))),
    "enso": (_Index, _enso),
}


def read_table(path: Path | str | pd.DataFrame, kind: str, options: dict[str, Any]) -> pd.DataFrame:
    if not isinstance(kind, str):
        raise InputError(Problem("read_table", "the second argument is no kind of table", f"use {', '.join(KINDS)}"))
    if kind not in KINDS:
        fix = f"did you mean '{nearest(kind, list(KINDS))}'? The kinds are {', '.join(KINDS)}"
        raise InputError(Problem("read_table", "there is no such kind of table", fix, value=kind))
    accepted, read = KINDS[kind]
    file: object = path
    if isinstance(path, pd.DataFrame | pd.Series):
        file = Frame(kind, path)
    elif isinstance(path, str | PathLike):
        file = Path(path).expanduser()
    with warning_of_reading():
        table = read(load_arguments(accepted, options | {"file": file}, "read_table"))
    return table.drop(columns="row", errors="ignore")
