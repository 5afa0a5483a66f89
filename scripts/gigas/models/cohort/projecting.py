"""Draws of a stock of cohorts, and its years ahead. Each fleet keeps its recent share of F, and its own season."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.dynamics.cohorts import MONTHS, TRACE, Biology, Population, live, shares_of, summed
from gigas.dynamics.equilibrium import HIGHEST_F, equilibrium
from gigas.dynamics.sizes import Mix, tilted
from gigas.models.allocation import rates_taking
from gigas.models.stocks import ANY_REGIME, Fished, KnownStep, KnownSteps, Limit, Stock

FACTORS = ("recruitment", "size")
OF_STOCK = ("M", "steepness", "recruits", "season", "shares", "weight_kg", "mature", "M_at_age")
OF_FLEETS = ("selected", "caught_kg")
"""The arrays of a `Biology`."""
TOLERANCE, MAX_STEPS = 1e-6, 12
FLOOR = 1e-6
"""Spawners stay above this share of the unfished, so that a collapsed stock keeps a logarithm."""


class OpenMonths(NamedTuple):
    """The months of a year that are yet to be fished, with the `deviations` of their recruits. F by month and fleet is
    the month's rate times `pattern`. The sums are over the months before, and that of biomass is of the fishable."""

    pattern: Floats
    deviations: Floats
    summed_catch_t: Floats | float = 0.0
    summed_biomass_t: Floats | float = 0.0


@dataclass(frozen=True)
class CohortStock(Stock):
    """`pattern` is as `fishing_pattern` gives it. `medians`, by regime, and `sds` are those of a year's factors on
    recruitment and size, (draws, 2). `size` is the last year's, and so are the groups' `shares` and the `drift` of
    their `mix`. The `rest_of_year` has the F that the fit assumed, and `unfished` is the population without its
    year's fishing.

    Biomass swings with the season, and Bmsy is a yearly mean. So biomass at New Year is multiplied by `unseason`: Bmsy
    over the biomass that a stock at MSY has on that day.
    """

    biology: Biology
    pattern: Floats
    medians: dict[str, Floats]
    sds: Floats
    bmsy_t: Floats
    fmsy: Floats
    unseason: Floats
    population: Population
    size: Floats
    mix: Mix
    drift: Floats
    shares: Floats
    rest_of_year: OpenMonths
    unfished: Population

    @property
    def process_errors(self) -> int:
        return len(FACTORS) + (len(self.biology.lifespans) > 1)

    def next_year(self, regimes: Sequence[str], deviates: Floats) -> "CohortYear":
        if self.month < MONTHS:
            return self.rest_with(self.rest_of_year.pattern)
        regime = self.regime if regimes[0] == ANY_REGIME else regimes[0]
        return self.in_conditions(regime, np.array([regime == "warm"]), self.pattern, deviates)

    def rest_with(self, pattern: Floats) -> "CohortYear":
        """Months in which no fleet usually fishes can still give a catch."""
        months = self.rest_of_year._replace(pattern=pattern + TRACE * shares_of(self.pattern)[:, None])
        return CohortYear(self, self.regime, self.size, self.drift, self.shares, months)

    def in_conditions(
        self, regime: str, warm: Bools, pattern: Floats, deviates: Floats, case: Floats | float = 1.0
    ) -> "CohortYear":
        """The draws that are `warm` have that regime's medians. A robustness `case` multiplies the two factors."""
        medians = np.where(warm[:, None], self.medians["warm"], self.medians["cool"]) * case
        recruitment, size = (medians * np.exp(self.sds * deviates[:, : len(FACTORS)])).T
        drift = self.mix.next_drift(self.drift, deviates[:, -1])
        shares = tilted(self.biology.shares, np.where(warm, self.mix.warm, self.mix.cool) + drift)
        months = OpenMonths(pattern, recruitment[:, None] * self.biology.season)
        return CohortYear(self, regime, size, drift, shares, months)

    def unfished_this_year(self) -> "CohortStock":
        return replace(self, population=self.unfished) if self.month < MONTHS else self

    def reference_points(self, regime: str = ANY_REGIME) -> tuple[Floats, Floats]:
        return self.bmsy_t, self.fmsy

    def latent_productivity_t(self, regime: str) -> Floats:
        """At the regime's mean recruitment, size and mix of groups."""
        regime = self.regime if regime == ANY_REGIME else regime
        recruitment, size = (self.medians[regime] * np.exp(self.sds**2 / 2)).T
        means = recruitment, size, self.mix.mean_shares(self.biology.shares, regime == "warm")
        steady = equilibrium(self.biology, self.F, self.pattern, *means)
        for _ in range(3):
            rate = steady.rate * np.divide(self.F, steady.F, out=np.ones(len(self.F)), where=self.F > 0)
            steady = equilibrium(self.biology, rate, self.pattern, *means)
        return steady.catch_t

    @cached_property
    def at_new_year_t(self) -> Floats:
        return self.unseason * self.size * fishable_t(self.biology, self.pattern, self.population)


