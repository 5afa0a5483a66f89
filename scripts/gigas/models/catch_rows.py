"""Rows of catch and effort, as every model takes them, and the problems that none can pass over."""

from pathlib import Path

import numpy as np
import pandas as pd

from gigas.catches.record import CatchRecord, part_names, record_catches
from gigas.catches.repeats import copied_rows
from gigas.errors import Problem
from gigas.tables.calendar import time_columns
from gigas.tables.cells import ROWS_LISTED
from gigas.tables.mean_weights import mean_weight_kg, rough_catch_t
from gigas.tables.store import Results

_LABELS = ["fleet", "member", "gear", "area"]


def imputed_sets(earlier: Results) -> tuple[list[pd.DataFrame], Path]:
    """The database's data sets, with each row's number in their file, and that file."""
    table = earlier["database/imputations"]
    sets = table.assign(row=table.get("row", table.index + 2)).groupby("imputation")
    return [own for _, own in sets], earlier.file("database/imputations")


def fleets_record(table: pd.DataFrame, file: Path, complete_to: str | None) -> CatchRecord:
    """In tonnes, which are rough where the catch is in numbers.

    The database stage has settled its own fleets' gaps, so of its sets, which have `catch_source`, only the ends count.
    """
    amounts = table.reindex(columns=["catch_t", "catch_n"])
    rows = table[[*time_columns(table), *table.filter(["reported_to"])]].assign(
        catch_t=rough_catch_t(amounts.catch_t, amounts.catch_n, mean_weight_kg(table))
    )
    return record_catches(rows.assign(part=parts_of(table)), file, complete_to)


def parts_of(table: pd.DataFrame) -> pd.Series:
    """Each row's name in the record."""
    if "catch_source" in table:
        return pd.Series("", table.index)
    return table["part"] if "part" in table else part_names(table.filter(_LABELS))


def completed(rows: pd.DataFrame, weight_kg: pd.Series, cpue: tuple[str, str]) -> pd.DataFrame:
    """Each row's catch in both units and its effort, from whichever of the others it has. `cpue` is tried in order."""
    catch_t = rows.catch_t.fillna((rows.catch_n * weight_kg / 1000).mask(rows.catch_n == 0, 0.0))
    catch_n = rows.catch_n.fillna((1000 * rows.catch_t / weight_kg).mask(rows.catch_t == 0, 0.0))
    efforts = {"cpue_t": catch_t / rows.cpue_t, "cpue_n": catch_n / rows.cpue_n}
    effort = rows.effort.fillna(efforts[cpue[0]].fillna(efforts[cpue[1]]).replace(np.inf, np.nan))
    return rows.assign(catch_t=catch_t, catch_n=catch_n, weight_kg=weight_kg, effort=effort)


def summed(rows: pd.DataFrame, catch: str, numbers: pd.Series) -> pd.DataFrame:
    """The column `catch`, `effort`, and `weight_kg` and `weight_cv` of these `numbers`, by `period` and `fleet`.

    A step's effort is unknown if any of its catch was taken with unknown effort. Its rows often share a sample of
    weights, so their errors are not taken to cancel.
    """
    parts = rows[[catch, "effort"]].assign(
        unknown=rows.effort.isna() & (rows[catch] > 0),
        numbers=numbers,
        weighed=numbers * rows.weight_kg,
        error=numbers * rows.mean_weight_se_kg,
    )
    sums = parts.groupby([rows.period, rows.fleet]).sum(min_count=1)
    weights = {"weight_kg": sums.weighed / sums.numbers, "weight_cv": sums.error / sums.weighed}
    return sums[[catch]].assign(effort=sums.effort.mask(sums.unknown > 0), **weights)


def catch_problems(table: pd.DataFrame, file: Path, records: bool = False) -> list[Problem]:
    """Blank catches, repeated rows and mixed units of effort. Trip `records` were judged as they were read."""
    catches = table.filter(["catch_t", "catch_n"])
    problems = by_row(
        table[catches.isna().all(axis=1)],
        file,
        "the catch is blank, and a blank is never taken as zero",
        "write 0 if nothing was caught, or let the 'database' stage impute it",
        catches.columns[0],
    )
    keys = [*time_columns(table), *table.filter(_LABELS)]
    # A spreadsheet writes a month as its first day.
    by_day = "date" in table and (table.date.dt.day > 1).any()
    if by_day and not records:
        problems += copied_rows(table, [*keys, *table.filter(["effort"])], catches.count().idxmax(), file)
    elif not records:
        fix = "keep one row, or tell them apart in a 'gear', 'area' or 'member' column so that they are summed"
        problems += by_row(table[table.duplicated(keys)], file, "an earlier row has the same fleet and time", fix)
    if "effort_unit" in table:
        for fleet, units in table.dropna(subset="effort_unit").groupby("fleet").effort_unit.unique().items():
            if len(units) > 1:
                cause = f"its effort is in more than one unit ({', '.join(units)})"
                problems.append(Problem(file, cause, "convert to one unit, or make two fleets", place=f"fleet {fleet}"))
    return problems


def by_row(rows: pd.DataFrame, file: Path, cause: str, fix: str, column: str | None = None) -> list[Problem]:
    numbers = sorted(rows.row)
    problems = [Problem(file, cause, fix, row=int(row), column=column) for row in numbers[:ROWS_LISTED]]
    if len(numbers) > ROWS_LISTED:
        problems.append(Problem(file, f"{cause} in {len(numbers) - ROWS_LISTED} more rows", fix, column=column))
    return problems
