"""The draws that the advice gets, against exact answers and simulated truths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import multivariate_normal

from gigas.inference.optimise import Bounds
from gigas.inference.tempering import mixed
from gigas.models.production.filtering import run_filter
from gigas.models.production.inputs import History
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.series import Estimates
from models.production.simulated_stock import SCHAEFER, YEARS, fit, observe, settings, true_stock
from validation.production_risk import Case, trial

K, R = 9e6, 0.8


def noisy_biomass(catch_t, shocks):
    """Each year's, and that after the last, from (years + 1, ...) log errors."""
    biomass = [K * np.exp(shocks[0])]
    for catch, shock in zip(catch_t, shocks[1:], strict=True):
        biomass.append((biomass[-1] * (1 + R * (1 - biomass[-1] / K)) - catch) * np.exp(shock))
    return np.array(biomass)


@pytest.mark.parametrize(("shared_cv", "timing"), [(0, 0), (0.2, 0), (0.2, 0.5)])
def test_the_filter_agrees_with_weighted_simulations(shared_cv, timing):
    rng, catch_t, seen = np.random.default_rng(1), np.linspace(0, 1.2e6, 7), np.array([2, 3, 5])
    relative = shared_cv**2 + np.diag([0.1, 0.15, 0.08]) ** 2
    estimates = Estimates(YEARS[seen], np.array([9.5e6, 7.4e6, 8.6e6]), relative, timing)
    series = History(pd.DataFrame({"year": YEARS[:7], "catch_t": catch_t, "warm": False}), []).with_estimates(estimates)
    model = Likelihood("null", series, True, settings().priors)
    found = run_filter(model, np.array([[K, K, 2, 2, R, R, 1.0]]).T, np.array([0.1]))

    biomass = noisy_biomass(catch_t, rng.normal(0, 0.1, (8, 100_000)))
    measured = (1 - timing) * biomass[seen] + timing * biomass[seen + 1]
    weights = multivariate_normal.pdf(np.log(measured.T / estimates.biomass_t), cov=relative)
    last = np.log(biomass[6])
    assert found.cost[0] + 1.5 * np.log(2 * np.pi) == pytest.approx(-np.log(weights.mean()), abs=0.06)
    assert found.mean[0] == pytest.approx(np.average(last, weights=weights), abs=0.015)
    assert found.sd[0] == pytest.approx(np.sqrt(np.cov(last, aweights=weights)), rel=0.05)


def test_jumps_give_a_narrow_mode_its_share():
    rng = np.random.default_rng(1)

    def cost(points):
        x = points[:, 0]
        return -np.log(0.3 * np.exp(-(x**2) / 2) + 0.7 * 1000 * np.exp(-(((x - 5) * 1000) ** 2) / 2))

    broad, mode = rng.normal(0, 1, (2000, 1)), rng.normal(5, 0.002, (200, 1))
    found = mixed(cost, Bounds(np.array([-9.0]), np.array([9.0])), broad, mode, rng, 17)
    assert (found > 4.9).mean() == pytest.approx(0.7, abs=0.05)


def test_process_error_is_estimated_and_widens_the_last_biomass():
    rng, catch_t = np.random.default_rng(1), np.linspace(0, 1.1e6, len(YEARS))
    biomass_t = noisy_biomass(catch_t, rng.normal(0, 0.2, len(YEARS) + 1))[:-1]
    stock = pd.DataFrame({"year": YEARS, "catch_t": catch_t, "warm": False, "biomass_t": biomass_t})
    tables = fit(stock, observe(stock, count=30, cv=0.2, seed=2), ["null"], priors=SCHAEFER, extra_cv=0)
    draws = tables["stock_draws"]
    assert draws.process_sd.median() == pytest.approx(0.2, abs=0.08)
    # One estimate with a CV of 0.2, and a forecast about as good, leave an sd of about 0.14.
    assert np.log(draws.biomass_t).std() == pytest.approx(0.14, abs=0.04)
    np.testing.assert_allclose(draws.B_over_Bmsy, 2 * draws.biomass_t / draws.K_cool)


def test_precise_estimates_of_an_exact_stock_leave_little_process_error_and_it_can_be_turned_off():
    stock = true_stock()
    estimates = observe(stock, cv=0.01)
    free, off = (fit(stock, estimates, priors=SCHAEFER | own) for own in ({}, {"process_sd": "fixed(0)"}))
    assert free["stock_draws"].process_sd.quantile(0.9) < 0.02 and (off["stock_draws"].process_sd == 0).all()
    assert free["parameters"].equals(off["parameters"]) and free["hypotheses"].equals(off["hypotheses"])
    for tables in (free, off):
        assert tables["stock_draws"].biomass_t.median() == pytest.approx(stock.biomass_t.iloc[-1], rel=0.015)


def test_the_process_sd_follows_its_prior_when_the_data_say_nothing():
    unfished = true_stock(K=(9e6, 9e6)).assign(catch_t=0.0)
    priors = SCHAEFER | {"K": "fixed(9e6)", "r": "fixed(0.3)", "process_sd": "lognormal(0.1, 0.4)"}
    draws = fit(unfished, replace(observe(unfished), relative=1e6 * np.eye(15)), ["null"], priors=priors)["stock_draws"]
    assert draws.process_sd.quantile([0.25, 0.5, 0.75]).tolist() == pytest.approx([0.0764, 0.1, 0.131], rel=0.06)


def test_the_catch_with_a_stated_risk_of_5_percent_has_a_true_risk_under_8():
    def true_risk(**settings):
        return np.mean([trial(Case(settings=settings), seed)["risk"] for seed in range(5000, 5024)])

    assert true_risk() < 0.08 < true_risk(priors={"process_sd": "fixed(0)"})
