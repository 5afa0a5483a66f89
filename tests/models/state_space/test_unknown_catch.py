from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gigas import api
from gigas.errors import InputError
from gigas.inference.evaluation import evaluate
from gigas.models.state_space.catch_errors import CatchErrors
from gigas.models.state_space.diagnostics import _forecasts
from gigas.models.state_space.fitting import fit_run
from gigas.models.state_space.landed import catches
from gigas.models.state_space.robust.model import Robust
from gigas.models.state_space.robust.reparameterisation import reparameterise
from gigas.models.surplus_stock import stocks
from gigas.tables.calendar import Calendar
from models.state_space.fisheries import simulate
from records import recorded

FISHERY = simulate(3, years=20)
LANDINGS, LAST_T = FISHERY.landings, FISHERY.landings.catch_t.iloc[-1]
INDICES = pd.concat(table.assign(index=name) for name, table in FISHERY.indices.items())
EARLIER, LAST = LANDINGS.query("year < 2020"), LANDINGS.query("year == 2020")


def last_year(landings, indices=INDICES, **given):
    settings = {"form": "robust", "method": "quick"} | given
    return api.fit("state_space", landings=landings, indices=indices, **settings).tables["annual"].iloc[-1]


def test_newer_indices_are_fitted_and_their_catch_is_estimated():
    fallen = INDICES.assign(value=INDICES.value * np.where(INDICES.year == 2020, 0.4, 1))
    usual, low = (last_year(EARLIER, indices) for indices in (INDICES, fallen))
    assert usual.year == 2020 and usual.catch_lower_t < LAST_T < usual.catch_upper_t
    assert low.B_over_Bmsy < 0.75 * usual.B_over_Bmsy and low.catch_t < usual.catch_t
    assert last_year(EARLIER, end=2019).year == 2019


def test_a_cv_lies_between_an_exact_catch_and_an_unknown_one():
    exact, tight, loose = (last_year([EARLIER, {"file": LAST, "cv": cv}]) for cv in (0, 0.001, 0.3))
    assert np.isnan(exact.catch_lower_t) and tight.F_over_Fmsy == pytest.approx(exact.F_over_Fmsy, rel=0.1)
    assert np.log(tight.catch_upper_t / tight.catch_lower_t) == pytest.approx(2 * 1.96 * 0.001, rel=0.2)
    assert 0.1 < np.log(loose.catch_upper_t / loose.catch_lower_t) < 2 * 1.96 * 0.3


@pytest.mark.parametrize("share", [0.3, 1.3])
def test_a_lower_bound_holds_and_is_not_taken_for_the_catch(share):
    bound = {"file": LAST.assign(catch_t=share * LAST_T), "at_least": True}
    year = last_year([EARLIER, bound])
    assert year.catch_lower_t > share * LAST_T and year.catch_t > 0.7 * LAST_T


def test_the_catch_so_far_tells_of_its_year():
    months = pd.DataFrame({"year": 2020, "month": range(1, 10), "catch_t": 1.5 * LAST_T / 12})
    year = last_year([EARLIER, months])
    assert year.catch_lower_t > months.catch_t.sum() and year.catch_t == pytest.approx(1.5 * LAST_T, rel=0.15)


@pytest.mark.parametrize(
    ("landings", "given", "message"),
    [
        (EARLIER, {"form": "paper"}, r"2020 .* index values for it \(A, B\).*'form: robust'.*'end: 2019'"),
        ([EARLIER, {"file": LAST, "cv": 0.1}], {"form": "paper"}, "index values for it"),
        ({"file": LANDINGS.query("year < 2010"), "cv": 0.1}, {"form": "paper", "end": 2009}, "needs exact catches"),
        (LANDINGS.query("year < 2017"), {"form": "robust"}, "At most 3 years"),
    ],
)
def test_what_cannot_be_fitted_stops(landings, given, message):
    with pytest.raises(InputError, match=message):
        api.fit("state_space", landings=landings, indices=INDICES, **given)


def with_every_kind_of_doubt(step):
    """A bound in the first year, a CV in the third, an unfinished year, and one without any catch."""
    fishery, calendar = simulate(step=step, years=9), Calendar(step)
    series, settings, priors = fishery.case(form="robust")
    monthly = simulate(step="month", years=9).landings.head(7 * 12 + 5)
    record = recorded(monthly)
    years = record.months // 12
    bound = years == 2001
    record = replace(record, cv=0.2 * (years == 2003), at_least=bound, unknown=record.unknown | bound[:, None])
    catch_t, errors = catches(record, calendar, range(series.periods[0], series.periods[-1] + 1))
    return replace(series, catch_t=catch_t, catch_errors=errors), settings, priors


