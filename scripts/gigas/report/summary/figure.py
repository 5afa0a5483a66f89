"""Catch and biomass over time."""

from collections.abc import Callable
from math import ceil
from textwrap import fill
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from babel.dates import format_skeleton
from matplotlib.axes import Axes
from matplotlib.dates import DateLocator, MonthLocator, YearLocator, date2num, num2date

from gigas.disclosure.sharing import withheld_periods
from gigas.models.registry import family_of
from gigas.models.stocks import ANY_REGIME
from gigas.report.advice_tables import Advice
from gigas.report.conclusions.whole import yearly_catches
from gigas.report.plots import open_band
from gigas.report.section import Blocks
from gigas.report.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PURPLE,
    REGIME_COLOURS,
    SKY,
    VERMILION,
    panels,
    whole_numbers,
)
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import in_regime
from gigas.report.summary.language import Language
from gigas.report.summary.single_runs import first_days, is_sound
from gigas.tables.store import Results

_MODEL_COLOURS = BLUE, ORANGE, GREEN, PURPLE, SKY, GREY
MODELS = len(_MODEL_COLOURS)
_LABELS = {
    "production": N_("Hypothesis ‘{name}’"),
    "state_space": N_("Production model ‘{name}’"),
    "cohort": N_("Cohort model ‘{name}’"),
}
_LABEL_WIDTH = 32
_LARGE_TYPE: dict[Any, Any] = {"font.size": 9.5, "axes.titlesize": 10.5, "legend.fontsize": 9}


def history(page: Blocks, _: Language, results: Results, advice: Advice | None, runs: dict[str, Any]) -> None:
    """The biomass is that of the models behind the `advice`, or else of the last sound one of the single `runs`."""
    drawings: list[Callable[[Axes], str]] = []
    run = next((run for run in reversed(runs) if is_sound(results, run, runs[run])), None)
    if len(catches := yearly_catches(results, advice)):
        drawings.append(lambda axes: _draw_catches(axes, _, catches, advice))
    elif run:
        drawings.append(lambda axes: _draw_steps(axes, _, results[f"{run}/fitted"], runs[run]))
    if advice:
        drawings.append(lambda axes: _draw_status(axes, _, _stocks(_, results, advice), advice.status.iloc[-1]))
    elif run:
        drawings.append(lambda axes: _draw_biomass(axes, _, results[f"{run}/stock"], run.partition("/")[2], runs[run]))
    if drawings:
        with mpl.rc_context(_LARGE_TYPE):
            figure, grid = panels(len(drawings), 2, 2.15)
            captions = [draw(axes) for draw, axes in zip(drawings, grid, strict=True)]
            of_catches = ["inputs"] if "inputs/landings" in results else advice.weighted.model if advice else [run]
            if withheld_periods(results).run.isin(of_catches).any():
                captions.append(_("Some catches are confidential, and are left out."))
            page.figure(figure, "history", " ".join(captions))


def _stocks(_: Language, results: Results, advice: Advice) -> dict[str, pd.DataFrame]:
    """Of the heaviest models, by their names in the legend. Each has its `time`."""
    stocks = {}
    for model in advice.agreement.main.nlargest(MODELS, "weight").model:
        family, name = family_of(model), model.partition("/")[2]
        stock = results[f"{family.folder(name)}/stock"]
        label = _(_LABELS[family.name], name=name) if family.name in _LABELS else model
        stocks[label] = (
            stock if "time" in stock else stock[stock.hypothesis == name].assign(time=lambda rows: rows.year)
        )
    return stocks


def _draw_catches(axes: Axes, _: Language, catches: pd.DataFrame, advice: Advice | None) -> str:
    axes.bar(catches.index, catches.catch_t, color=np.where(catches.partial, GREY, SKY))
    largest = advice.combined(advice.largest) if advice else pd.DataFrame()
    name = _("Advice")
    if advice and advice.fleets:  # the bars are of all fleets
        name = _("Advice, with the other fleets")
        largest = largest.assign(rounded_t=largest.rounded_t + largest.others_catch_t)
    for row in largest.itertuples():
        colour = INK if row.regime == ANY_REGIME else REGIME_COLOURS[row.regime]
        look: dict[str, Any] = {"marker": "D" if row.regime == "warm" else "o", "markersize": 5, "clip_on": False}
        label = in_regime(_, name, row.regime)
        axes.plot(row.first_year + 0.3, row.rounded_t, linestyle="", color=colour, label=label, **look)
    if len(largest):
        axes.set_ylim(0, (1.1 + 0.17 * len(largest)) * max(catches.catch_t.max(), largest.rounded_t.max()) or 1)
        axes.legend(loc="upper left", borderaxespad=0, borderpad=0.1, labelspacing=0.1, handletextpad=0)
    _in_tonnes(axes, _, _("Catch ({unit})", unit=_unit(_, axes)))
    _in_years(axes)
    return " ".join(
        [_("Yearly catch.")] + [_("A grey bar has only part of its year's catch.")] * bool(catches.partial.any())
    )


