"""Sample a CasADi log density with nutpie's No-U-Turn sampler, one chain after another on one thread."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow
from scipy.optimize import minimize

from gigas.arrays import Bools, Floats
from gigas.inference.evaluation import Density
from gigas.inference.importing import importing_arviz

with importing_arviz():
    import nutpie
    from nutpie import _lib
    from nutpie.sample import CompiledModel

_STARTS = 3
_MAX_DEPTH = 9
_LOW_RANK: dict[str, Any] = {"low_rank_modified_mass_matrix": True, "mass_matrix_eigval_cutoff": 4}


class SamplingError(Exception):
    """No chain could be run."""


@dataclass(frozen=True)
class Pace:
    """Warm-up tunes the step to an acceptance rate, unless `step` fixes it. Small steps diverge less and cost more.

    With `correlated` it also learns the strongest correlations, which takes about as long as the gradients do.
    """

    acceptance: float
    correlated: bool = False
    step: float | None = None


class Chains(NamedTuple):
    """Draws in the order of their making. `points` is (chains, draws, coordinates); the rest (chains, draws)."""

    points: Floats
    log_density: Floats
    diverging: Bools

    def every(self, stride: int) -> "Chains":
        kept = np.s_[:, stride - 1 :: stride]
        return Chains(self.points[kept], self.log_density[kept], self.diverging[kept])


def joined(parts: Sequence[Chains], axis: int) -> Chains:
    """As more chains along axis 0, or as longer ones along axis 1."""
    return Chains(*(np.concatenate(arrays, axis) for arrays in zip(*parts, strict=True)))


def starting_point(density: Density, rng: np.random.Generator) -> Floats:
    """Climb part of the way from a few random points and scatter about the best, so that chains start apart."""
    points = rng.uniform(-2, 2, (_STARTS, density.size))
    climbs = [minimize(density.cost, point, jac=True, method="L-BFGS-B", options={"maxiter": 25}) for point in points]
    best = min(climbs, key=lambda climb: climb.fun)
    scattered = best.x + rng.uniform(-1, 1, (_STARTS, len(best.x)))
    return min(scattered, key=lambda point: density.cost(point)[0])


@dataclass(frozen=True)
class _Model(CompiledModel):
    """As nutpie takes PyMC's models: by the addresses of C functions, so that no Python runs between gradients."""

    density: Density
    start: Floats

    @property
    def n_dim(self) -> int:
        return self.density.size

    def _make_sampler(self, settings: Any, _: Any, cores: int, progress: Any, store: Any) -> Any:
        log_density = _lib.LogpFunc(self.density.address, 0, self.density)
        derived = _lib.ExpandFunc(self.n_dim, 0, self.density.idle_address, 0, self.density)
        model = _lib.PyMcModel(log_density, derived, [], self.n_dim, {}, {}, lambda _: self.start.copy(), None)
        return _lib.PySampler.from_pymc(settings, cores, model, progress, store)


def run_chain(density: Density, start: Floats, tune: int, draws: int, pace: Pace, seed: int) -> Chains:
    """One chain. Raises SamplingError if the density is not finite at its start."""
    try:
        trace = nutpie.sample(
            _Model(None, density, start),
            tune=tune,
            draws=draws,
            chains=1,
            cores=1,
            seed=seed,
            target_accept=pace.acceptance,
            step_size_adapt_method=str(pace.step or "dual_average"),
            maxdepth=_MAX_DEPTH,
            store_unconstrained=True,
            **(_LOW_RANK if pace.correlated else {}),
            progress_bar=False,
            return_raw_trace=True,
        )
    except RuntimeError as error:
        raise SamplingError(str(error).splitlines()[0]) from error
    _, (statistics,) = trace.get_arrow_trace()
    points = np.asarray(pyarrow.array(statistics.column("unconstrained_draw")).flatten()).reshape(-1, density.size)
    if len(points) < tune + draws:
        raise KeyboardInterrupt  # nutpie catches it and returns the draws so far
    log_density, diverging = (np.asarray(pyarrow.array(statistics.column(name))) for name in ("logp", "diverging"))
    return Chains(points[None, tune:], log_density[None, tune:], diverging[None, tune:])
