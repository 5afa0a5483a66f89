"""What changed since the previous assessment."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MultipleLocator

from gigas.catches.shares import fleets_in
from gigas.models.registry import FAMILIES
from gigas.report.names import run_name
from gigas.report.numbers import listed, number, percent
from gigas.report.plots import band
from gigas.report.section import Section
from gigas.report.style import BLUE, ORANGE, legend_above, panels, scaled, whole_numbers
from gigas.tables.store import Results

MOST_ROWS = 60
MOST_PANELS = 12

ADVICE = {
    "B_over_Bmsy": "B/Bmsy",
    "F_over_Fmsy": "F/Fmsy",
    "p_below_blim": "P(B < Blim)",
    "p_below_bmsy": "P(B < Bmsy)",
    "p_above_fmsy": "P(F > Fmsy)",
    "largest_catch_t": "Largest catch within the accepted risks (t)",
    **{f"weight_{name}": f"Weight: {family.title.lower()}" for name, family in FAMILIES.items()},
}
HEADLINES = {
    "M": "M (per year)",
    "mean_abundance": "Mean abundance (animals)",
    "final_biomass_t": "Final biomass (t)",
    "escapement_pct": "Escapement (%)",
    "K": "K (t)",
    "r": "r (per year)",
    "MSY": "MSY (t)",
}


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "What changed"
    tables = dict(results / "changes")
    previous = tables["previous"].iloc[0]
    overview = _overview(tables["data"], tables["settings"], tables["versions"])
    section.summary.text(f"Since the assessment archived on {previous['archived']}: {overview}.")
    section.text(f"Compared with {previous['name']}, archived on {previous['archived']} as {previous['file']}.")
    _advice(section, tables["advice"])
    _listing(section, tables["data"].drop(columns="count"), "Data", "Changes in the input files", "data")
    _listing(section, tables["settings"], "Settings", "Changed settings, defaults included", "settings")
    _listing(section, tables["versions"], "Versions", "Changed software", "versions")
    _estimates(section, tables["estimates"])
    _trajectories(section, tables["trajectories"])


def _overview(data: pd.DataFrame, settings: pd.DataFrame, versions: pd.DataFrame) -> str:
    parts = []
    for change in ("new", "revised", "removed"):
        files = data.loc[data.change.isin([change, f"{change} file"]), "file"].astype(str).unique()
        if len(files):
            parts.append(f"{change} data in {' and '.join(files) if len(files) < 3 else f'{len(files)} files'}")
    parts = parts or ["other changes to the input files" if len(data) else "the same data"]
    if len(settings):
        parts.append(f"{len(settings)} changed setting{'s' * (len(settings) > 1)}")
    return "; ".join(parts + ["other software versions"] * bool(len(versions)))


def _listing(section: Section, table: pd.DataFrame, heading: str, caption: str, name: str) -> None:
    section.heading(heading)
    if table.empty:
        section.text("No change.")
    else:
        shown = table.head(MOST_ROWS).astype(object).fillna("").astype(str).rename(columns=str.capitalize)
        section.table(shown, f"{caption}.{_rest(len(table), MOST_ROWS, name)}")


def _rest(count: int, most: int, name: str) -> str:
    return f" The first {most} of {count} are shown; changes/{name}.csv has all." if count > most else ""


def _advice(section: Section, advice: pd.DataFrame) -> None:
    if advice.empty:
        return
    section.heading("Status and advice")
    for prefix, which in (("previous_", "Previous assessment"), ("", "This assessment")):
        for warning in advice[f"{prefix}warning"].dropna().unique():
            section.warning(f"{which}: {warning}")
    then, now = advice.previous_blim.max(), advice.blim.max()
    if abs(now - then) > 0:
        said = f"Blim was {then:g} Bmsy, and is now {now:g} Bmsy."
        section.summary.text(said)
        section.warning(f"{said} So P(B < Blim) and the largest catch are not measured against the same limit.")
    catches = advice[advice.quantity == "largest_catch_t"].dropna(subset=["previous_estimate", "estimate"])
    bound = [listed(fleets_in(catches[column]) or ["all fleets"]) for column in ("previous_fleets", "fleets")]
    if bound[0] != bound[1]:
        section.warning("The largest catch was that of {}, and is now that of {}.".format(*bound))
    regimes = advice["regime"].map({"cool": ", cool years", "warm": ", warm years"}).fillna("").astype(str)
    shown = {"Quantity": advice["quantity"].map(ADVICE) + regimes}
    for prefix, which in (("previous_", "Previous"), ("", "Now")):
        year = advice[f"{prefix}year"].max()
        cells = [_advised(row, prefix) for _, row in advice.iterrows()]
        shown[which + ("" if pd.isna(year) else f" ({year:.0f})")] = cells
    caption = "The models combined, with 95% intervals. Each assessment gives the status in its own last year."
    section.table(pd.DataFrame(shown), caption)


def _advised(row: pd.Series, prefix: str) -> str:
    """An archive of 0.1.0 has neither the date of its biomass nor a rounded catch."""
    if row["quantity"].startswith(("p_", "weight_")):
        return percent(row[f"{prefix}estimate"])
    if pd.notna(rounded_t := row.get(f"{prefix}rounded_t")):
        return f"{rounded_t:,.10g}"
    date = row.get(f"{prefix}biomass_date") if row["quantity"] == "B_over_Bmsy" else None
    return _interval(row, prefix) + (f", {date}" if pd.notna(date) else "")


def _estimates(section: Section, estimates: pd.DataFrame) -> None:
    rows = estimates[estimates["parameter"].isin(HEADLINES)]
    if rows.empty:
        return
    section.heading("Estimates")
    for run, own in rows.groupby("run", sort=False):
        before, after = (own[column].dropna() for column in ("previous_hypothesis", "hypothesis"))
        if len(before) and len(after) and before.iloc[0] != after.iloc[0]:
            section.text(f"The selected hypothesis of {run} changed from {before.iloc[0]} to {after.iloc[0]}.")
    first = rows.head(MOST_ROWS)
    shown = {
        "Run": first["run"].map(run_name)
        + first["scale"].eq("relative").map({True: " (relative abundance)", False: ""}),
        "Quantity": first["parameter"].map(HEADLINES) + (", " + first["group"].astype("str")).fillna(""),
        "Previous": [_interval(row, "previous_", marked=True) for _, row in first.iterrows()],
        "Now": [_interval(row, "", marked=True) for _, row in first.iterrows()],
        "Change": (first["estimate"] / first["previous_estimate"] - 1).round(3) + 0.0,
    }
    caption = "Main estimates with 95% intervals." + _rest(len(rows), MOST_ROWS, "estimates")
    if first[["previous_warning", "warning"]].notna().any(axis=None):
        caption += " † marks a fit that did not converge or is not identified; do not base advice on it."
    section.table(pd.DataFrame(shown), caption, {"Change": "{:+.1%}".format})


def _interval(row: pd.Series, prefix: str, marked: bool = False) -> str:
    estimate, lower, upper = (float(row[prefix + name]) for name in ("estimate", "lower", "upper"))
    text = number(estimate) + (f" ({number(lower)} to {number(upper)})" if lower < upper else "")
    return text + " †" * (marked and pd.notna(row[f"{prefix}warning"]))


def _trajectories(section: Section, trajectories: pd.DataFrame) -> None:
    groups = trajectories.sort_values("time", kind="stable").groupby("run")
    series = [own for _, own in groups if own["previous_estimate"].notna().any() and own["estimate"].notna().any()]
    moved = [own for own in series if not own["estimate"].equals(own["previous_estimate"])]
    if series:
        section.heading("Trajectories")
    if same := [own["run"].iloc[0] for own in series if not any(own is other for other in moved)]:
        section.text(f"Exactly as before, and not drawn: {', '.join(same) if len(same) < 9 else f'{len(same)} runs'}.")
    if not moved:
        return
    figure, axes = panels(min(len(moved), MOST_PANELS), columns=2, height=2.2)
    marked = [own[["previous_warning", "warning"]].notna().any(axis=None) for own in moved[:MOST_PANELS]]
    for panel, own, unsound in zip(axes, moved, marked, strict=False):
        largest = own[["previous_estimate", "estimate"]].max(axis=None)
        divisor, unit = scaled(largest, "t") if own["quantity"].iloc[0] == "biomass_t" else (1.0, "")
        for prefix, colour, label in (("previous_", ORANGE, "Previous"), ("", BLUE, "Now")):
            part = own[own[f"{prefix}estimate"].notna()]
            middle, low, high = (part[prefix + name].astype(float) / divisor for name in ("estimate", "lower", "upper"))
            band(panel, part["time"], middle, low, high, colour, label)
        panel.lines[0].set(linestyle="--", zorder=3)
        biomass = "Relative biomass" if (own["scale"] == "relative").any() else "Biomass"
        label = f"{biomass} ({unit})" if unit else "CPUE index"
        panel.set(title=run_name(own["run"].iloc[0]) + " †" * int(unsound), ylabel=label)
        panel.set_ylim(0, min(panel.get_ylim()[1], 3 * largest / divisor))
        _time_axis(panel, own["time"].max() - own["time"].min())
    legend_above(figure, axes[0])
    caption = "Previous and current estimates, with 95% bands for biomass."
    if any(marked):
        caption += " † marks a run whose fit, in either assessment, did not converge or is not identified."
    section.figure(figure, "trajectories", caption + _rest(len(moved), MOST_PANELS, "trajectories"))


def _time_axis(panel: Axes, span_years: float) -> None:
    if span_years >= 2:
        whole_numbers(panel)
        panel.set_xlabel("Year")
    else:
        panel.xaxis.set_major_locator(MultipleLocator(0.25 if span_years <= 1 else 0.5))
        panel.xaxis.set_major_formatter(lambda time, _: f"{time // 1:.0f}-{time % 1 * 12 + 1:02.0f}")
        panel.set_xlabel("Month")
