"""The cohort model on stocks from an independent simulator. Needs ../shared.

    .venv/bin/python tests/validation/cohort_recovery.py [CASE ...] [--stocks N] [--seed N] [--cores N]

The stocks take turns between light and heavy fishing, and between logistic growth with flat-topped selection and
Gompertz growth with domed selection. Every fit counts, converged or not. The model was developed on seeds below 100.
"""

import argparse
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pandas as pd

from gigas.api import fit
from gigas.inference.checks import worst

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.cohort.fisheries import SETTINGS, ByAge, stock
from workspace import cohort_simulator

SMALL = {"warm_size": 0.7, "warming": True}
CASES = {
    "base": ({}, {}),
    "M_low": ({"M": 1.85 * 0.8}, {}),
    "M_high": ({"M": 1.85 * 1.2}, {}),
    "creep": ({"creep": 0.02}, {}),
    "creep_known": ({"creep": 0.02}, {"creep": 0.02}),
    "small_ignored": (SMALL, {"size_by_year": False}),
    "small_by_year": (SMALL, {}),
    "small_by_enso": (SMALL, {"follows_enso": ["size"]}),
    "lifespan_24": ({}, {"lifespan_months": 24, "maturity_months": 16}),
    "spawners_die": ({"M": ByAge(1.85 * (1 + cohort_simulator().MATURE))}, {}),
    "spawning_death": ({"M": ByAge(1.85 * (1 + cohort_simulator().MATURE))}, {"spawning_death": True}),
    "no_season": ({"seasonality": 0}, {}),
    "monthly_only": ({}, {"landings": None, "indices": None}),
    "no_effort": ({}, {}),
}
"""What differs in the stock, and in the run's settings."""


def rows(case, seed):
    (biology, settings), pressure, domed = CASES[case], (0.5, 1.6)[seed % 2], bool(seed // 2 % 2)
    tables, truth = stock(seed, pressure, gompertz=domed, domed=domed, **biology)
    if case == "no_effort":
        del tables["catch_effort"]["effort"]
    start, run = time.process_time(), fit("cohort", **tables | SETTINGS | settings)
    keys = {"case": case, "pressure": pressure, "domed": domed, "seconds": time.process_time() - start}
    keys |= {
        "converged": worst(run.checks, "converged") == "pass",
        "unidentified": worst(run.checks, "identified") == "fail",
    }
    keys["misfit"] = worst(run.checks, "residuals") == "fail"
    found = run.parameters.drop_duplicates("parameter").set_index("parameter").reindex(truth)
    return [
        keys
        | {"quantity": name, "ratio": own.estimate / truth[name], "held": own.lower < truth[name] < own.upper}
        | {"width": own.upper / own.lower, "wrong_side": "over" in name and (own.estimate > 1) != (truth[name] > 1)}
        for name, own in found.iterrows()
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--stocks", type=int, default=100)
    parser.add_argument("--seed", type=int, default=20_000)
    parser.add_argument("--cores", type=int, default=1)
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.stocks)
    summary = dict.fromkeys(("ratio", "width", "seconds"), "median")
    summary |= dict.fromkeys(("held", "wrong_side", "converged", "unidentified", "misfit"), "mean")
    with ProcessPoolExecutor(options.cores) as pool:
        for case in options.cases:
            table = pd.DataFrame([row for own in pool.map(rows, [case] * len(seeds), seeds) for row in own])
            for keys in (["case", "quantity"], ["quantity", "pressure"], ["quantity", "domed"]):
                print(table.groupby(keys).agg(summary).round(2).to_string(), end="\n\n", flush=True)
