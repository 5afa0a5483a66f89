"""From submitted rows and other stages' results to the database's tables."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.catches.trips import require_whole_catch
from gigas.errors import InputError, Problem
from gigas.inference.checks import checks_table
from gigas.inference.vague import firm_values
from gigas.preparation.database.checks import database_checks, gap_table
from gigas.preparation.database.combine import GAP_SOURCES, Fleet, combine
from gigas.preparation.database.fleets import KEY, LABELS, SETTINGS_FILE, WITHHELD_FLAGS, month_number
from gigas.preparation.database.imputation import Completed, impute, too_empty
from gigas.preparation.database.late import with_late_rows
from gigas.preparation.database.reporting import unreported
from gigas.preparation.database.series import catch_donors
from gigas.preparation.weights.lookup import SampledWeights
from gigas.settings.database import DatabaseSettings, FleetSettings
from gigas.settings.links import POOLED
from gigas.tables.calendar import Calendar
from gigas.tables.mean_weights import mean_weight_kg, weight_unit_problems
from gigas.tables.vocabulary import fold

# Reads another stage's table, by its path under the assessment's results.
ReadResult = Callable[[str], pd.DataFrame]


def build_database(
    submitted: pd.DataFrame, settings: DatabaseSettings, read: ReadResult, seed: int
) -> dict[str, pd.DataFrame]:
    fleets = combine_fleets(submitted, settings, read)
    completed = [impute(fleet, settings.imputation, seed) for fleet in fleets]
    imputations = pd.concat(fleet.sets for fleet in completed).sort_values("imputation", kind="stable")
    catches = pd.concat(map(_catch_by_member, fleets, completed), ignore_index=True)
    gaps = gap_table(fleets)
    return {
        "imputations": imputations.reset_index(drop=True),
        "monthly": pd.concat((fleet.monthly for fleet in fleets), ignore_index=True),
        "submitted": submitted.drop(columns="lists_catch").assign(file=[Path(file).name for file in submitted.file]),
        "catches": catches,
        "components": pd.concat(map(_components, fleets), ignore_index=True),
        "gaps": gaps,
        "checks": checks_table(database_checks(gaps, _in_years(submitted, settings), catches)),
    }


def combine_fleets(submitted: pd.DataFrame, settings: DatabaseSettings, read: ReadResult | None) -> list[Fleet]:
    """Every fleet with its gaps open. Without `read`, check as much as can be known before other stages have run."""
    submitted = _in_years(submitted, settings)
    fleets, gathered = [], {}
    problems: list[Problem] = []
    for name in dict.fromkeys([*submitted.fleet.unique(), *settings.fleets]):
        options = settings.fleets.get(name, FleetSettings())
        rows = submitted[submitted.fleet == name]
        if read is None and options.catch:
            continue
        try:
            paths = options.results
            if read and options.catch:
                require_whole_catch(
                    read(paths.pop("catch_rows")), f"cpue/{options.catch.cpue}", "submit the fleet's catch"
                )
            runs = {quantity: _monthly(read, path) for quantity, path in paths.items() if read}
            if "cpue" in runs:
                unit = "cpue_t" if "catch_t" in runs["cpue_unit"] else "cpue_n"
                # Effort is catch over CPUE, so a month whose trips were nearly all empty would give a vast one.
                runs["cpue"] = runs["cpue"].assign(**{unit: firm_values(runs["cpue"])})
            if "catch" in runs:
                totals = _in_years(runs["catch"], settings)
                rows = _with_totals(rows, totals.assign(fleet=name, file=options.results["catch"]))
            gathered[name] = rows, runs, frozenset(paths.keys() - runs.keys())
        except InputError as error:
            problems += error.problems
    late = _late_rows([rows for rows, _, _ in gathered.values()], settings, list(gathered))
    for name, (rows, runs, pending) in gathered.items():
        rows, options = rows if late is None else late[late.fleet == name], settings.fleets.get(name, FleetSettings())
        try:
            if len(rows):
                weights = _sampled_weights(name, rows, runs, submitted, settings)
                fleets.append(combine(name, rows, options, runs.get("cpue"), weights))
                problems += too_empty(fleets[-1], pending)
        except InputError as error:
            problems += error.problems
    if not fleets and not problems and (read or not any(fleet.catch for fleet in settings.fleets.values())):
        problems.append(Problem(SETTINGS_FILE, "no row lies from 'start' to 'end'", "widen them", place="database"))
    if problems := _weight_problems(submitted, fleets, settings) + (problems or unreported(fleets, settings)):
        raise InputError(*problems)
    return fleets


def _late_rows(tables: list[pd.DataFrame], settings: DatabaseSettings, at_hand: list[str]) -> pd.DataFrame | None:
    """The rows of all fleets, if some are late. One that is not `at_hand` waits for another stage's catch."""
    waiting = {fold(name) for name in settings.fleets if name not in at_hand}
    reported_to = {name: month for name, month in settings.reported_to.items() if fold(name) not in waiting}
    if not reported_to or not any(map(len, tables)):
        return None
    return with_late_rows(pd.concat(tables, ignore_index=True), reported_to)


