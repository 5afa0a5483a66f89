"""A landings table from FAO's Global Capture Production."""

import logging
import zipfile
import zlib
from io import BytesIO
from pathlib import Path, PurePosixPath

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.preparation.download.fetch import CHECK_ADDRESS, fetch, record_source
from gigas.settings.download import DownloadSettings
from gigas.tables.results import write_table

MAX_UNPACKED_BYTES = 2**30
# The parts of the release that are used, with their columns and our names for them.
_PARTS = {
    "Capture_Quantity.csv": {
        "COUNTRY.UN_CODE": "un_code",
        "SPECIES.ALPHA_3_CODE": "species",
        "AREA.CODE": "fao_area",
        "MEASURE": "measure",
        "PERIOD": "year",
        "VALUE": "catch_t",
        "STATUS": "status",
    },
    "CL_FI_SPECIES_GROUPS.csv": {"3A_Code": "species", "Scientific_Name": "name"},
    "CL_FI_COUNTRY_GROUPS.csv": {"UN_Code": "un_code", "Name_En": "country"},
}
_TONNES_LIVE_WEIGHT = "Q_tlw"


def download_landings(settings: DownloadSettings, file: Path) -> None:
    """Save one species' catch in one area by year and country. After a failure, an earlier copy stays."""
    content = fetch(settings.fao, settings.timeout_seconds)
    try:
        landings = _landings(content, settings)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        cause = f"is not a release of FAO's capture statistics that gigas can read ({error})"
        raise InputError(Problem(settings.fao, cause, CHECK_ADDRESS)) from None
    if landings.empty:
        cause = f"has no catch of '{settings.species}' in area {settings.area}"
        raise InputError(Problem(settings.fao, cause, "check 'species' and 'area' in the 'download' settings"))
    write_table(landings, file)
    last_year = int(landings.year.max())
    record_source(file, settings.fao, content, species=settings.species, area=settings.area, last_year=last_year)
    logging.getLogger("gigas").info("Saved %s, which runs to %d.", file, last_year)


def _landings(content: bytes, settings: DownloadSettings) -> pd.DataFrame:
    with zipfile.ZipFile(BytesIO(content)) as release:
        catches, species, countries = (_part(release, name) for name in _PARTS)
    wanted = settings.species.strip().lower()
    codes = species.species[(species.name.str.lower() == wanted) | (species.species.str.lower() == wanted)]
    rows = catches[catches.species.isin(codes) & (catches.measure == _TONNES_LIVE_WEIGHT)]
    rows = rows[rows.fao_area.astype(int) == settings.area]
    names = dict(zip(countries.un_code, countries.country, strict=True))
    rows = rows.assign(
        year=rows.year.astype(int),
        country=[names.get(code, code) for code in rows.un_code],
        catch_t=pd.to_numeric(rows.catch_t),
    )
    return rows.sort_values(["year", "country"])[["year", "fao_area", "country", "catch_t", "status"]]


def _part(release: zipfile.ZipFile, name: str) -> pd.DataFrame:
    entry = next((entry for entry in release.infolist() if PurePosixPath(entry.filename).name == name), None)
    if entry is None:
        raise ValueError(f"it has no {name}")
    if entry.file_size > MAX_UNPACKED_BYTES:
        raise ValueError(f"{name} unpacks to over 1 GB")
    with release.open(entry) as stream:
        table = pd.read_csv(stream, usecols=list(_PARTS[name]), dtype="str", na_filter=False, encoding="utf-8-sig")
    return table.rename(columns=_PARTS[name])
