"""How often 90% imputation intervals hold hidden values of the real monthly series.

    .venv/bin/python tests/validation/imputation_coverage.py [--methods linear miceforest] [--donors N] [--seed N]

Every known month is hidden once, singly and in runs of seven (the longest gap in Peru's CPUE), and imputed 20 times.
The error is the RMSE of the log, over the series' own sd: guessing the mean scores 1. `level_7` is the coverage of
the mean over a run of seven. A width is the median of the upper limit over the lower.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.preparation.database.masking import LOWEST_COVERAGE, hidden_draws, interval
from gigas.preparation.database.series import Series, catch_series
from gigas.settings.database import ImputationSettings

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"


def real_series():
    """Octopus weights are a fitted seasonal curve and not measurements, so they are left out."""
    octopus = pd.read_csv(DATA / "octopus/two_fleets.csv")
    shark = pd.read_csv(DATA / "blue_shark/monthly.csv")
    fleets = {"blue shark": shark, **{f"octopus {name}": rows for name, rows in octopus.groupby("fleet")}}
    for name, rows in fleets.items():
        catch = catch_series(rows.catch_kg.to_numpy())
        cpue = (rows.catch_kg / rows.effort).where(rows.catch_kg > 0).to_numpy()
        yield f"{name} CPUE", Series(cpue, [catch.logs, np.log(rows.mean_weight_kg.to_numpy())]), rows.month
        yield f"{name} catch", catch, rows.month
    weight = Series(shark.mean_weight_kg.to_numpy(), [catch_series(shark.catch_kg.to_numpy()).logs])
    yield "blue shark weight", weight, shark.month
    chile = pd.read_csv(DATA / "jumbo_squid/chile_monthly_landings.csv")
    yield "jumbo squid Chile catch", catch_series(chile.total_t.to_numpy(float)), chile.month


def coverage(errors):
    _, lower, upper = interval(errors)
    return np.mean((lower <= 0) & (upper >= 0))


def width(draws):
    _, lower, upper = interval(draws)
    return np.exp(np.median(upper - lower))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--methods", nargs="+", default=["linear", "miceforest"])
    parser.add_argument("--donors", type=int, default=ImputationSettings().donors)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    if not DATA.exists():
        return print(f"Skipped: this study is of real series, and there is no {DATA}.")
    rows = []
    for method in options.methods:
        settings = ImputationSettings(method=method, donors=options.donors)
        for name, series, month in real_series():
            truth, row = series.logs[np.isfinite(series.logs)], {"method": method, "series": name}
            for run in (1, 7):
                runs, draws = hidden_draws(series, month.to_numpy(), run, settings, np.random.default_rng(options.seed))
                row[f"coverage_{run}"] = coverage(draws - truth)
                row[f"width_{run}"] = width(draws)
                row[f"error_{run}"] = np.sqrt(np.mean((draws.mean(axis=0) - truth) ** 2)) / truth.std()
            levels = pd.DataFrame(draws - truth).T.groupby(runs).mean().to_numpy().T
            rows.append(row | {"level_7": coverage(levels), "level_width_7": width(levels)})
    table = pd.DataFrame(rows).set_index(["method", "series"])
    summary = table.groupby("method").agg({name: "median" if "width" in name else "mean" for name in table})
    print(table.round(2).to_string(), summary.round(2).to_string(), sep="\n\n")
    return sys.exit(int(table.filter(like="coverage").min(axis=None) < LOWEST_COVERAGE))


if __name__ == "__main__":
    main()
