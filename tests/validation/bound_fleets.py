"""Rules that bind some fleets, against an independent closed loop.

    .venv/bin/python tests/validation/bound_fleets.py [--stocks N] [--seed N]

It needs ../shared. A cohort run is fitted to each stock of that simulator, and predicts what three procedures give. The
true stock is then managed by the plain loop below, which uses nothing of gigas. It differs on purpose: each fleet has
its own implementation error, effort and catchability vary by month, a fleet plans each month's effort from the stock at
its start and so misses its quota a little, and the seasons of CPUE are plain means.
"""

import argparse
import sys
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from gigas.api import fit

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.cohort.fisheries import SETTINGS
from workspace import cohort_simulator

YEARS, FUTURES, BLIM, ESCAPEMENT = 10, 200, 0.5, 0.6
PERU, ASIA = 0, 1
PROCEDURES = {
    "today": {"rule": "constant_effort"},
    "in_season": {"rule": "in_season", "fleets": "Peru", "index": "Peru", "escapement": ESCAPEMENT},
    "index_target": {"rule": "index_target", "fleets": "Asia", "index": "Asia", "multiplier": 0.6},
}


class TrueStock:
    """Many futures of one stock, month by month."""

    def __init__(self, simulator, biology):
        self.biology, self.mature_kg = biology, simulator.MATURE * biology.weight_kg
        self.selected_t, self.shares = biology.selected * biology.weight_kg / 1e3, simulator.SHARE
        season = np.exp(biology.seasonality * np.cos(2 * np.pi * (np.arange(12) - 5) / 12))
        self.season, unfished = season / season.mean(), biology.recruits * np.exp(-biology.M / 12 * np.arange(18))
        self.numbers = np.tile(unfished * self.season[-simulator.AGE % 12], (FUTURES, 1))
        self.unfished = unfished @ self.mature_kg
        self.spawners = [np.full(FUTURES, self.unfished)] * 12

    def live(self, month, F, luck):
        """The mean biomass that each fleet selects."""
        z, h = self.biology.M / 12 + F @ self.biology.selected, self.biology.steepness
        seen_t = (self.numbers * -np.expm1(-z) / z) @ self.selected_t.T
        self.spawners = [*self.spawners[1:], self.numbers @ self.mature_kg]
        left = np.mean(self.spawners, axis=0) / self.unfished
        born = self.biology.recruits * 4 * h * left / (1 - h + (5 * h - 1) * left) * self.season[month] * luck
        self.numbers = np.column_stack([born, (self.numbers * np.exp(-z))[:, :-1]])
        return seen_t


def managed(name, stock, q, reach, effort, catch_t, rng):
    """From the real effort and catch, (years, months, fleets). Gives the catch (years, futures, fleets), the mean
    biomass (years, futures), and the months for which Peru was closed."""
    biology, logs = stock.biology, np.log(catch_t / effort)
    usual = logs.mean(axis=0) - logs.mean(axis=(0, 1)) + logs[-3:].mean(axis=(0, 1))
    recent_effort, recent_t = effort[-3:].mean(axis=(0, 1)), catch_t[-3:].sum(axis=1).mean(axis=0)
    index, slip = np.exp((logs[-1] - usual).mean(axis=0))[ASIA], rng.normal(size=(FUTURES, 3))
    bound, catches, biomass, closed_months = {"in_season": PERU, "index_target": ASIA}.get(name), [], [], 0
    for _ in range(YEARS):
        rho, sd = biology.availability_rho, biology.recruitment_sd
        reach = rho * reach + rng.normal(0, biology.availability_sd * np.sqrt(1 - rho**2), (FUTURES, 3))
        slip = 0.5 * slip + rng.normal(0, np.sqrt(0.75), (FUTURES, 3))
        luck = rng.lognormal(-(sd**2) / 2, sd, FUTURES) * np.where(rng.random(FUTURES) < 0.35, biology.warm_effect, 1)
        quota_t = 0.6 * recent_t[ASIA] * index if bound == ASIA else recent_t[PERU]
        caught_t, biomass_t, seen, closed = np.zeros((FUTURES, 3)), 0, [], np.zeros(FUTURES, bool)
        for month in range(12):
            if bound == PERU and month >= 2:
                abundance = np.exp(np.mean(seen[max(month - 4, 0) : month - 1], axis=0)[:, PERU])
                quota_t = recent_t[PERU] * abundance if month == 6 else quota_t
                closed |= abundance < ESCAPEMENT
            used = recent_effort * np.exp(0.2 * slip - 0.02) * rng.lognormal(-0.045, 0.3, (FUTURES, 3))
            catchability = q * np.exp(reach) * rng.lognormal(0, biology.catch_sd, (FUTURES, 3))
            if bound is not None:
                left_t = np.maximum(quota_t * np.exp(0.1 * slip[:, bound] - 0.005) - caught_t[:, bound], 0)
                season_t = catch_t[:, month:, bound].sum(axis=0)
                expected = (q * np.exp(reach))[:, bound] * (stock.numbers @ stock.selected_t[bound]) * 0.85
                planned = left_t * season_t[0] / season_t.sum() / expected
                used[:, bound] = np.minimum(planned, 3 * recent_effort[bound]) * ~closed
            seen_t = stock.live(month, used * catchability, luck)
            caught_t, biomass_t = caught_t + used * catchability * seen_t, biomass_t + seen_t @ stock.shares / 12
            seen.append(np.log(catchability * seen_t) - usual[month])
            closed_months += closed.mean() / YEARS
        index = np.exp(np.mean(seen, axis=0)[:, ASIA])
        catches.append(caught_t)
        biomass.append(biomass_t)
    return np.array(catches), np.array(biomass), closed_months


