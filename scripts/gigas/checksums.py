"""Checksums of files."""

import hashlib
from functools import cache
from pathlib import Path


def file_checksum(file: Path) -> str:
    """The SHA-256 of a file's bytes. A file is read again only once it has been written to."""
    status = file.stat()
    return _checksum(file.absolute(), status.st_size, status.st_mtime_ns, status.st_ctime_ns)


@cache
def _checksum(file: Path, _size: int, _written_ns: int, _changed_ns: int) -> str:
    """A copy can keep the time of writing, and on Windows the time of change is that of the file's making."""
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
