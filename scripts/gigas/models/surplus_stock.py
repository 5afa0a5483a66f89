"""Draws of a Pella-Tomlinson stock, from a run's `stock_draws`, and its years ahead (SPRFMO SC11-SQ08, 3.6)."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.dynamics.cohorts import MONTHS
from gigas.dynamics.continuous import MAX_DECLINE
from gigas.dynamics.pella_tomlinson import REGIMES, fluctuates
from gigas.models.allocation import UNLIMITED_T, rates_taking
from gigas.models.stocks import ANY_REGIME, Fished, Future, KnownStep, KnownSteps, Limit, Stock
from gigas.models.surplus_steps import Continuous, Discrete, Dynamics, Step
from gigas.tables.store import Results

SETTLING_YEARS, AVERAGED_YEARS = 10, 20
"""Latent productivity is averaged once the stock has left its present state, over several of its swings."""


@dataclass(frozen=True)
class SurplusStock(Stock):
    """`process_sd` is per year. `end_t` is the biomass at the end of the last step, before the next process error.

    `next_shocks` are the errors of the next steps, (draws, steps), once they are drawn. If the fit estimated the catch
    of its last steps, they began at `open_start_t` and had `open_shocks`.

    With several steps in a year, the last two arrays have a column for each step of the fit's last year.
    `unfished_end_t` is the biomass at the step's end without that year's fishing.
    """

    dynamics: dict[str, Dynamics]
    end_t: Floats
    process_sd: Floats
    next_shocks: Floats | None = None
    open_start_t: Floats | None = None
    open_shocks: Floats | None = None
    _: KW_ONLY
    unfished_end_t: Floats
    F_over_Fmsy_by_step: Floats

    def next_year(self, regimes: Sequence[str], deviates: Floats) -> "SurplusYear":
        done = self.period % self.steps_per_year
        regime, steps, sd = self.regime, [], self.process_sd / np.sqrt(self.steps_per_year)
        for known in regimes[done:]:
            regime = regime if known == ANY_REGIME else known
            steps.append(self.dynamics[regime])
        drawn = [] if self.next_shocks is None else list(self.next_shocks.T)
        shocks = [*drawn, *steps[0].shocks(sd, deviates.T[done + len(drawn) :])]
        return SurplusYear(self, regime, steps, steps, shocks)

    def reopened(self) -> "SurplusStock":
        if self.open_start_t is None or self.open_shocks is None:
            return self
        per_year = self.steps_per_year
        year, period = divmod(self.year * per_year + self.period - 1 - self.open_shocks.shape[1], per_year)
        state: dict[str, Any] = {"year": year, "period": period + 1, "month": (period + 1) * MONTHS // per_year}
        return replace(self, end_t=self.open_start_t, next_shocks=self.open_shocks, open_start_t=None, **state)

    def unfished_this_year(self) -> "SurplusStock":
        return replace(self, end_t=self.unfished_end_t[:, self.period - 1]) if self.month < MONTHS else self

    def reference_points(self, regime: str = ANY_REGIME) -> tuple[Floats, Floats]:
        dynamics = self.dynamics[self.regime if regime == ANY_REGIME else regime]
        return dynamics.bmsy_t, dynamics.fmsy

    def latent_productivity_t(self, regime: str) -> Floats:
        """Without process error."""
        steady = replace(self, period=self.steps_per_year, process_sd=0 * self.process_sd, next_shocks=None)
        deviates = np.zeros((len(self.F), SETTLING_YEARS + AVERAGED_YEARS, self.process_errors))
        path = Future(steady, regime, deviates, *self.reference_points(regime)).project(self.F)
        produced_t = path.year_end_t - path.year_start_t + path.year_catch_t
        return np.maximum(produced_t[SETTLING_YEARS:].mean(axis=0), 0)

    @property
    def fluctuates(self) -> Bools:
        by_regime = [fluctuates(each.p, each.r / self.steps_per_year) for each in self.dynamics.values()]
        return np.logical_or.reduce(by_regime) & (not self.continuous)


@dataclass(frozen=True)
class SurplusYear:
    """It ends in `regime`. Status is judged against each step's `usual` dynamics, which have no weak years.

    `shocks` has one more than the steps. What it has `observed` is itself, and the biomass that each F refers to.
    """

    stock: SurplusStock
    regime: str
    dynamics: list[Dynamics]
    usual: list[Dynamics]
    shocks: list[Floats]

    @property
    def steps(self) -> int:
        return len(self.dynamics)

    @property
    def pattern(self) -> Floats:
        return np.ones((1, self.steps, 1))

    def catch_per_rate_t(self, fished: Fished) -> Floats:
        return (fished.catch_t / np.where(fished.rates > 0, fished.rates, 1))[..., None]

    def under(self, limits: Sequence[Limit]) -> tuple[Fished, Floats, Bools]:
        """The sets have their shares of F. Each spreads its catch over the steps, as in `taking`."""
        each, shares = np.ones(len(self.stock.F)), np.concatenate([limit.parts for limit in limits])
        asked_t = np.column_stack([0 * each if limit.catch_t is None else limit.catch_t for limit in limits])
        left_t, rates = asked_t, np.empty((len(each), self.steps, len(limits)))

        def fish(k: int, start_t: Floats) -> Step:
            nonlocal left_t
            dynamics, free = self.dynamics[k], np.array([k >= limit.rates.shape[1] for limit in limits])

            def step_at(rate: Floats) -> Step:
                return dynamics.at_rate(start_t, rate @ shares, self.shocks[k])

            def per_rate_t(rate: Floats) -> Floats:
                return step_at(rate).biomass_t[:, None] * shares / dynamics.steps_per_year

            highest = (dynamics.r + MAX_DECLINE * dynamics.steps_per_year) / shares[:, None]
            most = [
                np.minimum(limit.ceiling, own) if is_free else limit.rates[:, k]
                for limit, own, is_free in zip(limits, highest, free, strict=True)
            ]
            rate = ceiling = np.column_stack(most)
            if free.any():
                wanted_t = np.where(free, left_t / (self.steps - k), UNLIMITED_T)
                guess = wanted_t / per_rate_t(ceiling * ~free)
                rate = rates_taking(lambda own: own * per_rate_t(own), wanted_t, guess, ceiling, shares)
            rates[:, k], step = rate, step_at(rate)
            taken_t = rate * shares * (step.taken_t / np.where(rate.any(axis=1), rate @ shares, 1))[:, None]
            left_t = np.maximum(left_t - free * taken_t, 0)
            return step

        fished, capped = self._fished(fish), left_t > 1e-3 * asked_t
        return fished._replace(capped=fished.capped | capped.any(axis=1)), rates, capped

    def at_rates(self, rates: Floats) -> Fished:
        return self._fished(lambda k, start_t: self.dynamics[k].at_rate(start_t, rates[:, k], self.shocks[k]))

    def at_F(self, F: Floats) -> Fished:
        return self.at_rates(F[:, None].repeat(self.steps, axis=1))

    def taking(self, catch_t: Floats, ceiling: Floats | float = np.inf, so_far: Floats | None = None) -> Fished:
        """The catch is spread evenly over the steps. What one cannot give is left for the later ones."""
        left_t, per_year = catch_t, self.stock.steps_per_year

        def fish(k: int, start_t: Floats) -> Step:
            nonlocal left_t
            dynamics, shock = self.dynamics[k], self.shocks[k]
            if so_far is not None and k < so_far.shape[1]:
                return dynamics.at_rate(start_t, so_far[:, k], shock)
            step = dynamics.taking(start_t, left_t / (self.steps - k), shock)
            if (too_high := per_year * step.wanted_t / step.biomass_t > ceiling).any():
                at_ceiling = dynamics.at_rate(start_t, np.where(too_high, ceiling, 0), shock)
                step = Step(*np.where(too_high, at_ceiling, step))
            left_t = np.maximum(left_t - step.taken_t, 0)
            return step

        return self._fished(fish)._replace(capped=left_t > 0)

    def on_known(self, known: KnownSteps, error: Floats | float = 1.0) -> Fished:
        steps = known(self.stock.open_year, self.stock.steps_per_year)[-self.steps :]
        capped = np.zeros(len(self.stock.F), bool)

        def fish(k: int, start_t: Floats) -> Step:
            at_last_F = self.dynamics[k].at_rate(start_t, self.stock.F, self.shocks[k])
            if steps[k].unknown == 1:
                return at_last_F
            landed_t = steps[k].catch_t * error
            step = self.dynamics[k].taking(start_t, landed_t + steps[k].unknown * at_last_F.wanted_t, self.shocks[k])
            capped[step.taken_t < 0.999 * landed_t] = True
            return step

        return self._fished(fish)._replace(capped=capped)

    def taking_further(self, so_far: Sequence[KnownStep], catch_t: Floats, error: Floats) -> Fished:
        """The further catch is spread evenly over its months. What one step cannot give is left for the later ones."""
        stock, per_year, left_t = self.stock, self.stock.steps_per_year, catch_t
        months = [(month.catch_t, month.unknown, 0) for month in so_far] + [(0, 0, 1)] * (MONTHS - len(so_far))
        known_t, unknown_months, open_months = np.reshape(months, (per_year, -1, 3)).sum(axis=1)[-self.steps :].T

        def fish(k: int, start_t: Floats) -> Step:
            nonlocal left_t
            dynamics, shock = self.dynamics[k], self.shocks[k]
            month_t = dynamics.at_rate(start_t, stock.F, shock).wanted_t * per_year / MONTHS
            owed_t = known_t[k] * error + unknown_months[k] * month_t
            step = dynamics.taking(start_t, owed_t + left_t * (open_months[k] / open_months[k:].sum()), shock)
            left_t = np.maximum(left_t + owed_t - step.taken_t, 0)
            return step

        fished = self._fished(fish)
        summed = self.steps * fished.F_over_Fmsy + stock.F_over_Fmsy_by_step[:, : per_year - self.steps].sum(axis=1)
        return fished._replace(capped=left_t > 1e-9 * fished.catch_t.sum(axis=1), F_over_Fmsy=summed / per_year)

    def _fished(self, fish: Callable[[int, Floats], Step]) -> Fished:
        """`fish` takes a step's place and its first biomass."""
        stock, last, steps = self.stock, self.usual[-1], []
        starts_t = [last.start_t(stock.end_t, self.shocks[0])]
        for k in range(self.steps):
            steps.append(fish(k, starts_t[-1]))
            starts_t.append(last.start_t(steps[-1].end_t, self.shocks[k + 1]))
        biomass_t, wanted_t, taken_t, end_t = map(np.array, zip(*steps, strict=True))
        rates = stock.steps_per_year * wanted_t / biomass_t
        rate, bmsy_t, starts = rates.mean(axis=0), last.bmsy_t, np.transpose(starts_t)
        F = rate if self.steps == stock.steps_per_year else stock.F  # only a whole year replaces it
        state = {"end_t": end_t[-1], "last_step_F": rates[-1], "regime": self.regime}
        state |= {"next_shocks": self.shocks[-1][:, None], "open_start_t": None}
        end = stock.finished(biomass_t[-1], F, bmsy_t, last.fmsy, **state)
        fishing = rates.T, rate, taken_t.T, (wanted_t - taken_t).max(axis=0) > 0
        status = starts_t[-1] / bmsy_t, (rates / [usual.fmsy for usual in self.usual]).mean(axis=0)
        return Fished(*fishing, starts, biomass_t.mean(axis=0), rate, *status, (self, biomass_t.T), end)


