import numpy as np
import pytest
from scipy.optimize import lsq_linear

from gigas.inference.optimise import Bounds, Evaluation, covariance, hessian, minimise, polish, positive_definite
from gigas.inference.priors import log_bounds, prior_posterior_check
from gigas.inference.profile import interval, parameter, profile
from gigas.settings.priors import parse_prior


def least_squares(design, target):
    def objective(x):
        residual = design @ x - target
        return Evaluation(residual @ residual / 2, design.T @ residual, design.T @ design)

    return objective


def box(size, width):
    return Bounds(np.full(size, -width, float), np.full(size, width, float))


def curve(points):
    return np.array([p.at for p in points]), np.array([p.nll for p in points])


@pytest.mark.parametrize("seed", range(20))
def test_bounded_least_squares_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    design, target = rng.normal(size=(15, 8)) @ rng.normal(size=(8, 8)), 5 * rng.normal(size=15)
    found = minimise(least_squares(design, target), np.zeros(8), box(8, 0.5))
    np.testing.assert_allclose(found.x, lsq_linear(design, target, (-0.5, 0.5), method="bvls").x, atol=1e-5)
    assert found.steepest < 1e-4


def test_impossible_points_are_stepped_around_and_an_impossible_start_is_reported():
    def objective(x):
        return Evaluation(x[0] - np.log(x[0]), 1 - 1 / x, np.diag(x**-2.0)) if x[0] > 0 else None

    assert minimise(objective, np.array([9.0]), box(1, 10)).x == pytest.approx(1, abs=1e-4)
    assert minimise(objective, np.array([-1.0]), box(1, 10)).value == np.inf


def test_polish_finishes_what_a_poor_curvature_leaves():
    def objective(x):
        return Evaluation(x @ x / 2, x, 1000 * np.eye(2))

    rough = minimise(objective, np.ones(2), box(2, 5), iterations=5)
    finished = polish(objective, rough, box(2, 5), lambda x: hessian(lambda y: y, x))
    assert rough.steepest > 0.9 and finished.steepest < 1e-6


def test_polish_stops_measuring_the_hessian_once_the_slope_is_small():
    def objective(x):
        return Evaluation(x @ x / 2, x, 1000 * np.eye(2))

    measured = []
    rough = minimise(objective, np.full(2, 1e-3), box(2, 5), iterations=0)
    finished = polish(objective, rough, box(2, 5), lambda x: measured.append(x) or np.eye(2))
    assert len(measured) == 1 and finished.steepest < 1e-7


def test_a_flat_direction_is_found_and_given_a_vast_variance():
    flat, both = np.ones((2, 2)), np.array([True, True])
    assert not positive_definite(flat, both)
    assert covariance(flat, both)[0, 0] > 1e5
    assert covariance(flat, np.array([True, False])).tolist() == [[1, 0], [0, 0]]


def test_the_profile_of_a_linear_model_gives_the_textbook_interval():
    rng = np.random.default_rng(1)
    design, target = 3 * rng.normal(size=(30, 3)), rng.normal(size=30)
    objective = least_squares(design, target)
    best = minimise(objective, np.zeros(3), box(3, 10))
    se = np.sqrt(np.linalg.inv(design.T @ design)[1, 1])
    found = interval(curve(profile(objective, parameter(1), best, box(3, 10), se)))
    expected = best.x[1] + se * np.array([-1.96, 0, 1.96])
    np.testing.assert_allclose([found.lower, found.middle, found.upper], expected, atol=se / 100)


def test_a_profile_that_levels_off_is_open_ended():
    def objective(x):  # 1 / value is observed as 1 +- 1
        slope = -np.exp(-x)
        return Evaluation((np.exp(-x[0]) - 1) ** 2 / 2, (np.exp(-x) - 1) * slope, np.outer(slope, slope))

    best = minimise(objective, np.array([0.5]), box(1, 30))
    found = interval(curve(profile(objective, parameter(0), best, box(1, 30), 1.0)))
    assert found.lower == pytest.approx(-np.log(2.96), abs=0.01)
    assert found.upper == np.inf and not found.closed


def test_pooled_profiles_add_the_spread_between_them():
    at = np.linspace(-9, 9, 61)
    centres = np.random.default_rng(0).normal(size=200)
    pooled = interval(*((at, (at - centre) ** 2 / 2) for centre in centres))
    assert pooled.upper - pooled.lower == pytest.approx(3.92 * np.sqrt(1 + centres.var()), rel=0.03)


def test_ranges_become_bounds():
    assert log_bounds(parse_prior("fixed(1)"), 0.01, 20) == (0, 0)
    assert np.exp(log_bounds(parse_prior("uniform(0, 3)"), 0.001, 20)) == pytest.approx([0.001, 3])


@pytest.mark.parametrize(("estimate", "se", "status"), [(1.0, 0.2, "warn"), (1.0, 0.05, "pass"), (3.0, 0.1, "warn")])
def test_a_prior_that_the_data_leave_alone_or_contradict_warns(estimate, se, status):
    (check,) = prior_posterior_check("M", parse_prior("lognormal(1, 0.2)"), estimate, se)
    assert check.status == status
