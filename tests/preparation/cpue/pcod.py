"""Pacific cod beside sdmTMB's published index, on gigas's mesh or on one of sdmTMB's kind."""

from contextlib import nullcontext
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.spatial import ConvexHull, Delaunay
from scipy.spatial.distance import cdist

from gigas.api import fit
from gigas.inference.normal import Z95

FORMULA = "cpue ~ year + field(x_km, y_km) + field(x_km, y_km, by=year, time=independent)"


class Triangles:
    """Each tow in turn is a vertex, unless one lies within 10 km, as with `make_mesh(cutoff = 10)`. A rim is added."""

    spacing_km = 10

    def __init__(self, tows):
        vertices = []
        for position in tows[["x_km", "y_km"]].to_numpy():
            if not vertices or cdist([position], vertices).min() >= self.spacing_km:
                vertices.append(position)
        middle = np.mean(vertices, axis=0)
        rim = middle + 1.25 * (np.array(vertices)[ConvexHull(vertices).vertices] - middle)
        for start, end in zip(rim, np.roll(rim, -1, axis=0), strict=True):
            vertices.extend(np.linspace(start, end, max(int(np.hypot(*(end - start)) / 22), 1), endpoint=False))
        self.triangles, self.size, self.distances_km = Delaunay(vertices), len(vertices), cdist(vertices, vertices)

    def interpolation(self, positions):
        found = self.triangles.find_simplex(positions)
        transform = self.triangles.transform[found]
        weights = np.einsum("ijk,ik->ij", transform[:, :2], positions - transform[:, 2])
        return self.triangles.simplices[found], np.column_stack([weights, 1 - weights.sum(axis=1)])


def beside_sdmtmb(folder, mesh=None):
    """By year: the log of the ratio of the two biomasses, and each one's sd on the log scale."""
    tows = pd.read_csv(folder / "tows.csv").rename(columns={"density_kg_km2": "catch_kg"})
    grid, published = pd.read_csv(folder / "grid.csv"), pd.read_csv(folder / "sdmtmb_tweedie_index.csv")
    settings = {"formulas": FORMULA, "distributions": "tweedie", "grid": {"file": grid.drop(columns="depth_m")}}
    with patch("gigas.preparation.cpue.fields.Mesh.covering", return_value=mesh) if mesh else nullcontext():
        index = fit("cpue", logbooks=tows[["year", "x_km", "y_km", "catch_kg"]], **settings).tables["index"]
    return index[["year"]].assign(
        log_ratio=np.log(index.value * 1000 * grid.area_km2.sum() / published.biomass_kg),
        sd=np.sqrt(np.log1p(index.cv**2)),
        published_sd=np.log(published.upper / published.lower) / (2 * Z95),
    )
