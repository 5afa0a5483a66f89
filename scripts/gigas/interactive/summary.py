"""A result at a glance, as text for a terminal and as HTML for a notebook."""

from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd

from gigas.advice.projection import EVENTS
from gigas.inference.checks import SEVERITY
from gigas.management.metrics import MAIN, judged
from gigas.report.advice_tables import Advice, accepted
from gigas.report.conclusions.catches import CatchAdvice
from gigas.report.conclusions.season import SeasonAdvice
from gigas.report.conclusions.status import Status
from gigas.report.numbers import cell, chance
from gigas.report.summary.catches import advice_lead, set_no_limit
from gigas.report.summary.language import Language, sentences
from gigas.report.summary.season import catch_so_far, season_lead
from gigas.report.summary.status import status_lead
from gigas.tables.store import Results

ROWS_SHOWN = 30
_CELL = "text-align:left;padding:.2em .6em"
_BOX = "padding:.3em .7em;border-left:4px solid #d55e00"


def main_table(tables: Results, sections: dict[str, Any]) -> tuple[str, pd.DataFrame]:
    """A caption, and the numbers that are looked at first. A diagnostic has none but those of its checks.

    `sections` has the facts of the report's sections that show the tables.
    """
    if "season" in sections:
        return _further_catches(tables, sections["season"])
    if "advice" in sections:
        results, english = tables.under("risk"), Language()
        advice_tables = Advice.read(results, sections["advice"])
        if (advice := CatchAdvice.of(advice_tables)) is None:
            return "", pd.DataFrame()
        status, rows = Status.of(advice_tables), advice_tables.combined(advice_tables.decision)
        caution = set_no_limit(english) if status.undetermined_by else ""
        limits = f"The limits are {accepted(advice.limits)}."
        lead = sentences(status_lead(english, status), advice_lead(english, advice), limits, caution)
        risks = rows.filter([f"p_{event}" for event in EVENTS]).map(chance)
        return f"{lead} Chance of each event in any of those years", rows[["regime", "catch_t"]].join(risks)
    if "performance" in tables:
        shown = judged(tables["performance"])[["operating_model", "procedure", *MAIN, "meets_limits"]]
        return "Performance in simulated futures, at the worse of with and without the ceiling on effort", shown
    if name := next((name for name in ("index", "mean_weight") if name in tables), None):
        return f"The table '{name}'", tables[name]
    if "parameters" not in tables:
        return "", pd.DataFrame()
    rows, caption = tables["parameters"], "Estimates and 95% limits"
    if "hypotheses" in tables:
        selected = tables["hypotheses"].query("selected").hypothesis.item()
        rows, caption = rows[rows.hypothesis == selected], f"{caption} of the selected hypothesis, {selected}"
    if "scale" in rows and (rows.scale == "relative").any():
        caption += " (abundance is relative)"
    return caption, rows[["parameter", "group", "estimate", "lower", "upper"]].dropna(axis=1, how="all")


def _further_catches(tables: Results, facts: dict[str, Any]) -> tuple[str, pd.DataFrame]:
    if (season := SeasonAdvice.of(tables.under("season"), facts)) is None:
        return "", pd.DataFrame()
    english, rows = Language(), Advice.combined(tables["decision"])
    lead = sentences(
        season_lead(english, season), catch_so_far(english, season), f"The limits are {accepted(season.limits)}."
    )
    risks = rows.filter([f"p_{event}" for event in (*EVENTS, "capped")]).map(chance)
    return f"{lead} Medians and chances for that year", rows[["further_catch_t", "escapement", "F_over_Fmsy"]].join(
        risks
    )


@dataclass(frozen=True)
class Summary:
    title: str
    simulated: bool
    warning: str
    main: tuple[str, pd.DataFrame]
    checks: pd.DataFrame
    tables: list[str]

    def text(self) -> str:
        caption, rows = self._estimates()
        found = [
            f"  {own.status}: {own.check}. {own.finding} {own.remedy}".rstrip() for own in self._checks().itertuples()
        ]
        estimates = f"{caption}:\n{rows.to_string(index=False)}" if len(rows) else ""
        parts = (self._heading(), self.warning, estimates, "\n".join([self._tally(), *found]), self._listing())
        return "\n\n".join(filter(None, parts))

    def html(self) -> str:
        def table(rows: pd.DataFrame) -> str:
            left = rows.to_html(index=False, border=0, justify="left")
            return (
                left.replace("<td>", f'<td style="{_CELL}">').replace("<th>", f'<th style="{_CELL}">')
                if len(rows)
                else ""
            )

        caption, rows = self._estimates()
        parts = [
            f"<h4>{escape(self._heading())}</h4>",
            f'<p style="{_BOX}"><strong>{escape(self.warning)}</strong></p>' if self.warning else "",
            f"<p>{escape(caption)}:</p>{table(rows)}" if len(rows) else "",
            f"<p>{escape(self._tally())}</p>{table(self._checks())}",
            f"<p><small>{escape(self._listing())}</small></p>",
        ]
        # The classes keep a '$' in a fleet's name from being set as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'

    def _heading(self) -> str:
        return self.title + " (simulated data)" * self.simulated

    def _estimates(self) -> tuple[str, pd.DataFrame]:
        caption, rows = self.main
        caption += f", the first {ROWS_SHOWN} of {len(rows)} rows" * (len(rows) > ROWS_SHOWN)
        return caption, rows.head(ROWS_SHOWN).astype(object).map(lambda value: "" if pd.isna(value) else cell(value))

    def _checks(self) -> pd.DataFrame:
        """The worst first. Those that pass are shown only where there are no estimates."""
        rows = self.checks[["status", "check", "finding", "remedy"]].astype(object).fillna("")
        rows = rows[(rows.status != "pass") | self.main[1].empty]
        return rows.sort_values("status", key=lambda own: -own.map(SEVERITY.index), kind="stable")

    def _tally(self) -> str:
        counts = self.checks.status.value_counts()
        return f"Checks: {', '.join(f'{counts[status]} {status}' for status in SEVERITY[::-1] if status in counts)}."

    def _listing(self) -> str:
        return f"Tables: {', '.join(name for name in self.tables if '/' not in name)}."
