"""Draws of a stock of cohorts, from a run's `stock_draws`, and their projection.

The fleets keep their recent shares of F, which is even through each year.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.dynamics.cohorts import HIGHEST_F, MONTHS, Biology, Population, equilibrium, live_a_year, settled
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.models.cohort.stored import FACTORS, biology_of, population_of, values
from gigas.models.stocks import ANY_REGIME, KnownSteps, Projection, Stock, nothing_known
from gigas.tables.store import Results

ONE_FLEET = np.ones(1)
TOLERANCE, MAX_STEPS = 1e-7, 12


class Fished(NamedTuple):
    """A year, with its mean `numbers` by month and age.

    `F` is that of the months that were still open, and `biomass_t` is their part of the mean fishable biomass.
    """

    F: Floats
    biomass_t: Floats
    end: Population
    monthly_F: Floats
    numbers: Floats

    @property
    def catch_t(self) -> Floats:
        return self.F * self.biomass_t


@dataclass(frozen=True)
class Year:
    """A year that is yet to be fished, with its factors on recruitment and size. `so_far` fixes its first months' F."""

    biology: Biology
    start: Population
    luck: Floats
    size: Floats
    so_far: Floats | None = None

    def at_rate(self, F: Floats) -> Fished:
        monthly, done = np.repeat(F[:, None], MONTHS, axis=1), 0
        if self.so_far is not None:
            monthly[:, : (done := self.so_far.shape[1])] = self.so_far
        mean, end = live_a_year(self.biology, self.start, monthly[..., None], self.luck, self.size)
        biomass_t = self.size * _fishable_t(self.biology, mean[:, done:].sum(axis=1) / MONTHS)
        return Fished(F, biomass_t, end, monthly, mean)

    def taking(self, catch_t: Floats, ceiling: Floats | float = np.inf) -> Fished:
        """One over the mean biomass is nearly linear in F, so secants on it converge in a few steps. Where the catch
        is out of reach, F stops at its ceiling."""
        ceiling, before = np.minimum(ceiling, HIGHEST_F * self.biology.M), self.at_rate(0 * catch_t)
        F = np.minimum(catch_t / before.biomass_t, ceiling)
        for _ in range(MAX_STEPS):
            now = self.at_rate(F)
            done = (np.abs(now.catch_t - catch_t) <= TOLERANCE * catch_t) | ((ceiling == F) & (now.catch_t < catch_t))
            if done.all():
                break
            with np.errstate(all="ignore"):
                slope = (1 / now.biomass_t - 1 / before.biomass_t) / (F - before.F)
                solved = catch_t * (1 / now.biomass_t - slope * F) / (1 - slope * catch_t)
            solved = np.where((slope * catch_t < 1) & (solved > 0), np.minimum(solved, ceiling), ceiling)
            F, before = np.where(done, F, solved), now
        return now


def _fishable_t(biology: Biology, numbers: Floats) -> Floats:
    return (numbers * biology.selected[:, 0] * biology.weight_kg).sum(axis=-1) / 1e3


def at_new_year_t(biology: Biology, population: Population) -> Floats:
    """Without January's recruits, which are yet to come."""
    return _fishable_t(biology, population.numbers * (np.arange(population.numbers.shape[-1]) > 0))


@dataclass
class CohortFuture:
    """`size` is (years + 1, draws) and starts with the year before the first. `luck` is (years, draws).

    Biomass swings with the season, and Bmsy is a yearly mean. So biomass at New Year is multiplied by `unseason`: Bmsy
    over the biomass that a stock at MSY has on that day.
    """

    biology: Biology
    start: Population
    luck: Floats
    size: Floats
    bmsy_t: Floats
    fmsy: Floats
    unseason: Floats

    def __post_init__(self) -> None:
        self.ceiling_t = 1e3 * self.bmsy_t * np.maximum(self.fmsy, self.biology.M)

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        rate, wanted_t = (np.broadcast_to(own, self.fmsy.shape).astype(float) for own in (F, catch_t))
        populations, years = [self.start], []
        for luck, size in zip(self.luck, self.size[1:], strict=True):
            year = Year(self.biology, populations[-1], luck, size)
            years.append(year.taking(wanted_t) if wanted_t.any() else year.at_rate(rate))
            populations.append(years[-1].end)
        biomass_t = self.unseason * self.size * [at_new_year_t(self.biology, own) for own in populations]
        taken_t = np.array([own.catch_t for own in years])
        return Projection(1, biomass_t, taken_t, np.array([own.F for own in years]), taken_t < 0.999 * wanted_t)

    def of(self, draws: Ints) -> "CohortFuture":
        start, own = Population(*(each[draws] for each in self.start)), (self.bmsy_t, self.fmsy, self.unseason)
        years = self.luck[:, draws], self.size[:, draws]
        return CohortFuture(self.biology.of(draws), start, *years, *(each[draws] for each in own))


