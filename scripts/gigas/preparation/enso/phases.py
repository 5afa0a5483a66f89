"""The three rules that label years and months as warm or cool."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats
from gigas.settings.enso import EnsoSettings
from gigas.tables.calendar import Calendar

# A year whose missing months could change its label gets a provisional one if it has this many, and else none.
MONTHS_FOR_A_LABEL = 6
_MONTHS = Calendar("month")


@dataclass(frozen=True)
class Phases:
    """The stage's result tables."""

    phases: pd.DataFrame
    monthly: pd.DataFrame
    index: pd.DataFrame


def to_tenths(anomalies: Floats) -> Floats:
    """Halves go away from zero, as the decimals are written. numpy would take 0.45 to the even 0.4."""
    return np.sign(anomalies) * np.floor(np.abs(anomalies) * 10 + 0.5 + 1e-9) / 10


def in_episode(anomalies: Floats, threshold: float, months: int) -> Bools:
    """Which months lie in a run of at least `months` at or above the threshold, once rounded to tenths."""
    runs = [(high, len(list(run))) for high, run in groupby(to_tenths(anomalies) >= threshold)]
    return np.repeat([high and length >= months for high, length in runs], [length for _, length in runs])


def merge_short_phases(warm: Bools, min_years: int) -> Bools:
    """Give phases of under `min_years` their neighbours' regime: the shortest first, and of those the earliest.

    The first and last phases are cut off by the record's ends, so their lengths are unknown and they stay.
    """
    merged = warm.copy()
    while True:
        starts = np.flatnonzero(merged[1:] != merged[:-1]) + 1
        lengths = np.diff(starts)
        if not len(lengths) or lengths.min() >= min_years:
            return merged
        shortest = lengths.argmin()
        merged[starts[shortest] : starts[shortest + 1]] ^= True


def from_index(index: pd.DataFrame, settings: EnsoSettings) -> Phases:
    """Apply `episodes` or `sign` to a table of `year, month, value`."""
    lagged = pd.Series(index.value.to_numpy(), _MONTHS.periods(index) + settings.lag)
    # Whole years, with one to spare at each end for an episode that may go on beyond the record.
    years = np.arange(lagged.index.min() // 12 - 1, lagged.index.max() // 12 + 2)
    periods = np.arange(years[0] * 12, (years[-1] + 1) * 12)
    values = lagged.reindex(periods).to_numpy()
    known = np.isfinite(values).reshape(-1, 12).sum(axis=1)
    if settings.rule == "episodes":
        month_warm = in_episode(values, settings.threshold, settings.episode_months)
        at_most = in_episode(np.nan_to_num(values, nan=np.inf), settings.threshold, settings.episode_months)
        quarter_warm = _means(np.where(np.isnan(values), np.nan, month_warm), 3) > 0.5
        warm, could_be = (months.reshape(-1, 12).sum(axis=1) >= settings.min_months for months in (month_warm, at_most))
        certain = warm == could_be
    else:
        month_warm, quarter_warm, warm = (_means(values, months) > 0 for months in (1, 3, 12))
        certain = known == 12
    phases = pd.DataFrame(
        {"year": years, "regime": _regimes(warm), "months": known, "mean": _means(values, 12), "provisional": ~certain}
    )
    phases = _merged(phases[(certain & (known > 0)) | (known >= MONTHS_FOR_A_LABEL)], settings.min_years)
    monthly = _MONTHS.columns(periods).assign(
        value=values, regime=_regimes(month_warm), quarter_regime=_regimes(quarter_warm.repeat(3))
    )
    if settings.min_years > 1:
        of_year = monthly.year.map(phases.set_index("year").regime)
        monthly = monthly.assign(regime=of_year, quarter_regime=of_year)
    return Phases(phases, monthly.dropna().reset_index(drop=True), index)


def from_labels(labels: pd.DataFrame, min_years: int) -> Phases:
    """Apply `table` to a table of `year, regime`. Every month takes its year's regime."""
    phases = _merged(labels.assign(months=12, mean=np.nan, provisional=False), min_years)
    monthly = phases[["year", "regime"]].merge(pd.DataFrame({"month": range(1, 13)}), how="cross")
    monthly = monthly.assign(value=np.nan, quarter_regime=monthly.regime)
    return Phases(
        phases,
        monthly[["year", "month", "value", "regime", "quarter_regime"]],
        monthly[["year", "month", "value"]].iloc[:0],
    )


def _means(values: Floats, months: int) -> Floats:
    """Means of the known values in each block of months, rounded so that 0.1 + 0.2 - 0.3 has no sign."""
    return pd.Series(values).groupby(np.arange(len(values)) // months).mean().round(10).to_numpy()


def _regimes(warm: Bools) -> np.ndarray:
    return np.where(warm, "warm", "cool")


def _merged(phases: pd.DataFrame, min_years: int) -> pd.DataFrame:
    """Merge short phases within each unbroken run of years, and mark the years that this changes."""
    warm = phases.regime == "warm"
    stretch = phases.year.diff().ne(1).cumsum()
    merged = warm.groupby(stretch).transform(lambda years: merge_short_phases(years.to_numpy(), min_years))
    return phases.assign(regime=_regimes(merged), merged=merged != warm).reset_index(drop=True)
