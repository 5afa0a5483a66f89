"""Coverage of the index depletion model's 95% intervals, and its median bias, on simulated seasons.

    .venv/bin/python tests/validation/index_depletion_coverage.py [SEASONS]

Each season has 30 weeks, two pulses and an index with an sd of 0.1. Its true M is drawn from the prior that the fit is
given. Every season counts, identified or not.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.models.index_depletion.checks import identified
from gigas.models.index_depletion.family import headline
from gigas.models.index_depletion.fit import fit_season
from gigas.models.index_depletion.model import Model
from gigas.models.index_depletion.suggest import suggest_pulses
from gigas.settings.priors import Prior

sys.path.insert(0, str(Path(__file__).parents[1]))
from models.index_depletion.seasons import simulate_season

HARVESTS = (0.015, 0.06)
PRIOR = Prior("lognormal", 1.5, 0.1)


def trials(harvest, seed):
    M = PRIOR.a * np.random.default_rng([1, seed]).lognormal(0, PRIOR.b)
    season, truth = simulate_season(seed, harvest, M=M)
    suggested = suggest_pulses(Model(season, PRIOR))
    for how, pulses in (("true", season.pulses), ("suggested", suggested)):
        fit = fit_season(Model(replace(season, pulses=pulses), PRIOR))
        found = headline(fit, target_pct=40)
        for name, true in truth.items():
            yield {
                "harvest": harvest,
                "pulses": how,
                "quantity": name,
                "truth": true,
                "bias": found[name].value / true - 1,
                "held": found[name].lower <= true <= found[name].upper,
                "width": found[name].upper / found[name].lower if found[name].lower else np.inf,
                "identified": identified(fit, found).status != "fail",
                "right_weeks": pulses == season.pulses,
            }


def main(seasons):
    table = pd.DataFrame(row for harvest in HARVESTS for seed in range(seasons) for row in trials(harvest, seed))
    summary = table.groupby(["harvest", "pulses", "quantity"], sort=False).agg(
        truth=("truth", "median"),
        median_bias=("bias", "median"),
        coverage=("held", "mean"),
        median_width=("width", "median"),
        identified=("identified", "mean"),
        right_weeks=("right_weeks", "mean"),
    )
    print(f"{seasons} seasons at each weekly harvest rate")
    print(summary.to_string(float_format="{:.3g}".format))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
