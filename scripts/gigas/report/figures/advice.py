"""The Kobe plot of all models, and their risks against the catch."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from gigas.advice.pooling import COMBINED
from gigas.advice.weights import Basis
from gigas.dynamics.pella_tomlinson import RATIOS
from gigas.models.registry import FAMILIES
from gigas.report.advice_tables import EVENT_NAMES
from gigas.report.agreement import influential
from gigas.report.figures.labels import label_points
from gigas.report.names import run_name
from gigas.report.plots import kobe_quadrants
from gigas.report.style import BLUE, GREEN, GREY, INK, ORANGE, PALETTE, PURPLE, legend_above, panels, scaled

_LOOKS = cycle([(BLUE, "o"), (PURPLE, "s"), (GREEN, "D"), (ORANGE, "P")])
FAMILY_STYLES = {name: next(_LOOKS) for name, family in FAMILIES.items() if family.stocks}
NUMBERED = 24
NAMED = 6


def kobe_plot(status: pd.DataFrame, draws: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=4.6)
    fitted = status.dropna(subset="B_over_Bmsy")
    models, combined = fitted[fitted.model != COMBINED], fitted[fitted.model == COMBINED]
    in_view = fitted[(fitted.weight >= 0.01) | (fitted.basis != Basis.BY_FIT)]
    width, height = (_limit(pd.concat([in_view[name], draws[name].astype(float).quantile([0.975])])) for name in RATIOS)
    kobe_quadrants(axes, dict(combined.iloc[0]) if len(combined) else {}, width, height)
    axes.plot(draws.B_over_Bmsy, draws.F_over_Fmsy, ".", color=GREY, markersize=2.6, alpha=0.45, markeredgewidth=0)
    for row in influential(models).nlargest(NUMBERED // 2, "weight").itertuples():
        line: dict[str, Any] = {"color": FAMILY_STYLES[row.family][0], "linewidth": 0.7, "alpha": 0.7}
        axes.plot([row.B_over_Bmsy_lower, row.B_over_Bmsy_upper], [row.F_over_Fmsy] * 2, **line)
        axes.plot([row.B_over_Bmsy] * 2, [row.F_over_Fmsy_lower, row.F_over_Fmsy_upper], **line)
    points = pd.DataFrame({"x": models.B_over_Bmsy.clip(upper=width), "y": models.F_over_Fmsy.clip(upper=height)})
    for family, own in models.groupby("family"):
        colour, marker = FAMILY_STYLES[family]
        for row in own.itertuples():
            shape = "^" if row.F_over_Fmsy > height else ">" if row.B_over_Bmsy > width else marker
            look = {"mec": colour, "mfc": colour if row.weight >= 0.01 else "white", "ms": 5 + 6 * row.weight}
            axes.plot(*points.loc[row.Index], shape, clip_on=False, zorder=3, **look)
        axes.plot([], [], marker, color=colour, markersize=5, label=FAMILIES[family].title)
    if len(combined):
        axes.plot(*combined[list(RATIOS)].iloc[0], "*", c=INK, mec="white", ms=13, zorder=4, label="Combined")
    axes.set(xlim=(0, width), ylim=(0, height), xlabel="B/Bmsy", ylabel="F/Fmsy")
    legend_above(figure, axes)
    if len(points) <= NUMBERED:
        numbers = [str(place + 1) for place in points.index]
        label_points(figure, axes, points.to_numpy(), numbers, combined[list(RATIOS)].to_numpy(float))
    return figure


def _limit(shown: pd.Series) -> float:
    return float(np.clip(1.1 * shown.fillna(0).max(), 2, 6))


def risk_curves(decision: pd.DataFrame, models: pd.DataFrame, limits: dict[str, float]) -> Figure:
    """A row of panels for each regime and a column for each event."""
    regimes = decision.groupby("regime")
    figure, grid = panels(len(EVENT_NAMES) * regimes.ngroups, len(EVENT_NAMES), 2.1, sharex=True, sharey=True)
    divisor, unit = scaled(decision.catch_t.max(), "t")
    styles = {row.model: (FAMILIES[row.family].title, FAMILY_STYLES[row.family][0]) for row in models.itertuples()}
    if len(models) <= NAMED:
        styles = {model: (run_name(model), PALETTE[i]) for i, model in enumerate(models.model)}
    styles[COMBINED] = ("Combined", INK)
    cases = [(regime, rows, event) for regime, rows in regimes for event in EVENT_NAMES]
    for axes, (regime, rows, event) in zip(grid, cases, strict=True):
        for model, (label, colour) in styles.items():
            own, width = rows[rows.model == model], 2.0 if model == COMBINED else 0.9
            fresh = label not in axes.get_legend_handles_labels()[1]
            axes.plot(own.catch_t / divisor, own[f"p_{event}"], color=colour, linewidth=width, label=label * fresh)
        if event in limits:
            axes.axhline(limits[event], color=GREY, linestyle=":", linewidth=1)
        axes.set(title=EVENT_NAMES[event] + ("" if regime == "any" else f", {regime}"), ylim=(-0.02, 1.02))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel(f"Annual catch ({unit})", fontsize="medium")
    legend_above(figure, grid[0], 3)
    return figure
