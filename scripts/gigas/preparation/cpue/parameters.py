"""A fitted model's `parameters.csv`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.inference.normal import Z95
from gigas.preparation.cpue.bases import FixedBasis, RenewalBasis
from gigas.preparation.cpue.families import Family
from gigas.preparation.cpue.gam import Gam
from gigas.preparation.cpue.model import CpueModel

_COLUMNS = ["parameter", "group", "estimate", "se", "lower", "upper"]
Row = tuple[str, str, float, float, float, float]


def parameters_table(model: CpueModel) -> pd.DataFrame:
    """Fixed coefficients on the link's scale, each smooth's effective degrees of freedom, and the spreads."""
    rows = list(_rows(model.sizes))
    if model.encounters:
        rows += [(f"encounter: {row[0]}", *row[1:]) for row in _rows(model.encounters)]
    return pd.DataFrame(rows, columns=_COLUMNS)


def _rows(gam: Gam[Family]) -> Iterator[Row]:
    design, scale = gam.design, gam.family.scale
    beta, se = design.expand(gam.beta), design.expand(np.sqrt(scale * gam.normal.inverse_diagonal))
    rho_se = dict(zip(design.rho_names, _rho_errors(gam), strict=True))
    for basis in design.bases:
        name, span = str(basis.term) or "intercept", design.spans[basis.term]
        if isinstance(basis, FixedBasis | RenewalBasis):
            for label, b, error in zip(basis.labels, beta[span], se[span], strict=True):
                if error > 0:
                    yield name, label, b, error, b - Z95 * error, b + Z95 * error
        elif basis.term.kind == "re":
            yield _positive(f"sd of {name}", np.sqrt(scale / np.exp(gam.smoothing[name])), rho_se[name] / 2)
        else:
            yield f"edf of {name}", "", gam.edf[span].sum(), np.nan, np.nan, np.nan
    for basis in design.fields.values():
        sd, reach, *rho = (own.name for own in basis.hyperparameters)
        yield _positive(sd, np.sqrt(scale) * np.exp(gam.smoothing[sd]), rho_se[sd])
        yield _positive(reach, np.exp(gam.smoothing[reach]), rho_se[reach])
        for name in rho:
            estimate, lower, upper = np.tanh(gam.smoothing[name] + np.array([0, -Z95, Z95]) * rho_se[name])
            yield name, "", estimate, (1 - estimate**2) * rho_se[name], lower, upper
    yield from (_positive(*parameter) for parameter in gam.family.parameters())


def _rho_errors(gam: Gam[Family]) -> np.ndarray:
    """Of the fields' hyperparameters together, and of each smoothing parameter with the others held."""
    hessian, count = gam.response.derivatives(gam.normal)[1], gam.normal.penalty.count
    of_fields = np.linalg.inv(hessian[count:, count:]).diagonal()
    return np.sqrt(np.r_[1 / np.maximum(hessian.diagonal()[:count], 1e-4), np.abs(of_fields)])


def _positive(name: str, estimate: float, log_se: float) -> Row:
    return name, "", estimate, estimate * log_se, estimate * np.exp(-Z95 * log_se), estimate * np.exp(Z95 * log_se)
