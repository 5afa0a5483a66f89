"""Catch, effort and mean weight on a regular grid of fleets and steps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from gigas.arrays import Bools, Floats, Ints

MIN_STEPS = 5
"""A fleet has three parameters and a variance. With fewer counted steps than this it only depletes the stock."""

_BY_STEP = ("period", "year", "month", "catch_n", "effort", "weight_kg", "weight_se_kg", "reported")


@dataclass(frozen=True, eq=False)
class Fishery:
    """Arrays are (steps,) or (fleets, steps). Catch is 0 where a fleet has no row; effort and weight may be blank.

    `period` numbers the steps as the calendar does. `area_of` is each fleet's place in `areas`.
    """

    fleets: tuple[str, ...]
    areas: tuple[str, ...]
    area_of: Ints
    steps_per_year: int
    period: Ints
    year: Ints
    month: Ints
    catch_n: Floats
    effort: Floats
    weight_kg: Floats
    weight_se_kg: Floats
    reported: Bools

    @property
    def steps(self) -> int:
        return len(self.period)

    @cached_property
    def members(self) -> Bools:
        """Which fleets fish each area, (areas, fleets)."""
        return self.area_of == np.arange(len(self.areas))[:, None]

    @cached_property
    def removals_n(self) -> Floats:
        """(areas, steps)"""
        return self.members @ self.catch_n

    @cached_property
    def mean_removals_n(self) -> Floats:
        """(areas,)"""
        return self.removals_n.mean(axis=1)

    @cached_property
    def spans(self) -> list[range]:
        """Each area's steps from its first catch to its last. Nothing is known of an area before it is fished."""
        caught = [np.flatnonzero(removals) for removals in self.removals_n]
        if len(caught) == 1:
            return [range(self.steps)]
        return [range(steps[0], steps[-1] + 1) if len(steps) else range(0) for steps in caught]

    @cached_property
    def spike(self) -> Floats:
        """How far catch exceeds what effort explains: 10 (X / max X - E / max E). Blank without effort."""
        effort = np.where(self.effort > 0, self.effort, np.nan)
        largest_catch, largest_effort = (np.fmax.reduce(x, axis=1, keepdims=True) for x in (self.catch_n, effort))
        return 10 * (self.catch_n / np.maximum(largest_catch, 1e-300) - effort / largest_effort)

    def counted(self, fleet: int, likelihood: str) -> Bools:
        """The steps that enter a fleet's likelihood."""
        caught = (self.effort[fleet] > 0) & (self.catch_n[fleet] > 0)
        if caught.sum() < MIN_STEPS:
            return np.zeros(self.steps, dtype=bool)
        if likelihood.endswith("lognormal"):
            return caught
        return (self.effort[fleet] > 0) & (np.arange(self.steps) >= self.spans[self.area_of[fleet]].start)

    @cached_property
    def informative(self) -> Bools:
        """The steps that count under every likelihood, (fleets, steps)."""
        return np.array([self.counted(fleet, "lognormal") for fleet in range(len(self.fleets))])

    @cached_property
    def observed(self) -> Bools:
        """The steps at which some fleet measures an area's abundance, (areas, steps)."""
        return self.members @ self.informative

    def mean_weight(self, area: int) -> tuple[Floats, Floats]:
        """An area's catch-weighted mean weight in kg and its variance, interpolated over steps without a weight."""
        own = self.members[area]
        known = np.isfinite(self.weight_kg[own])
        share = np.where(known, self.catch_n[own], 0)
        share = np.where(share.any(axis=0), share, known)
        steps = np.flatnonzero(share.any(axis=0))
        share = share[:, steps] / share[:, steps].sum(axis=0)
        mean = (share * np.nan_to_num(self.weight_kg[own][:, steps])).sum(axis=0)
        variance = ((share * np.nan_to_num(self.weight_se_kg[own][:, steps])) ** 2).sum(axis=0)
        return np.interp(range(self.steps), steps, mean), np.interp(range(self.steps), steps, variance)

    def first(self, steps: int) -> Self:
        return replace(self, **{name: getattr(self, name)[..., :steps] for name in _BY_STEP})


def typical(imputations: list[Fishery]) -> Fishery:
    """The median of the imputed data sets, on which dates and variants are chosen."""
    catch_n, effort, weight_kg = np.median([(x.catch_n, x.effort, x.weight_kg) for x in imputations], axis=0)
    return replace(imputations[0], catch_n=catch_n, effort=effort, weight_kg=weight_kg)
