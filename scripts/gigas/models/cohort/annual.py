"""Rows with a blank month, each of which is a fleet's whole year."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Ints
from gigas.catches.landings import future_months
from gigas.catches.record import BY_MONTH, CatchRecord, last_month, months_so_far
from gigas.dynamics.cohorts import MONTHS
from gigas.errors import Problem
from gigas.models.catch_rows import by_row
from gigas.settings.cohort import CohortSettings


def is_annual(table: pd.DataFrame) -> Bools:
    return table.month.isna().to_numpy() if "month" in table else np.zeros(len(table), bool)


def first_months(table: pd.DataFrame) -> Ints:
    """Each row's month, which is January for an annual row."""
    return BY_MONTH.periods(table.fillna({"month": 1}))


def beside_months(table: pd.DataFrame, file: Path) -> list[Problem]:
    """Annual rows that would count a fleet's months twice."""
    annual = pd.Series(is_annual(table), table.index)
    mixed = annual & ~annual.groupby([table.fleet, first_months(table) // MONTHS]).transform("all")
    cause = "the month is blank, but this fleet has other rows by month in that year"
    return by_row(table[mixed], file, cause, "fill in the month, or delete the row if it is their total", "month")


def unfinished_year(table: pd.DataFrame, record: CatchRecord, end: int | None) -> list[Problem]:
    """An annual row does not show whether it is the catch so far."""
    year, annual, months = record.last_year, is_annual(table), first_months(table)
    # The user has said how far such a row reaches.
    last = (months // MONTHS == year) & ~(annual & (table.reported_to.to_numpy() < (year + 1) * MONTHS - 1))
    if not (annual & last).any() or (end or year) < year or record.complete_to >= year * MONTHS:
        return []
    stop = months[last & ~annual].max(initial=-1)
    fleets = [fleet for fleet, name in enumerate(record.fleets) if _is_among(name, table.fleet[last & ~annual])]
    if not record.on_time.unknown[record.months > stop][:, fleets].any():
        return future_months(record, dt.date.today())
    cause = f"the monthly rows stop in {BY_MONTH.label(stop)}, so this annual row may be the catch so far"
    fix = (
        f"if it is, set 'complete_to: {BY_MONTH.label(stop)}'. If it is the whole year's, add the other fleets' "
        f"months, with 0 if nothing was caught, or set 'end: {year - 1}'"
    )
    return [Problem(record.file, cause, fix, int(table.row[annual & last].min()))]


def spread(months: pd.DataFrame, complete_to: str | None) -> pd.DataFrame:
    """The rows that are `annual`, which stand in January, give each month of their year an equal catch.

    The mean weight stays in January. So does `annual_cpue`, which takes the place of a whole year's effort.
    """
    years = months[months.annual].reset_index()
    count = months_so_far(years.period, last_month(complete_to) if complete_to else -1, years.reported_to)
    cpue = (years.catch_t / years.effort).where((count == MONTHS) & (years.period <= years.reported_to))
    rows = years.assign(catch_t=years.catch_t / count, effort=np.nan, annual_cpue=cpue)
    rows["unused_effort"] = (years.period > years.reported_to) & (years.effort > 0)
    rows = rows.loc[years.index.repeat(count)]
    later = rows.groupby(level=0).cumcount().to_numpy()
    rows.loc[later > 0, ["weight_kg", "weight_cv", "annual_cpue"]] = np.nan
    rows = rows.assign(period=rows.period + later).set_index(["period", "fleet"])
    return pd.concat([months[~months.annual], rows]).sort_index()


def with_annual_cpue(
    indices: Mapping[str, pd.DataFrame], months: pd.DataFrame, settings: CohortSettings
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """The indices, and one of each fleet that has annual CPUE and no index yet. With notes on the others."""
    taken = {*indices, *settings.without, *(settings.index_fleets.get(name, name) for name in indices)}
    found, notes = dict(indices), []
    for fleet, cpue in months.annual_cpue.dropna().groupby("fleet"):
        if fleet in taken:
            notes.append(f"{fleet}: the effort of its annual rows is not used, as the run is given an index of it.")
        else:
            years = cpue.index.get_level_values("period") // MONTHS
            found[str(fleet)] = pd.DataFrame({"year": years, "value": cpue.to_numpy()})
    return found, notes


def _is_among(part: str, fleets: pd.Series) -> bool:
    """A part's name is that of its fleet, and then any other labels."""
    return any(f"{part}, ".startswith(f"{fleet}, ") for fleet in fleets.unique())
