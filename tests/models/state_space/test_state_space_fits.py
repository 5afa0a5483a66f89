"""Fits against simulated truths and against JAGS, and what becomes of their results."""

from dataclasses import replace

import arviz
import numpy as np
import pandas as pd
import pytest

from gigas.advice.known import Known
from gigas.inference.checks import worst
from gigas.inference.sampling_plan import Plan
from gigas.models.carrying import carried_to
from gigas.models.state_space.draws import draws_tree
from gigas.models.state_space.fitting import fit_run
from gigas.models.summaries import interval
from gigas.models.surplus_stock import stocks
from gigas.tables.store import Results
from models.state_space.fisheries import QUICK, published_case, simulate, tables_of
from workspace import PROJECT


def assert_recovered(fishery, fit, tolerances):
    found = fit.posterior.quantities()
    for key, tolerance in tolerances.items():
        median, lower, upper = interval(found[key])
        assert lower < fishery.truth[key] < upper, key
        assert median == pytest.approx(fishery.truth[key], rel=tolerance), key


@pytest.fixture(scope="module")
def monthly():
    fishery = simulate(step="month", years=10, noise=0.1, process_sd=0.2, slope=0.2)
    plan = Plan(4, 300, 2000)  # K has a long tail, so its median needs many draws
    return fishery, fishery.fit(plan, enso_catchability=True, priors={"q": "log_uniform"})


@pytest.fixture(scope="module")
def published():
    return fit_run(*published_case(), seed=1)


def test_the_monthly_model_recovers_its_truth_in_annual_units(monthly):
    tolerances = {
        "MSY": 0.15,
        "K": 0.4,
        "B_over_Bmsy": 0.2,
        "F_over_Fmsy": 0.3,
        "process_sd": 0.5,
        "observation_sd": 0.1,
    }
    assert_recovered(*monthly, {(name, ""): tolerance for name, tolerance in tolerances.items()})
    assert np.median(monthly[1].posterior.q_enso, axis=(0, 1)) == pytest.approx(0.2, abs=0.06)


def test_the_varying_k_model_recovers_both_capacities_and_predicts_better():
    fishery = simulate(years=30, K=(5e6, 3e6), process_sd=0.05, noise=0.08)
    varying, constant = (fishery.fit(varying=own, priors={"q": "log_uniform"}) for own in (["K"], []))
    assert_recovered(fishery, varying, {(name, regime): 0.25 for name in ("K", "MSY") for regime in ("cool", "warm")})
    better, worse = (tables_of(fit)["models"].iloc[0] for fit in (varying, constant))
    assert better.data == worse.data and better.score < worse.score - 4


def test_an_upgrade_does_not_move_the_real_assessment(published):
    """Medians of three JAGS chains of a million iterations, within about four Monte Carlo errors."""
    found = {name: np.median(draws) for (name, _), draws in published.posterior.quantities().items()}
    assert published.inference.converged
    assert found["K"] == pytest.approx(3.0e6, rel=0.06) and found["MSY"] == pytest.approx(937e3, rel=0.02)


def test_quartiles_agree_with_jags(published):
    reference = pd.read_csv(PROJECT / "tests/reference/jags_posteriors.csv").query("run == 'five_indices'")
    found = tables_of(published)["parameters"].set_index("parameter")
    for row in reference.itertuples():
        own = found.loc[row.parameter, ["q25", "estimate", "q75"]].tolist()
        assert own == pytest.approx([row.q25, row.median, row.q75], abs=0.2 * (row.q75 - row.q25)), row


def test_the_real_assessment_owns_up_to_its_priors(published):
    checks = tables_of(published)["checks"]
    assert worst(checks, "identified") == "warn"
    assert checks[checks.finding.str.startswith("r:")].status.tolist() == ["fail"]


def test_arviz_opens_the_draws_in_chain_order(published, tmp_path):
    draws_tree(published).to_netcdf(tmp_path / "draws.nc", engine="h5netcdf")
    stored = arviz.from_netcdf(tmp_path / "draws.nc")
    row = tables_of(published)["parameters"].set_index("parameter").loc["K"]
    assert np.array_equal(stored.posterior.K, published.posterior.K[..., 0])
    assert float(arviz.ess(stored, var_names="K").K) == pytest.approx(row.ess)
    # Successive draws of a chain are correlated, and shuffled draws would not be.
    assert np.corrcoef(stored.sample_stats.lp[0, 1:], stored.sample_stats.lp[0, :-1])[0, 1] > 0.2
    assert stored.log_likelihood.log_index.shape[-1] == 87


def test_a_monthly_run_gives_annual_status_and_annual_rates(monthly):
    fishery, fit = monthly
    tables = tables_of(fit)
    annual, draws = tables["annual"], tables["stock_draws"]
    assert annual.year.tolist() == list(range(2001, 2011))
    assert annual.filter(["p_healthy", "p_overfishing_only", "p_overfished_only", "p_overfished_and_overfishing"]).sum(
        axis=1
    ).tolist() == (pytest.approx([1] * 10))
    assert annual.catch_t.sum() == pytest.approx(fishery.landings.catch_t.sum())
    assert draws.F.median() == pytest.approx(annual.catch_t.iloc[-1] / annual.biomass_t.iloc[-1], rel=0.05)
    assert (draws.steps_per_year[0], draws.period[0], draws.year[0]) == (12, 12, 2010)


@pytest.mark.parametrize(
    "given",
    [
        {"varying": ["K", "p", "r"], "observation_error": "per_index", "prior_set": "sensitivity"},
        {
            "step": "quarter",
            "spread_landings": True,
            "shape": "schaefer",
            "weights": {"A": 2},
            "enso_catchability": False,
        },
        {"enso_catchability": True, "priors": {"r": "fixed(1.2)", "q": "lognormal(1e-6, 2)", "K": "normal(4e6, 2e6)"}},
    ],
)
def test_every_option_can_be_tabulated_and_projected(given):
    tables = tables_of(simulate(years=8).fit(replace(QUICK, tune=40, draws=30), **given))
    (stock,) = stocks(Results.in_memory(tables)).values()
    later = carried_to(stock, stock.year + 2, np.random.default_rng(1), Known().steps).stock
    assert np.isfinite(tables["parameters"][["estimate", "lower", "upper"]]).all(axis=None)
    assert later.year == 2010 and (later.biomass_t > 0).all() and np.isfinite(later.B_over_Bmsy).all()


def test_a_cropped_series_is_not_taken_to_start_unfished():
    fishery = simulate(years=30, noise=0.1, process_sd=0.05)
    free, unfished = (fishery.fit(start=2015, priors=own) for own in ({}, {"initial_depletion": "fixed(1)"}))
    assert_recovered(fishery, free, {("B_over_Bmsy", ""): 0.35})
    assert np.median(free.posterior.initial_depletion) < 0.6
    assert worst(tables_of(unfished)["checks"], "unfished_start") == "warn"


def test_a_run_that_does_not_converge_is_a_result_that_says_so():
    tables = tables_of(simulate(years=8).fit(Plan(2, 20, 20)))
    assert worst(tables["checks"], "converged") == "fail" and "after two extensions" in tables["checks"].finding[0]
    assert not tables["models"].converged[0] and "did not converge" in tables["models"].warning[0]