def stocks(tables: Results) -> dict[str, Stock]:
    draws = tables["stock_draws"].replace([np.inf, -np.inf], np.nan)
    usable = {str(model): own.dropna(subset=_needed(own)) for model, own in draws.groupby("model", sort=False)}
    return {model: stock_of(own) for model, own in usable.items() if len(own)}


def _is_continuous(draws: pd.DataFrame) -> bool:
    return "dynamics" in draws and draws.dynamics.iloc[0] == "continuous"


def _needed(draws: pd.DataFrame) -> list[str]:
    return [name for name in draws if _is_continuous(draws) or name not in ("dynamics", "end_biomass_t", "carry_over")]


def stock_of(draws: pd.DataFrame) -> SurplusStock:
    first, steps, continuous = draws.iloc[0], int(draws.steps_per_year.iloc[0]), _is_continuous(draws)

    def column(name: str) -> Floats:
        return draws[name].to_numpy(float)

    def in_regime(regime: str) -> Dynamics:
        K, p, r = (column(f"{name}_{regime}") for name in "Kpr")
        return Continuous(K, p, r, steps, column("carry_over")) if continuous else Discrete(K, p, r, steps)

    dynamics = {regime: in_regime(regime) for regime in REGIMES}
    biomass_t, catch_t = column("biomass_t"), column("catch_t")
    end_t = column("end_biomass_t") if continuous else dynamics[first.regime].taking(biomass_t, catch_t, 1.0).end_t
    state: dict[str, Any] = {name: column(name) for name in ("biomass_t", "F", "B_over_Bmsy", "F_over_Fmsy")}
    state |= {"year": int(first.year), "period": int(first.period), "month": int(first.period) * MONTHS // steps}
    state |= {"regime": first.regime, "steps_per_year": steps, "last_step_F": catch_t * steps / biomass_t}
    if "open_start_t" in draws:
        state |= {
            "year_catch_t": column("catch_of_year_t"),
            "open_start_t": column("open_start_t"),
            "open_shocks": draws.filter(like="open_shock").to_numpy(float),
        }
    state["estimated_t"] = column("catch_estimated_t") if "catch_estimated_t" in draws else None
    for name in ("unfished_end_t", "F_over_Fmsy_by_step"):
        state[name] = draws.filter(regex=rf"^{name}_\d+$").to_numpy(float)
    return SurplusStock(dynamics, end_t, column("process_sd"), continuous=continuous, **state)
