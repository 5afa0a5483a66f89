"""A rough fit by medians (Tukey's median polish), which a block of wrong rows cannot pull towards itself."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

BINS, ROUNDS = 5, 2
MIN_ROWS_PER_LEVEL = 5


def as_levels(values: pd.Series) -> pd.Series:
    """Names as they are, and a number in a few classes. Blanks stay blank."""
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > 12:
        return pd.qcut(values, BINS, labels=False, duplicates="drop")
    codes = pd.Series(pd.factorize(values)[0], values.index)
    return codes.where(codes >= 0)


def polish(values: pd.Series, period: pd.Series, columns: Iterable[pd.Series]) -> tuple[pd.Series, list[pd.Series]]:
    """Each row's effect of its period, and of each of the columns. A blank or a rare level has no effect."""
    levels = [as_levels(column) for column in columns]
    levels = [level.where(level.map(level.value_counts()) >= MIN_ROWS_PER_LEVEL) for level in levels]
    effects = [pd.Series(0.0, values.index) for _ in levels]
    for _ in range(ROUNDS):
        rest = values - _medians(values - sum(effects), period) - sum(effects)
        for place, level in enumerate(levels):
            change = rest.groupby(level).transform("median").fillna(0)
            effects[place], rest = effects[place] + change, rest - change
    return _medians(values - sum(effects), period), effects


def _medians(values: pd.Series, period: pd.Series) -> pd.Series:
    """Always the value of some row, so that it never falls in the gap between two units."""
    return period.map(values.groupby(period).quantile(0.5, interpolation="lower")).astype(np.float64)