@pytest.mark.parametrize(("step", "factors"), [("year", 4), ("quarter", 9)])
def test_the_sampled_density_is_the_stated_one(step, factors):
    series, settings, priors = with_every_kind_of_doubt(step)
    model, offsets = reparameterise(series, settings, priors), []
    for point in np.random.default_rng(1).uniform(-1, 1, (4, model.density.nnz_in(0))):
        draw = Robust(series, settings, **{k: v[0] for k, v in evaluate(model.parameters, point[None]).items()})
        offsets.append(float(model.density(point)[0]) - draw.log_posterior(priors) - float(model.log_jacobian(point)))
    assert len(draw.catch_factor) == factors and np.ptp(offsets) < 1e-4


def test_a_bounded_catch_is_a_truncated_lognormal():
    second = np.array([[False], [True]])
    errors = CatchErrors(second, 30.0 * second, ~second, np.ones(1), np.ones(1, bool))
    factors = np.exp(np.linspace(-12, 9, 20_000))[:, None]
    catch_t = errors.catch_t(np.array([80, 130.0]), factors)
    density = np.exp(errors.log_densities(factors, catch_t, np.ones(catch_t.shape))[:, 0])
    expected = stats.truncnorm(np.log(100 / 80), np.inf, np.log(80)).mean()
    assert np.average(np.log(catch_t[:, 1]), weights=density) == pytest.approx(expected, abs=1e-3)


def test_a_year_of_unknown_catch_can_be_forecast():
    series, settings, priors = with_every_kind_of_doubt("year")
    fit = fit_run(series.until(2008), settings.model_copy(update={"method": "quick"}), priors, 1)
    forecasts = list(_forecasts(fit.posterior, series, 2009, np.random.default_rng(1)))
    assert [forecast.predicted / forecast.observed for forecast in forecasts] == pytest.approx([1, 1], abs=0.5)


@pytest.fixture(scope="module")
def without_the_last_catch():
    return api.fit("state_space", landings=EARLIER, indices=INDICES, form="robust", method="quick")


def test_the_estimated_year_can_be_fished_again(without_the_last_catch):
    (stock,) = stocks(without_the_last_catch.tables).values()
    before = stock.reopened()
    again = before.next_year(["any"], np.ones((len(stock.F), 2))).at_F(stock.F).end
    assert before.open_year == 2020 and again.reopened() is again
    assert again.end_t == pytest.approx(stock.end_t, rel=1e-4)


def test_a_stated_catch_for_that_year_acts_as_a_row_of_the_landings(without_the_last_catch):
    stated = without_the_last_catch.project(interim_catch_t={2020: LAST_T}).tables["status"].iloc[-1]
    row = last_year([EARLIER, {"file": LAST, "cv": 0.1}])
    assert (stated.B_over_Bmsy, stated.F_over_Fmsy) == pytest.approx((row.B_over_Bmsy, row.F_over_Fmsy), rel=0.15)


def test_a_stated_catch_far_from_the_estimate_is_asked_about(without_the_last_catch):
    with pytest.raises(InputError, match=r"estimates the catch of 2020 at .* far from the stated catch"):
        without_the_last_catch.project(interim_catch_t={2020: LAST_T / 5})


def test_a_year_between_two_tables_is_estimated():
    so_far = pd.DataFrame({"year": 2021, "month": range(1, 7), "catch_t": LAST_T / 12})
    year = last_year([EARLIER, so_far])
    assert year.year == 2020 and year.catch_lower_t < LAST_T < year.catch_upper_t


def test_a_stated_catch_reaches_the_status_of_a_quarterly_run():
    fishery = simulate(3, step="quarter", years=10)
    indices = pd.concat(table.assign(index=name) for name, table in fishery.indices.items())
    given = {"indices": indices, "step": "quarter", "form": "robust", "method": "quick"}
    run, total_t = api.fit("state_space", landings=fishery.landings[:-2], **given), fishery.landings.catch_t[-4:].sum()
    low, high = (run.project(interim_catch_t={2010: x * total_t}).tables["status"].iloc[-1] for x in (1.0, 1.4))
    assert low.F_period == high.F_period == "all of 2010" and low.F_over_Fmsy < 0.9 * high.F_over_Fmsy
