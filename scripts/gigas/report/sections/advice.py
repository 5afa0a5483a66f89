"""The first screen's status and advice, and the risk across models."""

from typing import Any

import numpy as np
import pandas as pd

from gigas.advice.pooling import COMBINED
from gigas.advice.weights import Basis
from gigas.report import verdict
from gigas.report.figures.advice import kobe_plot, risk_curves
from gigas.report.numbers import chance, number, percent
from gigas.report.section import Blocks, Section
from gigas.report.verdict import EVENT_NAMES, ratio, with_interval
from gigas.report.warned_table import warned_table
from gigas.tables.store import Results

FIRST_SCREEN_CATCHES = 7
LISTED_MODELS = 12
_WITHOUT_WEIGHT = {
    Basis.SENSITIVITY: "a sensitivity",
    Basis.NOT_CONVERGED: "not converged",
    Basis.NOT_FITTED: "not fitted",
}
RISKS = [f"p_{event}" for event in EVENT_NAMES]
_HEADERS = {f"p_{event}": name for event, name in EVENT_NAMES.items()}


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    def read(name: str) -> pd.DataFrame:
        return results[f"risk/{name}"].astype({"warning": object}).fillna({"warning": ""})

    section.title = "Status and advice"
    status, limits = read("status"), facts["limits"]
    decision = read("decision") if limits else pd.DataFrame(columns=["model"])
    largest = read("largest_catch") if limits else pd.DataFrame(columns=["model", "regime", "catch_t"])
    _first_screen(section.summary, status, decision, largest, limits)
    _status(section, status, results["risk/kobe"])
    if len(decision):
        _decision(section, decision, status, limits)
        _largest_catch(section, largest, limits)
    by_weights = read("status_by_weights")
    if len(by_weights) > 1:
        _sensitivity(section, by_weights, read("catch_by_weights") if limits else None)


def _first_screen(
    summary: Blocks, status: pd.DataFrame, decision: pd.DataFrame, largest: pd.DataFrame, limits: dict[str, float]
) -> None:
    models = status[status.model != COMBINED]
    if len(models) == len(status):
        summary.lead("The stock's status is unknown, and no advice can be given.")
        reasons = models.basis.map(_WITHOUT_WEIGHT).fillna("weight set to 0")
        counts = ", ".join(f"{reason}: {count}" for reason, count in reasons.value_counts().items())
        summary.warning(f"No model has any weight ({counts}). {models.sort_values('selected').warning.iloc[-1]}")
        return
    combined = status.iloc[-1]
    summary.lead(verdict.headline(combined))
    summary.text(verdict.evidence(combined))
    summary.warning(verdict.caution(models, combined))
    if len(rows := decision[decision.model == COMBINED]):
        summary.lead(verdict.catch_advice(largest[largest.model == COMBINED], limits, _years(rows)))
        catches = rows.catch_t.unique()
        shown = catches[np.linspace(0, len(catches) - 1, min(len(catches), FIRST_SCREEN_CATCHES)).round().astype(int)]
        _risk_table(summary, rows[rows.catch_t.isin(shown)])
    disagree, text = verdict.agreement(models, largest)
    (summary.warning if disagree else summary.text)(f"{text} {verdict.dissent(models, combined)}".strip())


def _years(decision: pd.DataFrame) -> str:
    first, last = decision.first_year.iloc[0], decision.last_year.iloc[0]
    return f"{first}–{last}" if last > first else str(first)


def _risk_table(blocks: Blocks, combined: pd.DataFrame) -> None:
    """The combined risks, with a row for each catch and the regimes side by side."""
    table = pd.DataFrame({"Catch (t)": [f"{catch:,.0f}" for catch in combined.catch_t.unique()]})
    for regime, rows in combined.groupby("regime"):
        for risk, header in _HEADERS.items():
            table[header if regime == "any" else f"{regime.capitalize()}: {header}"] = rows[risk].map(chance).tolist()
    caption = (
        f"Chance of each event in any year of {_years(combined)} by annual catch, models combined. Blim is 0.3 Bmsy."
    )
    blocks.table(table, f"{caption} {combined.warning.iloc[0]}".strip())


