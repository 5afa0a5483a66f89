"""CPU seconds for the decision table and the largest catches: 2,000 draws a run, six candidates and two years.

    .venv/bin/python tests/benchmarks/bench_advice.py

The draws are made by hand, so nothing is fitted.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))
from advice.stored_draws import decide, draws, load

DRAWS = 2000
CASES = [("discrete", 1, 64), ("discrete", 12, 4), ("continuous", 1, 4), ("continuous", 12, 1)]


def seconds(dynamics, steps, runs):
    rng, models = np.random.default_rng(1), {}
    for run in range(runs):
        biomass_t, r = 500 * rng.lognormal(0, 0.3, DRAWS), rng.uniform(0.5, 3, DRAWS)
        columns = {"dynamics": dynamics, "end_biomass_t": biomass_t, "carry_over": 0.5, "process_sd": 0.2}
        models[f"state_space/{run}"] = draws(biomass_t, 0.4, r=r, steps_per_year=steps, count=DRAWS, **columns), {}
    with tempfile.TemporaryDirectory() as folder:
        ensemble = load(Path(folder), models)
    start = time.process_time()
    decide(ensemble, [0, 100, 150, 200, 250, 300])
    return time.process_time() - start


if __name__ == "__main__":
    for case in CASES:
        print("{} dynamics, {} steps a year, {} runs:".format(*case), f"{seconds(*case):.1f} s")
