"""Whether what the closed loop promises comes true.

    .venv/bin/python tests/validation/closed_loop.py independent [--stocks N] [--seed N] [--cores N]
    .venv/bin/python tests/validation/closed_loop.py seeds

`independent` needs ../shared. Each stock of its simulator is fitted up to its last year but one, and a constant effort
is tuned on that fit. The simulator's own stock is then fished at that effort. Its last year's data are also reviewed
against the fit's predictions. `seeds` tunes rules on the real stock with one seed, and scores them with others.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from gigas.api import fit
from gigas.management.review import review

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.cohort.fisheries import SETTINGS
from workspace import PROJECT, cohort_simulator

LAST, YEARS, FUTURES, TARGET = 2023, 20, 30, 0.6
TUNED = {"rule": "constant_effort", "tune": {"p_green": TARGET}}
PROCEDURES = {"tuned": TUNED, "today": {"rule": "constant_effort"}}


def true_stock(seed):
    """The simulator's tables, and a function from a multiplier to the true p_green and mean catch."""
    simulator, pressure, domed = cohort_simulator(), (0.5, 1.6)[seed % 2], bool(seed // 2 % 2)
    biology = simulator.Biology(gompertz=domed, domed=domed)
    Fmsy, msy_t, bmsy_t = simulator.reference_points(biology, 1 - 0.35 * (1 - biology.warm_effect))
    with mock.patch.object(simulator, "_run", wraps=simulator._run) as run:
        tables, _ = simulator.simulate(seed, pressure, biology)
    F, luck = (own[:-12] for own in run.call_args.args[1:])
    monthly = tables["monthly"].query("year <= @LAST").pivot(index=["year", "month"], columns="fleet", values="effort")
    effort, q = monthly[list(simulator.FLEETS)].to_numpy(), pressure * Fmsy * simulator.SHARE / 1000
    last_reach = np.log(F[-12:] / effort[-12:] / q).mean(axis=0)

    def fished(multiplier):
        rng, rho, outcomes = np.random.default_rng(seed), biology.availability_rho, []
        for _ in range(FUTURES):
            reach, slip, ahead = last_reach, rng.normal(), []
            for _ in range(YEARS):
                reach = rho * reach + rng.normal(0, biology.availability_sd * np.sqrt(1 - rho**2), 3)
                slip = 0.5 * slip + rng.normal(0, np.sqrt(0.75))
                used = multiplier * effort[-36:].mean(axis=0) * np.exp(0.2 * slip - 0.02)
                ahead.append(q * used * np.exp(reach) * rng.lognormal(0, biology.catch_sd, (12, 3)))
            sd, warm = biology.recruitment_sd, rng.random(YEARS) < 0.35
            later = rng.lognormal(-(sd**2) / 2, sd, YEARS) * np.where(warm, biology.warm_effect, 1)
            catch, biomass = simulator._run(biology, np.vstack([F, *ahead]), np.append(luck, later.repeat(12)))
            catch_t = (catch @ biology.weight_kg / 1e3).reshape(-1, 36).sum(axis=1)[-YEARS:]
            biomass_t = biomass.reshape(-1, 12).mean(axis=1)[-YEARS:]
            green = (biomass_t >= bmsy_t) & (catch_t / biomass_t <= msy_t / bmsy_t)
            outcomes.append((green[YEARS // 2 :].mean(), catch_t.mean()))
        return np.mean(outcomes, axis=0)

    return tables, fished


def fits(tables, last):
    own = {name: rows[rows.year <= last] for name, rows in tables.items()}
    shared = {"landings": own["landings"], "indices": own["indices"], "enso": own["enso"]}
    method = "sample" if last == LAST else "quick"  # of the later fit, only the data are used
    yield "cohort", fit("cohort", catch_effort=own["monthly"], **shared | SETTINGS)
    yield "robust", fit("state_space", form="robust", method=method, **shared)


def rows(seed):
    (tables, fished), scores, reviews = true_stock(seed), [], []
    for (family, run), (_, later) in zip(fits(tables, LAST), fits(tables, LAST + 1), strict=True):
        keys = {"family": family, "pressure": (0.5, 1.6)[seed % 2], "seed": seed}
        found = run.evaluate(procedures=PROCEDURES, years=YEARS, replicates=250).tables
        promised, tuning = found["performance"].iloc[0], found["tuning"].iloc[0]
        p_green, catch_t = fished(tuning.value)
        scores.append(keys | {"met": tuning.outcome == "met", "promised": promised.p_green, "true": p_green})
        scores[-1]["catch_ratio"] = promised.mean_catch_t / catch_t
        real = later.evaluate(procedures={"today": PROCEDURES["today"]}, years=2, replicates=2).tables[
            "observed/reference"
        ]
        compared = review(found["predictions"], real, "today")
        reviews.append(
            compared.assign(
                **keys, width=compared.upper / compared.lower, halved=compared.observed / 2 < compared.lower
            )
        )
    return pd.DataFrame(scores), pd.concat(reviews)


def independent(options):
    with ProcessPoolExecutor(options.cores) as pool:
        scores, reviews = map(
            pd.concat, zip(*pool.map(rows, range(options.seed, options.seed + options.stocks)), strict=True)
        )
    summary = {"met": "mean", "promised": "mean", "true": ["mean", "sem", lambda own: (own < 0.3).mean()]}
    for keys in (["family"], ["family", "pressure"]):
        table = (
            scores.groupby(keys).agg(summary | {"catch_ratio": "median"}).rename(columns={"<lambda_0>": "under 30%"})
        )
        print(table.round(3).to_string())
    reviews["covered"] = ~reviews.outside
    print(
        reviews.groupby(["family", "kind"])
        .agg({"covered": ["mean", "size"], "width": "median", "halved": "mean"})
        .round(3)
    )
    print(
        "Stocks with a call for a review:",
        reviews.groupby(["family", "seed"]).outside.any().groupby("family").mean().to_dict(),
    )


def seeds(_):
    data = {name: PROJECT / f"data/published/{name}.csv" for name in ("landings", "indices")}
    tuned = {rule: TUNED | {"rule": rule} for rule in ("constant_effort", "index_ratio", "index_target")}
    values = fit("state_space", form="robust", **data).evaluate(procedures=tuned).tables["tuning"]
    fixed = {row.procedure: {"rule": row.procedure, "multiplier": row.value} for row in values.itertuples()}
    runs = (fit("state_space", form="robust", seed=seed, **data) for seed in range(2, 12))
    scores = pd.concat(run.evaluate(procedures=fixed).tables["performance"] for run in runs)
    print(scores.groupby("procedure").agg({"p_green": ["mean", "std", "min", "max"], "p_green_se": "mean"}).round(3))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=["independent", "seeds"])
    parser.add_argument("--stocks", type=int, default=60)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--cores", type=int, default=2)
    arguments = parser.parse_args()
    globals()[arguments.study](arguments)
