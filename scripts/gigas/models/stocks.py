"""Draws of a stock, and the one way in which they go forward in time.

A `Stock` offers its next `Year`, a rule fishes that year, and what was `Fished` holds the next stock. Known catches,
projections and the closed loop differ only in their rule, and in where their random numbers come from.

A family that takes part in the advice names a module with `stocks(tables) -> dict[str, Stock]`, by model. One of its
tables is `models`, with a row for each model that it fitted: see "What a model hands in" in docs/methods/advice.md.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from operator import methodcaller
from typing import Any, NamedTuple, Protocol, Self

import numpy as np

from gigas.arrays import Bools, Floats, Ints, each_array
from gigas.catches.shares import FleetShares
from gigas.dynamics.cohorts import MONTHS

ANY_REGIME = "any"
"""The future of a model whose parameters are the same in both regimes. A stock keeps its last regime in it."""


class KnownStep(NamedTuple):
    """What is known of a step after a model's last. `catch_t` is that of all but the share `unknown` of the step.

    `stated_t` is the total of its year, if the user states one. Otherwise that year's landings may have a `cv`, or be
    `at_least` their figure. `landed_t` is the part of the catch that the landings give, if they are no bound.
    """

    catch_t: float = 0.0
    unknown: float = 1.0
    regime: str = ANY_REGIME
    stated_t: float | None = None
    cv: float = 0.0
    at_least: bool = False
    landed_t: float = 0.0


KnownSteps = Callable[[int, int], list[KnownStep]]
"""From a year and the number of its steps, to each of them."""


class Fished(NamedTuple):
    """A year, or the rest of one. Arrays start with the draws, and rates are per year.

    `rates` are in proportion to each step's effort, and `rate` to the year's. `starts_t` is the biomass at the start of
    each of the stock's own steps, and at the year's end, to which `B_over_Bmsy` refers. `biomass_t` is the year's mean,
    and `F` the catch that was asked for over it. `observed` is the family's own record of each step.
    """

    rates: Floats
    rate: Floats
    catch_t: Floats
    capped: Bools
    starts_t: Floats
    biomass_t: Floats
    F: Floats
    B_over_Bmsy: Floats
    F_over_Fmsy: Floats
    observed: Any
    end: "Stock"


class Limit(NamedTuple):
    """On a set of fleets that has these `parts` of each gear's F. It fishes the first steps at `rates` (draws, steps).

    In any other steps it takes what it can of `catch_t`, up to `ceiling`.
    """

    parts: Floats
    rates: Floats
    catch_t: Floats | None = None
    ceiling: Floats | float = np.inf


class Year(Protocol):
    """A year, or the rest of one, with its random numbers drawn. It is fished in this many `steps`."""

    @property
    def stock(self) -> "Stock": ...

    @property
    def steps(self) -> int: ...

    @property
    def pattern(self) -> Floats:
        """The F of each gear at a rate of 1, (draws, steps, gears)."""

    def catch_per_rate_t(self, fished: Fished) -> Floats:
        """Each gear's catch over its rate, in that shape."""

    def under(self, limits: Sequence[Limit]) -> tuple[Fished, Floats, Bools]:
        """Also gives each set's rates (draws, steps, sets), and where it cannot take its catch (draws, sets)."""

    def at_rates(self, rates: Floats) -> Fished:
        """They are (draws, steps)."""

    def at_F(self, F: Floats) -> Fished: ...

    def taking(self, catch_t: Floats, ceiling: Floats | float = np.inf, so_far: Floats | None = None) -> Fished:
        """Keep the rates of the first steps, `so_far`. The rest take what they can of a catch, up to `ceiling`."""

    def on_known(self, known: KnownSteps, error: Floats | float = 1.0) -> Fished:
        """Take the known catch, times the landings' `error`, and keep the last F where there is none."""

    def taking_further(self, so_far: Sequence[KnownStep], catch_t: Floats, error: Floats) -> Fished:
        """Take the known catch of the months `so_far`, times its `error`, and a further catch in the months after them.

        They start in January. Those that the stock has been fished in are passed over, but count in `F_over_Fmsy`.
        """


