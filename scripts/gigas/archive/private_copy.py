"""Keep an archive's input files in the working folder, apart from the archives, which are shared."""

import itertools
from collections.abc import Mapping
from os.path import normpath
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from gigas.archive.manifest import FileRecord
from gigas.archive.reading import Archive
from gigas.archive.sealing import read_unchanged
from gigas.checksums import file_checksum
from gigas.errors import InputError, Problem
from gigas.settings.documents import parse_document
from gigas.tables.results import atomic, write_text

_MARKS = {
    ".gitignore": "# Members' data stay out of version control.\n*\n",
    "README.txt": """\
CONFIDENTIAL. Do not share this folder.

It holds the members' data as they were when each archive in ../archives was written.
`gigas reproduce` needs them once the tables have been updated.
Do not edit them. Keep this folder beside `archives`, and back it up where the data may be stored.
""",
}


def private_folder(archive: Path) -> Path:
    """Where the copies of all the archives in this one's folder are kept."""
    return Path(normpath(archive.absolute())).parent.parent / "confidential-inputs"


def keep_private_copy(archive: Path, records: Mapping[str, FileRecord], files: Mapping[str, Path]) -> Path:
    """Copy the inputs, given by label, to a folder named after the archive, unless it has them. Returns the folder.

    A folder that holds anything else is left as it is, and the copy takes a numbered name.
    """
    folder = _marked_folder(archive)
    names = itertools.chain([archive.stem], (f"{archive.stem}-{number}" for number in itertools.count(2)))
    copy = next(folder / name for name in names if not (folder / name).exists() or _holds(folder / name, records))
    if not copy.exists():
        with TemporaryDirectory(prefix=".partial.", dir=folder) as scratch:
            for label, file in files.items():
                _copy_read_only(file, records[label], Path(scratch, copy.name, label))
            Path(scratch, copy.name).rename(copy)
    return copy


def keep_whole_settings(archive: Path, checksum: str, text: str) -> None:
    """Those of an archive that withholds vessels' names. They are filed by its checksum, since it may be renamed."""
    write_text(text, _settings_file(_marked_folder(archive), checksum))


def whole_settings(archive: Archive) -> dict[str, Any]:
    """Raises InputError if the archive withholds names, and its private folder does not have them."""
    if not archive.manifest.names_withheld:
        return archive.settings
    if (file := _settings_file(folder := private_folder(archive.path), file_checksum(archive.path))).is_file():
        return dict(parse_document(file.read_bytes(), file)[0])
    cause = f"its settings select vessels whose names it withholds, and {folder} does not have them"
    raise InputError(Problem(archive.path, cause, f"put the folder {folder.name} back beside the archive's folder"))


def _settings_file(folder: Path, checksum: str) -> Path:
    return folder / "settings" / f"{checksum}.yaml"


def _marked_folder(archive: Path) -> Path:
    folder = private_folder(archive)
    for name, text in _MARKS.items():
        if not (folder / name).exists():
            write_text(text, folder / name)
    return folder


def _holds(folder: Path, records: Mapping[str, FileRecord]) -> bool:
    return all(record.matches(folder / label) for label, record in records.items())


def _copy_read_only(file: Path, record: FileRecord, target: Path) -> None:
    """The copy keeps the original's permissions to read."""
    with atomic(target) as scratch:
        scratch.write_bytes(read_unchanged(file, record.sha256))
    target.chmod(file.stat().st_mode & 0o044 | 0o400)
