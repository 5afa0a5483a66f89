"""The closed forms of the continuous dynamics, against numerical integration."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from gigas.dynamics.continuous import fished, log_biomass_at, rate_for
from gigas.dynamics.pella_tomlinson import bmsy, fmsy, msy

RNG = np.random.default_rng(1)
P, R, START = RNG.uniform(1.1, 4, 300), np.exp(RNG.uniform(-2.5, 2.3, 300)), RNG.uniform(0.05, 1.5, 300)
F, K = fmsy(P, R) * RNG.uniform(0, 2, 300), np.ones(300)


def integrated(start, F, p, r, until=1.0):
    """Biomass at the end, and its integral."""

    def change(_, state):
        return [state[0] * (r * (1 - state[0] ** (p - 1)) - F), state[0]]

    return solve_ivp(change, (0, until), [start, 0], rtol=1e-9, atol=1e-12).y[:, -1]


def test_a_step_solves_the_differential_equation():
    cases = list(zip(START, F, P, R, strict=True))[:60]
    mean, end = (values[:60] for values in fished(START, F, K, P, R))
    true_end, true_mean = np.transpose([integrated(*case) for case in cases])
    assert end == pytest.approx(true_end, rel=1e-6)
    moderate = np.abs(np.log(end / START[:60])) < 0.5
    assert moderate.sum() > 20 and mean[moderate] == pytest.approx(true_mean[moderate], rel=0.02)
    inside = np.exp(log_biomass_at(0.3, np.log(START), F, 0.0, P, R))[:60]
    assert inside == pytest.approx([integrated(*case, 0.3)[0] for case in cases], rel=1e-6)


def test_the_mean_is_exact_for_schaefer():
    assert fished(START[:1], 2.0, 1.0, 2.0, 5.0)[0] == pytest.approx(integrated(START[0], 2, 2, 5)[1], rel=1e-6)


def test_fmsy_holds_the_stock_at_bmsy_and_no_stock_overshoots():
    mean, end = fished(bmsy(K, P), fmsy(P, R), K, P, R)
    assert end == pytest.approx(bmsy(K, P)) and mean * fmsy(P, R) == pytest.approx(msy(K, P, R))
    unfished = fished(START, 0.0, K, P, R)[1]
    assert ((unfished - 1) * (START - 1) > -1e-9).all()


@pytest.mark.parametrize("multiple", [0, 0.3, 1, 3, 100])
def test_a_catch_is_taken_at_the_smallest_rate_or_else_is_capped(multiple):
    wanted = multiple * msy(K, P, R)
    rate, capped = rate_for(START, wanted, K, P, R)
    taken = rate * fished(START, rate, K, P, R)[0]
    grid = np.linspace(0, 1, 2000)[:, None] * (R + 5)
    curve = grid * fished(START, grid, K, P, R)[0]
    assert taken[~capped] == pytest.approx(wanted[~capped], rel=1e-5)
    assert (np.where(grid < 0.999 * rate, curve, 0) <= taken * 1.001).all()
    climbing = np.logical_and.accumulate(np.diff(curve, axis=0) > 0)
    most = np.minimum((curve[1:] * climbing).max(axis=0), START + msy(K, P, R))
    assert (taken[capped] > 0.995 * most[capped]).all() and (taken[capped] < wanted[capped]).all()
    assert (taken <= (START + msy(K, P, R)) * (1 + 1e-5)).all()
