"""One mean-weight run, from its checked inputs to its result tables."""

import numpy as np
import pandas as pd

from gigas.arrays import Ints
from gigas.inference.checks import checks_table
from gigas.preparation.weights.checks import relation_checks, series_checks
from gigas.preparation.weights.inputs import WeightInputs
from gigas.preparation.weights.length_weight import coefficient_table, length_classes
from gigas.preparation.weights.means import interpolate, resample, sample_means
from gigas.preparation.weights.pooling import fleet_catch_t, pool, sampled_share
from gigas.settings.weights import WeightSettings
from gigas.tables.calendar import Calendar, step_of


def estimate_weights(inputs: WeightInputs, settings: WeightSettings, seed: int) -> dict[str, pd.DataFrame]:
    samples, relation = inputs.samples, inputs.relation
    calendar = Calendar(settings.step, settings.calendar)
    sampled_by = calendar if calendar.covers(samples) else Calendar(step_of(samples), settings.calendar)
    samples = samples.assign(period=sampled_by.periods(samples))
    years = [settings.year] if settings.year else samples.year.unique()
    span = _whole_years(calendar, min(years), max(years))
    if sampled_by == calendar and not settings.year:
        # A week 0 or 53 can lie wholly outside the year that it is written with.
        span = np.union1d(span, samples.period)

    fleets = {}
    for fleet, rows in samples.groupby("fleet"):
        means = sample_means(rows, relation)
        if sampled_by != calendar:
            means = resample(means, sampled_by, calendar, np.random.default_rng([seed, *fleet.encode()]))
        if settings.fill == "interpolate":
            fleets[fleet] = interpolate(means, span)
        else:
            fleets[fleet] = means[means.index.isin(span)] if settings.year else means
    means = pd.concat(fleets, names=["fleet", "period"]).reset_index()
    pooled = pool(means, fleet_catch_t(means, inputs.catch, calendar))

    def dated(table: pd.DataFrame, periods: pd.Index | pd.Series, sampled: pd.Series) -> pd.DataFrame:
        source = np.where(sampled > 0, "sampled" if sampled_by == calendar else "resampled", "interpolated")
        return calendar.columns(periods).join(table.assign(source=source).reset_index(drop=True))

    overall = pooled.drop(columns="sampled").assign(sampled_share=sampled_share(means, inputs.catch, calendar))
    by_fleet = means[["fleet"]].assign(
        mean_weight_kg=means.mean_kg,
        mean_weight_se_kg=means.mean_kg * np.hypot(means.sampling_cv, means.relation_cv),
        animals=means.animals,
    )
    checks = series_checks(pooled, settings.step) + (relation_checks(relation, inputs) if relation else [])
    classes = pd.DataFrame(columns=["length_cm"])
    if relation and inputs.weighed is not None:
        classes = length_classes(inputs.weighed, relation)
    return {
        "mean_weight": dated(overall, pooled.index, pooled.sampled),
        "by_fleet": dated(by_fleet, means.period, means.animals),
        "length_weight": coefficient_table(relation) if relation else pd.DataFrame(columns=["year", "a", "b"]),
        "length_classes": classes,
        "checks": checks_table(checks),
    }


def _whole_years(calendar: Calendar, first: int, last: int) -> Ints:
    """Every period that has a day in these years."""
    start, end = calendar.of_dates([f"{first}-01-01", f"{last}-12-31"])
    return np.arange(start, end + 1)
