"""The environmental series that single indices' catchability follows, in place of the assessment's ENSO index."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.catches.record import months_in
from gigas.errors import InputError, Problem, attempt_all
from gigas.preparation.enso.files import holds_regimes, read_index
from gigas.settings.state_space import Driver, StateSpaceSettings
from gigas.tables.calendar import Calendar, step_of

_MONTHS = Calendar("month")
LEAST_KNOWN = 0.5
"""Of the months that an index value covers. The newest months of a series are often not yet published."""


def read_drivers(settings: StateSpaceSettings) -> dict[str, pd.DataFrame]:
    """`year`, `month` and `value` as in the file, by the name of the index."""
    drivers = settings.drivers
    series = attempt_all(partial(_read, driver) for driver in drivers.values())
    return dict(zip(drivers, series, strict=True))


def _read(driver: Driver) -> pd.DataFrame:
    if holds_regimes(source := driver.source(driver.file)):
        fix = "give a monthly series, or write 'true' to follow the 'enso' section"
        raise InputError(Problem(driver.file, "holds regimes, and no monthly series for catchability", fix))
    return read_index(source, driver.series).table


def driver_values(
    settings: StateSpaceSettings, periods: Ints, name: str, index: pd.DataFrame, drivers: Mapping[str, pd.DataFrame]
) -> Floats:
    """An index's lagged series in each step, as its mean over the months that the step's values cover.

    `index` has those values, by their steps. Raises InputError if the series does not cover one of them.
    """
    if name not in drivers:
        return np.full(len(periods), np.nan)
    driver, calendar, covered = settings.drivers[name], Calendar(settings.step), Calendar(step_of(index))
    lagged = pd.Series(drivers[name].value.to_numpy(), _MONTHS.periods(drivers[name]) + driver.lag)
    step_months = months_in(calendar.step)
    last_month = (periods[-1] + 1) * step_months - 1

    def means(first_months: Ints, count: int) -> Floats:
        months = first_months[:, None] + np.arange(count)
        values = pd.DataFrame(lagged.reindex(months.ravel()).to_numpy().reshape(months.shape))
        known = values.mask(months > last_month)
        return known.mean(axis=1).where(known.count(axis=1) >= LEAST_KNOWN * (months <= last_month).sum(1)).to_numpy()

    if covered.steps_per_year > 12:
        value_months, at_values = 1, means(_MONTHS.periods(index), 1)
    else:
        value_months = months_in(covered.step)
        at_values = means(covered.periods(index) * value_months, value_months)
    if (missing := np.isnan(at_values)).any():
        spans = covered.spans(covered.periods(index)[missing])
        cause = f"with a lag of {driver.lag} months, it does not cover the index {name} in {spans}"
        fix = "use a file that covers them, or set the run's 'start' or 'end'"
        raise InputError(Problem(driver.file, cause, fix, place="setting enso_catchability"))
    if np.ptp(at_values) == 0:
        cause = f"is the same for every value of the index {name}, so its effect cannot be estimated"
        raise InputError(Problem(driver.file, cause, "use another series", place="setting enso_catchability"))
    # Only simulated futures use the other steps.
    span = max(value_months, step_months)
    elsewhere = pd.Series(means(periods * step_months // span * span, span), periods).fillna(at_values.mean())
    return pd.Series(at_values, index.index).groupby(level=0).mean().reindex(periods).fillna(elsewhere).to_numpy()
