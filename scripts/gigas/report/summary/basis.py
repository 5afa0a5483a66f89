"""What the advice rests on."""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from gigas.advice.checks import FIT_WARNING, NEGLIGIBLE
from gigas.advice.weights import Basis
from gigas.models.registry import FAMILIES
from gigas.report.advice_tables import Advice, untested_weight
from gigas.report.agreement import Agreement
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import catch_range
from gigas.report.summary.failures import FAILURES, UNSOUND_REASONS
from gigas.report.summary.language import Language

_KINDS = {
    "production": N_("a production model of landings and estimated biomass"),
    "state_space": N_("a production model of landings and abundance indices"),
    "cohort": N_("a cohort model of monthly catch, effort and mean weight"),
}


def grounds_of_advice(_: Language, advice: Advice, checks: pd.DataFrame) -> Iterator[str]:
    """Sentences, some of which may be blank. `checks` are those of all runs."""
    models = advice.models
    yield _models(_, models[models.weight > 0])
    yield _unsound(_, advice.unsound)
    yield _failures(_, _faults(advice, checks))
    yield _disagreement(_, advice.agreement)
    if left_out := int((models.basis == Basis.FAILED).sum()):
        yield _.plural(
            "One model is left out for failing a check.", "{count} models are left out for failing a check.", left_out
        )
    if untested := untested_weight(models):
        yield _("Models with {share} of the weight were not tested on past years.", share=_.percent(untested))


def _models(_: Language, models: pd.DataFrame) -> str:
    shares = models.groupby("family").weight.sum().sort_values(ascending=False, kind="stable")
    kinds = [_kind(_, family) for family in shares.index]
    if len(kinds) > 1:
        kinds = [_with_weight(_, kind, share) for kind, share in zip(kinds, shares, strict=True)]
    return _.plural(
        "The result is from {kinds}, with data to {year}.",
        "The result is a weighted average of {count} fits, with data to {year}. They use {kinds}.",
        len(models),
        kinds=_.listed(kinds),
        year=int(models.data_end.max()),
    )


def _kind(_: Language, family: str) -> str:
    return _(_KINDS[family]) if family in _KINDS else FAMILIES[family].title


def _unsound(_: Language, models: pd.DataFrame) -> str:
    said = []
    for (family, basis), count in Counter(zip(models.family, models.basis, strict=True)).items():
        fields = {"kind": _kind(_, family), "reason": _(UNSOUND_REASONS[basis])}
        said.append(
            _.plural(
                "One fit of {kind} has no weight, because {reason}.",
                "{count} fits of {kind} have no weight, because {reason}.",
                count,
                **fields,
            )
        )
    return " ".join(said)


def _with_weight(_: Language, what: str, share: float) -> str:
    return _("{what} ({share} of the weight)", what=what, share=_.percent(share))


def _faults(advice: Advice, checks: pd.DataFrame) -> pd.DataFrame:
    """The failed checks' weights. The hypotheses' check of the month only warns, and is named like one of them."""
    failed, models = advice.failed_checks, advice.models
    if (checks.status[checks.check == "month"] != "pass").any():
        own = models.family == "production"
        others = models.weight[~own & models.failed_checks.str.startswith(FIT_WARNING)].sum()
        more = pd.DataFrame({"check": ["month", FIT_WARNING], "weight": [models.weight[own].sum(), others]})
        failed = pd.concat([failed[failed.check != FIT_WARNING], more])
    return failed[failed.weight >= NEGLIGIBLE]


def _failures(_: Language, failed: pd.DataFrame) -> str:
    named = failed[failed.check.isin(FAILURES)]
    said = [_with_weight(_, _(FAILURES[row.check]), row.weight) for row in named.itertuples()]
    if len(named) < len(failed):
        said.append(
            _("have other faults, which the report gives") if said else _("have a fault that the report explains")
        )
    return _("It relies on models that {faults}.", faults=_.listed(said)) if said else ""


def _disagreement(_: Language, among: Agreement) -> str:
    said = []
    if len(among.main) > 1:
        ranges = {
            f"{name}_{end}": _.percent(among.main[column].agg(end))
            for name, column in (("biomass", "B_over_Bmsy"), ("fishing", "F_over_Fmsy"))
            for end in ("min", "max")
        }
        said.append(_("The models disagree.") if among.disagree else _("The models broadly agree."))
        said.append(
            _(
                "They put biomass at {biomass_min} to {biomass_max} of its MSY level, and fishing pressure at "
                "{fishing_min} to {fishing_max} of its own.",
                **ranges,
            )
        )
        if among.disagree and (widest := among.widest_catches):
            said.append(_("Their largest catches run {span}.", span=catch_range(_, *widest)))
    differing, runs = among.dissent
    if differing:
        said.append(
            _.plural(
                "One of {runs} runs with other assumptions gives a different state of the stock.",
                "{count} of {runs} runs with other assumptions give a different state of the stock.",
                differing,
                runs=runs,
            )
        )
    return " ".join(said)
