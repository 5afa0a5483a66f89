"""Values of an index that say next to nothing, such as those of a period with one trip, or with only empty ones."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gigas.arrays import Bools

VAGUE_SD = 0.5  # of a log index
TIMES_THE_USUAL = 3
FEWEST_EMPTY_TRIPS = 5


def is_vague(cv: ArrayLike) -> Bools:
    """Among one series' CVs, of which some may be blank or 0. Whatever cannot weigh values must leave these out."""
    sd = np.sqrt(np.log1p(np.asarray(cv, float) ** 2))
    return sd > max(VAGUE_SD, TIMES_THE_USUAL * np.median(sd[sd > 0]) if (sd > 0).any() else 0)


def firm_values(index: pd.DataFrame) -> pd.Series:
    """Of a CPUE run's index: 0 where nothing was caught, and blank where it is vague."""
    return index.value.mask(is_vague(index.relative_cv)).where(index.nominal > 0, 0)


def found_nothing(index: pd.DataFrame) -> pd.Series:
    """Of periods with `year`, `nominal` and `trips`: whether several trips were all empty, or the whole year's were."""
    all_year = index.nominal.groupby(index.year).transform("max") == 0
    return all_year | (index.nominal == 0) & (index.trips >= FEWEST_EMPTY_TRIPS)
