"""Weekly index depletion: each season's escapement against its target, and the fit behind it."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from gigas.inference.checks import fit_warning
from gigas.inference.residuals import misfits
from gigas.report.figures.index_depletion import season_figure
from gigas.report.numbers import number, percent
from gigas.report.section import Section
from gigas.tables.calendar import Calendar
from gigas.tables.store import Results

NAMES = {
    "M": "M (per year)",
    "N1": "Abundance in the first week",
    "pulse": "Pulse",
    "q": "Catchability",
    "unfished_biomass_t": "Last week's biomass without fishing (t)",
    "observation_sd": "sd of the log index",
}


@dataclass(frozen=True)
class Run:
    """A season's result tables, and the settings that its text mentions."""

    name: str
    tables: dict[str, pd.DataFrame]
    facts: dict[str, Any]

    @property
    def misfits(self) -> bool:
        return misfits(self.tables["checks"])

    @property
    def warning(self) -> str:
        misfit = "The model fails its residual tests, so neither limit of an interval can be relied on."
        return " ".join(filter(None, (fit_warning(self.tables["checks"]), misfit * self.misfits)))


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Weekly index depletion"
    runs = [Run(run, dict(results / "index_depletion" / run), own) for run, own in facts["runs"].items()]
    for run in runs:
        (section.summary.warning if run.warning else section.summary.text)(_verdict(run))
    section.text(
        "Escapement is the biomass at the start of the last week, as a percentage of what it would be without fishing. "
        "The further catch, added to the last week's, would leave exactly the target; a negative one is an overshoot. "
        "Aiming at it gives an even chance of missing the target. Animals that escape may still be caught elsewhere."
    )
    cases = [_case(run, case) for run in runs for case in run.tables["cases"].to_dict("records")]
    section.table(
        pd.DataFrame(cases),
        "Each season under each assumption about natural mortality, with 95% profile-likelihood intervals. "
        "The marked rows are the fits shown below. Do not base advice on a fit that is not sound.",
        highlight=[reported for run in runs for reported in run.tables["cases"].reported],
    )
    for run in runs:
        _season(section, run)


def _verdict(run: Run) -> str:
    case, target = run.tables["cases"].iloc[0], run.facts["target_pct"]
    low, high = run.tables["cases"].escapement_pct.agg(["min", "max"])
    caveat = f" This depends on M: the cases give {low:.0f} to {high:.0f}%." if low < target <= high else ""
    if run.warning:
        return f"Season {run.name}: {run.warning} It gives no escapement to advise from."
    further = (
        f"about {number(case.further_catch_t, 2)} t more catch would bring it to the target"
        if case.further_catch_t >= 0
        else f"with the last week's catch it is overshot by about {number(-case.further_catch_t, 2)} t"
    )
    return (
        f"Season {run.name}: escapement is {case.escapement_pct:.0f}% "
        f"({case.escapement_pct_lower:.0f} to {case.escapement_pct_upper:.0f}%). The chance that it is below the "
        f"{target:g}% target is {percent(case.p_below_target)}; {further}.{caveat}"
    )


def _case(run: Run, case: dict[Any, Any]) -> dict[str, str]:
    decimals = 0 if case["final_biomass_t_lower"] >= 1e5 else 1 if case["final_biomass_t_lower"] >= 1e3 else 3

    def ranged(name: str, divisor: float = 1000, places: int = decimals) -> str:
        values = (case[name + end] / divisor for end in ("", "_lower", "_upper"))
        middle, lower, upper = (f"{value:z,.{places}f}".replace("inf", "∞") for value in values)
        if not case["converged"] or (run.misfits and not case["identified"]):
            return "–"
        return f"{middle} ({lower} to {upper})" if case["identified"] else f"({lower} to {upper})"

    faults = {
        "not converged": not case["converged"],
        "not identified": not case["identified"],
        "fails residuals": run.misfits,
    }
    return {
        "Season": run.name if case["reported"] else "",
        "Assumed M": case["case"],
        "M (per year)": number(case["M"]),
        "Last biomass (thousand t)": ranged("final_biomass_t"),
        "Escapement (%)": ranged("escapement_pct", 1, 0),
        "P(below target)": percent(case["p_below_target"]),
        "Further catch (thousand t)": ranged("further_catch_t"),
        "Fit": next((fault for fault, present in faults.items() if present), "sound"),
    }


def _season(section: Section, run: Run) -> None:
    section.heading(run.name)
    section.checks(run.tables["checks"])
    section.text(_choices(run))
    section.figure(
        season_figure(run.tables, Calendar("week", run.facts["calendar"]), run.facts["target_pct"]),
        run.name,
        f"{run.name}: the index with its fit, mean weight, catch, residuals, and biomass with and without fishing "
        f"(95% intervals). Dotted lines mark pulses, rings mark weeks in which the index rose while mean weight "
        f"fell or stalled, and grey points lie outside the window. {run.warning}",
    )
    rows = run.tables["parameters"].query("parameter in @NAMES")
    table = pd.DataFrame({"Quantity": rows.parameter.map(NAMES) + (", " + rows.group).fillna("")})
    columns = {"estimate": "Estimate", "se": "Standard error", "lower": "Lower 95%", "upper": "Upper 95%"}
    section.table(
        table.join(rows[list(columns)].rename(columns=columns)),
        f"{run.name}: estimates. Abundance and pulses are numbers of animals. {run.warning}",
    )


def _choices(run: Run) -> str:
    """Which window and pulses were fitted, and what the data suggest."""
    evidence = run.tables["evidence"]

    def window(column: str) -> str:
        return "weeks {} to {}".format(*evidence.week[evidence[column]].iloc[[0, -1]])

    def pulses(column: str) -> str:
        weeks = ", ".join(map(str, evidence.week[evidence[column]]))
        return "no pulse" if not weeks else f"pulses in weeks {weeks}" if "," in weeks else f"a pulse in week {weeks}"

    text = (
        f"The fit covers {window('in_window')} ({'given' if run.facts['weeks'] else 'suggested'}), "
        f"with {pulses('pulse')} ({'suggested' if run.facts['pulses'] is None else 'given'})."
    )
    fitted, suggested = ("in_window", "pulse"), ("in_suggested_window", "suggested_pulse")
    others = [
        describe(other)
        for describe, own, other in zip((window, pulses), fitted, suggested, strict=True)
        if describe(own) != describe(other)
    ]
    if others:
        text += f" The index and mean weight suggest {' and '.join(others)}."
    if not run.facts["file"]:
        text += " The catch is that of the trip records: if they are a sample, biomass is understated in proportion."
    return text