def fishable_t(biology: Biology, pattern: Floats, population: Population) -> Floats:
    """Between two months, so without the recruits that are about to come."""
    numbers = biology.with_recruits(population.numbers, np.zeros(biology.shares.shape))
    return np.vecdot(numbers, np.vecmat(shares_of(pattern), biology.selected_kg)) / 1e3


@dataclass(frozen=True)
class CohortYear:
    """What it has `observed` is each fleet's `Observed`."""

    stock: CohortStock
    regime: str
    size: Floats
    drift: Floats
    shares: Floats
    months: OpenMonths

    @property
    def steps(self) -> int:
        return self.months.pattern.shape[1]

    @property
    def pattern(self) -> Floats:
        return self.months.pattern

    def catch_per_rate_t(self, fished: Fished) -> Floats:
        return fished.observed._replace(F=self.pattern).catch_t

    def under(self, limits: Sequence[Limit]) -> tuple[Fished, Floats, Bools]:
        """Each set fishes at one rate in the months that are left to it, as in `taking`."""
        parts, count = np.array([limit.parts for limit in limits]), len(self.size)
        free = np.arange(self.steps)[:, None] >= [limit.rates.shape[1] for limit in limits]
        seasons = np.maximum(self.pattern @ parts.T, TRACE**3)
        highest = HIGHEST_F * self.stock.biology.M[:, None] / seasons.mean(axis=1)
        so_far = np.dstack([np.pad(own.rates, ((0, 0), (0, self.steps - own.rates.shape[1]))) for own in limits])
        wanted_t = np.column_stack([np.zeros(count) if own.catch_t is None else own.catch_t for own in limits])
        ceiling = np.minimum(np.column_stack([np.broadcast_to(own.ceiling, count) for own in limits]), highest)
        last: list[tuple[Fished, Floats, Floats]] = []

        def catch_at(rate: Floats) -> Floats:
            rates = np.where(free, rate[:, None], np.minimum(so_far, highest[:, None]))
            F = rates @ parts * self.pattern
            fished = self._at(F, summed(F) / summed(self.pattern))
            last[:] = [(fished, rates, (rates * free * (self.catch_per_rate_t(fished) @ parts.T)).sum(axis=1))]
            return last[0][2]

        shares = (seasons * free).sum(axis=1) / MONTHS
        guess = wanted_t / self.stock.biomass_t[:, None] / np.maximum(shares, TRACE**3)
        rates_taking(catch_at, wanted_t, guess, ceiling, shares)
        fished, rates, catch_t = last[0]
        capped = catch_t < 0.999 * wanted_t
        return fished._replace(capped=capped.sum(axis=1) > 0), rates, capped

    def at_rates(self, rates: Floats) -> Fished:
        rates = np.minimum(rates, (HIGHEST_F * self.stock.biology.M / summed(self.pattern).mean(axis=1))[:, None])
        return self._at(rates[..., None] * self.pattern, rates)

    def _at(self, by_fleet: Floats, rates: Floats) -> Fished:
        """At this F by month and fleet, whose sum is that of these rates."""
        stock, (pattern, deviations, summed_catch_t, summed_biomass_t) = self.stock, self.months
        biology, season = stock.biology, summed(pattern)
        fleets, left = live(biology, stock.population, by_fleet, self.size, self.shares, deviations)
        catch_t, fishable = summed(fleets.catch_t), fleets.pooled(shares_of(stock.pattern))
        biomass_t = (summed_biomass_t + fishable.selected_t.sum(axis=1)) / MONTHS
        F = (summed_catch_t + catch_t.sum(axis=1)) / biomass_t
        left = left._replace(spawning_t=np.maximum(left.spawning_t, FLOOR * biology.unfished_spawners_t[:, None]))
        state = {"regime": self.regime, "population": left, "size": self.size, "last_step_F": F}
        end = stock.finished(biomass_t, F, stock.bmsy_t, stock.fmsy, drift=self.drift, shares=self.shares, **state)
        fishing = rates, np.average(rates, axis=1, weights=season), catch_t, np.zeros(len(F), bool)
        starts_t = np.column_stack([stock.at_new_year_t, end.at_new_year_t])
        return Fished(*fishing, starts_t, biomass_t, F, starts_t[:, 1] / stock.bmsy_t, end.F_over_Fmsy, fleets, end)

    def at_F(self, F: Floats) -> Fished:
        fished = self._solved(lambda fished: fished.F, F, F, np.inf, np.empty((len(F), 0)))
        return fished._replace(F=np.where(fished.capped, fished.F, F))

    def taking(self, catch_t: Floats, ceiling: Floats | float = np.inf, so_far: Floats | None = None) -> Fished:
        so_far = np.empty((len(catch_t), 0)) if so_far is None else so_far
        rest = np.s_[:, so_far.shape[1] :]
        guess = catch_t / self.stock.biomass_t / self.months.pattern[rest].sum(axis=(1, 2)) * MONTHS
        return self._solved(lambda fished: fished.catch_t[rest].sum(axis=1), catch_t, guess, ceiling, so_far)

    def on_known(self, known: KnownSteps, error: Floats | float = 1.0) -> Fished:
        """The fleets take a catch in their own seasons. Without one, the rest of a year has the fit's F."""
        stock, months, each = self.stock, known(self.stock.open_year, MONTHS), error * np.ones(len(self.size))
        if (stated_t := months[0].stated_t) is not None and self.steps < MONTHS:
            return stock.rest_with(stock.pattern[:, stock.month :]).taking(max(stated_t - stock.caught_t, 0) * each)
        if stated_t is not None:
            return self.taking(stated_t * each)
        usual = self.at_F(stock.F) if self.steps == MONTHS else self.at_rates(np.ones(self.months.deviations.shape))
        catch_t, unknown = np.array([(month.catch_t, month.unknown) for month in months]).T
        landed = stock.open_year >= stock.landings_from and (unknown < 1).any()
        return self.taking(catch_t.sum() * error + usual.catch_t @ unknown) if landed else usual

    def taking_further(self, so_far: Sequence[KnownStep], catch_t: Floats, error: Floats) -> Fished:
        """The fleets take both catches in their own seasons."""
        stock, done = self.stock, MONTHS - self.steps
        year = stock.rest_with(stock.pattern[:, done:]) if done else self
        if not (months := so_far[done:]):
            return year.taking(catch_t)
        first, (known_t, unknown) = np.s_[:, : len(months)], np.array([(m.catch_t, m.unknown) for m in months]).T
        wanted_t = known_t.sum() * error
        if unknown.any():
            wanted_t += self.on_known(lambda *_: [KnownStep()] * MONTHS).catch_t[first] @ unknown
        guess = wanted_t / stock.biomass_t / year.months.pattern[first].sum(axis=(1, 2)) * MONTHS
        begun = year._solved(
            lambda own: own.catch_t[first].sum(axis=1), wanted_t, guess, np.inf, np.empty((len(guess), 0))
        )
        fished = year.taking(catch_t, so_far=begun.rates[first])
        return fished._replace(capped=fished.capped | begun.capped)

    def _solved(
        self, measure: Callable[[Fished], Floats], wanted: Floats, rate: Floats, ceiling: Floats | float, so_far: Floats
    ) -> Fished:
        """Find the one rate after those `so_far` at which a measure of the fishing has its wanted value, from a guess.

        The rate over the measure is nearly linear in the rate, so secants on that converge in a few steps. Where the
        value is out of reach, the rate stops at its ceiling.
        """
        last_rate, last_ratio = np.full((2, len(rate)), np.nan)
        for _ in range(MAX_STEPS):
            rates = np.minimum(rate, ceiling)[:, None].repeat(self.steps - so_far.shape[1], axis=1)
            value = measure(fished := self.at_rates(np.hstack([so_far, rates])))
            rate, at_most = fished.rates[:, -1], fished.rates[:, -1] < rate
            if (done := (np.abs(value - wanted) <= TOLERANCE * wanted) | (at_most & (value < wanted))).all():
                break
            with np.errstate(all="ignore"):
                slope = np.nan_to_num((rate / value - last_ratio) / (rate - last_rate))
                last_rate, last_ratio = rate, rate / value
                solved = wanted * (last_ratio - slope * rate) / (1 - slope * wanted)
            solved = np.where((slope * wanted < 1) & (solved > 0), solved, np.inf)
            rate = np.where(done, np.where(at_most, np.inf, rate), solved)
        return fished._replace(capped=value < 0.999 * wanted)
