"""What a formula's variables are in a table of trips."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.settings.formula import PERIODS, Term, Variable


def is_factor(variable: Variable, trips: pd.DataFrame) -> bool:
    """Periods and text are factors. A column of numbers is one only inside `factor()`."""
    if variable.transform:
        return variable.transform == "factor"
    return variable.column in PERIODS or not pd.api.types.is_numeric_dtype(trips[variable.column])


def has_period_effects(terms: Iterable[Term], trips: pd.DataFrame) -> bool:
    """Whether some factor is free to take its own value in every period."""
    factors = (t for t in terms if t.kind == "fixed" and all(is_factor(v, trips) for v in t.variables))
    crossings = ([name for name in term.columns if name in PERIODS] for term in factors)
    return any(names and trips.groupby(names).period.nunique().max() == 1 for names in crossings)


def numbers(variable: Variable, table: pd.DataFrame) -> Floats:
    values = table[variable.column].to_numpy(float)
    return np.log(values) if variable.transform == "log" else values


def levels_of(values: pd.Series) -> pd.Index:
    return pd.Index(np.asarray(values.unique())).sort_values()
