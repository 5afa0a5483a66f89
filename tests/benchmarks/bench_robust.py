"""CPU time of the robust form on hard stocks, sampled and quick, and how far the two are apart. Needs ../shared.

    .venv/bin/python tests/benchmarks/bench_robust.py [--seeds 1 2] [--cohorts 20]
    .venv/bin/python tests/benchmarks/bench_robust.py --growth

The stocks are the twenty real ones, and simulated stocks of cohorts. `fit_s` is the fit alone, as in a loop or a peel,
and `whole_s` is `gigas.api.fit`, which also reads, checks and tabulates. The coordinates and the quick method were
tuned on the real stocks with other seeds, and on stocks of cohorts of seeds 1 to 6.

`--growth` times the quick method on simulated stocks with ten times the indices or the years. It was tuned on seed 1.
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
from models.state_space.fisheries import simulate
from models.state_space.hard_stocks import cohort_stock, real_stocks

QUANTITIES = ["MSY", "B_over_Bmsy", "F_over_Fmsy"]
GROWTH = [((20, 5), (20, 50)), ((20, 5), (200, 5)), ((60, 3), (60, 30)), ((15, 2), (150, 2))]
"""Years and indices, before and after. The first is also compared with sampling."""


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


def sized_stock(years, indices, seed):
    fishery, rng = simulate(seed, years=years, indices=1, noise=0), np.random.default_rng(seed)
    exact = fishery.indices["A"].assign(year=np.arange(2025 - years, 2025))
    noisy = [exact.assign(index=f"I{k}", value=exact.value * rng.lognormal(0, 0.2, years)) for k in range(indices)]
    return {"landings": fishery.landings.assign(year=exact.year), "indices": pd.concat(noisy)}


def growth(seeds):
    """Each ratio is the time of the larger stock over that of the smaller."""
    fitted(sized_stock(10, 1, 0), method="quick")  # the first fit imports
    for sizes in GROWTH:
        small, large = ([fitted(sized_stock(*size, seed), method="quick") for seed in seeds] for size in sizes)
        before, after = (pd.DataFrame([row for _, row in fits]).mean() for fits in (small, large))
        print(
            f"{sizes[0]} to {sizes[1]}: the fit takes {after.fit_s / before.fit_s:.1f} times as long, and the whole "
            f"{after.whole_s / before.whole_s:.1f} ({after.whole_s:.2f} s). {after.converged:.0%} converge."
        )
        if sizes == GROWTH[0]:
            print(distances(large[0][0], fitted(sized_stock(*sizes[1], seeds[0]))[0]).round(2))


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--cohorts", type=int, default=20)
    parser.add_argument("--growth", action="store_true")
    options = parser.parse_args()
    if options.growth:
        growth(options.seeds)
        return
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
