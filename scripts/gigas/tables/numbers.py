"""Numbers with either decimal mark, with or without thousands separators."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.settings.tables import DecimalMark
from gigas.tables.cells import UNCALCULATED, Cells, Fault
from gigas.tables.layout import Number
from gigas.tables.vocabulary import MISSING_VALUE

_GAPS = " \u00a0\u202f\u2009'’"
# A few slips of the hand do not put a file's decimal mark in doubt.
_CLEAR_MAJORITY = 0.95
_NUMBER_LIKE = re.compile(rf"'?[-+−]?[.,]?\d[\d.,{_GAPS}]*(?:[eE][-+]?\d+)? ?%?|{UNCALCULATED}")
_SAMPLE = 50


def is_number(text: str) -> bool:
    """At a glance, under any decimal mark."""
    return bool(_NUMBER_LIKE.fullmatch(text))


def is_year(text: str) -> bool:
    """From 1800 to 2199, and nothing else. R writes 2000 as 2e+03."""
    return bool(re.fullmatch(r"(18|19|20|21)\d\d|2e\+?0?3", text))


def holds_numbers(column: pd.Series) -> bool:
    """Whether most of a column's first cells that are not missing are numbers. An empty column does."""
    first = column.array[:_SAMPLE].tolist()
    return mostly_numbers(first if all(first) else column[column != ""].array[:_SAMPLE].tolist())


def mostly_numbers(texts: list[str]) -> bool:
    sample = [text for text in texts if text.lower() not in MISSING_VALUE]
    return 2 * sum(map(is_number, sample)) >= len(sample)


@dataclass(frozen=True)
class Readings:
    """The distinct texts of a column, read with each decimal mark. NaN where that reading is impossible."""

    cells: Cells
    point: Floats
    comma: Floats

    @classmethod
    def of(cls, cells: Cells, unit: str | None = None) -> "Readings":
        """A cell may repeat its column's unit, as in '2.5 kg'."""
        text = cells.distinct.str.lstrip("'")
        if unit:
            text = text.str.lower().str.removesuffix(unit).str.rstrip()
        return cls(cells, _read(text, ".", ","), _read(text, ",", "."))

    @property
    def numeric(self) -> Bools:
        return ~(np.isnan(self.point) & np.isnan(self.comma))

    @property
    def numeric_share(self) -> float:
        filled = self.cells.spread(~self.cells.blank).sum()
        return self.cells.spread(self.numeric).sum() / filled if filled else 1.0

    @property
    def ambiguous(self) -> Bools:
        return np.abs(self.point - self.comma) > 0

    def marks(self, in_workbook: bool) -> Counter[DecimalMark]:
        """How many texts can be read with only that mark. A workbook's true numbers say nothing of its text."""
        telling = self.numeric & (self.cells.distinct.str.contains(",", regex=False).to_numpy() | (not in_workbook))
        return Counter({"point": np.isnan(self.comma[telling]).sum(), "comma": np.isnan(self.point[telling]).sum()})


@dataclass(frozen=True)
class Convention:
    """What is known of a file's decimal mark: the setting, what its cells show, and its delimiter (None in xlsx)."""

    stated: DecimalMark | None
    shown: Counter[DecimalMark]
    delimiter: str | None

    def mark(self, column: Readings) -> DecimalMark | None:
        """The mark for a column's cells like 1,234 and 1.234. None if it is truly open."""
        if self.stated:
            return self.stated
        if shown := +column.marks(self.delimiter is None) or self.shown:
            mark, count = shown.most_common(1)[0]
            return mark if count >= _CLEAR_MAJORITY * shown.total() else None
        if self.delimiter == ",":
            return "point"
        commas = column.cells.distinct[column.ambiguous].str.contains(",", regex=False).any()
        # Where 950 stands beside 1.250, the point may well separate thousands.
        whole = (column.point == column.comma) & (column.point != 0)
        return None if commas or self.delimiter == ";" or (self.delimiter and whole.any()) else "point"


def parse_numbers(column: Readings, convention: Convention, advice: str) -> tuple[Floats, list[Fault]]:
    """One value for each distinct text, and the faults of those that have none, with `advice` on how to write them."""
    cells, mark = column.cells, convention.mark(column)
    first, second = (column.comma, column.point) if mark == "comma" else (column.point, column.comma)
    values = np.where(np.isnan(first), second, first)
    faults = [cells.fault(~column.numeric & ~cells.blank, "is not a number", advice)]
    if mark is None:
        cause = "has a mark that could separate either decimals or thousands"
        fix = "say which the file uses with the setting 'decimal: point' or 'decimal: comma'"
        faults.append(replace(cells.fault(column.ambiguous, cause, fix), fatal=True))
    return values, faults


def range_faults(cells: Cells, values: Floats, column: Number) -> list[Fault]:
    """Faults of the distinct values that a column does not allow."""
    low, fix = column.minimum, "correct it" + ", or leave the cell blank if it is not known" * column.blanks
    rules = (
        (column.positive or low == 0, values < 0, "is negative"),
        (column.positive, values == 0, "is zero"),
        (low, values < (low or 0), f"is below {low or 0:g}"),
        (column.whole, values % 1 > 0, "is not a whole number"),
    )
    return [cells.fault(broken, cause, fix) for applies, broken, cause in rules if applies]


def _read(text: pd.Series, decimal: str, thousands: str) -> Floats:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{thousands}{_GAPS}][0-9]{{3}})+"
    pattern = rf"[-+]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][-+]?[0-9]+)?"
    valid = text.str.fullmatch(pattern).to_numpy(bool)
    digits = text[valid].str.replace(f"[{thousands}{_GAPS}]", "", regex=True).str.replace(decimal, ".")
    values = np.full(len(text), np.nan)
    values[valid] = digits.astype("double[pyarrow]")
    return np.where(np.isfinite(values), values, np.nan)
