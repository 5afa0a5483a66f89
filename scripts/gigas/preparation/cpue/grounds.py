"""Where a fleet's catch was taken, in cells that show no single vessel's grounds."""

import logging
from dataclasses import replace

import numpy as np
import pandas as pd

from gigas.disclosure.rule import Vessels
from gigas.errors import InputError
from gigas.preparation.cpue.inputs import catch_column_of, logbook_layout
from gigas.preparation.cpue.longitudes import unbroken
from gigas.preparation.cpue.screening import POSSIBLE
from gigas.settings.cpue import CpueSettings
from gigas.tables.layout import Number
from gigas.tables.reader import read_records

CELL, WITHHELD, UNPLACED = "cell", "withheld", "no position"
_COLUMNS = ["part", "lon", "lat", "degrees", "share", "counts_vessels"]
_DEGREES, _MOST_CELLS = (0.1, 0.25, 0.5, 1, 2, 5, 10), 25
_POSITION = ("lon", "lat")


def fishing_grounds(settings: CpueSettings, dropped: pd.DataFrame) -> pd.DataFrame:
    """The `share` of the catch in each cell, and then the shares that are withheld and that have no position.

    It has no rows without positions. `dropped` lists the rows that the standardisation set aside.
    """
    trips, vessels = _trips(settings)
    trips = trips[~trips.row.isin(dropped.row[~dropped.usable.astype(bool)]) & (trips.catch > 0)]
    possible = trips.lat.between(*POSSIBLE["lat"]) & trips.lon.between(*POSSIBLE["lon"])
    placed = trips[possible & ((trips.lat != 0) | (trips.lon != 0))]
    if placed.empty:
        return pd.DataFrame(columns=_COLUMNS)
    positions = placed[list(_POSITION)].assign(lon=unbroken(placed.lon))
    span = (positions.quantile(0.99) - positions.quantile(0.01)).max()
    degrees = next((size for size in _DEGREES if span <= _MOST_CELLS * size), _DEGREES[-1])
    middles = (degrees * (np.floor((positions / degrees).round(9)) + 0.5)).round(6)
    cells = placed.groupby([middles.lon, middles.lat])[["catch"]].sum()
    shown, named = ~vessels.withheld_cells(placed, [middles.lon, middles.lat]), vessels.by_row is not None
    rest = {WITHHELD: cells.catch[~shown].sum(), UNPLACED: trips.catch.drop(placed.index).sum()}
    parts = cells[shown].reset_index().assign(part=CELL), pd.DataFrame(rest.items(), columns=["part", "catch"])
    table = pd.concat(parts, ignore_index=True)
    return table.assign(degrees=degrees, share=table.catch / trips.catch.sum(), counts_vessels=named)[_COLUMNS]


def _trips(settings: CpueSettings) -> tuple[pd.DataFrame, Vessels]:
    """Read again, since a position that no formula uses must not change which rows are modelled."""
    layout, wanted = logbook_layout(settings), ["row", "catch", *_POSITION]
    more = [Number(name, False, True) for name in _POSITION if name not in {known.name for known in layout.columns}]
    try:
        records = read_records(settings.source(settings.file), replace(layout, columns=(*layout.columns, *more)))
    except InputError as error:
        logging.getLogger("gigas").info("No map is drawn, and nothing else is affected. %s", error.problems[0])
        return pd.DataFrame(columns=wanted, dtype=float), Vessels(None)
    table = records.table.assign(catch=records.table.get(catch_column_of(records.table), np.nan))
    return table.reindex(columns=wanted), Vessels.of(records.account)
