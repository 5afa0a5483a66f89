"""The deterministic biomass that a set of parameters gives.

Parameters are held as logarithms, in the order of `SLOTS`. The shape is held as log(p - 1): the data fix r (p - 1)
far better than either factor, and this makes that ridge straight.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import casadi
import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.pella_tomlinson import REGIMES, Number, floored_step
from gigas.models.production.series import Series

SLOTS = (*((name, regime) for name in "Kpr" for regime in REGIMES), ("initial_depletion", ""))


def natural(logs: Floats) -> Floats:
    """K, p, r and the initial depletion themselves, from (7,) or (7, draws)."""
    values = np.exp(logs)
    values[2:4] += 1
    return values


def in_regime(values: Sequence[Number] | Floats, warm: bool) -> tuple[Number, Number, Number]:
    """One regime's K, p and r."""
    return values[int(warm)], values[2 + int(warm)], values[4 + int(warm)]


def _run(
    values: Sequence[Number] | Floats, catch_t: Sequence[float], warm: Sequence[bool], larger: Callable[..., Number]
) -> tuple[list[Number], Number]:
    biomass_t, shortfall_t = [values[6] * values[int(warm[0])]], 0.0
    for catch, regime in zip(catch_t, warm, strict=True):
        left_t, unpaid_t = floored_step(biomass_t[-1], catch, *in_regime(values, regime), larger)
        biomass_t.append(left_t)
        shortfall_t += unpaid_t
    return biomass_t, shortfall_t


def trajectory(logs: Floats, series: Series) -> tuple[Floats, Floats]:
    """Biomass at the start of each year and after the last, and the landings that it could not give.

    The first is (years + 1,) or (years + 1, draws).
    """
    biomass_t, shortfall_t = _run(natural(logs), series.catch_t.tolist(), series.warm.tolist(), np.maximum)
    return np.array(biomass_t), shortfall_t


def predicted(logs: Floats, series: Series) -> Floats:
    """The biomass that each estimate measures."""
    return series.at_estimates(trajectory(logs, series)[0])


@lru_cache(maxsize=8)
def differentiable(catch_t: tuple[float, ...], warm: tuple[bool, ...]) -> casadi.Function:
    """`trajectory` with derivatives: a row for each year and the shortfall, holding the value and its seven slopes."""
    logs = casadi.SX.sym("logs", len(SLOTS))
    values = [casadi.exp(logs[i]) + (name == "p") for i, (name, _) in enumerate(SLOTS)]
    biomass_t, shortfall_t = _run(values, catch_t, warm, casadi.fmax)
    outputs = casadi.vertcat(*biomass_t, shortfall_t)
    return casadi.Function("trajectory", [logs], [casadi.horzcat(outputs, casadi.jacobian(outputs, logs))])
