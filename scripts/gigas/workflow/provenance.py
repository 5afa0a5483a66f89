"""What each result was made from, kept with the results so that it goes wherever they are copied.

A job writes its record last, under `results/NAME/provenance/`. The record alone says whether the job is up to date.
"""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gigas.checksums import file_checksum
from gigas.settings.base import relabel
from gigas.workflow.outputs import is_edited

_CHANGES = {
    "code": "the code has changed",
    "inputs": "the data or an earlier result have changed",
    "settings": "the settings have changed",
}


@dataclass(frozen=True)
class Provenance:
    """One job's task, as `encode_task` gives it, and its files. The outputs lie under `results/NAME`."""

    task: str
    inputs: Sequence[Path]
    outputs: Sequence[Path]

    @property
    def file(self) -> Path:
        """Named after the first output, because a workflow that uses gigas as a module can rename the rules."""
        results, name, *rest = self.outputs[0].parts
        return Path(results, name, "provenance", *rest[:-1], f"{rest[-1]}.json")

    def sources(self) -> dict[str, Any]:
        """What the job would be made from now."""
        task, labels = json.loads(self.task), {str(file): _label(file) for file in self.inputs}
        inputs = {f"{file_checksum(file)}  {_label(file)}" for file in _files(self.inputs)}
        settings = relabel(task["values"], labels)
        return {"code": task["code"], "settings": settings, "files": task["files"], "inputs": sorted(inputs)}

    def write(self, sources: dict[str, Any]) -> None:
        """`sources` are as they were before the job read them. A record that is cut short counts as none."""
        outputs = {file.as_posix(): file_checksum(file) for file in _files(self.outputs)}
        self.file.parent.mkdir(parents=True, exist_ok=True)
        self.file.write_text(json.dumps(sources | {"outputs": outputs}, indent=1), "utf-8", newline="\n")

    def outdated(self) -> str | None:
        """Why the job must run, if it must."""
        record, written = self._read()
        if not record:
            return "there is no record of what the results were made from"
        for key, source in self.sources().items():
            if json.dumps(source) != json.dumps(record.get(key)):  # as text, since the order of keys can matter
                return _CHANGES.get(key, _CHANGES["inputs"])
        files = {file.as_posix(): file for file in _files(self.outputs)}
        if files.keys() != written.keys() or any(_differs(file, written[name]) for name, file in files.items()):
            return "a result is missing, or is not as it was written"
        return None

    def edited_tables(self) -> list[Path]:
        """Those that have changed since the job wrote them."""
        _, written = self._read()
        tables = (file for file in self.outputs if file.suffix == ".csv" and file.is_file())
        return [file for file in tables if file.as_posix() in written and _differs(file, written[file.as_posix()])]

    def _read(self) -> tuple[dict[str, Any], dict[str, str]]:
        """The record and its outputs' checksums, or nothing."""
        try:
            record = json.loads(self.file.read_bytes())
            return record, dict(record["outputs"])
        except (OSError, ValueError, KeyError, TypeError):
            return {}, {}


def _differs(file: Path, checksum: str) -> bool:
    """A document that a person has edited stays in place until there is something new to write."""
    return file_checksum(file) != checksum and not is_edited(file)


def _files(paths: Iterable[Path]) -> list[Path]:
    """Those that exist, with each folder's files in its place. A copy may drop hidden files and empty folders."""
    files = (file for path in paths for file in (sorted(path.glob("[!.]*")) if path.is_dir() else [path]))
    return [file for file in files if file.is_file()]


def _label(file: Path) -> str:
    """The same on every machine."""
    return file.name if file.is_absolute() else file.as_posix()
