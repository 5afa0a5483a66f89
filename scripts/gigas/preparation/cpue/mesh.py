"""The knots of a spatial field: the corners of those cells of a square lattice that the trips or the grid are in."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from gigas.arrays import Floats, Ints

EARTH_RADIUS_KM = 6371.0
STRAY_SHARE = 0.01
"""The emptiest cells get no knots, up to this share of the trips. Otherwise a few slips would coarsen the mesh."""
_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])
_SHRINKAGE = 2 ** (-1 / 16)


def km_per_unit(positions: Floats, degrees: bool) -> Floats:
    """Along each axis, in the middle of these positions. Positions are (many, 2): east and north, or lon and lat."""
    if not degrees:
        return np.ones(2)
    return np.radians(EARTH_RADIUS_KM) * np.array([max(np.cos(np.radians(np.median(positions[:, 1]))), 0.05), 1])


@dataclass(frozen=True)
class Mesh:
    """A field is bilinear within each cell. `cells` are counted from the `origin`, and `corners` are their knots."""

    origin: Floats
    side: Floats
    spacing_km: float
    cells: KDTree
    corners: Ints
    distances_km: Floats

    @classmethod
    def covering(cls, trips: Floats, grid: Floats, most_knots: int, degrees: bool) -> Self:
        """The finest mesh with at most that many knots."""
        origin, scale = np.median(trips, axis=0), km_per_unit(trips, degrees)
        trips_km, grid_km = (trips - origin) * scale, (grid - origin) * scale
        widest = max(2 * np.abs(np.vstack([trips_km, grid_km])).max(), 1e-3)
        core = max(np.ptp(np.quantile(trips_km, [STRAY_SHARE, 1 - STRAY_SHARE], axis=0), axis=0).max(), widest / 1e4)
        spacings = core * _SHRINKAGE ** np.arange(np.ceil(np.log(widest / core) / np.log(_SHRINKAGE)), 112)

        def too_fine(spacing: float) -> bool:
            return len(_knots(_covered(trips_km / spacing, grid_km / spacing))[0]) > most_knots

        spacing = spacings[max(bisect_left(spacings.tolist(), True, key=too_fine) - 1, 0)]
        cells = _covered(trips_km / spacing, grid_km / spacing)
        knots, corners = _knots(cells)
        places = origin + knots * spacing / scale
        places = _on_the_globe(places) if degrees else places
        return cls(origin, spacing / scale, spacing, KDTree(cells + 0.5), corners, cdist(places, places))

    @property
    def size(self) -> int:
        return len(self.distances_km)

    def interpolation(self, positions: Floats) -> tuple[Ints, Floats]:
        """Each position's four knots and their weights. Outside the mesh, the value at its nearest edge holds."""
        along = (positions - self.origin) / self.side
        cell = self.cells.query(along)[1]
        within = np.clip(along - self.cells.data[cell] + 0.5, 0, 1)[:, None, :]
        return self.corners[cell], np.where(_CORNERS, within, 1 - within).prod(axis=2)


def _distinct(points: Ints) -> tuple[Ints, Ints]:
    """The distinct rows, and which of them each row is. Sorting single numbers is far quicker than sorting rows."""
    low, shape = points.min(axis=0), np.ptp(points, axis=0) + 1
    codes, which = np.unique(np.ravel_multi_index(tuple((points - low).T), shape), return_inverse=True)
    return np.column_stack(np.unravel_index(codes, shape)) + low, which


def _covered(trips: Floats, grid: Floats) -> Ints:
    """The cells that get knots, from positions in units of a cell's side."""
    fished, predicted = (np.floor(positions.round(6)).astype(int) for positions in (trips, grid))
    cells, which = _distinct(fished)
    counts = np.bincount(which)
    ordered = np.sort(counts)
    fewest = ordered[np.argmax(ordered.cumsum() > STRAY_SHARE * len(trips))]
    return _distinct(np.vstack([cells[counts >= fewest], predicted]))[0]


def _knots(cells: Ints) -> tuple[Ints, Ints]:
    knots, which = _distinct((cells[:, None] + _CORNERS).reshape(-1, 2))
    return knots, which.reshape(-1, 4)


def _on_the_globe(lon_lat: Floats) -> Floats:
    """In three dimensions. A Matérn covariance is valid with the straight distance there, but not along the arc."""
    lon, lat = np.radians(lon_lat).T
    return EARTH_RADIUS_KM * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
