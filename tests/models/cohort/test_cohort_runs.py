"""Whole runs on stocks from an independent simulator: what they find, what they admit, and their projections."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.api import fit
from gigas.arrays import each_array
from gigas.inference.checks import worst
from gigas.models.carrying import carried_to
from gigas.models.cohort import diagnostics, family
from gigas.models.cohort.checks import identified, starts
from gigas.models.cohort.restoring import stocks
from gigas.models.stocks import KnownStep
from models.cohort.fisheries import SETTINGS, ByAge, stock
from workspace import cohort_simulator


def estimates(run):
    return run.parameters.drop_duplicates("parameter").set_index("parameter")[["estimate", "lower", "upper"]]


@pytest.fixture(scope="module")
def gappy():
    """A third of the effort and mean weights are missing, and Chile's monthly data start late."""
    (tables, truth), rng = stock(11, 1.6, gompertz=True, domed=True), np.random.default_rng(0)
    rows = tables["catch_effort"].query("fleet != 'Chile' or year > 2019")
    rows = rows.assign(
        **{name: rows[name].mask(rng.random(len(rows)) < 1 / 3) for name in ("effort", "mean_weight_kg")}
    )
    return fit("cohort", **tables | {"catch_effort": rows}, **SETTINGS), truth


@pytest.fixture(scope="module")
def draws(gappy):
    (found,) = stocks(gappy[0].tables).values()
    return found


def test_size_status_and_errors_are_recovered(gappy):
    run, truth = gappy
    found = estimates(run).estimate
    assert found[list(truth)].to_dict() == pytest.approx(truth, rel=0.3) and run.warning == ""
    errors = run.parameters.groupby("parameter").estimate.mean()[["effort_sd", "weight_sd", "availability_sd"]]
    assert errors.tolist() == pytest.approx([0.15, 0.05, 0.2], rel=0.35)
    assert run.tables["season"].set_index("month").share.idxmax() in (6, 7, 8)
    assert set(run.tables["rests_on"].subject) >= {
        "M",
        "growth",
        "the falling limb",
        "mean weights",
        "effort",
        "indices",
    }
    assert set(run.figures) == {"stock", "rests_on", "cohorts", "biology", "selection", "fits"}


def test_small_animals_in_warm_years_are_not_read_as_heavy_fishing():
    tables, truth = stock(2, 0.5, warm_size=0.7, warming=True)
    fixed, free = (
        fit("cohort", **tables, **SETTINGS, **own) for own in ({"size_by_year": False}, {"follows_enso": "size"})
    )
    wrong, right = (estimates(run).estimate.F_over_Fmsy / truth["F_over_Fmsy"] for run in (fixed, free))
    assert wrong > 1.5 and 0.7 < right < 1.4
    assert np.exp(estimates(free).estimate.size_enso) == pytest.approx(0.7, abs=0.04)


def test_death_after_spawning_is_estimated_and_projected():
    tables, truth = stock(4, 1.6, M=ByAge(1.85 + 4 * cohort_simulator().MATURE))
    plain, dying = (fit("cohort", **tables, **SETTINGS, spawning_death=dies) for dies in (False, True))
    for name, true in (("spawning_M", 4), ("final_biomass_t", truth["final_biomass_t"]), ("MSY", truth["MSY"])):
        assert estimates(dying).lower[name] < true < estimates(dying).upper[name], name
    assert "spawning_M" not in estimates(plain).index
    (draws,) = stocks(dying.tables).values()
    assert np.median(np.ptp(draws.biology.M_at_age, axis=1)) == pytest.approx(
        estimates(dying).estimate.spawning_M, rel=0.01
    )


def test_data_without_contrast_are_not_identified():
    rows, rng = stock(1, 0.5)[0]["catch_effort"].query("fleet == 'Peru' and year > 2020"), np.random.default_rng(0)
    flat = {name: rng.lognormal(2, 0.1, len(rows)) for name in ("catch_t", "effort", "mean_weight_kg")}
    run = fit("cohort", catch_effort=rows.assign(**flat))
    assert worst(run.checks, "identified") == "fail" and "not identified" in run.warning


@pytest.mark.parametrize(
    ("case", "status_width", "status"),
    [
        (("assumption", 1.4, 1.0, 1.0), 2, "pass"),
        (("assumption", 1.6, 1.0, 1.0), 2, "warn"),
        (("assumption", 0.4, 0.3, 1.0), 2, "fail"),
        (("assumption", 0.4, 0.3, 3.0), 2, "pass"),
        (("data", 3.0, 0.5, np.nan), 2, "pass"),
        (("data", 3.0, 1.5, np.nan), 2, "fail"),
        (("assumption", 1.0, 0.5, 0.0), 6, "warn"),
        (("assumption", 1.0, 0.5, 0.0), np.nan, "fail"),
    ],
)
def test_the_rule_of_identified(case, status_width, status):
    cases = pd.DataFrame([("base", 1, 0.7, 0), case], columns=["kind", "ratio", "biomass_lower_t", "delta_nll"])
    cases = cases.assign(biomass_t=cases.ratio, biomass_upper_t=10, subject="M", case="M = 1")
    limits = {"parameter": ["final_biomass_t", "MSY", "B_over_Bmsy"], "lower": 1, "upper": [2, 2, status_width]}
    assert identified(pd.DataFrame(limits), cases, pd.DataFrame({"year": [2024], "F": 2.0})).status == status


