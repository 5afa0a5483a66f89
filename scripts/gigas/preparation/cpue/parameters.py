"""A fitted model's `parameters.csv`."""

import numpy as np
import pandas as pd

from gigas.inference.normal import Z95
from gigas.preparation.cpue.bases import FixedBasis
from gigas.preparation.cpue.gam import Gam


def parameters_table(gam: Gam) -> pd.DataFrame:
    """Fixed coefficients on the log scale, each smooth's effective degrees of freedom, and the spreads."""
    design, rows = gam.design, []
    beta, se = design.expand(gam.beta), design.expand(np.sqrt(gam.scale * gam.normal.inverse_diagonal))
    for basis in design.bases:
        name, span = str(basis.term) or "intercept", design.spans[basis.term]
        if isinstance(basis, FixedBasis):
            for label, b, error in zip(basis.labels, beta[span], se[span], strict=True):
                if error > 0:
                    rows.append((name, label, b, error, b - Z95 * error, b + Z95 * error))
        elif basis.term.kind == "re":
            rows.append(_spread(f"sd of {name}", *gam.random_sd(name)))
        else:
            rows.append((f"edf of {name}", "", gam.edf[span].sum(), np.nan, np.nan, np.nan))
    # The variance of a squared residual is 2 for a normal, and 2 + 6 CV^2 for a gamma.
    kurtosis = 2 + 6 * gam.scale * (gam.distribution == "gamma")
    name = "observation_cv" if gam.distribution == "gamma" else "observation_sd"
    rows.append(_spread(name, np.sqrt(gam.scale), np.sqrt(kurtosis / max(design.n - gam.edf.sum(), 1)) / 2))
    return pd.DataFrame(rows, columns=["parameter", "group", "estimate", "se", "lower", "upper"])


def _spread(name: str, sd: float, log_se: float) -> tuple[str, str, float, float, float, float]:
    return name, "", sd, sd * log_se, sd * np.exp(-Z95 * log_se), sd * np.exp(Z95 * log_se)
