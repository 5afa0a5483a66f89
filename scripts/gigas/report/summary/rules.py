"""The tests of harvest rules in words."""

from gigas.report.conclusions.catches import CatchAdvice
from gigas.report.conclusions.rules import RuleAdvice, RuleTests
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import NOTABLE_RISK, each_regime
from gigas.report.summary.language import Language, sentences

OUT_OF_REACH = 0.5
"""From this chance that a quota is not taken, its median effort is only the fleets' ceiling."""


def review(_: Language, tests: RuleTests) -> str:
    if not tests.needs_review:
        return ""
    return _("New data are outside what the previous assessment predicted, so review the harvest rule.")


def rules_verdict(_: Language, tests: RuleTests) -> str:
    """Which rule meets its targets, and what it advises."""
    if not tests.usable:
        return _("No harvest rule can be recommended, because the model behind their tests is not used for advice.")
    said = [
        _.plural(
            "One harvest rule was tested in simulated futures.",
            "{count} harvest rules were tested in simulated futures.",
            tests.tested,
        ),
        _best(_, tests, tests.best) if tests.best else _("No rule meets its targets in every scenario."),
        _whose(_, tests.best) if tests.best and tests.best.fleets else "",
    ]
    if tests.held_by_ceiling:
        said.append(
            _.plural(
                "One rule does not count: it meets its targets only if the fleets fail to take its quota.",
                "{count} rules do not count: they meet their targets only if the fleets fail to take their quotas.",
                len(tests.held_by_ceiling),
            )
        )
    if tests.doubtful:
        said.append(_("These tests rest on a model that fails a check or has a warning."))
    return sentences(*said)


def _best(_: Language, tests: RuleTests, rule: RuleAdvice) -> str:
    if len(tests.passing) == 1:
        chosen = _("The rule ‘{name}’ meets its targets in every scenario.", name=rule.name)
    else:
        text = N_("Of the {count} that meet their targets in every scenario, ‘{name}’ gives the most catch.")
        chosen = _(text, count=len(tests.passing), name=rule.name)
    if rule.failed:
        return sentences(chosen, _("For {year} it gives no advice from these data.", year=rule.year))
    if rule.sets_effort:
        text = N_("For {year} it changes effort by {effort} from {base}, for a catch of about {catch}.")
    elif rule.p_capped >= OUT_OF_REACH:
        text = N_("For {year} it sets a quota of {catch}, which the fleets probably cannot take.")
        return sentences(chosen, _(text, year=rule.year, catch=_.tonnes(rule.catch_t)))
    else:
        text = N_("For {year} it sets a quota of {catch}, which changes effort by about {effort} from {base}.")
    base = _("its current limit") if rule.from_limit else _("that of recent years")
    effort = _.change(1 + rule.change_in_effort)
    said = [chosen, _(text, year=rule.year, catch=_.tonnes(rule.catch_t), effort=effort, base=base)]
    if rule.p_capped >= NOTABLE_RISK:
        said.append(_("The chance that the fleets cannot take it is {chance}.", chance=_.chance(rule.p_capped)))
    return sentences(*said)


def _whose(_: Language, rule: RuleAdvice) -> str:
    text = N_("That limit is for {fleets}. Any other fleet keeps its recent effort.")
    if rule.binds_others:
        text = N_("That limit is for {fleets}. The report gives the limits of the other fleets.")
    return _(text, fleets=_.listed(rule.fleets))


def beside_largest_catch(_: Language, tests: RuleTests, advice: CatchAdvice | None) -> str:
    """How the two numbers on one page relate. Blank unless both are given, and for the same fleets."""
    if advice is None or (rule := tests.best) is None or rule.failed:
        return ""
    if rule.binds_others or set(rule.fleets) != set(advice.fleets):
        return ""
    sides = {
        regime: _("within the largest catch") if rule.catch_t <= catch_t else _("above the largest catch")
        for regime, catch_t in advice.largest_t.items()
    }
    return _(
        "The rule ‘{name}’ is an alternative to the largest catch: it is applied every year, and judged over {years} "
        "years. Its catch for {year} is {side}.",
        name=rule.name,
        year=rule.year,
        years=tests.years,
        side=each_regime(_, sides) if len(set(sides.values())) > 1 else next(iter(sides.values())),
    )
