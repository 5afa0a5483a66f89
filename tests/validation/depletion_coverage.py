"""How often 95% intervals hold the true mean abundance of simulated three-fleet fisheries.

    .venv/bin/python tests/validation/depletion_coverage.py [FISHERIES] [--searched]

The fisheries come from the reference operating model in ../shared/acceptance: 108 months, catch noise 0.25, and
priors on M, alpha and beta. The true beta is 0.9, so its prior is off centre.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from gigas.inference.profile import interval
from models.depletion.fisheries import PRIORS, run
from workspace import SHARED

HARVESTS = (0.01, 0.05, 0.15)
FIRST_SEED = 5000


def trial(folder, operating_model, seed, harvest, searched):
    rows, abundance, steps = operating_model.one_stock(seed, noise=0.25, harvest=harvest)
    dates = {fleet: [operating_model.label(step) for step in own] for fleet, own in steps.items()}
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
    import fishery

    summary = {}
    with tempfile.TemporaryDirectory() as scratch:
        for harvest in HARVESTS:
            seeds = range(FIRST_SEED, FIRST_SEED + count)
            table = pd.DataFrame([trial(Path(scratch), fishery, seed, harvest, searched) for seed in seeds])
            summary[harvest] = {name: own.median() if "/" in name else own.mean() for name, own in table.items()}
    print(f"{count} simulated fisheries at each monthly harvest rate, {'searched' if searched else 'true'} dates")
    print(pd.DataFrame(summary).to_string(float_format="{:.2f}".format))


if __name__ == "__main__":
    with threadpool_limits(1):
        main(next((int(word) for word in sys.argv[1:] if word.isdigit()), 200), "--searched" in sys.argv)
