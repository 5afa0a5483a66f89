"""Read quotas, and the landings that count against them."""

import pandas as pd

from gigas.catches.landings import NAME_COLUMNS, Landings, read_all_landings
from gigas.errors import InputError, Problem
from gigas.settings.tables import LandingsSource, TableSource
from gigas.tables.layout import Layout, Number, Time
from gigas.tables.reader import read_table

NAMES = tuple(column.name for column in NAME_COLUMNS)


def read_inputs(source: TableSource) -> dict[str, pd.DataFrame]:
    return {str(source.file): read_quotas(source)}


def read_quotas(source: TableSource) -> pd.DataFrame:
    """`year` and `quota_t`, with whichever of `fleet`, `member` and `catch_t` the file has. A blank is no quota."""
    amounts = Number("quota_t", blanks=True, minimum=0), Number("catch_t", required=False, blanks=True, minimum=0)
    table = read_table(source, Layout((*NAME_COLUMNS, *amounts), Time(("year",)), unique=("time", *NAMES)))
    if table.quota_t.isna().all():
        raise InputError(Problem(source.file, "has no quota", "fill some in, or remove the setting 'quotas'"))
    return table


def read_named_landings(sources: list[LandingsSource]) -> Landings:
    """Its rows have whichever of `fleet` and `member` the files have."""
    return read_all_landings(sources, *NAME_COLUMNS)
