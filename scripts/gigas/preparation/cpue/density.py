"""Where the stock is, by a model with a field: its density on a map, its centre, and the area that it occupies.

The effective area is that of Thorson and others (2016).
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.disclosure.rule import Vessels
from gigas.preparation.cpue.fields import field_times
from gigas.preparation.cpue.grid import Grid, cell_centres, round_size
from gigas.preparation.cpue.model import CpueModel
from gigas.preparation.cpue.prediction import Prediction, predictions
from gigas.settings.formula import PERIODS
from gigas.tables.calendar import STEPS, Calendar

OCCUPIED = "occupied"
DENSITY_COLUMNS = ["x", "y", "side", "density", "withheld"]
CENTRE_COLUMNS = ["quantity", "value", "se", "withheld"]
TRIPS_IN_A_CELL = 8
CELLS_ALONG = (6, 25)


def density_tables(
    model: CpueModel, grid: Grid, trips: pd.DataFrame, vessels: Vessels, step: str
) -> dict[str, pd.DataFrame]:
    """By the index's step, or by the field's if that is longer. They have no rows without a field."""
    if not (fields := list(model.design.fields)):
        return {
            "density": pd.DataFrame(columns=["year", *DENSITY_COLUMNS]),
            "centre": pd.DataFrame(columns=["year", *CENTRE_COLUMNS]),
        }
    axes, by = fields[0].axes, next((term.by for term in fields if term.by), "year")
    calendar = Calendar(STEPS[min(PERIODS.index(step), PERIODS.index(by))])
    time, period = grid["time"], pd.Series(field_times(trips, calendar.step), trips.index)
    time = time.assign(period=field_times(time, calendar.step))
    time = time.assign(weight=time.weight / time.groupby("period").weight.transform("sum"))
    side = _side(grid["cells"][axes], np.inf if vessels.public else len(trips) / period.nunique())
    maps, centres = [], []
    for prediction in predictions(model, grid | {"time": time}):
        maps.append(_map(prediction, axes, side))
        centres.append(pd.concat(_centres(prediction, axes)))
    density, centre = pd.concat(maps), pd.concat(centres).sort_values("period", kind="stable")
    fished = cell_centres(trips[axes], side)
    # A cell that nobody fished is withheld too. Otherwise the blank ones would be the grounds of one or two vessels.
    withheld = vessels.withheld_cells(trips, [period, *(fished[axis] for axis in axes)])
    density["withheld"] = withheld.reindex(density.index, fill_value=not vessels.public).to_numpy()
    centre["withheld"] = centre.period.map(vessels.withheld_cells(trips, period)).ne(False)
    density = density.rename_axis(["period", "x", "y"]).reset_index().assign(side=side)
    return {
        name: calendar.columns(table.period).join(table[columns].reset_index(drop=True))
        for name, table, columns in (("density", density, DENSITY_COLUMNS), ("centre", centre, CENTRE_COLUMNS))
    }


def _side(cells: pd.DataFrame, trips_in_a_period: float) -> float:
    """Of a map's cells, which must hold enough trips to be shown, and must not fall between the grid's."""
    side = round_size(np.ptp(cells, axis=0).max() / np.clip(np.sqrt(trips_in_a_period / TRIPS_IN_A_CELL), *CELLS_ALONG))
    gaps = np.concatenate([np.diff(np.unique(cells[axis].round(6))) for axis in cells])
    spacing = float(np.median(gaps)) if len(gaps) else side
    return round(max(round(side / spacing), 1) * spacing, 6) if spacing > side / 4 else side


def _map(prediction: Prediction, axes: list[str], side: float) -> pd.DataFrame:
    table = prediction.table
    amounts = table[["weight"]].assign(cpue=table.weight * np.exp(np.minimum(prediction.log_cpue, 300)))
    sums = amounts.groupby([table.period, *(column for _, column in cell_centres(table[axes], side).items())]).sum()
    return (sums.cpue / sums.weight).to_frame("density")


def _centres(prediction: Prediction, axes: list[str]) -> Iterator[pd.DataFrame]:
    """The effective area is (Σ a D)² / Σ a D², as a share of the grid's. It is 1 for a stock that is spread evenly."""
    table, which, shares = prediction.table, prediction.which, prediction.by_period[1]

    def rows(quantity: str, value: np.ndarray, multiples: np.ndarray) -> pd.DataFrame:
        se = np.sqrt(np.maximum(prediction.model.variance(prediction.gradients(multiples)), 0))
        return pd.DataFrame({"period": np.unique(table.period), "quantity": quantity, "value": value, "se": se})

    for axis in axes:
        position = table[axis].to_numpy(float)
        centre = np.bincount(which, shares * position)
        yield rows(axis, centre, shares * (position - centre[which]))
    cell = table.groupby(["period", *axes]).ngroup().to_numpy()
    density = (np.bincount(cell, shares) / np.bincount(cell, table.weight))[cell]
    # An estimated field is smoother than the true one, and more so in a period with few trips.
    squares = shares * density * np.exp(np.minimum(prediction.log_variance, 50))
    occupied = 1 / np.bincount(which, squares)
    yield rows(OCCUPIED, occupied, 2 * occupied[which] * (shares - squares * occupied[which]))
