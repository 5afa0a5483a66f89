"""The cross-correlation of a CPUE index with the ENSO index, as in SPRFMO SC11-SQ08, and that of the stock's place."""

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
    index, rows = index[(index.value > 0) & (index.nominal > 0)], []
    for lag in LAGS_MONTHS:
        earlier = _mean_anomaly(index, enso, lag)
        rows.append((lag, *_of_series(index, np.log(index.value), earlier), np.isfinite(earlier).sum(), False))
    table = pd.DataFrame(rows, columns=COLUMNS).dropna(subset="correlation")
    allowed = table[table.lag_months >= 0]
    return table.assign(suggested=table.index == allowed.correlation.abs().idxmax()) if len(allowed) else table


def centre_against_enso(centre: pd.DataFrame, enso: pd.DataFrame) -> pd.DataFrame:
    """`centre` with the `enso` of each period, and each quantity's `correlation` with that, and its `threshold`."""
    table = centre.assign(enso=_mean_anomaly(centre, enso, 0) if len(centre) else 0.0, correlation=0.0, threshold=0.0)
    for _, rows in table.groupby("quantity"):
        shown = rows[~rows.withheld]
        table.loc[rows.index, ["correlation", "threshold"]] = _of_series(shown, shown.value, shown.enso.to_numpy())
    return table


def _months(table: pd.DataFrame) -> Ints:
    """The months that each row's period covers, (rows, months)."""
    calendar = Calendar(step_of(table))
    first = Calendar("month").of_dates(calendar.start(calendar.periods(table)) + 3)
    return first[:, None] + np.arange({"year": 12, "quarter": 3}.get(calendar.step, 1))


def _mean_anomaly(table: pd.DataFrame, enso: pd.DataFrame, lag: int) -> Floats:
    covered, enso = _months(table), enso.dropna(subset="value")
    anomaly = pd.Series(enso.value.to_numpy(float), Calendar("month").periods(enso))
    return anomaly.reindex((covered - lag).ravel()).to_numpy().reshape(covered.shape).mean(axis=1)


def _of_series(table: pd.DataFrame, values: pd.Series, anomaly: Floats) -> tuple[float, float]:
    """The correlation and its threshold, which are blank if the series is too short."""
    both = np.isfinite(anomaly)
    if both.sum() < MIN_PERIODS or np.ptp(covered := _months(table)[both]) + 1 < 12 * MIN_YEARS:
        return np.nan, np.nan
    periods = Calendar(step_of(table)).periods(table)
    return _correlate(np.column_stack([values, anomaly])[both], periods[both], covered[:, 0] % 12)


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
