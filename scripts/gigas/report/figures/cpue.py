"""The figures of the CPUE section."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from gigas.arrays import Floats
from gigas.inference.normal import Z95
from gigas.report.plots import band, histogram, qq
from gigas.report.style import BLUE, GREY, ORANGE, VERMILION, colour, legend_above, panels, whole_numbers
from gigas.tables.calendar import Calendar

AXIS_NAMES = {
    "chl_a": "Chlorophyll a",
    "lat": "Latitude (°)",
    "lon": "Longitude (°)",
    "sst": "Sea surface temperature (°C)",
}
MAX_SURFACES = 12
MAX_NAMED_LEVELS = 13


def with_gaps(table: pd.DataFrame, calendar: Calendar) -> tuple[pd.DataFrame, Floats, str]:
    """The table with blank rows in its gaps, so that lines break there; its times; and their name."""
    periods = calendar.periods(table)
    every = np.arange(periods.min(), periods.max() + 1)
    filled = table.set_axis(periods).reindex(every)
    if calendar.step != "year" and table.year.nunique() == 1:
        return filled, calendar.number(every).astype(float), f"{calendar.step.capitalize()} of {table.year.iloc[0]}"
    return filled, calendar.decimal_year(every, 0 if calendar.step == "year" else 0.5), "Year"


def estimates(axes: Axes, time: Floats, middle: pd.Series, lower: pd.Series, upper: pd.Series, **style: Any) -> None:
    """A series from `with_gaps`. A period between two gaps has no band, so it gets a bar."""
    band(axes, time, middle, lower, upper, **style)
    axes.plot(time, middle, "o", color=BLUE, markersize=2)
    alone = (middle.shift().isna() & middle.shift(-1).isna()).to_numpy()
    axes.vlines(time[alone], lower[alone], upper[alone], color=BLUE, alpha=0.4)


def index_figure(index: pd.DataFrame, calendar: Calendar) -> Figure:
    figure, (axes,) = panels(height=2.6)
    table, time, name = with_gaps(index, calendar)
    value, nominal = (
        table[column] / np.exp(np.log(index[column][index.nominal > 0]).mean()) for column in ("value", "nominal")
    )
    reach = np.exp(Z95 * np.sqrt(np.log1p(table.relative_cv**2)))
    axes.plot(time, nominal, "s--", color=ORANGE, linewidth=0.8, markersize=2, label="Nominal")
    estimates(axes, time, value, value / reach, value * reach, label="Standardised")
    top = min((value * reach).max(), 2 * value.max())
    axes.set(xlabel=name, ylabel="Relative CPUE", ylim=(0, 1.05 * max(top, nominal.max())))
    whole_numbers(axes)
    legend_above(figure, axes)
    return figure


def steps_figure(steps: pd.DataFrame, calendar: Calendar) -> Figure:
    groups = list(steps.groupby("term", sort=False))
    figure, grid = panels(len(groups) - 1, columns=2, height=1.7, sharex=True, sharey=True)
    for place, (axes, (_, before), (term, after)) in enumerate(zip(grid, groups, groups[1:], strict=False)):
        table, time, name = with_gaps(after, calendar)
        axes.plot(time, with_gaps(before, calendar)[0].value, "--", color=ORANGE, linewidth=0.9, label="Before")
        axes.plot(time, table.value, ".-", color=BLUE, linewidth=1, markersize=2, label="After")
        title = f"nominal to {term}" if place == 0 else term
        axes.set(title=f"{title}: {after.change.iloc[0]:.1%}", ylabel="" if place % 2 else "Relative CPUE")
        axes.set_xlabel(name if place >= len(grid) - 2 else "")
        whole_numbers(axes)
    grid[0].set_ylim(bottom=0)
    legend_above(figure, grid[0])
    return figure


def _axis_names(term: str) -> list[str]:
    """The columns of a term, without the functions and options around them."""
    return re.findall(r"[\w.]+", re.sub(r"\w+\(|\w+=[\w.]+", "", term))


def effects_figure(effects: pd.DataFrame, residuals: pd.Series, zeros: pd.DataFrame) -> Figure:
    groups = list(effects.groupby("term", sort=False))
    count = len(groups) + 2 + (not zeros.empty)
    figure, grid = panels(count, columns=2 if count == 4 else 3, height=1.9)
    for axes, (term, rows) in zip(grid, groups, strict=False):
        _effect(axes, rows)
        name = _axis_names(str(term))[0]
        axes.axhline(1, color=GREY, linewidth=0.6)
        axes.set(title=term, xlabel=AXIS_NAMES.get(name, name), ylabel="Effect on CPUE")
    if not zeros.empty:
        _zeros(grid[-3], zeros)
    histogram(grid[-2], residuals, "Residual")
    grid[-2].set(yticks=[], ylabel="Frequency")
    qq(grid[-1], residuals)
    return figure


def _zeros(axes: Axes, zeros: pd.DataFrame) -> None:
    axes.errorbar(zeros.expected, zeros.observed, Z95 * zeros.se, fmt="o", color=BLUE, linewidth=0.8)
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    axes.set(title="Empty trips", xlabel="Expected", ylabel="Observed", xlim=(0, None), ylim=(0, None))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(PercentFormatter(1, 0 if zeros.expected.max() > 0.05 else None))


def _effect(axes: Axes, rows: pd.DataFrame) -> None:
    middle, lower, upper = (np.exp(np.clip(rows.effect + z * rows.se, -10, 10)) for z in (0, -Z95, Z95))
    if rows.x.isna().all():
        places = np.arange(len(rows))
        axes.errorbar(places, middle, [middle - lower, upper - middle], fmt="o", color=BLUE, linewidth=0.8)
        if len(rows) <= MAX_NAMED_LEVELS:
            labels = list(map(_level, rows.level))
            axes.set_xticks(places, labels, rotation=45 if len("".join(labels)) > 26 else 0, fontsize=7)
        else:
            axes.set_xticks([])
        axes.set_xlim(-0.5, len(rows) - 0.5)
    elif rows.by.isna().all():
        band(axes, rows.x, middle, lower, upper)
    else:
        for place, (level, own) in enumerate(rows.groupby("by", sort=False)):
            style = "-" if place < 8 else "--"
            axes.plot(own.x, middle[own.index], style, color=colour(place), linewidth=0.9, label=_level(level))
        if rows.by.nunique() <= MAX_NAMED_LEVELS:
            axes.legend(ncols=3, fontsize=5)


def _level(level: object) -> str:
    return f"{level:g}" if isinstance(level, float) else str(level)


def surface_figure(term: str, rows: pd.DataFrame) -> Figure:
    names = _axis_names(term)
    if names[0] == "lat":
        rows, names = rows.rename(columns={"x": "y", "y": "x"}), names[::-1]
    groups = list(rows.groupby("by", sort=False, dropna=False))[:MAX_SURFACES]
    single = len(groups) == 1
    figure, grid = panels(len(groups), columns=4, height=3.0 if single else 1.6, sharex=True, sharey=True)
    reach = float(np.clip(rows.effect.abs().quantile(0.99), 0.1, 5))
    x, y = (_lattice(rows[name]) for name in ("x", "y"))
    for axes, (level, own) in zip(grid, groups, strict=True):
        surface = np.full((len(y), len(x)), np.nan)
        nearest = (np.abs(own[name].to_numpy()[:, None] - along).argmin(axis=1) for name, along in (("y", y), ("x", x)))
        surface[tuple(nearest)] = np.exp(own.effect.clip(-reach, reach))
        mesh = axes.pcolormesh(x, y, surface, norm=LogNorm(np.exp(-reach), np.exp(reach)), cmap="cividis")
        axes.set_title("" if single else f"{re.findall(r'by=([^,)]+)', term)[0]} {_level(level)}")
        axes.xaxis.set_major_locator(MaxNLocator(4 if single else 3, steps=[1, 2, 5, 10]))
        if single and (set(names) == {"lat", "lon"} or term.startswith("field(")):
            axes.set_aspect("equal")
    labels = [AXIS_NAMES.get(name, name) for name in names]
    if single:
        grid[0].set(xlabel=labels[0], ylabel=labels[1])
    else:
        figure.supxlabel(labels[0], fontsize="medium")
        figure.supylabel(labels[1], fontsize="medium")
    ticks = np.exp(reach * np.linspace(-0.95, 0.95, 5))
    place: dict[str, Any] = {"cax": grid[0].inset_axes((1.04, 0, 0.04, 1))} if single else {"ax": grid}
    figure.colorbar(mesh, **place, label="Effect on CPUE", ticks=ticks, format="%.2f").minorticks_off()
    return figure


def _lattice(centres: pd.Series) -> Floats:
    """Evenly spaced centres that include these."""
    distinct = np.unique(centres)
    size = np.diff(distinct).min() if len(distinct) > 1 else 1.0
    return np.arange(distinct[0], distinct[-1] + size * (0.5 if len(distinct) > 1 else 1.5), size)


def enso_figure(correlations: dict[str, pd.DataFrame]) -> Figure:
    figure, grid = panels(len(correlations), columns=2, height=2.1, sharey=True)
    for axes, (run, table) in zip(grid, correlations.items(), strict=True):
        axes.bar(table.lag_months, table.correlation, color=np.where(table.suggested, VERMILION, BLUE), width=0.6)
        for sign in (-1, 1):
            axes.plot(table.lag_months, sign * table.threshold, "--", color=GREY, linewidth=0.8)
        axes.axhline(0, color=GREY, linewidth=0.6)
        axes.set(title=run, xlabel="Months by which ENSO leads", ylabel="Correlation")
    return figure
