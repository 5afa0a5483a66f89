"""What the user says about the prediction grid: a file of cells, and values to hold columns at."""

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.preparation.cpue.longitudes import nearest_to
from gigas.settings.base import nearest
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import PERIODS
from gigas.tables.layout import Layout, Number, Text
from gigas.tables.reader import read_table

AREA = "area_km2"


def held_value(value: float | str, column: pd.Series) -> float | str:
    """A value of `grid.at` as its column holds it. A level may be written as a number, or in another case."""
    if column.name == "lon" and not isinstance(value, str):
        return float(nearest_to(column.median(), pd.Series([value])).item())
    if pd.api.types.is_numeric_dtype(column):
        return value
    text = value if isinstance(value, str) else f"{value:.15g}"
    return next((level for level in column.unique() if level.casefold() == text.casefold()), text)


def held_problems(trips: pd.DataFrame, settings: CpueSettings) -> list[Problem]:
    problems = []
    for name, given in settings.grid.at.items():
        column = trips[name]
        value = held_value(given, column)
        if not pd.api.types.is_numeric_dtype(column):
            fix = "" if value in set(column) else f"did you mean '{nearest(str(value), list(column.unique()))}'?"
        elif isinstance(value, str) or not column.min() <= value <= column.max():
            fix = f"give a number from {column.min():g} to {column.max():g}"
        else:
            fix = ""
        if fix:
            problems.append(Problem(settings.file, "no trip is like 'grid.at'", fix, column=name, value=given))
    return problems


def read_grid(trips: pd.DataFrame, settings: CpueSettings) -> pd.DataFrame | None:
    if not settings.grid.file:
        return None
    names = tuple(name for name in settings.covariates if name not in PERIODS)
    logged = {v.column for f in settings.formulas for t in f.terms for v in t.variables if v.transform == "log"}
    axes = settings.axes if settings.fields else []
    columns = (
        Number(name, required=name in axes, positive=name in logged)
        if pd.api.types.is_numeric_dtype(trips[name])
        else Text(name, required=False)
        for name in names
    )
    weights = (Number(name, required=False, positive=True) for name in ("weight", AREA) if name not in names)
    layout = Layout((*columns, *weights), any_of=(names,) if names else ())
    grid = read_table(settings.grid.file, layout)
    if "lon" in grid:
        grid["lon"] = nearest_to(trips.lon.median(), grid.lon)
    for name in grid.select_dtypes(exclude="number"):
        grid[name] = grid[name].map({level: held_value(level, trips[name]) for level in grid[name].unique()})
    if apart := [n for n in axes if grid[n].min() > trips[n].max() or grid[n].max() < trips[n].min()]:
        ours, theirs = (f"{table[apart[0]].min():g} to {table[apart[0]].max():g}" for table in (grid, trips))
        cause = f"the grid runs from {ours}, and the trips from {theirs}"
        fix = "give both in the same unit, with south and west negative"
        raise InputError(Problem(settings.grid.file.file, cause, fix, column=apart[0]))
    if "weight" not in grid and AREA in grid:
        return grid.assign(weight=grid[AREA])
    if "weight" not in grid and axes == ["lon", "lat"] and _is_lattice(grid[axes]):
        return grid.assign(weight=np.cos(np.radians(grid.lat.clip(-89, 89))))
    return grid


def _is_lattice(positions: pd.DataFrame) -> bool:
    """Whether the cells line up along parallels and meridians. Those of an equal-area grid do not."""
    return bool((positions.round(4).nunique() <= len(positions.drop_duplicates()) / 2).all())
