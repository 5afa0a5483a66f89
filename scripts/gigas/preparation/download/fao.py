"""A landings table from FAO's Global Capture Production."""

import logging
from io import BytesIO
from pathlib import Path

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.preparation.download.fetch import CHECK_ADDRESS, fetch, record_source
from gigas.settings.download import DownloadSettings
from gigas.tables.formats.fao import DAMAGE, catches, unreadable
from gigas.tables.results import write_table
from gigas.tables.vocabulary import NO_VALUE_FLAGS


def download_landings(settings: DownloadSettings, file: Path) -> None:
    """Save one species' catch in one area by year and country. After a failure, an earlier copy stays."""
    content = fetch(settings.fao, settings.timeout_seconds, "landings")
    try:
        rows = catches(BytesIO(content), [settings.species], settings.area).drop(columns="species")
        # FAO writes 0 where it has no value to give.
        unknown = rows.status.str.upper().isin(NO_VALUE_FLAGS)
        landings = rows.assign(year=rows.year.astype(int), catch_t=pd.to_numeric(rows.catch_t).mask(unknown))
    except DAMAGE as error:
        raise InputError(Problem(settings.fao, unreadable(error), CHECK_ADDRESS)) from None
    if landings.empty:
        cause = f"has no catch of '{settings.species}' in area {settings.area}"
        raise InputError(Problem(settings.fao, cause, "check 'species' and 'area' in the 'download' settings"))
    write_table(landings, file)
    last_year = int(landings.year.max())
    record_source(file, settings.fao, content, species=settings.species, area=settings.area, last_year=last_year)
    log = logging.getLogger("gigas")
    log.info("Saved %s, which runs to %d.", file, last_year)
    if unknown.any():
        named = ", ".join(f"{row.country} {row.year}" for row in landings[unknown].itertuples())
        log.info("FAO gives no value for %s, so that catch is left blank.", named)
