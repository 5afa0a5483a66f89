"""A prior is the same distribution to the sampler, to the optimiser and to the checks."""

import casadi as ca
import numpy as np
import pytest
from scipy import stats

from gigas.inference.priors import distribution, penalty
from gigas.inference.standardised import Standardised
from gigas.settings.priors import ARGUMENTS, parse_prior

# The share of each that lies below 2, by hand. The inverse gamma's is a Poisson sum: e^-2 (1 + 2 + 2).
BELOW_TWO = {
    "uniform(0, 5)": 0.4,
    "log_uniform(0.5, 8)": 0.5,
    "normal(1, 1)": 0.841345,
    f"lognormal({2 / np.e}, 0.5)": 0.977250,
    "inverse_gamma(3, 4)": 5 * np.exp(-2),
}
PEERS = {
    parse_prior("uniform(-1, 5)"): stats.uniform(-1, 6),
    parse_prior("log_uniform(0.5, 8)"): stats.loguniform(0.5, 8),
    parse_prior("normal(1, 1.5)"): stats.norm(1, 1.5),
    parse_prior("lognormal(1.2, 0.5)"): stats.lognorm(0.5, scale=1.2),
    parse_prior("inverse_gamma(3, 4)"): stats.invgamma(3, scale=4),
}
each_family = pytest.mark.parametrize(("prior", "peer"), PEERS.items(), ids=map(str, PEERS))
VALUES = np.array([0.7, 1.5, 2.0, 4.0])


@pytest.mark.parametrize("text", BELOW_TWO)
def test_the_arguments_mean_what_the_manual_says(text):
    assert distribution(parse_prior(text)).cdf(2) == pytest.approx(BELOW_TWO[text], abs=1e-6)


def test_every_family_has_a_peer():
    assert {prior.family for prior in PEERS} == set(ARGUMENTS) - {"fixed"}


@each_family
@pytest.mark.parametrize("least", [-np.inf, 0, 1])
def test_truncated_shares_and_quantiles(prior, peer, least):
    stated, x = distribution(prior), np.array([-2, 0, *VALUES, 9, np.inf])
    assert stated.cdf(x, least) == pytest.approx(np.maximum(1 - peer.sf(x) / peer.sf(least), 0))
    for share in (0.025, 0.5, 0.84):
        assert stated.quantile(share, least) == pytest.approx(peer.isf((1 - share) * peer.sf(least)))


@each_family
def test_the_density_serves_arrays_and_symbols(prior, peer):
    x = ca.SX.sym("x")
    symbolic = ca.Function("density", [x], [distribution(prior).log_density(x, ca.log)])
    assert np.ptp([float(symbolic(value)) for value in VALUES] - peer.logpdf(VALUES)) < 1e-12
    assert np.ptp(distribution(prior).log_density(VALUES) - peer.logpdf(VALUES)) < 1e-12


@each_family
@pytest.mark.parametrize("for_draws", [False, True])
def test_the_penalty_is_the_density_of_the_parameter_or_its_logarithm(prior, peer, for_draws):
    of_logarithm = for_draws or prior.family in ("lognormal", "log_uniform")
    cost, slope, bend = np.array([penalty(prior, x, for_draws) for x in np.log(VALUES)]).T
    assert np.ptp(cost + peer.logpdf(VALUES) + np.log(VALUES) * of_logarithm) < 1e-12
    nudged = np.array([penalty(prior, x + 1e-7, for_draws)[0] for x in np.log(VALUES)])
    assert (nudged - cost) / 1e-7 == pytest.approx(slope, abs=1e-4) and (bend >= 0).all()


@each_family
def test_the_curvature_is_exact_at_the_centre(prior, peer):
    at = np.log(distribution(prior).centre)
    assert penalty(prior, at)[1:] == pytest.approx([0, penalty(prior, at + 1e-7)[1] / 1e-7], abs=1e-5)


@each_family
@pytest.mark.parametrize("within", [(-np.inf, np.inf), (0, np.inf), (0.8, 3)])
def test_standardised_coordinates_follow_the_truncated_prior(prior, peer, within):
    z, (below, above) = np.linspace(-4, 4, 9), peer.cdf(within)
    value, slope = Standardised("x", "", prior, within).at(z)
    assert value == pytest.approx(peer.ppf(below + (above - below) * stats.norm.cdf(z)))
    assert slope == pytest.approx((above - below) * stats.norm.pdf(z) / peer.pdf(value))


def test_a_fixed_parameter_stays_and_costs_nothing():
    prior = parse_prior("fixed(2)")
    assert np.array(Standardised("x", "", prior).at(np.array([-1.0, 3.0]))).tolist() == [[2, 2], [0, 0]]
    assert distribution(prior).quantile(0.9) == 2 and penalty(prior, np.log(2)) == (0, 0, 0)
