"""The procedures with their advice for next year, and their performance."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from gigas.management.tuning import Outcome
from gigas.report.management.verdict import Verdict
from gigas.report.management.words import model_in_words, named, rule_in_words, tuning_in_words
from gigas.report.numbers import amount, chance, change, number, percent, tonnes, with_range
from gigas.report.section import Section
from gigas.report.summary.catches import NOTABLE_RISK
from gigas.report.summary.rules import OUT_OF_REACH
from gigas.tables.calendar import YEARS
from gigas.tables.store import Results


def show_advice(section: Section, tables: Results, verdict: Verdict, recent_t: float, facts: dict[str, Any]) -> None:
    advice, tunings = tables["advice"], {row.procedure: row for row in tables["tuning"].itertuples()}
    current_effort, rules = facts["current_effort"], []
    for name, own in advice.groupby("procedure", sort=False):
        procedure, tuned = facts["procedures"][name], tunings.get(name)
        first = procedure | ({tuned.parameter: tuned.value} if tuned else {})
        texts = [*map(rule_in_words, [first, *procedure["others"]], own.current_catch_t)]
        if tuned and tuned.outcome == Outcome.MET:
            texts[0] += f" {tuning_in_words(tuned)}"
        rules += texts
    rows = list(advice.itertuples())
    table = {
        "Procedure": advice.procedure,
        **({"Fleets": advice.fleets.fillna("All")} if advice.fleets.notna().any() else {}),
        "Rule": rules,
        "Limit on": advice.sets,
        "Catch (t)": [with_range(number, row.catch_t, row.catch_t_lower, row.catch_t_upper) for row in rows],
        "Change in effort": [_change_in_effort(row, current_effort) for row in rows],
        "Meets the limits": advice.procedure.isin(verdict.passing),
    }
    base = (
        "the recent effort" if current_effort == 1 else f"the current limit, {current_effort:.0%} of the recent effort"
    )
    caption = (
        f"Each procedure's advice from the data to {YEARS.spans(sorted(set(advice.data_to)))}. A limit on effort "
        "gives an uncertain catch, and a quota needs an uncertain effort: these have a median and a 95% interval from "
        f"the reference operating model. The change is from {base}. The recent catch is {tonnes(recent_t)} a year."
    )
    if "Fleets" in table:
        caption += " A row has the catch and effort of its fleets. A fleet without a rule keeps its recent effort."
    section.heading(f"The procedures, and their advice for {advice.year.iloc[0]}")
    section.table(pd.DataFrame(table), caption, highlight=list(table["Meets the limits"]))
    notes = [f"{named(name)}: {tuning_in_words(row)}" for name, row in tunings.items() if row.outcome != Outcome.MET]
    for row in rows:
        name = named(row.procedure) + f" for {row.fleets}" * pd.notna(row.fleets)
        if row.failed:
            notes.append(
                f"{name} gives no advice from these data, so the current limit stays. Its fit failed, "
                "an index is 0, or no index has a new value. If the indices always come a year later, raise 'lag'."
            )
        if row.p_capped >= NOTABLE_RISK:
            notes.append(f"The chance that the fleets cannot take the quota of {name} is {chance(row.p_capped)}.")
    section.warning(" ".join(notes))


def _change_in_effort(row: Any, current: float) -> str:
    middle, lower, upper = (change(own / current - 1) for own in (row.effort, row.effort_lower, row.effort_upper))
    if row.p_capped >= OUT_OF_REACH:
        return f"over {middle}"
    return middle if lower == upper else f"{middle} ({lower}\N{NO-BREAK SPACE}to\N{NO-BREAK SPACE}{upper})"


def show_performance(section: Section, verdict: Verdict, facts: dict[str, Any]) -> None:
    models = {
        "Operating model": list(facts["models"]),
        "The stock": list(map(model_in_words, facts["models"].values())),
    }
    section.table(
        pd.DataFrame(models), "The operating models. The first is the reference, on which procedures are tuned."
    )
    order = {name: place for place, name in enumerate(facts["procedures"])}
    rows = verdict.tried.sort_values("procedure", key=lambda names: names.map(order), kind="stable")

    def with_error(metric: str, show: Callable[[float], str], error: Callable[[float], str] = _points) -> pd.Series:
        return rows[metric].map(show) + "\N{NO-BREAK SPACE}±" + rows[f"{metric}_se"].map(error)

    table = {
        "Procedure": rows.procedure.mask(rows.procedure.duplicated()),
        "Operating model": rows.operating_model,
        "Risk": with_error("risk_blim", chance),
        "Healthy stock": with_error("p_green", chance),
        "Mean catch (t)": with_error("mean_catch_t", amount, lambda se: amount(se, 1)),
        "Yearly change in catch": with_error("catch_change", "{:.0%}".format),
        "Years with almost no catch": with_error("p_closed", percent),
        "Mean effort": rows.mean_effort.map("{:.2f}".format),
        "Meets the limits": rows.meets,
    }
    counts = " or ".join(f"{count:,}" for count in sorted(set(rows.replicates.astype(int))))
    caption = (
        f"Performance in {counts} futures. After ± is the Monte Carlo standard error. Almost no catch is under 1% of "
        "MSY, whether the fishery is closed or the stock has collapsed. Effort is a multiple of the recent effort. "
        "The risk and the chance of a healthy stock are the worse of those with and without the ceiling on effort."
    )
    section.table(pd.DataFrame(table), caption, highlight=list(rows.meets))
    if notes := " ".join(_remarks(verdict)):
        section.text(notes)


def _points(share: float) -> str:
    return f"{100 * share:.1f}"


def _remarks(verdict: Verdict) -> Iterator[str]:
    for row in verdict.rows.dropna(subset="note").itertuples():
        yield f"{named(row.procedure)} was not tried on {row.operating_model}: {row.note}."
    worst = verdict.tried.groupby("procedure", sort=False)[["p_capped", "p_failed", "closed_months"]].max()
    if len(capped := worst.p_capped[worst.p_capped >= NOTABLE_RISK]):
        shares = ", ".join(f"{percent(share)} with {named(name)}" for name, share in capped.items())
        yield f"The share of years in which the fleets cannot take the quota is up to {shares}."
    for name, share in worst.p_failed[worst.p_failed > 0].items():
        yield f"{named(name)} gave no advice in up to {percent(share)} of the years, which kept the last advice."
    for name, months in worst.closed_months[worst.closed_months > 0].items():
        yield f"{named(name)} stops the fleets that it binds for an average of up to {months:.1f} months a year."
