"""Procedures and operating models, in words for a manager."""

from collections.abc import Mapping
from typing import Any

from gigas.management.tuning import Outcome
from gigas.report.numbers import chance, listed, tonnes
from gigas.tables.calendar import MONTH_NAMES

_TARGETS = {"p_green": "{:g}% for the chance of a healthy stock", "risk_blim": "{:g}% for the risk"}
_CASES = {
    "creep": "the fleets' efficiency changes by {creep:+.1%} a year",
    "hyperstability": "CPUE and indices follow biomass to the power {hyperstability:g}",
    "weak_recruitment": "recruitment, or carrying capacity, is {weak_recruitment:.0%} of normal for {weak_years} years",
    "more_warm_years": "{more_warm_years:.0%} of the cool years are warm instead",
    "warm_size": "animals have {warm_size:.0%} of their weight in warm years",
    "unreported": "{unreported:.0%} of the catch and effort is outside the limits and not reported",
}


def named(*names: object) -> str:
    """A procedure's name may be an ordinary word."""
    return listed(f"‘{name}’" for name in names)


def model_in_words(model: Mapping[str, Any]) -> str:
    values = {"weak_years": model["weak_years"]} | model["cases"]
    cases = [text.format(**values) for name, text in _CASES.items() if name in model["cases"]]
    return f"As {model['from']} estimates it" + (f", but {listed(cases)}." if cases else ".")


def rule_in_words(own: Mapping[str, Any], current_t: float) -> str:
    """`own` holds a procedure's settings, with any tuned value in its place."""
    said = [_rule(own, current_t)]
    if steps := [
        f"{way} by at most {own[f'max_{way}']:.0%}" for way in ("rise", "fall") if own[f"max_{way}"] is not None
    ]:
        said.append(f"It may {listed(steps)} a year.")
    if own["lag"] > 1 and not own["rule"].startswith("constant"):
        said.append(f"Its latest data are {own['lag']} years old.")
    return " ".join(said)


def _rule(own: Mapping[str, Any], current_t: float) -> str:
    on_effort, factor, names = (
        own["rule"] == "constant_effort" or own["sets"] == "effort",
        own["multiplier"],
        own["index"],
    )
    limit, catch_t = "effort" if on_effort else "quota", current_t if own["catch_t"] is None else own["catch_t"]
    base = f"{factor:.0%} of the recent effort" if on_effort else tonnes(factor * catch_t)
    indices = f"the {listed(names)} {'indices' if len(names) > 1 else 'index'}" if names else "the current indices"
    index = indices if len(names) == 1 else f"the mean of {indices}"
    power = f", to the power {own['gain']:g}" * (own["gain"] != 1)
    last = "last value" if own["last_values"] == 1 else f"last {own['last_values']} values"
    years = "in {}–{}".format(*own["target_years"]) if own["target_years"] else "in the recent years"
    match own["rule"]:
        case "constant_catch":
            return f"The quota is {base} every year."
        case "constant_effort":
            return f"Effort is held at {base}."
        case "index_ratio":
            change = f"the change in {index} (its {last} over the {own['earlier_values']} before){power}"
            return f"Each year the {limit} is multiplied by {change}{f', and by {factor:g}' * (factor != 1)}."
        case "index_target":
            return (
                f"The {limit} is {base} when {index} is as it was {years}. It follows the {last} in proportion{power}."
            )
        case "hockey_stick":
            takes = "is the fleets' recent share of" if own["fleets"] else "takes"
            cut = f"That is cut below {own['trigger']:g} Bmsy, and is zero at {own['limit']:g} Bmsy."
            return f"A production model is fitted each year to {indices}. The quota {takes} {factor:.0%} of Fmsy. {cut}"
        case "in_season":
            said = [f"The year opens with a quota of {base}."]
            if month := own["review_month"]:
                said.append(f"On 1 {MONTH_NAMES[month - 1]} it changes in proportion to the season's CPUE{power}.")
            if share := own["escapement"]:
                closes = "Their fishing stops" if own["fleets"] else "The fishery closes"
                said.append(f"{closes} when CPUE is below {share:.0%} of that {years}.")
            return " ".join(said)
    return f"Your own rule sets the {limit}{f', times {factor:g}' * (factor != 1)}."


def tuning_in_words(row: Any) -> str:
    """From a row of `tuning.csv`."""
    aim = _TARGETS[row.metric].format(100 * row.target)
    if row.outcome == Outcome.MET:
        return f"Tuned to {aim}, with a {row.parameter} of {row.value:,.10g}."
    searched = f"{row.parameter} from {row.lowest:,.10g} to {row.highest:,.10g}"
    why = {
        Outcome.OUT_OF_REACH: f"no {searched} is safe enough",
        Outcome.EXCEEDED: f"every {searched} is safer than that",
        Outcome.JUMPED: f"the result jumps over it as {row.parameter} changes",
    }[row.outcome]
    nearest = f"The results are for the nearest value, {row.value:,.10g}, which gives {chance(row.achieved)}."
    return f"It could not be tuned to {aim}: {why}. {nearest}"
