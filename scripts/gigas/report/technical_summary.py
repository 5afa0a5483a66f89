"""The status and the advice for scientists: the managers' sentences, with the tables and the models behind them."""

from collections.abc import Iterator
from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd

from gigas.advice.checks import FIT_WARNING, INDEX_SOURCE, NEGLIGIBLE, fails
from gigas.advice.decision import LATENT_COLUMNS
from gigas.advice.weights import Basis
from gigas.catches.shares import fleets_in
from gigas.report.advice_tables import LIMIT_NAMES, RISK_HEADERS, Advice, accepted, projected_years, whose_catch
from gigas.report.conclusions.catches import CatchAdvice
from gigas.report.conclusions.grounds import Grounds
from gigas.report.conclusions.status import Status
from gigas.report.numbers import chance, listed, number, ratio, with_range
from gigas.report.section import Blocks
from gigas.report.summary.catches import (
    advice_lead,
    by_regime,
    chance_by_regime,
    conditions,
    each_regime,
    set_no_limit,
)
from gigas.report.summary.grounds import agreement, faults, models_left_out, models_used, untested
from gigas.report.summary.language import Language, sentences
from gigas.report.summary.status import doubts, headline, status_lead, undetermined_verdict, unfinished_year

CATCHES = 7
NAMED_MODELS = 3
IMPRECISE = 0.05
"""The Monte Carlo range of a largest catch is stated when it is wider than this share of it."""
_WITHOUT_WEIGHT = {
    Basis.SENSITIVITY: "a sensitivity",
    Basis.NOT_STATED: "given no weight",
    Basis.NOT_CONVERGED: "not converged",
    Basis.NOT_FITTED: "not fitted",
    Basis.FAILED: "left out for failing a check",
}
_NEEDING_DETAIL = "biomass_source", INDEX_SOURCE, FIT_WARNING


def technical_summary(summary: Blocks, tables: Advice) -> None:
    english = Language()
    if not tables.is_given:
        summary.lead(headline(english, None))
        summary.warning(_why_no_weight(tables.models))
        return
    status, grounds = Status.of(tables), Grounds.of(tables)
    summary.lead(status_lead(english, status))
    summary.text(undetermined_verdict(english, status))
    summary.warning(doubts(english, status))
    rests_on = sentences(models_used(english, grounds), faults(english, grounds), _heaviest_warning(tables.weighted))
    (summary.warning if grounds.faults else summary.text)(rests_on)
    _status_table(summary, english, status)
    summary.text(
        sentences(models_left_out(english, grounds), _unsound_names(tables.unsound), untested(english, grounds))
    )
    if advice := CatchAdvice.of(tables):
        summary.warning(set_no_limit(english) if status.undetermined_by else "")
        summary.lead(advice_lead(english, advice))
        _risk_table(summary, tables.combined(tables.decision), tables.blim)
        summary.text(sentences(*_limits(english, advice), conditions(english, advice, IMPRECISE), *_dynamics(tables)))
    (summary.warning if tables.agreement.disagree else summary.text)(agreement(english, grounds))


def _why_no_weight(models: pd.DataFrame) -> str:
    failed = models[models.basis == Basis.FAILED]
    reasons = models.basis.map(_WITHOUT_WEIGHT).fillna("weight set to 0")
    counts = ", ".join(f"{reason}: {count}" for reason, count in reasons.value_counts().items())
    example = (failed if len(failed) else models).sort_values("selected", kind="stable").iloc[-1]
    return f"No model has any weight ({counts}). {example.warning and f'{example.model}: {example.warning}'}"


def _heaviest_warning(models: pd.DataFrame) -> str:
    """Of the warnings that no check's name explains."""
    warned = models[fails(models, *_NEEDING_DETAIL) & (models.weight >= NEGLIGIBLE)].nlargest(1, "weight")
    return "".join(f"{row.model}: {row.fit_warning}" for row in warned.itertuples())


def _unsound_names(models: pd.DataFrame) -> str:
    names = list(models.model)
    if len(names) > NAMED_MODELS:
        names = [names[0], f"{len(names) - 1} other models"]
    return f"Without weight: {listed(names)}." if names else ""


def _status_table(summary: Blocks, english: Language, status: Status) -> None:
    B, F, msy = map(astuple, (status.B_over_Bmsy, status.F_over_Fmsy, status.msy_t))
    rows = {
        f"B/Bmsy {english.when(*status.biomass_dates)}": with_range(ratio, *B),
        f"F/Fmsy {english.when(*status.fishing_dates)}": with_range(ratio, *F),
        "MSY (t)": with_range(number, *msy),
        **{header: chance(getattr(status, risk)) for risk, header in RISK_HEADERS.items()},
    }
    caption = f"The combined status: medians with 95% intervals, and probabilities. Blim is {status.blim:g} Bmsy."
    summary.table(pd.DataFrame([rows]), sentences(caption, unfinished_year(english, status)), numbers=list(rows))


def _limits(english: Language, advice: CatchAdvice) -> Iterator[str]:
    """The accepted risks and, where no catch is within them all, what each alone would allow."""
    yield f"The limits are {accepted(advice.limits)}."
    if not any(advice.largest_t.values()):
        for event in advice.limits:
            alone_t = {regime: largest.by_limit_t[event] for regime, largest in advice.largest.items()}
            yield f"The limit on {LIMIT_NAMES[event]} alone would allow {by_regime(english, alone_t)}."
    overfished = chance_by_regime(english, advice.start_p_below_bmsy)
    yield f"On 1 January {advice.first_year}, the chance that biomass is below Bmsy is {overfished}."


def _dynamics(tables: Advice) -> Iterator[str]:
    if tables.combined(tables.largest).risk_falls.any():
        yield "Risk does not always rise with the catch: in the model, a lightly fished stock can overshoot and crash."
    if tables.judges_latent_productivity:
        yield latent_productivity(tables)


def latent_productivity(tables: Advice) -> str:
    amounts = {
        row.regime: with_range(partial(number, digits=2), *row[LATENT_COLUMNS]) + " t"
        for _, row in tables.combined(tables.largest).iterrows()
    }
    return f"The mean latent productivity is {each_regime(Language(), amounts)}."


def _risk_table(blocks: Blocks, combined: pd.DataFrame, blim: float) -> None:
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
        f"year's end, and its limit, Blim, is {blim:g} Bmsy. Effort is the multiple of the last year's that the catch "
        "needs"
    ) + ("; with ∞, none is enough." if np.isinf(combined.effort_multiplier).any() else ".")
    caption += whose_catch(fleets_in(combined.fleets))
    blocks.table(table, caption + " The warning above applies." * bool(combined.warning.iloc[0]))
