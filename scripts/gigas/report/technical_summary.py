"""The status, the catch advice and what they rest on, in a few lines for scientists."""

import numpy as np
import pandas as pd

from gigas.advice.checks import FIT_WARNING, INDEX_SOURCE, NEGLIGIBLE, shortcoming
from gigas.advice.weights import Basis
from gigas.check_names import check_name
from gigas.dynamics.pella_tomlinson import RATIOS
from gigas.report import verdict
from gigas.report.advice_tables import RISK_HEADERS, Advice, projected_years, untested_weight
from gigas.report.numbers import chance, listed, percent, ratio, tonnes
from gigas.report.section import Blocks
from gigas.report.summary.failures import FAILURES, UNSOUND_REASONS
from gigas.report.verdict import by_regime
from gigas.tables.calendar import YEARS

CATCHES = 7
NAMED_MODELS = 3
_WITHOUT_WEIGHT = {
    Basis.SENSITIVITY: "a sensitivity",
    Basis.NOT_CONVERGED: "not converged",
    Basis.NOT_FITTED: "not fitted",
    Basis.FAILED: "left out for failing a check",
}
_NEEDING_DETAIL = {"biomass_source", INDEX_SOURCE, FIT_WARNING}


def technical_summary(summary: Blocks, advice: Advice) -> None:
    models = advice.models
    if not advice.is_given:
        _no_advice(summary, models)
        return
    combined, rows, largest = advice.status.iloc[-1], advice.combined(advice.decision), advice.combined(advice.largest)
    summary.lead(verdict.headline(combined))
    summary.text(f"{verdict.evidence(combined)} {_left_out(models)}".strip())
    if len(advice.unsound):
        summary.text(_unsound(advice.unsound))
    summary.warning(_decisive_values(advice.decisive, combined, largest))
    summary.warning(_caution(advice, combined))
    if len(rows):
        summary.lead(verdict.catch_advice(largest, advice.limits, projected_years(rows)))
        _risk_table(summary, rows)
        summary.text(f"{_start(rows, advice)} {verdict.catch_doubts(largest)}".strip())
        if advice.judges_latent_productivity:
            swings = "In some models the stock fluctuates by itself, so MSY is a poor guide. " * advice.fluctuates
            summary.text(swings + advice.latent_productivity)
    (summary.warning if advice.agreement.disagree else summary.text)(verdict.agreement(advice.agreement))


def _no_advice(summary: Blocks, models: pd.DataFrame) -> None:
    failed = models[models.basis == Basis.FAILED]
    why = "No model passes its checks, and the settings leave out those that fail. " * bool(len(failed))
    summary.lead(f"{why}The stock's status is unknown, and no advice can be given.")
    reasons = models.basis.map(_WITHOUT_WEIGHT).fillna("weight set to 0")
    counts = ", ".join(f"{reason}: {count}" for reason, count in reasons.value_counts().items())
    example = (failed if len(failed) else models).sort_values("selected", kind="stable").iloc[-1]
    summary.warning(f"No model has any weight ({counts}). {example.warning and f'{example.model}: {example.warning}'}")


def _caution(advice: Advice, combined: pd.Series) -> str:
    """The failed checks in plain words, with their shares of the weight; blank if there are none."""
    if not combined.warning:
        return ""
    failed, models = advice.failed_checks.query("weight >= @NEGLIGIBLE"), advice.models.query("weight >= @NEGLIGIBLE")
    shares = [
        f"{FAILURES.get(row.check, 'fail the check of ' + check_name(row.check))}: {percent(row.weight)}"
        for row in failed[failed.check != FIT_WARNING].itertuples()
    ]
    detailed = [bool(_NEEDING_DETAIL.intersection(names.split())) for names in models.failed_checks]
    example = "".join(
        f" {row.model}: {row.fit_warning}" for row in models.loc[detailed].nlargest(1, "weight").itertuples()
    )
    whole = f"{percent(combined.warned_weight)} of the weight is on models that {shortcoming(failed)}."
    said = [whole] * bool(combined.warned_weight <= 1 - NEGLIGIBLE or len(shares) < len(failed))
    said += [f"Share of the weight on models that {'; that '.join(shares)}."] * bool(shares)
    return f"Treat these numbers with caution. {' '.join(said)}{example}{_untested(models)}"


def _left_out(models: pd.DataFrame) -> str:
    if not (count := (models.basis == Basis.FAILED).sum()):
        return ""
    said = f"{count} {'models that fail a check are' if count > 1 else 'model that fails a check is'} left out."
    return said + _untested(models)


