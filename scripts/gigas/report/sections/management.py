"""Harvest rules: which management procedures meet the limits, at what cost, and their advice for next year."""

from typing import Any

import pandas as pd

from gigas.management.record import CATCH
from gigas.report.conclusions.rules import RuleTests
from gigas.report.figures.management import kobe_shares, trade_offs, trajectories
from gigas.report.fleet_tables import procedures_by_fleet
from gigas.report.management.review import show_review
from gigas.report.management.tables import show_advice, show_performance
from gigas.report.management.verdict import Verdict, doubtful_runs
from gigas.report.section import Section
from gigas.report.summary.language import Language, sentences
from gigas.report.summary.rules import rules_verdict
from gigas.tables.calendar import YEARS
from gigas.tables.store import Results

DRAWN = 10
"""The figures over time show this many procedures."""


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Harvest rules"
    tables, reference = results / "management", next(iter(facts["models"]))
    performance, real = tables["performance"], tables[f"observed/{reference}"]
    catches, verdict = real[real.kind == CATCH], Verdict(performance, facts)
    section.text(
        "A management procedure is a harvest rule, with the data that it uses. Each was tried on the same simulated "
        "futures, in which it set the limit every year from data with errors. An operating model is one view of how "
        "the stock and the fleets behave. The results compare the procedures, and are not forecasts."
    )
    section.warning(facts.get("notice") or "")
    doubts = doubtful_runs(results, facts)
    for run, warning in doubts.items():
        section.warning(f"The futures are drawn from {run}, and are no better than that run. {warning}")
    if verdict.reference.empty:
        section.lead("No procedure could be tried, because the run behind the reference operating model gave no draws.")
        return
    _limits(section, verdict, tables["by_year"].year, catches.year[catches.recent])
    tests = RuleTests.of(results, facts)
    headline, cost = rules_verdict(Language(), tests), verdict.yield_of_best() if tests.usable else ""
    section.lead(headline)
    section.summary.text(sentences(headline, cost, *(f"{run}: {warning}" for run, warning in doubts.items())))
    if tests.usable:
        section.text(sentences(cost, *verdict.details()))
    if facts["models"][reference]["from"].startswith("state_space/"):
        section.text(
            "The reference is a production model. In tests on simulated squid, such a model overstated the chance of "
            "a healthy stock where fishing had been heavy, so leave a margin."
        )
    if "changes/review" in results:
        show_review(section, results["changes/review"])
    if tests.usable:
        show_advice(section, tables, verdict, catches.value[catches.recent].mean(), facts)

    section.heading("Performance in simulated futures")
    section.simulated = True
    show_performance(section, verdict, facts)
    caption = (
        "What each procedure trades for its catch. A filled point is the reference operating model, and hollow ones "
        "are the others. Grey is outside the limits."
    )
    limits = {"risk_blim": verdict.most_risk, "p_green": verdict.least_green}
    section.figure(trade_offs(verdict.tried, reference, limits), "trade_offs", caption)
    procedures_by_fleet(section, tables["by_fleet"], facts)
    _over_time(
        section, tables, reference, catches, results[f"{facts['models'][reference]['from']}/stock"], verdict.blim
    )
    _assumptions(section, facts["implementation"])


def _limits(section: Section, verdict: Verdict, years: pd.Series, recent: pd.Series) -> None:
    first, last = years.min(), years.max()
    late = YEARS.spans(range(first + (last - first + 1) // 2, last + 1))
    section.text(
        f"A procedure must meet two limits. Its risk must be at most {100 * verdict.most_risk:g}%: that is the chance "
        f"that biomass is below Blim ({verdict.blim:g} Bmsy), in the worst year of {first}–{last}. And its chance of "
        f"a healthy stock in {late} must be at least {100 * verdict.least_green:g}%: that is biomass at or above Bmsy, "
        "with F at or below Fmsy. Both must also hold if the fleets can use any effort to take a quota. "
        f"The recent catch and effort are those of {YEARS.spans(recent.tolist())}."
    )


def _over_time(
    section: Section, tables: Results, reference: str, catches: pd.DataFrame, stock: pd.DataFrame, blim: float
) -> None:
    by_year, examples = (own[own.operating_model == reference] for own in (tables["by_year"], tables["examples"]))
    names = by_year.procedure.unique()
    by_year = by_year[by_year.procedure.isin(names[:DRAWN])]
    rest = " The other procedures are in management/by_year.csv." * (len(names) > DRAWN)
    caption = (
        "The share of the reference operating model's futures in each state of the Kobe plot, year by year. The share "
        "above the black line is below Blim."
    )
    section.figure(kobe_shares(by_year), "kobe_shares", caption + rest)
    caption = (
        "The reference operating model under each procedure. Black is the past. Blue is the median, with 95% of the "
        "futures. The thin lines are a poor, a middling and a good future, the same for each procedure. The real one "
        "will swing like these, and not follow the median. The red dotted line is Blim."
    )
    section.figure(trajectories(by_year, examples, catches, stock, blim), "trajectories", caption + rest)


def _assumptions(section: Section, own: dict[str, float]) -> None:
    drift = "The F that an effort gives also changes with any fitted availability. " * bool(own["availability"])
    section.text(
        f"The futures assume that the catch differs from its quota by about {own['catch_sd']:.0%}, and effort from its "
        f"limit by about {own['effort_sd']:.0%}. {drift}The fleets use at most {own['effort_ceiling']:g} times their "
        "recent effort to take a quota. The indices go on even when the fishery is closed. A limit on effort works as "
        "shown only if it limits the fishing itself: fewer vessels that each fish more are no cut."
    )
