"""Covariates that only tell the time. Held constant in the grid, they would take the trend out of the index."""

from collections.abc import Iterator

import pandas as pd

from gigas.errors import Problem
from gigas.preparation.cpue.variables import has_period_effects, is_factor
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import PERIODS, Formula
from gigas.tables.calendar import Calendar, step_of


def clock_problems(formula: Formula, trips: pd.DataFrame, settings: CpueSettings) -> Iterator[Problem]:
    """Such as a decimal year, a fishing season, or the day of the year in a monthly index."""
    if trips.period.nunique() < 2:
        return
    calendar, step = Calendar(step_of(trips), settings.calendar), settings.step
    times = pd.Series(calendar.periods(trips), trips.index)
    clocks = [times] if step == "year" else [times, pd.Series(calendar.number(times), trips.index)]
    free = has_period_effects(formula.terms, trips)
    for term in formula.terms:
        for variable in term.variables:
            name, values = variable.column, trips[variable.column]
            # With an effect for each period, two values are a change of gear, which the trips around it can measure.
            if name in PERIODS or values.nunique() < (3 if free else 2):
                continue
            if term.kind == "re" and free and _nested(values, trips.period):
                continue
            named = term.kind == "re" or is_factor(variable, trips)
            if any(_follows(values, clock, named) for clock in clocks):
                cause = f"'{term}' follows time itself, so it would take the trend out of the index"
                fix = f"remove it, and give each {step} its effect with '{step if step == 'year' else f'year:{step}'}'"
                yield Problem(settings.file, cause, fix, column=name)


def _nested(values: pd.Series, period: pd.Series) -> bool:
    """Whether each value lies in one period, or each period has one value. The periods' effects then take it all."""
    pairs = pd.DataFrame({"value": values, "period": period}).drop_duplicates()
    return pairs.value.is_unique or pairs.period.is_unique


def _follows(values: pd.Series, clock: pd.Series, named: bool) -> bool:
    """Whether each name has one unbroken stretch of time to itself, or a number only rises or only falls."""
    if named:
        pairs = pd.DataFrame({"value": values, "time": clock}).drop_duplicates().sort_values("time")
        return pairs.time.is_unique and pairs.value.ne(pairs.value.shift()).sum() == values.nunique()
    ranges = values.groupby(clock).agg(["min", "max"])
    rising, falling = ranges["min"] >= ranges["max"].shift(), ranges["max"] <= ranges["min"].shift()
    # Leap years put one date in two places.
    return bool(max(rising.iloc[1:].mean(), falling.iloc[1:].mean()) == 1 or abs(values.corr(clock)) > 0.999)
