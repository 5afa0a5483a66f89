"""The distributions that count empty trips."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from gigas.api import fit
from gigas.errors import InputError
from gigas.preparation.cpue.families import Encounter, Gamma, Lognormal
from gigas.preparation.cpue.tweedie import Tweedie
from gigas.settings.cpue import WITH_ZEROS
from preparation.cpue.logbooks import fit_model, moving_stock
from workspace import shared

TRIPS = moving_stock()[0]
WITH_CPUE = TRIPS.assign(cpue=TRIPS.catch_t / TRIPS.effort)


def run(trips, formula="year", **given):
    return fit("cpue", logbooks=trips, formulas=f"cpue ~ {formula}", **given)


def check(result, name):
    return result.checks.set_index("check").loc[name]


@pytest.mark.parametrize("kind", [Gamma, Lognormal, Encounter, Tweedie])
def test_scores_and_curvatures_are_the_slopes_of_the_loss(kind):
    rng = np.random.default_rng(0)
    family, eta = kind(np.array([0, 0.1, 2, 0, 30.0]), rng.normal(size=5)), rng.normal(size=5)
    score, curvature = family.slopes(eta)
    for step, own, bend in zip(1e-4 * np.eye(5), score, curvature, strict=True):
        above, here, below = (family.loss(eta + sign * step) for sign in (1, 0, -1))
        assert (own, bend) == pytest.approx(((below - above) / 2e-4, (above - 2 * here + below) / 1e-8), 1e-3, 1e-4)


@pytest.mark.parametrize("power", [1.1, 1.5, 1.9])
@pytest.mark.parametrize("dispersion", [0.05, 3.0])
def test_the_tweedie_is_a_poisson_sum_of_gammas(power, dispersion):
    catch, mean = np.array([0, 0.3, 1.2, 2.5]), np.array([0.2, 0.4, 1.0, 2.0])
    family, counts = Tweedie(catch, np.zeros(4), dispersion, power), np.arange(1, 3000)[:, None]
    amounts = stats.poisson(mean ** (2 - power) / dispersion / (2 - power))
    total = stats.gamma(counts * (2 - power) / (power - 1), scale=dispersion * (power - 1) * mean[1:] ** (power - 1))
    chances, empty = amounts.pmf(counts)[:, 1:], amounts.pmf(0)
    density = (chances * total.pdf(catch[1:])).sum(axis=0)
    assert family.log_likelihood(np.log(mean)) == pytest.approx(np.log(empty[0]) + np.log(density).sum())
    np.testing.assert_allclose(family.zero_chance(np.log(mean)), empty)
    expected = (chances * total.cdf(catch[1:])).sum(axis=0) / (1 - empty[1:])
    np.testing.assert_allclose(family.positive_cdf(np.log(mean))[1:], expected, atol=3e-3)


def test_tweedie_agrees_with_mgcv_on_real_hauls():
    """The expected values are from mgcv's gam(catch_n ~ factor(year) + s(lat, bs = "cr"), tw(), method = "REML")."""
    hauls = pd.read_csv(shared("market_squid/hauls.csv")).query("2013 <= year <= 2019")
    model = fit_model("year + s(lat)", hauls.assign(cpue=hauls.catch_n), "tweedie")
    np.testing.assert_allclose(model.sizes.beta[1:7], [0.8231, 0.06, -1.8031, 0.4222, -0.5123, -0.3903], atol=0.03)
    assert model.sizes.family.power == pytest.approx(1.7763, abs=0.005)


def test_the_chance_of_a_catch_agrees_with_a_binomial_glm_with_effort():
    family = sm.families.Binomial(sm.families.links.CLogLog())
    trips = WITH_CPUE.assign(caught=(TRIPS.catch_t > 0).astype(int))
    peer = smf.glm("caught ~ C(year) + lat", trips, family=family, offset=np.log(trips.effort)).fit()
    model = fit_model("year + lat", trips, "delta_gamma")
    np.testing.assert_allclose(1 - model.zero_chance, peer.fittedvalues, atol=1e-3)


@pytest.mark.parametrize("distribution", WITH_ZEROS)
def test_longer_trips_are_less_often_empty_and_the_index_stays_flat(distribution):
    rng, effort = np.random.default_rng(1), np.repeat([1, 3, 8], 4000)
    catch = rng.gamma(3 * rng.poisson(0.5 * effort), 1.0)
    trips = pd.DataFrame({"year": np.repeat([2020, 2021, 2022], 4000), "effort": effort, "catch_t": catch})
    np.testing.assert_allclose(run(trips, distributions=distribution).tables["index"].value, 1.5, rtol=0.09)


@pytest.mark.parametrize("distribution", WITH_ZEROS)
def test_the_units_of_catch_and_effort_only_scale_the_index(distribution):
    other = TRIPS.assign(catch_t=TRIPS.catch_t * 50, effort=TRIPS.effort * 12)
    first, second = (run(own, "year + s(lat)", distributions=distribution).tables["index"] for own in (TRIPS, other))
    np.testing.assert_allclose(second.value * 12 / 50, first.value, rtol=1e-3)
    np.testing.assert_allclose(second.cv, first.cv, rtol=1e-2)


