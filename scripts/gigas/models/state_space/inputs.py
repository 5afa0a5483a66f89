"""Read a run's indices, and choose those that it uses."""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.models.contract import Inputs
from gigas.models.indices import Indices, zero_years
from gigas.models.state_space.assemble import Note, assemble
from gigas.models.state_space.drivers import read_drivers
from gigas.models.state_space.landed import modelled_span
from gigas.models.state_space.series import Series
from gigas.settings.state_space import StateSpaceSettings

_DRIVER_OF = "driver_of"


class Data(NamedTuple):
    """`run` is the run's name among all models, and `notes` say what was moved or left out."""

    run: str
    series: Series
    notes: list[Note]
    zero_years: dict[str, list[int]]


def prepare(settings: StateSpaceSettings, inputs: Inputs) -> Data:
    indices = _read(settings).by_name(inputs.earlier)
    used = {name: table for name, table in indices.items() if is_used(settings, name)}
    return Data(inputs.run, *assemble(settings, inputs, used, read_drivers(settings)), zero_years(used))


def modelled_landings(settings: StateSpaceSettings, inputs: Inputs) -> Series:
    """Raises InputError if a modelled step lacks what it needs."""
    return assemble(settings, inputs, {})[0]


def check_newest(settings: StateSpaceSettings, inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> None:
    """Raises InputError if the run cannot fit the newest values of the user's index tables."""
    modelled_span(settings, inputs.landings, _by_name(settings, tables, "index"))


def check_drivers(settings: StateSpaceSettings, inputs: Inputs, tables: Mapping[str, pd.DataFrame]) -> None:
    """Raises InputError if a series does not cover the index, among those tables, whose catchability follows it."""
    assemble(settings, inputs, _by_name(settings, tables, "index"), _by_name(settings, tables, _DRIVER_OF))


def _by_name(settings: StateSpaceSettings, tables: Mapping[str, pd.DataFrame], column: str) -> dict[str, pd.DataFrame]:
    """Of the indices that are used. A file's tables are stacked, so each has the others' time columns too."""
    groups = ((str(name), rows) for table in tables.values() if column in table for name, rows in table.groupby(column))
    return {
        name: rows.drop(columns=[step for step in ("quarter", "month") if step in rows and rows[step].hasnans])
        for name, rows in groups
        if is_used(settings, name)
    }


def read_inputs(settings: StateSpaceSettings) -> dict[str, pd.DataFrame]:
    """The user's tables by file."""
    tables = _read(settings).by_file()
    for name, series in read_drivers(settings).items():
        file = str(settings.drivers[name].file)
        tables[file] = pd.concat([tables.get(file), series.assign(**{_DRIVER_OF: name})])
    return tables


def _read(settings: StateSpaceSettings) -> Indices:
    indices = Indices.read(settings.indices, settings.named_indices)
    if not any(is_used(settings, name) for _, name in indices.names):
        fix = "shorten the run's 'without', or extend its 'use'"
        raise InputError(Problem(indices.names[0][0], "every index is left out", fix))
    return indices


def is_used(settings: StateSpaceSettings, name: str) -> bool:
    return (not settings.use or name in settings.use) and name not in settings.without