def _sampled_weights(
    name: str, rows: pd.DataFrame, runs: dict[str, pd.DataFrame], submitted: pd.DataFrame, settings: DatabaseSettings
) -> pd.DataFrame | None:
    """By month, from the weights run that the fleet names."""
    rows = rows[rows.lists_catch | (rows.effort.notna() & ~rows.lists_catch.any())]
    if "mean_weight" not in runs or rows.empty or not (link := settings.fleets[name].mean_weight):
        return None
    run = SampledWeights(runs["mean_weight"], runs["fleet_weights"], link, Calendar("month"))
    if len(run.fleets) == 1:
        return run.of_catch(rows, pd.Series(POOLED, rows.index))
    sharing = [
        x for x, fleet in settings.fleets.items() if fleet.mean_weight and fleet.mean_weight.weights == link.weights
    ]
    others = {*submitted.fleet.unique(), *submitted.member.unique(), *settings.fleets}
    return run.of_catch(rows, run.series_for(rows, SETTINGS_FILE, others, shared=len(sharing) > 1))


def _weight_problems(submitted: pd.DataFrame, fleets: list[Fleet], settings: DatabaseSettings) -> list[Problem]:
    """The submitted weights, each beside its catch from any file, and those that the fleets take from weights runs."""
    catches = ["catch_t", "catch_n"]
    joined = submitted.groupby(KEY)[[*catches, "mean_weight_kg"]].transform("first")
    gives_weight = submitted.mean_weight_kg.notna() | (joined.mean_weight_kg.isna() & submitted.catch_n.notna())
    tables = [submitted.assign(**joined[catches])[gives_weight]]
    for fleet in fleets:
        sampled = fleet.monthly[~fleet.monthly.mean_weight_source.isin(["reported", *GAP_SOURCES])]
        tables.append(sampled[["fleet", "year", "month", "mean_weight_kg"]].assign(file=sampled.mean_weight_source))
    rows = pd.concat(tables, ignore_index=True)
    rows = rows.assign(period=month_number(rows))
    return weight_unit_problems(rows, SETTINGS_FILE, Calendar("month"), settings.weight_range_kg)


def _monthly(read: ReadResult, path: str) -> pd.DataFrame:
    table = read(path)
    if "month" not in table or "week" in table:
        place = ".".join(path.split("/")[:2])
        fix = "give the database a run with 'step: month'"
        raise InputError(Problem(SETTINGS_FILE, "the database is monthly and this run is not", fix, place=place))
    return table


def _in_years(rows: pd.DataFrame, settings: DatabaseSettings) -> pd.DataFrame:
    return rows[rows.year.between(settings.start or -np.inf, settings.end or np.inf)]


def _with_totals(rows: pd.DataFrame, totals: pd.DataFrame) -> pd.DataFrame:
    """Put a CPUE run's totals in place of the submitted catch and effort."""
    flags = dict.fromkeys(WITHHELD_FLAGS, False)
    totals = totals[totals.trips > 0].filter(["file", "fleet", "year", "month", "catch_t", "catch_n", "effort"])
    totals = totals.assign(lists_catch=True, effort_unit="", **dict.fromkeys(LABELS, ""), **flags)
    others = rows.assign(mean_weight_kg=mean_weight_kg(rows), replaced_t=rows.catch_t)
    others = others.assign(catch_t=np.nan, catch_n=np.nan, effort=np.nan, lists_catch=False, catch_withheld=False)
    return pd.concat([others, totals], ignore_index=True)


def _components(fleet: Fleet) -> pd.DataFrame:
    """Each component's months before imputation, with those that are gaps and those that may fill them."""
    tables = []
    for labels, catch_t in fleet.catch_t.items():
        donor = np.zeros(len(catch_t), bool)
        for _, pool in catch_donors(fleet, labels):
            donor |= pool
        values = {"catch_t": catch_t, "gap": fleet.catch_gaps[labels], "donor": donor}
        tables.append(
            fleet.monthly[["fleet", "year", "month"]].assign(**dict(zip(LABELS, labels, strict=True)), **values)
        )
    return pd.concat(tables)[[*KEY, "catch_t", "gap", "donor"]]


def _catch_by_member(fleet: Fleet, completed: Completed) -> pd.DataFrame:
    """The mean over the data sets, and the part of it that is imputed."""
    parts = {"catch_t": completed.catch_t, "imputed_t": completed.catch_t.where(fleet.catch_gaps, 0.0)}
    table = pd.DataFrame({name: part.T.groupby(level="member").sum().stack() for name, part in parts.items()})
    time = table.index.get_level_values(1)
    keys = {"fleet": fleet.name, "member": table.index.get_level_values(0), "year": time // 12, "month": time % 12 + 1}
    return pd.DataFrame(keys).join(table.reset_index(drop=True))
