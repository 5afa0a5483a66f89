"""All checks of a table's unused columns."""

import pandas as pd

from gigas.errors import Problem
from gigas.settings.tables import TableSource
from gigas.tables.account import Account
from gigas.tables.headers.header import Header
from gigas.tables.headers.matching import is_named
from gigas.tables.layout import Layout
from gigas.tables.selection import Selection
from gigas.tables.unused import mixtures, quantities, repeats
from gigas.tables.unused.column import Unused


def unused_problems(
    header: Header,
    body: pd.DataFrame,
    table: pd.DataFrame,
    source: TableSource,
    layout: Layout,
    selection: Selection,
    account: Account,
) -> list[Problem]:
    """A column that `ignore` names, or whose values `where` lists, is one that the user has thought about."""
    places = [*header.unused, *(header.levels if header.last_row > header.first_row else ())]
    heeded = {n: Unused(header.cells[n], body[n]) for n in places if not is_named(header.cells[n], source.ignore)}
    columns = [column for place, column in heeded.items() if place not in selection.listed]
    of_file = [column for place, column in heeded.items() if place in header.unused and place not in selection.listed]
    quantities.mention_errors(of_file, header, source, layout, account)
    quantities.mention_unsummed(of_file, header, account)
    quantities.mention_shares_and_minutes(of_file, table, account)
    checks = (
        mixtures.of_kinds(columns, source, layout),
        mixtures.of_units(list(heeded.values()), header, source),
        mixtures.of_fleets(of_file, table, source, layout),
        mixtures.of_indices(of_file, table, source, layout),
        repeats.of_other_rows(of_file, header, table, source),
        repeats.of_error_rows(header, table, source),
        repeats.of_versions(of_file, table, source),
        repeats.of_twin_columns(of_file, header, source),
        quantities.taken_as_absent(of_file, header, table, source, layout),
    )
    by_column: dict[str | None, Problem] = {}
    for problem in filter(None, (next(check, None) for check in checks)):
        by_column.setdefault(problem.column, problem)
    return list(by_column.values())
