"""Pella-Tomlinson dynamics within a step, fished at a constant rate. They never overshoot. Rates are per step.

    dB/dt = r B (1 - (B/K)^m) - F B,    m = p - 1

y = (B/K)^m is then logistic, which gives every quantity in closed form. The step's mean biomass is the B at which y
has its mean, and the catch is F times that. This is the arithmetic mean when p is 2, and otherwise differs from it by
about (p - 2) g² / 24, where g is the step's change in log biomass.

With a = m (r - F), u = m r mean(y) and phi(x) = (e^x - 1) / x:

    mean / start = (phi(a) / phi(u))^(1/m),    e^u = 1 + m r y(0) phi(a),    end / start = e^(r - F - u/m)

A function that takes `xp` works on CasADi symbols too, when that is `casadi`.
"""

from typing import Any

import numpy as np

from gigas.arrays import Bools, Floats
from gigas.dynamics.pella_tomlinson import Number, msy

MAX_DECLINE = 5.0
"""F exceeds r by at most this when a catch is asked for, which leaves under 1% of the stock."""
_ITERATIONS = 25


def log_fished(
    log_start: Number, F: Number, log_K: Number, p: Number, r: Number, xp: Any = np
) -> tuple[Number, Number]:
    """The logs of a step's mean biomass, and of that at its end."""
    m = p - 1
    growth = _log_phi(m * (r - F), xp)
    crowded = m * r * xp.exp(m * (log_start - log_K) + growth) + 1e-100
    u = xp.log1p(crowded)  # so phi(u) is their ratio
    return log_start + (growth - xp.log(crowded / u)) / m, log_start + r - F - u / m


def log_biomass_at(
    share: Number, log_start: Number, F: Number, log_K: Number, p: Number, r: Number, xp: Any = np
) -> Number:
    """After a share of the step."""
    return log_fished(log_start, F * share, log_K, p, r * share, xp)[1]


def fished(start_t: Floats, F: Floats | float, K: Floats, p: Floats, r: Floats) -> tuple[Floats, Floats]:
    """The mean biomass of a step, and that at its end."""
    log_mean, log_end = log_fished(np.log(start_t), F, np.log(K), p, r)
    return np.exp(log_mean), np.exp(log_end)


def rate_for(start_t: Floats, catch_t: Floats | float, K: Floats, p: Floats, r: Floats) -> tuple[Floats, Bools]:
    """The smallest F that takes a catch, or else the F that takes the most; and where the stock cannot give it.

    In a fast-growing stock the catch falls again at high F, which cuts off the step's growth.
    """
    start_t, catch_t, K, p, r = np.broadcast_arrays(start_t, catch_t, K, p, r)
    wanted_t = np.minimum(catch_t, start_t + msy(K, p, r))
    F = wanted_t / fished(start_t, 0.0, K, p, r)[0]
    beyond, active = np.zeros(F.shape, bool), wanted_t > 0
    # Newton's method on the logs, from below and in short steps, so that it meets the first root or the peak.
    for _ in range(_ITERATIONS):
        start, rate, own = start_t[active], F[active], (K[active], p[active], r[active])
        gap, slope = np.log(wanted_t[active] / (rate * fished(start, rate, *own)[0])), _elasticity(start, rate, *own)
        beyond[active] = past = (slope <= 0) | ((rate >= own[2] + MAX_DECLINE) & (gap > 0))
        F[active] = np.minimum(rate * np.exp(np.clip(gap / np.maximum(slope, 1e-9), -0.5, 0.5)), own[2] + MAX_DECLINE)
        active[active] = ~past & (np.abs(gap) > 1e-6)
        if not active.any():
            break
    if beyond.any():
        F[beyond] = _rate_of_most(start_t[beyond], K[beyond], p[beyond], r[beyond])
    return F, beyond | (wanted_t < catch_t)


def _rate_of_most(start_t: Floats, K: Floats, p: Floats, r: Floats) -> Floats:
    """The F of the catch's first peak."""
    grid = np.geomspace(1, r + MAX_DECLINE, 12)  # the catch always rises up to F = 1
    high = np.where(_elasticity(start_t, grid, K, p, r) > 0, grid[-1], grid).min(axis=0)
    low = high / grid[1]
    for _ in range(6):
        middle = (low + high) / 2
        rising = _elasticity(start_t, middle, K, p, r) > 0
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    return high


def _elasticity(start_t: Floats, F: Floats, K: Floats, p: Floats, r: Floats) -> Floats:
    """d log(catch) / d log(F)."""
    a = (p - 1) * (r - F)
    u = np.log1p((p - 1) * r * (start_t / K) ** (p - 1) * np.exp(_log_phi(a)))
    a = np.where(np.abs(a) < 1e-5, 1e-5, a)
    return 1 - F * (0.5 + 0.5 / np.tanh(a / 2) - 1 / a) * np.exp(_log_phi(-u))


def _log_phi(x: Number, xp: Any = np) -> Number:
    """Without a branch at 0, and without overflow."""
    size = xp.sqrt(x * x + 1e-10)
    return (x + size) / 2 + xp.log(-xp.expm1(-size) / size)
