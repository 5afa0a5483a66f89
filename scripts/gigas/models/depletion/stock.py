"""Abundance by area as a function of mortality and of the amounts that arrive or move.

The amounts are each area's first abundance, the pulses and the moves, in that order. Each is optimised as
asinh(amount / unit): a logarithm when large, which straightens the ridge along which everything grows together, and
linear when small, so that a pulse can reach zero and come back.
"""

import numpy as np

from gigas.arrays import Floats
from gigas.dynamics.abundance import abundance, accumulate, step_abundance
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.structure import Structure

LARGEST = 1e7
"""The bound on an amount, in steps of mean catch, over what the least allowed M takes in the whole series."""

MOST_CAUGHT = 0.9
"""A penalty holds back a fit in which one step's catch takes more than this share of an area's abundance."""


class Stock:
    """`entry[area, step, j]` is +1 where amount j enters and -1 where it leaves."""

    def __init__(self, fishery: Fishery, structure: Structure) -> None:
        areas, pulses, moves = len(fishery.areas), structure.pulses, structure.moves
        self.fishery = fishery
        self.firsts = slice(0, areas)
        self.pulses = slice(areas, areas + len(pulses))
        self.moves = slice(self.pulses.stop, self.pulses.stop + len(moves))
        self.size = self.moves.stop
        self.mortality_of = np.arange(areas) if structure.mortality_per_area else np.zeros(areas, dtype=int)
        self.mortalities = int(self.mortality_of.max()) + 1

        starts = [(area, span.start) for area, span in enumerate(fishery.spans)]
        where, when = np.array([*starts, *pulses, *((move.target, move.step) for move in moves)]).T
        self.entry = np.zeros((areas, fishery.steps, self.size))
        self.entry[where, when, range(self.size)] = 1
        for j, move in enumerate(moves, self.moves.start):
            self.entry[move.source, move.step, j] = -1
        self._touching = [np.flatnonzero(entry.any(axis=0)) for entry in self.entry]
        self._entries = [np.asfortranarray(e[:, own]) for e, own in zip(self.entry, self._touching, strict=True)]
        self.known = np.arange(fishery.steps) >= when[self.firsts, None]
        self.unit = fishery.removals_n.mean(axis=1)[where]

        prior = structure.priors.mortality
        least_decay = max(prior.support[0], 0) * fishery.steps / fishery.steps_per_year if prior else 0
        self.upper = np.full(self.size, np.arcsinh(LARGEST))
        self.upper[: self.pulses.stop] += least_decay
        self.lower = np.zeros(self.size)
        self.lower[self.firsts] = 1e-6
        self.lower[self.moves] = [-np.arcsinh(LARGEST) * move.net for move in moves]

    def amounts(self, x: Floats) -> Floats:
        return self.unit * np.sinh(x)

    def step_mortality(self, log_M: Floats) -> Floats:
        """(areas,)"""
        return np.exp(log_M)[self.mortality_of] / self.fishery.steps_per_year

    def abundance(self, m: Floats, amounts: Floats) -> Floats:
        """(areas, steps)"""
        return np.array(list(map(abundance, self.entry @ amounts, self.fishery.removals_n, m)))

    def jacobian(self, m: Floats, x: Floats, N: Floats) -> Floats:
        """Derivatives of abundance by log M and by the amounts' parameters, (areas, steps, mortalities + size)."""
        jacobian = np.zeros((*N.shape, self.mortalities + self.size))
        stretch = self.unit * np.cosh(x)
        for area, own in enumerate(self._touching):
            lost = np.zeros(N.shape[1])
            lost[1:] = step_abundance(N[area, :-1], self.fishery.removals_n[area, :-1] / 2, m[area])
            jacobian[area, :, self.mortality_of[area]] = -m[area] * accumulate(lost, m[area])
            jacobian[area][:, self.mortalities + own] = accumulate(self._entries[area], m[area]) * stretch[own]
        return jacobian

    def needed(self, m: Floats) -> Floats:
        """The abundance that each step's catch would exhaust, (areas, steps)."""
        return self.fishery.removals_n * np.exp(m / 2)[:, None]

    def matching(self, m: Floats, target: Floats) -> Floats:
        """Parameters of the amounts whose abundance comes close to `target` and stays above the catch."""
        survival = np.array(list(map(accumulate, self.entry, m)))
        deficit = target - self.abundance(m, np.zeros(self.size))
        used = self.known & (target > 0)
        design = survival[used] * self.unit / target[used][:, None]
        normal = design.T @ design
        normal += np.diag(1e-8 * np.diag(normal) + 1e-300)
        shares = np.linalg.solve(normal, design.T @ (deficit[used] / target[used]))
        x = np.clip(np.arcsinh(shares), self.lower, self.upper)
        return np.minimum(np.arcsinh(self._topped_up(m, self.amounts(x), survival) / self.unit), self.upper)

    def _topped_up(self, m: Floats, amounts: Floats, survival: Floats) -> Floats:
        """Enlarge the latest arrival before each step at which the catch would be too large."""
        floor = self.known * (self.needed(m) / (0.9 * MOST_CAUGHT) + 1e-3 * self.unit[self.firsts, None])
        short = floor - self.abundance(m, amounts)
        for area, step in zip(*np.nonzero(short > 0), strict=True):
            if short[area, step] > 0:
                latest = survival[area, step, : self.pulses.stop].argmax()
                more = short[area, step] / max(survival[area, step, latest], 1e-100)
                amounts[latest] += more
                short[area] -= more * survival[area, :, latest]
        return amounts
