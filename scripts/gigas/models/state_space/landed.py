"""The steps of a run, from its landings and its newest index values, and what is known of each step's catch."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Floats, Ints
from gigas.catches.record import AS_BOUND, LEAVE_OUT, MOST_OPEN_YEARS, CatchRecord, months_in
from gigas.errors import InputError, Problem
from gigas.models.state_space.catch_errors import CatchErrors
from gigas.models.state_space.series import MIN_STEPS, MIN_VALUES
from gigas.settings.state_space import StateSpaceSettings
from gigas.tables.calendar import Calendar, step_of

LEAST_OPEN_SD = 0.5
"""Of the change in log F over a year, where the catch is open. The run's own catches may show a larger one."""
REST_SD = 0.6
"""Of the log catch in the rest of a step, about what the catch so far and the usual season promise."""
_ABOVE_BOUND = 0.3  # where the search for a catch starts, as a share of its lower bound
_ROBUST = "set the run's 'form: robust', which estimates such a catch"


class Span(NamedTuple):
    """A run's `steps`, and the periods of the landings that it leaves out as `incomplete` or as `inexact`."""

    steps: range
    incomplete: list[int]
    inexact: list[int]


def modelled_span(settings: StateSpaceSettings, landings: CatchRecord, indices: Mapping[str, pd.DataFrame]) -> Span:
    """Raises InputError if a step lacks its catch, and the run cannot estimate it."""
    calendar, months, robust = Calendar(settings.step), months_in(settings.step), settings.form == "robust"
    landed, incomplete = landings.modelled(settings.step, settings.start, None)
    inexact = [] if robust or settings.end else landings.last_inexact(settings.step, landed)
    landed = range(landed.start, landed.stop - len(inexact))
    newer = _newer_steps(settings, landed.stop, indices)
    if not newer and not inexact and (indices or not robust or (settings.end or 0) < calendar.year(landed.stop)):
        landed, incomplete = landings.modelled(settings.step, settings.start, settings.end)
    if len(landed) < MIN_STEPS:
        cause = f"a state-space run needs at least {MIN_STEPS} steps, and would have {len(landed)}"
        raise InputError(Problem(landings.file, cause, "give more landings, or widen the run's 'start' and 'end'"))
    in_months = range(landed.start * months, landed.stop * months)
    problems = landings.gaps(in_months, f"{LEAVE_OUT}. {AS_BOUND}" if robust else LEAVE_OUT)
    problems += [] if robust else landings.inexact(in_months, "the paper's form", _ROBUST)
    steps = range(landed.start, max([landed.stop, *newer.values()]))
    if newer and (not robust or len(steps) - len(landed) > MOST_OPEN_YEARS * calendar.steps_per_year):
        problems.append(_too_new(settings, landings, list(newer), range(landed.stop, steps.stop)))
    if problems:
        raise InputError(*problems)
    return Span(steps, [step for step in incomplete if step not in steps and step not in inexact], inexact)


def _newer_steps(settings: StateSpaceSettings, stop: int, indices: Mapping[str, pd.DataFrame]) -> dict[str, int]:
    """For each index with values that begin at the step `stop` or later, the step after those that they cover."""
    months, stops = months_in(settings.step), {}
    for name, table in indices.items():
        rows, step = table[(table.value > 0) & (table.year <= (settings.end or np.inf))], step_of(table)
        step = "month" if Calendar("month").covers(table) else step
        if len(rows) >= MIN_VALUES and (first := Calendar(step).periods(rows).max() * months_in(step)) >= stop * months:
            stops[name] = int(first + months_in(step) - 1) // months + 1
    return stops


def _too_new(settings: StateSpaceSettings, landings: CatchRecord, names: list[str], steps: range) -> Problem:
    calendar = Calendar(settings.step)
    cause = f"the catch of {calendar.spans(np.array(steps))} is not known exactly, but there are index values for it"
    cause += f" ({', '.join(names)})"
    leave_out = f"To leave those values out, set the run's 'end: {calendar.year(steps.start) - 1}'"
    if settings.form == "robust":
        cause += f". At most {MOST_OPEN_YEARS} years of catch can be estimated"
        return Problem(landings.file, cause, f"add the catch, or check the indices' years. {leave_out}")
    return Problem(landings.file, f"{cause}. The paper's form cannot fit them", f"{_ROBUST}. {leave_out}")


