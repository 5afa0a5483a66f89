"""Mean weights and the length-weight relations behind them."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gigas.inference.normal import Z95
from gigas.report.numbers import number
from gigas.report.plots import band
from gigas.report.section import Section
from gigas.report.style import BLUE, GREY, INK, ORANGE, colour, legend_above, panels
from gigas.tables.calendar import Calendar, step_of
from gigas.tables.store import Results


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Mean weight"

    def read(table: str) -> dict[str, pd.DataFrame]:
        return {run: results[f"weights/{run}/{table}"] for run in facts["runs"]}

    means, by_fleet = read("mean_weight"), read("by_fleet")
    section.text(
        "Mean weight turns catch in tonnes into numbers of animals, and abundance back into biomass. "
        "Fleets are pooled by their catch. Resampled values come from samples dated only by month or week; "
        "interpolated values have no sample behind them."
    )
    for run, checks in read("checks").items():
        for check in checks[checks.status != "pass"].itertuples():
            section.warning(f"{run}: {check.finding} {check.remedy}")
    section.table(
        pd.DataFrame(_overview(run, table) for run, table in means.items()),
        "The samples behind each series. The mean and the CV are over the periods that have samples.",
        {"Animals": "{:,.0f}".format, "Median CV": "{:.1%}".format},
    )
    figure, axes = panels(len(means), 1 if len(means) < 3 else 2, 2.0)
    for ax, (run, table) in zip(axes, means.items(), strict=True):
        _draw_series(ax, table, by_fleet[run], Calendar(step_of(table), facts["runs"][run]["calendar"]))
        ax.set(title=run)
    figure.align_ylabels()
    legend_above(figure, axes[0])
    section.figure(figure, "mean_weight", "Mean weight in the catch, with its 95% interval.")
    _relations(section, read("length_weight"), read("length_classes"))


def _overview(run: str, table: pd.DataFrame) -> dict[str, Any]:
    sampled = table[table.source != "interpolated"]
    return {
        "Run": run,
        "Step": step_of(table) + (", resampled" if (table.source == "resampled").any() else ""),
        "Periods": len(table),
        "Interpolated": len(table) - len(sampled),
        "Animals": table.animals.sum(),
        "Mean (kg)": sampled.mean_weight_kg.mean(),
        "Median CV": (sampled.mean_weight_se_kg / sampled.mean_weight_kg).median(),
    }


def _draw_series(ax: Axes, table: pd.DataFrame, by_fleet: pd.DataFrame, calendar: Calendar) -> None:
    time, mean = calendar.decimal_year(calendar.periods(table), 0.5), table.mean_weight_kg
    label = "Year"
    if len(time) and np.ptp(time) < 1.1:
        year = int(np.median(time))
        time, label = calendar.periods(table) - calendar.period(year) + 1.0, f"{calendar.step.title()} of {year}"
    spread = np.exp(Z95 * table.mean_weight_se_kg / mean)
    band(ax, time, mean, mean / spread, mean * spread, BLUE, "Mean weight")
    filled = (table.source == "interpolated").to_numpy()
    ax.plot(time[~filled], mean[~filled], ".", color=BLUE, markersize=2.5)
    ax.plot(
        time[filled], mean[filled], "o", color=ORANGE, markerfacecolor="white", markersize=2.5, label="Interpolated"
    )
    if by_fleet.fleet.nunique() > 1:
        dots, names = [], []
        for i, (fleet, rows) in enumerate(by_fleet[by_fleet.animals > 0].groupby("fleet")):
            at = np.interp(calendar.periods(rows), calendar.periods(table), time)
            dots += ax.plot(at, rows.mean_weight_kg, ".", color=colour(i + 2), markersize=3)
            names.append(fleet)
        ax.legend(dots, names, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, borderaxespad=0, handletextpad=0)
    ax.set(xlabel=label, ylabel="Mean weight (kg)")
    ax.locator_params(axis="x", nbins=6, integer=True)


def _relations(section: Section, relations: dict[str, pd.DataFrame], classes: dict[str, pd.DataFrame]) -> None:
    """Runs that share their weighed animals are shown once."""
    sharing: dict[str, list[str]] = {}
    for run, table in relations.items():
        if len(table):
            sharing.setdefault(table.to_csv(), []).append(run)
    if not sharing:
        return
    first_runs = {", ".join(runs): runs[0] for runs in sharing.values()}
    section.heading("Length and weight")
    section.table(
        pd.DataFrame(_coefficients(label, relations[run], classes[run]) for label, run in first_runs.items()),
        "The relation W = a L^b, in kg and cm. The bias correction turns the median weight at a length into the mean.",
        {"b": "{:.3f}".format, "Bias correction": "{:.4f}".format},
    )
    if fitted := {label: classes[run] for label, run in first_runs.items() if len(classes[run])}:
        figure, axes = panels(len(fitted), 2, 2.2)
        for ax, (label, table) in zip(axes, fitted.items(), strict=True):
            ax.plot(table.length_cm, table.fitted_kg, color=GREY, label="Fitted")
            ax.plot(table.length_cm, table.weight_kg, "o", color=INK, markersize=2.5, label="Observed")
            ax.set(title=label, xlabel="Length (cm)", ylabel="Weight (kg)", ylim=(0, None))
        legend_above(figure, axes[0])
        section.figure(figure, "length_weight", "Observed and fitted mean weight in each length class.")


def _coefficients(runs: str, relation: pd.DataFrame, classes: pd.DataFrame) -> dict[str, Any]:
    first = relation.iloc[0]
    return {
        "Runs": runs,
        "Animals weighed": f"{classes.animals.sum():,.0f}" if len(classes) else "given",
        "a (range over years)": " to ".join(dict.fromkeys(map(number, (relation.a.min(), relation.a.max())))),
        "b": first.b,
        "SE of b": first.b_se if len(classes) else np.nan,
        "Bias correction": first.bias_correction,
    }
