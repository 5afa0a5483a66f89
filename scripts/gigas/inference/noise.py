"""The errors of a likelihood: their sizes, their persistence, and their densities."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.inference.densities import Density, losses
from gigas.inference.evaluation import on_rows
from gigas.inference.standardised import Standardised, values_at

NONE = -1


@dataclass(frozen=True, eq=False)
class Noise:
    """A row's variance is `known_sd`² plus the square of the parameter that its `sd` numbers, if any.

    A row with a `rho` is correlated with its `previous` one by that parameter to the power `gap`. Other rows are their
    own `previous`. `densities` lists the rows of each, which have their `constant`. Rows that are not `counted` are
    still predicted.
    """

    parameters: list[Standardised]
    known_sd: Floats
    sd: Ints
    rho: Ints
    previous: Ints
    gap: Ints
    densities: Mapping[Density, Ints]
    constant: Floats
    counted: Bools

    def without(self, rows: Bools) -> Self:
        """In a correlated series, the rows must be its last ones, or all."""
        return replace(self, counted=self.counted & ~rows)

    def scales(self, z: Floats) -> tuple[Floats, Floats]:
        """Each row's sd, and its correlation with its previous row."""
        values = np.append(values_at(self.parameters, z)[0], 0.0)
        return np.hypot(self.known_sd, values[self.sd]), values[self.rho] ** self.gap

    def whitener(self, z: Floats) -> Floats:
        """(2, rows): the factors on an error and on its previous one that give an independent innovation, in sds."""
        sd, rho = self.scales(z)
        return self.counted / np.sqrt(1 - rho**2) * np.array([1 / sd, -rho / sd[self.previous]])

    def innovations(self, whitener: Floats, errors: Floats) -> Floats:
        return whitener[0] * errors + whitener[1] * errors[self.previous]

    def by_errors(self, whitener: Floats, by_innovations: Floats) -> Floats:
        """The transpose of that, for derivatives."""
        return whitener[0] * by_innovations + np.bincount(self.previous, whitener[1] * by_innovations, len(self.sd))

    def simulated(self, whitener: Floats, rng: np.random.Generator) -> Floats:
        """Errors whose innovations are standard normal."""
        errors = rng.standard_normal(len(self.sd)) / whitener[0]
        for row in np.flatnonzero(self.rho != NONE):
            errors[row] -= whitener[1, row] / whitener[0, row] * errors[self.previous[row]]
        return errors

    def loss(self, innovations: Floats) -> Floats:
        """(3, rows): each one's negative log density but for a constant, with its slope and expected curvature."""
        loss, points = np.empty((len(innovations), 3)), np.column_stack([innovations, self.constant])
        for density, rows in self.densities.items():
            loss[rows] = on_rows(losses(density, len(rows)), points[rows])
        return loss.T * self.counted

    def log_scale(self, z: Floats) -> float:
        """That constant, as far as it depends on the parameters."""
        sd, rho = self.scales(z)
        return float((np.log(sd) + np.log1p(-(rho**2)) / 2) @ self.counted)

    def gradient(self, z: Floats, squares: Floats, products: Floats, weights: Floats) -> Floats:
        """Of the expected negative log density, from the expected square of each error and its product with the
        previous one. By Fisher's identity, this is the gradient of the marginal likelihood."""
        values, slopes = (np.append(own, 0.0) for own in values_at(self.parameters, z))
        (sd, rho), before, count = self.scales(z), self.previous, len(values)
        own, cross = squares / sd**2, products / sd / sd[before]
        earlier, share = own[before], self.counted * weights / (1 - rho**2)
        by_log_sd = self.counted - share * (own - rho * cross)
        by_log_sd += np.bincount(before, share * rho * (cross - rho * earlier), len(sd))
        spread = share * (own - 2 * rho * cross + rho**2 * earlier)
        by_rho = share * (rho * earlier - cross) + rho * (spread - self.counted) / (1 - rho**2)
        found = np.bincount(self.sd % count, by_log_sd * values[self.sd] / sd**2, count)
        found += np.bincount(self.rho % count, by_rho * self.gap * values[self.rho] ** (self.gap - 1), count)
        return (found * slopes)[:-1]
