"""Pack an assessment's results into a new archive."""

import hashlib
import itertools
import platform
import zipfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from io import BytesIO, StringIO
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from gigas.archive.contents import is_aggregated
from gigas.archive.manifest import FORMAT_VERSION, MANIFEST, SETTINGS, FileRecord, Manifest
from gigas.archive.private_copy import keep_private_copy, keep_whole_settings
from gigas.archive.provenance import code_version, installed_packages, resolved_settings
from gigas.archive.reading import open_archive
from gigas.archive.sealing import read_unchanged
from gigas.checksums import file_checksum
from gigas.disclosure.settings import shared_settings
from gigas.disclosure.sharing import masks
from gigas.errors import InputError
from gigas.settings.assessment import Assessment
from gigas.settings.uses import file_labels
from gigas.tables.results import as_text, atomic, read_result
from gigas.tables.store import Results


@dataclass(frozen=True)
class Archived:
    """`private_copy` is the folder that holds the archive's inputs, unless the settings turn it off."""

    path: Path
    is_new: bool
    private_copy: Path | None


def write_archive(
    assessment: Assessment, results: Mapping[Path, str], inputs: Mapping[Path, str], seeds: dict[str, int], folder: Path
) -> Archived:
    """Write `folder/NAME_DATE.zip` under a name that is free, unless an archive there already holds the same.

    `results` are the files that this assessment's jobs wrote and `inputs` those that they read, each with its checksum
    at that time. Raises InputError, and writes nothing, if a file has changed since.
    """
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as zipped:
        manifest = _pack(zipped, assessment, results, inputs, seeds)
    same = _same_archive(manifest, folder)
    path = same or _free_path(manifest, folder)
    files = {label: Path(file) for file, label in file_labels(assessment).items()}
    copy = keep_private_copy(path, manifest.inputs, files) if assessment.archive.private_copy and files else None
    if manifest.names_withheld:
        checksum = file_checksum(same) if same else hashlib.sha256(content.getbuffer()).hexdigest()
        keep_whole_settings(path, checksum, _yaml(resolved_settings(assessment)))
    if not same:
        with atomic(path) as scratch:
            scratch.write_bytes(content.getbuffer())
            open_archive(scratch)  # an archive that could not be read back is never left in place
    return Archived(path, not same, copy)


def _pack(
    zipped: zipfile.ZipFile,
    assessment: Assessment,
    results: Mapping[Path, str],
    inputs: Mapping[Path, str],
    seeds: dict[str, int],
) -> Manifest:
    """Each file is read once, so the bytes that are checked are those that are packed and listed."""
    input_records, result_records, unmasked = {}, {}, {}
    for file, label in file_labels(assessment).items():
        content = read_unchanged(Path(file), inputs[Path(file)])
        input_records[label] = _add(zipped, f"inputs/{label}", content, assessment.archive.inputs)
    files = {result.relative_to("results", assessment.name).as_posix(): result for result in sorted(results)}
    readers = {name: partial(read_unchanged, file, results[file]) for name, file in files.items()}
    masked = {} if assessment.archive.records else _masked_tables(readers)
    for name, read in readers.items():
        if name in masked:
            result_records[name], unmasked[name] = _add(zipped, f"results/{name}", masked[name]), _record(read(), False)
        elif not name.startswith("sections/"):  # the report's parts before it is assembled
            packed = assessment.archive.records or is_aggregated(name)
            result_records[name] = _add(zipped, f"results/{name}", read(), packed)
    whole = resolved_settings(assessment)
    settings = whole if assessment.archive.records or assessment.archive.inputs else shared_settings(whole)
    previous = assessment.previous
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        name=assessment.name,
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        code=code_version(),
        python=platform.python_version(),
        system=f"{platform.system()} {platform.machine()}",
        packages=installed_packages(),
        seed=assessment.seed,
        seeds=seeds,
        settings=_add(zipped, SETTINGS, _yaml(settings).encode()),
        previous=_record(read_unchanged(previous, inputs[previous]), packed=False) if previous else None,
        inputs=input_records,
        results=result_records,
        unmasked=unmasked,
        names_withheld=settings != whole,
    )
    _add(zipped, MANIFEST, manifest.model_dump_json(indent=1).encode())
    return manifest


def _masked_tables(readers: Mapping[str, Callable[[], bytes]]) -> dict[str, bytes]:
    """The tables to be packed of which the rule of disclosure withholds a part, as they may be shared."""

    def table(name: str) -> pd.DataFrame:
        return read_result(StringIO(readers[name]().decode()))

    tables = Results({name.removesuffix(".csv"): partial(table, name) for name in readers if name.endswith(".csv")})
    masked = {name: load() for name, load in masks(tables).loaders.items() if is_aggregated(f"{name}.csv")}
    return {f"{name}.csv": as_text(rows).encode() for name, rows in masked.items() if not rows.equals(tables[name])}


def _yaml(settings: dict[str, Any]) -> str:
    return yaml.safe_dump(settings, sort_keys=False, allow_unicode=True)


def _add(zipped: zipfile.ZipFile, entry: str, content: bytes, packed: bool = True) -> FileRecord:
    if packed:
        zipped.writestr(entry, content)
        zipped.getinfo(entry).external_attr = 0o100644 << 16  # or only its owner could read it once it is unpacked
    return _record(content, packed)


def _record(content: bytes, packed: bool) -> FileRecord:
    return FileRecord(sha256=hashlib.sha256(content).hexdigest(), bytes=len(content), packed=packed)


def _free_path(manifest: Manifest, folder: Path) -> Path:
    stem = f"{manifest.name}_{manifest.created[:10]}"
    names = (folder / (f"{stem}.zip" if number == 1 else f"{stem}_{number}.zip") for number in itertools.count(1))
    return next(name for name in names if not name.exists())


def _same_archive(manifest: Manifest, folder: Path) -> Path | None:
    for path in sorted(folder.glob(f"{manifest.name}_*.zip"), reverse=True):
        with suppress(InputError):
            if open_archive(path).manifest.model_copy(update={"created": manifest.created}) == manifest:
                return path
    return None
