"""The advised catch in words, and the catches to compare it with."""

from collections.abc import Iterator, Mapping

from gigas.models.stocks import ANY_REGIME
from gigas.report.conclusions.catches import CatchAdvice, PreviousAdvice
from gigas.report.conclusions.whole import Conclusions
from gigas.report.summary.catalogue import N_
from gigas.report.summary.language import Language, sentences
from gigas.tables.calendar import YEARS

NOTABLE_RISK = 0.05
"""A smaller chance is given in the tables, but not remarked on."""
_IN_REGIME = {"cool": N_("{what} in cool years"), "warm": N_("{what} in warm years")}


def in_regime(_: Language, what: str, regime: str) -> str:
    return what if regime == ANY_REGIME else _(_IN_REGIME[regime], what=what)


def each_regime(_: Language, texts: Mapping[str, str]) -> str:
    return _.listed(in_regime(_, text, regime) for regime, text in texts.items())


def by_regime(_: Language, catches_t: Mapping[str, float]) -> str:
    """Of catches that are already rounded."""

    def about(catch_t: float) -> str:
        return _("about {amount}", amount=_.tonnes(catch_t, None)) if catch_t else _("none")

    return each_regime(_, {regime: about(catch_t) for regime, catch_t in catches_t.items()})


def chance_by_regime(_: Language, chances: Mapping[str, float]) -> str:
    shown = {regime: _.chance(chance) for regime, chance in chances.items()}
    return each_regime(_, shown) if len(set(shown.values())) > 1 else next(iter(shown.values()))


def catch_range(_: Language, least_t: float, most_t: float) -> str:
    """Of catches that are already rounded."""
    return _("from {least} to {most}", least=_.amount(least_t, None), most=_.tonnes(most_t, None))


def advice_title(_: Language, advice: CatchAdvice | None) -> str:
    if advice is None:
        return _("Advice")
    return _("Advice for {years}", years=YEARS.spans(range(advice.first_year, advice.last_year + 1)))


def largest_catch(_: Language, advice: CatchAdvice) -> str:
    catches, fleets = by_regime(_, advice.largest_t), _.listed(advice.fleets)
    if fleets and any(advice.largest_t.values()):
        return _(
            "If the other fleets keep their effort, the largest yearly catch of {fleets} within the accepted risks is "
            "{catches}.",
            fleets=fleets,
            catches=catches,
        )
    if fleets:
        text = N_("If the other fleets keep their effort, the risks are too high even with no catch by {fleets}.")
        return _(text, fleets=fleets)
    if any(advice.largest_t.values()):
        return _("The largest yearly catch within the accepted risks is {catches}.", catches=catches)
    return _("No catch is within the accepted risks, not even a catch of zero.")


def advice_lead(_: Language, advice: CatchAdvice) -> str:
    """For a place that has no heading."""
    return f"{advice_title(_, advice)}. {largest_catch(_, advice)}"


def set_no_limit(_: Language) -> str:
    return _("Do not set a limit from these numbers alone: the data do not determine them.")


def conditions(_: Language, advice: CatchAdvice, imprecise: float) -> str:
    """What else must be known of the largest catch. Its Monte Carlo range is given if over the share `imprecise`."""
    return sentences(*_assumptions(_, advice), *_reservations(_, advice, imprecise))


def _assumptions(_: Language, advice: CatchAdvice) -> Iterator[str]:
    if advice.fleets:
        others_t = {regime: float(f"{own.others_t:.2g}") for regime, own in advice.largest.items()}
        text = N_("The other fleets would take {catches} in {year}. The risks are those of the whole stock.")
        yield _(text, catches=by_regime(_, others_t), year=advice.first_year)
    if advice.landed_years:
        yield _(
            "This counts the landings of {years}, and assumes the same fishing as before where they are incomplete.",
            years=YEARS.spans(advice.landed_years),
        )
    if advice.interim_t:
        catches = (_("{what} in {year}", what=_.tonnes(t, None), year=year) for year, t in advice.interim_t.items())
        yield _("This assumes a catch of {catches}, where the stock can give it.", catches=_.listed(catches))
    if max(advice.start_p_below_blim.values()) >= NOTABLE_RISK:
        yield _(
            "The chance that biomass is already very low as {year} starts, before any catch, is {chance}. The table's "
            "risks are for the end of each year.",
            year=advice.first_year,
            chance=chance_by_regime(_, advice.start_p_below_blim),
        )


