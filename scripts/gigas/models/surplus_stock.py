"""Draws of a Pella-Tomlinson stock, from a run's `stock_draws`, and their projection (SPRFMO SC11-SQ08, 3.6)."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.dynamics.pella_tomlinson import REGIMES
from gigas.models.stocks import ANY_REGIME, KnownStep, KnownSteps, Projection, Stock, by_year, nothing_known
from gigas.models.surplus_steps import Continuous, Discrete, Dynamics, Step
from gigas.tables.store import Results

SETTLING_YEARS, AVERAGED_YEARS = 10, 20
"""Latent productivity is averaged once the stock has left its present state, over several of its swings."""


class SurplusFuture:
    """`left_t` is what the step before the first left. `shocks` is (steps + 1, draws)."""

    def __init__(self, dynamics: Dynamics, left_t: Floats, shocks: Floats) -> None:
        self.dynamics, self.left_t, self.shocks = dynamics, left_t, shocks
        self.bmsy_t, self.fmsy = dynamics.bmsy_t, dynamics.fmsy
        self.ceiling_t = 100 * (left_t + dynamics.K * (1 + dynamics.r))

    def project(self, F: Floats | float = 0.0, catch_t: Floats | float = 0.0) -> Projection:
        """F and the catch are spread evenly over a year's steps."""
        dynamics, per_year = self.dynamics, self.dynamics.steps_per_year
        fish, amount = (dynamics.at_rate, F) if np.any(F) else (dynamics.taking, catch_t / per_year)
        starts_t, steps = [dynamics.start_t(self.left_t, self.shocks[0])], []
        for shock, following in pairwise(self.shocks):
            steps.append(fish(starts_t[-1], amount, shock))
            starts_t.append(dynamics.start_t(steps[-1].end_t, following))
        biomass_t, wanted_t, taken_t, _ = map(np.array, zip(*steps, strict=True))
        rate, capped = by_year(wanted_t / biomass_t, per_year), by_year(wanted_t - taken_t, per_year) > 0
        return Projection(per_year, np.array(starts_t), taken_t, rate, capped)

    def of(self, draws: Ints) -> "SurplusFuture":
        return SurplusFuture(self.dynamics.of(draws), self.left_t[draws], self.shocks[:, draws])


