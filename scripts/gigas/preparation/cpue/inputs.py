"""Read logbooks into trips. Rows that cannot be used are set aside with their reason."""

from dataclasses import dataclass
from itertools import chain
from math import prod

import numpy as np
import pandas as pd

from gigas.disclosure.rule import Vessels
from gigas.errors import InputError, Problem
from gigas.preparation.cpue.clocks import clock_problems
from gigas.preparation.cpue.longitudes import nearest_to, unbroken
from gigas.preparation.cpue.losses import suspect_losses
from gigas.preparation.cpue.periods import Suspicion, unconfirmed
from gigas.preparation.cpue.repeats import suspect_repeats
from gigas.preparation.cpue.screening import POSSIBLE, Screen, beyond_limits, screen_covariates, screen_trips
from gigas.preparation.cpue.units import suspect_units
from gigas.preparation.cpue.unmodelled import groups_of, legible_amounts, likely_years, unused_cells
from gigas.preparation.cpue.variables import is_factor
from gigas.settings.base import nearest
from gigas.settings.cpue import CpueSettings
from gigas.settings.formula import PERIODS, Formula, Term
from gigas.tables.account import Account
from gigas.tables.calendar import STEPS, Calendar, time_columns
from gigas.tables.layout import Column, Covariate, Layout, Number, Text, Time
from gigas.tables.reader import Records, read_records, read_table

MIN_TRIPS = 10
MAX_COEFFICIENTS = 5_000


@dataclass(frozen=True)
class Logbooks:
    """`usable` trips have a time, catch and effort. `modelled` ones also have a positive catch and every covariate.

    Both have `row`, `period`, the time columns, `catch` (the name is in `catch_column`), `effort` and `cpue`.
    `dropped` has a line for each row of the file that is not modelled, and `grid` is the user's own grid.
    `groups` has the vessel, fleet and the like of each modelled trip, whether or not a formula names them.
    `doubts` are the suspicions that did not stop the run, by their key in `confirmed`.
    """

    usable: pd.DataFrame
    modelled: pd.DataFrame
    dropped: pd.DataFrame
    catch_column: str
    grid: pd.DataFrame | None
    groups: pd.DataFrame
    doubts: dict[str, list[Suspicion]]
    vessels: Vessels


def read_inputs(settings: CpueSettings) -> dict[str, pd.DataFrame]:
    logbooks = read_logbooks(settings)
    tables = {str(settings.file): logbooks.usable.drop(columns=["period", "catch"])}
    return tables | ({str(settings.grid.file.file): logbooks.grid} if settings.grid.file else {})


def read_logbooks(settings: CpueSettings) -> Logbooks:
    records = read_records(settings.source(settings.file), logbook_layout(settings))
    catch_column = catch_column_of(records.table)
    table = _with_periods(records.table, settings)
    table = table.assign(catch=table.get(catch_column, np.nan), effort=table.get("effort", 1.0))
    screen = Screen(table.assign(cpue=table.catch / table.effort), [records.dropped.assign(usable=False, limit="")])
    if absent := [name for name in settings.limits if name not in screen.kept]:
        raise InputError(Problem(settings.file, "there is no such column", "correct 'limits'", column=absent[0]))
    usable = screen_trips(screen, catch_column, settings.limits)
    modelled = screen_covariates(screen, catch_column, settings.formulas)
    dropped = screen.dropped()
    _complete(records.account, usable, dropped[~dropped.row.isin(records.dropped.row)])
    if len(modelled) < MIN_TRIPS:
        reasons = ", ".join(f"{n} for '{why}'" for why, n in dropped.reason.value_counts().head(3).items())
        cause = f"only {len(modelled)} trips can be modelled" + (f" (rows dropped: {reasons})" if reasons else "")
        fix = f"give at least {MIN_TRIPS} with a positive catch, or take a mostly blank column out of the formulas"
        raise InputError(Problem(settings.file, cause, fix))
    if "lon" in modelled:
        modelled = modelled.assign(lon=unbroken(modelled.lon))
    text = [name for name in settings.covariates if not pd.api.types.is_numeric_dtype(modelled[name])]
    # One order whatever the file's, so that the folds of the cross-validation are the same too.
    modelled = modelled.astype(dict.fromkeys(text, "category")).sort_values(["period", "cpue", *settings.covariates])
    problems = [problem for formula in settings.formulas for problem in _formula_problems(formula, modelled, settings)]
    unused = unused_cells(records, usable)
    groups = groups_of(usable, unused, settings)
    repeats = suspect_repeats(usable, groups, unused, settings)
    groups, modelled = groups.loc[modelled.index].reset_index(drop=True), modelled.reset_index(drop=True)
    by_kind = {
        "repeats": repeats,
        "lost_rows": suspect_losses(_expected_trips(records, dropped, catch_column, settings), settings),
        "units": suspect_units(modelled, groups, settings),
    }
    doubts = {kind: unconfirmed(suspicions, kind, settings) for kind, suspicions in by_kind.items()}
    problems += [doubt.problem(settings.file) for doubt in chain(*doubts.values()) if doubt.stops]
    if problems := problems + _held_problems(modelled, settings):
        raise InputError(*dict.fromkeys(problems))
    grid = _read_grid(modelled, settings)
    return Logbooks(usable, modelled, dropped, catch_column, grid, groups, doubts, Vessels.of(records.account))


