"""Draws of a Pella-Tomlinson stock, from a run's `stock_draws`, and their projection (SPRFMO SC11-SQ08, 3.6)."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import FLOOR, REGIMES, bmsy, fmsy, next_biomass
from gigas.models.stocks import ANY_REGIME, Projection, Stock, by_year
from gigas.tables.store import Results


@dataclass(frozen=True)
class Dynamics:
    """Draws of one regime's parameters, each (draws,). `r` is per year."""

    K: Floats
    p: Floats
    r: Floats
    steps_per_year: int

    def step(self, biomass_t: Floats, wanted_t: Floats, shock: Floats) -> tuple[Floats, Floats]:
        """The catch that the stock can give in one step, and the biomass after it."""
        floor_t = FLOOR * self.K
        unfished_t = next_biomass(biomass_t, 0.0, self.K, self.p, self.r / self.steps_per_year)
        catch_t = np.minimum(wanted_t, np.maximum(unfished_t - floor_t, 0))
        return catch_t, np.maximum(unfished_t - catch_t, floor_t) * shock


class SurplusFuture:
    """`start_t` is the biomass at the first projected step. `shocks` is (steps, draws)."""

    def __init__(self, dynamics: Dynamics, now_t: Floats, start_t: Floats, shocks: Floats) -> None:
        self.dynamics, self.now_t, self.start_t, self.shocks = dynamics, now_t, start_t, shocks
        self.bmsy_t, self.fmsy = bmsy(dynamics.K, dynamics.p), fmsy(dynamics.p, dynamics.r)
        self.ceiling_t = 100 * (start_t + dynamics.K * (1 + dynamics.r))

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        """F is a share of the biomass. It and the catch are spread evenly over a year's steps."""
        biomass_t, steps = np.empty((len(self.shocks) + 1, len(self.start_t))), self.dynamics.steps_per_year
        wanted_t, taken_t = np.empty_like(self.shocks), np.empty_like(self.shocks)
        biomass_t[0] = self.start_t
        for t, shock in enumerate(self.shocks):
            wanted_t[t] = (F * biomass_t[t] + catch_t) / steps
            taken_t[t], biomass_t[t + 1] = self.dynamics.step(biomass_t[t], wanted_t[t], shock)
        rate, capped = by_year(wanted_t / biomass_t[:-1], steps), by_year(wanted_t - taken_t, steps) > 0
        return Projection(steps, biomass_t, taken_t, rate, capped)


@dataclass
class SurplusStock:
    """`process_sd` is per year. `period` numbers the last step in its year, and `catch_t` is that step's."""

    dynamics: dict[str, Dynamics]
    steps_per_year: int
    year: int
    period: int
    regime: str
    process_sd: Floats
    biomass_t: Floats
    catch_t: Floats
    F: Floats
    B_over_Bmsy: Floats
    F_over_Fmsy: Floats

    def at_end_of(self, year: int, rng: np.random.Generator) -> "SurplusStock":
        """Carried at its last F and in its last regime."""
        steps = (year - self.year + 1) * self.steps_per_year - self.period
        if steps <= 0:
            return self
        dynamics, biomass_t, catch_t = self.dynamics[self.regime], self.biomass_t, self.catch_t
        for shock in self._shocks(steps, rng):
            _, biomass_t = dynamics.step(biomass_t, catch_t, shock)
            catch_t = self.F / self.steps_per_year * biomass_t
        moved = replace(self, year=year, period=self.steps_per_year, biomass_t=biomass_t, catch_t=catch_t)
        return replace(moved, B_over_Bmsy=biomass_t / bmsy(dynamics.K, dynamics.p))

    def future(self, regime: str, years: int, rng: np.random.Generator) -> SurplusFuture:
        """The last assessed step keeps its own regime and catch."""
        shocks = self._shocks(1 + years * self.steps_per_year, rng)
        _, start_t = self.dynamics[self.regime].step(self.biomass_t, self.catch_t, shocks[0])
        dynamics = self.dynamics[self.regime if regime == ANY_REGIME else regime]
        return SurplusFuture(dynamics, self.biomass_t, start_t, shocks[1:])

    def _shocks(self, steps: int, rng: np.random.Generator) -> Floats:
        """Lognormal process errors with median one, (steps, draws)."""
        sd = self.process_sd / np.sqrt(self.steps_per_year)
        return np.exp(sd * rng.standard_normal((steps, len(sd))))


def stocks(tables: Results) -> dict[str, Stock]:
    draws = tables["stock_draws"].replace([np.inf, -np.inf], np.nan).dropna()
    return {str(model): _stock(own) for model, own in draws.groupby("model", sort=False)}


def _stock(draws: pd.DataFrame) -> SurplusStock:
    first, steps = draws.iloc[0], int(draws.steps_per_year.iloc[0])

    def column(name: str) -> Floats:
        return draws[name].to_numpy(float)

    dynamics = {own: Dynamics(column(f"K_{own}"), column(f"p_{own}"), column(f"r_{own}"), steps) for own in REGIMES}
    state = map(column, ("process_sd", "biomass_t", "catch_t", "F", "B_over_Bmsy", "F_over_Fmsy"))
    return SurplusStock(dynamics, steps, int(first.year), int(first.period), first.regime, *state)
