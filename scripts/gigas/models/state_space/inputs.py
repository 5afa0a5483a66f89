"""Read a run's indices, and choose those that it uses."""

from functools import partial
from pathlib import Path

import pandas as pd

from gigas.errors import InputError, Problem, attempt_all
from gigas.settings.base import nearest
from gigas.settings.links import FromCpue
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import TableSource
from gigas.tables.layout import Layout, Number, Text, Time
from gigas.tables.reader import read_table

_COLUMNS = (
    Text("index", default="Index"),
    Number("value", blanks=True, minimum=0),
    Number("cv", required=False, blanks=True, minimum=0),
)


def read_indices(source: TableSource) -> pd.DataFrame:
    """`index`, time, `value` and perhaps `cv`. Blanks and zeros are kept, for `assemble` to count as missing."""
    return read_table(source, Layout(_COLUMNS, Time(("year", "quarter", "month")), unique=("index", "time")))


def read_inputs(settings: StateSpaceSettings) -> dict[str, pd.DataFrame]:
    """The user's index tables by file. Raises InputError for bad cells and for settings that name no index."""
    sources = [source for source in settings.indices if isinstance(source, TableSource)]
    read = attempt_all(partial(read_indices, source) for source in sources)
    tables = [(source.file, table) for source, table in zip(sources, read, strict=True)]
    names = [(file, str(name)) for file, table in tables for name in table["index"].unique()]
    names += [(Path("cpue", source.cpue), source.cpue) for source in settings.indices if isinstance(source, FromCpue)]
    if problems := _name_problems(settings, names):
        raise InputError(*problems)
    files = dict.fromkeys(file for file, _ in tables)
    return {str(file): pd.concat([own for source, own in tables if source == file]) for file in files}


def is_used(settings: StateSpaceSettings, name: str) -> bool:
    return (not settings.use or name in settings.use) and name not in settings.without


def _name_problems(settings: StateSpaceSettings, found: list[tuple[Path, str]]) -> list[Problem]:
    names, file = [name for _, name in found], found[0][0]
    problems = [
        Problem(own, "two sources have an index of this name", "name each in an 'index' column", value=name)
        for place, (own, name) in enumerate(found)
        if name in names[:place]
    ]
    problems += [
        Problem(file, f"'{key}' names no index", f"did you mean '{nearest(name, names)}'?", value=name)
        for key in ("use", "without", "weights")
        for name in getattr(settings, key)
        if name not in names
    ]
    if not problems and not any(is_used(settings, name) for name in names):
        problems.append(Problem(file, "every index is left out", "shorten the run's 'without', or extend its 'use'"))
    return problems
