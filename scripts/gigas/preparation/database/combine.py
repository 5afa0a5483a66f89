"""One fleet's submitted rows, combined into a monthly series whose gaps are still open."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.catches.months import between_first_and_last
from gigas.errors import InputError, Problem
from gigas.preparation.database.fleets import LABELS, NUMBERS, SETTINGS_FILE, WITHHELD_FLAGS, month_number, unit_name
from gigas.preparation.database.levels import at_catch_level
from gigas.settings.base import nearest
from gigas.settings.database import FleetSettings
from gigas.tables.mean_weights import mean_weight_kg

# Why a value is unknown: its cell is blank or says that it is withheld, its month has no row, or it is late.
GAP_SOURCES = ("missing", "withheld", "absent", "late")
_FLAGS = ["lists_catch", *WITHHELD_FLAGS]


@dataclass(frozen=True)
class Fleet:
    """Every table is indexed by consecutive months, counted from year 0. All but `monthly` have a column for each
    component. `catch_t` is NaN where it is unknown, or known only as `catch_n` for want of a mean weight.

    `listed` marks the months that have a row, and `inactive` those whose zero says nothing of a gap: the component had
    not joined or had left, the fishery was closed, or the catch is counted at another level.
    `reported_to` has the last month of each component that is late.
    """

    name: str
    monthly: pd.DataFrame
    catch_t: pd.DataFrame
    catch_n: pd.DataFrame
    effort: pd.DataFrame
    listed: pd.DataFrame
    inactive: pd.DataFrame
    reported_to: pd.Series

    @property
    def catch_gaps(self) -> pd.DataFrame:
        return self.catch_t.isna() & self.catch_n.isna()

    @property
    def late(self) -> pd.DataFrame:
        return self.catch_gaps & (self.catch_t.index.to_numpy()[:, None] > self.reported_to.to_numpy())


def combine(
    name: str,
    submitted: pd.DataFrame,
    settings: FleetSettings,
    index: pd.DataFrame | None = None,
    weights: pd.DataFrame | None = None,
) -> Fleet:
    """Combine one fleet's rows. `index` (`cpue_t` or `cpue_n`) and `weights` (by month) come from its runs."""
    rows = _one_row_per_component(submitted.assign(time=month_number(submitted)))
    active = rows.lists_catch | rows.fished
    if not active.any():
        fix = "add a file with its catch, or correct the fleet's name"
        raise InputError(Problem(submitted.file.iloc[0], f"fleet '{name}' has no catch in any file", fix))
    listed = rows.time[active]
    months = pd.RangeIndex(listed.min(), listed.max() + 1)
    rows = _with_absent(rows[rows.time.isin(months)], months, submitted)
    offered = rows.set_index(["time", *LABELS]).fished.notna().unstack(LABELS, fill_value=False)
    rows = at_catch_level(name, rows, settings)
    monthly = pd.DataFrame({"fleet": name, "year": months // 12, "month": months % 12 + 1}, index=months)
    weight = _mean_weight(rows, months, weights, settings)
    rows = _complete_rows(rows, weight.mean_weight_kg)
    unit = _effort_unit(name, rows, settings)
    rows = rows.assign(in_unit=rows.effort_unit == unit)

    parts = rows[rows.lists_catch].set_index(["time", *LABELS])
    catch_t, catch_n, effort = (
        values.unstack(LABELS).reindex(months)
        for values in (parts.catch_t, parts.catch_n, parts.effort[parts.in_unit].reindex(parts.index))
    )
    has_row, absent, fished = (
        flags.unstack(LABELS, fill_value=False).reindex(months, fill_value=False)
        for flags in (~parts.absent, parts.absent, parts.effort.fillna(parts.shared_effort).gt(0) & parts.in_unit)
    )
    carried = has_row | absent
    absent &= fished | (settings.absent_months == "missing")
    closed = closed_months(monthly, settings.closed)
    idle = (~has_row & ~absent) | (catch_t.isna() & catch_n.isna() & ~fished).where(closed, False, axis=0)
    catch_t = catch_t.mask(idle, 0.0)
    elsewhere = offered.reindex(index=months, columns=carried.columns, fill_value=False) & ~carried
    inactive = catch_t.eq(0) & (elsewhere | ~between_first_and_last(carried.to_numpy())).mask(closed, True, axis=0)
    effort = effort.mask(idle | catch_t.eq(0) & effort.isna(), 0.0)
    reported_to = submitted.reindex(columns=[*LABELS, "reported_to"]).groupby(LABELS).reported_to.min()
    reported_to = reported_to.reindex(catch_t.columns).fillna(np.inf)
    fleet = Fleet(name, monthly, catch_t, catch_n.where(catch_t.isna()), effort, has_row, inactive, reported_to)

    catch = _catch(fleet, rows, absent, idle.all(axis=1), settings)
    cpue = _cpue(rows, months, index, settings)
    files = submitted.groupby(month_number(submitted)).file.agg(
        lambda files: "; ".join(Path(file).name for file in files.unique())
    )
    monthly = monthly.join([catch, cpue, _effort(fleet, rows, catch, cpue, weight.mean_weight_kg, settings), weight])
    return replace(fleet, monthly=monthly.assign(effort_unit=unit, files=files))


def _one_row_per_component(rows: pd.DataFrame) -> pd.DataFrame:
    """Join rows that complete each other."""
    rows = rows.assign(effort_unit=rows.effort_unit.map(unit_name).replace("", np.nan))
    rows = rows.assign(replaced_t=rows.get("replaced_t", np.nan))
    groups = rows.groupby(["time", *LABELS])
    rows = groups[[*NUMBERS, "replaced_t", "effort_unit"]].first().join(groups[_FLAGS].any()).reset_index()
    # A component that fished belongs to the catch, even if the only row that says so is in a file of effort.
    fished = rows.effort.notna() & (rows[LABELS] != "").any(axis=1)
    return rows.assign(effort_unit=rows.effort_unit.fillna(""), mean_weight_kg=mean_weight_kg(rows), fished=fished)


def _with_absent(rows: pd.DataFrame, months: pd.Index, submitted: pd.DataFrame) -> pd.DataFrame:
    """Add an empty row for each month that a component has not reported."""
    active = rows[rows.lists_catch | rows.fished].assign(has_row=True).set_index(["time", *LABELS]).has_row
    absent = _absent(active.unstack(LABELS, fill_value=False).reindex(months, fill_value=False), submitted)
    cells = absent.rename_axis("time").stack(LABELS)
    rows = rows.merge(cells[cells].rename("absent").reset_index(), "outer", ["time", *LABELS])
    flags = {flag: rows[flag].eq(True) for flag in (*_FLAGS, "fished", "absent")}
    return rows.assign(effort_unit=rows.effort_unit.fillna(""), **flags)


def _complete_rows(rows: pd.DataFrame, fleet_weight_kg: pd.Series) -> pd.DataFrame:
    """Work out what each row implies, by `catch = effort x CPUE` and `weight = numbers x mean weight`."""
    weight_t = rows.mean_weight_kg.fillna(rows.time.map(fleet_weight_kg)) / 1e3
    cpue_t = rows.cpue_t.fillna(rows.cpue_n * weight_t)
    catch_n = rows.catch_n.fillna(rows.effort * rows.cpue_n)
    catch_t = rows.catch_t.fillna(catch_n * weight_t).fillna(rows.effort * cpue_t)
    catch_t = catch_t.mask(catch_t.isna() & ((catch_n == 0) | (rows.effort == 0)), 0.0)
    rebuilt = rows.catch_t.isna() & rows.catch_n.isna() & (catch_t.notna() | catch_n.notna())
    return rows.assign(catch_t=catch_t, catch_n=catch_n, cpue_t=cpue_t, catch_rebuilt=rebuilt)


def _effort_unit(name: str, rows: pd.DataFrame, settings: FleetSettings) -> str:
    measured = rows[(rows[["effort", "cpue_t", "cpue_n", "standardised_cpue"]] > 0).any(axis=1)]
    catch = measured.groupby("effort_unit").catch_t.sum()
    if settings.effort_unit is None:
        return catch.idxmax() if len(catch) else ""
    unit = unit_name(settings.effort_unit)
    if unit not in catch.index:
        units = [unit for unit in catch.index if unit]
        fix = f"did you mean '{nearest(unit, units)}'?" if units else "add an 'effort_unit' column, or remove the key"
        place = f"database.fleets.{name}.effort_unit"
        raise InputError(Problem(SETTINGS_FILE, "no row has effort in this unit", fix, value=unit, place=place))
    return unit


def _absent(has_row: pd.DataFrame, submitted: pd.DataFrame) -> pd.DataFrame:
    """Where a component has no row, and its file says nothing of its member in that month.

    A component did not fish before its first row, after its last, or when its file lists its member's other rows.
    """
    listed = submitted[submitted.lists_catch]
    absent = ~has_row & between_first_and_last(has_row.to_numpy())
    for labels, own in listed.groupby(LABELS):
        if labels in absent:
            same_return = listed[listed.file.isin(own.file) & (listed.member == labels[0])]
            absent[labels] &= ~absent.index.isin(month_number(same_return))
    # A month with no row at all is a gap even between one component's end and another's start.
    silent = ~(has_row | absent).any(axis=1)
    last_heard = has_row.index.to_series().mask(~has_row.any(axis=1)).ffill()
    absent.loc[silent] = has_row.loc[last_heard[silent]].to_numpy()
    return absent


def closed_months(monthly: pd.DataFrame, closed: list[str]) -> pd.Series:
    shut = pd.Series(False, index=monthly.index)
    for year, _, month in (label.rpartition("-") for label in closed):
        shut |= (monthly.month == int(month)) & (monthly.year == int(year) if year else True)
    return shut


def _any(rows: pd.DataFrame, flag: pd.Series, months: pd.Index) -> pd.Series:
    return pd.Series(months.isin(rows.time[flag]), index=months)


def _catch(
    fleet: Fleet, rows: pd.DataFrame, absent: pd.DataFrame, idle: pd.Series, settings: FleetSettings
) -> pd.DataFrame:
    months, gap = fleet.monthly.index, fleet.catch_gaps.any(axis=1)
    source = pd.Series(f"cpue/{settings.catch.cpue}" if settings.catch else "reported", index=months).case_when(
        [
            (fleet.late.any(axis=1), "late"),
            (gap & _any(rows, rows.catch_withheld, months), "withheld"),
            (gap & absent.any(axis=1), "absent"),
            (gap, "missing"),
            (idle, "closed"),
            (_any(rows, rows.catch_rebuilt, months), "reconstructed"),
        ]
    )
    return pd.DataFrame(
        {
            "catch_t": fleet.catch_t.sum(axis=1, skipna=False),
            "catch_source": source,
            "known_catch_t": fleet.catch_t.sum(axis=1, min_count=1),
        }
    )


def _cpue(rows: pd.DataFrame, months: pd.Index, index: pd.DataFrame | None, settings: FleetSettings) -> pd.DataFrame:
    """CPUE in weight, or in numbers where it comes so and has yet to meet a mean weight."""
    cpue = pd.DataFrame(np.nan, index=months, columns=["cpue_t", "cpue_n"])
    withheld = _any(rows, rows.cpue_withheld | rows.effort_withheld | rows.standardised_cpue_withheld, months)
    rows, source = rows[rows.in_unit], pd.Series("reported", index=months)
    if settings.cpue and index is not None:
        cpue = index.set_axis(month_number(index)).reindex(index=months, columns=cpue.columns)
        source[:] = f"cpue/{settings.cpue.cpue}"
    elif settings.standardised:
        cpue["cpue_t"] = _pooled_ratio(rows.time, rows.catch_t, rows.standardised_cpue)
    else:
        cpue["cpue_t"] = _pooled_ratio(rows.time, rows.catch_t, rows.cpue_t, rows.effort)
        in_numbers = (rows.catch_n / rows.effort).fillna(rows.cpue_n)
        cpue["cpue_n"] = _pooled_ratio(rows.time, rows.catch_t.fillna(rows.catch_n), in_numbers)
        source[_any(rows, rows.effort > 0, months)] = "reconstructed"
    cpue = cpue.where(np.isfinite(cpue) & (cpue > 0))
    cpue["cpue_n"] = cpue.cpue_n.where(cpue.cpue_t.isna())
    known = cpue.notna().any(axis=1)
    return cpue.assign(cpue_source=source.where(known, np.where(withheld, "withheld", "missing")))


def _pooled_ratio(time: pd.Series, catch: pd.Series, ratio: pd.Series, divisor: pd.Series | None = None) -> pd.Series:
    """Each month's total catch over its total divisor, from the rows that have both; failing that, their mean ratio.

    The divisor is effort for CPUE, and numbers for mean weight. Where it is not given, the ratio implies it.
    """
    implied = (catch / ratio).where(ratio > 0)
    divisor = implied if divisor is None else divisor.fillna(implied)
    both = catch.notna() & divisor.notna()
    pooled = catch[both].groupby(time[both]).sum() / divisor[both].groupby(time[both]).sum()
    return pooled.combine_first(ratio.groupby(time).mean())


def _effort(
    fleet: Fleet,
    rows: pd.DataFrame,
    catch: pd.DataFrame,
    cpue: pd.DataFrame,
    weight_kg: pd.Series,
    settings: FleetSettings,
) -> pd.DataFrame:
    """Effort is reported only when every component that fished gives it in the fleet's unit."""
    carriers = rows[rows.in_unit & rows.lists_catch].set_index(["time", *LABELS])
    given = carriers.effort.fillna(carriers.shared_effort).unstack(LABELS).reindex_like(fleet.effort)
    parts = given.sum(axis=1, min_count=1)
    reported = given.fillna(fleet.effort).sum(axis=1, skipna=False)
    if settings.cpue or settings.standardised:
        # Without catch, standardised effort is undefined.
        reported = pd.Series(np.nan, index=catch.index)
    stated = reported.notna() & parts.notna()
    cpue_t = cpue.cpue_t.fillna(cpue.cpue_n * weight_kg / 1e3)
    effort = reported.fillna(catch.catch_t / cpue_t).mask(~stated & (catch.catch_t == 0), 0.0)
    # Catch and CPUE that are both in numbers need no mean weight.
    in_numbers = fleet.catch_n.sum(axis=1, min_count=1).where(
        fleet.catch_t.sum(axis=1).eq(0) & ~fleet.catch_gaps.any(axis=1)
    )
    effort = effort.fillna(in_numbers / cpue.cpue_n)
    source = np.select([stated, effort.notna()], ["reported", "reconstructed"], "missing")
    return pd.DataFrame({"effort": effort, "effort_source": source, "submitted_effort": parts})


def _mean_weight(
    rows: pd.DataFrame, months: pd.Index, run: pd.DataFrame | None, settings: FleetSettings
) -> pd.DataFrame:
    weighed = rows[rows.mean_weight_kg.notna()]
    catch_t = weighed.catch_t.fillna(weighed.catch_n * weighed.mean_weight_kg / 1e3)
    mean = _pooled_ratio(weighed.time, catch_t, weighed.mean_weight_kg).reindex(months)
    share = (catch_t / catch_t.groupby(weighed.time).transform("sum")).fillna(
        1 / weighed.groupby("time").time.transform("size")
    )
    cv = ((share * weighed.mean_weight_se_kg / weighed.mean_weight_kg) ** 2).groupby(weighed.time).sum(
        skipna=False
    ) ** 0.5
    source = np.select(
        [mean.notna(), _any(rows, rows.mean_weight_withheld, months)], ["reported", "withheld"], "missing"
    )
    weight = pd.DataFrame(
        {"mean_weight_kg": mean, "mean_weight_se_kg": mean * cv.reindex(months), "mean_weight_source": source}
    )
    if settings.mean_weight and run is not None:
        # Months that the run only interpolated stay gaps, so that their uncertainty reaches the refits.
        sampled = run[(run.source != "interpolated") & run.index.isin(months)]
        at, columns = sampled.index, ["mean_weight_kg", "mean_weight_se_kg"]
        weight.loc[at, columns] = sampled[columns].to_numpy(float)
        weight.loc[at, "mean_weight_source"] = f"weights/{settings.mean_weight.weights}"
    return weight
