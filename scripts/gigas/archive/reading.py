"""Open an archive, refusing one that is damaged, changed or oversized, or whose entries point outside their folder."""

import hashlib
import json
import shutil
import stat
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from gigas.archive.manifest import FORMAT_VERSION, MANIFEST, SETTINGS, Manifest, stays_inside
from gigas.errors import InputError, Problem
from gigas.settings.documents import parse_document
from gigas.tables.results import read_result

MAX_BYTES = 8 * 10**9
MAX_ENTRIES = 100_000
MAX_TEXT_BYTES = 50 * 10**6  # of the manifest and the settings, which are read into memory

_RESTORE = "use an untouched copy of the archive"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


@dataclass(frozen=True)
class Archive:
    """An archive whose every entry matched its manifest when it was opened."""

    path: Path
    manifest: Manifest
    settings: dict[str, Any]

    def table(self, result: str) -> pd.DataFrame | None:
        """A packed result by its path, if there is one."""
        if (entry := f"results/{result}") not in self.manifest.entries:
            return None
        with zipfile.ZipFile(self.path) as packed:
            return read_result(StringIO(packed.read(entry).decode()))

    def unpack(self, part: str, folder: Path) -> None:
        """Write what is packed of `inputs` or `results` into a folder."""
        with zipfile.ZipFile(self.path) as packed:
            for entry in self.manifest.entries:
                if entry.startswith(f"{part}/"):
                    target = folder / entry.removeprefix(f"{part}/")
                    target.parent.mkdir(parents=True, exist_ok=True)
                    with packed.open(entry) as source, target.open("wb") as copy:
                        shutil.copyfileobj(source, copy)


def open_archive(path: Path) -> Archive:
    """Check a whole archive against its manifest. Raises InputError with every file that differs."""
    if not path.is_file():
        raise InputError(
            Problem(path, "there is no such file", "give the path of a zip that `snakemake archive` wrote")
        )
    if path.stat().st_size > MAX_BYTES:
        raise InputError(_too_large(path, f"over {MAX_BYTES / 1e9:g} GB"))
    try:
        with zipfile.ZipFile(path) as packed:
            _refuse(_unsafe(path, packed.infolist()))
            manifest = _manifest(path, packed)
            _refuse(_differences(path, packed, manifest))
            return Archive(path, manifest, _settings(path, packed))
    except PermissionError:
        raise InputError(Problem(path, "cannot be read", "correct its permissions")) from None
    except _DAMAGE as error:
        raise InputError(Problem(path, f"the archive is damaged or is not a zip file ({error})", _RESTORE)) from None


def _refuse(problems: Iterator[Problem]) -> None:
    if found := list(problems):
        raise InputError(*found)


def _too_large(path: Path, size: str) -> Problem:
    return Problem(path, f"the archive is too large ({size})", "archive without 'inputs' and 'records'")


def _unsafe(path: Path, entries: list[zipfile.ZipInfo]) -> Iterator[Problem]:
    """Judged from the zip's directory alone. zipfile never yields more of an entry than the directory declares."""
    if len(entries) > MAX_ENTRIES:
        yield _too_large(path, f"over {MAX_ENTRIES:,} entries")
        return
    if sum(entry.file_size for entry in entries) > MAX_BYTES:
        yield _too_large(path, f"over {MAX_BYTES / 1e9:g} GB unpacked")
    counts = Counter(entry.filename for entry in entries)
    for entry in entries:
        faults = {
            "points outside the archive's folder": not stays_inside(entry.orig_filename.removesuffix("/")),
            "is a link, which may point outside the archive's folder": stat.S_ISLNK(entry.external_attr >> 16),
            "is in the archive twice": counts.pop(entry.filename, 0) > 1,
            "is encrypted": entry.flag_bits & 1,
            "is compressed in an unknown way": entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED),
            "is too large": entry.filename in (MANIFEST, SETTINGS) and entry.file_size > MAX_TEXT_BYTES,
        }
        for cause in filter(faults.get, faults):
            yield Problem(path, f"this entry {cause}", _RESTORE, place=entry.filename[:200])


def _manifest(path: Path, packed: zipfile.ZipFile) -> Manifest:
    if MANIFEST not in packed.namelist():
        raise InputError(Problem(path, f"it has no {MANIFEST}", "give a zip that `snakemake archive` wrote"))
    try:
        given = json.loads(packed.read(MANIFEST))
    except (ValueError, RecursionError):
        raise InputError(Problem(path, "the manifest is damaged", _RESTORE, place=MANIFEST)) from None
    version = given.get("format_version") if isinstance(given, dict) else None
    if isinstance(version, int) and version > FORMAT_VERSION:
        cause = f"it is in format {version}, and this gigas reads formats up to {FORMAT_VERSION}"
        raise InputError(Problem(path, cause, "upgrade gigas"))
    try:
        return Manifest.model_validate(given)
    except ValidationError as error:
        detail = error.errors()[0]
        cause = f"the manifest is damaged at '{'.'.join(map(str, detail['loc']))[:200]}' ({detail['msg']})"
        raise InputError(Problem(path, cause, _RESTORE, place=MANIFEST)) from None


def _differences(path: Path, packed: zipfile.ZipFile, manifest: Manifest) -> Iterator[Problem]:
    present = {entry.filename for entry in packed.infolist() if not entry.is_dir()} - {MANIFEST}
    listed = manifest.entries | {SETTINGS: manifest.settings}
    for name in sorted(present | listed.keys()):
        if name not in present:
            yield Problem(path, "this file is missing from the archive", _RESTORE, place=name)
        elif name not in listed:
            yield Problem(path, "this file was added after the archive was written", _RESTORE, place=name)
        elif _checksum(packed, name) != listed[name].sha256:
            yield Problem(path, "this file has changed since the archive was written", _RESTORE, place=name)


def _checksum(packed: zipfile.ZipFile, name: str) -> str | None:
    digest = hashlib.sha256()
    try:
        with packed.open(name) as stream:
            while block := stream.read(2**20):
                digest.update(block)
    except (zipfile.BadZipFile, zlib.error, EOFError):
        return None
    return digest.hexdigest()


def _settings(path: Path, packed: zipfile.ZipFile) -> dict[str, Any]:
    """Plain values, not validated: a later gigas must still be able to compare with them."""
    settings, _ = parse_document(packed.read(SETTINGS), f"{path} ({SETTINGS})")
    if not isinstance(settings, dict):
        raise InputError(Problem(path, "the settings are damaged", _RESTORE, place=SETTINGS))
    return settings
