"""What the state-space model gains from known creep and a series for each index, on simulated Schaefer stocks.

Two indices of 24 years have errors of 8%, and creep by 3% a year. Their log catchability follows two unrelated series,
with slopes of 0.3 and -0.25. Each stock is fitted by the quick method, with and without those settings. The tests use
seed 1, and this study does not.
"""

import sys
from pathlib import Path

import pandas as pd

from gigas.api import fit

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.state_space.driven import choices, driven

SEEDS = range(101, 131)


def estimates(seed):
    fishery, indices, series = driven(seed)
    truth = {("q_enso", "A"): 0.3, ("q_enso", "B"): -0.25, ("B_over_Bmsy", ""): fishery.truth["B_over_Bmsy", ""]}
    for told, keys in (("both", choices(series)), ("neither", {})):
        run = fit(
            "state_space",
            landings=fishery.landings,
            indices=indices,
            without="C",
            form="robust",
            method="quick",
            **keys,
        )
        for row in run.parameters.astype({"group": object}).fillna({"group": ""}).itertuples():
            if true := truth.get((row.parameter, row.group)):
                width = row.upper - row.lower if row.group else row.upper / row.lower
                scores = {"coverage": row.lower <= true <= row.upper, "ratio": row.estimate / true, "width": width}
                yield {"told": told, "quantity": f"{row.parameter} {row.group}"} | scores


if __name__ == "__main__":
    rows = pd.DataFrame([row for seed in SEEDS for row in estimates(seed)]).groupby(["told", "quantity"])
    print(rows.agg({"coverage": ["size", "mean"], "ratio": "median", "width": "median"}).round(2))
