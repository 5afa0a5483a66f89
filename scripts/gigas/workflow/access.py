"""Whether a run can work in this folder. Snakemake finds out later, and ends with its own exception."""

import os
from collections.abc import Iterable
from pathlib import Path, PurePath
from uuid import uuid4

from gigas.errors import InputError, Problem
from gigas.faults import AGAIN, is_forbidden

_FIX = f"correct the permissions, or copy the working folder to a place where you can write, {AGAIN}"


def check_drive(folder: PurePath) -> None:
    """On Windows, cmd.exe starts each job. It leaves a folder that has no drive letter for Windows' own."""
    if folder.drive.startswith("\\\\"):
        fix = f'work on a local disk, or give this folder a drive letter: in the Command Prompt, `pushd "{folder}"`'
        raise InputError(Problem(str(folder), "Windows cannot start jobs in a network path", f"{fix}, {AGAIN}"))


def check_state_folder() -> None:
    """Snakemake writes there in every run, even a dry one."""
    check_folders(Path(".snakemake", name) for name in ("", "incomplete", "iocache", "metadata", "scripts"))


def check_folders(folders: Iterable[Path]) -> None:
    """Raises InputError if one of them can be neither written in nor made."""
    existing = {next(filter(os.path.exists, (folder, *folder.parents)), Path()) for folder in set(folders)}
    closed = {folder for folder in existing if not _takes_a_file(folder)}
    if outermost := sorted(folder for folder in closed if closed.isdisjoint(folder.parents)):
        raise InputError(*(Problem(folder.absolute(), "this folder is read-only", _FIX) for folder in outermost))


def check_replaceable(files: Iterable[Path]) -> None:
    """Raises InputError if one of these, which a run is to replace, is read-only."""
    closed = sorted(file for file in files if file.exists() and not (file.is_symlink() or os.access(file, os.W_OK)))
    if len(closed) == 1:
        raise InputError(Problem(closed[0], "is read-only, so it cannot be replaced", _FIX))
    if closed:
        cause = f"{len(closed)} results in this folder are read-only, such as {closed[0].name}, and cannot be replaced"
        raise InputError(Problem(os.path.commonpath(closed), cause, _FIX))


def _takes_a_file(folder: Path) -> bool:
    """By trying, since on Windows `os.access` calls every folder writable, and `tempfile` then tries without end."""
    probe = folder / f".{uuid4().hex[:8]}"
    try:
        probe.touch(exist_ok=False)
    except OSError as error:
        if is_forbidden(error):
            return False
        raise
    probe.unlink()
    return True
