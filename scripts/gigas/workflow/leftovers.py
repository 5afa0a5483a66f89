"""Remove what gigas made for an assessment and no longer makes.

Only a record or a log shows that gigas made a file, so any other file stays.
"""

import logging
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gigas.checksums import file_checksum
from gigas.faults import system_problem
from gigas.workflow.outputs import OFFICE_SUFFIXES, is_edited, move_to_free_name, set_aside
from gigas.workflow.provenance import read_record, record_file

SUPERSEDED = "superseded"
_FIGURE_SUFFIXES = (".png", ".svg", ".pdf")
_MOST_NAMED = 8


@dataclass(frozen=True)
class Leftover:
    """A job's results, each with its checksum if it has a record, and that record and its log."""

    files: Mapping[Path, str | None]
    traces: list[Path]


def find_leftovers(results: Path, wanted: Collection[Path], logs: Mapping[Path, Sequence[Path]]) -> list[Leftover]:
    """The jobs under `results/NAME` of which no output is wanted.

    `wanted` are files, records among them, and whole folders. `logs` gives the outputs of the job that wrote each log.
    """
    logged = {record_file(outputs): log for log, outputs in logs.items()}
    leftovers = []
    for file in sorted({*(results / "provenance").rglob("*.json"), *logged}.difference(wanted)):
        record, log = read_record(file), logged.get(file)
        if not record.sources and not log:
            continue
        outputs = logs[log] if log else []
        files: Mapping[Path, str | None] = record.outputs or dict.fromkeys(_unrecorded(outputs))
        if not any(path in wanted for output in (*outputs, *files) for path in (output, *output.parents)):
            leftovers.append(Leftover(files, [file, log] if log else [file]))
    return leftovers


def _unrecorded(outputs: Iterable[Path]) -> list[Path]:
    figures = [file for output in outputs for file in output.glob("*") if file.suffix in _FIGURE_SUFFIXES]
    return [*filter(Path.is_file, outputs), *figures]


def remove_leftovers(results: Path, leftovers: Sequence[Leftover]) -> None:
    """A file that may have been edited is moved aside. A job whose file cannot be removed is tried in the next run."""
    logger = logging.getLogger("gigas")
    removed, superseded = [], []
    for leftover in leftovers:
        try:
            for file, checksum in leftover.files.items():
                if not file.is_file():
                    continue
                if file_checksum(file) != checksum if checksum else is_edited(file):
                    set_aside(file, file.parent if file.parent.parent == results / "figures" else file)
                elif checksum or file.suffix in OFFICE_SUFFIXES:
                    file.unlink()
                    removed.append(file)
                else:
                    move_to_free_name(file, results / SUPERSEDED / file.relative_to(results))
                    superseded.append(file)
            for file in leftover.traces:
                file.unlink(missing_ok=True)
        except OSError as error:
            logger.warning("An old result was not removed. %s", system_problem(error, results))
        for folder in {file.parent for file in (*leftover.files, *leftover.traces)}:
            _remove_if_empty(folder, results)
    if removed:
        logger.warning("Removed from %s, as the settings no longer make them: %s.", results, _named(removed, results))
    if superseded:
        message = "Moved to %s, as the settings no longer make them and no record tells if you edited them: %s."
        logger.warning(message, results / SUPERSEDED, _named(superseded, results))


def _remove_if_empty(folder: Path, results: Path) -> None:
    """With the folders above it that become empty. Snakemake marks each folder that is a job's output."""
    with suppress(OSError):
        (folder / ".snakemake_timestamp").unlink(missing_ok=True)
        while folder != results:
            folder.rmdir()
            folder = folder.parent


def _named(files: Iterable[Path], results: Path) -> str:
    """A folder that is gone stands for its files. The documents come first, and the report's parts are left out."""
    gone = {next((path for path in reversed(file.parents) if not path.exists()), file) for file in files}
    paths = sorted((path.relative_to(results) for path in gone), key=lambda path: (len(path.parts), path))
    names = [path.as_posix() for path in paths if path.parts[0] != "sections" or len(paths) == 1]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
