"""Years, and seasons that cross New Year."""

import re

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.tables.calendar import MONTH_NAMES
from gigas.tables.cells import Cells, Fault
from gigas.tables.times.dates import FIRST_YEAR, LAST_YEAR

_SEASON = re.compile(r"(\d{4}) ?[-/–_] ?(\d\d|\d{4})")
_IN_A_YEAR = {"month": 12, "week": 52, "quarter": 4}
# A shorter break, such as one closed month, may lie anywhere in a season.
_CLOSED_SEASON = {"month": 2, "week": 4, "quarter": 1}
_DAYS_BEFORE = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30])


def first_year(text: str) -> int | None:
    """A year, or the first year of a season such as 2015/16."""
    if season := _SEASON.fullmatch(text):
        text = season[1] if str(int(season[1]) + 1).endswith(season[2]) else ""
    if re.fullmatch(r"[12](\.\d{1,6})?e\+?0*3", text):
        text = f"{float(text):g}"
    # A spreadsheet's number format can give a year a thousands separator or decimals.
    match = re.fullmatch(r"(\d)[., ]?(\d{3})(?:[.,]0*|年| ?\*+| ?\(p\))?", text)
    return year if match and FIRST_YEAR <= (year := int(match[1] + match[2])) <= LAST_YEAR else None


def unwind_seasons(
    table: pd.DataFrame, years: Cells, start: int | None, headed: bool, column_order: list[int]
) -> tuple[list[Fault], list[str]]:
    """Move the part of each season that follows New Year into the next year. Returns faults and notes.

    Without a stated `start`, seasons start where their rows do, or else after the longest break. `headed` says that
    one year is written for a whole row or table, which is in doubt if its months run through New Year. The
    `column_order` of a wide table's months stands for the order of rows, which gaps would blur.
    """
    part = next((name for name in _IN_A_YEAR if name in table), None)
    spanning = years.spread([bool(_SEASON.fullmatch(text)) for text in years.distinct])
    seasonal = spanning | (years.name == "season" or start is not None)
    if part is None or not (known := (seasonal | headed) & table[[part, "year"]].notna().all(axis=1).to_numpy()).any():
        return [], []
    if start is not None:
        stated = {"month": start, "quarter": (start + 1) / 3, "week": (_DAYS_BEFORE[start - 1] + 4) / 7}[part]
        table["year"] += (table[part] < stated) & (start > 1)
        return [], []
    numbers = np.array(column_order, float) if column_order else table[part].to_numpy()[known]
    seasons = np.zeros(len(numbers)) if column_order else table.year.to_numpy()[known]
    used, size = np.unique(numbers), _IN_A_YEAR[part]
    first = _start_of_rows(numbers, seasons, size)
    breaks = np.diff(used, prepend=used[-1] - size)
    if not seasonal.any():
        wraps = first is not None and first > used[0] and breaks[0] <= _CLOSED_SEASON[part]
        return [_doubt(years, known, part, first)] if wraps else [], []
    if first in (None, used[0]) and breaks.max() > _CLOSED_SEASON[part]:
        first = used[breaks.argmax()]
    # 2019/20 cannot mean only the early months of 2019.
    if first is None or (spanning.any() and first == used[0] and first <= size / 2):
        return [_doubt(years, known, part, None)], []
    table["year"] += seasonal & (table[part] < first)
    named = MONTH_NAMES[int(first) - 1] if part == "month" else f"{part} {first:g}"
    return [], [f"each season is taken to start in {named}. If it does not, set 'season_start'."]


def _start_of_rows(numbers: Floats, seasons: Floats, size: int) -> float | None:
    """The number from which the seasons' rows run in order with the fewest restarts, as for another fleet or port.

    None if they are in no order. The lowest number wins a tie, since sorting a table would have put it first.
    """
    restarts = {}
    for first in dict.fromkeys([numbers.min(), *pd.Series(numbers).groupby(seasons).first()]):
        steps = pd.Series((numbers - first) % (size + 1)).groupby(seasons).diff().to_numpy()
        back, forward = (steps < 0).sum(), steps[steps > 0]
        # Months in falling or alphabetical order step back often, or jump.
        if 2 * back <= len(forward) and (not len(forward) or np.median(forward) <= size / 4):
            restarts[float(first)] = back
    return min(restarts, key=restarts.__getitem__, default=None)


def _doubt(years: Cells, rows: Bools, part: str, first: float | None) -> Fault:
    month = int(first) if first and part == "month" else 7
    fix = f"give the season's first month with a setting such as 'season_start: {month}'"
    if first:
        cause = f"has {part}s that run through New Year, so it could be a season or a calendar year"
        return Fault(years, rows, cause, f"{fix}, or 'season_start: 1' for calendar years", fatal=True)
    return Fault(years, rows, f"is a season, and the rows do not show in which {part} it starts", fix, fatal=True)
