"""The banded and adjoint algebra, against dense matrices and finite differences."""

from dataclasses import replace

import numpy as np
import pytest

from gigas.models.depletion.curvature import bordered
from gigas.models.depletion.fit import starting_values
from gigas.models.depletion.matching import matching
from gigas.models.depletion.model import Model
from gigas.models.depletion.structure import Move, Pulse
from gigas.models.depletion.variants import base_structure
from models.depletion.fisheries import PRIORS, read_data, settings_for, simulate

AREAS = {"n": ["A", "B"], "s": ["C"], "o": ["D"]}
MIXED = ("normal", "adjusted_lognormal", "lognormal", "adjusted_normal")


@pytest.fixture(scope="module")
def ragged(tmp_path_factory):
    """Three areas, of which one is fished late, with a tenth of the rows missing and a prior on abundance."""
    folder = tmp_path_factory.mktemp("algebra")
    rows = simulate(3, tuple(AREAS.values()), 4, noise=0.1).rows.sample(frac=0.9, random_state=1)
    priors = PRIORS | {"mean_abundance": "lognormal(5e8, 0.5)"}
    settings = settings_for(
        folder, rows.query("fleet != 'D' or year > 2000"), areas=AREAS, priors=priors, complete_to=2003
    )
    (fishery,) = read_data(settings, folder).imputations
    return fishery, base_structure(fishery, settings, next(iter(settings.hypotheses)), MIXED)


@pytest.fixture(params=range(8))
def point(request, ragged):
    """Pulses and flows at random, many in one step. Some cases have no pulses, and some exhaust the stock."""
    (fishery, structure), rng = ragged, np.random.default_rng(request.param)
    steps = [20, 21, 30, 47]
    pulses = {Pulse(rng.integers(3), rng.choice([*steps, *range(22, 28)])) for _ in range(request.param % 4 * 5)}
    moves = [Move(*rng.permutation(3)[:2], rng.choice(steps), bool(rng.integers(2))) for _ in range(request.param)]
    per_area = bool(request.param % 2)
    model = Model(fishery, replace(structure, pulses=tuple(pulses), moves=tuple(moves), mortality_per_area=per_area))
    x = starting_values(model)[1]
    x[model.level.start :] += rng.normal(0, 0.1, 3 * len(model.fleets))
    if request.param > 3:
        state, stock = model.state(x), model.stock
        spare = state.N[0] - stock.needed(state.m)[0] / 0.95
        less = (spare / np.exp(-state.m[0] * np.arange(len(spare)))).min()
        x[model.amounts.start] = np.arcsinh(np.sinh(x[model.amounts.start]) - less / stock.unit[0])
        assert model.exhausted(model.state(x)).any()
    return model, x, rng


def test_the_jacobian_matches_differences(point):
    model, x, _ = point
    expected = [(model.state(x - h).residual - model.state(x + h).residual) / 2e-8 for h in 1e-8 * np.eye(len(x))]
    np.testing.assert_allclose(model.jacobian(model.state(x)).T, expected, rtol=1e-4, atol=1e-4)


def test_the_backward_passes_match_the_dense_derivatives(point):
    model, x, rng = point
    state = model.state(x)
    values, survival = rng.normal(size=state.N.shape), model.stock.survival(state.m)
    np.testing.assert_allclose(state.gradient(values.ravel()), values.ravel() @ state.jacobian())
    np.testing.assert_allclose(model.gradient(x), model.objective(x).gradient, atol=1e-8)
    np.testing.assert_allclose(model.stock.squares(state.m, values), values.ravel() @ survival**2)


def test_bordered_products_match_the_dense_curvature(point):
    model, x, _ = point
    dense = model.objective(x).curvature
    scale = np.sqrt(np.outer(dense.diagonal(), dense.diagonal()))
    np.testing.assert_allclose(bordered(model, x).times(np.eye(len(x))) / scale, dense / scale, atol=1e-9)


@pytest.mark.parametrize(("share_held", "damping"), [(0, 0.01), (0.3, 0.01), (0.3, 1e4)])
def test_bordered_solutions_match_the_dense_ones(point, share_held, damping):
    model, x, rng = point
    held, right = rng.random(len(x)) < share_held, rng.normal(size=(len(x), 2))
    held[model.level] = False
    expected = model.objective(x).solve(right, held, damping)
    found = bordered(model, x).solve(right, held, damping)
    np.testing.assert_allclose(found, expected, atol=1e-4 * np.abs(expected).max())
    np.testing.assert_allclose(bordered(model, x).solve(right[:, 0], held, damping), found[:, 0], atol=1e-7)


@pytest.mark.parametrize("large", [False, True])
def test_matching_recovers_an_abundance_that_the_amounts_can_make(point, large):
    model, x, _ = point
    model.large = large
    m = model.stock.step_mortality(x[model.M])
    target = model.stock.abundance(m, 3 * model.stock.amounts(starting_values(model)[1][model.amounts]))
    # Confounded flows may share out a net flow in any way.
    model.stock.lower[:] = -np.inf
    found = model.stock.abundance(m, model.stock.amounts(matching(model, m, target)))
    np.testing.assert_allclose(found, target, rtol=1e-4)
