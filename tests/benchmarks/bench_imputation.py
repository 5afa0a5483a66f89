"""CPU time to impute 16 of 108 simulated months 20 times, against each library at its own defaults.

.venv/bin/python tests/benchmarks/bench_imputation.py
"""

import time
import warnings

import numpy as np
import pandas as pd
from miceforest import ImputationKernel
from statsmodels.imputation.mice import MICEData
from threadpoolctl import threadpool_limits

from gigas.preparation.database.matching import draw_donors
from gigas.settings.database import ImputationSettings

SETS = 20


def cpu_seconds(draw):
    draw(0)
    start = time.process_time()
    for seed in range(SETS):
        draw(seed)
    return time.process_time() - start


def main():
    rng = np.random.default_rng(1)
    month = np.arange(108) % 12 + 1
    catch = np.sin(month * np.pi / 6) + rng.normal(0, 0.4, 108)
    gaps = rng.permutation(108) < 16
    cpue = np.where(gaps, np.nan, 0.6 * catch + rng.normal(0, 0.2, 108))
    table = pd.DataFrame({"month": month, "catch": catch, "cpue": cpue})
    # One pass each: with gaps in one column, more would change nothing.
    peers = {
        "linear": ("statsmodels MICEData", lambda seed: MICEData(table, rng=np.random.default_rng(seed)).update_all()),
        "miceforest": ("miceforest", lambda seed: ImputationKernel(table, random_state=seed).mice(1, num_threads=1)),
    }
    for method, (name, peer) in peers.items():
        settings = ImputationSettings(method=method)
        ours = cpu_seconds(lambda _, settings=settings: draw_donors(cpue, gaps, month, [catch], settings, rng))
        theirs = cpu_seconds(peer)
        print(f"{method}: {ours:.3f} s; {name}: {theirs:.3f} s; ratio {theirs / ours:.1f}")


if __name__ == "__main__":
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        main()
