import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats
from statsmodels.multivariate.cancorr import CanCorr

from gigas.preparation.cpue.collinearity import vif_table
from gigas.preparation.cpue.normal import Normal
from gigas.preparation.cpue.parameters import parameters_table
from gigas.preparation.cpue.penalty import Penalty, rho_range
from gigas.preparation.cpue.reml import Response
from preparation.cpue.logbooks import design_of, fit_model, simulate_logbooks, terms
from workspace import shared

TRIPS = simulate_logbooks(1500, years=4, vessels=15)[0]


def fit(text, distribution="lognormal", trips=TRIPS):
    return fit_model(text, trips, distribution)


def test_lognormal_glm_is_least_squares():
    model = fit("year*month + sst + log(chl_a)")
    peer = smf.ols("np.log(cpue) ~ C(year)*C(month) + sst + np.log(chl_a)", TRIPS).fit()
    np.testing.assert_allclose(model.sizes.eta, peer.fittedvalues, atol=1e-6)
    np.testing.assert_allclose(model.sizes.beta[1:4], peer.params.iloc[1:4], atol=1e-6)
    np.testing.assert_allclose(
        np.sqrt(model.sizes.variance(np.eye(model.design.width)[1:4])), peer.bse.iloc[1:4], rtol=1e-5
    )
    # statsmodels leaves out the Jacobian of the logarithm, and does not count the variance.
    assert model.aic == pytest.approx(peer.aic + 2 + 2 * np.log(TRIPS.cpue).sum())


def test_gamma_glm_agrees_with_statsmodels():
    model = fit("year + month + lat", "gamma")
    peer = smf.glm("cpue ~ C(year) + C(month) + lat", TRIPS, family=sm.families.Gamma(sm.families.links.Log())).fit()
    np.testing.assert_allclose(np.exp(model.sizes.eta), peer.fittedvalues, rtol=1e-4)
    np.testing.assert_allclose(
        np.sqrt(model.sizes.variance(np.eye(model.design.width)[1:4])), peer.bse.iloc[1:4], rtol=1e-4
    )
    shape = stats.gamma.fit(TRIPS.cpue / peer.fittedvalues, floc=0)[0]
    density = stats.gamma.logpdf(TRIPS.cpue, shape, scale=peer.fittedvalues / shape)
    assert model.log_likelihood == pytest.approx(density.sum(), abs=1e-3)


def test_vessel_effect_agrees_with_a_mixed_model():
    model = fit("year + lat + re(vessel)")
    peer = smf.mixedlm("np.log(cpue) ~ C(year) + lat", TRIPS, groups="vessel").fit(reml=True)
    sd = parameters_table(model).set_index("parameter").estimate["sd of re(vessel)"]
    assert sd == pytest.approx(np.sqrt(peer.cov_re.iloc[0, 0]), rel=5e-3)
    np.testing.assert_allclose(model.sizes.eta, peer.fittedvalues, atol=2e-3)


def test_smooths_agree_with_mgcv_on_real_logbooks():
    """The expected values are from mgcv's bam() with the same terms and bs = "cr"."""
    trips = pd.read_csv(shared("squid_logbook/clean.csv"), parse_dates=["date"])
    trips = trips.assign(year=trips.date.dt.year, month=trips.date.dt.month, cpue=trips.catch_kg)
    model = fit("year + month + vessel_class + s(sst) + s(chl_a) + te(lat, lon)", trips=trips)
    years = np.exp(np.r_[0, model.sizes.beta[1:10]])
    expected = [1.2236, 1.5323, 1.2175, 0.8820, 1.1580, 1.0467, 0.9312, 0.6294, 0.6595, 0.7199]
    np.testing.assert_allclose(years / years.mean(), expected, rtol=2e-3)
    assert model.edf == pytest.approx(48.50, abs=0.2)