def _status(section: Section, status: pd.DataFrame, kobe: pd.DataFrame) -> None:
    section.heading("Status by model")
    section.text(
        "Each model family has the weight that the settings give it, however many runs it has. Within a family, runs "
        "on the same data are weighted by fit, and different data sets share equally. Status is judged against the "
        "reference points of the regime that the stock was in."
    )
    if len(earlier := status[status.data_end < status.year]):
        section.warning(
            f"Models that end before {earlier.year.iloc[0]:.0f} are carried forward at their last F and in their last "
            f"regime: {', '.join(f'{row.model} ({row.data_end:.0f})' for row in earlier.itertuples())}."
        )
    if status.B_over_Bmsy.notna().any():
        caption = (
            f"Kobe plot for {status.year.max():.0f}. Points are the models' medians, with any numbers as in the table; "
            "hollow ones have under 1% of the weight, and arrowheads lie off the scale. "
            "Lines are 95% intervals of the models that carry the weight. Grey dots and "
            "the quadrants' probabilities are of the models combined."
        )
        section.figure(kobe_plot(status, kobe), "kobe", f"{caption} {_combined_warning(status)}".strip())
    is_combined = status.model == COMBINED
    table = {
        "No.": pd.Series(status.index + 1).astype(str).mask(is_combined, ""),
        "Model": status.model,
        "Weight": status.weight.map(percent),
        "Basis": status.basis.fillna(""),
        "B/Bmsy": status.apply(with_interval, axis=1, name="B_over_Bmsy").map(_unbroken),
        "F/Fmsy": status.apply(with_interval, axis=1, name="F_over_Fmsy").map(_unbroken),
        **{header: status[risk].map(chance) for risk, header in _HEADERS.items()},
    }
    caption = "Each model's weight and status: medians with 95% intervals, and probabilities."
    warned_table(section, table, status, caption, is_combined.tolist())


def _unbroken(text: str) -> str:
    """Keep an interval's two limits on one line."""
    return text.replace("–", "–\N{WORD JOINER}")


def _combined_warning(rows: pd.DataFrame) -> str:
    return "".join(rows.warning[rows.model == COMBINED].head(1))


def _decision(section: Section, decision: pd.DataFrame, status: pd.DataFrame, limits: dict[str, float]) -> None:
    section.heading("Decision table")
    main = verdict.influential(status[status.model != COMBINED]).nlargest(LISTED_MODELS, "weight").sort_index()
    if len(main) and decision.catch_t.nunique() > 1:
        caption = (
            f"Risk in any year of {_years(decision)} against the annual catch, for the models that carry the weight "
            f"and for all combined. Dotted lines are the accepted levels. {_combined_warning(decision)}"
        )
        section.figure(risk_curves(decision, main, limits), "risk_curves", caption.strip())
    listed = [*status[status.model != COMBINED].nlargest(LISTED_MODELS, "weight").sort_index().model, COMBINED]
    rest = " The other models are in risk/decision.csv." * (not decision.model.isin(listed).all())
    for regime, rows in decision[decision.model.isin(listed)].groupby("regime"):
        cells = rows.assign(cell=rows[RISKS].map(chance).agg("/".join, axis=1).str.replace("%", ""))
        models = rows.drop_duplicates("model").set_index("model")
        table = {"Model": models.index.to_series()}
        table |= {
            f"{catch:,.0f}\N{NO-BREAK SPACE}t": own.set_index("model").cell for catch, own in cells.groupby("catch_t")
        }
        caption = (
            f"{' / '.join(_HEADERS.values())}, in percent, in any year of {_years(rows)} for each annual catch"
            f"{'' if regime == 'any' else f' under {regime} conditions'}.{rest}"
        )
        warned_table(section, table, models, caption, (models.index == COMBINED).tolist())
    capped = decision[(decision.model == COMBINED) & (decision.p_capped >= 0.05)]
    if len(capped):
        section.warning(
            f"From {number(capped.catch_t.min())} t, the stock cannot give the catch in 5% or more of draws."
        )


def _catch_columns(rows: pd.DataFrame, key: str) -> dict[str, pd.Series]:
    return {
        "Largest catch (t)" if regime == "any" else f"Largest catch, {regime} (t)": own.set_index(key).catch_t
        for regime, own in rows.groupby("regime")
    }


def _largest_catch(section: Section, largest: pd.DataFrame, limits: dict[str, float]) -> None:
    section.heading("Largest catch within the accepted risks")
    models = largest.drop_duplicates("model").set_index("model")
    binding = largest.limited_by.map(EVENT_NAMES).groupby(largest.model, sort=False).unique().str.join(", ")
    table = {"Model": models.index.to_series(), **_catch_columns(largest, "model"), "Set by": binding}
    caption = (
        f"The largest constant annual catch that keeps {verdict.accepted(limits)}; zero means that none does. It holds "
        "for the projected years alone, and exceeds MSY where it draws down a stock that is above Bmsy."
    )
    warned_table(section, table, models, caption, (models.index == COMBINED).tolist())


def _sensitivity(section: Section, status: pd.DataFrame, catches: pd.DataFrame | None) -> None:
    section.heading("How the advice moves with the weights")
    rows = status.set_index("weights")
    table = {
        "Weights": rows.index.to_series(),
        "B/Bmsy": rows.B_over_Bmsy.map(ratio),
        "F/Fmsy": rows.F_over_Fmsy.map(ratio),
        **{_HEADERS[risk]: rows[risk].map(chance) for risk in RISKS[1:]},
        **({} if catches is None else _catch_columns(catches, "weights")),
    }
    caption = "The combined status" + ("" if catches is None else " and largest catch") + " under other weights."
    warned_table(section, table, rows, caption, [True])
