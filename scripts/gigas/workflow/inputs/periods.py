"""Digests of a table by series and period, which tell next year what is new or revised without holding any value."""

import zlib

import numpy as np
import pandas as pd
from numpy.typing import NDArray

COLUMNS = ["series", "period", "digest"]
UNDATED = "undated"

# Short on purpose. A revision goes unnamed once in 65,536, and as many trial values share a digest by chance.
DIGEST_BITS = 16

_SERIES = ("member", "fleet", "index")
_NOT_DATA = ("row", "file", "source")


def period_digests(table: pd.DataFrame) -> pd.DataFrame:
    """A digest of each series in each period, whatever the order of rows and columns. Dates count by month."""
    rows = np.zeros(len(table), np.uint64)
    for name in table.columns.difference(_NOT_DATA):
        cells = _mix(_cell_codes(table[name]) + np.uint64(zlib.crc32(str(name).encode())))
        rows += np.where(table[name].isna(), np.uint64(0), cells)
    keys = pd.DataFrame({"series": _series(table), "period": _periods(table), "digest": _mix(rows)})
    sums = keys.groupby(["series", "period"], as_index=False)["digest"].sum()
    # The letter keeps a spreadsheet from reading 12e4 as a number.
    return sums.assign(digest=[f"h{code % 2**DIGEST_BITS:04x}" for code in _mix(sums["digest"].to_numpy()).tolist()])


def _cell_codes(column: pd.Series) -> NDArray[np.uint64]:
    if pd.api.types.is_datetime64_any_dtype(column):
        return column.to_numpy("datetime64[D]").astype(np.uint64)
    if pd.api.types.is_numeric_dtype(column):
        # Dropping the last 16 bits forgives the rounding of a unit conversion or of a spreadsheet's 15 digits.
        bits = (column.to_numpy(float, na_value=np.nan) + 0.0).view(np.uint64)
        return (bits + np.uint64(2**15)) >> np.uint64(16)
    codes, names = pd.factorize(column)
    return np.array([*(zlib.crc32(str(name).encode()) for name in names), 0], np.uint64)[codes]


def _mix(codes: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """SplitMix64's finaliser. Written out because a digest must mean the same under later versions of any package."""
    codes = (codes ^ (codes >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    codes = (codes ^ (codes >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return codes ^ (codes >> np.uint64(31))


def _series(table: pd.DataFrame) -> pd.Series:
    """Each row's index, fleet or member; never a vessel."""
    names = pd.Series("", table.index, dtype="str")
    for column in _SERIES:
        if column in table:
            names = table[column].astype("str").fillna(names)
    return names


def _periods(table: pd.DataFrame) -> pd.Series:
    """Labels that sort in time: 2015, 2015-Q1, 2015-03 or 2015-W09."""
    if "date" in table:
        dates = pd.to_datetime(table["date"])
        table = pd.DataFrame({"year": dates.dt.year, "month": dates.dt.month})
    forms = {"week": "W{:02.0f}", "month": "{:02.0f}", "quarter": "Q{:.0f}"}
    finest = [name for name in forms if name in table][:1]
    columns = [name for name in ("year", *finest) if name in table]
    if not columns:
        return pd.Series(UNDATED, table.index)
    parts = [_formatted(table[name], forms.get(name, "{:.0f}")) for name in columns]
    return (parts[0] + "-" + parts[1] if len(parts) == 2 else parts[0]).fillna(parts[0]).fillna(UNDATED)


def _formatted(numbers: pd.Series, form: str) -> pd.Series:
    return numbers.map({number: form.format(float(number)) for number in numbers.dropna().unique()}).astype("str")
