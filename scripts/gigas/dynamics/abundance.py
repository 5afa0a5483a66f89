"""Abundance in a depletion model, by Pope's approximation. `m` is natural mortality per step."""

from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dtbtrs

from gigas.arrays import Floats


def step_abundance(N: Floats | float, catch_n: Floats | float, m: Floats | float, exp: Callable = np.exp) -> Floats:
    """Survivors of one step: N e^-m - X e^(-m/2)."""
    return N * exp(-m) - catch_n * exp(-m / 2)


def accumulate(inputs: Floats, m: float) -> Floats:
    """What is alive at each step of the numbers that enter at the start of each: y[t] = y[t-1] e^-m + inputs[t].

    `inputs` is (steps,) or (steps, series).
    """
    # LAPACK does not read the band's first row, the unit diagonal.
    band = np.empty((2, len(inputs)), order="F")
    band.fill(-np.exp(-m))
    return dtbtrs(band, inputs, "L", "N", "U")[0]


def accumulate_back(worth: Floats, m: float) -> Floats:
    """The transpose of `accumulate`: what one animal is worth from each step on, y[t] = y[t+1] e^-m + worth[t]."""
    return accumulate(worth[::-1], m)[::-1]


def abundance(arrivals: Floats, catch_n: Floats, m: float) -> Floats:
    """Abundance at the start of each step, (steps,).

    `arrivals[0]` is the abundance at the first step; later entries are pulses and net flows.
    """
    inputs = np.array(arrivals, dtype=float)
    inputs[1:] += step_abundance(0.0, catch_n[:-1], m)
    return accumulate(inputs, m)
