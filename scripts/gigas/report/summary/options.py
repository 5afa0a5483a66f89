"""The managers' table: the largest catch beside the present effort, each with its own risks."""

from collections.abc import Iterator, Mapping
from math import isinf, isnan

import pandas as pd

from gigas.report.conclusions.catches import CatchAdvice, Option
from gigas.report.conclusions.estimate import Estimate
from gigas.report.section import Blocks
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import in_regime
from gigas.report.summary.language import Language, sentences

_RISKS = {
    "below_blim": N_("very low biomass (under {blim} of its MSY level)"),
    "below_bmsy": N_("an overfished stock"),
    "above_fmsy": N_("overfishing"),
    "above_latent": N_("a catch above the stock's average yearly surplus"),
}
RISK_COLUMNS = {"below_blim": N_("Risk of very low biomass"), "above_fmsy": N_("Risk of overfishing")}


def options_table(page: Blocks, _: Language, advice: CatchAdvice, f_baseline: str) -> None:
    headers = [_("Option"), _("Catch in {year} (t)", year=advice.first_year), _("Change in effort")]
    if advice.fleets:
        catch = _("Catch of {fleets} in {year} (t)", fleets=_.listed(advice.fleets), year=advice.first_year)
        headers[1:] = catch, _("Change in that effort")
    headers += map(_, RISK_COLUMNS.values())
    table = pd.DataFrame(_rows(_, advice), columns=headers)
    page.table(table, _caption(_, advice, f_baseline), numbers=headers[1:])


def _rows(_: Language, advice: CatchAdvice) -> Iterator[list[str]]:
    def row(name: str, regime: str, catch: str, option: Option) -> list[str]:
        risks = (_.chance(option.risks[event]) for event in RISK_COLUMNS)
        return [in_regime(_, name, regime), catch, _effort(_, option.effort), *risks]

    for regime, largest in advice.largest.items():
        name = _("Largest catch") if largest.catch_t else _("No fishing")
        if advice.fleets and not largest.catch_t:
            name = _("No fishing by {fleets}", fleets=_.listed(advice.fleets))
        yield row(name, regime, _.amount(largest.catch_t, None), largest)
    for regime, same in advice.same_effort.items():
        yield row(_("Same effort"), regime, _("about {amount}", amount=_.amount(same.catch_t, 2)), same)


def _effort(_: Language, effort: Estimate) -> str:
    if isnan(effort.median):
        return "–"
    if isinf(effort.median):
        return _("beyond reach")
    limits = {"middle": _.change(effort.median), "lower": _.change(effort.lower)}
    if effort.lower == effort.upper:
        return limits["middle"]
    if isinf(effort.upper):
        return _("{middle} ({lower} to no limit)", **limits)
    return _("{middle} ({lower} to {upper})", upper=_.change(effort.upper), **limits)


def risk_name(_: Language, event: str, blim: float) -> str:
    return _(_RISKS[event], blim=_.level(blim))


def accepted_risks(_: Language, limits: Mapping[str, float], blim: float) -> str:
    return _.listed(
        _("{level} for {event}", level=_.level(level), event=risk_name(_, event, blim))
        for event, level in limits.items()
    )


def _caption(_: Language, advice: CatchAdvice, f_baseline: str) -> str:
    base = _("the last month or quarter of the data") if f_baseline == "last_step" else _("the last year of the data")
    said = [
        _(
            "The accepted risks, in any of these years, are {limits}. Effort is compared with {base}. Brackets give "
            "95% intervals.",
            limits=accepted_risks(_, advice.limits, advice.blim),
            base=base,
        ),
        _("Effort is assumed to follow fishing pressure."),
    ]
    if any(_is_larger_and_safe(same, advice.largest[regime], advice) for regime, same in advice.same_effort.items()):
        said.append(_("A fixed effort can give more at the same risk, because its catch falls when the stock does."))
    if any(isinf(largest.effort.upper) for largest in advice.largest.values()):
        said.append(_("“No limit” means that the stock may be too small to give that catch."))
    return sentences(*said)


def _is_larger_and_safe(same_effort: Option, largest: Option, advice: CatchAdvice) -> bool:
    within = (same_effort.risks[event] <= advice.limits.get(event, 1) for event in RISK_COLUMNS)
    return same_effort.catch_t > largest.catch_t and all(within)
