"""Look at the result files that jobs are about to replace. Snakemake deletes them before it starts the job."""

import itertools
import logging
import os
import unicodedata
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from gigas.errors import InputError, Problem
from gigas.faults import WINDOWS_PATH_LIMIT, open_elsewhere, path_too_long, system_problem
from gigas.office import is_untouched

OFFICE_SUFFIXES = (".docx", ".xlsx")


def make_way(outputs: Collection[Path], users_files: Collection[Path] = ()) -> None:
    """Move aside the files that a person has saved. Raises InputError, and moves none, if any file is open."""
    paths = {path: output for output in outputs for path in (output.rglob("*") if output.is_dir() else [output])}
    files = {file: output for file, output in paths.items() if file.is_file()}
    if problems := list(_in_use(files)):
        raise InputError(*problems)
    for file, output in files.items():
        if is_edited(file) or file in users_files:
            set_aside(file, output)


def set_aside(file: Path, output: Path) -> None:
    """Rename an edited file after the time when it was saved.

    `output` is the file itself, or the folder of figures that holds it. It leaves that, since a rerun deletes it whole.
    """
    place = file if file == output else output.with_name(f"{output.name}.edited") / file.relative_to(output)
    saved = datetime.fromtimestamp(file.stat().st_mtime)
    kept = move_to_free_name(file, place.with_stem(f"{file.stem}.edited-{saved:%Y-%m-%d-%H%M}"))
    shown = kept.name if file == output else kept
    logging.getLogger("gigas").warning("%s has been edited. Your version is kept as %s.", file, shown)


def move_to_free_name(file: Path, target: Path) -> Path:
    """Move a file to `target`, whose name is numbered if it is taken."""
    numbered = (target.with_stem(f"{target.stem}-{number}") for number in itertools.count(2))
    target.parent.mkdir(parents=True, exist_ok=True)
    return file.rename(next(name for name in itertools.chain([target], numbered) if not name.exists()))


def is_edited(file: Path) -> bool:
    return file.suffix in OFFICE_SUFFIXES and not is_untouched(file)


def _in_use(files: Iterable[Path]) -> Iterator[Problem]:
    for file in files:
        try:
            file.rename(file)  # changes nothing, but Windows refuses it for a file that it would not delete
        except PermissionError as error:
            yield open_elsewhere(file) if os.access(file.parent, os.W_OK) else system_problem(error, file)


def check_spelling(outputs: Iterable[Path]) -> None:
    """Where `Base` finds the folder `base`, a renamed run would take the old results for its own, and not rerun."""
    folders: dict[Path, set[str]] = {}
    for path in {path for output in outputs for path in (output, *output.parents[:-1])}:
        folders.setdefault(path.parent, set()).add(path.name)
    cause = "holds the results of an earlier name that differs only in capital letters, which this system ignores"
    problems = [
        Problem(folder / name, cause, "delete it or move it away, or use the earlier name again")
        for folder, names in sorted(folders.items())
        if folder.is_dir()
        for listed in [{_composed(entry.name) for entry in folder.iterdir()}]
        for name in sorted(names)
        if _composed(name) not in listed and (folder / name).exists()
    ]
    if problems:
        raise InputError(*problems)


def _composed(name: str) -> str:
    return unicodedata.normalize("NFC", name)  # some of macOS's file systems list a letter and its accent apart


def check_lengths(outputs: Collection[Path], scratch: Path) -> None:
    """Windows refuses long paths unless it is set to allow them. `scratch` is a folder in which to try one."""
    longest = max(outputs, key=lambda path: len(os.fsencode(path)), default=Path())
    # Snakemake's record of a file is named by its path in base 64, and is longer than any name that gigas uses.
    record = len("/.snakemake/incomplete/") + 4 * (len(os.fsencode(longest)) // 3 + 1)
    if len(str(Path.cwd())) + record >= WINDOWS_PATH_LIMIT and not _allows_long_paths(scratch):
        raise InputError(path_too_long(longest.absolute()))


def _allows_long_paths(scratch: Path) -> bool:
    try:
        with TemporaryDirectory(dir=scratch) as folder:
            Path(folder, *["x" * (WINDOWS_PATH_LIMIT // 4)] * 4).mkdir(parents=True)
    except OSError:
        return False
    return True
