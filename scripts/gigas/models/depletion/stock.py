"""Abundance by area as a function of mortality and of the amounts that arrive or move.

The amounts are each area's first abundance, the pulses and the moves, in that order. Each is optimised as
asinh(amount / unit): a logarithm when large, which straightens the ridge along which everything grows together, and
linear when small, so that a pulse can reach zero and come back.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np

from gigas.arrays import Floats, Ints
from gigas.dynamics.abundance import abundance, accumulate, accumulate_back, step_abundance
from gigas.models.depletion.fishery import Fishery
from gigas.models.depletion.spans import Spans, totals
from gigas.models.depletion.structure import Structure

LARGEST = 1e7
"""The bound on an amount, in steps of mean catch, over what the least allowed M takes in the whole series."""

MOST_CAUGHT = 0.9
"""A penalty holds back a fit in which one step's catch takes more than this share of an area's abundance."""


class Stock:
    """Each amount has an end where it enters, and a move has another where it leaves.

    `end_amount`, `end_sign` and `end_cell` list them, entries first. A cell is a place in the flattened (areas, steps).
    """

    def __init__(self, fishery: Fishery, structure: Structure) -> None:
        areas, pulses, moves = len(fishery.areas), structure.pulses, structure.moves
        self.fishery = fishery
        self.firsts = slice(0, areas)
        self.pulses = slice(areas, areas + len(pulses))
        self.moves = slice(self.pulses.stop, self.pulses.stop + len(moves))
        self.size = self.moves.stop
        self.mortality_of = np.arange(areas) if structure.mortality_per_area else np.zeros(areas, dtype=int)
        self.mortalities = int(self.mortality_of[-1]) + 1

        starts = [(area, span.start) for area, span in enumerate(fishery.spans)]
        entries = [*starts, *pulses, *((move.target, move.step) for move in moves)]
        where, when = np.fromiter(chain(*entries, *((move.source, move.step) for move in moves)), int).reshape(-1, 2).T
        self.end_cell = where * fishery.steps + when
        self.end_amount = np.concatenate([np.arange(self.size), np.arange(self.moves.start, self.size)])
        self.end_sign = np.array([1.0] * self.size + [-1.0] * len(moves))
        self.known = np.arange(fishery.steps) >= when[self.firsts, None]
        self.unit = fishery.mean_removals_n[where[: self.size]]

        prior = structure.priors.mortality
        least_decay = max(prior.support[0], 0) * fishery.steps / fishery.steps_per_year if prior else 0
        self.upper = np.full(self.size, np.arcsinh(LARGEST))
        self.upper[: self.pulses.stop] += least_decay
        self.lower = np.zeros(self.size)
        self.lower[self.firsts] = 1e-6
        self.lower[self.moves] = [-np.arcsinh(LARGEST) * move.net for move in moves]

    @cached_property
    def spans(self) -> Spans:
        return Spans(self.end_cell, self.end_amount, self.end_sign, self.pulses.stop, self.known.shape)

    def amounts(self, x: Floats) -> Floats:
        return self.unit * np.sinh(x)

    def step_mortality(self, log_M: Floats) -> Floats:
        """(areas,)"""
        return np.exp(log_M)[self.mortality_of] / self.fishery.steps_per_year

    def arrivals(self, amounts: Floats) -> Floats:
        """The net numbers that enter, (areas, steps)."""
        signed = self.end_sign * amounts[self.end_amount]
        return totals(self.end_cell, signed, self.known.size).reshape(self.known.shape)

    def abundance(self, m: Floats, amounts: Floats) -> Floats:
        """(areas, steps)"""
        return np.array(list(map(abundance, self.arrivals(amounts), self.fishery.removals_n, m)))

    def survival(self, m: Floats, cells: Ints | None = None) -> Floats:
        """The derivatives of abundance in some cells, or in all, by the amounts: (cells, size)."""
        decay = np.zeros(self.known.size + 1)
        decay[:-1] = np.exp(-m[:, None] * np.arange(self.fishery.steps)).ravel()
        by_end = decay.take(self._all_ages if cells is None else self._ages(cells))
        if self.size < len(self.end_cell):
            by_end[:, self.moves] -= by_end[:, self.size :]
        return by_end[:, : self.size]

    def _ages(self, cells: Ints) -> Ints:
        """The steps from each end to each cell, as a place in (areas, steps); -1 where it does not reach the cell."""
        steps = self.fishery.steps
        age, step = cells[:, None] - self.end_cell, cells[:, None] % steps
        return np.where((age >= 0) & (age <= step), cells[:, None] - step + age, -1)

    @cached_property
    def _all_ages(self) -> Ints:
        return self._ages(np.arange(self.known.size))

    def worth(self, m: Floats, by_N: Floats) -> Floats:
        """`by_N @ survival`, by one pass back through the steps. `by_N` is (areas, steps)."""
        return totals(self.end_amount, self.end_sign * self._from_each_end(m, by_N))

    def squares(self, m: Floats, weights: Floats) -> Floats:
        """`weights @ survival**2`, likewise."""
        return totals(self.end_amount, self._from_each_end(2 * m, weights))

    def _from_each_end(self, m: Floats, values: Floats) -> Floats:
        return np.concatenate(list(map(accumulate_back, values, m)))[self.end_cell]

    def needed(self, m: Floats) -> Floats:
        """The abundance that each step's catch would exhaust, (areas, steps)."""
        return self.fishery.removals_n * np.exp(m / 2)[:, None]


@dataclass(frozen=True)
class Trajectory:
    """Abundance `N`, (areas, steps), with its derivatives by log M and by the amounts' parameters `x`."""

    stock: Stock
    m: Floats
    x: Floats
    N: Floats

    @cached_property
    def stretch(self) -> Floats:
        """Each amount's derivative by its parameter."""
        return self.stock.unit * np.cosh(self.x)

    @cached_property
    def by_M(self) -> Floats:
        """(cells, mortalities)"""
        stock, by_M = self.stock, np.zeros((*self.N.shape, self.stock.mortalities))
        for area, m in enumerate(self.m):
            lost = step_abundance(self.N[area, :-1], stock.fishery.removals_n[area, :-1] / 2, m)
            by_M[area, 1:, stock.mortality_of[area]] = -m * accumulate(lost, m)
        return by_M.reshape(self.N.size, -1)

    def jacobian(self, cells: Ints | None = None) -> Floats:
        """(cells, mortalities + size)"""
        by_M = self.by_M if cells is None else self.by_M[cells]
        return np.concatenate([by_M, self.stock.survival(self.m, cells) * self.stretch], axis=1)

    def gradient(self, by_N: Floats) -> Floats:
        """`by_N @ jacobian`, for a function whose derivative by each cell's abundance is `by_N`."""
        by_amounts = self.stock.worth(self.m, by_N.reshape(self.N.shape))
        return np.concatenate([by_N @ self.by_M, by_amounts * self.stretch])
