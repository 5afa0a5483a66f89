"""Refits of every family through the contract, and their scores by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.api import fit
from gigas.models.replicates import QUANTITIES
from gigas.models.state_space import family
from gigas.settings.depletion import DepletionSettings
from gigas.settings.load import load_assessment
from gigas.settings.operating import OperatingModelSettings
from gigas.settings.production import ProductionSettings
from gigas.settings.simulation import links_of
from gigas.simulation.operating.models import replicates
from gigas.simulation.testing.estimates import estimates
from gigas.simulation.testing.refitting import COLUMNS, refit_batch
from gigas.simulation.testing.scores import gathered, grade, judged, score
from gigas.tables.store import Results
from workspace import PROJECT

RUNS = load_assessment(PROJECT / "config/cohorts.yaml").runs
STOCKS = replicates(OperatingModelSettings(stock={"monthly_years": 4}), range(1, 4), 1)
NONE = [np.nan] * 3


def scored(quantity, *refits):
    rows = pd.DataFrame([(number, quantity, *refit) for number, refit in enumerate(refits)], columns=COLUMNS)
    return score(judged(gathered({("model", "run"): [rows]}, len(rows))), {}).iloc[0]


def test_scores_by_hand():
    found = scored(
        "B_over_Bmsy",
        (0.5, 0.6, 0.4, 0.8, True, "", ""),
        (0.5, 1.5, 0.4, np.inf, True, "identified", ""),  # holds the truth, and gives false comfort
        (2.0, 0.5, 0.25, 1.0, True, "", ""),  # misses it, and nothing warns
        (2.0, 2.0, 1.0, 3.0, False, "converged", ""),  # right, but did not converge
        (2.0, *NONE, False, "", "No data."),
    )
    expected = {"replicates": 5, "median_ratio": 1.1, "coverage": 0.4, "median_width": 3.5, "converged": 0.6}
    expected |= {
        "wrong_verdict": 0.8,
        "false_comfort": 0.2,
        "flagged": 0.6,
        "wrong_fits": 4,
        "flagged_when_wrong": 0.75,
    }
    assert found[list(expected)].to_dict() == pytest.approx(expected)
    assert (found.grade, found.note) == ("unreliable", "1 of 5 gave no fit. No data.")


def test_high_f_is_the_unhealthy_side_and_biomass_has_no_verdict():
    refits = (1.5, 0.9, 0.5, 2, True, "", ""), (0.5, 0.9, 0.4, 2, True, "", "")
    assert scored("F_over_Fmsy", *refits)[["wrong_verdict", "false_comfort"]].tolist() == [0.5, 0.5]
    assert np.isnan(scored("biomass_t", *refits).wrong_verdict)


def test_open_intervals_earn_coverage_but_no_trust():
    found = scored("biomass_t", *[(1, 1, 0, np.inf, True, "", "")] * 2)
    assert (found.coverage, found.median_width, found.grade) == (1, np.inf, "imprecise")
    assert [grade(1.2, 0.85, 4.9), grade(1.3, 1, 2), grade(1, 0.84, 2)] == ["reliable", "imprecise", "unreliable"]


def test_msy_by_regime_is_averaged_over_the_years_of_the_selected_hypothesis():
    limits = ["estimate", "lower", "upper"]
    rows = [("null", "MSY", "", 1, 1, 1), ("K", "MSY", "cool", 100, 80, 120), ("K", "MSY", "warm", 40, 20, 60)]
    stock = {"hypothesis": "K", "year": [1, 2, 3], "regime": ["cool", "cool", "warm"], "biomass_t": [9, 8, 7]}
    tables = {
        "hypotheses": pd.DataFrame({"hypothesis": ["null", "K"], "selected": [False, True]}),
        "parameters": pd.DataFrame(rows, columns=["hypothesis", "parameter", "group", *limits]),
        "stock": pd.DataFrame(stock).assign(biomass_lower_t=1, biomass_upper_t=10),
    }
    found = estimates(Results.in_memory(tables), 3)
    assert found["MSY"] == pytest.approx([80, 60, 100]) and found["biomass_t"].tolist() == [7, 1, 10]


def test_the_two_stage_chain_is_what_a_user_would_get():
    """The priors pin the stock's size, which would otherwise run away, differently for each seed."""
    tables = STOCKS[1].tables
    first = {"priors": {"M": "fixed(1.85)", "mean_abundance": "lognormal(5e8, 0.1)"}}
    second = {"hypotheses": ["null"], "priors": {"p": "fixed(2)", "r": "fixed(1.5)", "process_sd": "fixed(0)"}}
    runs = {"depletion/a": DepletionSettings(**first), "enso": RUNS["enso"]}
    runs["production"] = ProductionSettings(biomass={"depletion": "a"}, **second)
    depletion = fit("depletion", catch_effort=tables["catch_effort"], **first)
    production = fit("production", biomass=depletion, landings=tables["landings"], **second)
    found = refit_batch(links_of("production", runs), {1: STOCKS[1]}, QUANTITIES, 1).set_index("quantity")
    assert found.estimate["MSY"] == pytest.approx(
        production.parameters.set_index("parameter").estimate["MSY"], rel=1e-4
    )
    assert found.truth.to_dict() == STOCKS[1].truth
    assert set(depletion.checks.query("status == 'fail'").check) <= set(found.failed_checks["MSY"].split())


def test_a_season_is_the_last_year_by_week():
    season = RUNS["index_depletion/last_year"].model_copy(update={"year": 2018, "weeks": (2, 31), "pulses": (10,)})
    found = refit_batch(links_of("index_depletion/a", {"index_depletion/a": season}), {1: STOCKS[1]}, ["biomass_t"], 1)
    direct = fit("index_depletion", catch_effort=STOCKS[1].tables["weekly"], weeks=[1, 52], priors=season.priors)
    assert found.estimate.item() == pytest.approx(direct.tables["stock"].biomass_t.mean())


def test_a_fit_that_stops_or_is_refused_keeps_its_rows(monkeypatch):
    def second_stops(data, settings, seed):
        calls.append(seed)
        return 1 / 0 if len(calls) == 2 else sample(data, settings, seed)

    calls, sample = [], family.MODEL.fit
    monkeypatch.setattr(family, "MODEL", replace(family.MODEL, fit=second_stops))
    gapped = replace(
        STOCKS[3], tables=STOCKS[3].tables | {"landings": STOCKS[3].tables["landings"].query("year != 2000")}
    )
    quick = {"state_space/a": RUNS["state_space/robust"].model_copy(update={"method": "quick"})}
    found = refit_batch(links_of("state_space/a", quick), STOCKS | {3: gapped}, ["MSY"], 1)
    assert found.converged.tolist() == found.estimate.notna().tolist() == [True, False, False]
    assert "ZeroDivisionError" in found.problem[1] and "no catch is reported for 2000" in found.problem[2]
