"""How often 95% intervals hold the true mean abundance of simulated three-fleet fisheries.

    .venv/bin/python tests/validation/depletion_coverage.py [FISHERIES] [--searched]

Each has 108 months and catch noise 0.25, and is fitted with priors on M, alpha and beta. They come from the independent
simulator in ../shared/acceptance, whose true beta of 0.9 is off its prior's centre. Where that is absent they come from
the tests' own, whose beta is 1.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gigas.inference.profile import interval
from models.depletion.fisheries import PRIORS, run, simulate
from workspace import SHARED

HARVESTS = (0.01, 0.05, 0.15)
FIRST_SEED = 5000


def own_fishery(seed, harvest):
    truth = simulate(seed, (("A", "B", "C"),), years=9, noise=0.25, harvest=harvest)
    return truth.rows, truth.abundance, truth.dates


def independent_fishery(seed, harvest):
    import fishery

    rows, abundance, steps = fishery.one_stock(seed, noise=0.25, harvest=harvest)
    return rows, abundance, {fleet: [fishery.label(step) for step in own] for fleet, own in steps.items()}


def trial(folder, simulator, seed, harvest, searched):
    rows, abundance, dates = simulator(seed, harvest)
    found = run(folder, rows, pulses={"per_year": 1} if searched else {"dates": dates}, priors=PRIORS)
    truth, estimate = abundance.mean(), found.parameter("mean_abundance")
    plain = interval((np.log(found.profile.mean_abundance_n.to_numpy()), found.profile.delta_nll.to_numpy()))
    return {
        "delta method": abs(np.log(truth / estimate.estimate)) < 1.96 * estimate.se / estimate.estimate,
        "plain profile": plain.lower < np.log(truth) < plain.upper,
        "adjusted profile": estimate.lower < truth < estimate.upper,
        "plain open-ended": not plain.closed,
        "adjusted open-ended": np.isinf(estimate.upper),
        "plain / truth": estimate.estimate / truth,
        # Where no correction is given the stock has no size, so it ranks above all others.
        "corrected / truth": np.nan_to_num(found.parameter("mean_abundance_corrected").estimate / truth, nan=1e9),
        "lower limit / truth": estimate.lower / truth,
    }


def main(count, searched):
    sys.dont_write_bytecode = True
    sys.path.insert(0, str(SHARED / "acceptance"))
    simulator = independent_fishery if (SHARED / "acceptance/fishery.py").exists() else own_fishery
    summary = {}
    with tempfile.TemporaryDirectory() as scratch:
        for harvest in HARVESTS:
            seeds = range(FIRST_SEED, FIRST_SEED + count)
            table = pd.DataFrame([trial(Path(scratch), simulator, seed, harvest, searched) for seed in seeds])
            summary[harvest] = {name: own.median() if "/" in name else own.mean() for name, own in table.items()}
    print(f"{count} simulated fisheries at each monthly harvest rate, {'searched' if searched else 'true'} dates")
    print("Simulator:", "the tests' own (beta 1)" if simulator is own_fishery else "the independent one (beta 0.9)")
    print(pd.DataFrame(summary).to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(next((int(word) for word in sys.argv[1:] if word.isdigit()), 200), "--searched" in sys.argv)
