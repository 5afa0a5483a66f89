"""A prior is the same distribution to the sampler, to the optimiser and to the checks."""

import casadi as ca
import numpy as np
import pytest

from gigas.inference.coordinates import log_density
from gigas.inference.penalties import density_of_logarithm, penalty
from gigas.inference.priors import cdf, distribution, quantile
from gigas.settings.priors import parse_prior

# The share of each that lies below 2, by hand. The inverse gamma's is a Poisson sum: e^-2 (1 + 2 + 2).
BELOW_TWO = {
    "uniform(0, 5)": 0.4,
    "log_uniform(0.5, 8)": 0.5,
    "normal(1, 1)": 0.841345,
    f"lognormal({2 / np.e}, 0.5)": 0.977250,
    "inverse_gamma(3, 4)": 5 * np.exp(-2),
}
VALUES = np.array([0.7, 1.5, 2.0, 4.0])


@pytest.mark.parametrize("text", BELOW_TWO)
def test_the_arguments_mean_what_the_manual_says(text):
    assert cdf(parse_prior(text), 2, least=-np.inf) == pytest.approx(BELOW_TWO[text], abs=1e-6)


def test_truncation():
    prior = parse_prior("normal(1, 1)")
    assert cdf(prior, [0.5, 2], least=1) == pytest.approx([0, 0.682689], abs=1e-6)
    assert quantile(prior, 0.682689, least=1) == pytest.approx(2, abs=1e-5)


@pytest.mark.parametrize("prior", [*map(parse_prior, BELOW_TWO)], ids=BELOW_TWO)
def test_the_samplers_density_is_the_distribution(prior):
    symbolic = [float(log_density(prior, ca.DM(x))) for x in VALUES]
    assert np.ptp(symbolic - distribution(prior).logpdf(VALUES)) < 1e-12


@pytest.mark.parametrize("prior", [*map(parse_prior, BELOW_TWO)], ids=BELOW_TWO)
def test_the_penalty_is_the_distribution_on_the_scale_that_it_is_written_on(prior):
    density = distribution(prior).logpdf(VALUES) + np.log(VALUES) * (prior.family in ("lognormal", "log_uniform"))
    cost, slope, _ = np.array([penalty(prior, x) for x in np.log(VALUES)]).T
    assert np.ptp(cost + density) < 1e-12
    nudged = np.array([penalty(prior, x + 1e-7)[0] for x in np.log(VALUES)])
    assert (nudged - cost) / 1e-7 == pytest.approx(slope, abs=1e-4)


@pytest.mark.parametrize("prior", [*map(parse_prior, BELOW_TWO)], ids=BELOW_TWO)
def test_draws_of_a_logarithm_follow_the_distribution(prior):
    cost = [density_of_logarithm(prior, x)[0] for x in np.log(VALUES)]
    assert np.ptp(cost + distribution(prior).logpdf(VALUES) + np.log(VALUES)) < 1e-12
