"""Run the chains, judge them, and extend them if they miss the convergence checks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.inference.evaluation import Density
from gigas.inference.importing import importing_arviz
from gigas.inference.sampling import Chains, Pace, joined, run_chain, starting_point

with importing_arviz():
    import arviz


@dataclass(frozen=True)
class Effort:
    """How readily smaller steps and learnt correlations are paid for.

    The second pace is taken when divergences come within a factor `margin` of their limit. Correlations are learnt
    below `crawling` effective samples for each draw. More than two extensions are run only below an R-hat of `reach`.
    """

    paces: tuple[Pace, ...]
    margin: float
    crawling: float
    reach: float


# Most posteriors need only the first. Short series have sharp corners that warm-up seldom visits, so that no acceptance
# rate makes the step small enough for them.
_FINE = Pace(0.99, True), Pace(0.99, True, step=0.035)
THOROUGH = Effort((Pace(0.9), Pace(0.95, True), *_FINE), margin=4, crawling=0.05, reach=1.05)
SPARING = Effort((Pace(0.9), Pace(0.93), Pace(0.96), *_FINE), margin=1.5, crawling=0.004, reach=1.15)
"""For coordinates that leave little correlation. Their chains are slow between modes, and only more draws help."""
EXTENSIONS = (1, 2, 2, 2, 3, 5)
"""Each is this many times as long as the first run. The last four are for modes that chains change between seldom."""
_SETTLED = 1.1  # the R-hat below which draws are worth keeping
_MOST_KEPT = 4000  # draws of a chain

Monitor = Callable[[Floats], Mapping[Any, Floats]]
"""From points to the quantities that are judged, each (chains, draws)."""


@dataclass(frozen=True)
class Standard:
    """What counts as converged."""

    rhat: float = 1.01
    ess: float = 400
    divergent: float = 0.01


@dataclass(frozen=True)
class Plan:
    chains: int
    tune: int
    draws: int
    standard: Standard = Standard()
    extensions: tuple[int, ...] = EXTENSIONS[:2]


@dataclass(frozen=True)
class Sample:
    """`mixing` has `rhat`, `ess` (bulk) and `ess_tail`, a row for each monitored quantity in the monitor's order."""

    chains: Chains
    mixing: pd.DataFrame
    standard: Standard
    extensions: int

    @property
    def rhat(self) -> float:
        return float(self.mixing.rhat.max())

    @property
    def ess(self) -> float:
        return float(self.mixing[["ess", "ess_tail"]].min(axis=None))

    @property
    def divergent(self) -> float:
        return float(self.chains.diverging.mean())

    @property
    def converged(self) -> bool:
        mixed = self.rhat <= self.standard.rhat and self.ess >= self.standard.ess
        return mixed and self.divergent < self.standard.divergent


def mixing(quantities: Mapping[Any, Floats]) -> pd.DataFrame:
    """Rank-normalised split R-hat and effective sample sizes. Draws must be in chain order, or these mean nothing.

    A quantity that is fixed gets blanks. One that a chain never moved gets an infinite R-hat.
    """
    rows = []
    for draws in quantities.values():
        if np.ptp(draws) <= 1e-12 * np.abs(draws).max():
            rows.append((np.nan, np.nan, np.nan))
        elif not np.isfinite(draws).all() or not np.ptp(draws, axis=1).all():
            rows.append((np.inf, 0.0, 0.0))
        else:
            rows.append((arviz.rhat(draws), arviz.ess(draws, method="bulk"), arviz.ess(draws, method="tail")))
    return pd.DataFrame(rows, columns=["rhat", "ess", "ess_tail"], dtype=float)


def sample(function: ca.Function, monitor: Monitor, plan: Plan, seed: int, effort: Effort = THOROUGH) -> Sample:
    """Raises SamplingError if a chain cannot start."""
    density, rng = Density(function), np.random.default_rng(seed)
    paces = effort.paces

    def run(start: Floats, draws: int, pace: Pace) -> Chains:
        return run_chain(density, start, plan.tune, draws, pace, int(rng.integers(2**31)))

    def judged(chains: Chains, extensions: int) -> Sample:
        return Sample(chains, mixing(monitor(chains.points)), plan.standard, extensions)

    starts = [starting_point(density, rng) for _ in range(plan.chains)]
    level, finest, each = 0, len(paces) - 1, []
    for start in starts:
        each.append(run(start, plan.draws, paces[level]))
        while level < finest and np.mean([chain.diverging for chain in each]) >= plan.standard.divergent:
            level += 1
            each[-1] = run(start, plan.draws, paces[level])
    drawn, stride = judged(joined(each, axis=0), 0), 1
    for length in plan.extensions:
        # A chain that stuck in a corner is apart from the others, but a cheap smaller step may free it.
        curable = drawn.divergent >= plan.standard.divergent and not paces[min(level + 1, finest)].correlated
        if drawn.converged or (drawn.extensions > 1 and drawn.rhat > effort.reach and not curable):
            break
        if drawn.divergent > plan.standard.divergent / (1 if level else effort.margin):
            level = min(level + 1, finest)
        # Chains that crawl may be held back by a correlation.
        crawling = drawn.ess < effort.crawling * drawn.chains.diverging.size * stride
        pace = replace(paces[level], correlated=True) if crawling else paces[level]
        chains = joined([run(end, length * plan.draws, pace) for end in drawn.chains.points[:, -1]], axis=0)
        chains = chains.every(stride)
        # Draws that diverged or had not settled count as warm-up.
        if drawn.divergent < plan.standard.divergent and drawn.rhat < _SETTLED:
            chains = joined([drawn.chains, chains], axis=1)
        # Chains that need so many draws move little between them, so thinning loses nothing and saves time.
        if chains.points.shape[1] > max(_MOST_KEPT, 4 * plan.draws):
            chains, stride = chains.every(2), 2 * stride
        drawn = judged(chains, drawn.extensions + 1)
    return drawn
