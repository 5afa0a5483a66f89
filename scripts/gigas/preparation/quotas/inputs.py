"""Read quotas, and the landings that count against them."""

import pandas as pd

from gigas.catches.landings import read_landings
from gigas.errors import InputError, Problem
from gigas.settings.tables import LandingsSource, TableSource
from gigas.tables.layout import Layout, Number, Text, Time
from gigas.tables.reader import read_table

NAMES = ("fleet", "member")
_NAME_COLUMNS = tuple(Text(name, required=False, blanks=True) for name in NAMES)


def read_inputs(source: TableSource) -> dict[str, pd.DataFrame]:
    return {str(source.file): read_quotas(source)}


def read_quotas(source: TableSource) -> pd.DataFrame:
    """`year` and `quota_t`, with whichever of `fleet`, `member` and `catch_t` the file has. A blank is no quota."""
    amounts = Number("quota_t", blanks=True, minimum=0), Number("catch_t", required=False, blanks=True, minimum=0)
    table = read_table(source, Layout((*_NAME_COLUMNS, *amounts), Time(("year",)), unique=("time", *NAMES)))
    if table.quota_t.isna().all():
        raise InputError(Problem(source.file, "has no quota", "fill some in, or remove the setting 'quotas'"))
    return table


def read_named_landings(source: LandingsSource) -> pd.DataFrame:
    """The rows of the landings, with whichever of `fleet` and `member` the file has."""
    return read_landings(source, *_NAME_COLUMNS).rows
