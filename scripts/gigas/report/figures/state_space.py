"""Figures of the state-space runs."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator

from gigas.dynamics.pella_tomlinson import RATIOS
from gigas.report.plots import band, kobe_quadrants, qq, shade_warm
from gigas.report.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    REGIME_COLOURS,
    colour,
    legend_above,
    panels,
    scaled,
    whole_numbers,
)


def comparison(runs: pd.DataFrame) -> Figure:
    figure, axes = panels(4, 4, height=0.8 + (0.24 if len(runs) < 20 else 0.13) * len(runs), sharey=True)
    place = np.arange(len(runs))
    doubtful = (runs.converged != "pass") | (runs.identified == "fail")

    def draw(own: Axes, name: str, rows: pd.Series, tint: str, shift: float = 0, divisor: float = 1) -> None:
        y, values = place[rows] + shift, runs.loc[rows, [name, f"{name}_lower", f"{name}_upper"]].to_numpy() / divisor
        own.hlines(y, values[:, 1], values[:, 2], color=tint, linewidth=0.9)
        own.scatter(values[:, 0], y, 12, np.where(doubtful[rows], "white", tint), edgecolors=tint, zorder=3)

    for own, name in zip(axes, ("MSY", "K"), strict=False):
        divisor, unit = scaled(runs[f"{name}_cool_upper"].max(), "t")
        differs = runs[f"{name}_cool"] != runs[f"{name}_warm"]
        draw(own, f"{name}_cool", ~differs, INK, divisor=divisor)
        for shift, (regime, tint) in zip((-0.17, 0.17), REGIME_COLOURS.items(), strict=True):
            draw(own, f"{name}_{regime}", differs, tint, shift, divisor)
        own.set_xlabel(f"{name} ({unit})")
    for own, (name, label) in zip(axes[2:], RATIOS.items(), strict=True):
        draw(own, name, runs[name] > 0, INK)
        own.axvline(1, color=GREY, linewidth=0.7)
        own.set_xlabel(label)
    for own in axes:
        own.set_xscale("log")
        low, high = own.get_xlim()
        own.xaxis.set_major_locator(
            LogLocator(subs=(1,) if high > 100 * low else (1, 3) if high > 9 * low else (1, 2, 5))
        )
        own.xaxis.set(minor_locator=NullLocator(), major_formatter="{x:g}")
        if high < 4 * low:
            own.xaxis.set_major_locator(MaxNLocator(3))
    axes[0].set_yticks(place, runs.run, fontsize=8 if len(runs) < 20 else 6)
    axes[0].set_ylim(len(runs) - 0.4, -0.6)
    return figure


def trajectories(stock: pd.DataFrame, blim: float) -> Figure:
    figure, axes = panels(4, 2, height=1.9, sharex=True)
    divisor, unit = scaled(stock.biomass_upper_t.max(), "t")
    band(axes[0], stock.time, *(stock[["biomass_t", "biomass_lower_t", "biomass_upper_t"]].to_numpy().T / divisor))
    axes[0].set_ylabel(f"Biomass ({unit})")
    for own, (name, label) in zip(axes[1:], ({"F": "F (per year)"} | RATIOS).items(), strict=True):
        band(own, stock.time, stock[name], stock[f"{name}_lower"], stock[f"{name}_upper"])
        own.set_ylabel(label)
        if name in RATIOS:
            own.axhline(1, color=INK, linewidth=0.7)
    axes[2].axhline(blim, color=INK, linewidth=0.7, linestyle=":")
    for own in axes:
        shade_warm(own, stock)
        own.set_ylim(bottom=0)
        whole_numbers(own)
    return figure


def kobe(annual: pd.DataFrame, draws: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=3.8)
    width, height = (max(2, 1.1 * annual[name].max(), min(1.1 * draws[name].quantile(0.98), 8)) for name in RATIOS)
    first, last = annual.iloc[0], annual.iloc[-1]
    kobe_quadrants(axes, dict(last), width, height)
    axes.plot(draws.B_over_Bmsy, draws.F_over_Fmsy, ".", color=GREY, markersize=3, alpha=0.4, markeredgewidth=0)
    axes.plot(annual.B_over_Bmsy, annual.F_over_Fmsy, "o-", color=INK, linewidth=0.8, markersize=2.5)
    for year, marker in ((first, "s"), (last, "o")):
        point = year.B_over_Bmsy, year.F_over_Fmsy
        axes.plot(*point, marker, color=BLUE, markersize=7, markeredgecolor="white", label=f"{year.year:.0f}")
    axes.set(xlim=(0, width), ylim=(0, height), xlabel="B/Bmsy", ylabel="F/Fmsy")
    legend_above(figure, axes)
    return figure


def index_fits(fitted: pd.DataFrame) -> Figure:
    indices = fitted.groupby("index", sort=False)
    figure, axes = panels(3 * len(indices), 3, height=1.45)
    if grid := axes[0].get_gridspec():
        grid.set_width_ratios([3, 2, 1.3])
    span = fitted.time.min() - 0.5, fitted.time.max() + 0.5
    for k, (name, rows) in enumerate(indices):
        fit, residuals, quantiles = axes[3 * k : 3 * k + 3]
        size = 3 if len(rows) < 40 else 1.5
        fit.fill_between(rows.time, rows.predictive_lower, rows.predictive_upper, color=BLUE, alpha=0.1, linewidth=0)
        band(fit, rows.time, rows.predicted, rows.lower, rows.upper)
        if not np.allclose(rows.from_biomass, rows.predicted):
            fit.plot(rows.time, rows.from_biomass, "--", color=ORANGE, linewidth=0.9)
        fit.plot(rows.time, rows.observed, "o", color=INK, markersize=size)
        fit.set(title=name, xlim=span, ylim=(0, None), ylabel="Index")
        residuals.axhline(0, color=GREY, linewidth=0.7)
        residuals.vlines(rows.time, 0, rows.residual, color=BLUE, linewidth=size / 2)
        residuals.set(xlim=span, ylabel="Log residual")
        qq(quantiles, rows.residual)
        quantiles.set(ylabel="", xlabel="Normal quantile" if k == len(indices) - 1 else "")
        for own, ticks in ((fit, 6), (residuals, 3)):
            own.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10]))
    return figure


def _in_units(name: str, largest: float) -> tuple[float, str]:
    """The divisor and the label of a quantity, whose name may end in its group."""
    if name.split()[0] not in ("K", "MSY"):
        return 1.0, RATIOS.get(name, name.replace("_", " "))
    divisor, unit = scaled(largest, "t")
    return divisor, f"{name}, {unit}"


def prior_posterior(densities: pd.DataFrame) -> Figure:
    names = densities.parameter + (" (" + densities.group + ")").fillna("")
    parameters = densities.groupby(names, sort=False)
    figure, axes = panels(len(parameters), 4 if len(parameters) > 6 else 3, height=1.4)
    for own, (name, rows) in zip(axes, parameters, strict=True):
        divisor, label = _in_units(str(name), rows.to_value.max())
        edges = np.append(rows.from_value, rows.to_value.iloc[-1]) / divisor
        middles = (edges[1:] + edges[:-1]) / 2
        own.stairs(rows.posterior, edges, fill=True, color=BLUE, alpha=0.55, label="Posterior")
        own.plot(middles, rows.prior, color=ORANGE, label="Prior")
        if rows.implied.notna().any():
            own.plot(middles, rows.implied, "--", color=INK, linewidth=0.8, label="Prior with that on q")
        own.set(xlabel=label, yticks=[], ylim=(0, 1.25 * rows.posterior.max() or None))
        own.spines["left"].set_visible(False)
    legend_above(figure, axes[0])
    return figure


def traces(draws: pd.DataFrame) -> Figure:
    names = [name for name in draws.columns[2:] if draws[name].nunique() > 1]
    figure, axes = panels(len(names), 3, height=1.05, sharex=True)
    for own, name in zip(axes, names, strict=True):
        divisor, label = _in_units(name, draws[name].max())
        for chain, rows in draws.groupby("chain"):
            own.plot(rows.draw, rows[name] / divisor, color=colour(int(chain) - 1), linewidth=0.35, alpha=0.8)
        own.set_title(label, fontsize=8)
    figure.supxlabel("Draw", fontsize=8.5)
    return figure