@dataclass
class SurplusStock:
    """`process_sd` is per year. `end_t` is the biomass at the end of the last step, before the next process error."""

    dynamics: dict[str, Dynamics]
    steps_per_year: int
    year: int
    period: int
    regime: str
    end_t: Floats
    last_step_F: Floats
    process_sd: Floats
    biomass_t: Floats
    F: Floats
    B_over_Bmsy: Floats
    F_over_Fmsy: Floats

    def __post_init__(self) -> None:
        self.continuous = isinstance(self.dynamics[self.regime], Continuous)
        self.fluctuates = np.logical_or.reduce([own.fluctuates for own in self.dynamics.values()])

    def at_end_of(self, year: int, rng: np.random.Generator, known: KnownSteps = nothing_known) -> "SurplusStock":
        stock, per_year = self, self.steps_per_year
        for own in range(self.year, year + 1):
            if steps := known(own, per_year)[self.period if own == self.year else 0 :]:
                stock = stock._through(own, steps, rng)
        return stock

    def _through(self, year: int, steps: list[KnownStep], rng: np.random.Generator) -> "SurplusStock":
        """To the end of one year. Only a whole year replaces F."""
        regime, end_t, rates = self.regime, self.end_t, []
        for known, shock in zip(steps, self._shocks(len(steps), rng), strict=True):
            regime = known.regime or regime
            step = carry(self.dynamics[regime], end_t, shock, self.F, known)
            end_t = step.end_t
            rates.append(step.wanted_t / step.biomass_t * self.steps_per_year)
        F, last = np.mean(rates, axis=0) if len(steps) == self.steps_per_year else self.F, self.dynamics[regime]
        moved = replace(self, year=year, period=self.steps_per_year, regime=regime, end_t=end_t, last_step_F=rates[-1])
        biomass_t = step.biomass_t
        return replace(moved, biomass_t=biomass_t, F=F, B_over_Bmsy=biomass_t / last.bmsy_t, F_over_Fmsy=F / last.fmsy)

    def future(self, regime: str, years: int, rng: np.random.Generator) -> SurplusFuture:
        shocks = self._shocks(1 + years * self.steps_per_year, rng)
        return SurplusFuture(self._in(regime), self.end_t, shocks)

    @property
    def msy_t(self) -> Floats:
        dynamics = self.dynamics[self.regime]
        return dynamics.fmsy * dynamics.bmsy_t

    def latent_productivity_t(self, regime: str) -> Floats:
        """Without process error."""
        shocks = np.ones((1 + (SETTLING_YEARS + AVERAGED_YEARS) * self.steps_per_year, 1))
        path = SurplusFuture(self._in(regime), self.end_t, shocks).project(self.F)
        produced_t = by_year(np.diff(path.biomass_t, axis=0) + path.catch_t, self.steps_per_year)
        return np.maximum(produced_t[SETTLING_YEARS:].mean(axis=0), 0)

    def _in(self, regime: str) -> Dynamics:
        return self.dynamics[self.regime if regime == ANY_REGIME else regime]

    def _shocks(self, steps: int, rng: np.random.Generator) -> Floats:
        """Lognormal process errors, (steps, draws)."""
        sd = self.process_sd / np.sqrt(self.steps_per_year)
        return self.dynamics[self.regime].shocks(sd, rng.standard_normal((steps, len(sd))))


def carry(dynamics: Dynamics, left_t: Floats, shock: Floats, F: Floats, known: KnownStep) -> Step:
    """The known catch, and the last F for the part of the step that has none."""
    start_t = dynamics.start_t(left_t, shock)
    at_last_F = dynamics.at_rate(start_t, F, shock)
    if known.unknown == 1:
        return at_last_F
    return dynamics.taking(start_t, known.catch_t + known.unknown * at_last_F.wanted_t, shock)


def stocks(tables: Results) -> dict[str, Stock]:
    draws = tables["stock_draws"].replace([np.inf, -np.inf], np.nan)
    usable = {str(model): own.dropna(subset=_needed(own)) for model, own in draws.groupby("model", sort=False)}
    return {model: _stock(own) for model, own in usable.items() if len(own)}


def _is_continuous(draws: pd.DataFrame) -> bool:
    return "dynamics" in draws and draws.dynamics.iloc[0] == "continuous"


def _needed(draws: pd.DataFrame) -> list[str]:
    return [name for name in draws if _is_continuous(draws) or name not in ("dynamics", "end_biomass_t", "carry_over")]


def _stock(draws: pd.DataFrame) -> SurplusStock:
    first, steps, continuous = draws.iloc[0], int(draws.steps_per_year.iloc[0]), _is_continuous(draws)

    def column(name: str) -> Floats:
        return draws[name].to_numpy(float)

    def in_regime(regime: str) -> Dynamics:
        K, p, r = (column(f"{name}_{regime}") for name in "Kpr")
        return Continuous(K, p, r, steps, column("carry_over")) if continuous else Discrete(K, p, r, steps)

    dynamics = {regime: in_regime(regime) for regime in REGIMES}
    biomass_t, catch_t = column("biomass_t"), column("catch_t")
    end_t = column("end_biomass_t") if continuous else dynamics[first.regime].taking(biomass_t, catch_t, 1.0).end_t
    time = steps, int(first.year), int(first.period), first.regime
    state = map(column, ("process_sd", "biomass_t", "F", "B_over_Bmsy", "F_over_Fmsy"))
    return SurplusStock(dynamics, *time, end_t, catch_t * steps / biomass_t, *state)
