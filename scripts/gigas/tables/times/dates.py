"""Dates and named periods in their usual spellings."""
# ruff: noqa: SIM905  word lists read better as text

import datetime as dt
import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.settings.tables import DateOrder, Step
from gigas.tables.calendar import TIME_COLUMNS
from gigas.tables.cells import DAY_ZERO, Cells, Fault
from gigas.tables.vocabulary import MONTHS, fold

FIRST_YEAR, LAST_YEAR = 1800, 2200
# A time is its step with the values of that step's columns; a day is its year, month and day.
Moment = tuple[Step, tuple[int, ...]]

_CLOCK = r"(?i)(?:T|,?\s+)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?\s?m\.?)?\s*(?:Z|UTC|GMT|[-+]\d\d:?\d*)?$"
_FILLERS = frozenset(
    "de del of st nd rd th m 年 月 日 monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat "
    "sun lunes martes miercoles jueves viernes sabado domingo".split()
)
_DECIMAL = re.compile(r"((?:18|19|20|21)\d\d)(?:[.,](\d+))?")
# 2010.08 and 2010.083 both stand for the start of February.
_ROUNDING = 0.005
_ORDERS: tuple[DateOrder, ...] = ("dmy", "mdy", "ymd")


def parse_dates(
    cells: Cells, stated: DateOrder | None, day_zero: dt.date
) -> tuple[pd.DataFrame, list[Fault], list[str]]:
    """The time columns of each row, at the step that most cells have, with NaN where a cell is not such a time.

    Also returns faults and notes. `day_zero` is the day from which serial numbers count.
    """
    codes, texts = pd.factorize(cells.distinct.str.replace(_CLOCK, "", regex=True))
    days = replace(cells, distinct=pd.Series(texts, dtype="str"), codes=codes[cells.codes])
    written, faults, notes = _without_decimal_years(days, stated == "ymd")
    if not stated and (days.distinct.str.match(r"\d{4}") | days.blank).all():
        stated = "ymd"
    readings = {own: [_moment(text, own, day_zero) for text in written] for own in ([stated] if stated else _ORDERS)}
    order, doubtful = (stated, np.zeros(len(texts), bool)) if stated else _choose_order(readings)
    moments = readings[order]
    step = next(iter(Counter(moment[0] for moment in moments if moment).most_common(1)), ("day",))[0]
    names = ["year", "month", "day"] if step == "day" else TIME_COLUMNS[step]
    parts = np.array([m[1] if m and m[0] == step else [np.nan] * len(names) for m in moments], float)
    parts = parts.reshape(-1, len(names))
    example = {"year": "2015", "quarter": "2015-Q1", "month": "2015-03", "week": "2015-W07", "day": "2015-03-31"}[step]
    cause = f"is not a {'date' if step == 'day' else step} that exists"
    faults.append(days.fault(np.isnan(parts[:, 0]) & ~days.blank, cause, f"write it like {example}"))
    cause = "can be read with its day, month and year in more than one order"
    fix = "say which with the setting 'date_order: dmy', 'date_order: mdy' or 'date_order: ymd'"
    faults.append(replace(days.fault(doubtful, cause, fix), fatal=True))
    return pd.DataFrame(parts[days.codes], columns=names), faults, notes


def is_date(text: str) -> bool:
    """Whether a text is a day, week, month or quarter in some order, and is more than a number."""
    is_plain = re.fullmatch(r"[\d.,]*", text) and text.count(".") < 2
    moments = () if is_plain else (_moment(text, order, DAY_ZERO) for order in _ORDERS)
    return any(moment and moment[0] != "year" for moment in moments)


def _without_decimal_years(cells: Cells, year_first: bool) -> tuple[list[str], list[Fault], list[str]]:
    """The texts with each time such as 2010.75 as 'YEAR-MONTH'. Its digits may be a fraction of the year or a month."""
    found = list(map(_DECIMAL.fullmatch, texts := cells.distinct.tolist()))
    digits = {own[2] or "0" for own in found if own}
    if not any(map(int, digits)) or 2 * sum(map(bool, found)) <= sum(map(bool, texts)):
        return texts, [], []
    could_be_months = all(len(own) < 3 and 1 <= int(own) <= 12 for own in digits)
    short = sorted(int(own) for own in digits if len(own) == 1)
    is_month = could_be_months and (year_first or len(short) < len(digits))
    # A spreadsheet shows 2010.10 as 2010.1.
    lost_zero = is_month and "1" in digits and "10" not in digits and bool({"09", "11", "12"} & digits)
    if (lost_zero and short != [1]) or (could_be_months and not is_month and short[:2] == [1, 2]):
        cause = "has digits after the year that could count months, quarters or tenths"
        fix = "write months like 2010-01 and quarters like 2010-Q1, or decimal years with three decimals"
        return texts, [replace(cells.fault(~cells.blank, cause, fix), fatal=True)], []

    def month(own: str) -> int:
        if is_month:
            return 10 if lost_zero and own == "1" else int(own)
        return min(int(12 * (float(f"0.{own}") + min(_ROUNDING, 0.5 / 10 ** len(own)))) + 1, 12)

    months = [f"{own[1]}-{month(own[2] or '0'):02}" if own else text for own, text in zip(found, texts, strict=True)]
    example = next((f"{old} is {new}" for old, new in zip(texts, months, strict=True) if new[-2:] != "01"), "")
    return months, [], [f"'{cells.header}' is read as decimal years: {example}."] * (not is_month)


