"""The state of the stock in words."""

from gigas.advice.checks import NEGLIGIBLE
from gigas.advice.status import certainty
from gigas.report.conclusions.catches import CatchAdvice
from gigas.report.conclusions.status import UNIDENTIFIED, Status
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import NOTABLE_RISK, by_regime
from gigas.report.summary.language import Language, sentences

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


def status_title(_: Language, status: Status | None) -> str:
    return _("State of the stock in {year}", year=status.year) if status else _("State of the stock")


def headline(_: Language, status: Status | None) -> str:
    if status is None:
        return _("The state of the stock is unknown, and no yearly catch can be advised.")
    return _("The data do not determine the state of the stock.") if status.undetermined_by else _verdict(_, status)


def status_lead(_: Language, status: Status) -> str:
    """For a place that has no heading."""
    return f"{status_title(_, status)}. {headline(_, status)}"


def undetermined_verdict(_: Language, status: Status) -> str:
    """Blank if the headline gives the verdict."""
    if not status.undetermined_by:
        return ""
    if status.undetermined_by == UNIDENTIFIED:
        doubt = _("What follows depends mostly on the models' assumptions.")
    else:
        doubt = _("What follows depends on an abundance index that fails its own checks.")
    return sentences(doubt, _verdict(_, status))


def _verdict(_: Language, status: Status) -> str:
    return sentences(_(_OVERFISHED[certainty(status.p_below_bmsy)]), _(_OVERFISHING[certainty(status.p_above_fmsy)]))


def evidence(_: Language, status: Status) -> str:
    said = [
        _(
            "Biomass {when} was {middle} of the level that gives the maximum sustainable yield, or MSY (95% interval: "
            "{lower} to {upper}). The chance that it was below that level, which is called overfished, is {chance}.",
            when=_.when(*status.biomass_dates),
            chance=_.chance(status.p_below_bmsy),
            **_.interval(status.B_over_Bmsy),
        )
    ]
    if status.p_below_blim >= NOTABLE_RISK:
        text = N_("The chance that it was very low, under {blim} of that level, is {chance}.")
        said.append(_(text, blim=_.level(status.blim), chance=_.chance(status.p_below_blim)))
    said.append(
        _(
            "Fishing pressure {when} was {middle} of its MSY level ({lower} to {upper}). The chance that it was above "
            "that level, which is called overfishing, is {chance}.",
            when=_.when(*status.fishing_dates),
            chance=_.chance(status.p_above_fmsy),
            **_.interval(status.F_over_Fmsy),
        )
    )
    return sentences(*said, unfinished_year(_, status))


def unfinished_year(_: Language, status: Status) -> str:
    if status.data_to >= status.fishing_dates[1]:
        return ""
    return _("The data end in {month}, so the rest of that year is estimated.", month=_.month(status.data_to))


def sustainable_yield(_: Language, status: Status, advice: CatchAdvice | None) -> str:
    msy = _(
        "In the conditions of {year}, MSY is about {middle} a year ({lower} to {upper}).",
        year=status.year,
        middle=_.tonnes(status.msy_t.median, 2),
        lower=_.amount(status.msy_t.lower, 2),
        upper=_.tonnes(status.msy_t.upper, 2),
    )
    if advice and max(own.total_t for own in advice.largest.values()) > status.msy_t.median:
        return sentences(msy, _("A catch above MSY reduces the stock, and cannot be kept up."))
    return msy


def doubts(_: Language, status: Status) -> str:
    """What must stand beside the status, wherever it is given. Blank if nothing must."""
    approximate = _("It uses a quick approximation, which is not meant for advice.") if status.approximate else ""
    return sentences(_caution(_, status), _lost_weights(_, status), approximate, _decisive_values(_, status))


def _caution(_: Language, status: Status) -> str:
    if status.failing_weight > 1 - NEGLIGIBLE:
        return _("Treat this page with caution: no model behind it passes all of its checks.")
    if status.failing_weight >= NEGLIGIBLE:
        text = N_("Treat this page with caution: {share} of the result comes from models that fail a check.")
        return _(text, share=_.percent(status.failing_weight))
    if status.warned_weight >= NEGLIGIBLE:
        text = N_("Treat this page with caution: {share} of the result comes from models with a warning.")
        return _(text, share=_.percent(status.warned_weight))
    return ""


def _lost_weights(_: Language, status: Status) -> str:
    if not status.lost_weights:
        return ""
    return _(
        "The chosen weights do not hold: {share} of the weight was for {runs}, which cannot be used. The other runs "
        "share it.",
        share=_.percent(sum(status.lost_weights.values())),
        runs=_.listed(status.lost_weights),
    )


def _decisive_values(_: Language, status: Status) -> str:
    if not status.decisive_values:
        return ""
    first, *others = status.decisive_values
    said = [
        _(
            "The result depends on one value of an abundance index ({case}), which may well be real. Without it, "
            "biomass would be {biomass} of its MSY level, and fishing pressure {fishing} of its own.",
            case=first.name,
            biomass=_.percent(first.B_over_Bmsy),
            fishing=_.percent(first.F_over_Fmsy),
        )
    ]
    if first.largest_t:
        said.append(_("The largest catch would be {catches}.", catches=by_regime(_, first.largest_t)))
    if others:
        said.append(
            _.plural(
                "One other value also changes the result.", "{count} other values also change the result.", len(others)
            )
        )
    return sentences(*said)