@pytest.mark.parametrize("vessels", [5, 200])
def test_reml_derivatives_match_differences(vessels):
    trips = simulate_logbooks(600, years=2, vessels=vessels)[0]
    design, y = design_of("year + s(sst) + te(lat, lon, k=4) + re(month) + re(vessel)", trips), np.log(trips.cpue)
    response = Response(design.transposed_times(y.to_numpy()), y @ y, 590)
    gram = design.gram(np.ones(600), ridged=False)
    rho = rho_range(design, gram)[0]

    def difference(function):
        shifted = ([Normal(gram, Penalty(design, rho + sign * h)) for sign in (1, -1)] for h in 1e-4 * np.eye(5))
        return np.array([(function(above) - function(below)) / 2e-4 for above, below in shifted])

    gradient, hessian = response.derivatives(Normal(gram, Penalty(design, rho)))
    np.testing.assert_allclose(gradient, difference(response.criterion), atol=1e-5)
    np.testing.assert_allclose(hessian, difference(lambda normal: response.derivatives(normal)[0]), atol=1e-5)


@pytest.mark.parametrize("distinct", [1, 2, 3, 4])
def test_a_smooth_of_few_distinct_values_fits_their_means(distinct):
    place = np.arange(len(TRIPS)) % distinct
    effect = np.array([0.0, 3.0, -2.0, 1.0])[place]
    trips = TRIPS.assign(depth=10.0 * place, cpue=np.exp(effect) * TRIPS.cpue**0.1)
    model = fit("s(depth) + te(depth, lat, k=3)", trips=trips)
    assert model.converged
    assert np.ptp(pd.Series(model.sizes.eta - effect).groupby(place).mean()) < 0.02


def test_unseen_levels_take_the_average_effect():
    model = fit("year + te(lat, lon, by=month, k=3) + re(vessel)")
    trip = TRIPS.iloc[[0]].assign(vessel="new")

    def eta(**values):
        return model.design.predict(trip.assign(**values), model.sizes.beta)[0]

    assert eta(year=1999) == pytest.approx(np.mean([eta(year=year) for year in range(2012, 2016)]))
    assert eta(month=99) == pytest.approx(np.mean([eta(month=month) for month in range(1, 13)]))
    assert eta() == pytest.approx(np.mean([eta(vessel=name) for name in TRIPS.vessel.unique()]), abs=1e-6)


def test_an_unfished_combination_is_the_sum_of_its_main_effects():
    trips = TRIPS.assign(cpue=np.exp(0.3 * (TRIPS.year - 2012) + 0.1 * TRIPS.month))
    gap = (trips.year == 2014) & (trips.month == 5)
    for formula in ("year:month", "year*month"):
        np.testing.assert_allclose(fit(formula, trips=trips[~gap]).predict(trips[gap]), trips.cpue[gap], rtol=1e-5)


def test_beyond_the_fitted_range_a_smooth_holds_its_edge():
    model = fit("year + s(sst)")
    edge, beyond = model.predict(TRIPS.iloc[[0, 0]].assign(sst=[TRIPS.sst.max(), 236]))
    assert beyond == pytest.approx(edge)


def test_one_enormous_catch_does_not_stop_the_gamma_fit():
    trips = TRIPS.assign(cpue=TRIPS.cpue.where(TRIPS.index != 7, 1e5))
    model = fit("year:month", "gamma", trips)
    assert model.converged
    np.testing.assert_allclose(
        np.exp(model.sizes.eta), trips.groupby(["year", "month"]).cpue.transform("mean"), rtol=1e-3
    )


def test_vif_is_that_of_a_regression_on_the_other_columns():
    vif = vif_table(terms("year + s(sst) + te(lat, lon)"), TRIPS).set_index("column").vif
    assert vif["sst"] == pytest.approx(1 / (1 - smf.ols("sst ~ C(year) + lat + lon", TRIPS).fit().rsquared))


def test_a_factors_vif_agrees_with_its_canonical_correlations():
    trips = TRIPS.assign(sst=TRIPS.sst + 0.4 * TRIPS.year)
    years = pd.get_dummies(trips.year, drop_first=True, dtype=float)
    correlations = CanCorr(years.to_numpy(), trips[["sst", "lat"]].to_numpy()).cancorr
    vif = vif_table(terms("year + s(sst) + lat"), trips).set_index("column").vif
    assert vif["year"] == pytest.approx(np.prod(1 - correlations**2) ** (-1 / years.shape[1])) and vif["year"] > 1.02
