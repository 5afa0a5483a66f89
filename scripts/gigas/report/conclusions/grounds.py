"""What the status and the advice rest on."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple, Self

import pandas as pd

from gigas.advice.checks import FIT_WARNING, NEGLIGIBLE
from gigas.advice.weights import Basis
from gigas.report.advice_tables import Advice, listing
from gigas.report.agreement import Agreement
from gigas.report.conclusions.status import last_day


class Kind(NamedTuple):
    """A family of models, with the kinds of data that it was given, if those can differ from run to run."""

    family: str
    data: tuple[str, ...]


@dataclass(frozen=True)
class Spread:
    """The least and the most of the main models. `largest_t` is of the `regime` in which their catches differ most."""

    disagree: bool
    B_over_Bmsy: tuple[float, float]
    F_over_Fmsy: tuple[float, float]
    regime: str
    largest_t: tuple[float, float] | None


@dataclass(frozen=True)
class Grounds:
    """`kinds` and `faults` have their shares of the weight, and `unsound` counts the fits that have none, by reason.

    `data_to` is that of the first and of the last model to end. After the year `only_catches_after`, none has other
    data. Of the `sensitivities`, the `dissenting` give another verdict.
    """

    fits: int
    stated_weights: bool
    kinds: Mapping[Kind, float]
    data_to: tuple[date, date]
    only_catches_after: int | None
    faults: Mapping[str, float]
    untested_weight: float
    unsound: Mapping[tuple[Kind, Basis], int]
    left_out: int
    spread: Spread | None
    sensitivities: int
    dissenting: int

    @classmethod
    def of(cls, advice: Advice) -> Self:
        """Some model must have weight."""
        models, (dissenting, sensitivities) = advice.weighted, advice.agreement.dissent
        kinds: Counter[Kind] = Counter()
        for kind, weight in zip(_kinds(models), models.weight, strict=True):
            kinds[kind] += weight
        tested = listing(models.diagnostics, "retrospective") | listing(models.diagnostics, "hindcast")
        last = models.abundance_to.max()
        return cls(
            fits=len(models),
            stated_weights=advice.has_stated_weights,
            kinds=dict(kinds.most_common()),
            data_to=(last_day(models.data_to.min()), last_day(models.data_to.max())),
            only_catches_after=int(last) if pd.notna(last) and last < models.data_end.max() else None,
            faults=_faults(advice),
            untested_weight=round(models.weight[~tested].sum(), 6),
            unsound=Counter(zip(_kinds(advice.unsound), map(Basis, advice.unsound.basis), strict=True)),
            left_out=int((advice.models.basis == Basis.FAILED).sum()),
            spread=_spread(advice.agreement),
            sensitivities=sensitivities,
            dissenting=dissenting,
        )


def _kinds(models: pd.DataFrame) -> list[Kind]:
    return [Kind(family, tuple(data.split())) for family, data in zip(models.family, models.data_kinds, strict=True)]


def _faults(advice: Advice) -> dict[str, float]:
    """The failed checks. The hypotheses' check of the month only warns, and is named like one of them."""
    weights, models = dict(advice.failed_checks.set_index("check").weight), advice.weighted
    if (by_month := listing(models.warned_checks, "month")).any():
        weights["month"] = models.weight[by_month].sum()
        weights[FIT_WARNING] = models.weight[~by_month & listing(models.failed_checks, FIT_WARNING)].sum()
    return {check: weight for check, weight in weights.items() if weight >= NEGLIGIBLE}


def _spread(among: Agreement) -> Spread | None:
    if len(among.main) == 1:
        return None
    B, F = ((among.main[name].min(), among.main[name].max()) for name in ("B_over_Bmsy", "F_over_Fmsy"))
    widest = among.widest_catches
    return Spread(among.disagree, B, F, widest[0] if widest else "", widest[1:] if widest else None)
