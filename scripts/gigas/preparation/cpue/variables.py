"""What a formula's variables are in a table of trips."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.settings.formula import PERIODS, Variable


def is_factor(variable: Variable, trips: pd.DataFrame) -> bool:
    """Periods and text are factors. A column of numbers is one only inside `factor()`."""
    if variable.transform:
        return variable.transform == "factor"
    return variable.column in PERIODS or not pd.api.types.is_numeric_dtype(trips[variable.column])


def numbers(variable: Variable, table: pd.DataFrame) -> Floats:
    values = table[variable.column].to_numpy(float)
    return np.log(values) if variable.transform == "log" else values


def levels_of(values: pd.Series) -> pd.Index:
    return pd.Index(np.asarray(values.unique())).sort_values()
