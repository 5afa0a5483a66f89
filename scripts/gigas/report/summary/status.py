"""The state of the stock, and the doubts that must stand beside it."""

from datetime import date

import pandas as pd

from gigas.advice.checks import FIT_WARNING, NEGLIGIBLE
from gigas.advice.status import certainty
from gigas.inference.checks import APPROXIMATE
from gigas.report.advice_tables import Advice
from gigas.report.section import Blocks
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import by_regime
from gigas.report.summary.language import Language

# By `certainty`.
_OVERFISHED = {
    2: N_("The stock was overfished."),
    1: N_("The stock was probably overfished."),
    0: N_("It is unclear whether the stock was overfished."),
    -1: N_("The stock was probably not overfished."),
    -2: N_("The stock was not overfished."),
}
_OVERFISHING = {
    2: N_("Overfishing was occurring."),
    1: N_("Overfishing was probably occurring."),
    0: N_("It is unclear whether overfishing was occurring."),
    -1: N_("Overfishing was probably not occurring."),
    -2: N_("Overfishing was not occurring."),
}


def state_of_the_stock(page: Blocks, _: Language, advice: Advice, checks: pd.DataFrame) -> None:
    """`checks` are those of all runs."""
    status = advice.status.iloc[-1]
    page.heading(_("State of the stock in {year}", year=int(status.year)))
    if advice.is_undetermined:
        page.lead(_("The data do not determine the state of the stock."))
        if advice.mostly_fails("identified"):
            doubt = _("What follows depends mostly on the models' assumptions.")
        else:
            doubt = _("What follows depends on an abundance index that fails its own checks.")
        page.text(f"{doubt} {_verdict(_, status)}")
    else:
        page.lead(_verdict(_, status))
    quick = advice.models.model[advice.models.weight > 0].isin(checks.run[checks.check == APPROXIMATE]).any()
    page.warning(f"{_caution(_, advice, quick)} {_decisive_value(_, advice)}".strip())
    biomass = _(
        "Biomass {when} was {middle} of the level that gives the maximum sustainable yield, or MSY (95% interval: "
        "{lower} to {upper}). The chance that it was below that level, which is called overfished, is {chance}.",
        when=_.when(*map(date.fromisoformat, (status.biomass_from, status.biomass_to))),
        chance=_.chance(status.p_below_bmsy),
        **_.interval(status, "B_over_Bmsy"),
    )
    fishing = _(
        "Fishing pressure {when} was {middle} of its MSY level ({lower} to {upper}). The chance that it was above "
        "that level, which is called overfishing, is {chance}.",
        when=_.when(*map(date.fromisoformat, (status.F_from, status.F_to))),
        chance=_.chance(status.p_above_fmsy),
        **_.interval(status, "F_over_Fmsy"),
    )
    page.text(f"{biomass} {fishing}")


def _verdict(_: Language, status: pd.Series) -> str:
    return f"{_(_OVERFISHED[certainty(status.p_below_bmsy)])} {_(_OVERFISHING[certainty(status.p_above_fmsy)])}"


def _caution(_: Language, advice: Advice, quick: bool) -> str:
    models = advice.models
    failing = models.weight[[bool(set(own.split()) - {FIT_WARNING}) for own in models.failed_checks]].sum()
    warned, said = advice.status.warned_weight.iloc[-1], []
    if failing > 1 - NEGLIGIBLE:
        said.append(_("Treat this page with caution: no model behind it passes all of its checks."))
    elif failing >= NEGLIGIBLE:
        text = N_("Treat this page with caution: {share} of the result comes from models that fail a check.")
        said.append(_(text, share=_.percent(failing)))
    elif warned >= NEGLIGIBLE:
        text = N_("Treat this page with caution: {share} of the result comes from models with a warning.")
        said.append(_(text, share=_.percent(warned)))
    if quick:
        said.append(_("It uses a quick approximation, which is not meant for advice."))
    return " ".join(said)


def _decisive_value(_: Language, advice: Advice) -> str:
    if not advice.decisive:
        return ""
    rows, *others = advice.decisive
    first = rows.iloc[0]
    said = [
        _(
            "The result depends on one value of an abundance index ({case}), which may well be real. Without it, "
            "biomass would be {biomass} of its MSY level, and fishing pressure {fishing} of its own.",
            case=first.case,
            biomass=_.percent(first.B_over_Bmsy),
            fishing=_.percent(first.F_over_Fmsy),
        )
    ]
    if len(advice.combined(advice.largest)):
        said.append(_("The largest catch would be {catches}.", catches=by_regime(_, rows)))
    if others:
        said.append(
            _.plural(
                "One other value also changes the result.", "{count} other values also change the result.", len(others)
            )
        )
    return " ".join(said)
