"""A run's indices, from users' tables and from CPUE runs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import pandas as pd

from gigas.errors import InputError, Problem, attempt_all
from gigas.inference.vague import found_nothing
from gigas.settings.base import nearest
from gigas.settings.links import FromCpue
from gigas.settings.tables import TableSource
from gigas.tables.indices import read_indices
from gigas.tables.store import Results


@dataclass(frozen=True)
class Indices:
    """Each source with its table. A CPUE run's has only its name."""

    sources: list[tuple[TableSource | FromCpue, pd.DataFrame]]

    @classmethod
    def read(cls, sources: Sequence[TableSource | FromCpue], named: Mapping[str, Iterable[str]]) -> "Indices":
        """`named` holds the names that each setting gives. Raises InputError unless each is that of one index."""
        tables = attempt_all(
            partial(read_indices, own) if isinstance(own, TableSource) else partial(pd.DataFrame, {"index": [own.cpue]})
            for own in sources
        )
        indices = cls(list(zip(sources, tables, strict=True)))
        if problems := _name_problems(indices.names, named):
            raise InputError(*problems)
        return indices

    @property
    def names(self) -> list[tuple[Path, str]]:
        """Each index's file and name."""
        return [
            (source.file if isinstance(source, TableSource) else Path("cpue", source.cpue), str(name))
            for source, table in self.sources
            for name in table["index"].unique()
        ]

    def by_file(self) -> dict[str, pd.DataFrame]:
        """The user's own tables."""
        tables = [(str(source.file), table) for source, table in self.sources if isinstance(source, TableSource)]
        return {file: pd.concat([own for name, own in tables if name == file]) for file, _ in tables}

    def by_name(self, earlier: Results) -> dict[str, pd.DataFrame]:
        found: dict[str, pd.DataFrame] = {}
        for source, table in self.sources:
            if isinstance(source, FromCpue):
                found[source.cpue] = earlier[f"cpue/{source.cpue}/index"]
            else:
                found |= {str(name): rows for name, rows in table.groupby("index")}
        return found


def zero_years(indices: Mapping[str, pd.DataFrame]) -> dict[str, list[int]]:
    """The years in which each index has a value of 0, or a CPUE run found nothing. A harvest rule must know of them."""
    return {name: table.year[_is_zero(table)].unique().tolist() for name, table in indices.items()}


def _is_zero(index: pd.DataFrame) -> pd.Series:
    return (index.value == 0) | (found_nothing(index) if "nominal" in index else False)


def _name_problems(found: list[tuple[Path, str]], named: Mapping[str, Iterable[str]]) -> list[Problem]:
    names = [name for _, name in found]
    problems = [
        Problem(own, "two sources have an index of this name", "name each in an 'index' column", value=name)
        for place, (own, name) in enumerate(found)
        if name in names[:place]
    ]
    return problems + [
        Problem(found[0][0], f"'{key}' names no index", f"did you mean '{nearest(name, names)}'?", value=name)
        for key, given in named.items()
        for name in given
        if name not in names
    ]
