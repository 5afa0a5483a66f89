"""Bring landings, indices and ENSO phases to the model's steps."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.record import CatchRecord, months_in
from gigas.errors import InputError, Problem
from gigas.inference.vague import VAGUE_SD, is_vague
from gigas.models.contract import Inputs
from gigas.models.state_space.catch_errors import CatchErrors
from gigas.models.state_space.drivers import driver_values
from gigas.models.state_space.landed import catches, modelled_span
from gigas.models.state_space.series import MIN_VALUES, Series
from gigas.preparation.enso.steps import at_step
from gigas.settings.state_space import MAX_DRAWN_STEPS, StateSpaceSettings
from gigas.tables.calendar import Calendar, step_of


class Note(NamedTuple):
    """Something that was done to the data. It `loses` some if a value or an index is dropped."""

    text: str
    loses: bool = False


def assemble(
    settings: StateSpaceSettings,
    inputs: Inputs,
    indices: Mapping[str, pd.DataFrame],
    drivers: Mapping[str, pd.DataFrame] | None = None,
) -> tuple[Series, list[Note]]:
    """Raises InputError if a step has no landings or no ENSO phase. `drivers` are those of `read_drivers`."""
    calendar = Calendar(settings.step)
    steps, notes = _steps(settings, calendar, inputs.landings, indices)
    (catch_t, errors), periods = catches(inputs.landings, calendar, steps), np.array(steps)
    notes += _catch_notes(calendar, periods, errors)
    warm, anomaly = climate(settings, periods, inputs)
    kept = {}
    for name, table in indices.items():
        index, fitted, remarks = _index(settings, periods, _dated(table, settings.index_months.get(name)))
        if index.value.count() >= MIN_VALUES:
            kept[name] = index.assign(driver=driver_values(settings, periods, name, fitted, drivers or {}))
        else:
            remarks = [Note(f"left out, as it has fewer than {MIN_VALUES} values in the modelled period", loses=True)]
        notes += [Note(f"{name}: {text}.", loses) for text, loses in remarks]
    values, cv, span, dated, driver = (
        np.reshape([own[key] for own in kept.values()], (-1, len(periods)))
        for key in ("value", "cv", "span", "dated", "driver")
    )
    observations = tuple(kept), values, np.nan_to_num(cv) * settings.use_cv, span[:, 0].astype(np.int64), dated
    creep = np.log1p([settings.creep_of(name) for name in kept])
    return Series(calendar, periods, catch_t, errors, warm, anomaly, *observations, driver, creep), notes


def _steps(
    settings: StateSpaceSettings, calendar: Calendar, landings: CatchRecord, indices: Mapping[str, pd.DataFrame]
) -> tuple[range, list[Note]]:
    notes, file, span = [], landings.file, months_in(calendar.step)
    if months_in(landings.step) > span:
        if not settings.spread_landings:
            cause = f"the landings are by {landings.step}, and a state-space run steps by {calendar.step}"
            raise InputError(Problem(file, cause, "give finer landings, change 'step', or set 'spread_landings: true'"))
        notes.append(Note(f"Each {landings.step}'s landings are spread evenly over its {calendar.step}s."))
    steps, unfinished, inexact = modelled_span(settings, landings, indices)
    most_draws = MAX_DRAWN_STEPS // (len(steps) * settings.sampler.chains)
    if settings.method == "sample" and settings.sampler.draws > most_draws:
        cause = f"a state-space run has {len(steps):,} steps, and chains x draws x steps is over {MAX_DRAWN_STEPS:,}"
        fix = f"give it at most {most_draws:,} draws, a longer 'step' or a later 'start'"
        raise InputError(Problem(file, cause, fix, value=settings.sampler.draws, place="setting sampler.draws"))
    notes += [
        Note(f"The landings of {calendar.label(step)} are incomplete, and left out.", True) for step in unfinished
    ]
    if inexact:
        years = calendar.spans(np.array(inexact))
        notes.append(
            Note(f"The catch of {years} is not exact. The paper's form is carried over it, and does not fit it.")
        )
    return steps, notes


def _catch_notes(calendar: Calendar, periods: Ints, errors: CatchErrors) -> list[Note]:
    estimated = periods[errors.steps.any(axis=1)]
    return (
        [Note(f"The catch of {calendar.spans(estimated)} is not known exactly, and is estimated.")]
        if len(estimated)
        else []
    )


def climate(settings: StateSpaceSettings, periods: Ints, inputs: Inputs) -> tuple[Bools, Floats]:
    """Whether each step is warm, and its anomaly. Without an ENSO index, the anomaly is 1 if warm and else 0."""
    if not settings.uses_enso:
        return np.zeros(len(periods), bool), np.zeros(len(periods))
    calendar, file = Calendar(settings.step), inputs.landings.file
    enso = at_step(inputs.earlier["enso/phases"], inputs.earlier["enso/monthly"], settings.step)
    steps = enso.set_axis(calendar.periods(enso)).reindex(periods)
    warm = (steps.regime == "warm").to_numpy(bool)
    anomaly = steps.value.to_numpy(float) if enso.value.notna().any() else warm.astype(float)
    missing = steps.regime.isna().to_numpy() | (
        np.isnan(anomaly) & (settings.catchability_uses_enso or bool(settings.follows_enso))
    )
    if missing.any():
        cause = f"the landings or indices of {calendar.spans(periods[missing])} have no ENSO phase"
        raise InputError(Problem(file, cause, "use an ENSO file that covers them, or set the run's 'start' or 'end'"))
    return warm, np.nan_to_num(anomaly)


def _dated(table: pd.DataFrame, month: int | None) -> pd.DataFrame:
    """An annual index as one of the month in which it was measured. A table's own months or quarters stand."""
    return table.assign(month=month) if month and step_of(table) == "year" else table