def catches(landings: CatchRecord, calendar: Calendar, steps: range) -> tuple[Floats, CatchErrors]:
    """Each step's catch or a first guess of it, and what is to be estimated. Raises InputError."""
    table = landings.by_period(calendar.step).reindex(steps)
    table = table.fillna({"catch_t": 0.0, "partial": True, "unknown_share": 1.0, "cv": 0.0, "at_least": False})
    landed_t, share, cv = (table[name].to_numpy(float) for name in ("catch_t", "unknown_share", "cv"))
    bound, partial, years = table.at_least.to_numpy(bool), table.partial.to_numpy(bool), calendar.year(np.array(steps))
    known_t, per_year = np.where(partial, np.nan, landed_t), int(calendar.steps_per_year)
    if not landed_t.any():
        raise InputError(Problem(landings.file, "nothing was caught in the modelled period", "check the catch column"))
    if partial.any() and (known_t > 0).sum() < MIN_STEPS:
        cause = f"a state-space run needs the whole catch of {MIN_STEPS} steps, and has {(known_t > 0).sum()}"
        raise InputError(Problem(landings.file, cause, "give more landings that are not lower bounds"))

    guess_t, columns, none = landed_t.copy(), [], np.zeros(len(steps), bool)
    for group in _groups(years, bound, partial, cv > 0):
        error_sd, so_far_t, rest = np.sqrt(np.log1p(cv[group][0] ** 2)), landed_t * group, share[group][0]
        if not partial[group].any():
            like, part_t, sd = none, so_far_t, error_sd
        elif bound[group].any() or not so_far_t.any() or rest == 1:
            like, part_t = _open_part(group, guess_t, so_far_t.sum(), per_year)
            sd = _open_sd(known_t, per_year)
            guess_t += part_t
        else:
            like, part_t, sd = none, so_far_t * rest / (1 - rest), REST_SD
            guess_t += part_t
            if error_sd:
                part_t, sd = guess_t * group, np.hypot(error_sd, rest * REST_SD)
        if part_t.any():
            columns.append((group, part_t, like, sd, partial[group].any()))
    if not columns:
        return guess_t, CatchErrors.none(len(steps))
    return guess_t, CatchErrors(*(np.array(values).T for values in zip(*columns, strict=True)))


def _groups(years: Ints, bound: Bools, partial: Bools, measured: Bools) -> Iterator[Bools]:
    """The steps that share a factor, in order. A CV and a lower bound are of a year's total."""
    for year in np.unique(years):
        yield from filter(np.any, [(years == year) & (bound | (measured & ~partial))])
        yield from np.eye(len(years), dtype=bool)[(years == year) & partial & ~bound]


def _open_part(group: Bools, guess_t: Floats, bound_t: float, per_year: int) -> tuple[Bools, Floats]:
    """The same steps a year before, and their catch as the part. A step that then had none is a closed season."""
    like = np.roll(group, -per_year) & (np.arange(len(group)) < len(group) - per_year)
    part_t = np.roll(guess_t * like, per_year)
    if not part_t.any() and (bound_t or per_year == 1):
        fished = np.flatnonzero((guess_t > 0) & ~group)
        like = np.arange(len(group)) == fished[np.abs(fished - group.argmax()).argmin()]
        part_t = group * guess_t[like]
    return like, part_t * _ABOVE_BOUND * bound_t / part_t.sum() if bound_t else part_t


def _open_sd(known_t: Floats, per_year: int) -> float:
    changes = pd.Series(np.log(np.where(known_t > 0, known_t, np.nan))).diff(per_year)
    return max(LEAST_OPEN_SD, np.nan_to_num(1.48 * changes.abs().median()))
