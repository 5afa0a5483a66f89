"""CPUE indices of two real squid data sets with zero catches. Needs ../shared.

    .venv/bin/python tests/validation/cpue_real.py

NOAA publishes its index of market squid as a z-score of logs, so only the shapes are compared.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from gigas.api import fit

DATA = Path(__file__).resolve().parents[3] / "shared/data"
FIELDS = "field(lat, lon) + field(lat, lon, by=year)"


def index_of(label, logbooks, formula, **given):
    run = fit("cpue", logbooks=logbooks, formulas=f"cpue ~ {formula}", public=True, **given)
    index, candidates, checks = run.tables["index"].set_index("year"), run.tables["candidates"], run.checks
    print(f"\n{label}: {formula}; median relative CV {index.relative_cv.median():.2f}")
    print(candidates[["distribution", "trips", "delta_aic", "rmse", "converged"]].round(2).to_string(index=False))
    for check in checks[checks.status != "pass"].itertuples():
        print(f"  {check.check} ({check.status}): {check.finding}")
    return index


def market_squid():
    hauls = pd.read_csv(DATA / "market_squid/hauls.csv").query("stratum == 'C'")
    hauls = hauls[["date", "station", "lat", "lon", "catch_n"]]
    published = pd.read_csv(DATA / "market_squid/published_index.csv", index_col="year").index_z
    print(f"Market squid: {len(hauls):,} hauls, of which {(hauls.catch_n == 0).mean():.0%} are empty")
    for label, formula, given in (
        ("Fields", f"year + {FIELDS}", {}),
        ("Stations", "year + factor(station)", {}),
        ("Positive catches", "year + factor(station)", {"distributions": ["gamma", "lognormal"]}),
    ):
        index = index_of(label, hauls, formula, **given)
        ours, nominal = (np.log(index[name]).corr(published) for name in ("value", "nominal"))
        print(f"  Correlation of the log index with NOAA's: {ours:.2f} (nominal: {nominal:.2f})")


def taiwan():
    file, terms = DATA / "squid_logbook/as_recorded.csv", "year + month + vessel_class"
    trips = pd.read_csv(file)
    counts = trips.catch_kg.groupby(trips.date.str[:4]).agg(["size", "count", lambda catch: (catch == 0).sum()])
    print(f"\nUroteuthis off Taiwan:\n{counts.set_axis(['rows', 'with a catch', 'of 0'], axis=1).T.to_string()}")
    indices = {
        label: index_of(label, file, f"{terms} + {space}", **given).value
        for label, space, given in (
            ("Positive catches", "te(lat, lon)", {"distributions": ["gamma", "lognormal"]}),
            ("Zeros", "te(lat, lon)", {}),
            ("Zeros and fields", FIELDS, {}),
        )
    }
    logs = np.log(pd.DataFrame(indices))
    print(np.exp(logs - logs.mean()).round(2).T.to_string())


if __name__ == "__main__":
    market_squid()
    taiwan()
