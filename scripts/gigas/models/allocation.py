"""A year in which sets of fleets fish under limits of their own, in projections and in the closed loop alike.

A set's rate is the one that the whole fishery would have if all fleets fished as hard as that set.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.catches.shares import FleetShares
from gigas.models.stocks import Fished, Limit, Year

TOLERANCE, MAX_STEPS = 1e-6, 30
UNLIMITED_T = 1e30
"""The catch that is wanted of a set whose rate is fixed. With that rate as its ceiling, it needs no case of its own."""


class Allocated(NamedTuple):
    """Each set's `rates` are (draws, steps, sets), and it is `capped` (draws, sets) where it cannot take its catch."""

    year: Year
    fished: Fished
    rates: Floats
    capped: Bools

    @classmethod
    def to_all(cls, year: Year, fished: Fished) -> "Allocated":
        return cls(year, fished, fished.rates[..., None], fished.capped[:, None])

    def catch_t(self, parts: Floats, sets: Sequence[int]) -> Floats:
        """By step, (draws, steps, fleets), of fleets with these `parts` (fleets, gears) and are in these `sets`."""
        return self.rates[..., sets] * (self.year.catch_per_rate_t(self.fished) @ parts.T)

    def rate(self, parts: Floats, sets: Sequence[int]) -> Floats:
        """Of the same over the year, (draws, fleets). Each step counts as it does in that fleet's season."""
        season = self.year.pattern @ parts.T
        return (self.rates[..., sets] * season).sum(axis=1) / np.maximum(season.sum(axis=1), np.finfo(float).tiny)


class FleetSets(NamedTuple):
    """Each set's `parts` of the gears' F, (sets, gears), and the set `of_fleet`."""

    parts: Floats
    of_fleet: list[int]

    @classmethod
    def of(cls, fleets: FleetShares, names: Sequence[Sequence[str]]) -> "FleetSets":
        """One for each list of names, and a last one for any fleets that they leave out."""
        members = [fleets.named(own) for own in names]
        if fleets.parts(rest := ~np.any(members, axis=0)).any():
            members.append(rest)
        return cls(np.array([*map(fleets.parts, members)]), np.argmax(members, axis=0).tolist())

    @property
    def places(self) -> list[int]:
        return list(range(len(self.parts)))

    def catch_t(self, allocated: Allocated) -> Floats:
        """(draws, steps, sets)"""
        if len(self.parts) == 1:
            return allocated.fished.catch_t[..., None]
        return allocated.catch_t(self.parts, self.places)


def fish_under(year: Year, limits: Sequence[Limit]) -> Allocated:
    """The sets of the `limits` hold every fleet once."""
    if len(limits) > 1:
        return Allocated(year, *year.under(limits))
    ((_, rates, catch_t, ceiling),) = limits
    if catch_t is None:
        return Allocated.to_all(year, year.at_rates(rates))._replace(capped=np.zeros((len(rates), 1), bool))
    return Allocated.to_all(year, year.taking(catch_t, ceiling, rates))


def rates_taking(
    catch_at: Callable[[Floats], Floats], wanted_t: Floats, guess: Floats, ceiling: Floats, shares: Floats
) -> Floats:
    """The rates at which all sets take their catches at once, or else their ceilings. Arrays are (draws, sets).

    A set's rate over its catch is nearly linear in the total F, of which the sets have these `shares`. So each step
    draws a secant for each set, and solves for the total. The last call of `catch_at` is at the rates that it returns.
    """
    rate, slope = np.minimum(guess, ceiling), np.zeros(wanted_t.shape)
    last_rate, last_ratio = rate, slope
    for step in range(MAX_STEPS):
        catch_t = catch_at(rate)
        met = (np.abs(catch_t - wanted_t) <= TOLERANCE * wanted_t) | ((rate >= ceiling) & (catch_t < wanted_t))
        if (done := met.all(axis=1, keepdims=True)).all() or step == MAX_STEPS - 1:
            break
        ratio, moves = rate / np.maximum(catch_t, 1 / UNLIMITED_T), shares * (rate - last_rate)
        # Where some sets' moves cancel those of others, the total says nothing of the slope.
        moved = moves.sum(axis=1, keepdims=True)
        clear = np.abs(moved) > np.abs(moves).sum(axis=1, keepdims=True) / 2
        slope = np.where(clear, np.maximum((ratio - last_ratio) / np.where(clear, moved, 1), 0), slope)
        intercept, last_rate, last_ratio = ratio - slope * (shares * rate).sum(axis=1, keepdims=True), rate, ratio
        rate = np.where(done, rate, _on_lines(wanted_t * intercept, wanted_t * slope, ceiling, shares))
    return rate


def _on_lines(intercept: Floats, slope: Floats, ceiling: Floats, shares: Floats) -> Floats:
    """The rates that lie on these lines in their own total, or at their ceilings. Each round frees one or more."""
    rate = ceiling
    total = (shares * rate).sum(axis=1, keepdims=True)
    for _ in range(ceiling.shape[1]):
        free = intercept + slope * total < ceiling
        left = 1 - (shares * slope * free).sum(axis=1, keepdims=True)
        fixed = (shares * np.where(free, intercept, ceiling)).sum(axis=1, keepdims=True)
        total = np.where((left > 0) & (fixed > 0), fixed / np.where(left > 0, left, 1), total)
        rate = np.clip(intercept + slope * total, 0, ceiling)
    return rate
