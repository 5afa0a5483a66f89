"""A map of the fishing grounds."""

import numpy as np
import pandas as pd
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gigas.report.figures.coast import draw_chart, land_within, squares
from gigas.report.style import panels

_FARTHEST_COAST = 20
"""Degrees. The map is widened to show a coast that is no further from its edge."""
_ISLAND = 3
"""Degrees. The coast of smaller land does not count for that."""


def grounds_map(cells: pd.DataFrame) -> Figure:
    """`cells` have their middle in `lon` and `lat`, their `degrees` and their `share` of the catch."""
    middles, size = cells[["lon", "lat"]].to_numpy(), cells.degrees.iloc[0]
    low, high = np.quantile(middles, [0.002, 0.998], axis=0, weights=cells.share, method="inverted_cdf")
    margin = max(2 * size, 0.15 * (high - low).max(), 0.5)
    low, high = low - margin, high + margin
    land = list(land_within(low - _FARTHEST_COAST, high + _FARTHEST_COAST))
    if mainland := [outline for outline in land if np.ptp(outline, axis=0).max() > _ISLAND]:
        shore = np.vstack(mainland)
        gaps = np.abs(shore - np.clip(shore, low, high)).max(axis=1)
        if 0 < gaps.min() < _FARTHEST_COAST:
            low, high = np.minimum(low, shore[gaps.argmin()] - margin), np.maximum(high, shore[gaps.argmin()] + margin)
    figure, (axes,) = panels(height=4.2)
    fished = PolyCollection(squares(middles, size), array=cells.share, cmap="viridis_r", clim=(0, None), linewidths=0)
    axes.add_collection(fished)
    draw_chart(axes, land, low, high, ticks=4)
    bar = axes.inset_axes((1.04, 0, 0.04, 1))
    figure.colorbar(fished, cax=bar, label="Share of the catch in each cell", format=PercentFormatter(1))
    return figure