@dataclass(frozen=True, kw_only=True)
class Stock(ABC):
    """Equally weighted draws of one model, in chain order, fished to the end of a `month` of their `year`.

    The status is that of the year's step number `period`. `F` is that of the twelve months that end with it, and
    `last_step_F` that of the step alone; both are per year. In a `continuous` stock, biomass is the step's mean and F
    an instantaneous rate. In any other, biomass is that at the step's start and F a share of it.

    The landings are its catch from the year `landings_from`. A model with other data has `caught_t` in its last year,
    of which it estimated `unreported_t`, and the year and the catch of its `last_whole` year of fishing. `estimated_t`
    is the fit's estimate of its last year's catch, if it has finished that year without knowing it. A stock that can be
    `reopened` has that year's catch, known or not, as `year_catch_t`. Only a model that is fitted by fleet has
    `fleets`.
    """

    year: int
    month: int
    regime: str
    biomass_t: Floats
    F: Floats
    last_step_F: Floats
    B_over_Bmsy: Floats
    F_over_Fmsy: Floats
    period: int = 1
    steps_per_year: int = 1
    continuous: bool = True
    landings_from: float = 0
    caught_t: float = 0.0
    unreported_t: float = 0.0
    last_whole: tuple[int, float] = (0, 0.0)
    estimated_t: Floats | None = None
    fleets: FleetShares | None = None
    year_catch_t: Floats | None = None

    @abstractmethod
    def next_year(self, regimes: Sequence[str], deviates: Floats) -> Year:
        """The rest of its year, or else the next. `regimes` are those of all that year's own steps.

        `deviates` are standard normal, (draws, process_errors).
        """

    @abstractmethod
    def reference_points(self, regime: str = ANY_REGIME) -> tuple[Floats, Floats]:
        """Bmsy and Fmsy."""

    @abstractmethod
    def latent_productivity_t(self, regime: str) -> Floats:
        """The mean yearly surplus production in a lasting regime, at its F."""

    @abstractmethod
    def unfished_this_year(self) -> "Stock":
        """As it would be if nothing had been caught in its open year, with the same process errors."""

    @property
    def process_errors(self) -> int:
        """How many random numbers a year takes."""
        return self.steps_per_year + 1

    @property
    def fluctuates(self) -> Bools:
        return np.zeros(len(self.F), bool)

    @property
    def msy_t(self) -> Floats:
        return np.multiply(*self.reference_points())

    @property
    def open_year(self) -> int:
        """The first that it has not finished."""
        return self.year + (self.month == MONTHS)

    @property
    def shares_landings(self) -> bool:
        """Whether it is the stock that the landings come from."""
        return self.landings_from < np.inf

    def is_behind(self, year: int) -> bool:
        """Whether its status in a year needs months that it has not been fished in."""
        return self.year < year or self.month < MONTHS * self.period // self.steps_per_year

    def finished(self, biomass_t: Floats, F: Floats, bmsy_t: Floats, fmsy: Floats, **state: Any) -> Self:
        """At the end of its open year, with this status."""
        state |= {"biomass_t": biomass_t, "F": F, "B_over_Bmsy": biomass_t / bmsy_t, "F_over_Fmsy": F / fmsy}
        return replace(self, year=self.open_year, month=MONTHS, period=self.steps_per_year, estimated_t=None, **state)

    def in_known_regimes(self, known: KnownSteps, deviates: Floats) -> Year:
        """Its open year."""
        return self.next_year([step.regime for step in known(self.open_year, self.steps_per_year)], deviates)

    def picked(self, draws: Ints) -> Self:
        return each_array(lambda values: values[draws], self)

    def reopened(self) -> "Stock":
        """Before any last steps whose catch the fit estimated, and with their process errors kept."""
        return self

    def future(self, regime: str, years: int, rng: np.random.Generator) -> "Future":
        """The years after its own, which is finished."""
        return Future(self, regime, self.deviates(years, rng), *self.reference_points(regime))

    def deviates(self, years: int, rng: np.random.Generator) -> Floats:
        """A later year changes none of an earlier one's."""
        return rng.standard_normal((max(years, 0), len(self.F), self.process_errors)).swapaxes(0, 1)


def fish_years(stock: Stock, years: Iterable[Callable[[Any], Year]], rule: Callable[[Year], Fished]) -> list[Fished]:
    """Each of the `years` is made from the stock that the one before it left."""
    history = []
    for year in years:
        history.append(rule(year(stock)))
        stock = history[-1].end
    return history


class Projection:
    """`biomass_t` is (steps + 1, draws), at the start of each step, and `catch_t` is (steps, draws).

    `F` is the rate that the scenario asks for and `capped` says where the stock cannot give it, both (years, draws).
    If it binds only some fleets, the catches are theirs, and the others take `others_t`. The effort of those that it
    binds would then give `bound_F`, if all fleets used it.
    """

    def __init__(self, years: list[Fished]) -> None:
        self.steps_per_year = steps = years[0].end.steps_per_year
        self.biomass_t = np.hstack([*(year.starts_t[:, :-1] for year in years), years[-1].starts_t[:, -1:]]).T
        self.year_start_t, self.year_end_t = self.biomass_t[:-1:steps], self.biomass_t[steps::steps]
        self.catch_t = np.hstack([year.catch_t.reshape(len(year.F), steps, -1).sum(axis=2) for year in years]).T
        self.year_catch_t = np.array([year.catch_t.sum(axis=1) for year in years])
        self.F, self.capped = np.array([year.F for year in years]), np.array([year.capped for year in years])
        self.bound_F, self.others_t = self.F, np.zeros(self.F.shape)


@dataclass(frozen=True)
class Future:
    """The years ahead in one regime, with their random numbers drawn, so that scenarios differ only by their catch."""

    stock: Stock
    regime: str
    deviates: Floats
    bmsy_t: Floats
    fmsy: Floats

    @property
    def ceiling_t(self) -> Floats:
        """A catch far beyond any that the stock could give."""
        return 300 * (self.stock.biomass_t + self.bmsy_t) * (1 + self.fmsy)

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        """The closed loop of a constant rule: fish at a rate, or take a fixed catch. Both are per year."""
        return Projection(self.fished(self.constant_rule(F, catch_t)))

    def project_all(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        """The same for the whole fishery, where `project` binds only some fleets."""
        return self.project(F, catch_t)

    def constant_rule(self, F: Floats | float, catch_t: Floats | float) -> Callable[[Year], Fished]:
        each = np.ones(len(self.fmsy))
        return methodcaller("at_F", F * each) if np.any(F) else methodcaller("taking", catch_t * each)

    def fished(self, rule: Callable[[Year], Fished]) -> list[Fished]:
        regimes = [self.regime] * self.stock.steps_per_year
        years = (methodcaller("next_year", regimes, deviates) for deviates in self.deviates.swapaxes(0, 1))
        return fish_years(self.stock, years, rule)
