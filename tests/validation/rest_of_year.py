"""The rest of a year, on stocks from an independent simulator. Needs ../shared.

    .venv/bin/python tests/validation/rest_of_year.py FOLDER [--form default|one_group] [--stocks N] [--seed N]

Each stock has nine years of monthly catch, effort and mean weight of three fleets. It is fitted with the last year's
data to March, June and September, and given the catch that really followed. Month 0 is the assessment that waits for
finished years: it has data to the December before, and the whole year's true catch. The stocks take turns between three
levels of fishing, and between logistic growth with flat-topped selection and Gompertz growth with domed selection.
Every fit counts. The fits are kept in FOLDER, so a second run only scores them.
"""

import argparse
import pickle
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.advice.season import Rest, data_so_far
from gigas.advice.so_far import SoFar
from gigas.api import fit
from gigas.inference.checks import worst
from gigas.inference.quantiles import LEVELS
from gigas.settings.advice import RiskSettings
from gigas.tables.store import Results

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from models.cohort.fisheries import with_escapement
from workspace import cohort_simulator

YEAR, MONTHS, PRESSURES, RUN = 2024, (0, 3, 6, 9), (0.5, 1.0, 1.6), "cohort/main"
FORMS = {"default": {}, "one_group": {"groups": "none"}}


def fitted(file, rows, settings):
    if not file.exists():
        tables = fit("cohort", catch_effort=rows, **settings).tables
        file.write_bytes(
            pickle.dumps({name: tables[name] for name in ("stock_draws", "fleet_draws", "checks", "models")})
        )
    return pickle.loads(file.read_bytes())


def scores(folder, form, seed):
    pressure, domed = PRESSURES[seed % len(PRESSURES)], bool(seed // len(PRESSURES) % 2)
    monthly, truth = with_escapement(seed, pressure, cohort_simulator().Biology(gompertz=domed, domed=domed))
    for month in MONTHS:
        seen = (monthly.year < YEAR) | (monthly.month <= month)
        tables = fitted(folder / f"{form}_{seed}_{month}.pickle", monthly[seen], FORMS[form])
        results, risk = Results({name: table.copy for name, table in tables.items()}).under(RUN), RiskSettings()
        ensemble = gather_models(results, [RUN], (), risk, Known(), seed, blim=risk.blim)
        so_far = data_so_far(ensemble, [RUN]) if month else SoFar(YEAR, 0, [], None)
        draws = Rest.of(ensemble, RUN, so_far).outcome(monthly.catch_t[~seen].sum())
        # A finished year's catch is known, so the assessment that waits drops the draws that cannot give it.
        kept = np.s_[:] if month else ~draws["p_capped"]
        for name in ("F_over_Fmsy", "escapement"):
            (middle, lower, upper), true = np.quantile(draws[name][kept], LEVELS, method="inverted_cdf"), truth[name]
            keys = {"quantity": name, "month": month, "pressure": pressure, "domed": domed}
            with np.errstate(divide="ignore"):
                row = {"held": lower <= true <= upper, "ratio": middle / true, "width": upper / lower}
            row |= {"span": upper - lower, "error": abs(np.log(middle / true)), "p_capped": draws["p_capped"].mean()}
            row["wrong_side"] = name == "F_over_Fmsy" and (middle > 1) != (true > 1)
            yield keys | row | {"converged": worst(tables["checks"], "converged") == "pass"}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--form", choices=FORMS, default="default")
    parser.add_argument("--stocks", type=int, default=60)
    parser.add_argument("--seed", type=int, default=30_000)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    seeds = range(options.seed, options.seed + options.stocks)
    table = pd.DataFrame(row for seed in seeds for row in scores(options.folder, options.form, seed))
    summary = dict.fromkeys(("held", "error", "wrong_side", "p_capped", "converged"), "mean")
    summary |= dict.fromkeys(("ratio", "width", "span"), "median")
    for keys in (["quantity", "month"], ["quantity", "pressure", "month"]):
        print(table.groupby(keys).agg(summary).round(3).to_string(), end="\n\n")