def _expected_trips(records: Records, dropped: pd.DataFrame, catch_column: str, settings: CpueSettings) -> pd.DataFrame:
    """The rows that the user means to be modelled, with the `reason` of any that is not, as far as they can be read.

    Rows beyond the limits, empty trips and days in port are not among them.
    """
    rows, times = records.parsed, time_columns(records.parsed)
    dated = _with_periods(rows[times].dropna(), settings)
    rows = rows.drop(columns=times).join(dated)
    rows = rows.assign(
        year=likely_years(records, rows.year).astype(int),
        period=rows.period.ffill().bfill().astype(int),
        catch=legible_amounts(records, catch_column),
        effort=legible_amounts(records, "effort") if "effort" in rows else 1.0,
    )
    rows = rows.assign(cpue=rows.catch / rows.effort, period=rows.year if settings.step == "year" else rows.period)
    for name, (low, high) in settings.limits.items():
        rows = rows[~beyond_limits(rows[name], low, high)]
    rows = rows[(rows.catch != 0) & ((rows.effort != 0) | (rows.catch > 0))]
    fates = dropped.set_index("row")
    return rows.assign(reason=rows.row.map(fates.reason), usable=~rows.row.isin(fates.index[~fates.usable]))


def catch_column_of(table: pd.DataFrame) -> str:
    return "catch_t" if "catch_t" in table and table.catch_t.notna().any() else "catch_n"


def _complete(account: Account, usable: pd.DataFrame, screened: pd.DataFrame) -> None:
    """Trips that count in the totals are kept, although they cannot be modelled."""
    if "effort" not in account.table:
        account.used["each row"] = "effort of 1"
    account.table = usable.drop(columns="cpue")
    for reason, rows in screened[~screened.usable].reason.value_counts().items():
        account.leave_out(rows, reason)
    if (unmodelled := screened[screened.usable].reason.value_counts()).any():
        account.kept_apart = ", ".join(f"{reason} ({rows:,})" for reason, rows in unmodelled.items())


def logbook_layout(settings: CpueSettings) -> Layout:
    terms = [term for formula in settings.formulas for term in formula.terms]
    variables = [(term.kind, variable) for term in terms for variable in term.variables]
    numeric = {v.column for kind, v in variables if kind in ("s", "te") or v.transform == "log"}
    numeric |= {"lat", "lon", *settings.limits}
    labels = {v.column for kind, v in variables if kind == "re" or v.transform == "factor"} | {t.by for t in terms}
    own = ("catch_t", "catch_n", "effort")
    columns: list[Column] = [Number(name, required=False, blanks=True, minimum=0) for name in own]
    for name in dict.fromkeys([*settings.covariates, *settings.limits]):
        if name not in (*PERIODS, *own, "cpue"):
            columns.append((Number if name in numeric else Text if name in labels else Covariate)(name, blanks=True))
    finest = max(STEPS.index(step) for step in STEPS if step in (*settings.covariates, *settings.limits))
    time = Time(STEPS[finest:], weeks=settings.calendar)
    return Layout(tuple(columns), time, (own[:2],), watched=(own[2:],), screened={**POSSIBLE, **settings.limits})


