"""The prediction grid: every combination of the rows of a few small parts, the same in every period."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gigas.preparation.cpue.given_grid import held_value
from gigas.preparation.cpue.variables import is_factor, levels_of
from gigas.settings.cpue import CpueSettings, GridSettings
from gigas.settings.formula import PERIODS, Term

CELLS_ALONG = 15
ROUND_SIZES = np.array([0.01, 0.02, 0.05, 0.1, 0.25, 0.5, *np.outer(10 ** np.arange(6), [1, 2, 5]).flat])
NESTED_SHARE = 0.9

Grid = dict[str, pd.DataFrame]
"""Parts by name. Each has some covariates and a `weight` that sums to one; the part `time` does so in each `period`."""


def build_grid(terms: Sequence[Term], trips: pd.DataFrame, settings: CpueSettings, own: pd.DataFrame | None) -> Grid:
    """Random effects are not in the grid, except those of time: the index is that of a vessel whose effect is 0."""
    terms = [term for term in terms if term.predicted]
    names = list(dict.fromkeys(name for term in terms for name in term.columns))
    factors = {v.column for term in terms for v in term.variables if is_factor(v, trips)} | {t.by for t in terms}
    grid = {"time": _time_part(trips, settings.step, [name for name in PERIODS if name in names])}
    free = [name for name in names if name not in PERIODS and name not in settings.grid.at]
    if own is not None:
        space = own.filter([*free, "weight"]).assign(weight=own.get("weight", 1.0))
    else:
        axes = next((term.axes for term in terms if term.kind == "field" and not term.in_degrees), ["lat", "lon"])
        space = _fished_cells(
            trips, [name for name in axes if name in free and name not in factors], free, settings.grid
        )
    if len(space.columns) > 1:
        grid["cells"] = space.assign(weight=space.weight / space.weight.sum())
    for name in names:
        if name in PERIODS or name in space:
            continue
        if name in settings.grid.at:
            values = [held_value(settings.grid.at[name], trips[name])]
        else:
            values = list(levels_of(trips[name])) if name in factors else [trips[name].median()]
        grid[f"{name} values"] = pd.DataFrame({name: values, "weight": 1 / len(values)})
    return grid


def _time_part(trips: pd.DataFrame, step: str, used: list[str]) -> pd.DataFrame:
    """Each period that has trips, with all the finer steps that were fished in any year, such as a year's months."""
    finer = [name for name in used if PERIODS.index(name) > PERIODS.index(step)]
    coarser = list(dict.fromkeys([step, *(name for name in used if name not in finer)]))
    time = _commonest(trips, ["period"], coarser)
    if finer:
        shared = [] if step == "year" else [step]
        within = _commonest(trips, [finer[-1], *shared], finer[:-1])
        time = time.merge(within, on=step) if shared else time.merge(within, how="cross")
    return time.assign(weight=1 / time.groupby("period").period.transform("size"))


def _commonest(trips: pd.DataFrame, keys: list[str], columns: list[str]) -> pd.DataFrame:
    """For each value of the keys, the combination of the columns that most of its trips have."""
    counts = trips.groupby([*keys, *columns], observed=True).size().sort_values(ascending=False, kind="stable")
    return counts.index.to_frame(index=False).drop_duplicates(keys).sort_values(keys, ignore_index=True)


def round_size(size: float) -> float:
    """The round size of a cell that is nearest to this one."""
    return float(ROUND_SIZES[np.abs(np.log(ROUND_SIZES / max(size, 1e-6))).argmin()])


def cell_centres(positions: pd.DataFrame, side: float | None = None) -> pd.DataFrame:
    """The centre of the cell that each position is in."""
    side = side or round_size((positions.quantile(0.99) - positions.quantile(0.01)).max() / CELLS_ALONG)
    return ((np.floor(positions / side + 1e-9) + 0.5) * side).round(6)


def _fished_cells(trips: pd.DataFrame, axes: list[str], free: list[str], settings: GridSettings) -> pd.DataFrame:
    """Cells with enough trips, weighted by area. A factor that follows position, like a region, goes with its cell."""
    if not axes:
        return pd.DataFrame({"weight": [1.0]})
    placed = trips.assign(**cell_centres(trips[axes], settings.cell_degrees))
    counts = placed.groupby(axes).size()
    cells = counts[counts >= min(settings.min_trips, counts.max())].index.to_frame(index=False)
    for name in free:
        if not pd.api.types.is_numeric_dtype(trips[name]):
            usual = cells[axes].merge(_commonest(placed, axes, [name]))
            agreeing = len(placed.merge(usual)) / len(placed.merge(cells[axes]))
            if agreeing >= NESTED_SHARE and usual[name].nunique() == trips[name].nunique():
                cells = cells.merge(usual)
    return cells.assign(weight=np.cos(np.radians(cells.lat.clip(-89, 89))) if "lat" in cells else 1.0)


def grid_table(grid: Grid) -> pd.DataFrame:
    """All parts in one table, each row blank in the other parts' columns."""
    table = pd.concat([part.assign(part=name) for name, part in grid.items()], ignore_index=True)
    table = table.astype({name: "Int64" for name in PERIODS if name in table})
    return table[["part", *table.columns.drop(["part", "period", "weight"]), "weight"]]
