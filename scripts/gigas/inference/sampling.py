"""Sample a CasADi log density with nutpie's No-U-Turn sampler, one chain after another on one thread."""

import ctypes
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
import pyarrow
from scipy.optimize import minimize

from gigas.arrays import Bools, Floats
from gigas.inference import native

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # ArviZ announces its next version on import
    import nutpie
    from nutpie.compiled_pyfunc import from_pyfunc

_STARTS = 3
_MAX_DEPTH = 9


class SamplingError(Exception):
    """No chain could be run."""


@dataclass(frozen=True)
class Pace:
    """Warm-up tunes the step to an acceptance rate, unless `step` fixes it. Small steps diverge less and cost more."""

    acceptance: float
    step: float | None = None


@dataclass(frozen=True)
class Chains:
    """Draws in the order of their making. `points` is (chains, draws, coordinates); the rest (chains, draws)."""

    points: Floats
    log_density: Floats
    diverging: Bools

    def beside(self, other: "Chains") -> "Chains":
        return self._joined(other, axis=0)

    def followed_by(self, other: "Chains") -> "Chains":
        return self._joined(other, axis=1)

    def _joined(self, other: "Chains", axis: int) -> "Chains":
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Chains(*(np.concatenate(pair, axis) for pair in pairs))


class Evaluator:
    """Calls a CasADi function of one vector without its wrappers, which cost more than a small function does.

    The results are overwritten by the next call. Compiling pays from some ten thousand calls.
    """

    def __init__(self, function: ca.Function, *, compiled: bool = True) -> None:
        self._function = function  # its machine code lasts only as long as it does
        self._point = np.zeros(function.nnz_in(0))
        self._results = [np.zeros(function.nnz_out(k)) for k in range(function.n_out())]
        if compiled and (run := native.bind(function, self._point, self._results)):
            self._run = run
            return
        self._buffer: Any  # CasADi's stubs ask for a size that its methods do not take
        self._buffer, self._run = function.buffer()
        self._buffer.set_arg(0, self._point.data)
        for k, result in enumerate(self._results):
            self._buffer.set_res(k, result.data)

    def __call__(self, point: Floats) -> list[Floats]:
        self._point[:] = point
        self._run()
        return self._results


def evaluate(function: ca.Function, points: Floats) -> dict[str, Floats]:
    """A function's outputs by name at every point, each (chains, draws, its length)."""
    call = Evaluator(function, compiled=False)
    outputs = [np.empty((*points.shape[:-1], function.nnz_out(k))) for k in range(function.n_out())]
    for place in np.ndindex(points.shape[:-1]):
        for output, value in zip(outputs, call(points[place]), strict=True):
            output[place] = value
    return dict(zip(function.name_out(), outputs, strict=True))


def starting_point(density: ca.Function, rng: np.random.Generator) -> Floats:
    """Climb part of the way from a few random points and scatter about the best, so that chains start apart."""
    call = Evaluator(density)

    def cost(point: Floats) -> tuple[float, Floats]:
        value, gradient = call(point)
        return (-value[0], -gradient) if np.isfinite(value[0] + gradient.sum()) else (1e30, np.zeros_like(point))

    points = rng.uniform(-2, 2, (_STARTS, density.nnz_in(0)))
    climbs = [minimize(cost, point, jac=True, method="L-BFGS-B", options={"maxiter": 40}) for point in points]
    best = min(climbs, key=lambda climb: climb.fun)
    scattered = best.x + rng.uniform(-1, 1, (_STARTS, len(best.x)))
    return min(scattered, key=lambda point: cost(point)[0])


def run_chain(density: ca.Function, start: Floats, tune: int, draws: int, pace: Pace, seed: int) -> Chains:
    """One chain. Raises SamplingError if the density is not finite at its start."""
    size = len(start)
    model = from_pyfunc(
        size,
        lambda: _log_density(density),
        lambda *_: lambda point: {"point": point.copy()},
        [np.dtype("float64")],
        [(size,)],
        ["point"],
        make_initial_point_fn=lambda _: start.copy(),
    )
    try:
        trace = nutpie.sample(
            model,
            tune=tune,
            draws=draws,
            chains=1,
            cores=1,
            seed=seed,
            target_accept=pace.acceptance,
            step_size_adapt_method=str(pace.step or "dual_average"),
            maxdepth=_MAX_DEPTH,
            low_rank_modified_mass_matrix=True,
            mass_matrix_eigval_cutoff=4,
            progress_bar=False,
            return_raw_trace=True,
        )
    except RuntimeError as error:
        raise SamplingError(str(error).splitlines()[0]) from error
    (values,), (statistics,) = trace.get_arrow_trace()
    points = np.asarray(pyarrow.array(values.column("point")).flatten()).reshape(-1, size)
    if len(points) < tune + draws:
        raise KeyboardInterrupt  # nutpie catches it and returns the draws so far
    log_density, diverging = (np.asarray(pyarrow.array(statistics.column(name))) for name in ("logp", "diverging"))
    return Chains(points[None, tune:], log_density[None, tune:], diverging[None, tune:])


def _log_density(density: ca.Function) -> Callable[[Floats], tuple[float, Floats]]:
    # This runs in nutpie's own thread, for which Python would otherwise build and free a thread state at every
    # gradient. Holding one for the thread's life saves a third of the time on an annual model.
    ctypes.pythonapi.PyGILState_Ensure()
    call = Evaluator(density)

    def log_density(point: Floats) -> tuple[float, Floats]:
        value, gradient = call(point)
        return value[0], gradient

    return log_density
