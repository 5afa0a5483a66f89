"""Read logbooks into trips. Rows that cannot be used are set aside with their reason."""

from dataclasses import dataclass
from itertools import chain
from math import prod

import numpy as np
import pandas as pd

from gigas.disclosure.rule import Vessels
from gigas.errors import InputError, Problem
from gigas.preparation.cpue.clocks import clock_problems
from gigas.preparation.cpue.fields import fished_times
from gigas.preparation.cpue.given_grid import held_problems, read_grid
from gigas.preparation.cpue.longitudes import unbroken
from gigas.preparation.cpue.losses import suspect_losses
from gigas.preparation.cpue.periods import Suspicion, unconfirmed
from gigas.preparation.cpue.repeats import suspect_repeats
from gigas.preparation.cpue.screening import POSSIBLE, Screen, beyond_limits, screen_covariates, screen_trips
from gigas.preparation.cpue.units import suspect_units
from gigas.preparation.cpue.unmodelled import groups_of, legible_amounts, likely_years, positions_of, unused_cells
from gigas.preparation.cpue.variables import is_factor
from gigas.settings.cpue import POSITIVE, WITH_ZEROS, CpueSettings, Distribution
from gigas.settings.formula import PERIODS, Formula, Term
from gigas.tables.account import Account
from gigas.tables.calendar import STEPS, Calendar, time_columns
from gigas.tables.layout import Column, Covariate, Layout, Number, Text, Time
from gigas.tables.reader import Records, read_records

MIN_TRIPS = 10
MIN_POSITIONS = 3
MAX_COEFFICIENTS = 5_000
MAX_FIELD_VALUES = 50_000_000
"""The coefficients of a field that changes with time, times the others. A fit holds several such matrices."""


