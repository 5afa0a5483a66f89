"""Read a file for an archive, making sure that it is the version that the jobs read or wrote."""

import hashlib
from pathlib import Path

from gigas.errors import InputError, Problem


def read_unchanged(file: Path, checksum: str) -> bytes:
    """The file's bytes. Raises InputError unless these very bytes have the checksum."""
    if file.is_file() and hashlib.sha256(content := file.read_bytes()).hexdigest() == checksum:
        return content
    raise InputError(changed_during_run(file))


def changed_during_run(file: Path) -> Problem:
    cause = "changed during this run, so the archive would not match what was computed, and was not written"
    return Problem(file, cause, "run `snakemake archive` again, and save no input or result until it ends")
