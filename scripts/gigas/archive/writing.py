"""Pack an assessment's results into a new archive."""

import hashlib
import itertools
import platform
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from io import BytesIO
from pathlib import Path

import yaml

from gigas.archive.contents import is_aggregated
from gigas.archive.manifest import FORMAT_VERSION, MANIFEST, SETTINGS, FileRecord, Manifest
from gigas.archive.private_copy import keep_private_copy
from gigas.archive.provenance import code_version, installed_packages, resolved_settings
from gigas.archive.reading import open_archive
from gigas.archive.sealing import read_unchanged
from gigas.errors import InputError
from gigas.settings.assessment import Assessment
from gigas.settings.uses import file_labels
from gigas.tables.results import atomic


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
    input_records, result_records = {}, {}
    for file, label in file_labels(assessment).items():
        content = read_unchanged(Path(file), inputs[Path(file)])
        input_records[label] = _add(zipped, f"inputs/{label}", content, assessment.archive.inputs)
    for result, checksum in sorted(results.items()):
        name = result.relative_to("results", assessment.name).as_posix()
        if not name.startswith("sections/"):  # the report's parts before it is assembled
            content = read_unchanged(result, checksum)
            packed = assessment.archive.records or is_aggregated(name)
            result_records[name] = _add(zipped, f"results/{name}", content, packed)
    settings = yaml.safe_dump(resolved_settings(assessment), sort_keys=False, allow_unicode=True).encode()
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
        settings=_add(zipped, SETTINGS, settings),
        previous=_record(read_unchanged(previous, inputs[previous]), packed=False) if previous else None,
        inputs=input_records,
        results=result_records,
    )
    _add(zipped, MANIFEST, manifest.model_dump_json(indent=1).encode())
    return manifest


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
