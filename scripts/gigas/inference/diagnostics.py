"""Judge retrospectives, hindcasts and self-tests. Every model family hands in the same tables."""

import numpy as np
import pandas as pd
from scipy.special import bdtr

from gigas.inference.checks import Check, Status, judge

RHO_RANGE = (-0.22, 0.30)  # for short-lived stocks
MAX_BIAS = 0.30
MAX_MISS = 1.5
"""The factor by which a typical refit may miss the truth. Estimates with 95% limits tenfold apart miss by this."""
MIN_FORECASTS = 3
ADJUSTED = " (adjusted)"
"""Ends the name of a second profile of a quantity, which is drawn beside the first."""

RETROSPECTIVE_COLUMNS = ["peel", "quantity", "time", "value", "converged"]
"""Peel 0 is the full fit. `time` is a decimal year. A peel that could not be fitted has one row, with no value."""

HINDCAST_COLUMNS = ["peel", "series", "time", "observed", "predicted", "naive"]
"""One row per observation in the year after a peel. `naive` is the last observation that the peel kept."""

SELF_TEST_COLUMNS = ["replicate", "quantity", "truth", "estimate", "lower", "upper", "converged"]


def mohns_rho(peels: pd.DataFrame) -> float:
    """Mean of (peel - full) / full at each converged peel's last time, for one quantity."""
    full = peels[peels.peel == 0].set_index("time").value
    usable = peels[(peels.peel > 0) & peels.converged.astype(bool)].dropna(subset="value")
    last = usable.sort_values("time").groupby("peel").tail(1)
    return float((last.value / last.time.map(full) - 1).mean()) if len(last) else np.nan


def retrospective_checks(peels: pd.DataFrame, peeled: str = "years") -> list[Check]:
    remedy = f"Estimates drift as {peeled} are added. Look for a change in catchability, mortality or reporting."
    checks = []
    for quantity, rows in peels.groupby("quantity", sort=False):
        rho = mohns_rho(rows)
        if np.isfinite(rho):
            finding = f"Mohn's rho for {quantity} is {rho:+z.2f} (accepted: {RHO_RANGE[0]} to {RHO_RANGE[1]})."
            checks.append(judge("retrospective", RHO_RANGE[0] <= rho <= RHO_RANGE[1], rho, finding, remedy))
    failed = sorted(set(peels.peel[(peels.peel > 0) & ~peels.converged.astype(bool)]))
    if failed or not checks:
        finding = f"Peels left out of rho, as they did not converge: {', '.join(map(str, failed))}."
        remedy = f"The fit rests on its last {peeled}. Add data or priors, or simplify the model."
        status: Status = "warn" if checks else "fail"
        checks.append(Check("retrospective", status, len(failed), finding if failed else "No peel was fitted.", remedy))
    return checks


def scorable(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The rows of a hindcast that have a value and both forecasts of it."""
    return forecasts.dropna(subset=["observed", "predicted", "naive"])


def mase(forecasts: pd.DataFrame) -> float:
    """Mean absolute error of the log forecast, over that of a no-change forecast: of one series, or pooled."""
    usable = scorable(forecasts)
    error, naive = (np.abs(np.log(usable[name] / usable.observed)).mean() for name in ("predicted", "naive"))
    return float(error / naive) if naive > 0 else np.inf


def hindcast_checks(forecasts: pd.DataFrame) -> list[Check]:
    """One verdict on all the series together, since some one of many would lose to "no change" by chance."""
    usable = scorable(forecasts)
    if usable.empty:
        return [Check("hindcast", "warn", np.nan, "No held-out value could be forecast.", "Use a longer series.")]
    score, count = mase(usable), len(usable)
    shown = f"{score:.3f}" if round(score, 2) == 1 else f"{score:.2f}"
    finding = f"MASE is {shown} (accepted: below 1), from {count} forecast{'s' if count > 1 else ''}"
    each = [f"{series} {mase(rows):.2f}" for series, rows in usable.groupby("series", sort=False)]
    finding += f", pooled over the series: {', '.join(each)}." if len(each) > 1 else "."
    if count < MIN_FORECASTS:
        return [Check("hindcast", "warn", score, finding, "That is too few to judge by. Extend or update the series.")]
    remedy = "The model forecasts no better than 'no change'. Give its projections little weight."
    return [judge("hindcast", score < 1, score, finding, remedy)]


def self_test_summary(replicates: pd.DataFrame) -> pd.DataFrame:
    """Per quantity, over the refits that converged: median relative bias, the median factor by which they miss the
    truth either way, and the coverage of the 95% intervals."""
    rows = replicates[replicates.converged.astype(bool)]
    ratio, held = rows.estimate / rows.truth, (rows.lower <= rows.truth) & (rows.truth <= rows.upper)
    rows = rows.assign(bias=ratio - 1, miss=np.maximum(ratio, 1 / ratio), held=held)
    by_quantity = rows.groupby("quantity", sort=False, as_index=False)
    return by_quantity.agg(
        refits=("held", "size"), bias=("bias", "median"), miss=("miss", "median"), coverage=("held", "mean")
    )


def self_test_checks(replicates: pd.DataFrame) -> list[Check]:
    summary, tried = self_test_summary(replicates), replicates.replicate.nunique()
    remedy = "The model cannot recover its own truth from data like these. Add priors or data, or simplify it."
    if summary.empty:
        return [Check("self_test", "fail", np.nan, f"None of {tried} refits converged.", remedy)]
    checks = []
    for row in summary.itertuples():
        # Coverage fails only when it is too low to be 90% by chance.
        covers = bdtr(round(row.coverage * row.refits), row.refits, 0.9) > 0.05
        passed = abs(row.bias) <= MAX_BIAS and covers and row.refits >= tried / 2
        finding = (
            f"{row.quantity}: median bias {row.bias:+.0%}, and a typical miss of {row.miss:.2f}-fold; "
            f"95% intervals held the truth in {row.coverage:.0%} of the {row.refits} "
            f"refits that converged, out of {tried}."
        )
        # Estimates that only repeat the prior have no bias, since the truths are drawn from it too.
        close = passed and row.miss <= MAX_MISS
        checks.append(judge("self_test", close, row.bias, finding, remedy, "warn" if passed else "fail"))
    return checks
