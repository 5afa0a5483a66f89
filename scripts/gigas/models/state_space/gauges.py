"""How a run's indices go on in closed loop: when they have values, and with what errors."""

from dataclasses import dataclass

import numpy as np

from gigas.arrays import Bools, Floats, Ints
from gigas.inference.vague import is_vague
from gigas.models.state_space.posterior import Posterior
from gigas.models.state_space.series import Series
from gigas.models.worlds import USUAL_YEARS, Ahead, lasting


@dataclass(frozen=True)
class Timing:
    """By step of the year: whether an index has a value, and that value's cv and date. `span` is as in `Series`."""

    seen: Bools
    cv: Floats
    dated: Floats
    span: int

    @classmethod
    def of(cls, series: Series, i: int) -> "Timing":
        steps = np.flatnonzero(series.observed[i])
        steps = steps[np.isin(series.years[steps], np.unique(series.years[steps])[-USUAL_YEARS:])]
        seen, cv, dated = (np.zeros(series.steps_per_year, kind) for kind in (bool, float, float))
        usual_cv = np.where(is_vague(series.cv[i]), np.median(series.cv[i, series.observed[i]]), series.cv[i])
        for step, place in zip(steps, series.calendar.number(series.periods[steps]) - 1, strict=True):
            seen[place], cv[place], dated[place] = True, usual_cv[step], series.dated[i, step]
        return cls(seen, cv, np.where(seen, dated, np.nan), int(series.spans[i]))


def _years_ahead(series: Series, ahead: Ahead) -> Ints:
    """Counted from the first modelled year."""
    return series.years[-1] - series.years[0] + 1 + np.arange(ahead.years)


def fleets_creep(series: Series, ahead: Ahead) -> Floats:
    """The fleets' gain in log catchability since the recent years. An index without creep may be a survey's."""
    creeping = series.creep[series.creep != 0]
    return (creeping.mean() if len(creeping) else 0.0) * (_years_ahead(series, ahead) - ahead.recent.mean())


def carried_on(draws: Posterior, i: int, timing: Timing, anomaly: Floats, ahead: Ahead) -> tuple[Floats, Floats]:
    """One index's errors as a `Gauge` has them, and each year's change in log catchability since the recent years.

    The lasting error goes on from the last real value, so that the index has no jump. Only in the robust form does it
    stand for availability. The change leaves creep to `fleets_creep`. `anomaly` is (replicates, years, steps).
    """
    series, name, own = draws.series, draws.series.names[i], draws.lasting_error(i)
    n, seen = series.steps_per_year, series.observed[i]
    silent = int(np.isfinite(series.by_year(series.values[i])).ravel()[::-1].argmax())
    deviates = ahead.normal(f"lasting {name}", 1 + silent + ahead.years * n)
    start = own.means[:, -1] + np.sqrt(own.variance) * deviates[:, 0]
    drift = lasting(start, own.sd, own.rho ** (1 / n), deviates[:, 1:])[:, silent:].reshape(anomaly.shape)
    noise = ahead.random(f"noise {name}", lambda rng: draws.noise_deviates(rng, (ahead.years, n)))
    slope = draws.q_enso[:, i, None, None]
    gain = series.creep[i] * _years_ahead(series, ahead)[:, None]
    errors = drift + slope * anomaly + gain + noise * np.sqrt(own.noise[:, None, None] + np.log1p(timing.cv**2))

    change = slope * (anomaly - np.nanmean(series.by_year(series.q_anomaly[i])[ahead.recent]))
    if draws.settings.form == "robust":
        recent = series.years[seen] >= min(series.years[0] + ahead.recent[0], series.years[seen][-1])
        change += drift - own.means[:, recent].mean(axis=1)[:, None, None]
    return np.where(timing.seen, errors + np.log(draws.q[:, i, None, None]), np.nan), change.mean(axis=2)
