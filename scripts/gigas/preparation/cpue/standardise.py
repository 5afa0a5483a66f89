"""One standardisation, from trips to its result tables."""

import numpy as np
import pandas as pd

from gigas.inference.checks import checks_table
from gigas.preparation.cpue.candidates import compare
from gigas.preparation.cpue.checks import data_checks, model_checks
from gigas.preparation.cpue.collinearity import vif_table
from gigas.preparation.cpue.explain import effects_table, step_indices, steps_table
from gigas.preparation.cpue.grid import build_grid, grid_table
from gigas.preparation.cpue.index import predict_index
from gigas.preparation.cpue.inputs import Logbooks
from gigas.preparation.cpue.parameters import parameters_table
from gigas.preparation.cpue.screening import count_rows, flag_outliers
from gigas.settings.cpue import CpueSettings
from gigas.tables.calendar import Calendar

RESIDUAL_QUANTILES = 2_000


def standardise(logbooks: Logbooks, settings: CpueSettings, seed: int) -> dict[str, pd.DataFrame]:
    """Fit every candidate, and predict the index from the selected one. Returns the result tables by name."""
    trips, calendar = logbooks.modelled, Calendar(settings.step, settings.calendar)
    comparison = compare(trips, settings, seed)
    gam = comparison.selected
    grid = build_grid(gam.design.terms, trips, settings, logbooks.grid)
    index = predict_index(gam, grid)

    by_period = logbooks.usable.groupby("period")
    totals = by_period.agg(catch=("catch", "sum"), effort=("effort", "sum"), trips=("row", "size"))
    nominal = (totals.catch / totals.effort).loc[index.periods].to_numpy()
    time = calendar.columns(index.periods)
    steps = {"nominal": np.log(nominal)} | step_indices(gam, index, trips, grid, settings.step)
    vif, flagged = vif_table(gam.design.terms, trips), flag_outliers(trips, settings.covariates)
    count = min(len(trips), RESIDUAL_QUANTILES)
    residuals = np.quantile(gam.residuals, (np.arange(count) + 0.5) / count, method="hazen")
    totals = totals.rename(columns={"catch": logbooks.catch_column})
    return {
        "index": time.assign(
            value=index.value,
            cv=index.cv,
            nominal=nominal,
            relative_cv=index.relative_cv,
            trips=trips.groupby("period").size().to_numpy(),
        ),
        "totals": calendar.columns(totals.index).join(totals.reset_index(drop=True)),
        "parameters": parameters_table(gam),
        "checks": checks_table(model_checks(gam, index, trips, vif, settings.step) + data_checks(logbooks, flagged)),
        "candidates": comparison.candidates,
        "folds": comparison.folds,
        "vif": vif,
        "grid": grid_table(grid),
        "steps": steps_table(steps, time),
        "effects": effects_table(gam, trips, settings.step),
        "residuals": pd.DataFrame({"residual": residuals}),
        "rows": count_rows(len(trips), logbooks.dropped),
        "dropped": logbooks.dropped,
        "flagged": flagged,
    }
