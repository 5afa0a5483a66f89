"""Find the input files of an archive by their checksums."""

import shutil
from collections.abc import Mapping, Sequence
from pathlib import Path

from gigas.archive.manifest import FileRecord
from gigas.archive.private_copy import private_folder
from gigas.archive.reading import Archive
from gigas.errors import InputError, Problem


def restore_inputs(archive: Archive, target: Path, elsewhere: Path = Path()) -> dict[str, Path]:
    """Write an archive's inputs under `target`, and return them by label. Raises InputError if any is not found.

    Those that it does not pack come from its private copy, or else from any file under `elsewhere`.
    """
    unpacked = {label: record for label, record in archive.manifest.inputs.items() if not record.packed}
    for label, file in find_inputs(unpacked, search_folders(archive.path, elsewhere)).items():
        if not unpacked[label].matches(target / label):
            (target / label).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, target / label)
    archive.unpack("inputs", target)
    return {label: target / label for label in archive.manifest.inputs}


def search_folders(archive: Path, elsewhere: Path = Path()) -> list[Path]:
    """The private copies beside the archive's folder, if there are any, and then `elsewhere`."""
    return [*filter(Path.is_dir, [private_folder(archive)]), elsewhere]


def find_inputs(wanted: Mapping[str, FileRecord], folders: Sequence[Path]) -> dict[str, Path]:
    """By label, the file that has each checksum in the first folder that has one, whatever it is called now."""
    matches: dict[str, Path] = {}
    namesakes: dict[str, Path] = {}
    for folder in folders:
        if not folder.is_dir():
            raise InputError(Problem(folder, "there is no such folder", "give the folder that holds the input files"))
        missing = {label: record for label, record in wanted.items() if label not in matches}
        matches |= {label: folder / label for label, record in missing.items() if record.matches(folder / label)}
        files = sorted(filter(Path.is_file, folder.rglob("*"))) if len(matches) < len(wanted) else []
        namesakes |= {file.name: file for file in reversed(files)}
        for label, record in missing.items():
            if label not in matches and (match := next(filter(record.matches, files), None)):
                matches[label] = match
    if problems := [_not_found(label, namesakes, folders) for label in wanted if label not in matches]:
        raise InputError(*problems)
    return {label: matches[label] for label in wanted}


def _not_found(label: str, namesakes: Mapping[str, Path], folders: Sequence[Path]) -> Problem:
    if namesake := namesakes.get(Path(label).name):
        return Problem(namesake, "differs from the archived input", "use the file as it was then")
    cause = f"no file under {' or '.join(map(str, folders))} has this input's checksum"
    return Problem(label, cause, "give --inputs FOLDER, with the files as they were then")
