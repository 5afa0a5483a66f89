"""Operating models for the tests: a Schaefer stock made by hand, and runs on the shipped stock of cohorts."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from gigas.api import fit
from gigas.interactive.evaluating import _Procedure
from gigas.management.futures import Scenario
from gigas.management.loop import paths
from gigas.models.contract import Inputs
from gigas.models.registry import FAMILIES
from gigas.models.state_space.inputs import prepare
from gigas.settings.load import load_arguments
from gigas.settings.management import LoopSettings
from gigas.settings.operating import RobustnessCase
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import Frame
from gigas.simulation.operating.fitted import Source
from gigas.tables.store import Results
from records import recorded
from workspace import PROJECT

EXACT = {"catch_sd": 0, "effort_sd": 0, "availability": False, "effort_ceiling": 1000}
"""Fleets that do just as they are told."""
K, R, Q = 1000.0, 0.8, 0.01
CATCHES = [100.0, 150.0, 200.0, 260.0, 240.0, 220.0]
"""Of 2015 to 2020. MSY is 200, Bmsy 500 and Fmsy 0.4."""

LANDINGS, INDICES, ENSO, MONTHLY = (
    pd.read_csv(PROJECT / f"data/cohorts/{name}.csv", comment="#")
    for name in ("landings", "indices", "enso", "monthly")
)
QUICK = {"landings": LANDINGS, "indices": INDICES, "form": "robust", "method": "quick"}
QUARTERS = LANDINGS.merge(pd.DataFrame({"quarter": [1, 2, 3, 4]}), how="cross").eval("catch_t = catch_t / 4")[48:-2]
BY_MONTH = MONTHLY[MONTHLY.year > 2018].eval("value = catch_t / effort").rename(columns={"fleet": "index"})
COHORT = {"catch_effort": MONTHLY, "landings": LANDINGS, "lifespan_months": 18, "maturity_months": 12}
RUNS = {
    "robust": QUICK | {"index_months": {"Chile": 3}},
    "enso": QUICK | {"enso": ENSO, "varying": ["r"], "enso_catchability": True},
    "paper": QUICK | {"form": "paper", "method": "sample", "sampler": {"chains": 2, "tune": 200, "draws": 250}},
    "quarterly": QUICK | {"step": "quarter", "landings": QUARTERS},
    "monthly": QUICK
    | {"step": "month", "start": 2019, "spread_landings": True}
    | {"indices": BY_MONTH[["index", "year", "month", "value"]]},
    "cohort": COHORT | {"enso": ENSO, "indices": INDICES[INDICES.year < 2015]},
}


@cache
def fitted(name):
    return fit("cohort" if name == "cohort" else "state_space", simulated=True, **RUNS[name])


def source_of(name, change=lambda table: table):
    """`change` edits all tables of draws."""
    run = fitted(name)
    own, draws = run._run, {name: change(run.tables[name]) for name in ("history_draws", *FAMILIES[run.family].draws)}
    earlier = own.inputs.earlier | Results.in_memory(draws).under(own.inputs.run)
    return Source(FAMILIES[run.family].world, own.settings, own.data, replace(own.inputs, earlier=earlier))


def schaefer_path(catches, start=K):
    """Biomass at the start of each year, and after the last."""
    found = [start]
    for catch in catches:
        found.append(found[-1] + R * found[-1] * (1 - found[-1] / K) - catch)
    return found


def schaefer(process_sd=0.0, observation_sd=0.0, scale=1.0, later=(), indices=None, q_enso=(), **keys):
    """One draw of the paper's form, whose index is exactly Q times its biomass. `later` are landings after its end.

    `scale` multiplies the stock, and divides its catchability. `indices` are other values, by name, and `keys` are
    further settings of the run.
    """
    years, biomass = 2015 + np.arange(len(CATCHES)), np.array(schaefer_path(CATCHES)[:-1])
    named = indices or {"Survey": Q * biomass}
    rows = (pd.DataFrame({"index": name, "year": years, "value": values}) for name, values in named.items())
    indices = Frame("indices", pd.concat(rows, ignore_index=True))
    settings = load_arguments(StateSpaceSettings, {"indices": indices, "end": 2020} | keys, "run")
    landings = pd.DataFrame({"year": 2015 + np.arange(len(CATCHES) + len(later)), "catch_t": [*CATCHES, *later]})
    draw = {"K": [K * scale] * 2, "p": [2, 2], "r": [R, R], "initial_depletion": [1], "process_sd": [process_sd]}
    draw |= {
        "observation_sd": [observation_sd] * len(named),
        "q": [Q / scale] * len(named),
        "q_enso": q_enso or [0] * len(named),
    }
    draw |= {"biomass_t": biomass * scale}
    table = pd.DataFrame([{f"{name}.{k}": value for name, own in draw.items() for k, value in enumerate(own, 1)}])
    inputs = Inputs("state_space/a", Results.in_memory({"state_space/a/history_draws": table}), recorded(landings))
    return Source(FAMILIES["state_space"].world, settings, prepare(settings, inputs), inputs)


def scenario(source, case=None, seed=1, interim_t=None, **loop):
    loop = {"implementation": EXACT} | loop
    return Scenario(source, RobustnessCase(**case or {}), LoopSettings(**loop), seed, interim_t or {})


def procedure(rule, **keys):
    return _Procedure(rule=rule, **keys)


def run(own, rule, count=2, **keys):
    """The rows of a closed loop on a scenario."""
    return paths(own, procedure(rule, **keys), range(1, count + 1))


def first(rows):
    return rows[rows.replicate == 1].set_index("year")
