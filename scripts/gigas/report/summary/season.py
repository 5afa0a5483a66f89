"""The rest of a year, in words and as the managers' table."""

from math import isinf, isnan

import pandas as pd

from gigas.report.conclusions.estimate import Estimate
from gigas.report.conclusions.season import FurtherCatch, SeasonAdvice
from gigas.report.section import Blocks
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import NOTABLE_RISK, set_no_limit
from gigas.report.summary.language import Language, sentences
from gigas.report.summary.options import RISK_COLUMNS, accepted_risks, risk_name


def rest_of_year(page: Blocks, _: Language, season: SeasonAdvice, undetermined: bool, with_limits: bool) -> None:
    """The accepted risks are given `with_limits`, for a page that has no other table."""
    page.heading(season_title(_, season))
    page.warning(set_no_limit(_) if undetermined else "")
    (page.text if undetermined else page.lead)(largest_further_catch(_, season))
    page.text(sentences(catch_so_far(_, season), too_small(_, season)))
    _table(page, _, season, with_limits)


def season_title(_: Language, season: SeasonAdvice) -> str:
    return _("The rest of {year}", year=season.year)


def largest_further_catch(_: Language, season: SeasonAdvice) -> str:
    if season.exceeded:
        text = N_("Even with no more fishing in {year}, the risk of {event} is above the accepted level.")
        return _(text, year=season.year, event=risk_name(_, season.exceeded, season.blim))
    when = _.when(*season.open_dates)
    if not season.largest.catch_t:
        return _("No further catch {when} is within the accepted risks.", when=when)
    text = N_("The largest further catch within the accepted risks is about {amount}, for all fleets together {when}.")
    return _(text, when=when, amount=_.tonnes(season.largest.catch_t, None))


def season_lead(_: Language, season: SeasonAdvice) -> str:
    """For a place that has no heading."""
    return f"{season_title(_, season)}. {largest_further_catch(_, season)}"


def catch_so_far(_: Language, season: SeasonAdvice) -> str:
    month = _.month(season.data_to)
    if isnan(season.caught_t):
        return _("The data reach {month}.", month=month)
    said = _(
        "The data reach {month}, with {amount} caught so far that year.", month=month, amount=_.tonnes(season.caught_t)
    )
    if not season.unreported_t:
        return said
    text = N_("About {amount} of that is estimated, because it is not yet reported.")
    return sentences(said, _(text, amount=_.tonnes(season.unreported_t, None)))


def too_small(_: Language, season: SeasonAdvice) -> str:
    if not season.smallest_t:
        return ""
    text = N_("In the models, some catches below {catches} are also too risky.")
    return _(text, catches=_.tonnes(season.smallest_t, None))


def assumed_catch(_: Language, season: SeasonAdvice) -> str:
    """What stands beside the advice for the later years."""
    if isnan(season.assumed_t):
        return _("This advice does not assume that the largest further catch of {year} is taken.", year=season.year)
    text = N_("This advice assumes a further catch of about {amount} in {year}.")
    said = _(text, amount=_.tonnes(season.assumed_t, None), year=season.year)
    if season.largest.catch_t > season.assumed_t:
        return sentences(said, _("If more is taken, the advice may be too high."))
    if season.largest.catch_t < season.assumed_t:
        return sentences(said, _("That is beyond the accepted risks for {year}.", year=season.year))
    return said


def _table(page: Blocks, _: Language, season: SeasonAdvice, with_limits: bool) -> None:
    """The largest further catch, with the lowest candidate and the next above it, or else the highest."""
    largest, candidates = season.largest, season.candidates
    above = next((candidate for candidate in candidates if candidate.catch_t > largest.catch_t), candidates[-1])
    by_catch = {option.catch_t: option for option in (candidates[0], above, largest)}
    options = [by_catch[catch_t] for catch_t in sorted(by_catch)]
    headers = [_("Further catch in {year} (t)", year=season.year), _("Escapement"), _("Fishing pressure")]
    headers += map(_, RISK_COLUMNS.values())
    rows = [_row(_, option) for option in options]
    said = [
        _(
            "Escapement is the biomass at the end of {year}, as a share of what it would be without that year's "
            "fishing. Fishing pressure is that of the whole year, as a share of its MSY level.",
            year=season.year,
        )
    ]
    if with_limits:
        text = N_("The accepted risks are {limits}. Brackets give 95% intervals.")
        said.append(_(text, limits=accepted_risks(_, season.limits, season.blim)))
    if doubtful := next((option for option in options if option.p_capped >= NOTABLE_RISK / 2), None):
        text = N_("The risks include a chance of {chance} that the stock cannot give {amount}.")
        said.append(_(text, chance=_.chance(doubtful.p_capped), amount=_.tonnes(doubtful.catch_t, None)))
    marked = [option is largest and not season.exceeded for option in options]
    page.table(pd.DataFrame(rows, columns=headers), sentences(*said), highlight=marked, numbers=headers)


def _row(_: Language, option: FurtherCatch) -> list[str]:
    shares = (_share(_, estimate) for estimate in (option.escapement, option.F_over_Fmsy))
    return [_.amount(option.catch_t, None), *shares, *(_.chance(option.risks[event]) for event in RISK_COLUMNS)]


def _share(_: Language, estimate: Estimate) -> str:
    if isinf(estimate.median):
        return _("beyond reach")
    if isinf(estimate.upper):
        return _("{middle} ({lower} to no limit)", middle=_.percent(estimate.median), lower=_.percent(estimate.lower))
    return _("{middle} ({lower} to {upper})", **_.interval(estimate))
