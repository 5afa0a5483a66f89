"""Management procedures: their trade-offs, their Kobe shares, and their trajectories."""

from itertools import cycle, product
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from gigas.report.plots import band
from gigas.report.style import (
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    PURPLE,
    VERMILION,
    YELLOW,
    panels,
    scaled,
    whole_numbers,
)

_SHARES = {
    "p_healthy": ("Healthy", GREEN),
    "p_overfishing_only": ("Overfishing", ORANGE),
    "p_overfished_only": ("Overfished", YELLOW),
    "p_overfished_and_overfishing": ("Overfished and overfishing", VERMILION),
}
_TRADED = {
    "risk_blim": "Risk: P(B<Blim), worst year",
    "p_green": "Chance of a healthy stock",
    "catch_change": "Yearly change in catch",
}
_PAST_YEARS = 10


def trade_offs(performance: pd.DataFrame, reference: str, limits: dict[str, float]) -> Figure:
    """`limits` are by metric."""
    figure, grid = panels(len(_TRADED), len(_TRADED), 3.0, sharex=True)
    divisor, unit = scaled(performance.mean_catch_t.max(), "t")
    marks, looks = [], cycle(product("osD^", PALETTE))
    for (_, rows), (marker, colour) in zip(performance.groupby("procedure", sort=False), looks, strict=False):
        # An unclipped line without points would collapse the layout.
        look: dict[str, Any] = {"marker": marker, "color": colour, "linestyle": "", "in_layout": False}
        main, others = rows[rows.operating_model == reference], rows[rows.operating_model != reference]
        for axes, metric in zip(grid, _TRADED, strict=True):
            for (_, start), (_, end) in product(main.iterrows(), others.iterrows()):
                x = [start.mean_catch_t / divisor, end.mean_catch_t / divisor]
                axes.plot(x, [start[metric], end[metric]], color=colour, linewidth=0.5, alpha=0.5)
            axes.plot(others.mean_catch_t / divisor, others[metric], **look, markerfacecolor="white", clip_on=False)
            axes.plot(main.mean_catch_t / divisor, main[metric], **look, markersize=6, zorder=3, clip_on=False)
        marks.append(Line2D([], [], **look, markersize=6))
    for axes, (metric, title) in zip(grid, _TRADED.items(), strict=True):
        top = max(performance[metric].max(), limits.get(metric, 0), 0.01) * 1.08
        if metric in limits:
            axes.axhspan(limits[metric], metric == "risk_blim", color=GREY, alpha=0.13, linewidth=0)
            top = 1 if metric == "p_green" else min(top, 1)
        axes.set(title=title, xlim=(0, 1.08 * performance.mean_catch_t.max() / divisor or 1), ylim=(0, top))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0 if top > 0.06 else 1))
    grid[1].set_xlabel(f"Mean yearly catch ({unit})")
    figure.legend(marks, list(performance.procedure.unique()), loc="outside lower center", ncols=5)
    return figure


def kobe_shares(by_year: pd.DataFrame) -> Figure:
    """Of one operating model."""
    procedures = by_year.groupby("procedure", sort=False)
    figure, grid = panels(procedures.ngroups, 3, 1.75 if procedures.ngroups > 3 else 2.2, sharex=True, sharey=True)
    for axes, (name, rows) in zip(grid, procedures, strict=True):
        labels, colours = zip(*_SHARES.values(), strict=True)
        axes.stackplot(rows.year, rows[list(_SHARES)].to_numpy(float).T, labels=labels, colors=colours, alpha=0.75)
        axes.plot(rows.year, 1 - rows.p_below_blim, color=INK, linewidth=1, clip_on=False)
        axes.set(title=str(name), xlim=(rows.year.min(), rows.year.max()), ylim=(0, 1))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
        axes.locator_params(axis="x", nbins=4, integer=True, steps=[1, 2, 5, 10])
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def trajectories(
    by_year: pd.DataFrame, examples: pd.DataFrame, catches: pd.DataFrame, stock: pd.DataFrame, blim: float
) -> Figure:
    """Of one operating model, after its real `catches` and the fitted `stock`."""
    procedures, first = by_year.groupby("procedure", sort=False), by_year.year.min() - _PAST_YEARS
    figure, grid = panels(3 * procedures.ngroups, 3, 1.35 if procedures.ngroups > 1 else 2.2, sharex=True)
    catches, stock = catches[catches.year >= first], stock[stock.year >= first].groupby("year").B_over_Bmsy.mean()
    divisor, unit = scaled(max(by_year.catch_t_upper.max(), catches.value.max(), 0), "t")
    columns = {
        "catch_t": (f"Catch ({unit})", divisor),
        "effort": ("Effort / recent effort", 1),
        "B_over_Bmsy": ("B/Bmsy", 1),
    }
    for place, (name, rows) in enumerate(procedures):
        own = grid[3 * place : 3 * place + 3]
        for axes, (column, (title, scale)) in zip(own, columns.items(), strict=True):
            _trajectory(axes, rows, examples[examples.procedure == name], column, scale)
            top = max(
                by_year[f"{column}_upper"].max() / scale, catches.value.max() / scale if column == "catch_t" else 1
            )
            axes.set(title=title * (place == 0), ylim=(0, 1.05 * top))
            whole_numbers(axes)
            axes.locator_params(axis="x", nbins=4)
        own[0].set_ylabel(str(name), fontweight="bold")
        own[0].plot(catches.year, catches.value / divisor, color=INK)
        own[2].plot(stock.index, stock, color=INK)
        for axes, level, colour in ((own[1], 1, GREY), (own[2], 1, GREY), (own[2], blim, VERMILION)):
            axes.axhline(level, color=colour, linestyle=":", linewidth=0.9)
    return figure


def _trajectory(axes: Axes, rows: pd.DataFrame, examples: pd.DataFrame, column: str, scale: float) -> None:
    for (_, own), colour in zip(examples.groupby("replicate"), cycle((ORANGE, GREEN, PURPLE)), strict=False):
        axes.plot(own.year, own[column] / scale, color=colour, linewidth=0.6)
    middle, lower, upper = (rows[column + side] / scale for side in ("", "_lower", "_upper"))
    band(axes, rows.year, middle, lower, upper)
