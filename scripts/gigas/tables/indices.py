"""Tables of abundance indices, with their errors."""

import numpy as np
import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.tables import IndexSource, TableSource
from gigas.tables.calendar import time_columns
from gigas.tables.headers.matching import stated_unit
from gigas.tables.layout import Layout, Number, Text, Time, Wide
from gigas.tables.reader import read_table
from gigas.tables.wide.slots import index_key


def read_indices(source: TableSource) -> pd.DataFrame:
    """`index`, time, `value` and perhaps `cv`, in the file's order. Zeros, and a long table's blanks, are kept.

    The standard error of an index's logarithm is close to its CV, and stands for it.
    """
    scale = stated_unit(source, "se")
    if scale not in (None, "log", "index"):
        fix = "write log or index"
        raise InputError(Problem(source.file, "is no scale", fix, place="setting units.se", value=scale))
    cv = Number("cv", required=False, blanks=True, minimum=0)
    table = read_table(source, _layout(cv, *[Number("se", blanks=True, minimum=0)] * bool(scale)))
    if scale:
        own = table.pop("se") / (table.value.where(table.value > 0) if scale == "index" else 1)
        table["cv"] = own.fillna(table.get("cv", np.nan))
    return _with_errors(table, source, source.se_file) if isinstance(source, IndexSource) and source.se_file else table


def _layout(*errors: Number) -> Layout:
    columns = (Text("index", default="Index"), Number("value", blanks=True, minimum=0), *errors)
    time = Time(("year", "quarter", "month"))
    return Layout(columns, time, unique=("index", "time"), wide=Wide("value", "index"), series=("value",))


def _with_errors(table: pd.DataFrame, source: TableSource, se_file: TableSource) -> pd.DataFrame:
    """An error where there is no value is not used. A value without an error has only the model's own."""
    errors, names = read_table(se_file, _layout()), list(table["index"].unique())
    if "cv" in table:
        raise InputError(Problem(source.file, "has errors of its own beside 'se_file'", "keep one of the two"))
    if time_columns(errors) != time_columns(table):
        raise InputError(Problem(se_file.file, f"has other time columns than {source.file}", "give both the same"))
    theirs, by_key = list(errors["index"].unique()), {index_key(name): name for name in names}
    paired = {name: name if name in names else by_key.get(index_key(name)) for name in theirs}
    if len(theirs) == len(names) == 1:
        paired = {theirs[0]: names[0]}
    for name, own in paired.items():
        if own is None or list(paired.values()).count(own) > 1:
            fix = "use the same names in both files, or leave it out with the setting 'ignore'"
            cause = f"this is not the name of one index in {source.file}"
            raise InputError(Problem(se_file.file, cause, fix, column=name))
    errors = errors.assign(index=errors["index"].map(paired), cv=errors.value)
    keys = ["index", *time_columns(table)]
    return table.merge(errors[[*keys, "cv"]], "left", keys)
