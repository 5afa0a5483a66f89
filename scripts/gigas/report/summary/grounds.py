"""What the advice rests on, in words."""

from gigas.advice.checks import NEGLIGIBLE
from gigas.models.registry import FAMILIES
from gigas.report.conclusions.grounds import Grounds, Kind
from gigas.report.summary.catalogue import N_
from gigas.report.summary.catches import catch_range, in_regime
from gigas.report.summary.failures import FAILURES, UNSOUND_REASONS
from gigas.report.summary.language import Language, sentences

_FAMILIES = {
    "production": N_("a production model of landings and estimated biomass"),
    "state_space": N_("a production model of landings and abundance indices"),
    "cohort": N_("a cohort model of {data}"),
}
_DATA = {
    "catch": N_("monthly catch"),
    "effort": N_("effort"),
    "mean_weight": N_("mean weight"),
    "frequency": N_("size frequencies"),
    "index": N_("abundance indices"),
}


def models_used(_: Language, grounds: Grounds) -> str:
    kinds = [_kind(_, kind) for kind in grounds.kinds]
    if len(kinds) > 1:
        kinds = [_with_weight(_, kind, share) for kind, share in zip(kinds, grounds.kinds.values(), strict=True)]
    first, last = grounds.data_to
    fields = {"kinds": _.listed(kinds), "year": _.end(last)}
    if grounds.fits == 1:
        said = [_("The result is from {kinds}, with data to {year}.", **fields)]
    else:
        text = N_("The result is a weighted average of {count} fits, with data to {year}. They use {kinds}.")
        said = [_(text, count=grounds.fits, **fields)]
    if grounds.stated_weights:
        said.append(_("The weights were chosen for this assessment, and not estimated."))
    if first < last:
        said.append(_("Some have data only to {year}, and are carried forward.", year=_.end(first)))
    if grounds.only_catches_after:
        said.append(_("After {year} the only data are catches.", year=grounds.only_catches_after))
    return sentences(*said)


def _kind(_: Language, kind: Kind) -> str:
    if kind.family not in _FAMILIES:
        return FAMILIES[kind.family].title
    return _(_FAMILIES[kind.family], data=_.listed(_(name) for data, name in _DATA.items() if data in kind.data))


def _with_weight(_: Language, what: str, share: float) -> str:
    return _("{what} ({share} of the weight)", what=what, share=_.percent(share))


def models_left_out(_: Language, grounds: Grounds) -> str:
    said = []
    for (kind, basis), count in grounds.unsound.items():
        fields = {"kind": _kind(_, kind), "reason": _(UNSOUND_REASONS[basis])}
        said.append(
            _.plural(
                "One fit of {kind} has no weight, because {reason}.",
                "{count} fits of {kind} have no weight, because {reason}.",
                count,
                **fields,
            )
        )
    if grounds.left_out:
        said.append(
            _.plural(
                "One model is left out for failing a check.",
                "{count} models are left out for failing a check.",
                grounds.left_out,
            )
        )
    return sentences(*said)


def faults(_: Language, grounds: Grounds) -> str:
    said = [_with_weight(_, _(FAILURES[check]), share) for check, share in grounds.faults.items() if check in FAILURES]
    if len(said) < len(grounds.faults):
        said.append(
            _("have other faults, which the report gives") if said else _("have a fault that the report explains")
        )
    return _("It relies on models that {faults}.", faults=_.listed(said)) if said else ""


def untested(_: Language, grounds: Grounds) -> str:
    """A model may pass only because it was not examined."""
    if grounds.untested_weight > 1 - NEGLIGIBLE:
        return _("No model behind the result was tested on past years.")
    if grounds.untested_weight < NEGLIGIBLE:
        return ""
    return _(
        "Models with {share} of the weight were not tested on past years.", share=_.percent(grounds.untested_weight)
    )


def agreement(_: Language, grounds: Grounds) -> str:
    said = []
    if spread := grounds.spread:
        ends = map(_.percent, (*spread.B_over_Bmsy, *spread.F_over_Fmsy))
        said.append(_("The models disagree.") if spread.disagree else _("The models broadly agree."))
        said.append(
            _(
                "They put biomass at {biomass_min} to {biomass_max} of its MSY level, and fishing pressure at "
                "{fishing_min} to {fishing_max} of its own.",
                **dict(zip(("biomass_min", "biomass_max", "fishing_min", "fishing_max"), ends, strict=True)),
            )
        )
        if spread.disagree and spread.largest_t:
            span = in_regime(_, catch_range(_, *spread.largest_t), spread.regime)
            said.append(_("Their largest catches run {span}.", span=span))
    return sentences(*said, _dissent(_, grounds))


def _dissent(_: Language, grounds: Grounds) -> str:
    if not grounds.dissenting:
        return ""
    if grounds.sensitivities == 1:
        return _("The one run with other assumptions gives a different state of the stock.")
    return _.plural(
        "One of {runs} runs with other assumptions gives a different state of the stock.",
        "{count} of {runs} runs with other assumptions give a different state of the stock.",
        grounds.dissenting,
        runs=grounds.sensitivities,
    )
