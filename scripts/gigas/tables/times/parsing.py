"""A table's time columns, from a date or from a year and its parts."""

import datetime as dt
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.settings.tables import DateOrder, Step
from gigas.tables.calendar import STEPS, Calendar
from gigas.tables.cells import Cells, Fault
from gigas.tables.layout import Time
from gigas.tables.times.dates import parse_dates
from gigas.tables.times.seasons import first_year, unwind_seasons
from gigas.tables.times.weeks import place_weeks
from gigas.tables.vocabulary import MONTHS, ROMAN, fold

# For each part of a year: its limits, what may stand before its number, and its other names.
_PARTS: dict[str, tuple[int, int, str, dict[str, int]]] = {
    "quarter": (1, 4, "q|t|quarter|trim|trimestre", ROMAN),
    "month": (1, 12, "m|month|mes", ROMAN | MONTHS),
    "week": (0, 53, "w|s|wk|week|sem|semana", {}),
    "day": (1, 31, "d", {}),
}


@dataclass(frozen=True)
class Context:
    """What the settings and the file say about times. `unwind_seasons` explains the last three."""

    order: DateOrder | None
    day_zero: dt.date
    season_start: int | None
    headed: bool
    column_order: list[int]


@dataclass(frozen=True)
class Times:
    """Time columns as floats, NaN where a row has a fault, and the file's columns that they came from."""

    table: pd.DataFrame
    used: list[Cells]
    faults: list[Fault]
    notes: list[str]
    partly: Mapping[str, Floats] = field(default_factory=dict)
    """A finer column that only some years have."""


def can_give(names: Collection[str], time: Time) -> bool:
    """Whether columns with these standard names could give a time that the layout allows."""
    has_year = "year" in names or "season" in names
    if "date" in names or (time.needs_year and not has_year):
        return "date" in names
    return any(set(parts) <= set(names) and _can_coarsen(parts, time) for parts in _part_sets(time.steps, has_year))


def _can_coarsen(parts: tuple[str, ...], time: Time) -> bool:
    return STEPS.index(min(time.steps, key=STEPS.index)) <= max((STEPS.index(part) for part in parts), default=0)


def parse_times(columns: Mapping[str, Cells], time: Time, context: Context) -> Times | None:
    """The finest time that the layout allows and the columns give. None if they give none."""
    filled = {name: cells for name, cells in columns.items() if not cells.blank.all()}
    options = [times for times in (_from_date(filled, time, context), _from_parts(filled, time, context)) if times]
    return max(options, key=_merit, default=None)


def _merit(times: Times) -> tuple[bool, int, bool, float]:
    """A column headed 'period' may hold no dates at all, and year and month can settle a date that is in doubt."""
    readable = float(times.table.notna().all(axis=1).mean())
    doubt = any(fault.fatal and fault.rows.any() for fault in times.faults)
    return readable > 0.5, _fineness(times.table), not doubt, readable


def _fineness(table: pd.DataFrame) -> int:
    return max(place for place, step in enumerate(STEPS) if step in table)


def _from_date(columns: Mapping[str, Cells], time: Time, context: Context) -> Times | None:
    # A column headed 'month' may hold '2012-03', and one headed 'year' '2012.25'.
    for cells in (columns[name] for name in ("date", "day", "week", "month", "quarter", "year") if name in columns):
        if cells.name == "year" and not cells.distinct.str.fullmatch(r"\d{4}[.,]0*[1-9]\d*").any():
            return None
        table, faults, notes = parse_dates(cells, context.order, context.day_zero)
        if cells.name == "date" or table.year.notna().mean() > 0.5:
            coarse = _coarsen(table, time)
            return None if coarse is None else Times(coarse, [cells], faults, notes)
    return None


