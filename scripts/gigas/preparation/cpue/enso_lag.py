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
    index = index[(index.value > 0) & (index.nominal > 0)]
    (periods, months), anomaly, rows = _times(index), _by_month(enso), []
    for lag in LAGS_MONTHS:
        pair = np.column_stack([np.log(index.value), _mean_over(months - lag, anomaly)])
        rows.append((lag, *_correlate(pair, periods, months), np.isfinite(pair[:, 1]).sum(), False))
    table = pd.DataFrame(rows, columns=COLUMNS).dropna(subset="correlation")
    allowed = table[table.lag_months >= 0]
    return table.assign(suggested=table.index == allowed.correlation.abs().idxmax()) if len(allowed) else table


def centre_against_enso(centre: pd.DataFrame, enso: pd.DataFrame) -> pd.DataFrame:
    """`centre` with the `enso` of each period, and each quantity's `correlation` with that, and its `threshold`."""
    periods, months = _times(centre)
    table = centre.assign(enso=_mean_over(months, _by_month(enso)), correlation=0.0, threshold=0.0)
    for quantity in table.quantity.unique():
        own = (table.quantity == quantity).to_numpy()
        shown = own & ~table.withheld.to_numpy()
        pair = table.loc[shown, ["value", "enso"]].to_numpy()
        table.loc[own, ["correlation", "threshold"]] = _correlate(pair, periods[shown], months[shown])
    return table


def _times(table: pd.DataFrame) -> tuple[Ints, Ints]:
    """Each row's period, and the months that it covers, (rows, months)."""
    calendar = Calendar(step_of(table))
    periods = calendar.periods(table)
    first = Calendar("month").of_dates(calendar.start(periods) + 3)
    return periods, first[:, None] + np.arange({"year": 12, "quarter": 3}.get(calendar.step, 1))


def _by_month(enso: pd.DataFrame) -> pd.Series:
    enso = enso.dropna(subset="value")
    return pd.Series(enso.value.to_numpy(float), Calendar("month").periods(enso))


def _mean_over(months: Ints, anomaly: pd.Series) -> Floats:
    return anomaly.reindex(months.ravel()).to_numpy().reshape(months.shape).mean(axis=1)


def _correlate(pair: Floats, periods: Ints, months: Ints) -> tuple[float, float]:
    """Of values and anomalies: the correlation and its threshold, which are blank if too few anomalies are known."""
    known = np.isfinite(pair[:, 1])
    if known.sum() < MIN_PERIODS or np.ptp(months[known]) + 1 < 12 * MIN_YEARS:
        return np.nan, np.nan
    pair, periods, season = pair[known], periods[known], months[known, 0] % 12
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