def _averaged(values: pd.DataFrame) -> pd.DataFrame:
    """Each step's geometric mean and its CV. A vague value, as of a month with a few empty trips, counts for less."""
    variance = np.log1p(values.cv.astype(float) ** 2)
    weights = 1 / np.fmax(variance, VAGUE_SD**2)
    shares = weights / weights.groupby(level=0).transform("sum")
    variance = variance.fillna(variance.groupby(level=0).transform("mean"))
    sums = pd.DataFrame({"log": shares * np.log(values.value), "variance": shares**2 * variance}).groupby(level=0)
    means = sums.sum(min_count=1)
    return pd.DataFrame({"value": np.exp(means.log), "cv": np.sqrt(np.expm1(means.variance))})


def _index(
    settings: StateSpaceSettings, periods: Ints, table: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame, list[Note]]:
    """`value`, `cv`, `span` and `dated` in each step; the table's rows that give them, by step; and remarks."""
    calendar, own, robust = Calendar(settings.step), Calendar(step_of(table)), settings.form == "robust"
    parts, remarks = 1, []
    if calendar.covers(table):
        steps = calendar.periods(table)
        if len(set(steps)) < len(steps):
            remarks.append(Note(f"averaged over the {own.step}s of each {calendar.step}, on the log scale"))
    else:
        parts = int(calendar.steps_per_year // own.steps_per_year)
        first = own.periods(table) * parts
        # The value of an unfinished period is of the steps so far.
        steps = np.where(first <= periods[-1], np.minimum(first + parts // 2, periods[-1]), first)
        biomass = "its mean biomass" if robust else "the biomass in its middle"
        remarks.append(Note(f"each {own.step}'s value is compared with {biomass}"))
    inside = np.isin(steps, periods)
    if outside := int(table.value[~inside].count()):
        remarks.append(Note(f"values outside the modelled period are not used ({outside})"))
    if zeros := int((table.value[inside] == 0).sum()):
        remarks.append(Note(f"zeros are treated as missing ({zeros})", loses=True))
    length = calendar.steps_per_year / own.steps_per_year
    began = (own.decimal_year(own.periods(table)) - calendar.decimal_year(steps)) * calendar.steps_per_year
    usable = table.reindex(columns=["value", "cv"]).assign(began=began).set_axis(steps).query("value > 0")
    if not settings.use_cv and (vague := is_vague(usable.cv)).any():
        remarks.append(Note(f"values with a far larger CV than the rest are not used ({vague.sum()})", loses=True))
        usable = usable[~vague]
    times = usable.began.groupby(level=0)
    # Values that cover at most half of a step do not stand for all of it.
    dated = (times.mean() + length / 2).clip(0, 1).where(times.max() - times.min() + length < 0.501)
    index = _averaged(usable).assign(dated=dated).reindex(periods).assign(span=parts)
    if robust and (count := index.dated.count()):
        remarks.append(Note(f"values from part of a {calendar.step} are compared with the biomass then ({count})"))
    return index, table.set_axis(steps)[inside].query("value > 0"), remarks