def _from_parts(columns: Mapping[str, Cells], time: Time, context: Context) -> Times | None:
    years = columns.get("year") or columns.get("season")
    if years is None and time.needs_year:
        return None
    partly = []
    if years is not None and time.some_years_whole:
        partly = [cells for cells in columns.values() if _blank_by_year(cells, years)]
        columns = {name: cells for name, cells in columns.items() if not _blank_by_year(cells, years)}
    for names in _part_sets(time.steps, years is not None):
        if all(name in columns for name in names):
            break
    else:
        return None
    used = [columns[name] for name in names]
    table, faults = pd.DataFrame(), []
    for cells in used:
        table[cells.name], fault = _parse_part(cells)
        faults.append(fault)
    if years is None:
        return Times(table, used, faults, [])
    table["year"], fault = _parse(years, first_year, "is not a year", "write it with four digits, like 2015")
    doubts, notes = unwind_seasons(table, years, context.season_start, context.headed, context.column_order)
    faults += [fault, *doubts]
    if "day" in table:
        known = table.notna().all(axis=1).to_numpy()
        impossible = known & pd.to_datetime(table, errors="coerce").isna().to_numpy()
        faults.append(Fault(columns["day"], impossible, "is not a day of that month", "correct it"))
        table.loc[impossible, "day"] = np.nan
    elif "week" in table:
        month = _parse_part(columns["month"])[0] if "month" in columns else np.full(len(table), np.nan)
        doubts, more = place_weeks(table, columns["week"], month, Calendar("week", time.weeks))
        faults, notes = faults + doubts, notes + more
    coarse = _coarsen(table, time)
    if coarse is None:
        return None
    finer = next((cells for step in ("month", "quarter") for cells in partly if cells.name == step), None)
    if finer is None or used:
        return Times(coarse, [years, *used], faults, notes)
    values, fault = _parse_part(finer)
    return Times(coarse, [years], [*faults, fault], notes, {finer.name: values})


def _blank_by_year(part: Cells, years: Cells) -> bool:
    """Whether a column is blank throughout some years and filled throughout the rest."""
    blank = part.spread(part.blank)
    return bool(blank.any()) and not np.isin(years.codes[blank], years.codes[~blank]).any()


def _part_sets(steps: tuple[Step, ...], has_year: bool) -> list[tuple[str, ...]]:
    """The sets of columns that could stand beside the year, best first."""
    sets: list[tuple[str, ...]] = []
    if has_year and ("day" in steps or "week" in steps):
        sets.append(("month", "day"))
    if "week" in steps:
        sets += [("month", "week"), ("week",)] if "month" in steps else [("week",)]
    if "month" in steps or "quarter" in steps:
        sets.append(("month",))
    if "quarter" in steps:
        sets.append(("quarter",))
    if has_year:
        sets += [("week",), ()] if "month" in steps else [()]
    return sets


def _coarsen(table: pd.DataFrame, time: Time) -> pd.DataFrame | None:
    """The table at the finest allowed step that is no finer than its own."""
    own = STEPS[_fineness(table)]
    step = next((step for step in reversed(STEPS[: _fineness(table) + 1]) if step in time.steps), None)
    if step is None or step == own:
        return table if step else None
    known = table.dropna()
    rows = pd.DataFrame({"date": pd.to_datetime(known)}) if own == "day" else known
    calendar = Calendar(step, time.weeks)
    return calendar.columns(calendar.periods(rows)).set_axis(known.index).reindex(table.index).astype(float)


def _parse(cells: Cells, read: Callable[[str], int | None], cause: str, fix: str) -> tuple[Floats, Fault]:
    values = np.array([read(fold(text)) for text in cells.distinct], float)
    return cells.spread(values), cells.fault(np.isnan(values) & ~cells.blank, cause, fix)


def _parse_part(cells: Cells) -> tuple[Floats, Fault]:
    low, high, prefixes, names = _PARTS[cells.name]

    def read(text: str) -> int | None:
        if re.fullmatch(r"\d(\.\d+)?e\+?0?\d", text):
            text = f"{float(text):g}"
        match = re.fullmatch(rf"(?:{prefixes})?[. ]*(\d\d?)(?:[.,]0*|[月周日])?", text)
        number = int(match[1]) if match else names.get(text.rstrip("."))
        return number if number is not None and low <= number <= high else None

    return _parse(cells, read, f"is not a {cells.name}", f"write a number from {low} to {high}")
