"""A column of flags that says which zeros are not zeros, as in FAO's statistics."""

import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.fixes import without_value
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.layout import Layout
from gigas.tables.lookalikes import words_of
from gigas.tables.notes import first_rows
from gigas.tables.vocabulary import NO_VALUE_FLAGS, WITHHELD

_FLAG_WORDS = frozenset(("status", "flag", "symbol", "estado"))


def without_false_zeros(
    header: Header, body: pd.DataFrame, source: TableSource, layout: Layout
) -> tuple[pd.DataFrame, list[Problem]]:
    """Such a catch becomes a withheld one. Where the table can have none, its row is a problem."""
    if "catch_t" not in header.matches:
        return body, []
    catch = header.position("catch_t")
    for place, name in header.unused.items():
        if not words_of(name) & _FLAG_WORDS or is_named(name, source.ignore):
            continue
        flags = body[place].str.upper()
        # 'O' may also stand for 'official', but not in a file whose flag for that is 'A'.
        known = list(NO_VALUE_FLAGS) if (flags == "A").any() else ["Q"]
        hidden = (flags.isin(known) & body[catch].str.fullmatch(r"[0.,]*")).to_numpy()
        if not hidden.any():
            continue
        if any(column.name == "catch_t" and column.blanks for column in layout.columns):
            body = body.copy()
            body[catch] = body[catch].mask(hidden, WITHHELD[0])
            return body, []
        found = list(flags[hidden].unique())
        cause = f"the catch is {NO_VALUE_FLAGS[found[0]]}, which is not zero, in rows {first_rows(body.index[hidden])}"
        fix = (
            "write an estimate in its place or, to go on with totals that are too low, "
            f"leave these rows out with the setting {without_value(source, name, found)}"
        )
        return body[~hidden], [Problem(source.file, cause, fix, int(body.index[hidden][0]), name, found[0])]
    return body, []