@dataclass(frozen=True)
class Logbooks:
    """`usable` trips have a time, catch and effort. `modelled` ones also have every covariate, and a catch above 0
    unless the `distributions` count zeros.

    Both have `row`, `period`, the time columns, `catch` (the name is in `catch_column`), `effort` and `cpue`.
    `dropped` has a line for each row of the file that is not modelled, and `grid` is the user's own grid.
    `groups` has the vessel, fleet and the like of each modelled trip, whether or not a formula names them.
    So has `positions` its position, east first. It may have blanks, or no columns.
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
    positions: pd.DataFrame
    distributions: list[Distribution]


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
    distributions = _distributions(usable, settings)
    zeros = distributions[0] in WITH_ZEROS
    modelled = screen_covariates(screen, catch_column, settings.formulas, zeros)
    dropped = screen.dropped()
    _complete(records.account, usable, dropped[~dropped.row.isin(records.dropped.row)])
    if (caught := (modelled.catch > 0).sum()) < MIN_TRIPS:
        reasons = ", ".join(f"{n} for '{why}'" for why, n in dropped.reason.value_counts().head(3).items())
        cause = f"only {caught} trips{' with a catch' if caught < len(modelled) else ''} can be modelled"
        cause += f" (rows dropped: {reasons})" if reasons else ""
        fix = f"give at least {MIN_TRIPS} with a positive catch, or take a mostly blank column out of the formulas"
        raise InputError(Problem(settings.file, cause, fix))
    if "lon" in modelled:
        modelled = modelled.assign(lon=unbroken(modelled.lon))
    text = [name for name in settings.covariates if not pd.api.types.is_numeric_dtype(modelled[name])]
    # One order whatever the file's, so that the folds of the cross-validation are the same too.
    modelled = modelled.astype(dict.fromkeys(text, "category")).sort_values(
        ["period", "cpue", *settings.covariates, "effort"]
    )
    problems = [problem for formula in settings.formulas for problem in _formula_problems(formula, modelled, settings)]
    unused = unused_cells(records, usable)
    groups = groups_of(usable, unused, settings)
    repeats = suspect_repeats(usable, groups, unused, settings)
    positions = positions_of(modelled, unused, settings).reset_index(drop=True)
    groups, modelled = groups.loc[modelled.index].reset_index(drop=True), modelled.reset_index(drop=True)
    by_kind = {
        "repeats": repeats,
        "lost_rows": suspect_losses(_expected_trips(records, dropped, catch_column, settings, zeros), settings),
        "units": suspect_units(modelled[modelled.catch > 0], groups[modelled.catch > 0], settings),
    }
    doubts = {kind: unconfirmed(suspicions, kind, settings) for kind, suspicions in by_kind.items()}
    problems += [doubt.problem(settings.file) for doubt in chain(*doubts.values()) if doubt.stops]
    if problems := problems + held_problems(modelled, settings):
        raise InputError(*dict.fromkeys(problems))
    grid = read_grid(modelled, settings)
    return Logbooks(
        usable,
        modelled,
        dropped,
        catch_column,
        grid,
        groups,
        doubts,
        Vessels.of(records.account),
        positions,
        distributions,
    )


def _distributions(trips: pd.DataFrame, settings: CpueSettings) -> list[Distribution]:
    """All of them model the same trips, so that AIC and cross-validation can compare them."""
    zeros = int((trips.catch == 0).sum())
    names = list(dict.fromkeys(settings.distributions or (WITH_ZEROS if zeros else POSITIVE)))
    positive, others = ([name for name in names if name in kind] for kind in (POSITIVE, WITH_ZEROS))
    if zeros and positive and others:
        cause = f"'{others[0]}' counts the {zeros:,} trips that caught nothing and '{positive[0]}' leaves them out"
        fix = f"write 'delta_{positive[0]}' for '{positive[0]}' in 'distributions', or give it a run of its own"
        raise InputError(Problem(settings.file, f"{cause}, so the two cannot be compared", fix))
    return names


def _expected_trips(
    records: Records, dropped: pd.DataFrame, catch_column: str, settings: CpueSettings, zeros: bool
) -> pd.DataFrame:
    """The rows that the user means to be modelled, with the `reason` of any that is not, as far as they can be read.

    Rows beyond the limits and days in port are not among them, and empty trips only if `zeros` are modelled.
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
    rows = rows[((rows.catch != 0) | zeros) & ((rows.effort != 0) | (rows.catch > 0))]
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
    numeric = {v.column for kind, v in variables if kind in ("s", "te", "field") or v.transform == "log"}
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
    fields = [term for term in formula.terms if term.kind == "field"]
    if fields and (places := len(trips[fields[0].axes].drop_duplicates())) < MIN_POSITIONS:
        cause = f"'{fields[0]}' needs {MIN_POSITIONS} different positions, and the trips have {places}"
        problems.append(Problem(settings.file, cause, "remove the fields, or give each trip its own position"))
    sizes = {term: _size(term, trips) for term in formula.terms}
    # A field that changes with time, or else the largest random effect, is eliminated before solving.
    if changing := next((term for term in sizes if term.kind == "field" and term.by), None):
        size = len(fished_times(trips, changing.by)) * sizes.pop(changing)
        if size * (sum(sizes.values()) + changing.k) > MAX_FIELD_VALUES:
            most = MAX_FIELD_VALUES // (sum(sizes.values()) + changing.k)
            cause = f"'{changing}' has {size:,} coefficients, and beside the other terms it may have {most:,}"
            problems.append(Problem(settings.file, cause, "lower the fields' k, or let it change less often"))
    elif random := [term for term in sizes if term.kind == "re"]:
        del sizes[max(random, key=sizes.__getitem__)]
    if sum(sizes.values()) > MAX_COEFFICIENTS:
        largest = max(sizes, key=sizes.__getitem__)
        cause = f"'{largest}' has {sizes[largest]:,} coefficients, and a formula may have {MAX_COEFFICIENTS:,}"
        fix = "write re(x) for a factor with many levels, or lower k"
        fix = (
            "group its levels, or remove the field that changes with time" if changing and largest.kind == "re" else fix
        )
        problems.append(Problem(settings.file, cause, fix))
    return problems


def _size(term: Term, trips: pd.DataFrame) -> int:
    if term.kind == "field":
        return term.k
    if term.kind in ("s", "te"):
        return prod(term.k for _ in term.variables) * (trips[term.by].nunique() if term.by else 1)
    factors = [v.column for v in term.variables if term.kind == "re" or is_factor(v, trips)]
    return trips.groupby(factors, observed=True).ngroups if factors else 1
