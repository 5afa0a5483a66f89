"""Sum a table's rows to fleets and steps, with catch in numbers."""

from pathlib import Path

import numpy as np
import pandas as pd

from gigas.arrays import Floats
from gigas.errors import InputError, Problem
from gigas.models.catch_rows import completed, summed
from gigas.models.depletion.fishery import MIN_STEPS, Fishery
from gigas.models.depletion.screening import weight_problems
from gigas.settings.depletion import DepletionSettings
from gigas.tables.calendar import Calendar
from gigas.tables.mean_weights import mean_weight_kg
from gigas.tables.standard import AMOUNTS


def on_grid(table: pd.DataFrame, settings: DepletionSettings, file: Path) -> Fishery:
    """Fleets are sorted by name, so that the order of rows changes nothing."""
    rows = table.reindex(columns=["row", "fleet", "period", *AMOUNTS])
    rows = completed(rows, _weights_kg(rows), ("cpue_n", "cpue_t"))
    if problems := weight_problems(rows[rows.catch_n.isna()], settings, file):
        raise InputError(*problems)
    # A step without catch keeps its mean weight.
    steps = summed(rows, "catch_n", (rows.catch_n + 1e-9).where(rows.weight_kg.notna(), 0))
    calendar = Calendar(settings.step, settings.calendar)
    fleets, periods = sorted(rows.fleet.unique()), np.arange(rows.period.min(), rows.period.max() + 1)
    steps = steps.reindex(pd.MultiIndex.from_product([periods, fleets]))

    def grid(column: str) -> Floats:
        return steps[column].to_numpy(float).reshape(-1, len(fleets)).T.copy()

    areas = {name: own for name, own in settings.areas.items() if set(own) & set(fleets)} or {"": fleets}
    fishery = Fishery(
        fleets=tuple(fleets),
        areas=tuple(areas),
        area_of=np.array([next(i for i, own in enumerate(areas.values()) if fleet in own) for fleet in fleets]),
        steps_per_year=int(calendar.steps_per_year),
        period=periods,
        year=calendar.year(periods),
        month=Calendar("month", settings.calendar).periods(calendar.columns(periods)) % 12 + 1,
        catch_n=np.nan_to_num(grid("catch_n")),
        effort=grid("effort"),
        weight_kg=grid("weight_kg"),
        weight_se_kg=grid("weight_cv") * grid("weight_kg"),
        reported=np.isfinite(grid("catch_n")),
    )
    if problems := _area_problems(fishery, file):
        raise InputError(*problems)
    return fishery


def _weights_kg(rows: pd.DataFrame) -> pd.Series:
    """A row without a mean weight takes that of its fleet's other rows in the step."""
    weight = mean_weight_kg(rows)
    size = rows.catch_t.fillna(rows.catch_n * weight / 1000).where(weight.notna())
    sums = pd.DataFrame({"t": size, "n": size / weight}).groupby([rows.fleet, rows.period]).transform("sum")
    return weight.fillna(sums.t / sums.n)


def _area_problems(fishery: Fishery, file: Path) -> list[Problem]:
    problems = []
    for name, own, seen in zip(fishery.areas, fishery.members, fishery.observed, strict=True):
        place = f"area {name}" if name else None
        if not seen.any():
            cause = f"no fleet has both catch and effort in at least {MIN_STEPS} steps"
            problems.append(Problem(file, cause, "add data, or use a finer 'step'", place=place))
        if np.isnan(fishery.weight_kg[own]).all():
            fix = "add a 'mean_weight_kg' column, or 'mean_weight: {weights: RUN}'"
            problems.append(Problem(file, "there is no mean weight to turn numbers into biomass", fix, place=place))
    return problems
