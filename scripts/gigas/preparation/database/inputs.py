"""Check the database's tables as far as that is possible before other stages have run."""

import pandas as pd

from gigas.catches.record import CatchRecord
from gigas.preparation.database.build import combine_fleets
from gigas.preparation.database.landings import read_reference
from gigas.preparation.database.reporting import database_record
from gigas.preparation.database.submissions import join_files, read_files, read_submissions
from gigas.settings.database import DatabaseSettings


def fleet_catches(settings: DatabaseSettings) -> CatchRecord:
    """To set against the landings. A fleet whose catch comes from a CPUE run is not known yet."""
    return database_record(combine_fleets(read_submissions(settings), settings, None), settings)


def read_inputs(settings: DatabaseSettings) -> dict[str, pd.DataFrame]:
    tables = read_files(settings)
    combine_fleets(join_files(tables, settings), settings, None)
    files = {str(source.file): table for source, table in zip(settings.files, tables, strict=True)}
    if settings.reference:
        files[str(settings.reference.file)] = read_reference([settings.reference])
    return files
