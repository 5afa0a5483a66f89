"""Read a run's indices, and choose those that it uses."""

from functools import partial
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from gigas.errors import InputError, Problem, attempt_all
from gigas.models.contract import Inputs
from gigas.models.state_space.assemble import Note, assemble
from gigas.models.state_space.series import Series
from gigas.settings.base import nearest
from gigas.settings.links import FromCpue
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import TableSource
from gigas.tables.indices import read_indices


class Data(NamedTuple):
    """`run` is the run's name among all models, and `notes` say what was moved or left out."""

    run: str
    series: Series
    notes: list[Note]


def prepare(settings: StateSpaceSettings, inputs: Inputs) -> Data:
    indices: dict[str, pd.DataFrame] = {}
    for source, table in _read(settings):
        if isinstance(source, FromCpue):
            indices[source.cpue] = inputs.earlier[f"cpue/{source.cpue}/index"]
        else:
            indices |= {str(name): rows for name, rows in table.groupby("index")}
    used = {name: table for name, table in indices.items() if is_used(settings, name)}
    return Data(inputs.run, *assemble(settings, inputs, used))


def modelled_landings(settings: StateSpaceSettings, inputs: Inputs) -> Series:
    """Raises InputError if a modelled step lacks what it needs."""
    return assemble(settings, inputs, {})[0]


def read_inputs(settings: StateSpaceSettings) -> dict[str, pd.DataFrame]:
    """The user's index tables by file."""
    tables = [(str(source.file), table) for source, table in _read(settings) if isinstance(source, TableSource)]
    return {file: pd.concat([own for name, own in tables if name == file]) for file, _ in tables}


def _read(settings: StateSpaceSettings) -> list[tuple[TableSource | FromCpue, pd.DataFrame]]:
    """Each source with its table. A CPUE run's has only its name. Raises InputError if a setting names no index."""
    tables = attempt_all(
        partial(read_indices, own) if isinstance(own, TableSource) else partial(pd.DataFrame, {"index": [own.cpue]})
        for own in settings.indices
    )
    files = [own.file if isinstance(own, TableSource) else Path("cpue", own.cpue) for own in settings.indices]
    names = [(file, str(name)) for file, table in zip(files, tables, strict=True) for name in table["index"].unique()]
    if problems := _name_problems(settings, names):
        raise InputError(*problems)
    return list(zip(settings.indices, tables, strict=True))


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
        for key in ("use", "without", "weights", "index_months")
        for name in getattr(settings, key)
        if name not in names
    ]
    if not problems and not any(is_used(settings, name) for name in names):
        problems.append(Problem(file, "every index is left out", "shorten the run's 'without', or extend its 'use'"))
    return problems
