"""The robust form when the last year's catch is unknown, uncertain or only bounded. Needs ../shared.

    .venv/bin/python tests/validation/newest_catch.py [--stocks 40] [--seed N]

It prints three tables: simulated stocks, the real stock, and the real series in which a year is taken for a typo.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from gigas import api
from gigas.catches.record import record_catches
from gigas.catches.spikes import sliver_problems, spike_problems

PROJECT = Path(__file__).resolve().parents[2]
SHARED = PROJECT.parent / "shared"
sys.path.insert(0, str(SHARED / "acceptance"))
from cohorts import simulate  # noqa: E402


def scores(seed):
    tables, truth = simulate(seed, (0.5, 1.0, 1.3, 1.6)[seed % 4])
    earlier, last = tables["landings"].iloc[:-1], tables["landings"].tail(1)
    rough = last.assign(catch_t=last.catch_t * np.random.default_rng(seed).lognormal(0, 0.15))
    truth["catch_t"] = last.catch_t.item()
    cases = {
        "exact": tables["landings"],
        "CV 0.15": [earlier, {"file": rough, "cv": 0.15}],
        "at least half": [earlier, {"file": last.assign(catch_t=last.catch_t / 2), "at_least": True}],
        "unknown": earlier,
    }
    for case, landings in cases.items():
        run = api.fit("state_space", landings=landings, indices=tables["indices"], form="robust", seed=seed)
        year = run.tables["annual"].iloc[-1]
        for name in ("catch_t", "B_over_Bmsy", "F_over_Fmsy"):
            ends = ("catch_lower_t", "catch_upper_t") if name == "catch_t" else (f"{name}_lower", f"{name}_upper")
            lower, upper = year[list(ends)]
            row = {"ratio": year[name] / truth[name], "held": lower < truth[name] < upper, "width": upper / lower}
            yield row | {"case": case, "quantity": name, "converged": run.tables["models"].converged.item()}


def real_stock():
    landings, indices = (pd.read_csv(PROJECT / f"data/published/{name}.csv") for name in ("landings", "indices"))
    peru = pd.DataFrame({"year": [2025], "catch_t": [712_000]})
    cases = {
        "landings to 2023, indices to 2023": {"landings": landings.iloc[:-1], "end": 2023},
        "landings to 2023": {"landings": landings.iloc[:-1]},
        "landings to 2024": {"landings": landings},
        "at least 712 kt in 2025": {"landings": [landings, {"file": peru, "at_least": True}]},
    }
    for case, given in cases.items():
        run = api.fit("state_space", indices=indices, form="robust", sampler={"draws": 4000}, **given)
        advice, years = run.project(years=2).tables, run.tables["annual"].set_index("year")
        largest = advice["largest_catch"].iloc[-1][["first_year", "rounded_t", "mc_lower_t", "mc_upper_t"]]
        status = advice["status"].iloc[-1].filter(regex="^(year|B_over_Bmsy.*|F_over_Fmsy|p_below_bmsy)$")
        row = {"case": case, "B_over_Bmsy_2024": years.B_over_Bmsy.get(2024), **years.iloc[-1].filter(like="catch")}
        yield row | dict(status) | dict(largest)


def false_alarms():
    """Each series as it stood in each of its years."""
    stocks = pd.read_csv(SHARED / "data/real_stocks/landings.csv")
    fao = pd.read_csv(SHARED / "data/jumbo_squid/fao_annual_catch_area87.csv").rename(columns={"country": "stock"})
    total = fao.groupby("year", as_index=False).catch_t.sum().assign(stock="FAO area 87")
    for name, rows in pd.concat([stocks, total]).groupby("stock"):
        for year in rows.year.iloc[8:]:
            record = record_catches(rows[rows.year <= year][["year", "catch_t"]], Path(name))
            yield {
                "stock": name,
                "year": year,
                "stops": bool(spike_problems([record], [()]) + sliver_problems(record, ())),
            }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stocks", type=int, default=40)
    parser.add_argument("--seed", type=int, default=30_000)
    given = parser.parse_args()
    print(pd.DataFrame(real_stock()).set_index("case").T.to_string(), flush=True)
    alarms = pd.DataFrame(false_alarms())
    print(f"{alarms.stops.sum()} of {len(alarms)} stop", alarms[alarms.stops].to_string(), sep="\n", flush=True)
    rows = pd.DataFrame(row for seed in range(given.seed, given.seed + given.stocks) for row in scores(seed))
    summary = {"ratio": "median", "held": "mean", "width": "median", "converged": "mean"}
    print(rows.groupby(["quantity", "case"], sort=False).agg(summary).round(2).sort_index().to_string())