def _is_large(axes: Axes) -> bool:
    return axes.get_ylim()[1] >= 10_000


def _unit(_: Language, axes: Axes) -> str:
    return _("thousand t") if _is_large(axes) else "t"


def _in_tonnes(axes: Axes, _: Language, title: str) -> None:
    divisor = 1000 if _is_large(axes) else 1
    axes.yaxis.set_major_formatter(lambda value, place: _.amount(value / divisor, None))
    axes.set_title(title)


def _draw_status(axes: Axes, _: Language, models: dict[str, pd.DataFrame], status: pd.Series) -> str:
    stocks = models.values()
    for (label, stock), colour in zip(models.items(), _MODEL_COLOURS, strict=False):
        limits = stock.B_over_Bmsy_lower, stock.B_over_Bmsy_upper
        axes.fill_between(stock.time, *limits, color=colour, alpha=0.22 / len(stocks) ** 0.7, linewidth=0)
        axes.plot(stock.time, stock.B_over_Bmsy, color=colour, linewidth=1.1, label=fill(label, _LABEL_WIDTH))
    if len(models) > 1:
        look: dict[str, Any] = {"ncols": 3, "handlelength": 1.4, "columnspacing": 1.2, "borderpad": 0}
        axes.figure.legend(*axes.get_legend_handles_labels(), loc="outside lower right", **look)
    middle, lower, upper = (status["B_over_Bmsy" + end] for end in ("", "_lower", "_upper"))
    when = max(status.year, *(stock.time.max() for stock in stocks))
    axes.errorbar(when, middle, [[middle - lower], [upper - middle]], fmt="o", color=INK, markersize=5, linewidth=1.2)
    axes.axhline(1, color=INK, linewidth=0.8, linestyle="--")
    axes.axhline(status.blim, color=VERMILION, linewidth=1, linestyle=":")
    medians = max(middle, *(stock.B_over_Bmsy.max() for stock in stocks))
    axes.set(title=_("Biomass (% of its MSY level)"), ylim=(0, max(1.2, min(axes.get_ylim()[1], 2 * medians))))
    axes.yaxis.set_major_formatter(lambda value, place: _.amount(round(100 * value), None))
    _in_years(axes)
    chance = _("The point can lie off the lines, because it also allows for chance changes in biomass.")
    return _(
        "Biomass from the main models, with 95% bands. The black point is the combined result. Below the dashed line "
        "the stock is overfished, and below the dotted line its biomass is very low."
    ) + f" {chance}" * any("hypothesis" in stock for stock in stocks)


def _draw_steps(axes: Axes, _: Language, fitted: pd.DataFrame, settings: dict[str, Any]) -> str:
    if "catch_t" not in fitted:
        weight_kg = fitted.mean_weight_kg.fillna(fitted.mean_weight_kg.mean())
        fitted = fitted.assign(catch_t=fitted.catch_n * weight_kg / 1000)
    catches_t = fitted.catch_t.groupby(first_days(fitted, settings)).sum(skipna=False)
    days = date2num(catches_t.index)
    axes.bar(days, catches_t, 0.85 * np.diff(days).min(), align="edge", color=SKY)
    _in_tonnes(axes, _, _("Catch ({unit})", unit=_unit(_, axes)))
    _in_dates(axes, _)
    return _("The catch of a sample of the fleet.") if settings.get("relative") else _("The catch in each time step.")


def _draw_biomass(axes: Axes, _: Language, stock: pd.DataFrame, name: str, settings: dict[str, Any]) -> str:
    days = date2num(first_days(stock, settings))
    open_band(axes, days, stock.biomass_t, stock.biomass_lower_t, stock.biomass_upper_t)
    if settings.get("relative"):
        axes.set(title=_("Relative biomass"), yticks=[0])
    else:
        _in_tonnes(axes, _, _("Biomass ({unit})", unit=_unit(_, axes)))
    _in_dates(axes, _)
    return _("Biomass from the fit ‘{name}’, with its 95% band.", name=name)


def _in_years(axes: Axes) -> None:
    whole_numbers(axes)
    axes.locator_params(axis="x", nbins=6)


def _in_dates(axes: Axes, _: Language) -> None:
    months = np.ptp(axes.get_xlim()) / 30.4
    if months > 24:
        locator: DateLocator = YearLocator(ceil(months / 60))
    else:
        every = next(own for own in (1, 2, 3, 4, 6, 12) if months <= 3 * own)
        locator = MonthLocator(range(1, 13, every))
    skeleton = "y" if months > 24 else "yMMM"
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(lambda day, place: format_skeleton(skeleton, num2date(day), locale=_.locale))
