"""What a logbook says beyond the columns and rows that are modelled. The checks of its soundness need that."""

import numpy as np
import pandas as pd

from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import PERIODS
from gigas.tables.headers.names import bare, stem_of
from gigas.tables.lookalikes import is_about
from gigas.tables.reader import Records

_FLEETS = ("fleet", "fleet_type", "member", "gear")


def unused_cells(records: Records, trips: pd.DataFrame) -> pd.DataFrame:
    """The trips' cells in the columns that are not read, but for any that only numbers the rows."""
    columns = {}
    for place, header in records.header.unused.items():
        cells = records.body[place]
        numbers = pd.to_numeric(cells.iloc[:20], errors="coerce")
        if not ((numbers.diff().iloc[1:] == 1).all() and cells.is_unique):
            columns[header] = cells.loc[trips.row].set_axis(trips.index)
    return pd.DataFrame(columns, trips.index)


def groups_of(trips: pd.DataFrame, unused: pd.DataFrame, settings: CpueSettings) -> pd.DataFrame:
    """The columns that say who fished, whether or not a formula has them. Each such group keeps its own books."""
    random = [term.columns[0] for formula in settings.formulas for term in formula.terms if term.kind == "re"]
    columns = pd.concat([trips[settings.covariates], unused], axis=1)
    columns = columns.loc[:, ~columns.columns.duplicated()].drop(columns=list(PERIODS), errors="ignore")
    names = [
        name for name in columns if name in random or is_about(str(name), "vessel") or stem_of(str(name)) in _FLEETS
    ]
    return columns[names].replace("", np.nan)


def positions_of(trips: pd.DataFrame, unused: pd.DataFrame, settings: CpueSettings) -> pd.DataFrame:
    """Those that the formulas use. Otherwise the plain degrees in any columns of latitude and longitude, or none."""
    if settings.axes:
        return trips[settings.axes]
    cells = {bare(str(header)): column for header, column in unused.loc[trips.index].items()}
    if not {"lon", "lat"} <= {*cells, *trips}:
        return trips[[]]
    degrees = (
        trips[name] if name in trips else pd.to_numeric(cells[name].str.replace(",", "."), errors="coerce")
        for name in ("lon", "lat")
    )
    return pd.concat(degrees, axis=1, keys=["lon", "lat"]).astype(float).where(lambda known: known.abs() <= 360)


def legible_amounts(records: Records, name: str) -> pd.Series:
    """A column of `records.parsed`, with the number that a cell such as "2.5 aprox" holds. It is never modelled."""
    amounts = records.parsed[name]
    if (unread := amounts.isna() & records.parsed.row.isin(records.dropped.row)).any() and amounts.notna().any():
        cells = records.body[records.header.position(name)].set_axis(amounts.index)
        sample = cells[unread | (amounts.notna().cumsum() <= 1000)]
        numbers = sample.str.extract(r"^[^\d-]*([0-9]+(?:[.,][0-9]+)?)")[0].str.replace(",", ".").astype(float)
        amounts = amounts.fillna(numbers[unread] * (amounts / numbers[numbers > 0]).median())
    return amounts.where(amounts >= 0)


def likely_years(records: Records, years: pd.Series) -> pd.Series:
    """Where a row's time cannot be read: the year that its cell names, or else that of the row above."""
    cells = records.parsed.row[years.isna()].map(records.dropped.set_index("row").value).astype(str)
    named = cells.str.extract(r"((?:19|20)[0-9]{2})")[0].astype(float)
    return years.fillna(named[named.between(years.min() - 1, years.max() + 1)]).ffill().bfill()
