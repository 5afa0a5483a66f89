"""Put a summary together, and save it."""

from typing import Any

import pandas as pd

from gigas import __version__
from gigas.disclosure.sharing import shared
from gigas.report.advice_tables import Advice
from gigas.report.conclusions.status import Status
from gigas.report.conclusions.whole import Conclusions
from gigas.report.page import write_page
from gigas.report.scorecard import collect_checks
from gigas.report.section import Blocks, Files
from gigas.report.style import house_style
from gigas.report.summary.catches import (
    advice_title,
    conditions,
    estimated_catch,
    estimated_total,
    largest_catch,
    previous_advice,
    recent_catches,
    set_no_limit,
)
from gigas.report.summary.figure import history
from gigas.report.summary.grounds import agreement, faults, models_left_out, models_used, untested
from gigas.report.summary.language import Language, sentences
from gigas.report.summary.options import options_table
from gigas.report.summary.rules import beside_largest_catch, review, rules_verdict
from gigas.report.summary.season import assumed_catch, rest_of_year
from gigas.report.summary.single_runs import by_date, single_runs
from gigas.report.summary.status import (
    doubts,
    evidence,
    headline,
    status_title,
    sustainable_yield,
    undetermined_verdict,
)
from gigas.settings.report import Translation
from gigas.tables.store import Results

_IMPRECISE = 0.25
"""Managers are given the Monte Carlo range of a largest catch if it is wider than this share of it."""


def write_summary(code: str, wording: Translation, results: Results, facts: dict[str, Any], files: Files) -> None:
    """Write `summary.CODE.html`, its figure, and its blocks for the report.

    `facts` has the assessment's `title`, `notice` and `simulated`, its files of `checks`, and those of `summarise`.
    """
    _ = Language(code, wording.catalogue)
    page = Blocks(f"summary.{code}", facts["simulated"], files)
    page.stamp, page.label = _("SIMULATED DATA"), _("Simulated data.")
    with house_style():
        summarise(page, _, shared(results), facts, collect_checks(results, facts["checks"]))
    notices = [
        _("Simulated data. Nothing here describes a real stock.") * page.simulated,
        wording.notice or facts["notice"],
    ]
    front = {"title": wording.title or facts["title"], "notices": list(filter(None, notices))}
    page.save(simulated=page.simulated, **front)
    footer = _("Made with gigas {version}. The full report is report.html.", version=__version__)
    # Translators: say here who or what made the translation.
    translator = _("Translated from English.")
    footer += f" {translator}" * (not _.is_english)
    language = {"language": code.replace("_", "-"), "direction": _.locale.text_direction}
    path = files.results / f"summary.{code}.html"
    write_page("summary.html", path, blocks=page.blocks, footer=footer, **front, **language)


def summarise(page: Blocks, _: Language, results: Results, facts: dict[str, Any], checks: pd.DataFrame) -> None:
    """`facts` has `f_baseline`, the settings of the single `runs`, and those of three sections.

    They are `advice`, `season` and `management`, and each is None if the report lacks it.
    """
    tables = Advice.read(results, facts["advice"]) if facts["advice"] else None
    given = tables if tables and tables.is_given else None
    conclusions = Conclusions.of(results, given, facts)
    page.heading(status_title(_, conclusions.status))
    page.lead(headline(_, conclusions.status))
    if (status := conclusions.status) and (basis := conclusions.grounds):
        page.text(undetermined_verdict(_, status))
        page.warning(doubts(_, status))
        page.text(sentences(evidence(_, status), estimated_catch(_, conclusions), estimated_total(_, conclusions)))
        history(page, _, results, given, {})
        if conclusions.season:
            rest_of_year(page, _, conclusions.season, bool(status.undetermined_by), conclusions.advice is None)
        _advice(page, _, conclusions, status, facts["f_baseline"])
        rests_on = [say(_, basis) for say in (models_used, models_left_out, faults, agreement, untested)]
    else:
        if tables:
            page.warning(_("No model can be used: each failed, or was given no weight. The report gives the reasons."))
        else:
            page.text(_("This assessment has no model that estimates the maximum sustainable yield."))
        runs = by_date(results, facts["runs"])
        single_runs(page, _, results, runs)
        history(page, _, results, None, runs)
        page.text(sentences(*recent_catches(_, conclusions), previous_advice(_, conclusions)))
        caveat = _(
            "A depletion fit sizes the stock from how fast catch rates fall. It can be far too high if young "
            "animals arrive all year."
        )
        rests_on = [caveat] if runs else []
    if tests := conclusions.rules:
        page.warning(review(_, tests))
        page.text(sentences(rules_verdict(_, tests), beside_largest_catch(_, tests, conclusions.advice)))
    # Where every model was set aside, a count of passed checks would be false comfort.
    tally = [] if tables and not given and not (checks.status == "fail").any() else _tally(_, checks)
    if rests_on := [*rests_on, *tally]:
        page.heading(_("What this rests on"))
        page.bullets(rests_on)


def _advice(page: Blocks, _: Language, conclusions: Conclusions, status: Status, f_baseline: str) -> None:
    advice, tests = conclusions.advice, conclusions.rules
    page.heading(advice_title(_, advice))
    if status.undetermined_by and (advice or (tests and tests.best)):
        page.warning(set_no_limit(_))
    if advice:
        (page.text if status.undetermined_by else page.lead)(largest_catch(_, advice))
        page.text(assumed_catch(_, conclusions.season) if conclusions.season else "")
    else:
        page.text(_("This assessment has no projections, so it gives no largest yearly catch."))
    page.text(
        sentences(
            *recent_catches(_, conclusions),
            sustainable_yield(_, status, advice),
            _("These figures are for all fleets together.") if advice and advice.fleets else "",
            previous_advice(_, conclusions),
        )
    )
    if advice:
        options_table(page, _, advice, f_baseline)
        page.text(conditions(_, advice, _IMPRECISE))


def _tally(_: Language, checks: pd.DataFrame) -> list[str]:
    if failed := checks.run[checks.status == "fail"].nunique():
        if failed == checks.run.nunique():
            return [_("Every analysis in the report fails a check.")]
        said = _.plural(
            "One of the {total} analyses in the report fails a check.",
            "{count} of the {total} analyses in the report fail a check.",
            failed,
            total=checks.run.nunique(),
        )
        return [said]
    said = _("No analysis in the report fails a check. That does not prove that the models are right.")
    if warned := int((checks.status == "warn").sum()):
        said += " " + _.plural(
            "One check gives a warning, which the report explains.",
            "{count} checks give a warning, which the report explains.",
            warned,
        )
    return [said] * bool(len(checks))