def test_zeros_count_by_default_and_all_candidates_have_the_same_rows():
    result = run(TRIPS)
    candidates = result.tables["candidates"].set_index("distribution")
    assert list(candidates.index) == list(WITH_ZEROS) and (candidates.trips == len(TRIPS)).all()
    assert candidates.selected["tweedie"] and check(result, "zero_catches").status == "pass"
    assert list(run(TRIPS[TRIPS.catch_t > 0]).tables["candidates"].distribution) == ["gamma", "lognormal"]


def test_models_of_different_rows_are_not_compared():
    with pytest.raises(InputError, match="write 'delta_gamma' for 'gamma'"):
        run(TRIPS, distributions=["tweedie", "gamma"])


@pytest.mark.parametrize("distribution", WITH_ZEROS)
def test_years_of_only_zeros_no_zeros_or_one_trip_all_get_an_index(distribution):
    trips = TRIPS.assign(catch_t=TRIPS.catch_t.mask(TRIPS.year == 2016, 0))
    trips = trips[((trips.year != 2017) | (trips.catch_t > 0)) & ((trips.year != 2019) | (trips.index == 1999))]
    result = run(trips, distributions=distribution)
    index = result.tables["index"].set_index("year")
    assert 0 < index.value[2016] < 0.01 * index.value[2015]
    assert index.value[2017] / index.value[2015] == pytest.approx(index.nominal[2017] / index.nominal[2015], rel=0.15)
    assert index.value[2016] * np.exp(2 * np.sqrt(np.log1p(index.cv[2016] ** 2))) < 0.4 * index.value[2015]
    assert index.cv[2019] > 0.5 and index.relative_cv[[2015, 2017, 2018]].max() < 0.1
    assert check(result, "converged").status == "pass" and "2016" in check(result, "zero_catches").finding


def test_a_month_of_zeros_among_good_ones_fails_a_check_that_gives_no_lone_vessels_catch():
    trips = TRIPS.assign(month=1 + TRIPS.index % 12)
    barren = (trips.year == 2017) & (trips.month == 6)
    trips = trips.assign(catch_t=trips.catch_t.mask(barren, 0))
    many, lone = (
        check(run(own, "year:month", step="month", distributions="tweedie"), "zero_catches")
        for own in (trips, trips.assign(vessel=trips.vessel.mask(barren, "Lone")))
    )
    assert many.status == lone.status == "fail" and "zeros: [2017]" in many.remedy
    assert "No trip caught" in many.finding and "No trip caught" not in lone.finding


@pytest.mark.parametrize("seed", range(10))
def test_a_single_zero_does_not_upset_a_delta_model(seed):
    rng = np.random.default_rng(seed)
    trips = TRIPS.assign(catch_t=rng.lognormal(size=len(TRIPS)) * (TRIPS.index != rng.integers(len(TRIPS))))
    model = fit_model("year + re(vessel)", trips.assign(cpue=trips.catch_t, effort=1.0), "delta_lognormal")
    assert model.converged


def test_years_in_which_empty_trips_were_not_written_down_are_named():
    trips = TRIPS[(TRIPS.year > 2016) | (TRIPS.catch_t > 0)]
    found = check(run(trips, distributions="tweedie"), "zero_catches")
    assert found.status != "pass" and "2015–2016" in found.finding
    confirmed = run(trips, distributions="tweedie", confirmed={"zeros": [2015, 2016]})
    assert check(confirmed, "zero_catches").status == "pass"


def test_blanks_that_give_way_to_zeros_fail_a_check():
    rng, year = np.random.default_rng(0), np.repeat(np.arange(2011, 2021), 500)
    empty, written = rng.random(5000) < 0.3, rng.random(5000) < (year - 2011) / 9
    trips = pd.DataFrame(
        {"year": year, "catch_t": np.where(empty, np.where(written, 0, np.nan), rng.gamma(2, 1, 5000))}
    )
    found = check(run(trips, distributions="tweedie"), "lost_rows")
    assert found.status == "fail" and "Write 0 where nothing was caught" in found.remedy


def test_zeros_that_a_tweedie_cannot_explain_give_a_warning_and_a_delta_model_wins():
    rng, year = np.random.default_rng(2), np.repeat([2020, 2021, 2022], 600)
    chance, size = np.array([0.3, 0.6, 0.9])[year - 2020], np.array([6.0, 3.0, 2.0])[year - 2020]
    trips = pd.DataFrame({"year": year, "catch_t": (rng.random(1800) < chance) * rng.gamma(5, size / 5)})
    assert check(run(trips, distributions="tweedie"), "zero_fit").status == "warn"
    result = run(trips)
    assert result.tables["candidates"].query("selected").distribution.item() == "delta_gamma"
    assert set(result.checks.status) == {"pass"}


def test_the_wide_spread_of_real_hauls_is_not_called_implausible():
    hauls = pd.read_csv(shared("market_squid/hauls.csv")).query("stratum == 'C'")[["date", "station", "catch_n"]]
    assert "fail" not in set(run(hauls, "year + factor(station)", distributions="delta_lognormal").checks.status)
