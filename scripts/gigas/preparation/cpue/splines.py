"""Natural cubic regression splines (Wood 2017, section 5.3.1), in a basis that makes their penalty diagonal."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from gigas.arrays import Floats, Ints

DEGREE = 3


@dataclass(frozen=True)
class Spline:
    """`k` functions of one covariate: a constant, a straight line, then ever wigglier curves.

    They are held as weights on k + 2 B-splines, of which only four are not zero at any point.
    """

    low: float
    span: float
    knots: Floats
    weights: Floats  # (k + 2, k)
    roughness: Floats  # (k,): the integral of each function's squared second derivative

    def b_splines(self, x: Floats) -> tuple[Ints, Floats]:
        """Which B-splines are not zero, and their values, both (n, 4). Beyond the data, the edge value holds."""
        matrix = BSpline.design_matrix(np.clip((x - self.low) / self.span, 0, 1), self.knots, DEGREE, extrapolate=True)
        return matrix.indices.reshape(-1, DEGREE + 1), matrix.data.reshape(-1, DEGREE + 1)


def natural_spline(x: Floats, k: int) -> Spline:
    """Knots lie at quantiles of the distinct values. With fewer than `k` of those, there is one knot on each."""
    distinct = np.unique(x)
    low, span = distinct[0], np.ptp(distinct) or 1.0
    k = min(k, len(distinct))
    knots = np.quantile((distinct - low) / span, np.linspace(0, 1, k)) if k > 1 else np.array([0.0, 1.0])
    cardinal = make_interp_spline(knots, np.eye(len(knots)), DEGREE, bc_type="natural")

    # The second derivative is linear between knots, so its square integrates exactly.
    curvature, h = cardinal(knots, nu=2), np.diff(knots)
    overlap = np.diag(np.r_[h, 0] + np.r_[0, h]) / 3 + (np.diag(h, 1) + np.diag(h, -1)) / 6
    rotation, _ = np.linalg.qr(np.vander(knots, 2, increasing=True), mode="complete")
    curves = curvature @ rotation[:, 2:]
    roughness, vectors = np.linalg.eigh(curves.T @ overlap @ curves)
    rotation[:, 2:] = rotation[:, 2:] @ vectors
    # Knots that nearly coincide can push the gentlest curve's roughness below rounding error.
    roughness = np.maximum(roughness, 1e-14 * roughness.max(initial=0))
    return Spline(low, span, cardinal.t, cardinal.c @ rotation, np.r_[0, 0, roughness])
