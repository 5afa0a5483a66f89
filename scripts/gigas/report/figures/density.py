"""Where a model with a field puts the stock: maps by period, and its centre and area."""

from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from gigas.inference.normal import Z95
from gigas.preparation.cpue.density import OCCUPIED
from gigas.report.figures.coast import draw_chart, land_within, position, squares
from gigas.report.figures.cpue import estimates, with_gaps
from gigas.report.style import BLUE, GREY, VERMILION, WIDTH_INCHES, panels, whole_numbers
from gigas.tables.calendar import Calendar, step_of

_NAMES = {"lon": "Centre, east to west", "lat": "Centre, north to south", OCCUPIED: "Occupied area"}


def density_maps(density: pd.DataFrame, centre: pd.DataFrame, unit: str) -> Figure:
    """A panel for each period, all on one scale."""
    calendar, side = Calendar(step_of(density)), density.side.iloc[0]
    names = [name for name in centre.quantity.unique() if name != OCCUPIED]
    centres = centre.assign(period=calendar.periods(centre)).pivot(index="period", columns="quantity", values="value")
    low, high = density[["x", "y"]].min().to_numpy() - side, density[["x", "y"]].max().to_numpy() + side
    in_degrees, periods = names == ["lon", "lat"], list(density.groupby(calendar.periods(density)))
    width, height = (high - low) * [np.cos(np.radians(density.y.mean())) if in_degrees else 1, 1]
    columns = int(np.clip(np.ceil(np.sqrt(1.3 * len(periods) * height / width)), min(3, len(periods)), 6))
    tall = np.clip((WIDTH_INCHES - 1.5) / min(columns, len(periods)) * height / width, 0.6, 3)
    extra = 0.25 + 0.6 / np.ceil(len(periods) / columns)
    figure, grid = panels(len(periods), columns, tall + extra, sharex=True, sharey=True)
    least, most = density.density.quantile([0.01, 0.99])
    norm = LogNorm(np.clip(least, most / 1000, most / 2), most)
    land = list(land_within(low, high)) if in_degrees else []
    for axes, (period, cells) in zip(grid, periods, strict=True):
        shapes = squares(cells[["x", "y"]].to_numpy(), side)
        painted = PolyCollection(shapes, array=cells.density, cmap="viridis_r", norm=norm, antialiaseds=False)
        axes.add_collection(painted)
        if in_degrees:
            draw_chart(axes, land, low, high, ticks=3 if columns < 4 else 2)
        else:
            _plane(axes, low, high)
        axes.plot(*centres.loc[period, names], "P", color=VERMILION, markersize=6, markeredgecolor="white", mew=0.6)
        axes.set_title(calendar.label(period), pad=3)
        axes.tick_params(labelsize=6.5)
    if not in_degrees:
        figure.supxlabel(names[0], fontsize="medium")
        figure.supylabel(names[1], fontsize="medium")
    ticks = LogLocator(subs=(1, 2, 5) if most < 100 * least else (1,))
    label = f"Predicted CPUE ({unit} per unit of effort)"
    figure.colorbar(painted, ax=grid, label=label, ticks=ticks, format="%g", extend="both", aspect=30).minorticks_off()
    return figure


def _plane(axes: Axes, low: np.ndarray, high: np.ndarray) -> None:
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
    axes.spines[:].set_visible(True)
    axes.locator_params(nbins=3)


def centre_figure(centre: pd.DataFrame) -> Figure:
    """Each quantity through time, and against the column `enso` if there is one."""
    against, quantities = "enso" in centre and centre.enso.notna().any(), list(centre.groupby("quantity", sort=False))
    figure, grid = panels(len(quantities) * (1 + against), columns=len(quantities), height=1.9)
    for place, (quantity, rows) in enumerate(quantities):
        table, time, name = with_gaps(rows, Calendar(step_of(rows)))
        own = grid[place :: len(quantities)]
        lower, upper = (_limit(table, z, quantity == OCCUPIED) for z in (-Z95, Z95))
        estimates(own[0], time, table.value, lower, upper)
        own[0].set(title=_NAMES.get(str(quantity), f"Centre, {quantity}"), xlabel=name)
        whole_numbers(own[0])
        if against:
            own[1].sharey(own[0])
            own[1].vlines(table.enso, lower, upper, color=BLUE, alpha=0.4, linewidth=0.8)
            own[1].plot(table.enso, table.value, "o", color=BLUE, markersize=2.5)
            own[1].axvline(0, color=GREY, linewidth=0.6)
            own[1].set_xlabel("ENSO index")
        own[0].yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        if quantity == OCCUPIED:
            own[0].yaxis.set_major_formatter("{x:.0%}")
            own[0].set_ylim(0, 1.05 * upper.max())
        elif quantity in ("lon", "lat"):
            own[0].yaxis.set_major_formatter(partial(position, "EW" if quantity == "lon" else "NS"))
    return figure


def _limit(table: pd.DataFrame, z: float, share: bool) -> pd.Series:
    return (
        np.exp(np.minimum(np.log(table.value) + z * table.se / table.value, 0)) if share else table.value + z * table.se
    )
