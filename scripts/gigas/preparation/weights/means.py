"""One fleet's mean weight in each period: from its samples, at a finer step, and where it has none.

Tables here are indexed by period, with `mean_kg`, `sampling_cv` and `relation_cv`. The second CV comes from the
length-weight relation, and is kept apart because fleets share it.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from gigas.arrays import Ints
from gigas.preparation.weights.length_weight import LengthWeight
from gigas.tables.calendar import Calendar

_ESTIMATES = ["mean_kg", "sampling_cv", "relation_cv"]
# Resampled weights are cut off symmetrically, which keeps their mean: at two sd, or nearer if that would near zero.
_TRUNCATION_SD = 2.0
_TRUNCATION_SHARE = 0.9


def sample_means(samples: pd.DataFrame, relation: LengthWeight | None) -> pd.DataFrame:
    """Each period's mean, with `animals` and their `sd_kg`.

    A row stands for `count` animals with mean `weight_kg` and sd `sd_weight_kg`, or of length `length_cm`.
    """
    period, count = samples.period, samples["count"]
    animals = count.groupby(period).sum()
    weight_kg, relation_cv = samples.weight_kg.copy(), pd.Series(0.0, animals.index)
    within = samples.sd_weight_kg**2 * (count - 1).where(count > 1, 1.0)
    at_length = pd.Series(0.0, samples.index)
    measured = samples[weight_kg.isna()]
    if relation and len(measured):
        length_cm, year = measured.length_cm.to_numpy(), measured.year.to_numpy()
        weight_kg[measured.index] = relation.mean_weight_kg(length_cm, year)
        at_length[measured.index] = (count * weight_kg**2 * np.expm1(relation.sd**2))[measured.index]
        share = (count * weight_kg / (count * weight_kg).groupby(period).transform("sum"))[measured.index].to_numpy()
        gradient = (
            pd.DataFrame(share[:, None] * relation.design(length_cm, year)).groupby(measured.period.to_numpy()).sum()
        )
        borrowed = (
            pd.Series(share * np.sqrt(relation.borrowed_variance(year))).groupby(measured.period.to_numpy()).sum()
        )
        variance = (gradient.to_numpy() @ relation.covariance * gradient).sum(axis=1) + borrowed**2
        relation_cv = np.sqrt(variance).reindex(animals.index, fill_value=0.0)

    mean_kg = (count * weight_kg).groupby(period).sum() / animals
    deviation = weight_kg - period.map(mean_kg)
    squares = (count * deviation**2 + within).groupby(period).sum(skipna=False)
    # One animal shows no spread, so it borrows that of the other periods.
    cv = (np.sqrt(squares / (animals - 1).clip(lower=1)) / mean_kg).where((animals > 1) | (squares > 0))
    cv = cv.fillna(cv.median())
    clustered = _between_samples(count * deviation, period, samples["sample"]) / animals / mean_kg
    return pd.DataFrame(
        {
            "mean_kg": mean_kg,
            "sampling_cv": np.fmax(cv / np.sqrt(animals), clustered),
            "relation_cv": relation_cv,
            "animals": animals,
            "sd_kg": np.sqrt((cv * mean_kg) ** 2 + at_length.groupby(period).sum() / animals),
        }
    )


def _between_samples(deviation: pd.Series, period: pd.Series, sample: pd.Series) -> pd.Series:
    """The standard error of each period's summed weight when whole samples are drawn: animals caught together are
    alike."""
    totals = deviation.groupby([period, sample]).sum()
    samples = totals.groupby(level=0).size()
    return np.sqrt((totals**2).groupby(level=0).sum() * samples / (samples - 1)).where(samples > 1)


def resample(means: pd.DataFrame, coarse: Calendar, fine: Calendar, rng: np.random.Generator) -> pd.DataFrame:
    """Carry means to a finer step (SPRFMO SC9-SQ08): each day draws the mean of its share of the period's animals."""
    first = coarse.start(means.index)
    days = (coarse.start(means.index + 1) - first).astype(np.int64)
    dates = np.concatenate([start + np.arange(length) for start, length in zip(first, days, strict=True)])
    daily = means.assign(animals=means.animals / days).loc[means.index.repeat(days)]
    cv = (daily.sd_kg.fillna(0) / daily.mean_kg / np.sqrt(daily.animals.clip(lower=1))).to_numpy()
    tail = ndtr(-_TRUNCATION_SHARE / np.maximum(cv, _TRUNCATION_SHARE / _TRUNCATION_SD))
    daily = daily.assign(mean_kg=daily.mean_kg * (1 + cv * ndtri(rng.uniform(tail, 1 - tail))), noise=cv**2)
    periods = daily.groupby(fine.of_dates(dates))
    table = periods[_ESTIMATES].mean().assign(animals=periods.animals.sum())
    return table.assign(sampling_cv=np.sqrt(table.sampling_cv**2 + periods.noise.mean() / periods.size()))


def interpolate(means: pd.DataFrame, periods: Ints) -> pd.DataFrame:
    """Fill periods without samples: a straight line in log weight, level beyond the ends.

    The added variance is that of a random walk tied to the samples on either side, and no more than the variance of
    the difference between two unrelated periods.
    """
    known, logs = means.index.to_numpy(), np.log(means.mean_kg.to_numpy())
    since = periods - np.r_[-np.inf, known][np.searchsorted(known, periods, side="right")]
    until = np.r_[known, np.inf][np.searchsorted(known, periods)] - periods
    with np.errstate(divide="ignore"):
        distance = 1 / (1 / since + 1 / until)
    drift = np.zeros(len(periods))
    if len(known) > 1:
        drift = np.minimum(distance * np.mean(np.diff(logs) ** 2 / np.diff(known)), 2 * logs.var(ddof=1))
    return pd.DataFrame(
        {
            "mean_kg": np.exp(np.interp(periods, known, logs)),
            "sampling_cv": np.sqrt(np.interp(periods, known, means.sampling_cv**2) + drift),
            "relation_cv": np.interp(periods, known, means.relation_cv),
            "animals": means.animals.reindex(periods, fill_value=0.0),
        },
        index=periods,
    )
