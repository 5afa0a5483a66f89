"""The density against a direct transcription of the model, and the change of variables against its Jacobian."""

import casadi as ca
import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import trapezoid

from gigas.inference.sampling import evaluate
from gigas.models.state_space.coordinates import truncated_logistic
from gigas.models.state_space.model import build_model
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.predictive import integrated_log_likelihood
from gigas.models.state_space.priors import cdf, quantile
from gigas.settings.priors import parse_prior
from models.state_space.fisheries import simulate

OPTIONS = {
    "default": ("year", {}),
    "sensitivity": ("year", {"prior_set": "sensitivity", "varying": ["K", "p", "r"], "priors": {"q": "log_uniform"}}),
    "quarterly": ("quarter", {"enso_catchability": True, "observation_error": "per_index", "weights": {"A": 3}}),
    "schaefer": ("month", {"shape": "schaefer", "varying": ["r"], "priors": {"q": "uniform(0, 1)"}}),
    "fixed": ("year", {"priors": {"r": "fixed(1)", "initial_depletion": "fixed(0.8)", "q": "lognormal(1e-6, 0.4)"}}),
    "proper": (
        "year",
        {"priors": {"K": "lognormal(4e6, 0.1)", "p": "normal(2, 1)", "process_variance": "inverse_gamma(4, 0.01)"}},
    ),
    "known": ("year", {"priors": {"K": "fixed(4e6)", "q": "fixed(1e-6)", "process_variance": "fixed(0.01)"}}),
}


def distribution(prior):
    return {
        "uniform": lambda a, b: stats.uniform(a, b - a),
        "log_uniform": stats.loguniform,
        "normal": stats.norm,
        "lognormal": lambda a, b: stats.lognorm(b, scale=a),
        "inverse_gamma": lambda a, b: stats.invgamma(a, scale=b),
    }[prior.family](prior.a, prior.b)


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
    found["q_enso"] = values["q_enso"][: 2 * settings.enso_catchability]
    return {name: own for name, own in found.items() if getattr(getattr(priors, name), "family", "") != "fixed"}


def log_likelihoods(values, series, settings):
    """Of the log biomass path, and of each log index value."""
    B, n, k = values["biomass_t"], series.steps_per_year, series.warm.astype(int)
    K, p, r = (values[name][k] for name in "Kpr")
    after = np.maximum(B + r / n * B * (1 - (B / K) ** (p - 1)) - series.catch_t, 0.001 * K)
    expected = np.r_[values["initial_depletion"] * K[0], after[:-1]]
    process = stats.norm.logpdf(np.log(B), np.log(expected), values["process_sd"] / np.sqrt(n)).sum()
    weights = np.array([[settings.weights.get(name, 1)] for name in series.names])
    sd = np.sqrt(values["observation_sd"][:, None] ** 2 / weights + np.log(1 + series.cv**2))
    mean = np.log(values["q"][:, None] * B) + values["q_enso"][:, None] * series.anomaly
    return process, stats.norm.logpdf(np.log(series.values), mean, sd)[series.observed]


@pytest.mark.parametrize("option", OPTIONS)
def test_density_is_the_stated_posterior_times_the_jacobian(option):
    step, given = OPTIONS[option]
    series, settings, priors = with_gaps_and_cvs(step).case(**given)
    model = build_model(series, settings, priors)
    size, offsets = model.density.nnz_in(0), []

    def values(point):
        return {name: own[0] for name, own in evaluate(model.parameters, point[None]).items()}

    def vector(point):
        own = values(point)
        return np.concatenate([*unknowns(own, settings, priors).values(), np.log(own["biomass_t"])])

    for point in np.random.default_rng(1).uniform(-1, 1, (3, size)):
        process, observations = log_likelihoods(values(point), series, settings)
        total = process + observations.sum()
        for name, own in unknowns(values(point), settings, priors).items():
            prior = getattr(priors, name)
            if isinstance(prior, str):
                total -= np.log(own).sum() * (prior == "log_uniform")
            else:
                total += distribution(prior).logpdf(own).sum()
        jacobian = [(vector(point + h) - vector(point - h)) / 2e-5 for h in 1e-5 * np.eye(size)]
        offsets.append(float(model.density(point)[0]) - total - np.linalg.slogdet(jacobian)[1])
    assert np.ptp(offsets) < 1e-4


def test_density_does_not_depend_on_the_units_of_catch_or_index():
    fishery = simulate(years=10)
    before = build_model(*fishery.case()).density
    fishery.landings["catch_t"] *= 1e-3
    fishery.indices["A"]["value"] *= 1e6
    after = build_model(*fishery.case()).density
    point = np.random.default_rng(2).uniform(-1, 1, before.nnz_in(0))
    assert np.allclose(before(point)[1].full(), after(point)[1].full(), rtol=1e-6, atol=1e-7)


def test_leave_one_out_density_matches_brute_force_integration():
    series, settings, priors = with_gaps_and_cvs("year").case(varying=["r"])
    model = build_model(series, settings, priors)
    arrays = evaluate(model.parameters, np.full((1, 1, model.density.nnz_in(0)), -0.3))
    found = integrated_log_likelihood(Posterior(series, settings, **arrays))[0]
    values = {name: own[0, 0] for name, own in arrays.items()}
    steps, grid = np.nonzero(series.observed)[1], np.linspace(-1.5, 1.5, 121)
    for j in (0, 3, len(steps) - 1):
        paths = values["biomass_t"] * np.exp(np.outer(grid, np.arange(len(series.periods)) == steps[j]))
        terms = [log_likelihoods(values | {"biomass_t": path}, series, settings) for path in paths]
        joint, own = np.array([(process + each.sum(), each[j]) for process, each in terms]).T
        assert found[j] == pytest.approx(np.log(trapezoid(np.exp(joint)) / trapezoid(np.exp(joint - own))), abs=0.02)


@examples(max_examples=60, derandomize=True, deadline=None)
@given(z=st.floats(-8, 8), centre=st.floats(-50, 50), scale=st.floats(0.002, 20))
def test_truncated_logistic_stays_within_bounds_and_knows_its_slope(z, centre, scale):
    symbol = ca.SX.sym("z")
    value, log_slope = truncated_logistic(symbol, 0.1, 3.0, centre, scale)
    value, log_slope, slope = map(float, ca.Function("f", [symbol], [value, log_slope, ca.gradient(value, symbol)])(z))
    assert 0.1 - 1e-9 <= value <= 3 + 1e-9
    assert np.log(slope) == pytest.approx(log_slope, abs=1e-5)


@pytest.mark.parametrize(
    "text", ["uniform(0, 3)", "log_uniform(0.5, 9)", "normal(1.5, 1)", "lognormal(2, 0.7)", "inverse_gamma(3, 4)"]
)
def test_truncated_priors_match_scipy(text):
    prior = parse_prior(text)
    known = distribution(prior)
    share = (known.cdf(2) - known.cdf(1)) / known.sf(1)
    assert cdf(prior, 2, least=1) == pytest.approx(share)
    assert quantile(prior, share, least=1) == pytest.approx(2)
