"""Which levels and values of a model's covariates the rule of disclosure withholds."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.disclosure.rule import Vessels
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import PERIODS
from gigas.tables.vessels import is_private


def names_people(columns: Iterable[str], settings: CpueSettings) -> bool:
    """Whether any holds names of vessels, skippers or owners. An owner's name is withheld however large the fleet."""
    return not settings.public and any(is_private(name, settings.columns) for name in columns)


def withheld_levels(name: str, trips: pd.DataFrame, vessels: Vessels) -> pd.Series:
    """By level of a factor."""
    return (vessels.withheld_periods if name in PERIODS else vessels.withheld_cells)(trips, trips[name])


def withheld_along(name: str, values: Floats, trips: pd.DataFrame, vessels: Vessels) -> Bools:
    """A curve's ends can be a lone vessel's. Where vessels are not known, only a position counts as a place."""
    if vessels.by_row is None and name not in ("lat", "lon"):
        return np.zeros(len(values), bool)
    low, high = vessels.shown_range(trips, name)
    return ~((low <= values) & (values <= high))


def marked_grid(grid: pd.DataFrame, trips: pd.DataFrame, vessels: Vessels, settings: CpueSettings) -> pd.DataFrame:
    """The report counts a grid's cells, and names only the values that it holds a column at."""
    withheld = grid.part == "cells"
    for name in settings.covariates:
        if (held := grid.part == f"{name} values").any():
            values = grid.loc[held, name]
            if pd.api.types.is_numeric_dtype(trips[name]):
                rare = withheld_along(name, values.to_numpy(float), trips, vessels)
            else:
                rare = withheld_levels(name, trips, vessels).loc[values].to_numpy()
            withheld[held] = rare | names_people([name], settings)
    return grid.assign(withheld=withheld)
