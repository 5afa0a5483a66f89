"""Add a table's time, from its own columns and the setting `year`."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.calendar import time_columns
from gigas.tables.cells import Cells, Fault
from gigas.tables.columns import cells_of, missing_fault
from gigas.tables.fixes import setting
from gigas.tables.headers.header import Header
from gigas.tables.headers.problems import absent_time
from gigas.tables.layout import Column, Layout
from gigas.tables.times.parsing import Context, parse_times

_STATED = "setting year"


@dataclass(frozen=True)
class Added:
    """`used` are the standard names of the columns that gave the time."""

    used: set[str] = field(default_factory=set)
    faults: list[Fault] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)


def add_times(
    table: pd.DataFrame, body: pd.DataFrame, header: Header, source: TableSource, layout: Layout, account: Account
) -> Added:
    if not (time := layout.time):
        return Added()
    columns = {name: cells_of(body, Column(name), header.matches[name][0]) for name in header.times}
    own_years = any(not columns[name].blank.all() for name in columns.keys() & {"year", "season"})
    if source.year and not own_years:
        name = "season" if time.year_is_season else "year"
        columns[name] = Cells(name, _STATED, pd.Series([str(source.year)], dtype="str"), np.zeros(len(body), np.int64))
    order = header.spread.order_in_year if header.spread else []
    headed = bool(order) or (source.year is not None and not own_years)
    context = Context(source.date_order, header.sheet.day_zero, source.season_start, headed, order)
    times = parse_times(columns, time, context)
    if times is None:
        return Added(problems=[absent_time(header, source, time)] * time.required)
    for name, values in _with_dates(times.table).items():
        table[name] = values
    for name, values in times.partly.items():
        table[f"some_{name}"] = values
    account.notes += times.notes
    faults = times.faults + [missing_fault(cells, cells.spread(cells.blank)) for cells in times.used]
    problems = []
    if any(cells.header == _STATED for cells in times.used):
        account.used[_STATED] = f"year {source.year}"
    elif source.year and not time.year_is_season and set(times.table.get("year", pd.Series()).dropna()) - {source.year}:
        fix = "remove it" + f", or select rows with {setting(source, 'where', {'year': source.year})}" * own_years
        problems.append(Problem(source.file, "the table has years of its own", fix, place=_STATED, value=source.year))
    return Added({*(cells.name for cells in times.used), *times.partly}, faults, problems)


def _with_dates(times: pd.DataFrame) -> pd.DataFrame:
    if "day" not in times:
        return times[time_columns(times)]
    known = times.dropna().astype(np.int64)
    months = ((known.year - 1970) * 12 + known.month - 1).to_numpy().astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (known.day.to_numpy() - 1)
    return pd.DataFrame({"date": dates}, known.index).reindex(times.index)
