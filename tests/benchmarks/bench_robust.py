"""CPU time of the robust form on hard stocks, sampled and quick, and how far the two are apart. Needs ../shared.

    .venv/bin/python tests/benchmarks/bench_robust.py [--seeds 1 2] [--cohorts 20]

The stocks are the twenty real ones, and simulated stocks of cohorts. `fit_s` is the fit alone, as in a loop or a peel,
and `whole_s` is `gigas.api.fit`, which also reads, checks and tabulates. The coordinates and the quick method were
tuned on the real stocks with other seeds, and on stocks of cohorts of seeds 1 to 6.
"""

import argparse
import sys
import time
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from gigas import api
from gigas.inference.checks import worst
from gigas.models.state_space import family
from gigas.models.state_space.fitting import fit_run
from models.state_space.hard_stocks import cohort_stock, real_stocks

QUANTITIES = ["MSY", "B_over_Bmsy", "F_over_Fmsy"]


def timed(function, *arguments, **more):
    began = time.process_time()
    return function(*arguments, **more), time.process_time() - began


def fitted(tables, **settings):
    """The logs of the medians and limits, and a row of timings."""
    row = {}

    def timed_fit(*arguments):
        fit, row["fit_s"] = timed(fit_run, *arguments)
        return fit

    with patch.object(family, "fit_run", timed_fit):
        run, row["whole_s"] = timed(api.fit, "state_space", **tables, form="robust", **settings)
    logs = np.log(run.parameters.set_index("parameter").loc[QUANTITIES, ["estimate", "lower", "upper"]])
    return logs, row | {"converged": worst(run.checks, "converged") == "pass"}


def distances(quick, sampled):
    return pd.DataFrame(
        {
            "percent": 100 * np.expm1((quick.estimate - sampled.estimate).abs()),
            "width": (quick.upper - quick.lower) / (sampled.upper - sampled.lower),
            "other_side": (quick.estimate > 0) != (sampled.estimate > 0),
        }
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--cohorts", type=int, default=20)
    options = parser.parse_args()
    stocks = {("real", name): (tables, given) for name, (_, tables, given) in real_stocks().items()}
    stocks |= {("cohorts", k): (cohort_stock(500 + k, (0.5, 1.6)[k % 2])[0], {}) for k in range(options.cohorts)}
    fitted(next(iter(stocks.values()))[0], method="quick")  # the first fit imports
    rows, apart = [], []
    for seed in options.seeds:
        for (kind, name), (tables, given) in stocks.items():
            found = {method: fitted(tables, method=method, seed=seed, **given) for method in ("sample", "quick")}
            rows += [{"kind": kind, "stock": name, "method": method} | row for method, (_, row) in found.items()]
            apart.append(distances(found["quick"][0], found["sample"][0]).assign(kind=kind))
    table = pd.DataFrame(rows)
    times = {"fit_s": ["median", "max"], "whole_s": ["median", "max"], "converged": ["sum", "size"]}
    print(table.groupby(["method", "kind"]).agg(times).round(2), table.nlargest(6, "whole_s").round(1), sep="\n\n")
    summary = {"percent": ["median", "max"], "width": ["median", "min"], "other_side": "sum"}
    print("\nQuick against sampled: the difference of medians in %, and the ratio of the log intervals' widths")
    print(pd.concat(apart).groupby(["kind", "parameter"]).agg(summary).round(2))


if __name__ == "__main__":
    main()
