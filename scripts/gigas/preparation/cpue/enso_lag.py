"""The cross-correlation of a CPUE index with the ENSO index, as in SPRFMO SC11-SQ08."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.inference.normal import Z95
from gigas.tables.calendar import Calendar, step_of

LAGS_MONTHS = range(-6, 19)  # to about the squid's life span; only lags from 0 are suggested
MIN_YEARS = 3
MIN_PERIODS = 8
COLUMNS = ["lag_months", "correlation", "threshold", "periods", "suggested"]


def cross_correlation(index: pd.DataFrame, enso: pd.DataFrame) -> pd.DataFrame:
    """Correlate the log index with ENSO `lag_months` earlier, both less their linear trend and seasonal means.

    `threshold` is the 95% limit for unrelated series with this much autocorrelation. Too short a series gives no rows.
    """
    index, enso = index[index.value > 0], enso.dropna(subset="value")
    step, months = step_of(index), Calendar("month")
    calendar = Calendar(step)
    periods = calendar.periods(index)
    first = months.of_dates(calendar.start(periods) + 3)
    covered = first[:, None] + np.arange({"year": 12, "quarter": 3}.get(step, 1))
    anomaly = pd.Series(enso.value.to_numpy(float), months.periods(enso))
    rows = []
    for lag in LAGS_MONTHS:
        earlier = anomaly.reindex((covered - lag).ravel()).to_numpy().reshape(covered.shape).mean(axis=1)
        both = np.isfinite(earlier)
        if both.sum() >= MIN_PERIODS and np.ptp(covered[both]) + 1 >= 12 * MIN_YEARS:
            pair = np.column_stack([np.log(index.value.to_numpy()), earlier])[both]
            rows.append((lag, *_correlate(pair, periods[both], first[both] % 12), both.sum(), False))
    table = pd.DataFrame(rows, columns=COLUMNS).dropna(subset="correlation")
    allowed = table[table.lag_months >= 0]
    return table.assign(suggested=table.index == allowed.correlation.abs().idxmax()) if len(allowed) else table


def _correlate(pair: Floats, periods: Ints, season: Ints) -> tuple[float, float]:
    removed = np.column_stack([periods - periods.mean(), season[:, None] == np.unique(season)])
    rest = pair - removed @ np.linalg.lstsq(removed, pair)[0]
    squares = (rest**2).sum(axis=0)
    if squares.min() < 1e-12:
        return np.nan, np.nan
    # Bartlett's effective sample size for two first-order autoregressions.
    persistence = max(np.prod((rest[1:] * rest[:-1])[np.diff(periods) == 1].sum(axis=0) / squares), 0)
    effective = (len(pair) - removed.shape[1] + 1) * (1 - persistence) / (1 + persistence)
    threshold = np.tanh(Z95 / np.sqrt(effective - 3)) if effective > 3 else 1.0
    return rest[:, 0] @ rest[:, 1] / np.sqrt(squares.prod()), threshold
