"""The advice in tonnes and in effort."""

from collections.abc import Iterator
from math import ceil, isinf, isnan
from typing import Any

import numpy as np
import pandas as pd

from gigas.models.stocks import ANY_REGIME
from gigas.report.advice_tables import Advice, projected_years
from gigas.report.numbers import rounded
from gigas.report.section import Blocks
from gigas.report.summary.catalogue import N_
from gigas.report.summary.language import Language
from gigas.report.verdict import imprecise
from gigas.tables.calendar import YEARS

_IMPRECISE = 0.25
"""The Monte Carlo range of a largest catch is stated if it is wider than this share of it."""
_IN_REGIME = {"cool": N_("{what} in cool years"), "warm": N_("{what} in warm years")}
_RISKS = {
    "below_blim": N_("very low biomass (under 30% of its MSY level)"),
    "below_bmsy": N_("an overfished stock"),
    "above_fmsy": N_("overfishing"),
    "above_latent": N_("a catch above the stock's average yearly surplus"),
}
_COLUMNS = {"below_blim": N_("Risk of very low biomass"), "above_fmsy": N_("Risk of overfishing")}


def in_regime(_: Language, what: str, regime: str) -> str:
    return what if regime == ANY_REGIME else _(_IN_REGIME[regime], what=what)


def by_regime(_: Language, rows: pd.DataFrame) -> str:
    """The largest catch of each row, which is already rounded."""
    amounts = (_("about {amount}", amount=_.tonnes(own, None)) if own else _("none") for own in rows.rounded_t)
    return _.listed(in_regime(_, amount, regime) for amount, regime in zip(amounts, rows.regime, strict=True))


def catch_range(_: Language, regime: str, least_t: float, most_t: float) -> str:
    """Of catches that are already rounded."""
    span = _("from {least} to {most}", least=_.amount(least_t, None), most=_.tonnes(most_t, None))
    return in_regime(_, span, regime)


def catch_advice(page: Blocks, _: Language, advice: Advice, f_baseline: str) -> None:
    decision, largest = advice.combined(advice.decision), advice.combined(advice.largest)
    if decision.empty:
        page.heading(_("Advice"))
        page.text(_("This assessment has no projections, so it advises no catch."))
        return
    page.heading(_("Advice for {years}", years=projected_years(decision)))
    if largest.catch_t.any():
        said = _("The largest yearly catch within the accepted risks is {catches}.", catches=by_regime(_, largest))
    else:
        said = _("No catch is within the accepted risks, not even a catch of zero.")
    if advice.is_undetermined:
        page.warning(_("Do not set a limit from these numbers alone: the data do not determine them."))
    (page.text if advice.is_undetermined else page.lead)(said)
    headers = [_("Option"), _("Catch in {year} (t)", year=decision.first_year.iloc[0]), _("Change in effort")]
    headers += map(_, _COLUMNS.values())
    limits = (
        _("{level} for {event}", level=_.level(level), event=_(_RISKS[own])) for own, level in advice.limits.items()
    )
    base = _("the last month or quarter of the data") if f_baseline == "last_step" else _("the last year of the data")
    caption = _(
        "The accepted risks, in any of these years, are {limits}. Effort is compared with {base}. Brackets give 95% "
        "intervals.",
        limits=_.listed(limits),
        base=base,
    )
    if np.isinf(largest.effort_multiplier_upper).any():
        caption += " " + _("“No limit” means that the stock may be too small to give that catch.")
    closed = decision[(decision.catch_t == 0) & decision.regime.isin(largest.regime[largest.catch_t == 0])]
    rows = [*_largest(_, largest, advice.limits), *_for_comparison(_, closed, advice.combined(advice.by_effort))]
    page.table(pd.DataFrame(rows, columns=headers), caption, numbers=headers[1:])
    if conditions := " ".join(_conditions(_, advice, largest)):
        page.text(conditions)


def _largest(_: Language, largest: pd.DataFrame, limits: dict[str, float]) -> Iterator[list[str]]:
    """Its risks are known only to be within the limits."""
    for row in largest[largest.catch_t > 0].itertuples():
        risks = [f"≤\N{NO-BREAK SPACE}{_.level(limits[event])}" if event in limits else "–" for event in _COLUMNS]
        yield [in_regime(_, _("Largest catch"), row.regime), _.amount(row.rounded_t, None), _effort(_, row), *risks]


def _effort(_: Language, row: Any) -> str:
    middle, lower, upper = row.effort_multiplier, row.effort_multiplier_lower, row.effort_multiplier_upper
    if isnan(middle) or isinf(middle):
        return "–" if isnan(middle) else _("beyond reach")
    limits = {"middle": _.change(middle), "lower": _.change(lower)}
    if isinf(upper):
        return _("{middle} ({lower} to no limit)", **limits)
    return _("{middle} ({lower} to {upper})", upper=_.change(upper), **limits)


def _for_comparison(_: Language, closed: pd.DataFrame, by_effort: pd.DataFrame) -> Iterator[list[str]]:
    """The present effort, and no fishing where even that is outside the limits."""
    for row in by_effort[by_effort.effort_multiplier == 1].itertuples():
        yield _option(_, _("Same effort"), row, _("about {amount}", amount=_.amount(row.catch_t, 2)), 1)
    for row in closed.itertuples():
        yield _option(_, _("No fishing"), row, "0", 0)


def _option(_: Language, name: str, row: Any, catch: str, multiplier: float) -> list[str]:
    risks = (_.chance(getattr(row, f"p_{event}")) for event in _COLUMNS)
    return [in_regime(_, name, row.regime), catch, _.change(multiplier), *risks]


def _conditions(_: Language, advice: Advice, largest: pd.DataFrame) -> Iterator[str]:
    if years := advice.landed_years:
        yield _(
            "This counts the landings of {years}, and assumes the same fishing as before where they are incomplete.",
            years=YEARS.spans(years),
        )
    if advice.interim_t:
        catches = (
            _("{what} in {year}", what=_.tonnes(own, None), year=year) for year, own in sorted(advice.interim_t.items())
        )
        yield _("This assumes a catch of {catches}.", catches=_.listed(catches))
    for regime in largest.regime[(largest.catch_t == 0) & largest.catch_t.any()]:
        closed = in_regime(_, _("no catch"), regime)
        yield _("The risks are too high even with {what}.", what=closed)
    if len(wide := imprecise(largest, _IMPRECISE)):
        spans = (catch_range(_, row.regime, row.least_t, row.most_t) for row in wide.itertuples())
        yield _("With other random numbers, the calculation could give {spans}.", spans=_.listed(spans))
    if len(floors := largest[largest.smallest_t > 0]):
        amounts = (in_regime(_, _.tonnes(rounded(row.smallest_t, ceil, 3)), row.regime) for row in floors.itertuples())
        yield _("In the models, some catches below {catches} are also too risky.", catches=_.listed(amounts))
    if advice.fluctuates:
        yield _("In some models the stock rises and falls by itself, so MSY is a poor guide.")
