"""The fits, against a simulated truth and against other ways of computing the same numbers."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime, minimize
from scipy.stats import multivariate_normal

from gigas.models.production.draws import draw_parameters
from gigas.models.production.inputs import History
from gigas.models.production.likelihood import Likelihood
from gigas.models.production.search import fit_hypothesis
from gigas.models.production.selection import select
from gigas.settings.production import HYPOTHESES
from models.production.simulated_stock import SCHAEFER, check, fit, observe, parameter, settings, true_stock

STOCK = true_stock()


@pytest.fixture(scope="module")
def eight():
    return fit(STOCK, observe(STOCK), HYPOTHESES)


def likelihood(estimates, hypothesis="K", log_scale=True, stock=STOCK, **priors):
    series = History(stock, []).with_estimates(estimates)
    return Likelihood(hypothesis, series, log_scale, settings(priors=priors).priors)


def test_the_true_hypothesis_is_selected_and_recovered(eight):
    assert eight["hypotheses"].query("selected").hypothesis.tolist() == ["K"]
    for name, group, truth in [("K", "cool", 9e6), ("K", "warm", 6e6), ("MSY", "warm", 1.35e6), ("Fmsy", "", 0.45)]:
        found = parameter(eight, name, group)
        assert found.lower < truth < found.upper
        assert found.estimate == pytest.approx(truth, rel=0.15)


def test_no_hypothesis_fits_worse_than_one_nested_in_it(eight):
    table = eight["hypotheses"].set_index("hypothesis")
    assert table.n_parameters.tolist() == [3, 4, 4, 4, 5, 5, 5, 6]
    for rich in HYPOTHESES[1:]:
        assert all(table.nll[rich] <= table.nll[s] + 1e-6 for s in HYPOTHESES if s == "null" or set(s) < set(rich))
    assert table.weight.sum() == pytest.approx(1)


def test_a_quantity_has_one_row_unless_it_differs_by_regime(eight):
    counts = eight["parameters"].groupby(["hypothesis", "parameter"]).size()
    assert set(counts["null"]) == {1}
    assert counts["K"][["K", "p", "MSY", "Bmsy", "Fmsy"]].tolist() == [2, 1, 2, 2, 1]
    assert counts["r"][["K", "r", "MSY", "Bmsy", "Fmsy"]].tolist() == [1, 2, 2, 1, 2]


def test_latent_productivity_is_the_change_in_biomass_plus_the_catch(eight):
    stock = eight["stock"].query("selected")
    surplus = stock.biomass_t.diff().shift(-1) + stock.catch_t
    np.testing.assert_allclose(stock.latent_productivity_t[:-1], surplus[:-1], atol=1e-3)
    assert parameter(eight, "latent_productivity", "warm").estimate == pytest.approx(
        surplus[stock.regime == "warm"].mean()
    )


@pytest.mark.parametrize("log_scale", [False, True])
def test_the_likelihood_is_the_multivariate_density(log_scale):
    estimates = observe(STOCK, shared_cv=0.3)
    given, true = estimates.biomass_t, STOCK.biomass_t.tail(15)
    expected = -multivariate_normal.logpdf(given, true, estimates.relative * np.outer(given, given))
    if log_scale:
        expected = np.log(given).sum() - multivariate_normal.logpdf(np.log(given), np.log(true), estimates.relative)
    found = likelihood(estimates, log_scale=log_scale)(np.log([9e6, 6e6, 1, 0.9, 1]))
    assert found.value == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("log_scale", [False, True])
@pytest.mark.parametrize("r_warm", [0.7, 2.2])
def test_gradient_and_many_point_values_agree_with_the_single_value(log_scale, r_warm):
    priors = {"p": "lognormal(2, 0.3)", "r": "normal(1, 0.5)"}
    model = likelihood(observe(STOCK, shared_cv=0.2), "Kpr", log_scale, **priors)
    x = np.log([9.5e6, 8e6, 0.8, 1.15, 1.1, r_warm, 1])
    numerical = approx_fprime(x, lambda point: model(point).value, 1e-8)
    np.testing.assert_allclose(model(x).gradient, numerical, rtol=1e-3, atol=1e-3)
    assert model.values(x[None])[0] == pytest.approx(model(x).value, abs=1e-3)


def test_the_answer_depends_on_neither_units_nor_seed_nor_optimiser():
    estimates = observe(STOCK)
    tonnes = fit(STOCK, estimates)
    small = STOCK.assign(catch_t=STOCK.catch_t / 1e6)
    megatonnes = fit(small, replace(estimates, biomass_t=estimates.biomass_t / 1e6), seed=2)
    for name, group, factor in [("K", "cool", 1e6), ("MSY", "warm", 1e6), ("r", "", 1), ("F_over_Fmsy", "", 1)]:
        assert parameter(megatonnes, name, group).estimate * factor == pytest.approx(
            parameter(tonnes, name, group).estimate, rel=1e-4
        )
    model = likelihood(estimates)
    bounds = np.column_stack([model.bounds.lower, model.bounds.upper])
    peer = minimize(
        lambda x: model(x).value, np.log([9e6, 6e6, 1, 0.9, 1]), bounds=bounds, method="L-BFGS-B", tol=1e-13
    )
    assert tonnes["hypotheses"].nll.item() == pytest.approx(peer.fun, abs=1e-3)


def test_a_shared_scale_error_shrinks_the_stock_only_on_the_natural_scale():
    light = true_stock(final_f=0.1)
    estimates = observe(light, shared_cv=0.4, seed=3)
    bias = {
        scale: parameter(fit(light, estimates, scale=scale, priors=SCHAEFER), "K", "cool").estimate / 9e6
        for scale in (None, "natural")
    }
    assert bias[None] == pytest.approx(1, abs=0.1)
    assert bias["natural"] < 0.7


def test_a_shared_scale_error_reaches_the_intervals():
    light = true_stock(final_f=0.05)
    K = parameter(fit(light, observe(light, shared_cv=0.3), priors=SCHAEFER), "K", "cool")
    assert K.se / K.estimate == pytest.approx(0.3, rel=0.3)


def test_variation_beyond_the_errors_is_estimated_or_fails_the_fit():
    estimates = observe(STOCK, count=25, cv=0.03, noise=0.15)
    widened, plain = (fit(STOCK, estimates, priors=SCHAEFER, extra_cv=extra) for extra in ("auto", 0))
    assert widened["hypotheses"].extra_cv.item() == pytest.approx(0.15, rel=0.3)
    assert widened["stock_draws"].process_sd.median() == pytest.approx(0.15, rel=0.3)
    assert (check(widened, "goodness_of_fit").status, check(plain, "goodness_of_fit").status) == ("warn", "fail")
    assert parameter(widened, "K", "cool").se > 3 * parameter(plain, "K", "cool").se


def test_a_shape_on_its_bound_is_reported():
    steep = true_stock(p=9, r=0.1, final_f=0.08, K=(9e6, 9e6))
    tables = fit(steep, observe(steep, count=25, cv=0.002), ["null"])
    assert parameter(tables, "p").estimate == pytest.approx(6)
    assert check(tables, "identified").status == "fail"
    assert "On a bound: p" in check(tables, "identified").finding
    assert "not identified" in tables["models"].warning.item()


def test_a_singular_hessian_still_gives_errors_and_draws_within_bounds():
    unfished = true_stock(K=(9e6, 9e6)).assign(catch_t=0.0, biomass_t=9e6)
    tables = fit(unfished, observe(unfished), ["null"])
    assert check(tables, "identified").status == "fail"
    assert tables["hypotheses"].uncertainty.item() == "likelihood"
    assert np.isfinite(tables["parameters"][["estimate", "se", "lower", "upper"]]).all(axis=None)
    draws = tables["stock_draws"]
    assert draws.p_cool.between(1.05, 6).all() and draws.r_cool.between(0.01, 6).all()
    assert parameter(tables, "K").se == pytest.approx(9e6 * 0.04 / 15**0.5, rel=0.2)


def test_a_parameter_that_the_data_do_not_touch_fails_converged_and_gets_no_weight():
    always_cool = true_stock(K=(9e6, 9e6)).assign(warm=False)
    tables = fit(always_cool, observe(always_cool), ["null", "r"], priors=SCHAEFER, select="r")
    assert (tables["hypotheses"].gradient < 1e-3).all()
    assert tables["hypotheses"].weight.tolist() == [1, 0] and tables["models"].converged.tolist() == [True, False]
    assert check(tables, "converged").status == "fail" and "not positive definite" in check(tables, "converged").finding


@pytest.mark.parametrize("relative", [np.full((15, 15), 0.09), 1e8 + np.eye(15)], ids=["singular", "huge"])
def test_a_degenerate_covariance_gives_finite_draws(relative):
    tables = fit(STOCK, replace(observe(STOCK), relative=relative), ["null", "K"])
    assert np.isfinite(tables["stock_draws"].select_dtypes("number")).all(axis=None)
    assert tables["hypotheses"].selected.sum() == 1


def test_draws_from_the_likelihood_match_a_grid():
    model = likelihood(observe(STOCK, cv=0.5, count=6), "null", **SCHAEFER)
    rng = np.random.default_rng(1)
    draws = draw_parameters(fit_hypothesis(model, rng), rng)
    axes = [np.linspace(model.bounds.lower[i], model.bounds.upper[i], 250) for i in (0, 2)]
    K, r = (axis.ravel() for axis in np.meshgrid(*axes))
    values = model.values(np.column_stack([K, 0 * K, r, 0 * K]))
    assert draws.method == "likelihood"
    for i, grid in ((0, K), (2, r)):
        exact = np.quantile(grid, [0.1, 0.5, 0.9], weights=np.exp(values.min() - values), method="inverted_cdf")
        np.testing.assert_allclose(np.quantile(draws.x[:, i], [0.1, 0.5, 0.9]), exact, atol=0.2 * draws.x[:, i].std())


@pytest.mark.parametrize("hypothesis", ["null", "K"])
@pytest.mark.parametrize(
    ("prior", "quartiles"),
    [
        ("uniform(1.2e6, 25e6)", [7.15, 13.1, 19.05]),
        ("log_uniform(1.2e6, 25e6)", [2.56, 5.48, 11.7]),
        ("lognormal(5e6, 0.4)", [3.82, 5, 6.55]),
        ("normal(1e7, 3e6)", [7.98, 10, 12.02]),
        ("inverse_gamma(3, 2e7)", [5.1, 7.48, 11.58]),
    ],
)
def test_draws_follow_the_prior_when_the_data_say_nothing(hypothesis, prior, quartiles):
    unfished = true_stock(K=(9e6, 9e6)).assign(catch_t=0.0)
    estimates = replace(observe(unfished), relative=1e6 * np.eye(15))
    draws = fit(unfished, estimates, [hypothesis], priors=SCHAEFER | {"K": prior, "r": "fixed(0.05)"})["stock_draws"]
    for regime in ("K_cool", "K_warm"):
        assert draws[regime].quantile([0.25, 0.5, 0.75]).to_numpy() / 1e6 == pytest.approx(quartiles, rel=0.08)


def test_the_shape_and_the_rate_follow_their_priors_too():
    unfished = true_stock(K=(9e6, 9e6)).assign(catch_t=0.0)
    priors = {"K": "fixed(9e6)", "p": "uniform(1.1, 4)", "r": "uniform(0.1, 0.7)", "process_sd": "fixed(0)"}
    draws = fit(unfished, observe(unfished), ["null"], priors=priors)["stock_draws"]
    assert draws[["p_cool", "r_cool"]].median().tolist() == pytest.approx([2.55, 0.4], rel=0.05)


def test_draws_from_a_covariance_follow_the_prior_too():
    """Lognormal data about 9 Mt with an sd of 0.4, and a density flat in K, give a median of 9 e^0.16."""
    unfished = true_stock(K=(9e6, 9e6)).assign(catch_t=0.0, biomass_t=9e6)
    priors = SCHAEFER | {"K": "uniform(1e5, 1e9)", "r": "fixed(0.5)", "process_sd": "fixed(0)"}
    tables = fit(unfished, observe(unfished, count=4, cv=0.8, noise=0), ["null"], priors=priors)
    assert tables["hypotheses"].uncertainty.item() == "covariance" and parameter(tables, "K").estimate == pytest.approx(
        9e6
    )
    K = parameter(tables, "K")
    assert [np.sqrt(K.lower * K.upper), tables["stock_draws"].K_cool.median()] == pytest.approx(
        [9e6 * np.exp(0.16)] * 2, rel=0.04
    )


def test_a_precise_fit_draws_from_its_covariance():
    tables = fit(STOCK, observe(STOCK, cv=0.02), priors=SCHAEFER)
    assert tables["hypotheses"].uncertainty.item() == "covariance"
    assert tables["stock_draws"].p_warm.unique() == pytest.approx([2])
    assert set(tables["checks"].status) == {"pass"}


def test_a_cropped_series_warns_of_its_unfished_start_and_aic_mends_it():
    cropped = true_stock(K=(9e6, 9e6), r=0.4, final_f=0.3).tail(12)
    estimates = observe(cropped, count=12, cv=0.01)
    at_k, chosen = (fit(cropped, estimates, ["null"], priors=SCHAEFER, initial=how) for how in ("K", "aic"))
    assert check(at_k, "initial_biomass").status == "warn"
    assert chosen["hypotheses"].initial.item() == "estimated"
    start, truth = parameter(chosen, "initial_depletion"), cropped.biomass_t.iloc[0] / 9e6
    assert start.lower < truth < start.upper < 1
    assert parameter(at_k, "B_over_Bmsy").estimate > 1.25 * parameter(chosen, "B_over_Bmsy").estimate


def test_aic_keeps_the_start_at_k_when_it_is_true():
    assert fit(STOCK, observe(STOCK), priors=SCHAEFER, initial="aic")["hypotheses"].initial.item() == "K"


def test_a_stock_that_fluctuates_by_itself_is_flagged():
    swinging = true_stock(K=(9e6, 9e6), r=2.3, final_f=0.05)
    tables = fit(swinging, observe(swinging, cv=0.01), ["null"], priors=SCHAEFER)
    assert check(tables, "fluctuation").status == "warn"
    assert "MSY is a poor guide" in tables["models"].warning.item()


def test_biomass_in_the_wrong_unit_is_pointed_out():
    tables = fit(STOCK, observe(STOCK, factor=1e-3), ["null"], extra_cv=0)
    units, offset = check(tables, "biomass_scale").itertuples()
    assert "Check the units" in units.remedy and offset.value > 10
    assert "misses its data" in tables["models"].warning.item()


def test_fewer_estimates_than_parameters_are_not_identified():
    tables = fit(STOCK, observe(STOCK, count=2), ["null", "K"])
    assert "2 for 3 parameters" in check(tables, "identified").finding
    assert tables["hypotheses"].aicc.isna().all()


@pytest.mark.parametrize(
    ("aic", "converged", "identified", "chosen", "expected", "reason"),
    [
        ([20, 10, 11], [1, 1, 1], [1, 1, 1], None, "K", "Lowest AIC."),
        ([20, 11, 10], [1, 1, 1], [1, 1, 1], None, "K", "The simplest hypothesis"),
        ([20, 10, 11], [1, 1, 1], [1, 0, 1], None, "Kr", "The simplest identified"),
        ([20, 10, 15], [1, 0, 1], [1, 1, 1], None, "Kr", "Lowest AIC of those that converged"),
        ([20, 10, 15], [0, 0, 0], [0, 0, 0], None, "K", "Lowest AIC, though none converged"),
        ([20, 10, 15], [1, 1, 1], [1, 1, 1], "null", "null", "Selected in the settings"),
    ],
)
def test_selection_and_its_reason(aic, converged, identified, chosen, expected, reason):
    rows = pd.DataFrame({"hypothesis": ["null", "K", "Kr"], "n_parameters": [3, 4, 5], "aic": aic})
    table = select(rows.assign(converged=np.bool_(converged), identified=np.bool_(identified)), chosen)
    assert table.hypothesis[table.selected].item() == expected
    assert table.reason[table.selected].item().startswith(reason)
