"""CPUE indices of simulated jiggers that follow a patchy, moving stock. Needs ../shared.

    .venv/bin/python tests/validation/cpue_jiggers.py [CASE ...] [--fisheries N] [--seed N]

The simulator is not gigas's model: its patches are smoothed noise on a lattice, and the fleet seeks them out. The
error is the sd over the years of the log ratio to the truth. The models were developed on seeds below 100.
"""

import argparse
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.api import fit
from gigas.inference.normal import Z95

sys.path.insert(0, str(Path(__file__).resolve().parents[3] / "shared/acceptance"))
from jiggers import error, simulate

FIELDS = "cpue ~ year + field(lat, lon) + field(lat, lon, by=year) + re(vessel)"
CASES = {
    "tweedie": (FIELDS, "tweedie", 1500),
    "third": (FIELDS, "tweedie", 500),
    "delta_gamma": (FIELDS, "delta_gamma", 1500),
    "delta_lognormal": (FIELDS, "delta_lognormal", 1500),
    "surface": ("cpue ~ year + te(lat, lon) + re(vessel)", "tweedie", 1500),
    "positive": ("cpue ~ year + te(lat, lon) + re(vessel)", "gamma", 1500),
}


def trial(case, seed):
    formula, distribution, nights = CASES[case]
    logbooks, grid, truth = simulate(seed, nights)
    run = fit("cpue", logbooks=logbooks, formulas=formula, distributions=distribution, grid={"file": grid})
    index, checks = run.tables["index"], run.checks
    errors, sd = np.log(index.value.to_numpy() / truth.to_numpy()), np.sqrt(np.log1p(index.relative_cv**2))
    return {
        "error": error(index.value, truth),
        "nominal": error(index.nominal, truth),
        "trend": np.polyfit(index.year, errors, 1)[0],
        "coverage": (np.abs(errors - errors.mean()) < Z95 * sd).mean(),
        "width": np.exp(2 * Z95 * sd).median(),
        "raised": checks.check[checks.status != "pass"].tolist(),
    }


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--fisheries", type=int, default=30)
    parser.add_argument("--seed", type=int, default=1000)
    given = parser.parse_args()
    with ProcessPoolExecutor(2) as pool:
        for case in given.cases:
            trials = pd.DataFrame(pool.map(partial(trial, case), range(given.seed, given.seed + given.fisheries)))
            print(
                f"{case}: median error {trials.error.median():.3f}, largest {trials.error.max():.3f} "
                f"(nominal {trials.nominal.median():.3f}); false trend {trials.trend.mean():+.1%} a year; "
                f"coverage {trials.coverage.mean():.0%}, width {trials.width.median():.2f}; "
                f"checks raised: {dict(Counter(trials.raised.explode().dropna()))}",
                flush=True,
            )


if __name__ == "__main__":
    main()
