"""Check an archive, and optionally files on disk, against the checksums in its manifest."""

from pathlib import Path

from gigas.archive.manifest import FileRecord, Manifest
from gigas.archive.reading import open_archive
from gigas.checksums import file_checksum
from gigas.errors import InputError, Problem


def verify(archive: Path, inputs: Path | None = None, results: Path | None = None) -> Manifest:
    """Raise InputError for each file that differs from the archive's manifest, or return the manifest.

    `inputs` is a folder to search for the input files. `results` is an assessment's results folder.
    """
    manifest = open_archive(Path(archive)).manifest
    problems: list[Problem] = []
    if inputs is not None:
        try:
            find_inputs(manifest.inputs, Path(inputs))
        except InputError as error:
            problems += error.problems
    if results is not None:
        for name, record in manifest.results.items():
            file = Path(results, name)
            if not _matches(file, record):
                cause = "differs from the archived result" if file.is_file() else "is missing"
                problems.append(Problem(file, cause, ""))
    if problems:
        raise InputError(*problems)
    return manifest


def find_inputs(wanted: dict[str, FileRecord], folder: Path) -> dict[str, Path]:
    """The file under a folder that has each checksum, whatever it is called now."""
    if not folder.is_dir():
        raise InputError(Problem(folder, "there is no such folder", "give the folder that holds the input files"))
    found = {label: folder / label for label, record in wanted.items() if _matches(folder / label, record)}
    others = [file for file in folder.rglob("*") if file.is_file()] if len(found) < len(wanted) else []
    problems = []
    for label, record in wanted.items():
        if match := found.get(label) or next((file for file in others if _matches(file, record)), None):
            found[label] = match
        elif namesake := next((file for file in others if file.name == Path(label).name), None):
            problems.append(Problem(namesake, "differs from the archived input", "use the file as it was then"))
        else:
            cause = f"no file under {folder} has this input's checksum"
            problems.append(Problem(label, cause, "give --inputs FOLDER, with the files as they were then"))
    if problems:
        raise InputError(*problems)
    return found


def _matches(file: Path, record: FileRecord) -> bool:
    return file.is_file() and file.stat().st_size == record.bytes and file_checksum(file) == record.sha256
