"""The sampler on densities whose answers are known."""

import casadi as ca
import numpy as np
import pytest

from gigas.inference.sampling import SamplingError
from gigas.inference.sampling_plan import EXTENSIONS, Plan, Standard, mixing, sample


def density(log_density, size=2):
    z = ca.SX.sym("z", size)
    return ca.Function("density", [z], [log_density(z), ca.densify(ca.gradient(log_density(z), z))])


GAUSSIAN = density(lambda z: -((z[0] - 3) ** 2 + (z[1] - 2 * z[0]) ** 2) / 2)


def each(points):
    return {k: points[..., k] for k in range(points.shape[-1])}


def test_a_correlated_gaussian_is_recovered_and_repeats_with_its_seed():
    drawn, again = (sample(GAUSSIAN, each, Plan(4, 150, 600), seed=1) for _ in range(2))
    points = drawn.chains.points.reshape(-1, 2)
    assert drawn.converged
    assert points.mean(axis=0) == pytest.approx([3, 6], abs=0.25)
    assert np.cov(points.T) == pytest.approx(np.array([[1, 2], [2, 5]]), rel=0.15)
    assert np.array_equal(drawn.chains.points, again.chains.points)


def test_chains_that_crawl_along_a_ridge_learn_its_direction():
    ridge = density(lambda z: -(z[0] ** 2 + (z[1] - 2 * z[0]) ** 2 / 1e-5) / 2)
    drawn = sample(ridge, each, Plan(4, 200, 500), seed=1)
    assert drawn.extensions and drawn.converged
    assert drawn.chains.points.std(axis=(0, 1)) == pytest.approx([1, 2], rel=0.15)


def test_a_run_that_falls_short_is_extended_and_then_fails():
    drawn = sample(GAUSSIAN, each, Plan(2, 100, 50, extensions=(1,)), seed=1)
    assert drawn.extensions == 1 and not drawn.converged
    assert drawn.chains.points.shape[1] in (50, 100)


def test_an_extension_can_rescue_a_run():
    drawn = sample(GAUSSIAN, each, Plan(2, 100, 200, Standard(rhat=1.03, ess=200), (6,)), seed=1)
    assert drawn.extensions == 1 and drawn.converged


def test_only_a_run_within_reach_is_extended_again():
    plan = Plan(2, 100, 200, Standard(rhat=1.03, ess=500), EXTENSIONS)
    drawn = sample(GAUSSIAN, each, plan, seed=1)
    assert drawn.extensions > 2 and drawn.converged
    apart = sample(GAUSSIAN, lambda points: {"x": points[..., 0] + [[0], [5]]}, plan, seed=1)
    assert apart.extensions == 2 and not apart.converged


def test_long_chains_are_thinned_evenly_and_keep_their_effective_size():
    drawn = sample(GAUSSIAN, each, Plan(2, 100, 1000, Standard(ess=1e6), EXTENSIONS), seed=1)
    assert drawn.extensions == len(EXTENSIONS) and drawn.chains.points.shape[1] == 1000 * (1 + sum(EXTENSIONS)) // 4
    assert drawn.ess > 3000
    assert drawn.chains.points.mean(axis=(0, 1)) == pytest.approx([3, 6], abs=0.1)


def test_convergence_is_judged_on_draws_in_chain_order():
    rng = np.random.default_rng(1)
    drifting = rng.normal(np.linspace(0, 2, 500), 1, (4, 500))
    judged = mixing({"in order": drifting, "shuffled": rng.permutation(drifting.ravel()).reshape(4, 500)})
    assert judged.rhat[0] > 1.05 and judged.ess[0] < 100
    assert judged.rhat[1] < 1.01


def test_a_stuck_chain_fails_and_a_fixed_quantity_is_not_judged():
    stuck = np.vstack([np.random.default_rng(1).normal(size=(3, 100)), np.zeros(100)])
    judged = mixing({"stuck": stuck, "fixed": np.full((4, 100), 2.0)})
    assert judged.rhat[0] == np.inf and judged.iloc[1].isna().all()


def test_a_density_that_is_nowhere_finite_is_an_error_of_its_own():
    with pytest.raises(SamplingError):
        sample(density(lambda z: ca.log(-1 - ca.sumsqr(z))), each, Plan(2, 20, 20), seed=1)
