"""Unused columns which show that some rows are no catch, or repeat catch that other rows have."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.fixes import listed, without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.names import stem_of
from gigas.tables.lookalikes import is_about
from gigas.tables.unused.column import Unused
from gigas.tables.vocabulary import fold

_PART_OF_ANOTHER = re.compile(r"\W*(of which|de (l[oa]s? )?(cual|que)\w*|dont|其中|うち).*")
_STATISTIC = re.compile(r"(media|(max|min)(im[oa]|imum)?|var(iacion|iation)?\W.*|(previous|last) year|ano anterior)\W*")
# Two versions of one catch are rarely further apart than this, and two parts of it rarely so close in most periods.
_ALIKE = 0.75


def of_other_rows(columns: list[Unused], header: Header, table: pd.DataFrame, source: TableSource) -> Iterator[Problem]:
    """'Of which artisanal' in any table. In a wide one, each row is a series, which may be a quota or a share."""
    by_time = bool(header.spread and header.spread.times)
    for column in columns if {"catch_t", "catch_n"} & {*table} else ():
        if column.numeric or is_about(column.header, "remark", "vessel", "unit"):
            continue
        others = [name for name in column.names if _PART_OF_ANOTHER.fullmatch(fold(name))]
        cause = f"has rows that are part of another row ({listed(others)}), and would count twice"
        if by_time and not others:
            others = [name for name in column.names if _is_no_catch(name)]
            cause = f"has rows that seem to be no catch ({listed(others)}), but would be added to it"
        if 0 < len(others) < len(column.names):
            fix = f"leave them out with the setting {without_value(source, column.header, others)}"
            yield column.problem(source, cause, fix, "they are catch of their own")


def of_error_rows(header: Header, table: pd.DataFrame, source: TableSource) -> Iterator[Problem]:
    """A row of CVs under a row of values."""
    if "index" in header.matches and header.position("index") not in header.made:
        names, column = table["index"].dropna().unique(), header.matches["index"][0].header
        errors = [name for name in names if stem_of(name) == "cv" or (stem_of(name) == "se" and header.spread)]
        if errors and len(errors) < len(names) and column not in source.where:
            fix = f"leave it out with the setting {without_value(source, column, errors)}, and give errors in 'se_file'"
            yield Problem(
                source.file,
                "this seems to be an error, but would be read as an index",
                fix,
                column=column,
                value=errors[0],
            )


def of_versions(columns: list[Unused], table: pd.DataFrame, source: TableSource) -> Iterator[Problem]:
    """Such as a preliminary and a final figure, or FAO's and the ministry's, for the same period and place."""
    versions = [own for own in columns if is_about(own.header, "version") and 1 < len(own.names) < 10]
    # Flags of one letter say how good a figure is.
    versions = [own for own in versions if own.numeric or max(map(len, own.names)) > 1]
    for column in versions if "catch_t" in table and time_columns(table) else ():
        texts = [own.cells.to_numpy() for own in columns if is_about(own.header, "series") and not own.numeric]
        keys = [table[name].to_numpy() for name in (*time_columns(table), *table.select_dtypes("str"))]
        sums = table.catch_t.groupby([*keys, *texts, column.cells.to_numpy()]).sum()
        sums = sums[sums > 0]
        ranges = sums.groupby(level=list(range(sums.index.nlevels - 1))).agg(["size", "min", "max"])
        ranges = ranges[ranges["size"] > 1]
        unnamed = any(
            own is not column and not own.numeric and not is_about(own.header, "series", "remark") for own in columns
        )
        if len(ranges) and not unnamed and np.mean(ranges["min"] > _ALIKE * ranges["max"]) > 0.5:
            cause = f"{column.having('values')} with nearly the same catch in one period, which would count twice"
            yield column.problem(source, cause, column.choosing(source, column.names[0]), "they are parts of the catch")


def of_twin_columns(columns: list[Unused], header: Header, source: TableSource) -> Iterator[Problem]:
    """R and pandas add '.1' to a header that a table has twice, as where its second half stands beside its first."""
    used = {own[0].header for name, own in header.matches.items() if name.startswith("catch") or name == "value"}
    for column in columns:
        if (found := re.fullmatch(r"(.+)\.\d", column.header)) and found[1] in used:
            cause = f"repeats the header '{found[1]}', and its values would be lost"
            yield column.problem(source, cause, "move them below the others", "they are not needed")


def _is_no_catch(name: str) -> bool:
    return bool(_STATISTIC.fullmatch(fold(name))) or is_about(name, "share", "money", "trade", "mean")
