"""How often the record of catches finds a gap or a repeat, and how often it stops a sound table.

    .venv/bin/python tests/validation/incomplete_data.py [STOCKS]

The stocks are from the independent simulator in ../shared: three fleets by month, 2016 to 2024. A block is some of the
fleets for up to three years. Ports are simulated here, and have no row in a month without landings.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from catches.fleets import modelled_t, record_of, summed, totals_t
from gigas.catches.agreement import reconcile
from gigas.errors import InputError
from workspace import cohort_simulator

FIRST_SEED = 7000  # the rules were settled on seeds below 2100
BLOCKS = 10


def error(rows, right_t):
    """The largest relative error in a modelled year's catch, or NaN if the table is refused."""
    try:
        return max(abs(catch_t / right_t[year] - 1) for year, catch_t in modelled_t(rows).items())
    except InputError:
        return np.nan


def blocks(rows, rng):
    time, right_t = rows.year * 12 + rows.month, totals_t(rows)
    for _ in range(BLOCKS):
        last = time.max() if rng.random() < 0.3 else rng.integers(time.min(), time.max())
        fleets = rng.choice(rows.fleet.unique(), rng.integers(1, 4), replace=False)
        block = rows.fleet.isin(fleets) & time.between(last - int(36 ** rng.random()), last)
        share = max(catch_t / right_t[year] for year, catch_t in totals_t(rows[block]).items())
        yield "dropped", share, error(rows[~block], right_t)
        yield "repeated", share, error(pd.concat([rows, rows[block]], ignore_index=True), right_t)


def ports(rng, count):
    rows = pd.MultiIndex.from_product([range(count), range(2010, 2025), range(1, 13)], names=["port", "year", "month"])
    rows, size = rows.to_frame(index=False), rng.dirichlet(np.full(count, 0.5))
    season = np.exp(np.cos(rows.month / 2 + rng.normal(0, 0.5, count)[rows.port]))
    catch_t = (
        1e4 * size[rows.port] * season * rng.lognormal(0, 0.4, 15)[rows.year - 2010] * rng.lognormal(0, 0.7, len(rows))
    )
    landed = rng.random(len(rows)) > np.exp(-50 * size[rows.port])
    return rows.assign(catch_t=catch_t.round(1), port="Port " + rows.port.astype(str))[landed]


def sound(rows, rng):
    fleet, month = rng.choice(["Asia", "Chile"]), rng.integers(1, 11)
    closed = rows.month.between(month, month + 2)
    tables = {
        "whole": rows,
        "closed season": rows[~closed],
        "one fleet's closed season": rows[~closed | (rows.fleet != fleet)],
        "a fleet left 6 years ago": rows[(rows.fleet != fleet) | (rows.year < 2019)],
        "a fleet joined after 3 years": rows[(rows.fleet != fleet) | (rows.year > 2018)],
        "20 ports without their zeros": ports(rng, 20),
    }
    return {name: np.isnan(error(table, totals_t(table))) for name, table in tables.items()}


def to_date(rows):
    """Monthly data to June, and annual landings to each month: whether those pass as a whole year."""
    fleets = record_of(rows.query("year < 2024 or month <= 6"))
    for month in range(6, 13):
        landings = record_of(summed(rows[(rows.year < 2024) | (rows.month <= month)]))
        try:
            yield month, reconcile(landings, fleets, landings.years) is landings
        except InputError:
            yield month, False


if __name__ == "__main__":
    faults, stops, wholes = [], [], []
    for seed in range(FIRST_SEED, FIRST_SEED + int(sys.argv[1] if sys.argv[1:] else 60)):
        rng = np.random.default_rng(seed)
        rows = cohort_simulator().simulate(seed, (0.5, 1.6)[seed % 2])[0]["monthly"]
        rows = rows[["fleet", "year", "month", "catch_t"]].reset_index(drop=True)
        faults += blocks(rows, rng)
        stops.append(sound(rows, rng))
        wholes.append(dict(to_date(rows)))
    table = pd.DataFrame(faults, columns=["fault", "share", "error"])
    table["share"] = pd.cut(table.share, [0, 0.02, 0.05, 0.1, 1.01])
    table = table.assign(stopped=table.error.isna(), over_2=table.error > 0.02, over_5=table.error > 0.05)
    columns = {name: (name, "sum") for name in ("stopped", "over_2", "over_5")}
    print(table.groupby(["fault", "share"]).agg(blocks=("error", "size"), **columns, worst=("error", "max")))
    print("Sound tables that stop", pd.DataFrame(stops).sum(), sep="\n")
    print("Landings to a month that pass as the whole year", pd.DataFrame(wholes).sum(), sep="\n")
