"""Unused columns that seem to hold a quantity which the stage would otherwise do without."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.calendar import time_columns
from gigas.tables.fixes import listed, setting
from gigas.tables.headers.header import Header
from gigas.tables.headers.names import stem_of
from gigas.tables.headers.problems import naming
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import is_about, words_of
from gigas.tables.notations import hours
from gigas.tables.totals.marks import Mark, is_total, mark_of
from gigas.tables.unused.column import Unused
from gigas.tables.vocabulary import HEADERS, slug

_FEWEST_CLASSES = 5
_SEXES = frozenset(("males", "females", "machos", "hembras", "m", "f", "h"))


def taken_as_absent(
    columns: list[Unused], header: Header, table: pd.DataFrame, source: TableSource, layout: Layout
) -> Iterator[Problem]:
    """Such as effort or a count under an unknown header, for which each row would stand."""
    for name, *others in layout.watched:
        if any(own in header.matches for own in (name, *others)):
            continue
        stem, numeric = stem_of(name), [column for column in columns if column.header and column.numeric]
        likely = [column for column in numeric if is_about(column.header, stem)]
        if name == "effort":
            likely += [own for own in columns if is_about(own.header, stem) and _holds_durations(own)]
        if name == "count":
            likely = _likely_counts(likely, numeric, table)
        for column in (own for own in likely if own.names not in ([], ["1"])):
            fix = f"read it with the setting {naming(source, name, column.header)}"
            if len(likely) > 1 and name == "count" and words_of(column.header) & _SEXES:
                fix = "add a column 'count' with the sum of all sexes"
            elif is_about(column.header, "share"):
                fix = f"give numbers, since percentages would make the standard errors wrong, or {fix}"
            lost = "which is otherwise missing" if stem == "mean_weight" else "but each row would count as 1"
            cause = f"seems to hold the {stem.replace('_', ' ')}, {lost}"
            yield column.problem(source, cause, fix, "it holds something else")


def mention_errors(
    columns: list[Unused], header: Header, source: TableSource, layout: Layout, account: Account
) -> None:
    """An index's standard error may be that of its logarithm or of itself, and only the user knows which."""
    if not any(column.name == "cv" for column in layout.columns):
        return
    if cvs := [own.header for own in columns if "cv" in words_of(own.header)]:
        fix = "Name it after its index, like 'Peru_cv'" if header.spread else f"Set {naming(source, 'cv', cvs[0])}"
        account.note(f"'{listed(cvs)}' is not used as a CV. {fix}.")
    if {"cv", "se"} & header.matches.keys():
        return
    if errors := [own.header for own in columns if is_about(own.header, "error") and own.numeric and own.names]:
        in_spread = header.spread and "se" in map(HEADERS.get, words_of(errors[0]))
        named = "" if in_spread or stem_of(errors[0]) == "se" else f"{naming(source, 'se', errors[0])} and "
        log, own = (setting(source, "units", {"se": scale}) for scale in ("log", "index"))
        account.note(
            f"the standard error '{listed(errors)}' is not used, because its scale is not known. Set {named}{log} if "
            f"it is that of the index's logarithm, or {own} if it is in the index's own units."
        )


def mention_unsummed(columns: list[Unused], header: Header, account: Account) -> None:
    """In a table with a column for each fleet, a name alone has kept these out, and it may be that of a fleet."""
    by_fleet = header.spread and "catch" in header.spread.stems and not header.spread.times
    if by_fleet and (names := [own.header for own in columns if own.header and own.numeric and own.names]):
        account.note(f"these columns are not added to the catch: {listed(names)}. Rename any that is a fleet's.")


def mention_shares_and_minutes(columns: list[Unused], table: pd.DataFrame, account: Account) -> None:
    """Doubts that are too slight to stop for."""
    if "count" in table and (table["count"] % 1 > 0).any():
        sums = table["count"].groupby([table[name] for name in _sample_columns(table)] or table.index * 0).sum()
        if any(np.allclose(sums, whole, rtol=0.02) for whole in (1, 100)):
            account.note("the counts seem to be shares. They are read as animals, so the standard errors are wrong.")
    for column in columns:
        words = words_of(column.header)
        if words & {"min", "minutes", "minutos"} and {*map(HEADERS.get, words)} & {"lat", "lon"} & {*table}:
            account.note(f"'{column.header}' is not used. If it holds minutes, add them to the degrees.")


def _sample_columns(table: pd.DataFrame) -> list[str]:
    return [*time_columns(table), *table.filter(["fleet", "sample"])]


def _likely_counts(named: list[Unused], numeric: list[Unused], table: pd.DataFrame) -> list[Unused]:
    """Beside a list of length classes, any column of numbers may be a count. A total is the likeliest."""
    others = [own for own in numeric if not is_about(own.header, "covariate", "identifier", "mean_weight")]
    if others and not _lists_classes(table):
        others = [own for own in others if mark_of(own.header) == Mark.PLAIN or not slug(own.header)]
    likely = {own.header: own for own in (*named, *others) if not _numbers_rows(own)}
    return sorted(likely.values(), key=lambda own: (is_about(own.header, "share"), not is_total(own.header)))


def _holds_durations(column: Unused) -> bool:
    return not column.numeric and not np.isnan([hours(text) for text in column.names[:5]]).all()


def _numbers_rows(column: Unused) -> bool:
    steps = pd.to_numeric(column.cells.head(1000), errors="coerce").diff().dropna()
    return len(steps) > 3 and bool((steps == 1).mean() > 0.8)


def _lists_classes(table: pd.DataFrame) -> bool:
    """Whether each sample has evenly spaced lengths, and none twice, as a table of frequencies has."""
    if "length_cm" not in table:
        return False
    samples = _sample_columns(table)
    rows = table.sort_values([*samples, "length_cm"])
    steps = (rows.groupby(samples).length_cm if samples else rows.length_cm).diff().dropna().round(6)
    return len(steps) >= _FEWEST_CLASSES - 1 and steps.min() > 0 and steps.value_counts().iloc[0] > 0.7 * len(steps)
