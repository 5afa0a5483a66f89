"""How often the combined verdict is wrong, and each family's, on stocks from the independent simulator in ../shared.

    .venv/bin/python tests/validation/combined_verdict.py FOLDER [--stocks 60] [--seed 50000]

The stocks take turns at six last efforts, from 0.4 to 2 times that at MSY. Each is fitted by depletion with the
hypotheses `null` and `K`, by the robust state-space form with the quick method, and by the cohort model. The priors on
M are centred on the truth. A verdict is wrong if its median is on the other side of 1 from the truth, and firm if the
summary would give it without "probably". The folder keeps the fits, so other weights can be scored without a refit.
The default weights were settled on seeds 100 to 123. The manual gives the sum of `--seed 50000` and `--seed 60000`.
"""

import argparse
import sys
from pathlib import Path

import pandas as pd

from gigas import api
from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.advice.status import certainty, status
from gigas.settings.advice import FamilyWeights, Weighting
from gigas.tables.results import write_tables
from gigas.tables.store import Results

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from workspace import cohort_simulator

PRESSURES = (0.4, 0.7, 1.0, 1.3, 1.6, 2.0)
M = "lognormal(1.85, 0.2)"
DEPLETION_PRIORS = {"M": M, "alpha": "lognormal(1, 0.3)", "beta": "lognormal(1, 0.3)"}
RUNS = ("production", "state_space/main", "cohort/main")
FAMILIES = list(FamilyWeights.model_fields)
WEIGHTS = {
    "default": {},
    "equal, as in 0.2.0": dict.fromkeys(FAMILIES, 1),
    **{f"{family} alone": dict.fromkeys(FAMILIES, 0) | {family: 1} for family in FAMILIES},
}


def fit_stock(seed, folder):
    tables, truth = cohort_simulator().simulate(seed, PRESSURES[seed % len(PRESSURES)])
    landings, indices, monthly = tables["landings"], tables["indices"], tables["monthly"]
    depletion = api.fit("depletion", catch_effort=monthly, priors=DEPLETION_PRIORS)
    fits = (
        api.fit("production", biomass=depletion, landings=landings, enso=tables["enso"], hypotheses=["null", "K"]),
        api.fit("state_space", indices=indices, landings=landings, form="robust", method="quick"),
        api.fit("cohort", catch_effort=monthly, indices=indices, landings=landings, priors={"M": M}),
    )
    for run, fit in zip(RUNS, fits, strict=True):
        write_tables({name: fit.tables[name] for name in ("models", "checks", "stock_draws")}, folder / run)
    write_tables({"depletion/main/checks": depletion.checks, "truth": pd.DataFrame([truth])}, folder)


def verdicts(folder):
    """A row for each set of weights that gives a status, and each of its two verdicts."""
    results = Results.in_files(folder)
    truth = results["truth"].iloc[0]
    for name, weights in WEIGHTS.items():
        sources = {"production": ["depletion/main"]}
        ensemble = gather_models(results, RUNS, (), Weighting(weights=weights), Known(), 1, sources, blim=0.3)
        if not ensemble.weighted:
            continue
        combined = status(ensemble, ensemble.weights)
        events = {
            "overfished": ("B_over_Bmsy", combined["p_below_bmsy"], truth.B_over_Bmsy < 1),
            "overfishing": ("F_over_Fmsy", combined["p_above_fmsy"], truth.F_over_Fmsy > 1),
        }
        for verdict, (ratio, chance, true) in events.items():
            wrong = (chance > 0.5) != true
            yield {
                "verdict": verdict,
                "weights": name,
                "stocks": 1,
                "true": true,
                "wrong": wrong,
                "false_comfort": wrong and true,
                "firm": abs(certainty(chance)) == 2,
                "firm_and_wrong": wrong and abs(certainty(chance)) == 2,
                "covered": combined[f"{ratio}_lower"] < truth[ratio] < combined[f"{ratio}_upper"],
                "brier": (chance - true) ** 2,
            }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--stocks", type=int, default=60)
    parser.add_argument("--seed", type=int, default=50_000)
    options = parser.parse_args()
    folders = {seed: options.folder / str(seed) for seed in range(options.seed, options.seed + options.stocks)}
    for seed, folder in folders.items():
        if not (folder / "truth.csv").exists():
            fit_stock(seed, folder)
    rows = pd.DataFrame([row for folder in folders.values() for row in verdicts(folder)])
    counts = rows.groupby(["verdict", "weights"]).sum()
    print(counts.assign(brier=(counts.brier / counts.stocks).round(3)).to_string())
