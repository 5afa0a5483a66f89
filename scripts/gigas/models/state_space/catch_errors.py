"""The catches that the robust form estimates: those that are unknown, in part or whole, and those that have a CV."""

from typing import Any, NamedTuple, Self

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.dynamics.pella_tomlinson import Number


class CatchErrors(NamedTuple):
    """Each column is an unknown factor on the `part_t` of the catch of some `steps`. Matrices are (steps, factors).

    A factor of a measured catch is lognormal about 1, with this `sd`. Any other catch is open: its F is lognormal about
    that of the steps that it is `like`, and what lies outside its part is a lower bound. A `partial` catch is one
    of which the landings lack some.
    """

    steps: Bools
    part_t: Floats
    like: Bools
    sd: Floats
    partial: Bools

    @classmethod
    def none(cls, steps: int) -> Self:
        cells = np.zeros((steps, 0))
        return cls(cells > 0, cells, cells > 0, np.zeros(0), np.zeros(0, bool))

    @property
    def is_open(self) -> Bools:
        return np.asarray(self.like.any(axis=0))

    def within(self, kept: Bools) -> Self:
        """Of the first steps."""
        factors = self.steps[kept].any(axis=0)
        cells = np.ix_(kept, factors)
        return type(self)(
            self.steps[cells], self.part_t[cells], self.like[cells], self.sd[factors], self.partial[factors]
        )

    def catch_t(self, guess_t: Floats, factors: Floats) -> Floats:
        """(..., steps) from (..., factors). `guess_t` is the catch if all factors are 1."""
        return guess_t + (factors - 1) @ self.part_t.T

    def log_densities(self, factors: Floats, catch_t: Floats, biomass_t: Floats) -> Floats:
        """Of each log factor, (..., factors)."""
        densities, is_open = log_measured(np.log(factors), self.sd), self.is_open
        rates, of_parts = catch_t / biomass_t, factors * ((1 / biomass_t) @ self.part_t)
        sums = (rates @ self.steps, rates @ self.like, of_parts, self.sd)
        densities[..., is_open] = log_open(*(values[..., is_open] for values in sums))
        return densities


def log_measured(log_factor: Number, sd: Number) -> Number:
    return -((log_factor / sd) ** 2) / 2


def log_open(F: Number, like_F: Number, part_F: Number, sd: Number, xp: Any = np) -> Number:
    """The second term changes the variable from log F to the log factor, of which `part_F` is a multiple."""
    return log_measured(xp.log(F / like_F), sd) + xp.log(part_F / F)
