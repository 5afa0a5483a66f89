"""The regional database: where its values come from, how its gaps were filled, and whether its catch adds up."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from gigas.report.numbers import percent
from gigas.report.section import Section
from gigas.report.style import BLUE, GREY, INK, VERMILION, colour, legend_above, panels, scaled, whole_numbers
from gigas.tables.store import Results

_NAMES = {"catch": "Catch", "effort": "Effort", "cpue": "CPUE", "mean_weight": "Mean weight"}
_METHODS = {"miceforest": "a random forest", "linear": "a linear regression"}
_MOST_FLAGGED_ROWS = 20


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Regional database"
    folder = results / "database"
    monthly, imputations, gaps = (folder[name] for name in ("monthly", "imputations", "gaps"))
    parts = ["checks", "masking/checks", *["landings/checks"] * ("reference" in facts)]
    section.checks(pd.concat(folder[part] for part in parts))
    section.table(
        _sources(monthly),
        "Where each fleet's values come from, in months. Missing (a blank), withheld and absent (no row) values are "
        "gaps; none is taken as zero. Reconstructed effort is catch over CPUE.",
    )
    _series(section, imputations, monthly)
    if gaps.imputed.any():
        section.heading("Imputation")
        section.text(
            f"Gaps were filled {imputations.imputation.max()} times, each time with the value of a known month that "
            f"{_METHODS[facts['method']]} finds similar in season, catch and neighbouring values. "
            "This assumes that months are not missing because of their own values."
        )
        _masking(section, gaps, *(folder[f"masking/{name}"] for name in ("summary", "masked")))
    if "reference" in facts:
        _landings(section, folder["landings/comparison"], facts["reference"], facts["tolerance"])


def _sources(monthly: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for fleet, months in monthly.groupby("fleet", sort=False):
        first, last = (f"{month.year}-{month.month:02d}" for month in months.iloc[[0, -1]].itertuples())
        row = {"Fleet": fleet, "Months": f"{first} to {last}"}
        for quantity, name in _NAMES.items():
            # Months without catch need neither a CPUE nor a weight.
            relevant = months if quantity in ("catch", "effort") else months[months.catch_t != 0]
            counts = relevant[f"{quantity}_source"].value_counts()
            row[name] = ", ".join(f"{count} {'from ' * ('/' in source)}{source}" for source, count in counts.items())
        rows.append(row)
    return pd.DataFrame(rows)


def _series(section: Section, imputations: pd.DataFrame, monthly: pd.DataFrame) -> None:
    fleets = imputations.groupby("fleet", sort=False)
    units = monthly.groupby("fleet").effort_unit.first().fillna("")
    figure, axes = panels(3 * fleets.ngroups, 3, 1.7, sharex=True)
    for row, (fleet, sets) in enumerate(fleets):
        shown = (("catch", "catch_t", "t"), ("effort", "effort", units[fleet]), ("mean_weight", "mean_weight_kg", "kg"))
        for ax, (quantity, column, unit) in zip(axes[3 * row :], shown, strict=False):
            divisor, unit = scaled(sets[column].quantile(0.95), unit)
            _draw_completed(ax, sets, sets[column] / divisor, sets[f"{quantity}_source"])
            ax.set(ylabel=_NAMES[quantity] + (f" ({unit})" if unit else ""), ylim=(0, None))
            whole_numbers(ax)
        axes[3 * row].set(title=fleet)
    figure.align_ylabels()
    legend_above(figure, axes[0])
    caption = "Monthly catch, effort and mean weight. Bars span the middle 90% of a gap's imputed values."
    section.figure(figure, "series", caption)


def _draw_completed(ax: Axes, sets: pd.DataFrame, values: pd.Series, source: pd.Series) -> None:
    time = sets.year + (sets.month - 0.5) / 12
    spread = values.groupby(time).quantile([0.05, 0.5, 0.95]).unstack()
    imputed = (source == "imputed").groupby(time).any()
    known, filled = spread[0.5].mask(imputed), spread[imputed]
    ax.plot(known, ".-", color=BLUE, linewidth=0.8, markersize=1.5, label="Reported or reconstructed")
    ax.vlines(filled.index, filled[0.05], filled[0.95], color=VERMILION, linewidth=0.6, alpha=0.6)
    ax.plot(filled[0.5], "o", color=VERMILION, markersize=2, label="Imputed (median)")


def _masking(section: Section, gaps: pd.DataFrame, summary: pd.DataFrame, masked: pd.DataFrame) -> None:
    table = gaps[gaps.imputed > 0].merge(summary.drop(columns="months"), "left", ["fleet", "quantity"])
    headers = {
        "fleet": "Fleet",
        "quantity": "Quantity",
        "imputed": "Months imputed",
        "longest_run": "Longest run",
        "bias": "Bias",
        "median_error": "Median error",
        "coverage": "Held by 90% intervals",
    }
    section.table(
        table.assign(quantity=table.quantity.map(_NAMES))[list(headers)].rename(columns=headers),
        "The gaps, and a test of their imputation: every known month was hidden in turn, in runs like the real "
        "gaps, and imputed from the rest.",
        {"Bias": "{:+.1%}".format, "Median error": percent, "Held by 90% intervals": percent},
    )
    if masked.empty:
        return
    tests = masked.groupby(["fleet", "quantity"], sort=False)
    figure, axes = panels(tests.ngroups, 3, 2.3)
    units = {"catch": "t", "cpue": "t per unit of effort", "mean_weight": "kg"}
    for ax, ((fleet, quantity), rows) in zip(axes, tests, strict=True):
        for held, shade, marker, label in ((True, BLUE, "o", "Held"), (False, VERMILION, "x", "Missed")):
            part = rows[rows.covered == held]
            ax.vlines(part.known, part.lower, part.upper, color=shade, linewidth=0.5, alpha=0.35)
            ax.plot(part.known, part.imputed, marker, color=shade, markersize=2.5, label=label)
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
        ax.set(title=f"{fleet}: {_NAMES[quantity]}", xlabel=f"Known ({units[quantity]})", ylabel="Imputed")
        ax.set(xlim=(0, None), ylim=(0, 1.5 * rows.known.max()))
    legend_above(figure, axes[0])
    section.figure(figure, "masking", "Hidden values against their imputations, with 90% intervals.")


def _landings(section: Section, comparison: pd.DataFrame, reference: str, tolerance: float) -> None:
    section.heading("Comparison with landings")
    comparison = comparison.dropna(subset="year").astype({"year": int})
    if comparison.empty:
        section.warning(f"The database and {reference} have no year in common.")
        return
    total = comparison[comparison.member.isna()]
    divisor, unit = scaled(total[["database_t", "reference_t"]].max(axis=None), "t")
    figure, (levels, gaps) = panels(2, 2)
    levels.bar(total.year, total.database_t / divisor, color=BLUE, alpha=0.6, label="Database")
    levels.plot(total.year, total.reference_t / divisor, "D", color=INK, label="Reference")
    levels.set(xlabel="Year", ylabel=f"Catch ({unit})")
    gaps.axhspan(-100 * tolerance, 100 * tolerance, color=GREY, alpha=0.2, linewidth=0)
    comparison = comparison.fillna({"member": "Total"})
    for i, (member, rows) in enumerate(comparison.groupby("member", sort=False)):
        gaps.plot(rows.year, 100 * np.minimum(rows.gap, 1), "o-", color=colour(i) if i else INK, label=member)
    gaps.set(xlabel="Year", ylabel="Database less reference (%)")
    for ax in (levels, gaps):
        whole_numbers(ax)
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0.2)
    caption = f"The database's annual catch, imputed catch included, against {reference}. The band is the tolerance."
    section.figure(
        figure, "landings", caption + " Differences above 100% are drawn at 100%." * int(comparison.gap.max() > 1)
    )

    flagged = comparison[comparison.status == "differs"]
    if len(flagged):
        largest = (flagged.database_t - flagged.reference_t).abs().nlargest(_MOST_FLAGGED_ROWS)
        headers = {
            "member": "Member",
            "year": "Year",
            "database_t": "Database (t)",
            "imputed_t": "Of which imputed (t)",
            "reference_t": "Reference (t)",
            "gap": "Difference",
        }
        shown = f": the {len(largest)} largest of {len(flagged)} differences" if len(flagged) > len(largest) else ""
        section.table(
            flagged.loc[largest.index.sort_values(), list(headers)].rename(columns=headers),
            f"Years that need a review{shown}.",
            {name: "{:,.0f}".format for name in headers.values() if "(t)" in name} | {"Difference": "{:+.1%}".format},
        )
