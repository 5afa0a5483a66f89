"""Set the largest catch's estimated Monte Carlo error beside its spread over seeds, on the real stock.

    .venv/bin/python tests/validation/largest_catch_error.py [SEEDS]

It fits the base scenario of the paper's form once for each seed, 16 by default.
"""

import sys
from pathlib import Path

import pandas as pd

from gigas.api import fit

DATA = Path(__file__).resolve().parents[2] / "data/published"


def largest(seed):
    run = fit("state_space", indices=DATA / "indices.csv", landings=DATA / "landings.csv", prior_set="base", seed=seed)
    return run.project().tables["largest_catch"].iloc[0]


if __name__ == "__main__":
    rows = pd.DataFrame(map(largest, range(1, 1 + int(sys.argv[1] if sys.argv[1:] else 16))))
    print(rows[["catch_t", "rounded_t", "mc_error_t", "mc_lower_t", "mc_upper_t"]].round().to_string(index=False))
    mean_t = rows.catch_t.mean()
    held = ((rows.mc_lower_t <= mean_t) & (mean_t <= rows.mc_upper_t)).sum()
    print(f"Spread over seeds {rows.catch_t.std():,.0f} t; mean estimated error {rows.mc_error_t.mean():,.0f} t.")
    print(f"{held} of {len(rows)} ranges hold the mean, {mean_t:,.0f} t.")