@dataclass
class CohortStock:
    """`medians` and `sds` are those of the factors on recruitment and size, (2, draws). `medians` are by regime."""

    biology: Biology
    medians: dict[str, Floats]
    sds: Floats
    bmsy_t: Floats
    fmsy: Floats
    year: int
    regime: str
    end: Population
    size: Floats
    biomass_t: Floats
    F: Floats

    def __post_init__(self) -> None:
        self.period, self.steps_per_year, self.continuous, self.last_step_F = 1, 1, True, self.F
        self.B_over_Bmsy, self.F_over_Fmsy = self.biomass_t / self.bmsy_t, self.F / self.fmsy
        self.fluctuates = np.zeros(len(self.F), bool)

    def at_end_of(self, year: int, rng: np.random.Generator, known: KnownSteps = nothing_known) -> "CohortStock":
        stock = self
        for own in range(self.year + 1, year + 1):
            (step,) = known(own, 1)
            regime = step.regime or stock.regime
            ((luck, size),) = self._factors(regime, 1, rng)
            ahead = Year(self.biology, stock.end, luck, size)
            fished = ahead.at_rate(stock.F)
            if step.unknown < 1:
                fished = ahead.taking(step.catch_t + step.unknown * fished.catch_t)
            stock = replace(stock, year=own, regime=regime, size=size, end=fished.end)
            stock = replace(stock, F=fished.F, biomass_t=fished.biomass_t)
        return stock

    def future(self, regime: str, years: int, rng: np.random.Generator) -> CohortFuture:
        luck, size = self._factors(regime, years, rng).swapaxes(0, 1)
        sizes = np.vstack([self.size, size])
        return CohortFuture(self.biology, self.end, luck, sizes, self.bmsy_t, self.fmsy, self.unseason())

    def unseason(self) -> Floats:
        """See `CohortFuture`."""
        biology, F = self.biology, self.fmsy[:, None]
        mean_t = _fishable_t(biology, biology.per_recruit(biology.pooled(F))[1])
        return mean_t / at_new_year_t(biology, settled(biology, F, np.ones(len(F))))

    @property
    def msy_t(self) -> Floats:
        return self.fmsy * self.bmsy_t

    def latent_productivity_t(self, regime: str) -> Floats:
        """At the regime's mean recruitment and size."""
        luck, size = self._medians(regime) * np.exp(self.sds**2 / 2)
        return equilibrium(self.biology, self.F, ONE_FLEET, luck, size).catch_t

    def _medians(self, regime: str) -> Floats:
        return self.medians[self.regime if regime == ANY_REGIME else regime]

    def _factors(self, regime: str, years: int, rng: np.random.Generator) -> Floats:
        """(years, 2, draws)"""
        return self._medians(regime) * np.exp(self.sds * rng.standard_normal((years, *self.sds.shape)))


def stocks(tables: Results) -> dict[str, Stock]:
    draws = finite(tables["stock_draws"])
    return {str(draws.model.iloc[0]): stock_of(draws)} if len(draws) else {}


def finite(draws: pd.DataFrame) -> pd.DataFrame:
    """The draws that can be carried on."""
    return draws.replace([np.inf, -np.inf], np.nan).dropna()


def stock_of(draws: pd.DataFrame) -> CohortStock:
    first = draws.iloc[0]

    def factors(ending: str) -> Floats:
        return np.array([values(draws, f"{name}_{ending}") for name in FACTORS])

    return CohortStock(
        biology_of(draws, values(draws, "selected")),
        {regime: factors(regime) for regime in REGIMES},
        factors("sd"),
        values(draws, "Bmsy"),
        values(draws, "Fmsy"),
        int(first.year),
        first.regime,
        population_of(draws),
        *(values(draws, name) for name in ("last_size", "biomass_t", "F")),
    )
