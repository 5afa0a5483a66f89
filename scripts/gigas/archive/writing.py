"""Pack an assessment's results into a new archive."""

import hashlib
import itertools
import platform
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

import yaml

from gigas.archive.contents import is_aggregated
from gigas.archive.manifest import FORMAT_VERSION, MANIFEST, SETTINGS, FileRecord, Manifest
from gigas.archive.provenance import code_version, installed_packages, resolved_settings
from gigas.archive.reading import open_archive
from gigas.checksums import file_checksum
from gigas.errors import InputError
from gigas.settings.assessment import Assessment
from gigas.settings.uses import file_labels
from gigas.tables.results import atomic


def write_archive(
    assessment: Assessment, results: Path, outputs: Iterable[Path], seeds: dict[str, int], folder: Path
) -> tuple[Path, bool]:
    """Write `folder/NAME_DATE.zip` under a name that is free. Returns the path, and whether it is new.

    `outputs` are the files and folders that this assessment's jobs make, so that leftovers of removed runs stay out.
    Nothing is written if an archive in the folder already holds the same.
    """
    inputs = {label: Path(file) for file, label in file_labels(assessment).items()}
    files = {file.relative_to(results).as_posix(): file for file in _result_files(results, outputs)}
    settings = yaml.safe_dump(resolved_settings(assessment), sort_keys=False, allow_unicode=True).encode()
    now = datetime.now().astimezone()
    manifest = Manifest(
        format_version=FORMAT_VERSION,
        name=assessment.name,
        created=now.isoformat(timespec="seconds"),
        code=code_version(),
        python=platform.python_version(),
        system=f"{platform.system()} {platform.machine()}",
        packages=installed_packages(),
        seed=assessment.seed,
        seeds=seeds,
        settings=FileRecord(sha256=hashlib.sha256(settings).hexdigest(), bytes=len(settings), packed=True),
        previous=_record(assessment.previous, False) if assessment.previous else None,
        inputs={label: _record(file, assessment.archive.inputs) for label, file in inputs.items()},
        results={
            name: _record(file, assessment.archive.records or is_aggregated(name)) for name, file in files.items()
        },
    )
    if same := _same_archive(manifest, folder):
        return same, False
    sources = {f"inputs/{label}": file for label, file in inputs.items()}
    sources |= {f"results/{name}": file for name, file in files.items()}
    stem = f"{assessment.name}_{now:%Y-%m-%d}"
    names = (folder / (f"{stem}.zip" if number == 1 else f"{stem}_{number}.zip") for number in itertools.count(1))
    path = next(name for name in names if not name.exists())
    with atomic(path) as scratch:
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as packed:
            packed.writestr(MANIFEST, manifest.model_dump_json(indent=1))
            packed.writestr(SETTINGS, settings)
            for entry in sorted(manifest.entries.keys() - {SETTINGS}):
                packed.write(sources[entry], entry)
        open_archive(scratch)  # an archive that could not be read back is never left in place
    return path, True


def _result_files(results: Path, outputs: Iterable[Path]) -> list[Path]:
    """Sections are left out: they are the report's parts before it is assembled."""
    found = (file for output in outputs for file in (output.rglob("*") if output.is_dir() else [output]))
    return sorted(
        file for file in found if file.is_file() and file.parent != results / "sections" and file.name[0] != "."
    )


def _record(file: Path, packed: bool) -> FileRecord:
    return FileRecord(sha256=file_checksum(file), bytes=file.stat().st_size, packed=packed)


def _same_archive(manifest: Manifest, folder: Path) -> Path | None:
    for path in sorted(folder.glob(f"{manifest.name}_*.zip"), reverse=True):
        with suppress(InputError):
            if open_archive(path).manifest.model_copy(update={"created": manifest.created}) == manifest:
                return path
    return None
