"""Check an archive, and optionally files on disk, against the checksums in its manifest."""

from pathlib import Path
from typing import Literal

from gigas.archive.inputs import find_inputs, search_folders
from gigas.archive.manifest import Manifest
from gigas.archive.reading import open_archive
from gigas.errors import InputError, Problem


def verify(archive: Path, inputs: Path | bool | None = None, results: Path | None = None) -> Manifest:
    """Raise InputError for each file that differs from the archive's manifest, or return the manifest.

    `inputs` is a folder to search for the input files, or True to look where `reproduce` does: in the archive's private
    copy, and here. `results` is an assessment's results folder.
    """
    manifest = open_archive(Path(archive)).manifest
    problems: list[Problem] = []
    if inputs:
        try:
            locate_inputs(Path(archive), manifest, inputs)
        except InputError as error:
            problems += error.problems
    if results is not None:
        for name, record in manifest.computed.items():
            file = Path(results, name)
            if not record.matches(file):
                cause = "differs from the archived result" if file.is_file() else "is missing"
                problems.append(Problem(file, cause, ""))
    if problems:
        raise InputError(*problems)
    return manifest


def locate_inputs(archive: Path, manifest: Manifest, inputs: Path | Literal[True]) -> dict[str, Path]:
    """A folder that is named is the only one searched, since the question is whether it has the inputs."""
    return find_inputs(manifest.inputs, search_folders(archive) if inputs is True else [Path(inputs)])
