"""Generated machine code against CasADi's own evaluation."""

import sys

import casadi as ca
import numpy as np
import pytest
from llvmlite import binding

from gigas.inference.evaluation import Density, evaluate
from gigas.inference.sampling import Pace, run_chain

X = ca.SX.sym("x", 2)
A, B = X[0], X[1]
TERMS = [A + B, A - B, A * B, A / B, -A, A * A, A + A, 1 / A, A**B, A**2.5, ca.fmax(A, B), ca.fmin(A, B)]
TERMS += [f(A) for f in (ca.exp, ca.expm1, ca.log, ca.log1p, ca.tanh, ca.sqrt, ca.fabs)]
TERMS += [ca.if_else(A < B, ca.log(B - A), 0.1), ca.if_else(A <= B, A, B)]


def with_gradient(term):
    return ca.Function("f", [X], [term, ca.densify(ca.gradient(term, X))], ["point"], ["value", "gradient"])


@pytest.fixture
def forbid(monkeypatch):
    def refuse():
        raise OSError("cannot allocate executable memory")

    return lambda: monkeypatch.setattr(binding, "check_jit_execution", refuse)


@pytest.mark.parametrize("term", TERMS, ids=str)
def test_every_instruction_gives_casadis_bits(term):
    function = with_gradient(term)
    fast = Density(function)
    assert fast.engine
    awkward = [[0, 0], [1, 1], [np.nan, 1], [1, np.nan], [np.inf, -1], [1e308, 1e-308]]
    points = np.vstack([np.random.default_rng(1).normal(0, 3, (200, 2)), awkward])
    expected = evaluate(function, points)
    found = [np.append(*fast(point)) for point in points]
    rtol = 1e-13 * (sys.platform == "win32")  # the last bits differ there
    np.testing.assert_allclose(found, np.hstack([*expected.values()]), rtol)


def test_an_instruction_without_a_translation_falls_back_and_says_so(caplog):
    assert Density(with_gradient(ca.sin(A)))([1, 0])[0] == pytest.approx(np.sin(1))
    assert "machine code cannot be used" in caplog.text


def test_so_does_a_system_that_forbids_generated_code(caplog, forbid):
    forbid()
    assert Density(with_gradient(A * B))([2, 3])[1].tolist() == [3, 2]
    assert "executable memory" in caplog.text


def test_the_fallback_draws_the_same_chain_even_where_the_density_is_not_finite(forbid):
    function = with_gradient(ca.log(A) - A - B**2 / 2)
    fast = Density(function)
    forbid()
    slow = Density(function)
    first, second = (run_chain(own, np.array([2.0, 1]), 100, 400, Pace(0.6), seed=1) for own in (fast, slow))
    assert fast.engine and not slow.engine
    assert first.diverging.any() and (first.points[..., 0] > 0).all()
    np.testing.assert_array_equal(first.points, second.points)
