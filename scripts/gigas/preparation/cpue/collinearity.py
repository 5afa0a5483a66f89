"""Variance inflation factors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from gigas.preparation.cpue.design import Design
from gigas.preparation.cpue.variables import is_factor
from gigas.settings.formula import Term, Variable


def vif_table(terms: Sequence[Term], trips: pd.DataFrame) -> pd.DataFrame:
    """Variance inflation among the columns that the terms use, each taken as a main effect.

    A factor with d contrasts has GVIF^(1/d) (Fox and Monette 1992), which compares with the VIF of a number.
    statsmodels has no GVIF, and regresses every trip once for each column. This needs only their cross products.
    """
    variables = {v.column: v for term in terms if term.kind != "re" for v in term.variables}
    variables |= {term.by: Variable(term.by, "factor") for term in terms if term.by}
    # A month lies within its quarter by definition, which is no news.
    for coarser in [name for name in ("quarter", "month", "week") if name in variables][:-1]:
        del variables[coarser]
    design = Design([Term("fixed", (variable,)) for variable in variables.values()], trips)
    products = design.products
    centred = products - np.outer(products[0], products[0]) / design.n
    # Without each factor's reference level, and without columns that do not vary.
    own = {
        term.columns[0]: np.arange(design.width)[design.spans[term]][
            : -1 if is_factor(term.variables[0], trips) else None
        ]
        for term in design.terms
        if trips[term.columns[0]].nunique() > 1
    }
    used = np.concatenate([np.zeros(0, int), *own.values()])
    sd = np.sqrt(centred.diagonal()[used])
    correlation = centred[np.ix_(used, used)] / np.outer(sd, sd) + 1e-9 * np.eye(len(used))
    inverse, rows = np.linalg.inv(correlation), []
    for name, columns in own.items():
        block = np.ix_(*[np.isin(used, columns)] * 2)
        log_gvif = np.linalg.slogdet(correlation[block])[1] + np.linalg.slogdet(inverse[block])[1]
        rows.append((name, len(columns), np.exp(log_gvif / len(columns))))
    return pd.DataFrame(rows, columns=["column", "df", "vif"])
