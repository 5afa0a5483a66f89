"""The guide of the robust form on a fast stock with little process error, whose catch all but fixes its path."""

import casadi as ca
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from gigas.inference.coordinates import Coordinates
from gigas.inference.symbols import log_product
from gigas.models.state_space.robust import guide
from gigas.models.state_space.robust.availability import Errors
from models.state_space.hard_stocks import case

R, YEARS, VARIANCE = 1.6, 40, 0.03**2


def fast_stock(seed):
    """Its series, with a useless index, and the log of its mean B/K in each year. It has Schaefer's shape."""
    rng, start, means = np.random.default_rng(seed), 0.5, []
    F = R / 2 * rng.lognormal(0.25 * np.sin(np.arange(YEARS) / 3), 0.15)
    for rate in F:
        end, total = solve_ivp(lambda _, y, F=rate: [y[0] * (R * (1 - y[0]) - F), y[0]], (0, 1), [start, 0]).y[:, -1]
        error = rng.lognormal(0, VARIANCE**0.5)
        start, means = end * error, [*means, total * error]
    years = pd.DataFrame({"year": 1980 + np.arange(YEARS)})
    tables = {"landings": years.assign(catch_t=1e6 * F * means), "indices": years.assign(index="A", value=1.0)}
    return case(tables, form="robust")[0], np.log(means)


@pytest.mark.parametrize("seed", range(3))
def test_the_shape_of_the_path_corrects_a_wrong_level(seed):
    series, truth = fast_stock(seed)
    path, level = ca.DM(truth - truth.mean()), np.log(np.exp(truth).mean())
    pressure = R * np.exp(truth - level)
    shape = guide.Shape(path, ca.DM(series.catch_t) * ca.exp(-path), R * ca.DM.ones(YEARS), ca.DM(pressure))
    placed = guide.level(Coordinates(), series, guide.Typical(1, R, 0.5, VARIANCE, 1), level + 0.4, shape)
    assert float(placed) == pytest.approx(level, abs=0.2)


@pytest.mark.parametrize("seed", range(3))
def test_the_guide_moves_the_path_with_the_catch(seed):
    (series, truth), z = fast_stock(seed), Coordinates()
    stock = guide.Typical(1, R, np.exp(truth).mean(), VARIANCE, 1)
    path = guide.path(z, series, stock, [Errors(1.0, 0.5, ca.DM.ones(YEARS))], 100)
    centre = ca.Function("path", z.symbols, [path])(0).full().ravel()
    assert np.corrcoef(np.diff(centre), np.diff(truth))[0, 1] > 0.4


@pytest.mark.parametrize("count", [1, 5, 6, 7, 200])
def test_the_log_of_a_product_is_the_sum_of_the_logs(count):
    logs = np.random.default_rng(count).normal(10, 20, count)
    assert float(log_product(ca.DM(np.exp(logs)))) == pytest.approx(logs.sum())
