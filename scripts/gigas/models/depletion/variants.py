"""Fit every combination of flows, number of pulses and likelihoods that the settings ask for, and select one."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from gigas.inference.convergence import SAME_OPTIMUM
from gigas.models.depletion.dates import (
    Window,
    improve_dates,
    search_dates,
    try_every_move,
    whole_window,
    yearly_windows,
)
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.fit import Fit, fit_from_starts, refit
from gigas.models.depletion.limits import limits_reached
from gigas.models.depletion.model import LEAST_VARIANCE
from gigas.models.depletion.structure import Pulse, Structure, yearly_moves
from gigas.progress import progress
from gigas.settings.depletion import DepletionSettings
from gigas.tables.calendar import Calendar

MOST_COMBINATIONS = 64
"""Beyond this many, likelihoods are searched one fleet at a time."""

Likelihoods = tuple[str, ...]


@dataclass(frozen=True)
class Variant:
    """`asked` is the `per_year` or `count` that was searched; None where dates were given."""

    flows: str
    asked: int | None
    fit: Fit
    nll: float
    n_observations: int
    criterion: str

    @property
    def n_parameters(self) -> int:
        """Each fleet's variance counts, and so does each searched date."""
        model = self.fit.model
        dates = 0 if self.asked is None else len(model.structure.pulses)
        return int((~model.bounds.fixed).sum()) + len(model.fleets) + dates

    @property
    def aic(self) -> float:
        return 2 * self.nll + 2 * self.n_parameters

    @property
    def aicc(self) -> float:
        k, spare = self.n_parameters, self.n_observations - self.n_parameters - 1
        return self.aic + 2 * k * (k + 1) / spare if spare > 0 else np.inf

    @property
    def score(self) -> float:
        return self.aicc if self.criterion == "aicc" else self.aic

    @property
    def score_name(self) -> str:
        return "AICc" if self.criterion == "aicc" else "AIC"

    @cached_property
    def faults(self) -> list[str]:
        """Why this variant cannot be relied on."""
        return ([] if self.fit.converged else ["it did not converge"]) + limits_reached(self.fit)

    @property
    def rank(self) -> tuple[bool, bool, float]:
        return not self.fit.converged, bool(self.faults), round(self.score, 6)


def select(variants: list[Variant]) -> Variant:
    """The lowest score among the sound variants; failing those, among the converged; failing those, among all."""
    return min(variants, key=lambda variant: variant.rank)


def fit_variants(fishery: Fishery, settings: DepletionSettings) -> list[Variant]:
    plan, options = settings.pulse_plan, _options(fishery, settings)
    numbers: list[int | None] = [*sorted(set(plan.per_year or plan.count or []))] or [None]
    variants: list[Variant] = []
    # Each search also starts from the nearest simpler fit, so that it is never the worse of the two.
    firsts: dict[int | None, Fit] = {}
    for flows, asked in progress(list(itertools.product(settings.hypotheses, numbers)), "Flows and pulse counts"):
        structure = base_structure(fishery, settings, flows, tuple(own[0] for own in options))
        near = firsts.get(asked) or next(reversed(firsts.values()), None)
        windows = search_windows(fishery, settings, asked)
        first = first_fit(fishery, structure, windows, near)
        firsts.setdefault(asked, first)
        variants += _over_likelihoods(first, windows, options, flows, asked, settings)
    return variants


def base_structure(fishery: Fishery, settings: DepletionSettings, flows: str, likelihoods: Likelihoods) -> Structure:
    """With the pulses that the settings date, if any."""
    pulses = tuple(sorted(set(given_pulses(fishery, settings))))
    moves = yearly_moves(fishery, settings.hypotheses[flows])
    return Structure(likelihoods, settings.priors, pulses, moves, settings.mortality == "per_area")


def given_pulses(fishery: Fishery, settings: DepletionSettings) -> dict[Pulse, list[int]]:
    """Each dated pulse, with the fleets that name it. One at an area's first step is part of its N0."""
    calendar = Calendar(settings.step, settings.calendar)
    named: dict[Pulse, list[int]] = {}
    for fleet, name in enumerate(fishery.fleets):
        area = int(fishery.area_of[fleet])
        for date in (settings.pulse_plan.dates or {}).get(name, []):
            step = calendar.parse(date) - int(fishery.period[0])
            if fishery.spans[area].start < step < fishery.steps:
                named[Pulse(area, step)] = [*named.get(Pulse(area, step), []), fleet]
    return named


