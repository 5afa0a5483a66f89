"""Status, carrying and projections of a stock with continuous dynamics, against the logistic equation's solution."""

import numpy as np
import pytest

from advice.screens import drawn, rows, texts
from advice.stored_draws import decide, draws, landings, load
from gigas.advice.known import Known
from gigas.advice.projection import future
from gigas.advice.scenarios import projection_tables
from gigas.advice.status import status_tables
from gigas.settings.advice import ProjectionSettings


def continuous(end_biomass_t=500.0, **columns):
    """With r = 3 a discrete step would overshoot. Fmsy is 1.5 and MSY 750."""
    return draws(500, F=1.5, r=3.0, dynamics="continuous", end_biomass_t=end_biomass_t, carry_over=0.25, **columns)


def logistic(start_t, F):
    """The mean biomass of a year, and that at its end."""
    growth = 3 - F
    crowding = 1 + 3 * start_t / 1000 * np.expm1(growth) / growth
    return 1000 / 3 * np.log(crowding), start_t * np.exp(growth) / crowding


@pytest.mark.parametrize("steps", [1, 12])
def test_projections_follow_the_logistic_equation(tmp_path, steps):
    ensemble = load(tmp_path, {"state_space/a": (continuous(300.0, steps_per_year=steps), {})})
    settings = ProjectionSettings(years=1, f_multipliers=[0.8], catches_t=[400, 5000])
    rate, _, fixed, beyond = projection_tables(ensemble, settings)["summary"].itertuples()
    mean_t, end_t = logistic(300, 1.2)
    assert (rate.biomass_t, rate.F, rate.catch_t, rate.end_biomass_t) == pytest.approx((300, 1.2, 1.2 * mean_t, end_t))
    assert rate.flag == fixed.flag == "" and np.isnan(rate.p_f_above_1) and fixed.catch_t == pytest.approx(400)
    assert beyond.flag == "catch capped in 100% of draws" and beyond.catch_t < 1050 and beyond.p_above_fmsy == 1


def test_a_quota_is_not_safe_because_it_cannot_be_taken(tmp_path):
    """The catch peaks at an F that the stock would survive."""
    _, ahead = future(load(tmp_path, {"state_space/a": (continuous(), {})}), "state_space/a", "any", 2020, 1)
    paths = [ahead.project(catch_t=catch_t) for catch_t in (800, 1000, 1500, 5000)]
    left_t = [path.year_end_t.item(0) for path in paths]
    assert [path.capped.item(0) for path in paths] == [False, True, True, True]
    assert left_t == sorted(left_t, reverse=True) and left_t[-1] == pytest.approx(1)
    assert (paths[1].catch_t.item(0) / paths[1].F.item(0), left_t[1]) == pytest.approx(
        logistic(500, paths[1].F.item(0))
    )


def test_the_largest_catch_at_bmsy_is_msy(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (continuous(), {})})
    row = decide(ensemble)["largest_catch"].iloc[-1]
    assert (row.catch_t, row.latent_productivity_t) == pytest.approx((750, 750), rel=1e-3) and not row.risk_falls
    first = drawn(tmp_path, ensemble)[0]
    (status,) = rows(first, "The combined status")
    assert "B/Bmsy in 2020" in status and status["MSY (t)"] == "750" and "by itself" not in texts(first, "text")


def test_a_carried_stocks_status_is_on_the_years_mean(tmp_path):
    mean_t, end_t = logistic(300, 0.6)
    models = {"state_space/a": (continuous(300.0, year=2019), {}), "state_space/b": (draws(), {})}
    ensemble = load(tmp_path, models, known=Known(landings(y2020=0.6 * mean_t)))
    status = status_tables(ensemble)["status"]
    assert (status.B_over_Bmsy[0], status.F_over_Fmsy[0]) == pytest.approx((mean_t / 500, 0.4), rel=1e-5)
    assert status.biomass_date.tolist() == ["mean of 2020", "1 January 2020", "mean of 2020 or 1 January 2020"]
    assert decide(ensemble)["decision"].start_B_over_Bmsy[0] == pytest.approx(end_t / 500, rel=1e-5)


def test_process_error_has_mean_one_in_its_step_and_part_of_it_carries_over(tmp_path):
    ensemble = load(tmp_path, {"state_space/a": (continuous(count=4000, process_sd=0.4), {})})
    _, ahead = future(ensemble, "state_space/a", "any", 2020, 1)
    path = ahead.project(F=1.5)
    errors = path.catch_t[0] / 750
    assert (errors.mean(), np.log(errors).std()) == pytest.approx((1, 0.4), abs=0.02)
    assert (path.biomass_t[0] == 500).all()
    np.testing.assert_allclose(path.biomass_t[1], 500 * errors**0.25, rtol=1e-5)
    np.testing.assert_allclose(ahead.project(catch_t=path.catch_t[0]).F, 1.5, rtol=1e-4)