def full_year(digits: str) -> int:
    """Two digits are a year from 1950 to 2049."""
    return int(digits) if len(digits) != 2 else 1950 + (int(digits) - 50) % 100


def _choose_order(readings: dict[DateOrder, list[Moment | None]]) -> tuple[DateOrder, np.ndarray]:
    """The order that reads the most dates, and the dates that a rival with as good a claim reads otherwise."""
    valid = {order: [moment[1] for moment in moments if moment] for order, moments in readings.items()}
    best = max(_ORDERS, key=lambda order: (len(valid[order]), _first_days(valid[order])))
    doubtful = np.zeros(len(readings[best]), bool)
    for rival in _ORDERS:
        pairs = list(zip(readings[best], readings[rival], strict=True))
        only_best, only_rival = sum(bool(a and not b) for a, b in pairs), sum(bool(b and not a) for a, b in pairs)
        # A stray slip does not put the order in doubt, but a file with many dates of each kind does.
        tied = only_best <= 4 * only_rival and not _first_days(valid[best])
        # Nearly any date with a short year also reads year first, so that order must fit the dates more closely.
        if tied and (rival != "ymd" or _years(valid[rival]) < _years(valid[best])):
            doubtful |= [bool(a and b and a != b) for a, b in pairs]
    return best, doubtful


def _first_days(dates: list[tuple[int, ...]]) -> bool:
    """Whether these are the first days of more than 12 months, rather than the first 12 days of each January."""
    return len(dates) > 12 and all(date[2:] == (1,) for date in dates)


def _years(dates: list[tuple[int, ...]]) -> int:
    return len({date[0] for date in dates})


def _moment(text: str, order: DateOrder, day_zero: dt.date) -> Moment | None:
    folded = fold(text)
    if serial := re.fullmatch(r"([1-7]\d{4})([.,]\d+)?", folded):
        return "day", (day_zero + dt.timedelta(int(serial[1]))).timetuple()[:3]
    if packed := re.fullmatch(r"(\d{4})(\d\d)?(\d\d)?(?:[.,]0+)?", folded):
        folded = " ".join(filter(None, packed.groups()))
    words = [word for word in re.findall(r"[0-9]+|[^\W0-9_]+", folded) if word not in _FILLERS]
    numbers, letters = [w for w in words if w.isascii() and w.isdigit()], [w for w in words if not w.isdigit()]
    if len(letters) > 1 or not 1 <= len(numbers) <= 3 or any(len(n) not in (1, 2, 4) for n in numbers):
        return None
    year_first = len(numbers[0]) == 4 or (order == "ymd" and len(numbers[-1]) != 4)
    digits, others = (numbers[0], numbers[1:]) if year_first else (numbers[-1], numbers[:-1])
    year, rest = full_year(digits), [int(number) for number in others]
    if letters and letters[0] in MONTHS:
        rest.insert(0, MONTHS[letters[0]])
    elif letters:
        return _named_period(letters[0], year, rest)
    elif len(rest) == 2 and not year_first:
        if order == "ymd":
            return None
        rest = rest[::-1] if order == "dmy" else rest
    elif len(rest) < 2 and len(digits) != 4:
        return None
    return _existing(year, rest)


def _named_period(word: str, year: int, rest: list[int]) -> Moment | None:
    if len(rest) != 1 or not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    if word in ("q", "t") and 1 <= rest[0] <= 4:
        return "quarter", (year, *rest)
    return ("week", (year, *rest)) if word in ("w", "s", "week", "semana", "sem") and rest[0] <= 53 else None


def _existing(year: int, rest: list[int]) -> Moment | None:
    if len(rest) > 2 or not FIRST_YEAR <= year <= LAST_YEAR:
        return None
    try:
        dt.date(year, *[*rest, 1, 1][:2])
    except ValueError:
        return None
    steps: tuple[Step, ...] = ("year", "month", "day")
    return steps[len(rest)], (year, *rest)
