"""What each result was made from, kept with the results so that it goes wherever they are copied.

A job writes its record last, under `results/NAME/provenance/`. The record alone says whether the job is up to date.
"""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gigas.checksums import file_checksum
from gigas.settings.base import relabel
from gigas.workflow.outputs import is_edited

_OF_PROGRAMS = (".snakemake_timestamp", ".partial.", ".DS_Store")
_CHANGES = {
    "code": "the code has changed",
    "inputs": "the data or an earlier result have changed",
    "settings": "the settings have changed",
}


@dataclass(frozen=True)
class Record:
    """What a job was made from, and the checksum of each file that it wrote. Both are empty if there is no record."""

    sources: dict[str, Any]
    outputs: dict[Path, str]

    def edited(self) -> list[Path]:
        """The files that have changed since the job wrote them."""
        return [file for file, checksum in self.outputs.items() if file.is_file() and file_checksum(file) != checksum]


def record_file(outputs: Sequence[Path]) -> Path:
    """Named after the first output, because a workflow that uses gigas as a module can rename the rules."""
    results, name, *rest = outputs[0].parts
    return Path(results, name, "provenance", *rest[:-1], f"{rest[-1]}.json")


def read_record(file: Path) -> Record:
    """A record that is cut short counts as none. So does one that was copied from another assessment's results."""
    try:
        sources = json.loads(file.read_bytes())
        outputs = {Path(name): checksum for name, checksum in sources.pop("outputs").items()}
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return Record({}, {})
    if any(output.parts[:2] != file.parts[:2] or ".." in output.parts for output in outputs):
        return Record({}, {})
    return Record(sources, outputs)


@dataclass(frozen=True)
class Provenance:
    """One job's task, as `encode_task` gives it, and its files. The outputs lie under `results/NAME`."""

    task: str
    inputs: Sequence[Path]
    outputs: Sequence[Path]

    @property
    def file(self) -> Path:
        return record_file(self.outputs)

    def sources(self) -> dict[str, Any]:
        """What the job would be made from now."""
        task, labels = json.loads(self.task), {str(file): _label(file) for file in self.inputs}
        inputs = {_line(file, checksum) for file, checksum in self.input_checksums().items()}
        settings = relabel(task["values"], labels)
        return {"code": task["code"], "settings": settings, "files": task["files"], "inputs": sorted(inputs)}

    def input_checksums(self) -> dict[Path, str]:
        return {file: file_checksum(file) for file in _files(self.inputs)}

    def write(self, sources: dict[str, Any]) -> None:
        """`sources` are as they were before the job read them.

        An input that has changed since is listed with both checksums, because the job may have read either version.
        """
        inputs = sorted({*sources["inputs"], *self.sources()["inputs"]})
        outputs = {file.as_posix(): file_checksum(file) for file in _files(self.outputs)}
        record = sources | {"inputs": inputs, "outputs": outputs}
        self.file.parent.mkdir(parents=True, exist_ok=True)
        self.file.write_text(json.dumps(record, indent=1), "utf-8", newline="\n")

    def outdated(self, keep_documents: bool = True) -> str | None:
        """Why the job must run, if it must. With `keep_documents`, an edited Word or Excel file is no reason."""
        record = read_record(self.file)
        if reason := self.changed_source(record, "code", "settings", "files", "inputs"):
            return reason
        edited = [file for file in record.edited() if not (keep_documents and is_edited(file))]
        if edited or set(_files(self.outputs)) != record.outputs.keys():
            return "a result is missing, or is not as it was written"
        return None

    def changed_source(self, record: Record, *keys: str) -> str | None:
        """How the first of these sources that differs from the record has changed."""
        if not record.sources:
            return "there is no record of what the results were made from"
        sources = self.sources()
        for key in keys:
            if json.dumps(sources[key]) != json.dumps(record.sources.get(key)):  # the order of keys can matter
                return _CHANGES.get(key, _CHANGES["inputs"])
        return None

    def users_files(self, has_run: bool) -> list[Path]:
        """The files in the job's way that it did not write as they are: edited, or put there by a person.

        Without a record, that is only known of a job that has never run here.
        """
        record = read_record(self.file)
        if has_run and not record.sources:
            return []
        files = (file for path in self.outputs for file in (path.rglob("*") if path.is_dir() else [path]))
        files = (file for file in files if not file.name.startswith(_OF_PROGRAMS))
        return [*record.edited(), *(file for file in files if file.is_file() and file not in record.outputs)]


def changed_inputs(record: Record, checksums: Mapping[Path, str]) -> list[Path]:
    """The inputs that a job read in another version than `checksums` gives, or that it lacks, or has in addition."""
    lines = {_line(file, checksum): file for file, checksum in checksums.items()}
    by_label = {_label(file): file for file in checksums}
    recorded = set(record.sources["inputs"])
    changed = [file for line, file in lines.items() if line not in recorded]
    labels = {line.partition("  ")[2] for line in recorded - lines.keys()} - set(map(_label, changed))
    return changed + [by_label.get(label, Path(label)) for label in sorted(labels)]


def _line(file: Path, checksum: str) -> str:
    return f"{checksum}  {_label(file)}"


def _files(paths: Iterable[Path]) -> list[Path]:
    """Those that exist, with each folder's files in its place. A copy may drop hidden files and empty folders."""
    files = (file for path in paths for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path]))
    return [file for file in files if file.is_file()]


def _label(file: Path) -> str:
    """The same on every machine."""
    return file.name if file.is_absolute() else file.as_posix()