def _reservations(_: Language, advice: CatchAdvice, imprecise: float) -> Iterator[str]:
    largest = advice.largest.items()
    for regime, option in largest:
        if not option.catch_t and any(advice.largest_t.values()):
            closed = in_regime(_, _("no catch"), regime)
            yield _("The risks are too high even with {what}.", what=closed)
    if spans := {regime: catch_range(_, *row.monte_carlo_t) for regime, row in largest if row.imprecision > imprecise}:
        yield _("With other random numbers, the calculation could give {spans}.", spans=each_regime(_, spans))
    if floors := {regime: _.tonnes(row.smallest_t, None) for regime, row in largest if row.smallest_t}:
        yield _("In the models, some catches below {catches} are also too risky.", catches=each_regime(_, floors))
    if advice.fluctuates:
        yield _("In some models the stock rises and falls by itself, so MSY is a poor guide.")


def recent_catches(_: Language, conclusions: Conclusions) -> Iterator[str]:
    if last := conclusions.last_catch:
        text = N_("The catch in {year} was {amount}.")
        if last.preliminary:
            text = N_("The catch in {year} was about {amount}, an uncertain figure.")
        yield _(text, year=last.year, amount=_.tonnes(last.catch_t))
    if (so_far := conclusions.unfinished_catch) and (so_far.at_least or not conclusions.season):
        text = N_("The catch data cover only part of {year}, with {amount} so far.")
        if so_far.at_least:
            text = N_("The catch in {year} was at least {amount}.")
        yield _(text, year=so_far.year, amount=_.tonnes(so_far.catch_t))


def estimated_catch(_: Language, conclusions: Conclusions) -> str:
    if (estimated := conclusions.estimated_catch) is None:
        return ""
    return _(
        "The catch that is not yet reported ({fleets}; {first} to {last}) is estimated at {middle} "
        "({lower} to {upper}).",
        fleets=_.listed(estimated.fleets),
        first=_.month(estimated.months[0]),
        last=_.month(estimated.months[1]),
        middle=_.tonnes(estimated.catch_t.median, 2),
        lower=_.amount(estimated.catch_t.lower, 2),
        upper=_.tonnes(estimated.catch_t.upper, 2),
    )


def estimated_total(_: Language, conclusions: Conclusions) -> str:
    if (estimated := conclusions.estimated_total) is None or conclusions.estimated_catch:
        return ""
    return _(
        "The whole catch of {year} is not yet known, and is estimated at {middle} ({lower} to {upper}).",
        year=estimated.year,
        middle=_.tonnes(estimated.catch_t.median, 2),
        lower=_.amount(estimated.catch_t.lower, 2),
        upper=_.tonnes(estimated.catch_t.upper, 2),
    )


def previous_advice(_: Language, conclusions: Conclusions) -> str:
    if (previous := conclusions.previous) is None:
        return ""
    said = [_previous_catch(_, previous)]
    if previous.fleets:
        said.append(_("That was for {fleets} alone.", fleets=_.listed(previous.fleets)))
    elif conclusions.advice and conclusions.advice.fleets:
        said.append(_("That was for all fleets."))
    if (status := conclusions.status) and status.blim != previous.blim:
        text = N_("It counted biomass as very low under {then} of its MSY level, and not {now}.")
        said.append(_(text, then=_.level(previous.blim), now=_.level(status.blim)))
    return sentences(*said)


def _previous_catch(_: Language, previous: PreviousAdvice) -> str:
    if not any(previous.largest_t.values()):
        return _("The previous assessment found no catch within its accepted risks.")
    catches = by_regime(_, previous.largest_t)
    if previous.first_year is None:
        return _("The previous assessment advised at most {catches}.", catches=catches)
    text = N_("For {year}, the previous assessment advised at most {catches}.")
    return _(text, year=previous.first_year, catches=catches)
