"""Bring monthly data, landings, indices, samples and ENSO regimes to one grid of months."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gigas.arrays import Bools, Ints
from gigas.catches.agreement import lacking_late, reconcile, with_late_starts
from gigas.catches.months import between_first_and_last
from gigas.catches.record import LEAVE_OUT, CatchRecord, months_of
from gigas.dynamics.cohorts import MONTHS
from gigas.errors import InputError, Problem
from gigas.models.cohort.fishery import INDEX_COLUMNS, Fishery
from gigas.models.cohort.matching import sample_rows
from gigas.models.cohort.remainder import Comparison
from gigas.models.cohort.samples import Samples
from gigas.models.cohort.totals import beside_landings
from gigas.models.contract import Inputs
from gigas.settings.cohort import CohortSettings
from gigas.tables.calendar import YEARS, Calendar, step_of

MIN_YEARS, MIN_VALUES = 2, 3
_OTHER_STOCK = "If they are of another stock or area, set the run's 'use_landings: false'"


class Rows(NamedTuple):
    """One data set's catches, and the samples under the names of its fleets.

    `reported_to` has each fleet's last month, or infinity. `late_fixes` offer that setting to the parts of the record.
    """

    months: pd.DataFrame
    record: CatchRecord
    samples: Samples
    reported_to: pd.Series
    late_fixes: Mapping[str, str]


def on_grid(
    rows: Rows, indices: Mapping[str, pd.DataFrame], settings: CohortSettings, inputs: Inputs
) -> tuple[Comparison, list[str]]:
    """With notes on what was left out. Fleets are sorted by name, so that the order of rows changes nothing."""
    landings, months = inputs.landings if settings.use_landings else CatchRecord.none(), rows.months
    fished = months[months.catch_t > 0].index
    fleets = sorted(fished.unique("fleet"))
    span = _years(fished.unique("period").min(), _last_month(rows, settings), landings, settings)
    record = with_late_starts(rows.record, landings)
    # Either table may cover a month that the other lacks, but not one fleet's gap.
    problems = record.fleets_gaps(months_of(span), LEAVE_OUT, rows.late_fixes) + _without_past(rows, fleets, span)
    if problems := problems + _beside_late(landings, record).fleets_gaps(months_of(span), LEAVE_OUT):
        raise InputError(*problems)
    landings = reconcile(landings, record, span, _OTHER_STOCK)
    index_rows, notes = _index_rows(indices, fleets, settings, span.start)
    span = range(span.start, max([span.stop, *(span.start + 1 + index_rows["first"] // MONTHS)]))
    years, grid = np.array(span), np.array(months_of(span))

    table = months.reindex(pd.MultiIndex.from_product([grid, fleets]))
    columns = table[["catch_t", "effort", "weight_kg", "weight_cv", "annual", "imputed_t"]]
    catch_t, effort, weight_kg, weight_cv, annual, imputed_t = columns.to_numpy(float).T.reshape(6, len(grid), -1)
    catch_t, later = np.nan_to_num(catch_t), grid[:, None] > rows.reported_to[fleets].to_numpy()
    monthly = record.on_time.totals_t("month").reindex(grid).notna().to_numpy()
    late = later & monthly[:, None]
    late_effort, effort = np.where(later & (effort > 0), effort, np.nan), np.where(later, np.nan, effort)

    classes, left_out = sample_rows(rows.samples.classes, fleets, span.start, catch_t + late)
    notes += [f"{name} caught nothing, and is left out." for name in months.index.unique("fleet") if name not in fleets]
    data = catch_t, effort, weight_kg, weight_cv, np.zeros(len(grid)), monthly, monthly, np.ones(len(years))
    fishery = Fishery(
        tuple(fleets),
        span.start,
        *data,
        warm=_warm(years, settings, inputs, record.file),
        indices=index_rows,
        annual=annual == 1,
        samples=classes,
        length_weight=rows.samples.length_weight,
        unreported=late,
        late_effort=late_effort,
        imputed_t=np.nan_to_num(imputed_t),
        landings_sd=np.zeros(len(years)),
    )
    comparison, unused = beside_landings(fishery, landings, lacking_late(landings, record))
    fishery = _to_last_observation(comparison.fishery)
    _require_known(fishery.known, grid, landings or record)
    return replace(comparison, fishery=fishery), notes + left_out + unused + _unused_effort(fishery, months)


def _last_month(rows: Rows, settings: CohortSettings) -> int:
    """A late fleet's months may have no rows of any fleet."""
    late = rows.record.months[rows.record.late.any(axis=1) & (rows.record.months // MONTHS <= (settings.end or np.inf))]
    return int(late.max(initial=rows.months.index.unique("period").max()))


def _without_past(rows: Rows, fleets: list[str], years: range) -> list[Problem]:
    cause = "this fleet has no catch in the run's years, from which to estimate its later months"
    return [
        Problem(rows.record.file, cause, "set an earlier 'start'", value=name, place="setting reported_to")
        for name in rows.reported_to.index[rows.reported_to < years.stop * MONTHS - 1]
        if name not in fleets
    ]


def _beside_late(landings: CatchRecord, fleets: CatchRecord) -> CatchRecord:
    """In a year with a late fleet, the landings may be late too. The fleets' rows then give the rest of the catch."""
    late = np.isin(landings.months // MONTHS, fleets.months[fleets.late.any(axis=1)] // MONTHS)
    return replace(landings, late=landings.unknown & late[:, None])


def _to_last_observation(fishery: Fishery) -> Fishery:
    """The months after the last known catch are unreported, up to the end of any later index value or effort.

    A value that begins within the known months, such as that of an unfinished year, leaves the rest of the year open.
    """
    months, indices = np.arange(len(fishery.known)), fishery.indices
    last = months[fishery.known].max(initial=-1)
    ends = (indices["first"] + indices.months)[indices["first"] > last]
    blank = (months > last) & (months < max([0, *ends, *(1 + months[(fishery.late_effort > 0).any(axis=1)])]))
    unreported = fishery.unreported | blank[:, None]
    late_effort = np.where(unreported, fishery.late_effort, np.nan)
    return replace(fishery, known=fishery.known | blank, unreported=unreported, late_effort=late_effort)


def _unused_effort(fishery: Fishery, months: pd.DataFrame) -> list[str]:
    """Without a CPUE by month, nothing turns effort into F."""
    unused = (fishery.late_effort > 0).any(axis=0) & ~fishery.with_effort.any(axis=0)
    fleets = {*np.array(fishery.fleets)[unused], *months[months.unused_effort.eq(True)].index.unique("fleet")}
    said = (
        "the effort of its unreported months is not used. It must be by month, as must some earlier catch and effort."
    )
    return [f"{fleet}: {said}" for fleet in sorted(fleets)]


def _years(first_fished: int, last_month: int, landings: CatchRecord, settings: CohortSettings) -> range:
    landed_t = landings.by_period("year").catch_t.loc[settings.start : settings.end]
    first = min([first_fished // MONTHS, *landed_t.index[landed_t > 0]])
    last = max([last_month // MONTHS, *landed_t.index.intersection(list(landings.listed // MONTHS))])
    return range(first, last + 1)


def _require_known(known: Bools, grid: Ints, record: CatchRecord) -> None:
    """Only the first year may start late, and only the last may stop early."""
    if len(grid) < MIN_YEARS * MONTHS or known.sum() < MONTHS:
        cause = f"a cohort run needs at least {MIN_YEARS} calendar years"
        raise InputError(Problem(record.file, cause, "add data or landings, or widen 'start' and 'end'"))
    blank_years = ~known.reshape(-1, MONTHS).any(axis=1).repeat(MONTHS)
    if len(missing := grid[~known & (between_first_and_last(known) | blank_years)]):
        raise InputError(record.gap(missing, LEAVE_OUT))


def _warm(years: Ints, settings: CohortSettings, inputs: Inputs, file: Path) -> Bools:
    if not settings.follows_enso:
        return np.zeros(len(years), bool)
    regimes = inputs.earlier["enso/phases"].set_index("year").regime.reindex(years)
    if regimes.hasnans:
        cause = f"the catch of {YEARS.spans(years[regimes.isna()])} has no ENSO phase"
        raise InputError(Problem(file, cause, "use an ENSO file that covers it, or set the run's 'start' or 'end'"))
    return (regimes == "warm").to_numpy(bool)


def _index_rows(
    indices: Mapping[str, pd.DataFrame], fleets: list[str], settings: CohortSettings, first_year: int
) -> tuple[pd.DataFrame, list[str]]:
    kept, notes = [], []
    for name, table in sorted(indices.items()):
        own = _by_months(table.dropna(subset="value"), first_year)
        inside = own["first"].between(0, ((settings.end or np.inf) + 1 - first_year) * MONTHS - 1)
        if outside := (~inside).sum():
            notes.append(f"{name}: values outside the modelled years are not used ({outside}).")
        if zeros := (own.value[inside] == 0).sum():
            notes.append(f"{name}: zeros are treated as missing ({zeros}).")
        own, fleet = own[inside & (own.value > 0)], settings.index_fleets.get(name, name)
        if len(own) < MIN_VALUES:
            notes.append(f"{name}: left out, as it has fewer than {MIN_VALUES} values in the modelled years.")
        else:
            kept.append(own.assign(index=name, fleet=fleets.index(fleet) if fleet in fleets else -1))
    return (pd.concat(kept, ignore_index=True)[INDEX_COLUMNS] if kept else pd.DataFrame(columns=INDEX_COLUMNS)), notes


def _by_months(table: pd.DataFrame, first_year: int) -> pd.DataFrame:
    """A weekly index is averaged over each month."""
    calendar = Calendar("month" if Calendar("month").covers(table) else step_of(table))
    span = MONTHS // int(calendar.steps_per_year)
    first = span * (calendar.periods(table) - calendar.period(first_year))
    table = table.reindex(columns=["value", "cv"]).astype(float)
    means = table.groupby(first).mean()
    # Weighted by value, since a week of empty trips has a huge CV and hardly any part in the mean.
    weights = table.value.where(table.cv.notna())
    means["cv"] = (table.cv * weights).groupby(first).mean() / weights.groupby(first).mean()
    return means.rename_axis("first").reset_index().assign(months=span)
