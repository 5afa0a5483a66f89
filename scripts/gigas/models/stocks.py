"""The contract of a family that takes part in the advice: draws of the stock that project themselves.

Its registry entry names a module with `stocks(tables) -> dict[str, Stock]`, by model. One of its tables is `models`,
with a row for each model that it fitted: see "What a model hands in" in docs/methods/advice.md.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from gigas.arrays import Bools, Floats, Ints

ANY_REGIME = "any"
"""The future of a model whose parameters are the same in both regimes."""


class KnownStep(NamedTuple):
    """What is known of a step after a model's last. `catch_t` is that of all but the share `unknown` of the step."""

    catch_t: float = 0.0
    unknown: float = 1.0
    regime: str | None = None


KnownSteps = Callable[[int, int], list[KnownStep]]
"""From a year and the number of its steps, to each of them."""


def nothing_known(year: int, steps_per_year: int) -> list[KnownStep]:
    return [KnownStep()] * steps_per_year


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

    Arrays are (draws,). `ceiling_t` is a catch far beyond any that the stock could give.
    """

    bmsy_t: Floats
    fmsy: Floats
    ceiling_t: Floats

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        """Fish at a rate, or take a fixed catch. Both are per year."""

    def of(self, draws: Ints) -> "Future":
        """The same future for some of the draws, which may repeat."""


class Stock(Protocol):
    """Equally weighted draws of one model at its last step, each (draws,), in chain order.

    `period` numbers that step in its year. `F` is that of the twelve months that end with it, and `last_step_F` that
    of the step alone; both are per year. In a `continuous` stock, biomass is the step's mean and F an instantaneous
    rate. In any other, biomass is that at the step's start and F a share of it.
    """

    year: int
    period: int
    steps_per_year: int
    continuous: bool
    biomass_t: Floats
    F: Floats
    last_step_F: Floats
    B_over_Bmsy: Floats
    F_over_Fmsy: Floats
    fluctuates: Bools

    def at_end_of(self, year: int, rng: np.random.Generator, known: KnownSteps = nothing_known) -> "Stock":
        """The stock carried to the last step of a year. Where nothing is known, its last F and regime go on."""

    def future(self, regime: str, years: int, rng: np.random.Generator) -> Future:
        """The years after its last step, which ends a year."""

    @property
    def msy_t(self) -> Floats:
        """That of the reference points by which its status is judged."""

    def latent_productivity_t(self, regime: str) -> Floats:
        """The mean yearly surplus production in a lasting regime, at its F."""


def by_year(per_step: Floats, steps_per_year: int) -> Floats:
    """Sums over each year's steps, (years, draws)."""
    return per_step.reshape(-1, steps_per_year, per_step.shape[1]).sum(axis=1)
