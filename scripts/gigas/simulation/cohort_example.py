"""The tables of the shipped assessment of a stock of cohorts: one replicate of the default stated stock."""

import numpy as np
import pandas as pd

from gigas.dynamics.cohorts import MONTHS
from gigas.models.replicates import Chance
from gigas.settings.operating import OperatingModelSettings, StatedStock
from gigas.simulation.operating.observing import weekly_biomass_t
from gigas.simulation.operating.stated import stated_history, stated_replicate
from gigas.simulation.truth import true_parameters, true_series, truth_table

STOCK = StatedStock(fishing=[1.6])


def simulate_cohort_example(seed: int) -> dict[str, pd.DataFrame]:
    """The tables by file name, `truth` among them. Every run's true biomass is the fishable."""
    model, chance = OperatingModelSettings(stock=STOCK), Chance(seed, 1)
    replicate, (history, _) = stated_replicate(model, chance), stated_history(model, chance)
    tables, truth, best = replicate.tables, dict(replicate.truth), history.at_msy
    final_t, years = truth.pop("biomass_t"), pd.DataFrame({"year": history.stock.years})
    status = truth | {"Bmsy": float(best.biomass_t), "Fmsy": float(best.F)}
    months = tables["landings"].tail(MONTHS * STOCK.monthly_years)
    rows = [
        true_parameters("depletion/regional", M=STOCK.M),
        true_series("depletion/regional", "biomass_t", months, np.ravel(history.fishable.selected_t)[months.index]),
        true_series("index_depletion/last_year", "biomass_t", tables["weekly"], weekly_biomass_t(history)),
        true_parameters("production", "", **status),
        true_parameters("state_space/robust", "", **status, final_biomass_t=final_t),
        true_parameters("cohort/base", "", M=STOCK.M, **status, final_biomass_t=final_t),
        *(
            true_series(run, "biomass_t", years, history.fishable.selected_t.mean(axis=1))
            for run in ("production", "state_space/robust", "cohort/base")
        ),
    ]
    return {
        "landings": tables["landings"].groupby("year", as_index=False).catch_t.sum(),
        "monthly": tables["catch_effort"],
        "weekly": tables["weekly"],
        "indices": tables["indices"],
        "enso": tables["enso_phases"],
        "truth": truth_table(rows),
    }