def _with_periods(table: pd.DataFrame, settings: CpueSettings) -> pd.DataFrame:
    """At a weekly step, `year` is the year that the week is counted in, which at New Year is not the date's."""
    calendar = Calendar(settings.step, settings.calendar)
    periods = calendar.periods(table)
    within = (Calendar(step, settings.calendar) for step in STEPS[1:-1])
    numbers = {own.step: own.number(own.periods(table)) for own in within if own.covers(table)}
    return table.assign(period=periods, year=calendar.year(periods), **numbers)


def _formula_problems(formula: Formula, trips: pd.DataFrame, settings: CpueSettings) -> list[Problem]:
    problems, step = list(clock_problems(formula, trips, settings)), settings.step
    if "year" not in formula.columns and trips[step].nunique() < trips.period.nunique():
        fix = f"write 'year:{step}' for '{step}', or keep one year with 'limits: {{year: [Y, Y]}}'"
        problems.append(Problem(settings.file, f"'{formula}' gives every year the same index", fix))
    sizes = {term: _size(term, trips) for term in formula.terms}
    # The largest random effect is eliminated before solving, and costs next to nothing.
    if random := [term for term in sizes if term.kind == "re"]:
        del sizes[max(random, key=sizes.__getitem__)]
    if sum(sizes.values()) > MAX_COEFFICIENTS:
        largest = max(sizes, key=sizes.__getitem__)
        cause = f"'{largest}' has {sizes[largest]:,} coefficients, and a formula may have {MAX_COEFFICIENTS:,}"
        problems.append(Problem(settings.file, cause, "write re(x) for a factor with many levels, or lower k"))
    return problems


def _size(term: Term, trips: pd.DataFrame) -> int:
    if term.kind in ("s", "te"):
        return prod(term.k for _ in term.variables) * (trips[term.by].nunique() if term.by else 1)
    factors = [v.column for v in term.variables if term.kind == "re" or is_factor(v, trips)]
    return trips.groupby(factors, observed=True).ngroups if factors else 1


def held_value(value: float | str, column: pd.Series) -> float | str:
    """A value of `grid.at` as its column holds it. A level may be written as a number, or in another case."""
    if column.name == "lon" and not isinstance(value, str):
        return float(nearest_to(column.median(), pd.Series([value])).item())
    if pd.api.types.is_numeric_dtype(column):
        return value
    text = value if isinstance(value, str) else f"{value:.15g}"
    return next((level for level in column.unique() if level.casefold() == text.casefold()), text)


def _held_problems(trips: pd.DataFrame, settings: CpueSettings) -> list[Problem]:
    problems = []
    for name, given in settings.grid.at.items():
        column = trips[name]
        value = held_value(given, column)
        if not pd.api.types.is_numeric_dtype(column):
            fix = "" if value in set(column) else f"did you mean '{nearest(str(value), list(column.unique()))}'?"
        elif isinstance(value, str) or not column.min() <= value <= column.max():
            fix = f"give a number from {column.min():g} to {column.max():g}"
        else:
            fix = ""
        if fix:
            problems.append(Problem(settings.file, "no trip is like 'grid.at'", fix, column=name, value=given))
    return problems


def _read_grid(trips: pd.DataFrame, settings: CpueSettings) -> pd.DataFrame | None:
    if not settings.grid.file:
        return None
    names = tuple(name for name in settings.covariates if name not in PERIODS)
    logged = {v.column for f in settings.formulas for t in f.terms for v in t.variables if v.transform == "log"}
    columns = (
        Number(name, required=False, positive=name in logged)
        if pd.api.types.is_numeric_dtype(trips[name])
        else Text(name, required=False)
        for name in names
    )
    layout = Layout((*columns, Number("weight", required=False, positive=True)), any_of=(names,) if names else ())
    grid = read_table(settings.grid.file, layout)
    if "lon" in grid:
        grid["lon"] = nearest_to(trips.lon.median(), grid.lon)
    for name in grid.select_dtypes(exclude="number"):
        grid[name] = grid[name].map({level: held_value(level, trips[name]) for level in grid[name].unique()})
    return grid
