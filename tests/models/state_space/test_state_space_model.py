"""The density against the model and a numerical Jacobian, and the model against a hand calculation."""

from dataclasses import replace

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy.integrate import trapezoid

from gigas.inference.coordinates import truncated_logistic
from gigas.inference.evaluation import evaluate
from gigas.models.state_space.paper.model import Paper
from gigas.models.state_space.paper.prediction import left_out
from gigas.models.state_space.paper.reparameterisation import reparameterise
from models.state_space.fisheries import QUICK, Fishery, simulate

OPTIONS = {
    "default": ("year", {}),
    "sensitivity": ("year", {"prior_set": "sensitivity", "varying": ["K", "p", "r"], "priors": {"q": "log_uniform"}}),
    "quarterly": ("quarter", {"enso_catchability": True, "observation_error": "per_index", "weights": {"A": 3}}),
    "by_index": ("year", {"enso_catchability": {"A": True}, "creep": {"B": 0.1}}),
    "schaefer": ("month", {"shape": "schaefer", "varying": ["r"], "priors": {"q": "uniform(0, 1)"}}),
    "fixed": ("year", {"priors": {"r": "fixed(1)", "initial_depletion": "fixed(0.8)", "q": "lognormal(1e-6, 0.4)"}}),
    "proper": (
        "year",
        {"priors": {"K": "lognormal(4e6, 0.1)", "p": "normal(2, 1)", "process_variance": "inverse_gamma(4, 0.01)"}},
    ),
    "known": ("year", {"priors": {"K": "fixed(4e6)", "q": "fixed(1e-6)", "process_variance": "fixed(0.01)"}}),
}


def with_gaps_and_cvs(step):
    fishery = simulate(step=step, years=3 if step == "month" else 8)
    fishery.indices["A"]["cv"] = np.resize([0.1, 0.3, np.nan], len(fishery.landings))
    fishery.indices["B"].loc[[0, 1, 4], "value"] = np.nan
    return fishery


def unknowns(values, settings, priors):
    """Each estimated parameter's values, by the name of its prior."""
    found = {name: values[name][: 1 + (name in settings.varying)] for name in "Kpr"}
    found |= {"initial_depletion": values["initial_depletion"], "q": values["q"]}
    found["process_variance"] = values["process_sd"] ** 2
    found["observation_variance"] = values["observation_sd"][: 1 + (settings.observation_error == "per_index")] ** 2
    found["q_enso"] = values["q_enso"][[settings.is_driven(name) for name in "AB"]]
    return {name: own for name, own in found.items() if getattr(getattr(priors, name), "family", "") != "fixed"}


def test_the_model_by_hand():
    """A Schaefer stock of K = 1000 and r = 1 that gives 100 t a year, with an index in three years."""
    landings = pd.DataFrame({"year": range(2001, 2006), "catch_t": 100.0})
    index = pd.DataFrame({"year": [2001, 2002, 2005], "value": [5 * np.exp(0.1), 6.5, 1.0], "cv": [0, 0.2, 0]})
    given = {"weights": {"A": 4}, "shape": "schaefer", "priors": {"q": "log_uniform", "r": "lognormal(1, 0.5)"}}
    series, settings, priors = Fishery("year", landings, {"A": index}, None, {}).case(**given)
    values = {"K": [1000] * 2, "p": [2] * 2, "r": [1] * 2, "initial_depletion": [0.5], "process_sd": [0.1]}
    values |= {"observation_sd": [0.2], "q": [0.01], "q_enso": [0], "biomass_t": [500, 650, 10, 1, 100]}
    model = Paper(series, settings, **{name: np.array(own, float) for name, own in values.items()})

    def normal(errors, sd):
        return -((np.array(errors) / sd) ** 2) / 2 - np.log(sd) - np.log(2 * np.pi) / 2

    # 500 + 250 - 100 = 650, and 650 + 227.5 - 100 = 777.5. From 10 t and from 1 t the floor of 1 t is reached.
    # Those two steps would end at -80.1 and -98.001 t, and so cannot give their catch.
    unpaid = np.array([0, 0, 81.1, 99.001, 0]) / 101
    assert model.log_process() == pytest.approx(normal(np.log([1, 1, 10 / 777.5, 1, 100]), 0.1) - 50 * unpaid**2)
    assert model.log_likelihood() == pytest.approx(normal([0.1, 0, 0], np.sqrt([0.01, 0.01 + np.log(1.04), 0.01])))
    other = replace(model, r=np.full(2, np.e), q=np.array([0.02]))
    assert other.log_prior(priors) - model.log_prior(priors) == pytest.approx(-2 - 1 - np.log(2))


