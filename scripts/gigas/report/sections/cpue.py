"""CPUE standardisation: the index, how its model was chosen, and why it differs from the nominal one."""

from typing import Any

import numpy as np
import pandas as pd

from gigas.disclosure.rule import FEWEST_VESSELS
from gigas.report.cpue_maps import show_grounds, show_stock
from gigas.report.figures.cpue import effects_figure, enso_figure, index_figure, steps_figure, surface_figure
from gigas.report.numbers import listed, number, percent
from gigas.report.section import Section
from gigas.report.withheld import REMEDY
from gigas.tables.calendar import Calendar, step_of
from gigas.tables.store import Results

TABLES = ("index", "totals", "checks", "candidates", "vif", "grid", "steps", "effects", "residuals", "zeros", "rows")
_FOLDS = {
    "random": "five held-out folds",
    "space": "five held-out folds, each made of whole blocks of space",
    "time": "five held-out folds, each made of whole stretches of time",
}


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "CPUE standardisation"
    correlations = {}
    for run, own in facts["runs"].items():
        folder = results / "cpue" / run
        tables = {name: folder[name] for name in TABLES}
        section.heading(run)
        section.checks(tables["checks"])
        _index(section, run, tables, Calendar(step_of(tables["index"]), own["calendar"]))
        _model(section, run, tables, own["select"])
        if "enso_correlation" in folder and len(table := folder["enso_correlation"]):
            correlations[run] = table
    for run, own in facts["runs"].items():
        folder = results / "cpue" / run
        if len(table := folder.get("grounds", ())):
            show_grounds(section, run, table)
        show_stock(section, run, folder, _unit(folder["totals"]), bool(own.get("public")))
    if correlations:
        _enso(section, correlations)


def _unit(totals: pd.DataFrame) -> str:
    return "t" if "catch_t" in totals else "animals"


def _index(section: Section, run: str, tables: dict[str, pd.DataFrame], calendar: Calendar) -> None:
    unit = _unit(tables["totals"])
    if tables["steps"].empty:
        section.text(f"No period of the index can be shown. cpue/{run}/index.csv has it.")
        return
    totals = tables["totals"].dropna(subset="effort")
    if (totals.effort == totals.trips).all():
        section.text(
            "Each row counts as one unit of effort, so CPUE is catch per row. If the file records effort under a "
            "header that was not recognised, name it with 'columns: {effort: ...}'."
        )
    section.text(_difference(tables["steps"], tables["zeros"]))
    caught = tables["index"].query("nominal > 0")
    section.figure(
        index_figure(tables["index"], calendar),
        f"{run}_index",
        f"{run}: standardised CPUE with its 95% interval, and nominal CPUE (all catch over all effort), each divided "
        f"by its geometric mean ({number(np.exp(np.log(caught.value).mean()))} and "
        f"{number(np.exp(np.log(caught.nominal).mean()))} {unit} per unit of effort). {_grid(tables['grid'])}",
    )
    section.figure(
        steps_figure(tables["steps"], calendar),
        f"{run}_steps",
        f"{run}: what each term changed. Each panel adds one term and shows the index before and after, "
        "divided by its geometric mean. The change is the root mean square of their log ratio.",
    )


def _difference(steps: pd.DataFrame, zeros: pd.DataFrame) -> str:
    series = {term: np.log(rows.value.to_numpy()) for term, rows in steps.groupby("term", sort=False)}
    nominal, *_, final = series.values()
    largest = steps.loc[steps.change.idxmax()]
    cause = (
        f"adding {largest.added}"
        if pd.notna(largest.added)
        else f"modelling single trips{' with a catch' if zeros.empty else ''} instead of totals"
    )
    text = (
        f"The standardised index differs from the nominal one by {np.sqrt(np.mean((final - nominal) ** 2)):.0%} in a "
        f"typical period. The largest change, {largest.change:.0%}, comes from {cause}."
    )
    if third := len(final) // 3:
        before, after = (np.expm1(own[-third:].mean() - own[:third].mean()) for own in (nominal, final))
        text += (
            f" From the first third of the series to the last, nominal CPUE changes by {before:+.0%} "
            f"and the index by {after:+.0%}."
        )
    return text


def _grid(grid: pd.DataFrame) -> str:
    parts = []
    for name, rows in grid[grid.part != "time"].groupby("part", sort=False):
        column = str(name).removesuffix(" values")
        if name == "cells":
            parts.append(f"{len(rows)} cells")
        elif len(rows) > 1:
            parts.append(f"the {len(rows)} levels of {column} equally")
        elif rows.withheld.item():
            parts.append(f"{column} at one value")
        else:
            value = rows[column].iloc[0]
            parts.append(f"{column} at {value if isinstance(value, str) else number(value)}")
    return f"The prediction grid, the same in every period, has {', '.join(parts)}." if parts else ""


