"""How often each check warns or fails on data from the model itself, and on data with a real pattern.

    .venv/bin/python tests/validation/warning_rates.py [RUNS] [CASE ...]

Depletion fisheries have 60 months, noise 0.15, a monthly harvest of 15% and priors on M, alpha and beta. Seasons have
30 weeks, two pulses and noise 0.1. The hypotheses get nine or 20 estimates with a CV of 8%. Logbooks have 1,200 trips.
Stocks of cohorts, which the depletion model does not describe, need ../shared. Slow cases take a share of RUNS.
"""

import sys
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gigas.inference.checks import worst
from gigas.inference.refitting import hindcast, retrospective
from gigas.models.index_depletion import family as index_depletion
from gigas.models.index_depletion.inputs import Gathered
from gigas.models.production import family as production
from gigas.models.production.inputs import Data, History
from gigas.models.production.source import Source
from gigas.preparation.cpue.inputs import read_logbooks
from gigas.preparation.cpue.standardise import standardise
from gigas.settings.cpue import CpueSettings
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.production import ProductionSettings
from models.depletion.fisheries import PRIORS, run, simulate
from models.examining import examined
from models.index_depletion.seasons import simulate_season
from models.production.simulated_stock import SCHAEFER, observe, true_stock
from preparation.cpue.logbooks import simulate_logbooks
from workspace import SHARED

FIRST_SEED = 3000


def depletion(folder, seed, areas, searched=False):
    truth = simulate(seed, areas, noise=0.15)
    given = {"areas": {f"area{i}": list(own) for i, own in enumerate(areas)}} if len(areas) > 1 else {}
    pulses = {"per_year": 1} if searched else {"dates": truth.dates}
    return run(folder, truth.rows, pulses=pulses, priors=PRIORS, **given).checks


def cohorts(folder, seed):
    """With a row that warns where the last year's mean lower limit is above the true fishable biomass."""
    import cohorts

    tables, truth = cohorts.simulate(seed, (0.5, 1.6)[seed % 2])
    found = run(folder, tables["monthly"], pulses={"per_year": 1}, priors=PRIORS)
    above = found.stock.biomass_lower_t.tail(12).mean() > truth["biomass_t"]
    return pd.concat(
        [found.checks, pd.DataFrame({"check": ["lower limit too high"], "status": ["warn" if above else "pass"]})]
    )


def with_diagnostics(subject):
    return pd.concat([subject.tables["checks"], retrospective(subject)["checks"], hindcast(subject)["checks"]])


def season(_folder, seed, missed=False):
    M = 1.5 * np.random.default_rng([1, seed]).lognormal(0, 0.1)
    data = simulate_season(seed, harvest=0.06, M=M)[0]
    data = replace(data, pulses=data.pulses[:1]) if missed else data
    weeks = [2 + place for place in data.pulses]
    settings = IndexDepletionSettings(
        file="-", year=2015, weeks=[2, 31], pulses=weeks, priors={"M": "lognormal(1.5, 0.1)"}
    )
    none = np.empty(0, int)
    return with_diagnostics(examined(index_depletion.MODEL, Gathered(data, none, none, 0.0), settings))


def hypothesis(_folder, seed, count, cycle=0.0):
    stock, factor = true_stock(), np.exp(cycle * np.sin(np.arange(count) / 2))
    data = Data(History(stock, []), Source(observe(stock, count, cv=0.08, factor=factor, seed=seed)), ["K"])
    settings = ProductionSettings(biomass="-", scale="log", priors=SCHAEFER)
    return with_diagnostics(examined(production.MODEL, data, settings, seed=seed))


def logbooks(folder, seed):
    trips = simulate_logbooks(1200, years=4, vessels=10, seed=seed)[0].rename(columns={"cpue": "catch_t"})
    trips.to_csv(folder / "trips.csv", index=False)
    formula = "cpue ~ year + month + s(sst) + s(chl_a) + te(lat, lon) + re(vessel)"
    settings = CpueSettings(file=folder / "trips.csv", formulas=[formula], distributions="gamma", step="year")
    return standardise(read_logbooks(settings), settings, seed)["checks"]


CASES = {
    "1_fleet": (partial(depletion, areas=(("A",),)), 1),
    "3_fleets": (partial(depletion, areas=(("A", "B", "C"),)), 1),
    "3_fleets_searched": (partial(depletion, areas=(("A", "B", "C"),), searched=True), 0.5),
    "6_fleets": (partial(depletion, areas=(("A", "B"), ("C", "D"), ("E", "F"))), 1),
    "season": (season, 1),
    "9_estimates": (partial(hypothesis, count=9), 0.5),
    "20_estimates": (partial(hypothesis, count=20), 0.5),
    "logbooks": (logbooks, 0.5),
    "cohorts": (cohorts, 0.2),
    "missed_pulse": (partial(season, missed=True), 0.3),
    "cycle": (partial(hypothesis, count=20, cycle=0.2), 0.1),
}


def main(runs, names):
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(SHARED / "acceptance"))
    print("Runs in which a check does not pass, and in brackets those in which it fails")
    for name in names:
        trial, share = CASES[name]
        if name == "cohorts" and not (SHARED / "acceptance/cohorts.py").exists():
            continue
        with tempfile.TemporaryDirectory() as scratch:
            found = [trial(Path(scratch), FIRST_SEED + i) for i in range(round(share * runs))]
        verdicts = pd.DataFrame([{check: worst(own, check) for check in own.check} for own in found]).fillna("pass")
        cells = [
            f"{check} {(own != 'pass').mean():.0%} ({(own == 'fail').mean():.0%})"
            for check, own in verdicts.items()
            if set(own) != {"pass"}
        ]
        print(f"{name}, {len(found)} runs: {'; '.join(cells) or 'all pass'}", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        words = sys.argv[1:]
        main(next((int(word) for word in words if word.isdigit()), 100), [w for w in words if not w.isdigit()] or CASES)
