"""One standardisation, from trips to its result tables."""

import numpy as np
import pandas as pd

from gigas.inference.checks import checks_table
from gigas.inference.vague import found_nothing
from gigas.preparation.cpue.candidates import compare
from gigas.preparation.cpue.checks import model_checks
from gigas.preparation.cpue.collinearity import vif_table
from gigas.preparation.cpue.data_checks import data_checks
from gigas.preparation.cpue.density import density_tables
from gigas.preparation.cpue.explain import ModelStep, effects_table, step_indices, steps_table
from gigas.preparation.cpue.grid import grid_table
from gigas.preparation.cpue.index import predict_index
from gigas.preparation.cpue.inputs import Logbooks
from gigas.preparation.cpue.marking import marked_grid
from gigas.preparation.cpue.parameters import parameters_table
from gigas.preparation.cpue.residual_checks import distribution_check, spatial_check, zeros_check, zeros_table
from gigas.preparation.cpue.screening import count_rows, flag_outliers
from gigas.settings.cpue import CpueSettings
from gigas.tables.calendar import Calendar

RESIDUAL_QUANTILES = 2_000


def standardise(logbooks: Logbooks, settings: CpueSettings, seed: int) -> dict[str, pd.DataFrame]:
    """Fit every candidate, and predict the index from the selected one. Returns the result tables by name."""
    trips, calendar = logbooks.modelled, Calendar(settings.step, settings.calendar)
    vessels, comparison = logbooks.vessels, compare(logbooks, settings, seed)
    model, grid, rng = comparison.selected, comparison.grid, np.random.default_rng(seed)
    index = predict_index(model, grid)

    by_period = logbooks.usable.groupby("period")
    totals = by_period.agg(catch=("catch", "sum"), effort=("effort", "sum"), trips=("row", "size"))
    observed = totals.assign(year=calendar.year(totals.index), nominal=totals.catch / totals.effort)
    nominal = observed.nominal.loc[index.periods].to_numpy()
    time = calendar.columns(index.periods)
    # A period with no catch has no logarithm, and would hide what the terms changed in the others.
    caught, explained = nominal > 0, step_indices(model, index, trips, grid, settings.step)
    steps = {ModelStep("nominal"): np.log(nominal[caught])} | {step: own[caught] for step, own in explained.items()}
    vif, flagged = vif_table(model.design.terms, trips), flag_outliers(trips, settings.covariates)
    count = min(len(trips), RESIDUAL_QUANTILES)
    residuals, zeros = model.residuals(rng), zeros_table(model)
    quantiles = np.quantile(residuals, (np.arange(count) + 0.5) / count, method="hazen")
    totals = totals.rename(columns={"catch": logbooks.catch_column})
    estimates = {"value": index.value, "cv": index.cv, "nominal": nominal, "relative_cv": index.relative_cv}
    values = pd.DataFrame(estimates, index.periods).assign(trips=trips.groupby("period").size())
    values = values.reindex(values.index.union(observed.index[found_nothing(observed)]))
    values = values.fillna({"value": 0, "nominal": 0, "trips": 0}).astype({"trips": int})
    withheld = vessels.withheld_periods(logbooks.usable, logbooks.usable.period)
    totals = totals.assign(vessels=vessels.count(logbooks.usable, logbooks.usable.period), withheld=withheld)
    values["withheld"] = vessels.withheld_periods(trips, trips.period).combine_first(withheld).astype(bool)
    checks = [
        *model_checks(model, index, trips, vif, settings.step),
        distribution_check(residuals, model.distribution),
        *zeros_check(zeros),
        *spatial_check(residuals, trips.period, logbooks.positions, any(term.by for term in model.design.fields), rng),
        *data_checks(logbooks, model, flagged, settings),
    ]
    return {
        "index": calendar.columns(values.index).join(values.reset_index(drop=True)),
        "totals": calendar.columns(totals.index).join(totals.reset_index(drop=True)),
        "parameters": parameters_table(model),
        "checks": checks_table(checks),
        "candidates": comparison.candidates,
        "folds": comparison.folds,
        "vif": vif,
        "grid": marked_grid(grid_table(grid), trips, vessels, settings),
        "steps": steps_table(steps, time.assign(withheld=values.withheld[index.periods].to_numpy())[caught]),
        "effects": effects_table(model, trips, vessels, settings),
        "residuals": pd.DataFrame({"residual": quantiles}),
        "zeros": zeros,
        **density_tables(model, grid, trips, vessels, settings.step),
        "rows": count_rows(len(trips), logbooks.dropped),
        "dropped": logbooks.dropped,
        "flagged": flagged,
    }