def _unsound(models: pd.DataFrame) -> str:
    said = []
    for basis, reason in UNSOUND_REASONS.items():
        if names := list(models.model[models.basis == basis]):
            named = listed(names) if len(names) <= NAMED_MODELS else f"{names[0]} and {len(names) - 1} other models"
            said.append(f"{named} {'have' if len(names) > 1 else 'has'} no weight, because {reason}.")
    return " ".join(said)


def _untested(models: pd.DataFrame) -> str:
    weight = untested_weight(models)
    return f" No diagnostics were run on {percent(weight)} of the weight." * bool(weight)


def _decisive_values(decisive: list[pd.DataFrame], combined: pd.Series, largest: pd.DataFrame) -> str:
    """Both results for each index value that changes the verdict or the catch; blank if none does."""
    if not decisive:
        return ""
    rows, *others = decisive
    first = rows.iloc[0]
    changes = [
        f"{name} is {ratio(first[column])} instead of {ratio(combined[column])}" for column, name in RATIOS.items()
    ]
    if len(largest):
        pairs = zip(rows.rounded_t, largest.rounded_t, strict=True)
        catches = [f"{tonnes(after, None)} instead of {tonnes(before, None)}" for after, before in pairs]
        changes.append(f"the largest catch is {by_regime(rows, catches)}")
    words = verdict.in_words(first)
    said = [
        f"The result depends on one index value, {first.case}, which may well be real.",
        f"Without it, {words}:" if words != verdict.in_words(combined) else "Without it,",
        f"{'; '.join(changes)}.",
    ]
    if first.refitted_weight < 1:
        said.append(f"Only {percent(first.refitted_weight)} of the weight was fitted again without it.")
    if others:
        said.append(f"It also changes without {'; or '.join(_briefly(own, len(largest) > 0) for own in others)}.")
    return " ".join(said)


def _briefly(rows: pd.DataFrame, with_catch: bool) -> str:
    first = rows.iloc[0]
    amounts = (tonnes(own, None) for own in rows.rounded_t)
    catch = f", catch {by_regime(rows, amounts)}" if with_catch and rows.changes_catch.any() else ""
    return f"{first.case} (B/Bmsy {ratio(first.B_over_Bmsy)}, F/Fmsy {ratio(first.F_over_Fmsy)}{catch})"


def _start(decision: pd.DataFrame, advice: Advice) -> str:
    """The risk that the projections start with, which no advised catch can change."""
    rows = decision.drop_duplicates("regime")
    blim, bmsy = (
        chances.iloc[0] if chances.nunique() == 1 else by_regime(rows, chances)
        for chances in (rows.start_p_below_blim.map(chance), rows.start_p_below_bmsy.map(chance))
    )
    stated = " and ".join(f"{tonnes(catch_t, None)} in {year}" for year, catch_t in sorted(advice.interim_t.items()))
    landed = YEARS.spans(advice.landed_years)
    sentences = [f"The landings of {landed} are counted, with the last F where they are incomplete."] if landed else []
    sentences += [f"A catch of {stated} is assumed."] if stated else []
    sentences.append(
        f"On 1 January {rows.first_year.iloc[0]}, before any of these catches, the chance that biomass is below Blim "
        f"is {blim}, and below Bmsy {bmsy}."
    )
    return " ".join(sentences)


def _risk_table(blocks: Blocks, combined: pd.DataFrame) -> None:
    """The combined risks, with a row for each of a few catches and the regimes side by side."""
    catches = combined.catch_t.unique()
    shown = catches[np.linspace(0, len(catches) - 1, min(len(catches), CATCHES)).round().astype(int)]
    table = pd.DataFrame({"Catch (t)": [f"{catch:,.0f}" for catch in shown]})
    for regime, rows in combined[combined.catch_t.isin(shown)].groupby("regime"):
        columns = {"Effort": rows.effort_multiplier.map(ratio)}
        columns |= {header: rows[risk].map(chance) for risk, header in RISK_HEADERS.items()}
        for header, cells in columns.items():
            table[header if regime == "any" else f"{regime.capitalize()}: {header}"] = cells.tolist()
    caption = (
        f"Chance of each event in any year of {projected_years(combined)}, by annual catch. Biomass (B) is at the "
        "year's end, and its limit, Blim, is 0.3 Bmsy. Effort is the multiple of the last year's that the catch needs"
    ) + ("; with ∞, none is enough." if np.isinf(combined.effort_multiplier).any() else ".")
    blocks.table(table, caption + " The warning above applies." * bool(combined.warning.iloc[0]))
