"""What a late fleet, and indices newer than the catch, cost the cohort model and the database, on simulated stocks.

Run: PYTHONPATH=tests .venv/bin/python tests/validation/late_fleets.py [STOCKS [FIRST_SEED]]
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.models.cohort.fitting import fit_model
from gigas.models.cohort.posterior import sample
from gigas.preparation.database.build import build_database
from gigas.preparation.database.submissions import read_submissions
from gigas.settings.database import DatabaseSettings
from models.cohort.fisheries import SETTINGS, model_of, stock

PRESSURES = 0.7, 1.0, 1.3, 1.6
LATE = {6: "2024-06", 12: "2023-12"}


def is_late(rows, months):
    return (rows.fleet == "Peru") & (rows.year == 2024) & (rows.month > 12 - months)


def cases(tables):
    """Each one's data and settings, and the catch that they lack."""
    rows, earlier = tables["catch_effort"], tables["landings"].query("year < 2024")
    given = {"landings": earlier, "indices": tables["indices"]}
    yield "complete", given | {"catch_effort": rows}, np.nan
    given["indices"] = tables["indices"].query("year < 2024 or index != 'Peru'")
    for months, last in LATE.items():
        late = given | {"catch_effort": rows[~is_late(rows, months)], "reported_to": {"Peru": last}}
        yield f"Peru {months} months late", late, rows.catch_t[is_late(rows, months)].sum()
    yield (
        "the same, with whole landings",
        late | {"landings": tables["landings"]},
        rows.catch_t[is_late(rows, 12)].sum(),
    )
    given = {"landings": earlier, "indices": tables["indices"], "catch_effort": rows.query("year < 2024")}
    yield "indices a year past the catch", given, tables["landings"].catch_t.iloc[-1]


def score(case, quantity, draws, true):
    lower, middle, upper = np.nanquantile(draws, [0.025, 0.5, 0.975])
    return case, quantity, np.log(middle / true), lower <= true <= upper, upper / lower


def of_cohort_runs(seed, tables, truth):
    for case, given, missing_t in cases(tables):
        fit = fit_model(model_of(**given, **SETTINGS))
        with np.errstate(all="ignore"):
            history = sample(fit, 400, np.random.default_rng(seed))
            yield from (
                score(case, name, history.headlines[name], truth[name]) for name in ("F_over_Fmsy", "B_over_Bmsy")
            )
        if missing_t > 0:
            yield score(case, "missing catch", history.estimated_t.sum(axis=(1, 2, 3)), missing_t)
        if not fit.estimate.converged:
            print(f"Not converged: {case}, seed {seed}")


def of_databases(seed, rows):
    for months, last in LATE.items():
        with tempfile.TemporaryDirectory() as folder:
            rows[~is_late(rows, months)].to_csv(file := Path(folder, "rows.csv"), index=False)
            imputation = {"method": "linear", "datasets": 40}
            settings = DatabaseSettings(files=[{"file": file}], reported_to={"Peru": last}, imputation=imputation)
            sets = build_database(read_submissions(settings), settings, {}.__getitem__, seed)["imputations"]
        drawn_t, true_t = sets.groupby("imputation").unreported_t.sum(), rows.catch_t[is_late(rows, months)].sum()
        yield score(f"database, Peru {months} months late", "missing catch", drawn_t, true_t)


def main(stocks=20, first_seed=7001):
    scores = []
    for seed in range(first_seed, first_seed + stocks):
        tables, truth = stock(seed, PRESSURES[seed % len(PRESSURES)])
        scores += [*of_cohort_runs(seed, tables, truth), *of_databases(seed, tables["catch_effort"])]
    table = pd.DataFrame(scores, columns=["case", "quantity", "error", "covered", "width"])
    summary = table.groupby(["case", "quantity"], sort=False).agg(
        bias=("error", lambda errors: np.expm1(errors.median())),
        error=("error", lambda errors: np.expm1(errors.abs().median())),
        covered=("covered", "sum"),
        upper_over_lower=("width", "median"),
    )
    print(summary.round(2).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
