"""Production models' result files, made by hand."""

import numpy as np
import pandas as pd

from gigas.advice.decision import Trials, decision_tables
from gigas.advice.known import Known
from gigas.advice.models import gather_models
from gigas.inference.checks import Check, checks_table
from gigas.settings.advice import ProjectionSettings, RiskSettings
from gigas.tables.results import write_tables
from gigas.tables.store import Results
from records import recorded


def draws(biomass_t=600.0, F=0.2, K_warm=1000.0, r=1.0, steps_per_year=1, count=1, **columns):
    """A Schaefer stock with K = 1000 in cool years, so Bmsy = 500 and Fmsy = r / 2."""
    biomass_t = biomass_t * np.ones(count)
    parameters = {"K_cool": 1000.0, "K_warm": K_warm, "p_cool": 2.0, "p_warm": 2.0, "r_cool": r, "r_warm": r}
    time = {"steps_per_year": steps_per_year, "year": 2020, "period": steps_per_year, "regime": "cool"}
    state = {"biomass_t": biomass_t, "catch_t": F * biomass_t / steps_per_year, "F": F, "process_sd": 0.0}
    return pd.DataFrame(
        parameters | time | state | {"B_over_Bmsy": biomass_t / 500, "F_over_Fmsy": 2 * F / r} | columns
    )


def store(results, models):
    """`models` maps each name to its draws and any columns of its row in `models.csv`. Returns the folders."""
    folders = {}
    for name, (own, columns) in models.items():
        folder = "production" if name.startswith("production") else name
        varies = bool((own.K_cool != own.K_warm).any())
        row = {"model": name, "data": "a", "score": 0.0, "score_reliable": True, "selected": True, "converged": True}
        folders.setdefault(folder, []).append(
            (row | {"varies": varies, "warning": ""} | columns, own.assign(model=name))
        )
    for folder, pairs in folders.items():
        rows, stocks = zip(*pairs, strict=True)
        write_tables({"models": pd.DataFrame(rows), "stock_draws": pd.concat(stocks)}, results / folder)
        write_tables({"checks": checks()}, results / folder)
    return list(folders)


def refits(run, cases, failed=()):
    table = pd.DataFrame({"case": list(cases), "converged": [case not in failed for case in cases]})
    stocks = [own.assign(model=run, case=case) for case, own in cases.items()]
    stock_draws = pd.concat(stocks) if stocks else pd.DataFrame(columns=["model"])
    return {
        f"diagnostics/{run}/influence/{name}": own for name, own in {"table": table, "stock_draws": stock_draws}.items()
    }


def checks(**statuses):
    return checks_table(Check(name, status, 1.0, "", "") for name, status in statuses.items())


def landings(**catches_t):
    """Annual landings, from keys such as `y2020`."""
    return recorded(pd.DataFrame({"year": [int(key[1:]) for key in catches_t], "catch_t": list(catches_t.values())}))


def load(results, models, sensitivities=(), known=None, tables=None, sources=None, grids=None, **risk):
    """`tables` are further results by their paths, and `risk` holds that section's keys."""
    runs = store(results, models)
    write_tables(tables or {}, results)
    weighting = RiskSettings(**risk)
    return gather_models(
        Results.in_files(results),
        runs,
        sensitivities,
        weighting,
        known or Known(),
        1,
        sources,
        blim=weighting.blim,
        grids=grids,
    )


def decide(ensemble, catches_t=(0,), years=2, multipliers=(), **limits):
    trials = Trials(ensemble, catches_t, years, RiskSettings(**limits).limits)
    return decision_tables(trials, ProjectionSettings(years=years, f_multipliers=multipliers))
