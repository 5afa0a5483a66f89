"""Read members' files into one table of submitted rows."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem, attempt_all
from gigas.preparation.database.fleets import AMOUNTS, KEY, LABELS, NUMBERS, QUANTITIES, WITHHELD_FLAGS, assign_fleets
from gigas.preparation.database.repeats import label_remainders, repeat_problems
from gigas.settings.database import DatabaseSettings, Submission
from gigas.tables.layout import Layout, Number, Text, Time, Wide
from gigas.tables.reader import read_table

_TEXTS = ["fleet", *LABELS, "effort_unit"]
_LAYOUT = Layout(
    (
        *(Text(name, required=False, blanks=True) for name in _TEXTS),
        *(Number(name, required=False, blanks=True, minimum=0, withheld=True) for name in NUMBERS),
    ),
    Time(("month",)),
    any_of=(tuple(AMOUNTS),),
    wide=Wide(),
)


def read_submissions(settings: DatabaseSettings) -> pd.DataFrame:
    """Every row of every file, with all standard columns and its fleet. `lists_catch` marks files that have catch."""
    return join_files(read_files(settings), settings)


def read_files(settings: DatabaseSettings) -> list[pd.DataFrame]:
    return attempt_all(partial(_read_file, source) for source in settings.files)


def _read_file(source: Submission) -> pd.DataFrame:
    table = read_table(source, _LAYOUT)
    if problems := list(_contradictions(_standard(table, source))):
        raise InputError(*problems)
    return table


def join_files(tables: list[pd.DataFrame], settings: DatabaseSettings) -> pd.DataFrame:
    rows = list(map(_standard, tables, settings.files))
    no_rows = pd.DataFrame({name: pd.Series(dtype="int64") for name in ("row", "year", "month")})
    submitted = assign_fleets(pd.concat(rows or [_standard(no_rows, None)], ignore_index=True), settings)
    if len(submitted):
        submitted = label_remainders(submitted)
        if problems := list(_listed_twice(settings.files)) or repeat_problems(submitted):
            raise InputError(*problems)
    return submitted.drop(columns="written_fleet")


def _listed_twice(files: list[Submission]) -> Iterator[Problem]:
    """Other names for the same rows do not make them another catch."""
    readings = [source.model_dump(exclude=set(_TEXTS)) for source in files]
    for at, source in enumerate(files):
        if readings[at] in readings[:at]:
            fix = "list it once, or choose different rows each time with 'where' or 'sheet'"
            yield Problem(source.file, "the file is listed twice under 'files'", fix)


def _standard(table: pd.DataFrame, source: Submission | None) -> pd.DataFrame:
    texts = table.reindex(columns=_TEXTS).astype("str").fillna("")
    if source:
        texts = texts.assign(**source.model_dump(include=set(_TEXTS), exclude_none=True))
    withheld = {
        f"{quantity}_withheld": table.filter([f"{column}_withheld" for column in columns]).any(axis=1)
        for quantity, columns in QUANTITIES.items()
    }
    rows = table[["row", "year", "month"]].join([texts, table.reindex(columns=NUMBERS).astype(float)])
    rows = rows.assign(
        file=str(source.file) if source else "",
        lists_catch=any(column in table for column in QUANTITIES["catch"]),
        # People write a mean weight of 0 for a month without samples.
        mean_weight_kg=rows.mean_weight_kg.replace(0.0, np.nan),
        **withheld,
    )
    return rows[["file", "row", *KEY, *NUMBERS, "effort_unit", *WITHHELD_FLAGS, "lists_catch"]]


def _contradictions(rows: pd.DataFrame) -> Iterator[Problem]:
    caught = (rows.catch_t > 0) | (rows.catch_n > 0)
    for column in ("effort", "cpue_t", "cpue_n", "standardised_cpue"):
        for row in rows[caught & (rows[column] == 0)].itertuples():
            fix = "leave the cell blank if the value is unknown"
            yield Problem(row.file, "this is zero although there is catch", fix, row.row, column, 0)