@pytest.mark.parametrize("option", OPTIONS)
def test_density_is_the_stated_posterior_times_the_jacobian(option):
    step, given = OPTIONS[option]
    series, settings, priors = with_gaps_and_cvs(step).case(**given)
    model = reparameterise(series, settings, priors)
    size, offsets = model.density.nnz_in(0), []

    def values(point):
        return {name: own[0] for name, own in evaluate(model.parameters, point[None]).items()}

    def vector(point):
        own = values(point)
        return np.concatenate([*unknowns(own, settings, priors).values(), np.log(own["biomass_t"])])

    for point in np.random.default_rng(1).uniform(-1, 1, (3, size)):
        stated = Paper(series, settings, **values(point)).log_posterior(priors)
        jacobian = [(vector(point + h) - vector(point - h)) / 2e-5 for h in 1e-5 * np.eye(size)]
        sampled, marked = float(model.density(point)[0]), float(model.log_jacobian(point))
        offsets.append([sampled - stated - np.linalg.slogdet(jacobian)[1], sampled - stated - marked])
    assert (np.ptp(offsets, axis=0) < 1e-4).all()


def test_a_fit_stops_if_the_sampled_density_is_not_the_models(monkeypatch):
    monkeypatch.setattr(Paper, "index_sd", lambda self, _: 1.1 * self.observation_sd[..., :1] + 0 * self.biomass_t)
    with pytest.raises(RuntimeError, match="not that of"):
        simulate(years=8).fit(replace(QUICK, tune=20, draws=20))


def test_density_does_not_depend_on_the_units_of_catch_or_index():
    fishery = simulate(years=10)
    before = reparameterise(*fishery.case()).density
    fishery.landings["catch_t"] *= 1e-3
    fishery.indices["A"]["value"] *= 1e6
    after = reparameterise(*fishery.case()).density
    point = np.random.default_rng(2).uniform(-1, 1, before.nnz_in(0))
    assert np.allclose(before(point)[1].full(), after(point)[1].full(), rtol=1e-6, atol=1e-7)


def test_leave_one_out_density_matches_brute_force_integration():
    series, settings, priors = with_gaps_and_cvs("year").case(varying=["r"])
    model = reparameterise(series, settings, priors)
    arrays = evaluate(model.parameters, np.full((1, 1, model.density.nnz_in(0)), -0.3))
    found = left_out(Paper(series, settings, **arrays).thinned(1))[0]
    values = {name: own[0].repeat(121, axis=0) for name, own in arrays.items()}
    steps, grid = np.nonzero(series.observed)[1], np.linspace(-1.5, 1.5, 121)
    for j in (0, 3, len(steps) - 1):
        paths = values["biomass_t"] * np.exp(np.outer(grid, np.arange(len(series.periods)) == steps[j]))
        along = Paper(series, settings, **values | {"biomass_t": paths})
        joint, own = along.log_posterior(priors), along.log_likelihood()[:, j]
        joint -= joint.max()
        assert found[j] == pytest.approx(np.log(trapezoid(np.exp(joint)) / trapezoid(np.exp(joint - own))), abs=0.02)


@examples(max_examples=60, derandomize=True, deadline=None)
@given(z=st.floats(-8, 8), centre=st.floats(-50, 50), scale=st.floats(0.002, 20))
def test_truncated_logistic_stays_within_bounds_and_knows_its_slope(z, centre, scale):
    symbol = ca.SX.sym("z")
    value, log_slope = truncated_logistic(symbol, 0.1, 3.0, centre, scale)
    value, log_slope, slope = map(float, ca.Function("f", [symbol], [value, log_slope, ca.gradient(value, symbol)])(z))
    assert 0.1 - 1e-9 <= value <= 3 + 1e-9
    assert np.log(slope) == pytest.approx(log_slope, abs=1e-5)
