"""The contract of a family that takes part in the advice: draws of the stock that project themselves.

Its registry entry names a module with `stocks(tables) -> dict[str, Stock]`, by model. One of its tables is `models`,
with a row for each model that it fitted: see "What a model hands in" in docs/methods/advice.md.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gigas.arrays import Bools, Floats

ANY_REGIME = "any"
"""The future of a model whose parameters are the same in both regimes."""


@dataclass(frozen=True)
class Projection:
    """`biomass_t` is (steps + 1, draws), at the start of each step, and `catch_t` is (steps, draws).

    `F` is the rate that the scenario asks for and `capped` says where the stock cannot give it, both (years, draws).
    """

    steps_per_year: int
    biomass_t: Floats
    catch_t: Floats
    F: Floats
    capped: Bools

    @property
    def year_start_t(self) -> Floats:
        return self.biomass_t[: -1 : self.steps_per_year]

    @property
    def year_end_t(self) -> Floats:
        return self.biomass_t[self.steps_per_year :: self.steps_per_year]


class Future(Protocol):
    """The years ahead in one regime, with their random numbers drawn, so that scenarios differ only by their catch.

    Arrays are (draws,). `now_t` is the biomass at the last assessed step, and `ceiling_t` a catch far beyond any that
    the stock could give.
    """

    now_t: Floats
    bmsy_t: Floats
    fmsy: Floats
    ceiling_t: Floats

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        """Fish at a rate, or take a fixed catch. Both are per year."""


class Stock(Protocol):
    """Equally weighted draws of one model at its last step, each (draws,). `F` is per year."""

    year: int
    F: Floats
    B_over_Bmsy: Floats
    F_over_Fmsy: Floats

    def at_end_of(self, year: int, rng: np.random.Generator) -> "Stock":
        """The stock carried to the last step of a year."""

    def future(self, regime: str, years: int, rng: np.random.Generator) -> Future:
        """The years after its last step, which ends a year."""


def by_year(per_step: Floats, steps_per_year: int) -> Floats:
    """Sums over each year's steps, (years, draws)."""
    return per_step.reshape(-1, steps_per_year, per_step.shape[1]).sum(axis=1)
