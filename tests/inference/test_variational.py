"""The normal approximation, on densities whose nearest normal is known."""

import casadi as ca
import numpy as np
import pytest

from gigas.inference.variational import approximate


def found(log_density, size, seed=1, minor=()):
    z = ca.SX.sym("z", size)
    function = ca.Function("density", [z], [log_density(z), ca.densify(ca.gradient(log_density(z), z))])
    return approximate(function, np.random.default_rng(seed), minor)


def sds(normal):
    return np.linalg.norm(normal.root.times(np.eye(len(normal.mean))), axis=0)


@pytest.mark.parametrize("seed", range(5))
def test_a_correlated_normal_is_recovered(seed):
    rng = np.random.default_rng(seed)
    mean, root = rng.normal(0, 1, 20), np.diag(rng.uniform(0.1, 2, 20)) @ (np.eye(20) + rng.normal(0, 0.08, (20, 20)))
    normal = found(lambda z: -ca.sumsqr(ca.DM(np.linalg.inv(root)) @ (z - mean)) / 2, 20, seed)
    sd = np.linalg.norm(root, axis=1)
    assert normal.converged
    errors = np.abs(normal.mean - mean) / sd
    assert np.median(errors) < 0.2 and errors.max() < 0.6
    assert np.median(np.abs(sds(normal) / sd - 1)) < 0.2


def test_a_skewed_density_gets_its_nearest_normal_and_not_its_mode():
    # For exp(a z - e^z), E[e^z] = a and the variance is 1 / a. So the mean lies 1 / 2a below the mode, log a.
    normal = found(lambda z: ca.sum1(2 * z - ca.exp(z)), 30)
    assert normal.mean.mean() == pytest.approx(np.log(2) - 0.25, abs=0.06)
    assert sds(normal).mean() == pytest.approx(0.5**0.5, rel=0.1)


def test_many_coordinates_with_one_stiff_direction_settle():
    normal = found(lambda z: -(ca.sumsqr(z) + ca.sum1(z) ** 2 / 4) / 2, 400)
    assert normal.converged
    assert np.median(sds(normal)) == pytest.approx(1, rel=0.15)


def test_minor_coordinates_get_their_sds_and_the_others_keep_their_correlation():
    sd = np.linspace(0.3, 1.5, 1000)

    def log_density(z):
        return -(z[0] ** 2 + (z[-1] - z[0]) ** 2 + ca.sumsqr((z[1:-1] - 0.5) / sd)) / 2

    normal = found(log_density, 1002, minor=range(1, 1001))
    points = normal.points(4000, np.random.default_rng(1))
    assert normal.converged and normal.root.block.shape == (2, 2)
    assert normal.mean[1:-1] == pytest.approx(0.5, abs=0.1)
    assert sds(normal)[1:-1] == pytest.approx(sd, rel=0.25)
    assert np.corrcoef(points[:, 0], points[:, -1])[0, 1] == pytest.approx(0.5**0.5, abs=0.2)


@pytest.mark.parametrize("log_density", [ca.sum1, lambda z: ca.sum1(ca.sqrt(-1 - z**2))], ids=["improper", "nowhere"])
def test_a_density_that_has_no_nearest_normal_does_not_converge(log_density):
    assert not found(log_density, 3).converged