def rows(seed):
    simulator, pressure, domed = cohort_simulator(), (0.5, 1.6)[seed % 2], bool(seed // 2 % 2)
    biology, fleets = simulator.Biology(gompertz=domed, domed=domed), list(simulator.FLEETS)
    Fmsy, msy_t, bmsy_t = simulator.reference_points(biology, 1 - 0.35 * (1 - biology.warm_effect))
    with mock.patch.object(simulator, "_run", wraps=simulator._run) as spy:
        tables, _ = simulator.simulate(seed, pressure, biology)
    F, luck = spy.call_args.args[1:]
    wide = tables["monthly"].pivot(index=["year", "month"], columns="fleet")
    effort, catch_t = (wide[name][fleets].to_numpy().reshape(-1, 12, 3) for name in ("effort", "catch_t"))
    q = pressure * Fmsy * simulator.SHARE / 1000
    run = fit("cohort", catch_effort=tables["monthly"], landings=tables["landings"], enso=tables["enso"], **SETTINGS)
    predicted = run.evaluate(procedures=PROCEDURES, years=YEARS, replicates=FUTURES, blim=BLIM).tables
    for name, row in predicted["performance"].set_index("procedure").iterrows():
        stock = TrueStock(simulator, biology)
        past_t = [own * stock.live(month % 12, own, luck[month])[0] for month, own in enumerate(F)]
        assert np.allclose(past_t[-12:], catch_t[-1]), "the plain loop continues the simulator's own stock"
        reach, rng = np.log(F[-12:] / effort[-1] / q).mean(axis=0), np.random.default_rng(seed)
        caught_t, biomass_t, closed_months = managed(name, stock, q, reach, effort, catch_t, rng)
        green = (biomass_t >= bmsy_t) & (caught_t.sum(axis=2) / biomass_t <= msy_t / bmsy_t)
        true = dict(zip(fleets, caught_t.mean(axis=(0, 1)), strict=True)) | {"closed_months": closed_months}
        true |= {"p_green": green[YEARS // 2 :].mean(), "risk_blim": (biomass_t < BLIM * bmsy_t).mean(axis=1).max()}
        said = (
            row.to_dict() | predicted["by_fleet"].query("procedure == @name").set_index("fleet").mean_catch_t.to_dict()
        )
        keys = {"seed": seed, "pressure": pressure, "procedure": name}
        yield from (keys | {"quantity": key, "predicted": said[key], "true": value} for key, value in true.items())


def report(table):
    is_catch = table.quantity.isin(cohort_simulator().FLEETS)
    catches, risks = table[is_catch].set_index(["procedure", "quantity", "seed"]), table[~is_catch]
    ratios = (catches.predicted / catches.true).groupby(["procedure", "quantity"]).describe(percentiles=[0.1, 0.9])
    print("Predicted over true catch", ratios.round(2).to_string(), sep="\n")
    changes = 100 * (catches[["predicted", "true"]].div(catches.loc["today", ["predicted", "true"]]) - 1)
    changes = changes.reset_index().query("procedure != 'today'").merge(table[["seed", "pressure"]].drop_duplicates())
    for title, own in (("Change in catch from today's effort, %", changes), ("Risks, and closed months", risks)):
        own = own.assign(difference=own.predicted - own.true, error=(own.predicted - own.true).abs())
        summary = {"predicted": "mean", "true": "mean", "difference": "sem", "error": "mean"}
        print(title, own.groupby(["pressure", "procedure", "quantity"]).agg(summary).round(2).to_string(), sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=32)
    parser.add_argument("--seed", type=int, default=200)
    options = parser.parse_args()
    report(pd.DataFrame(row for seed in range(options.seed, options.seed + options.stocks) for row in rows(seed)))
