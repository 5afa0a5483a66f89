"""Unused columns that seem to hold a quantity which the stage would otherwise do without."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.fixes import listed, setting
from gigas.tables.headers.header import Header
from gigas.tables.headers.names import stem_of
from gigas.tables.headers.problems import naming
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import is_about, words_of
from gigas.tables.totals.marks import is_total
from gigas.tables.unused.column import Unused
from gigas.tables.vocabulary import HEADERS

_FEWEST_CLASSES = 6


def taken_as_absent(
    columns: list[Unused], header: Header, table: pd.DataFrame, source: TableSource, layout: Layout
) -> Iterator[Problem]:
    """Such as effort or a count under an unknown header, for which each row would stand."""
    for name, *others in layout.watched:
        if any(own in header.matches for own in (name, *others)):
            continue
        stem, numeric = stem_of(name), [column for column in columns if column.header and column.numeric]
        likely = [column for column in numeric if is_about(column.header, stem)]
        if name == "count":
            likely = _likely_counts(likely, numeric, table)
        for column in (own for own in likely if own.names not in ([], ["1"])):
            fix = f"read it with the setting {naming(source, name, column.header)}"
            if is_about(column.header, "share"):
                fix = f"give numbers, since percentages would make the standard errors wrong, or {fix}"
            lost = "which is otherwise missing" if stem == "mean_weight" else "but each row would count as 1"
            cause = f"seems to hold the {stem.replace('_', ' ')}, {lost}"
            yield column.problem(source, cause, fix, "it holds something else")


def mention_errors(
    columns: list[Unused], header: Header, source: TableSource, layout: Layout, account: Account
) -> None:
    """An index's standard error may be that of its logarithm or of itself, and only the user knows which."""
    if not any(column.name == "cv" for column in layout.columns) or {"cv", "se"} & header.matches.keys():
        return
    if errors := [own.header for own in columns if is_about(own.header, "error") and own.numeric and own.names]:
        in_spread = header.spread and "se" in map(HEADERS.get, words_of(errors[0]))
        named = "" if in_spread or stem_of(errors[0]) == "se" else f"{naming(source, 'se', errors[0])} and "
        log, own = (setting(source, "units", {"se": scale}) for scale in ("log", "index"))
        account.note(
            f"the standard error '{listed(errors)}' is not used, because its scale is not known. Set {named}{log} if "
            f"it is that of the index's logarithm, or {own} if it is in the index's own units."
        )


def _likely_counts(named: list[Unused], numeric: list[Unused], table: pd.DataFrame) -> list[Unused]:
    """Beside a list of length classes, any column of numbers may be a count, and a total is the likeliest."""
    named = [column for column in named if not _numbers_rows(column)]
    if not _lists_classes(table):
        return named
    rest = (own for own in numeric if not is_about(own.header, "covariate", "identifier", "mean_weight"))
    return sorted([*named, *rest], key=lambda own: (is_about(own.header, "share"), not is_total(own.header)))


def _numbers_rows(column: Unused) -> bool:
    steps = pd.to_numeric(column.cells.head(1000), errors="coerce").diff().dropna()
    return len(steps) > 3 and bool((steps == 1).mean() > 0.8)


def _lists_classes(table: pd.DataFrame) -> bool:
    """Whether lengths mostly rise in even steps from row to row, as in a table of frequencies."""
    if "length_cm" not in table or len(table) < _FEWEST_CLASSES:
        return False
    steps = np.diff(table.length_cm.to_numpy()).round(6)
    rising = pd.Series(steps[steps > 0]).value_counts()
    return bool(len(rising) and rising.iloc[0] > 0.7 * len(steps))