@pytest.mark.parametrize(
    ("subject", "ratio", "F", "status"),
    [
        ("indices", 36, 2, "fail"),
        ("indices", 3, 2, "pass"),
        ("mean weights", 36, 2, "pass"),
        ("indices", 1, 589 / 64, "fail"),
    ],
)
def test_a_size_that_only_the_trend_gives_or_that_is_far_below_the_catch_is_not_identified(subject, ratio, F, status):
    cases = pd.DataFrame({"kind": ["base", "data"], "subject": ["", subject], "case": "", "ratio": [1, ratio]})
    cases = cases.assign(biomass_t=cases.ratio, biomass_lower_t=0.1, biomass_upper_t=1000, delta_nll=np.nan)
    limits = pd.DataFrame({"parameter": ["final_biomass_t", "MSY", "B_over_Bmsy"], "lower": 1, "upper": 2})
    assert identified(limits, cases, pd.DataFrame({"year": [2023, 2024], "F": [1, F]})).status == status


@pytest.mark.parametrize(
    ("rivals", "subject", "delta_nll", "status", "names_the_case"),
    [
        ((0, 1), "M", -4.0, "pass", False),
        ((0, 5), "M", np.nan, "warn", False),
        ((0, 1), "M", -6.0, "warn", True),
        ((0, 1), "the falling limb", -6.0, "pass", False),
    ],
)
def test_a_refit_that_finds_a_better_optimum_is_reported(rivals, subject, delta_nll, status, names_the_case):
    cases = pd.DataFrame({"subject": ["", subject], "case": ["As fitted", "Other"], "delta_nll": [0, delta_nll]})
    check = starts(rivals, cases)
    assert (check.status, "'Other'" in check.finding) == (status, names_the_case)


def test_imputed_sets_are_pooled():
    """The sets differ tenfold in their catch, so the pooled limits must hold both stocks."""
    tables, truth = stock(5, 1.6)
    rows = tables["catch_effort"].query("year > 2020")
    sets = pd.concat([rows.assign(imputation=1), rows.assign(imputation=2, catch_t=10 * rows.catch_t)])
    run = fit("cohort", database=sets, **SETTINGS)
    assert "2 of 2 imputed" in run.checks.finding[0] and worst(run.checks, "converged") == "pass"
    _, lower, upper = estimates(run).loc["final_biomass_t"] / truth["final_biomass_t"]
    assert 0.3 < lower < 1.2 and 8 < upper < 30


def test_a_fit_that_fails_is_a_result(monkeypatch):
    for module in (family, diagnostics):
        monkeypatch.setattr(module, "fit_model", lambda model: None)
    run = fit("cohort", **stock(1, 0.5)[0])
    assert worst(run.checks, "converged") == "fail" and "not converge" in run.warning and not run.figures
    assert stocks(run.tables) == {} and "converged" in str(run)
    assert worst(run.diagnose("profile").checks) == "fail"


def test_fishing_at_fmsy_without_error_settles_at_msy(draws):
    medians = {regime: own * np.exp(draws.sds**2 / 2) for regime, own in draws.medians.items()}
    steady = replace(draws, medians=medians, sds=0 * draws.sds)
    future = each_array(lambda values: values[:20], steady).future("any", 80, np.random.default_rng(0))
    found = future.project(F=future.fmsy)
    np.testing.assert_allclose(found.catch_t[-1], future.fmsy * future.bmsy_t, rtol=1e-3)
    np.testing.assert_allclose(found.biomass_t[-1], future.bmsy_t, rtol=1e-3)


def test_a_fixed_catch_is_taken_or_marked(draws):
    future = draws.future("any", 2, np.random.default_rng(0))
    small, huge = (future.project(catch_t=own) for own in (5e4, 1e8))
    assert small.catch_t == pytest.approx(5e4) and not small.capped.any()
    assert huge.capped.all() and (huge.biomass_t[1:] < small.biomass_t[1:]).all() and (huge.biomass_t >= 0).all()
    np.testing.assert_allclose(future.project(F=small.F[0]).biomass_t[1], small.biomass_t[1], rtol=1e-5)


def test_a_known_catch_carries_the_stock_forward(draws):
    later = carried_to(
        draws, 2026, np.random.default_rng(0), lambda _, steps: [KnownStep(4e4 / steps, 0.0)] * steps
    ).stock
    assert later.year == 2026 and later.F * later.biomass_t == pytest.approx(4e4)
    assert np.median(later.B_over_Bmsy) > np.median(draws.B_over_Bmsy)
