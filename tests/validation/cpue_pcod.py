"""Pacific cod beside sdmTMB's published index, and how much of the difference is due to the mesh. Needs ../shared.

    .venv/bin/python tests/validation/cpue_pcod.py

sdmTMB takes its vertices from the tows in the order of the file. The same rule on shuffled tows gives other meshes,
none of which is better or worse than the published one.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from preparation.cpue.pcod import Triangles, beside_sdmtmb
from workspace import SHARED

FOLDER, SHUFFLES = SHARED / "data/pcod", 20


def main():
    tows = pd.read_csv(FOLDER / "tows.csv")
    own = beside_sdmtmb(FOLDER)
    for name, table in {"gigas's mesh": own, "sdmTMB's rule": beside_sdmtmb(FOLDER, Triangles(tows))}.items():
        inside, (ours, theirs) = (
            table.log_ratio.abs() < 1.96 * table.published_sd,
            table[["sd", "published_sd"]].median(),
        )
        print(
            f"{name}: mean ratio {np.exp(table.log_ratio).mean():.2f}, sd of its log {table.log_ratio.std():.3f}; "
            f"{inside.sum()} of {len(table)} years inside the published interval; "
            f"width {np.exp(3.92 * ours):.2f} against {np.exp(3.92 * theirs):.2f}"
        )
    meshes = (Triangles(tows.sample(frac=1, random_state=seed)) for seed in range(SHUFFLES))
    ratios = pd.DataFrame([beside_sdmtmb(FOLDER, mesh).log_ratio for mesh in meshes])
    sds = ratios.std(axis=1)
    print(f"sdmTMB's rule on {SHUFFLES} shuffles: sd {sds.min():.3f} to {sds.max():.3f}, median {sds.median():.3f}")
    print(f"gigas's mesh against the mean of the shuffles: sd {(own.log_ratio - ratios.mean()).std():.3f}")


if __name__ == "__main__":
    main()
