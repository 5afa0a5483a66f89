"""The Gauss-Newton curvature of a long series, at a cost in proportion to its length.

In the coordinates of `spans` it is a band for the amounts, with a narrow border for the parameters that all years
share: log M, and each fleet's level, log alpha and log beta. A fleet's mean log abundance would tie every amount to
every other, so the border's level is the one at the present mean: level - beta * (the change in that mean). Each of
the penalties' few dense rows r joins the border with one more unknown, r . step, and a -1 in the corner.
"""

from functools import cached_property, partial

import numpy as np
from scipy.linalg.lapack import dsysv, dtbtrs

from gigas.arrays import Bools, Floats
from gigas.inference.optimise import Approximation
from gigas.models.depletion.model import Model, State
from gigas.models.depletion.spans import Banded, totals

STIFF = 1e6
"""A held amount is given this many times its own curvature, which keeps the band and errs by one part in as many."""


def approximation(model: Model) -> Approximation:
    """The model's objective, in the form that is quickest to descend."""
    return partial(bordered, model) if model.large else model.objective


def bordered(model: Model, x: Floats) -> "Bordered | None":
    state = model.state(x)
    return None if state is None else Bordered(model, x, state)


class Bordered:
    """A `Quadratic` whose curvature is [[G'WG, border], [border', corner]], plus the penalties'."""

    def __init__(self, model: Model, x: Floats, state: State) -> None:
        self.model, self.x, self.state = model, x, state
        (self.value, self.gradient, self._diagonal, rows), weights = model.terms(x, state)
        self._rows = np.reshape(rows, (-1, model.size))
        self._shared = np.delete(np.arange(model.size), model.amounts)
        self._stretch = state.stretch[:, None]

        cell, M, shared = model.cell, model.M, len(self._shared)
        seen, places = state.N.ravel()[cell], model.fleet_places - model.stock.size
        by_N = state.by_log_N / seen
        self._banded = Banded(model.stock.spans, state.m, totals(cell, weights * by_N**2, state.N.size))
        # The curvature between each cell's abundance and each shared parameter, then its pull on each fleet's level.
        by_cell = np.zeros((state.N.size, shared + len(model.fleets)))
        by_cell[:, M] = self._banded.weights[:, None] * state.by_M
        by_cell[cell, places] = weights * by_N * state.by_fleet
        by_cell[cell, shared + model.owner] = (np.exp(x[model.beta]) / model.counts)[model.owner] / seen
        by_z, by_M = self._banded.effects @ by_cell, state.by_M.T @ by_cell
        self._border, self._level_by_z, self._level_by_M = by_z[:, :shared], by_z[:, shared:].T, by_M[:, shared:].T
        self._levels = slice(M.stop, M.stop + len(model.fleets))
        self._level_by_shared = np.eye(shared)[self._levels]
        self._level_by_shared[:, M] = self._level_by_M

        self._corner, firsts = np.zeros((shared, shared)), np.cumsum(model.counts) - model.counts
        self._corner[M], self._corner[:, M] = by_M[:, :shared], by_M[:, :shared].T
        products = weights * state.by_fleet * state.by_fleet[:, None]
        self._corner[places[:, firsts], places[:, None, firsts]] = np.add.reduceat(products, firsts, axis=2)

    @property
    def finite(self) -> bool:
        return bool(np.isfinite(self.value + self.gradient.sum() + self._corner.sum() + self._border.sum()))

    @cached_property
    def curvature(self) -> Floats:
        dense = self.model.objective(self.x)
        assert dense is not None, "these parameters have a state"
        return dense.curvature

    def times(self, steps: Floats) -> Floats:
        banded, amounts, M = self._banded, self.model.amounts, self.model.M
        columns = steps.reshape(len(steps), -1)
        z, shared = banded.to_coordinates(self._stretch * columns[amounts]), columns[self._shared]
        shared[self._levels] -= self._level_by_z @ z + self._level_by_M @ shared[M]
        by_z, by_shared = banded.times(z) + self._border @ shared, self._border.T @ z + self._corner @ shared
        by_z -= self._level_by_z.T @ by_shared[self._levels]
        by_shared[M] -= self._level_by_M.T @ by_shared[self._levels]
        product = self._diagonal[:, None] * columns + self._rows.T @ (self._rows @ columns)
        product[amounts] += self._stretch * banded.by_amounts(by_z)
        product[self._shared] += by_shared
        return product.reshape(steps.shape)

    def solve(self, right: Floats, held: Bools, damping: float) -> Floats | None:
        """Eliminate the band, solve what is left of the corner, and substitute back."""
        if (factor := self._banded.factor(self._ridge(held, damping))) is None:
            return None
        given = right.reshape(len(right), -1)
        by_z, by_shared = self._by_coordinates(np.concatenate([given, self._rows.T], axis=1) * ~held[:, None])
        sides, shared = given.shape[1], len(by_shared)
        # The damping of a level is one more dense row, since it reaches every amount through the fleet's mean.
        rows_z = np.concatenate([by_z[:, sides:], np.sqrt(damping) * self._level_by_z.T], axis=1)
        rows_shared = np.concatenate([by_shared[:, sides:], np.sqrt(damping) * self._level_by_shared.T], axis=1)
        diagonal = (damping + self._diagonal + 1e50 * held)[self._shared]
        diagonal[self._levels] -= damping
        corner = np.diag(np.concatenate([diagonal, np.full(rows_z.shape[1], -1.0)]))
        corner[:shared, :shared] += self._corner
        corner[:shared, shared:], corner[shared:, :shared] = rows_shared, rows_shared.T

        eliminated = dtbtrs(factor, np.concatenate([by_z[:, :sides], self._border, rows_z], axis=1), "L")[0]
        by_z, border = eliminated[:, :sides], eliminated[:, sides:]
        by_corner = -border.T @ by_z
        by_corner[:shared] += by_shared[:, :sides]
        *_, found, failed = dsysv(corner - border.T @ border, by_corner)
        if failed:
            return None
        z = dtbtrs(factor, by_z - border @ found, "L", "T")[0]
        return (self._parameters(z, found[:shared]) * ~held[:, None]).reshape(right.shape)

    def _ridge(self, held: Bools, damping: float) -> Floats:
        state, held = self.state, held[self.model.amounts]
        own = state.stock.squares(state.m, self._banded.weights.reshape(state.N.shape)) if held.any() else 0
        return damping / state.stretch**2 + STIFF * held * own

    def _parameters(self, z: Floats, shared: Floats) -> Floats:
        """From a step in the coordinates to the same step in the model's parameters."""
        step = np.empty((self.model.size, z.shape[1]))
        step[self.model.amounts], step[self._shared] = self._banded.to_amounts(z) / self._stretch, shared
        step[self.model.level] = self._level_by_z @ z + self._level_by_shared @ shared
        return step

    def _by_coordinates(self, by_x: Floats) -> tuple[Floats, Floats]:
        """The transpose of `_parameters`."""
        by_z, by_shared = self._banded.by_coordinates(by_x[self.model.amounts] / self._stretch), by_x[self._shared]
        by_level = by_x[self.model.level]
        by_shared[self.model.M] += self._level_by_M.T @ by_level
        return by_z + self._level_by_z.T @ by_level, by_shared