def search_windows(fishery: Fishery, settings: DepletionSettings, asked: int | None) -> list[Window]:
    if asked is None:
        return []
    return (yearly_windows if settings.pulse_plan.per_year else whole_window)(fishery, asked)


def first_fit(fishery: Fishery, structure: Structure, windows: list[Window], near: Fit | None = None) -> Fit:
    """A rough one for `settle` to finish, with the dates searched if there are any to search."""
    if windows:
        return search_dates(fishery, structure, windows, near)
    return fit_from_starts(fishery, structure, rough=True)


def settle(rough: Fit, windows: list[Window], drop_empty: bool) -> Fit:
    """Finish a fit, and check it against fresh starts. A yearly pulse that found no use shares another's date."""
    fit = try_every_move(improve_dates(rough, windows), windows)
    for _ in range(3):
        model, before = fit.model, fit.value
        fit = fit_from_starts(model.fishery, model.structure, known=fit)
        moved = improve_dates(fit, windows) if fit.value < before - SAME_OPTIMUM else fit
        if moved is fit:
            break
        fit = moved
    model = fit.model
    empty = fit.empty[model.amounts][model.stock.pulses] & drop_empty
    if empty.any() or not fit.rivals:
        kept = tuple(pulse for pulse, unused in zip(model.structure.pulses, empty, strict=True) if not unused)
        return replace(refit(fit, replace(model.structure, pulses=kept)), rivals=fit.rivals)
    return fit


def _options(fishery: Fishery, settings: DepletionSettings) -> list[Likelihoods]:
    """The likelihoods to try for each fleet. One that only depletes the stock has nothing to choose."""
    given = settings.likelihood
    chosen = [given[fleet] if isinstance(given, dict) else given for fleet in fishery.fleets]
    options = [(own,) if isinstance(own, str) else tuple(dict.fromkeys(own)) for own in chosen]
    return [own if used.any() else own[:1] for own, used in zip(options, fishery.informative, strict=True)]


def _over_likelihoods(
    first: Fit,
    windows: list[Window],
    options: list[Likelihoods],
    flows: str,
    asked: int | None,
    settings: DepletionSettings,
) -> list[Variant]:
    tried: list[Variant] = []

    @cache
    def variant(likelihoods: Likelihoods) -> Variant:
        rough = refit(first, replace(first.model.structure, likelihoods=likelihoods), rough=True)
        fit = settle(rough, windows, bool(settings.pulse_plan.per_year))
        tried.append(Variant(flows, asked, fit, *full_nll(fit, options), settings.criterion))
        return tried[-1]

    if math.prod(map(len, options)) <= MOST_COMBINATIONS:
        for likelihoods in progress(list(itertools.product(*options)), "Likelihood combinations"):
            variant(likelihoods)
    else:
        _fleet_by_fleet(options, variant)
    return tried


def _fleet_by_fleet(options: list[Likelihoods], variant: Callable[[Likelihoods], Variant]) -> None:
    best, before = tuple(own[0] for own in options), None
    while best != before:
        before = best
        for fleet in progress(range(len(options)), "Likelihoods by fleet"):
            rivals = [best, *((*best[:fleet], name, *best[fleet + 1 :]) for name in options[fleet])]
            best = min(rivals, key=lambda likelihoods: variant(likelihoods).rank)


def full_nll(fit: Fit, options: list[Likelihoods]) -> tuple[float, int]:
    """The negative log density of the catches in numbers, without priors, and how many catches it covers.

    Zero catches are left out for any fleet that may take a log form, so that all variants are judged on the same steps.
    """
    model, nll, total = fit.model, 0.0, 0
    for place, fleet in enumerate(model.fleets):
        rows = model.owner == place
        if any(name.endswith("lognormal") for name in options[fleet]):
            rows &= model.catch_n > 0
        n = int(rows.sum())
        variance = np.mean(fit.state.residual[rows] ** 2) + LEAST_VARIANCE
        jacobian = np.log(model.catch_n[rows]).sum() if model.logged[place] else n * np.log(model.mean_catch_n[place])
        nll += n / 2 * (np.log(2 * np.pi * variance) + 1) + jacobian
        total += n
    return float(nll), total
