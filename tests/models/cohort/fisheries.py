"""Stocks from the simulator in ../shared/acceptance, which shares no code with the model, and runs on data frames."""

from importlib import import_module
from unittest.mock import patch

import numpy as np
import pandas as pd

from gigas.models.cohort.inputs import prepare
from gigas.models.cohort.model import CohortModel
from gigas.models.cohort.priors import resolve_priors
from gigas.models.contract import Inputs
from gigas.settings.cohort import CohortSettings
from gigas.settings.load import load_arguments
from gigas.settings.tables import Frame
from gigas.tables.store import Results
from records import recorded
from workspace import cohort_simulator, shared

SETTINGS = {"lifespan_months": 18, "maturity_months": 13, "priors": {"M": "lognormal(1.85, 0.2)"}}
TRUE_NAMES = {"final_biomass_t": "biomass_t", "MSY": "MSY", "B_over_Bmsy": "B_over_Bmsy", "F_over_Fmsy": "F_over_Fmsy"}


class ByAge(tuple):
    """Stands in for the simulator's M, which it divides by 12. An array could not be a key of its cache."""

    def __truediv__(self, divisor):
        return np.array(self) / divisor


def stock(seed, pressure, warm_size=1.0, warming=False, **biology):
    """The frames for `fit`, and the truth.

    Animals weigh `warm_size` times as much in a warm year, and still spawn as many young. With `warming`, the size
    changes in the last four years instead, and these become the only warm ones among the monthly data.
    """
    tables, truth = cohort_simulator().simulate(seed, pressure, cohort_simulator().Biology(**biology))
    enso = tables["enso"]
    if warming:
        enso.loc[enso.year >= 2016, "regime"] = ["cool"] * 5 + ["warm"] * 4
    size = enso.set_index("year").regime.map({"warm": warm_size, "cool": 1.0})
    for name, columns in (
        ("monthly", ["catch_t", "mean_weight_kg"]),
        ("landings", ["catch_t"]),
        ("indices", ["value"]),
    ):
        tables[name][columns] = tables[name][columns].mul(tables[name].year.map(size).to_numpy(), axis=0)
    last, mean = size.iloc[-1], size.mean()
    factors = {"biomass_t": last, "MSY": mean, "B_over_Bmsy": last / mean, "F_over_Fmsy": 1}
    tables["catch_effort"] = tables.pop("monthly")
    return tables, {name: truth[true] * factors[true] for name, true in TRUE_NAMES.items()}


def size_simulator():
    cohort_simulator()
    return import_module("size_groups")


def grouped_stock(seed, pressure, **biology):
    """The same from the simulator of three size groups, with length frequencies."""
    tables, truth = size_simulator().simulate(seed, pressure, size_simulator().Biology(**biology))
    tables["catch_effort"], tables["samples"] = tables.pop("monthly"), tables.pop("lengths")
    return tables | {"length_weight": {"a": 2e-5, "b": 3.1}}, {name: truth[true] for name, true in TRUE_NAMES.items()}


def octopus(replicate):
    """The same from SLAM, with weight frequencies and the settings of that animal."""
    rows, samples, truth = (
        pd.read_csv(shared(f"slam/{name}.csv")).query(f"replicate == {replicate}").drop(columns="replicate")
        for name in ("catch_effort", "weights", "truth")
    )
    settings = {
        "lifespan_months": 14,
        "maturity_months": 11.5,
        "catch_cv": 0.15,
        "priors": {"M": "lognormal(1.8, 0.2)"},
    }
    true = {"final_biomass_t": truth.biomass_t.iloc[0], "fishing": truth.fishing.iloc[0]}
    return {"catch_effort": rows, "samples": samples} | settings, true


def prepared(catch_effort, landings=None, indices=None, enso=None, **given):
    """The settings and the data."""
    given |= {"file": Frame("rows", catch_effort)} | (
        {} if indices is None else {"indices": [Frame("indices", indices)]}
    )
    if isinstance(given.get("samples"), pd.DataFrame):
        given["samples"] = [Frame("samples", given["samples"])]
    settings = load_arguments(CohortSettings, given, "cohort/a")
    earlier = Results.in_memory({} if enso is None else {"enso/phases": enso})
    return settings, prepare(settings, Inputs("cohort/a", earlier, *([] if landings is None else [recorded(landings)])))


def model_of(**given):
    settings, data = prepared(**given)
    fishery = data.imputations[0]
    return CohortModel(fishery, settings, resolve_priors(settings, fishery))


def with_escapement(seed, pressure, biology):
    """The monthly rows and the truth, with the last year's escapement: the stock is lived again without its F."""
    simulator = cohort_simulator()
    with patch.object(simulator, "_run", wraps=simulator._run) as run:
        tables, truth = simulator.simulate(seed, pressure, biology)
    _, F, luck = run.call_args.args

    def left_t(F):
        """The mean of an unfished month more, which is in proportion to the biomass at its start."""
        return simulator._run(biology, np.vstack([F, 0 * F[-1]]), np.append(luck, 0))[1][-1]

    unfished = np.vstack([F[:-12], 0 * F[-12:]])
    return tables["monthly"], truth | {"escapement": left_t(F) / left_t(unfished)}
