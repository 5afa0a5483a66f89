"""A release of FAO's Global Capture Production, as the zip file that FAO publishes."""

import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from typing import IO

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.download import DownloadSettings
from gigas.settings.tables import TableSource
from gigas.tables.cells import Sheet
from gigas.tables.formats.grids import MAX_BYTES
from gigas.tables.vocabulary import slug

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)
# The parts that are used, with their columns and our names for them. FAO changes their case between releases.
_PARTS = {
    "Capture_Quantity.csv": {
        "COUNTRY.UN_CODE": "un_code",
        "SPECIES.ALPHA_3_CODE": "code",
        "AREA.CODE": "fao_area",
        "MEASURE": "measure",
        "PERIOD": "year",
        "VALUE": "catch_t",
        "STATUS": "status",
    },
    "CL_FI_SPECIES_GROUPS.csv": {"3A_Code": "code", "Scientific_Name": "species"},
    "CL_FI_COUNTRY_GROUPS.csv": {"UN_Code": "un_code", "Name_En": "country"},
}
_TONNES_LIVE_WEIGHT = "q_tlw"


def is_release(names: Iterable[str]) -> bool:
    return any(_is_part(name, next(iter(_PARTS))) for name in names)


def catches(release: Path | IO[bytes], species: list[str] | None, area: int | None) -> pd.DataFrame:
    """Text columns `year`, `fao_area`, `country`, `species`, `catch_t` and `status`. Raises any of `DAMAGE`.

    `species` are scientific names or FAO's codes, and the column spells each as it is given there. None keeps all.
    """
    with zipfile.ZipFile(release) as packed:
        rows, codes, countries = (_part(packed, name) for name in _PARTS)
    names = dict(zip(codes.code.str.upper(), codes.species, strict=True))
    rows = rows.assign(code=rows.code.str.upper())[rows.measure.str.lower() == _TONNES_LIVE_WEIGHT]
    if species is not None:
        given = {slug(name): name for name in species}
        names = {code: given[key] for code, name in names.items() for key in (slug(code), slug(name)) if key in given}
        rows = rows[rows.code.isin(names)]
    if area is not None:
        rows = rows[rows.fao_area.astype(int) == area]
    by_code = dict(zip(countries.un_code.str.lstrip("0"), countries.country, strict=True))
    rows = rows.assign(
        species=rows.code.map(names).fillna(rows.code),
        country=rows.un_code.str.lstrip("0").map(by_code).fillna(rows.un_code),
    )
    return rows.sort_values(["year", "country"])[["year", "fao_area", "country", "species", "catch_t", "status"]]


def release_sheet(source: TableSource) -> Sheet:
    """The jumbo flying squid in area 87, unless `where` names another `species` or `fao_area`."""
    usual, where = DownloadSettings(), {slug(header): wanted for header, wanted in source.where.items()}
    species = where.get("species", [usual.species])
    area = None if "fao_area" in where else usual.area
    try:
        rows = catches(source.file, species if isinstance(species, list) else None, area)
    except DAMAGE as error:
        raise InputError(Problem(source.file, unreadable(error), "save it again from FAO's site")) from None
    if rows.empty:
        fix = "check 'species' (a scientific name or FAO's code) and 'fao_area' in the setting 'where'"
        raise InputError(Problem(source.file, "has no catch of this species in this area", fix))
    grid = pd.DataFrame([list(rows), *rows.to_numpy()], range(1, len(rows) + 2), dtype="str")
    taken = [f"species {usual.species}"] * ("species" not in where) + [f"fao_area {area}"] * (area is not None)
    note = f"FAO's release is read for {' and '.join(taken)}. The setting 'where' chooses others."
    return Sheet.of(grid, delimiter=",", notes=(note,) * bool(taken))


def unreadable(error: Exception) -> str:
    return f"is not a release of FAO's capture statistics that gigas can read ({error})"


def _is_part(entry: str, name: str) -> bool:
    return PurePosixPath(entry).name.lower() == name.lower()


def _part(release: zipfile.ZipFile, name: str) -> pd.DataFrame:
    entry = next((entry for entry in release.infolist() if _is_part(entry.filename, name)), None)
    if entry is None:
        raise ValueError(f"it has no {name}")
    if entry.file_size > MAX_BYTES:
        raise ValueError(f"{name} unpacks to over 1 GB")
    ours = {slug(theirs): own for theirs, own in _PARTS[name].items()}
    with release.open(entry) as stream:
        table = pd.read_csv(
            stream,
            usecols=lambda header: slug(header) in ours,
            dtype="str",
            na_filter=False,
            encoding="utf-8-sig",
            encoding_errors="replace",
        )
    table = table.rename(columns=lambda header: ours[slug(header)])
    if absent := [theirs for theirs, own in _PARTS[name].items() if own not in table]:
        raise ValueError(f"{name} has no column {absent[0]}")
    return table
