"""NOAA's ENSO indices, saved as published."""

import logging
from pathlib import Path

from gigas.errors import InputError, Problem
from gigas.preparation.download.fetch import CHECK_ADDRESS, fetch, record_source
from gigas.preparation.enso.files import read_index
from gigas.settings.download import DownloadSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import atomic


def download_index(address: str, file: Path, settings: DownloadSettings) -> None:
    """Save one index, unless what arrives cannot be read as one."""
    content = fetch(address, settings.timeout_seconds, "enso")
    with atomic(file) as scratch:
        scratch.write_bytes(content)
        # A server under maintenance, or a network's login page, answers with success too.
        try:
            table = read_index(TableSource(file=scratch)).table
        except InputError as error:
            cause = f"is not an ENSO index that gigas can read ({error.problems[0].cause})"
            raise InputError(Problem(address, cause, CHECK_ADDRESS)) from None
    last_month = f"{table.year.iloc[-1]}-{table.month.iloc[-1]:02}"
    record_source(file, address, content, last_month=last_month)
    logging.getLogger("gigas").info("Saved %s, which runs to %s.", file, last_month)
