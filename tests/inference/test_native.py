"""Generated machine code against CasADi's own evaluation."""

import casadi as ca
import numpy as np
import pytest
from llvmlite import binding

from gigas.inference import native
from gigas.inference.sampling import Evaluator

X = ca.SX.sym("x", 2)
A, B = X[0], X[1]
TERMS = [A + B, A - B, A * B, A / B, -A, A * A, A + A, 1 / A, A**B, A**2.5, ca.fmax(A, B), ca.fmin(A, B)]
TERMS += [f(A) for f in (ca.exp, ca.expm1, ca.log, ca.log1p, ca.tanh, ca.sqrt, ca.fabs)]
TERMS += [ca.if_else(A < B, ca.log(B - A), 0.1), ca.if_else(A <= B, A, B)]


def with_gradients(terms):
    return ca.Function("f", [X], [ca.vertcat(*terms), ca.densify(ca.vec(ca.jacobian(ca.vertcat(*terms), X)))])


def test_every_instruction_gives_casadis_bits():
    function = with_gradients(TERMS)
    assert native.bind(function, np.zeros(2), [np.zeros(len(TERMS)), np.zeros(2 * len(TERMS))])
    fast, plain = Evaluator(function), Evaluator(function, compiled=False)
    awkward = [[0, 0], [1, 1], [np.nan, 1], [1, np.nan], [np.inf, -1], [1e308, 1e-308]]
    for point in [*np.random.default_rng(1).normal(0, 3, (200, 2)), *awkward]:
        for own, expected in zip(fast(point), plain(point), strict=True):
            np.testing.assert_array_equal(own, expected)


def test_an_instruction_without_a_translation_falls_back_and_says_so(caplog):
    assert Evaluator(with_gradients([ca.sin(A)]))([1, 0])[0] == pytest.approx(np.sin(1))
    assert "machine code cannot be used" in caplog.text


def test_so_does_a_system_that_forbids_generated_code(caplog, monkeypatch):
    def refuse():
        raise OSError("cannot allocate executable memory")

    monkeypatch.setattr(binding, "check_jit_execution", refuse)
    assert Evaluator(with_gradients([A * B]))([2, 3])[1].tolist() == [3, 2]
    assert "executable memory" in caplog.text
