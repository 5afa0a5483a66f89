"""The true risk of the catch to which the hypotheses give a 5% risk, on stocks with and without process error.

    .venv/bin/python tests/validation/production_risk.py [STOCKS] [CASE ...] [--first SEED]

A stock is Schaefer's, with r from 0.4 to 1.2, fished for 30 years at a rate that rises to 0.5 to 1.5 times Fmsy. Its
last 15 years have biomass estimates with a CV of 0.2. Risk is the chance that biomass ends any of the next five years
below 0.3 Bmsy under a constant catch. The true risk starts from the stock's own last biomass, with its own parameters,
and perfect knowledge is the catch that makes it 5%. The simulator
and the projection share no code with the library.
"""

import argparse
import time
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from gigas.models.production.family import assess
from gigas.models.production.inputs import Data, History
from gigas.models.production.series import Estimates
from gigas.models.production.source import Source
from gigas.settings.production import HYPOTHESES, ProductionSettings

K, YEARS, AHEAD, RISK, FUTURES = 5e6, 30, 5, 0.05, 4000


@dataclass(frozen=True)
class Case:
    """With a `shared_cv`, the estimates come as a depletion run's do, with a covariance."""

    process_sd: float = 0.2
    cv: float = 0.2
    shared_cv: float = 0.0
    estimates: int = 15
    hypotheses: tuple = ("null",)
    settings: dict = field(default_factory=dict)


CASES = {
    "base": Case(),
    "schaefer": Case(settings={"priors": {"p": "fixed(2)"}}),
    "none": Case(process_sd=0),
    "strong": Case(process_sd=0.35),
    "shared": Case(cv=0.1, shared_cv=0.3, estimates=9),
    "eight": Case(hypotheses=HYPOTHESES),
}


def simulate(case, rng):
    r = rng.uniform(0.4, 1.2)
    rates = rng.uniform(0.5, 1.5) * r / 2 * np.linspace(0.05, 1, YEARS) * rng.lognormal(0, 0.1, YEARS)
    biomass, catch = [K * rng.lognormal(0, case.process_sd)], []
    for rate in rates:
        unfished = max(biomass[-1] * (1 + r * (1 - biomass[-1] / K)), 0.05 * K)
        catch.append(min(rate * biomass[-1], 0.8 * unfished))
        biomass.append((unfished - catch[-1]) * rng.lognormal(0, case.process_sd))
    return r, np.array(biomass[:-1]), np.array(catch)


def risk_curve(draws, rng):
    """Risk as a function of the catch, in cool years, from rows in the form of `stock_draws.csv`."""
    capacity, p, r, sd, last, landed = (
        np.resize(draws[name].to_numpy(), FUTURES)
        for name in ("K_cool", "p_cool", "r_cool", "process_sd", "biomass_t", "catch_t")
    )
    shocks = np.exp(sd * rng.standard_normal((AHEAD + 1, FUTURES)))

    def risk(catch):
        biomass, breached = last, np.zeros(FUTURES, bool)
        for year, shock in enumerate(shocks):
            left = biomass + r * biomass * (1 - (biomass / capacity) ** (p - 1)) - (catch if year else landed)
            biomass = np.maximum(left, 0.001 * capacity) * shock
            breached |= (year > 0) & (biomass < 0.3 * capacity * p ** (1 / (1 - p)))
        return breached.mean()

    return risk


def largest_catch(risk):
    low, high = 0.0, K
    for _ in range(14):
        low, high = ((low + high) / 2, high) if risk((low + high) / 2) <= RISK else (low, (low + high) / 2)
    return low


def trial(case, seed):
    rng = np.random.default_rng(seed)
    r, biomass, catch = simulate(case, rng)
    years, count = 1991 + np.arange(YEARS), case.estimates
    errors = case.shared_cv * rng.normal() + case.cv * rng.normal(size=count)
    relative = case.shared_cv**2 + case.cv**2 * np.eye(count)
    estimates = Estimates(years[-count:], biomass[-count:] * np.exp(errors), relative)
    warm = (rng.random(YEARS) < 0.35) & (years < years[-1])
    history = History(pd.DataFrame({"year": years, "catch_t": catch, "warm": warm}), [])
    source = {"depletion": "simulated"} if case.shared_cv else {"file": "simulated.csv"}
    settings = ProductionSettings(biomass=source, **case.settings)
    tables = assess(Data(history, Source(estimates), list(case.hypotheses)), settings, seed).tables
    draws = tables["stock_draws"].merge(tables["models"].query("selected").model)
    truth = {"K_cool": K, "p_cool": 2, "r_cool": r, "process_sd": case.process_sd}
    true_risk = risk_curve(pd.DataFrame([truth | {"biomass_t": biomass[-1], "catch_t": catch[-1]}]), rng)
    advised, perfect = largest_catch(risk_curve(draws, rng)), largest_catch(true_risk)
    lower, upper = draws.B_over_Bmsy.quantile([0.025, 0.975])
    return {
        "risk": true_risk(advised),
        "advised": advised,
        "perfect": perfect,
        "process_sd": draws.process_sd.median(),
        "held": lower < 2 * biomass[-1] / K < upper,
        "width": upper / lower,
    }


def main(stocks, names, first):
    for name in names:
        found = pd.DataFrame([trial(CASES[name], seed) for seed in range(first, first + stocks)])
        risk = found.risk[found.advised > 0]
        print(
            f"{name}, {stocks} stocks: true risk {risk.mean():.1%} (se {risk.sem():.1%}) where a catch is advised, "
            f"and {found.risk.mean():.1%} in all; "
            f"catch {found.advised.sum() / found.perfect.sum():.0%} of perfect knowledge's, "
            f"and zero in {(found.advised == 0).mean():.0%} against {(found.perfect == 0).mean():.0%}; "
            f"process sd {found.process_sd.median():.2f}; "
            f"B/Bmsy held {found.held.mean():.0%}, width {found.width.median():.1f}; {time.process_time():.0f} CPU s",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("stocks", type=int, nargs="?", default=100)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--first", type=int, default=2000, help="the default prior was chosen on lower seeds")
    given = parser.parse_args()
    with threadpool_limits(1):
        main(given.stocks, given.cases, given.first)
