"""The likelihood's derivatives and invariants, and the profile, peels and self-test that are built on it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from gigas.inference.mixed import Point
from gigas.inference.staging import times
from gigas.models.cohort.diagnostics import CohortSubject
from gigas.models.cohort.fitting import first_guess, fit_model, likelihood_of
from gigas.models.cohort.posterior import sample
from gigas.models.cohort.tables import fitted_table
from gigas.tables.store import Results
from models.cohort.fisheries import SETTINGS, model_of, prepared, stock


@pytest.fixture(scope="module")
def tables():
    """Five years by month, after five of landings."""
    whole = stock(5, 1.6)[0]
    return {name: own[own.year >= (2020 if name == "catch_effort" else 2015)] for name, own in whole.items()}


@pytest.fixture(scope="module")
def subject(tables):
    settings, data = prepared(**tables, **SETTINGS)
    return CohortSubject(data, settings, Results(), Results(), 1)


@pytest.fixture(scope="module")
def fit(subject):
    return subject._whole


@pytest.mark.parametrize("seed", range(4))
def test_derivatives_are_those_of_finite_differences(tables, seed):
    """With gaps, closures, a late fleet, an index without a fleet, ENSO effects, and some F above its ceiling."""
    rng, rows = np.random.default_rng(seed), tables["catch_effort"].query("fleet != 'Chile' or year > 2021").copy()
    for name, value in (("effort", np.nan), ("mean_weight_kg", np.nan), (["catch_t", "effort"], 0)):
        rows.loc[rng.random(len(rows)) < 0.15, name] = value
    given = {"catch_effort": rows, "indices": tables["indices"].replace("Asia", "Survey"), "creep": 0.02}
    model = model_of(**tables | given, lifespan_months=[18, 13, 30, 24][seed], follows_enso=["recruitment", "size"])
    likelihood = likelihood_of(model)
    x = first_guess(model, likelihood, 25) + rng.normal(0, 0.4, len(model.unknowns.stage))
    point = Point.at(likelihood, likelihood.noise, x, np.zeros(len(likelihood.noise.parameters)))
    directions = rng.normal(size=(4, len(x)))
    assert point.errors[likelihood.rows.kind == "ceiling"].max() > np.log(24)
    for direction in directions:
        slopes = (likelihood.errors(x + 1e-6 * direction) - likelihood.errors(x - 1e-6 * direction)) / 2e-6
        np.testing.assert_allclose(times(point.jacobian, direction), slopes, atol=1e-6)
    weights = rng.normal(size=len(point.errors))
    gradient = likelihood.graph.gradient(point.values, likelihood.places, weights)
    np.testing.assert_allclose(gradient, weights @ times(point.jacobian, np.eye(len(x))), atol=1e-9)


def test_the_reported_stock_gives_the_fitted_catch(fit):
    """The likelihood takes the steps in CasADi, and the results in NumPy."""
    catch_t = fitted_table(fit).query("kind == 'catch'").groupby("year").predicted.sum()
    np.testing.assert_allclose(fit.history().catch_t[0], catch_t, rtol=1e-9)


def test_units_names_and_the_order_of_rows_change_nothing(tables, fit):
    rows, names = tables["catch_effort"].sample(frac=1, random_state=0), {"Asia": "Z"}
    rows = rows.assign(
        catch_t=rows.catch_t / 50,
        effort=rows.effort * np.where(rows.fleet == "Peru", 1e4, 1e-2),
        mean_weight_kg=rows.mean_weight_kg / 10,
    )
    landings, indices = tables["landings"].eval("catch_t = catch_t / 50"), tables["indices"].eval("value = 1e6 * value")
    other = fit_model(
        model_of(catch_effort=rows.replace(names), landings=landings, indices=indices.replace(names), **SETTINGS)
    )
    ours, theirs = (pd.DataFrame(own.history().headlines).iloc[0] for own in (fit, other))
    assert (ours / theirs).tolist() == pytest.approx([50, 50, 50, 1, 1, 1], rel=0.01)


def test_the_profile_agrees_with_the_draws(subject, fit):
    (profile,), draws = subject.profiles(), sample(fit, 1000, np.random.default_rng(0)).headlines["final_biomass_t"]
    assert [profile.lower, profile.upper] == pytest.approx(np.quantile(draws, [0.025, 0.975]), rel=0.15)


def test_every_draw_takes_each_years_catch(fit):
    caught_t = fit.model.fishery.removals_t.reshape(10, -1).sum(axis=1)
    ratios = sample(fit, 500, np.random.default_rng(0)).catch_t / caught_t
    assert np.median(ratios, axis=0) == pytest.approx(1, abs=0.015) and np.abs(np.log(ratios)).max() < 0.2
    # The last year has 36 catches, each with an error of 5%.
    assert 0.005 < ratios[:, -1].std() < 0.02


def test_a_forecast_knows_only_the_fishing_of_its_year(subject):
    fishery = subject.data.imputations[0]
    last = np.where(np.arange(len(fishery.catch_t)) >= len(fishery.catch_t) - 12, 1.5, 1)[:, None]
    value = fishery.indices.value * last[fishery.indices["first"], 0]
    changed = {"catch_t": fishery.catch_t * last, "indices": fishery.indices.assign(value=value)}
    data = subject.data._replace(imputations=[replace(fishery, **changed)])
    ours, theirs = (pd.DataFrame(own.peel(1).forecasts) for own in (subject, replace(subject, data=data)))
    assert len(ours) == 3 and (theirs.observed / ours.observed).tolist() == pytest.approx([1.5] * 3)
    np.testing.assert_allclose(theirs.predicted, ours.predicted, rtol=0.01)
    assert subject.peel(5).converged is False


def test_a_self_test_recovers_its_draw(subject):
    simulated, truth = subject.simulate()
    refit = subject.refit(simulated, 1)
    assert refit.converged and not np.allclose(simulated.effort, subject.data.imputations[0].effort, equal_nan=True)
    # Ten years say little of M, MSY and Bmsy.
    for name in ("final_biomass_t", "F_over_Fmsy"):
        assert refit.estimates[name][0] == pytest.approx(truth[name], rel=0.3), name