def _model(section: Section, run: str, tables: dict[str, pd.DataFrame], select: str) -> None:
    candidates = tables["candidates"]
    headers = {
        "formula": "Formula",
        "distribution": "Distribution",
        "edf": "Effective parameters",
        "delta_aic": "ΔAIC",
        "deviance_explained": "Deviance explained",
        "rmse": "RMSE",
        "spearman": "Spearman",
    } | ({} if candidates.converged.all() else {"converged": "Converged"})
    section.table(
        candidates[list(headers)].rename(columns=headers),
        f"{run}: candidate models, all judged on the scale of CPUE. RMSE and Spearman's correlation are means over "
        f"{_FOLDS[candidates.folds.iloc[0]]}. The marked one has the lowest {'AIC' if select == 'aic' else 'RMSE'} "
        f"{'' if candidates.converged.all() else 'among those that converged '}and gives the index.",
        {"Deviance explained": "{:.1%}".format, "ΔAIC": "{:,.1f}".format},
        highlight=candidates.selected.tolist(),
    )
    effects = tables["effects"].dropna(subset="effect")
    section.text(_withheld_terms(tables["effects"], tables["totals"].vessels.notna().any()))
    vif = "; ".join(f"{row.column} {number(row.vif, 2)}" for row in tables["vif"].itertuples())
    section.figure(
        effects_figure(effects[effects.y.isna()], tables["residuals"].residual, tables["zeros"]),
        f"{run}_effects",
        f"{run}: each term's effect as a multiple of its mean, with 95% intervals, and the quantile residuals, which "
        "are standard normal if the distribution is right."
        + ("" if tables["zeros"].empty else " For the share of empty trips, they are grouped by their expected share.")
        + (f" Variance inflation factors: {vif}." if vif else ""),
    )
    for place, (term, rows) in enumerate(effects[effects.y.notna()].groupby("term", sort=False), 1):
        caption = f"{run}: the effect of {term} in the cells that were fished, as a multiple of its mean there."
        section.figure(surface_figure(str(term), rows), f"{run}_surface_{place}", caption)
    _rows(section, run, tables["rows"])


def _withheld_terms(effects: pd.DataFrame, counts_vessels: bool) -> str:
    withheld = effects.withheld.astype(bool).groupby(effects.term, sort=False).agg(["any", "all"]).query("any")
    if withheld.empty:
        return ""
    terms = listed(f"{term} ({'all' if whole else 'part'})" for term, whole in withheld["all"].items())
    if not counts_vessels:
        return f"Some effects are not shown, because they may be those of one vessel: {terms}. {REMEDY}"
    return f"The effects of named people, or of fewer than {FEWEST_VESSELS} vessels, are not shown: {terms}."


def _rows(section: Section, run: str, rows: pd.DataFrame) -> None:
    if len(rows) == 1:
        section.text(f"All {rows.rows.sum():,} rows of the file were modelled.")
        return
    table = pd.DataFrame(
        {
            "Fate": rows.reason,
            "Rows": rows.rows,
            "Share": rows.rows / rows.rows.sum(),
            "In the totals of catch and effort": rows.usable,
        }
    )
    caption = f"{run}: what became of the file's rows. Each one that was dropped is listed in cpue/{run}/dropped.csv."
    section.table(table, caption, {"Rows": "{:,}".format, "Share": percent})


def _enso(section: Section, correlations: dict[str, pd.DataFrame]) -> None:
    section.heading("CPUE and ENSO")
    for run, table in correlations.items():
        for best in table[table.suggested].itertuples():
            found = f"{run}: the strongest correlation is {best.correlation:+.2f}, with ENSO"
            found += f" {best.lag_months} month{'' if best.lag_months == 1 else 's'} earlier."
            if abs(best.correlation) > best.threshold:
                section.text(f"{found} This suggests 'lag: {best.lag_months}' in the ENSO settings.")
            else:
                section.text(f"{found} Chance gives up to ±{best.threshold:.2f}, so the data suggest no lag.")
    section.figure(
        enso_figure(correlations),
        "enso_correlation",
        "Correlation of the log index with the ENSO index some months earlier, both without trend and seasonal means. "
        "Unrelated series with this autocorrelation stay within the dashed lines 95% of the time at any one lag.",
    )
