"""Series that the robust form finds hard: real stocks, and simulated stocks of cohorts. Both need ../shared."""

import pandas as pd

from models.state_space.fisheries import Fishery
from workspace import SHARED, cohort_simulator

FOLDER = SHARED / "data/real_stocks"


def real_stocks():
    """By name, each stock's row of `stocks.csv`, its tables, and the shape and the prior on r that SPiCT had."""
    tables = {kind: pd.read_csv(FOLDER / f"{kind}.csv") for kind in ("landings", "indices")}
    return {
        stock.stock: (
            stock,
            {kind: rows[rows.stock == stock.stock].drop(columns="stock") for kind, rows in tables.items()},
            {"shape": stock.shape, "priors": {"r": stock.prior_r} if pd.notna(stock.prior_r) else {}},
        )
        for stock in pd.read_csv(FOLDER / "stocks.csv").itertuples()
    }


def slow_stock():
    """The tables of a long series that fits both a slow stock that stayed low, and a fast one that recovered."""
    rows = pd.read_csv(FOLDER / "slow_to_converge.csv")
    return {"landings": rows[["year", "catch_t"]], "indices": rows[["year"]].assign(index="A", value=rows.index_value)}


def cohort_stock(seed, pressure):
    """Its tables and its truth. A pressure is the final effort as a multiple of that at MSY."""
    tables, truth = cohort_simulator().simulate(seed, pressure)
    return {kind: tables[kind] for kind in ("landings", "indices")}, truth


def case(tables, **given):
    """The series, settings and priors of a run on annual tables."""
    return Fishery("year", tables["landings"], dict(list(tables["indices"].groupby("index"))), None, {}).case(**given)
