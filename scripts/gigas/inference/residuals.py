"""Tests for pattern in a series of residuals."""

import numpy as np

from gigas.arrays import Floats
from gigas.inference.checks import Check, Status, judge

MIN_RESIDUALS = 6
LEVEL = 0.05


def runs_test(residuals: Floats) -> float:
    """Two-sided p-value of the Wald-Wolfowitz test on the residuals' signs. It is 0 if they all have one sign."""
    from statsmodels.stats.api import runstest_1samp  # slow to import, and a diagnostic's refits do without it

    positive = residuals > 0
    return float(runstest_1samp(positive, 0.5, correction=False)[1]) if 0 < positive.mean() < 1 else 0.0


def ljung_box(residuals: Floats) -> float:
    """P-value of the Ljung-Box test over min(10, n/5) lags."""
    from statsmodels.stats.api import acorr_ljungbox

    lags = max(1, min(10, len(residuals) // 5))
    return float(acorr_ljungbox(residuals, [lags]).lb_pvalue.item()) if np.ptp(residuals) else 1.0


def residual_check(series: str, residuals: Floats, remedy: str) -> Check:
    """Judge one series, given in time order. A pattern warns, as chance gives one in ten; at p < 0.001 it fails."""
    residuals = residuals[np.isfinite(residuals)]
    if len(residuals) < MIN_RESIDUALS:
        finding = f"{series}: {len(residuals)} residuals are too few to test."
        return Check("residuals", "warn", np.nan, finding, "Judge the residual plot by eye.")
    runs, box = runs_test(residuals), ljung_box(residuals)
    finding = f"{series}: runs test p = {runs:.2g}, Ljung-Box p = {box:.2g}."
    status: Status = "fail" if min(runs, box) < 0.001 else "warn"
    return judge("residuals", min(runs, box) > LEVEL, min(runs, box), finding, remedy, otherwise=status)
