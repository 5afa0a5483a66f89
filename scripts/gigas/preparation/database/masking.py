"""How good the imputation is: hide known values, impute them, and compare."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from gigas.arrays import Bools, Floats, Ints
from gigas.inference.checks import Check, judge
from gigas.preparation.database.fleets import LABELS
from gigas.preparation.database.gaps import typical_run
from gigas.preparation.database.matching import FEWEST_KNOWN, draw_donors
from gigas.preparation.database.series import NAMES, Series, catch_series, cpue_series, gaps, weight_series
from gigas.settings.database import ImputationSettings

FOLDS = 5
LEVEL = 0.9
LOWEST_COVERAGE = 0.8
# More sets than this would sharpen the intervals little, at five times the cost of the imputation itself.
_MOST_DRAWS = 20
_COLUMNS = ["fleet", "quantity", "year", "month", "run", "known", "imputed", "lower", "upper", "log_error", "covered"]


def interval(draws: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean of draws (sets x months) and the 90% interval that Rubin's rules give for each month's value."""
    sets = len(draws)
    middle = draws.mean(axis=0)
    half = stdtrit(sets - 1, (1 + LEVEL) / 2) * draws.std(axis=0, ddof=1) * np.sqrt(1 + 1 / sets)
    return middle, middle - half, middle + half


def hidden_draws(
    series: Series, month: Ints, run: int, settings: ImputationSettings, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    """Hide every known month once, in runs. Returns each known month's run, and its log draws (sets x months)."""
    logs = series.logs
    known = np.flatnonzero(np.isfinite(logs))
    runs = (np.arange(len(known)) + rng.integers(run)) // run
    draws = np.empty((min(settings.datasets, _MOST_DRAWS), len(logs)))
    for fold in np.unique(runs % FOLDS):
        hidden: Bools = np.isin(np.arange(len(logs)), known[runs % FOLDS == fold])
        for draw in draws:
            donors = draw_donors(np.where(hidden, np.nan, logs), hidden, month, series.covariates, settings, rng)
            draw[hidden] = logs[donors]
    return runs, draws[:, known]


def mask_series(
    series: Series, month: Ints, run: int, settings: ImputationSettings, rng: np.random.Generator
) -> pd.DataFrame:
    """Each known month against its imputation, indexed by the month's position."""
    logs = series.logs
    known = np.flatnonzero(np.isfinite(logs))
    run = min(run, max(len(known) // FOLDS, 1))
    middle, lower, upper = interval(hidden_draws(series, month, run, settings, rng)[1])
    table = pd.DataFrame({"imputed": middle, "lower": lower, "upper": upper}, index=known)
    return (
        (np.exp(table) - series.shift)
        .clip(lower=0)
        .assign(
            run=run,
            known=series.values[known],
            log_error=middle - logs[known],
            covered=np.abs(middle - logs[known]) <= upper - middle + 1e-9,
        )
    )


def mask(
    monthly: pd.DataFrame, components: pd.DataFrame, imputations: pd.DataFrame, settings: ImputationSettings, seed: int
) -> pd.DataFrame:
    """Test each quantity that has gaps, in runs as long as its own. Catch is tested as it is imputed, by component."""
    tables = []
    for name, fleet in monthly.groupby("fleet", sort=False):
        completed = imputations[imputations.fleet == name].groupby(["year", "month"])[["catch_t", "mean_weight_kg"]]
        catch_t, weight_kg = completed.mean().to_numpy().T
        wanted = gaps(fleet)
        tested = [
            ("catch", catch_series(part.catch_t.where(part.donor).to_numpy()), part.gap.to_numpy(bool))
            for _, part in components[components.fleet == name].groupby(LABELS, dropna=False)
        ]
        tested.append(("mean_weight", weight_series(fleet, catch_t), wanted["mean_weight"]))
        tested.append(("cpue", cpue_series(fleet, catch_t, weight_kg), wanted["cpue"]))
        for quantity, series, gap in tested:
            if gap.any() and np.isfinite(series.values).sum() >= FEWEST_KNOWN:
                rng = np.random.default_rng([seed, *f"{name}/{quantity}".encode()])
                table = mask_series(series, fleet.month.to_numpy(), typical_run(gap), settings, rng)
                table = table.join(fleet[["fleet", "year", "month"]].reset_index(drop=True))
                tables.append(table.assign(quantity=quantity)[_COLUMNS])
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=_COLUMNS)


def summarise(masked: pd.DataFrame) -> pd.DataFrame:
    """Errors are relative to the known value: `bias` is their geometric mean, `median_error` their typical size."""
    return masked.groupby(["fleet", "quantity"], sort=False, as_index=False).agg(
        months=("known", "size"),
        run=("run", "first"),
        bias=("log_error", lambda error: np.expm1(error.mean())),
        median_error=("log_error", lambda error: np.expm1(error.abs().median())),
        log_rmse=("log_error", lambda error: np.sqrt((error**2).mean())),
        coverage=("covered", "mean"),
    )


def coverage_check(summary: pd.DataFrame) -> Check:
    if summary.empty:
        return Check("imputation_coverage", "pass", np.nan, "There was no imputation to test.", "")
    worst = summary.loc[summary.coverage.idxmin()]
    return judge(
        "imputation_coverage",
        worst.coverage >= LOWEST_COVERAGE,
        worst.coverage,
        f"{LEVEL:.0%} intervals held {worst.coverage:.0%} of {worst.months} hidden values of {worst.fleet}'s "
        f"{NAMES[worst.quantity]}{', the lowest share of any series' if len(summary) > 1 else ''}.",
        "The imputed sets understate the uncertainty. Raise imputation.donors, or try the other imputation.method.",
        otherwise="warn",
    )
