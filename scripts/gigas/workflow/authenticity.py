"""Check results against their jobs' records while a run is under way, since a file can be saved at any time."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path

from gigas.archive.sealing import changed_during_run
from gigas.errors import InputError, Problem
from gigas.workflow.provenance import Provenance, changed_inputs, read_record

_SKIP_NONE = "run `snakemake archive` again, with no option that skips jobs"


@dataclass(frozen=True)
class Computed:
    """The checksums of the files that some jobs wrote, and of those that they read."""

    results: dict[Path, str]
    inputs: dict[Path, str]


def check_unedited(record_file: Path, used: Collection[Path]) -> None:
    """Raise InputError if a result that the next job uses, a file or a folder, is not as its own job wrote it."""
    edited = [file for file in read_record(record_file).edited() if file in used or file.parent in used]
    if edited:
        fix = "run the same command again, which keeps your version under another name and computes the result anew"
        raise InputError(
            *(Problem(file, "was edited after gigas wrote it, so it cannot be used", fix) for file in edited)
        )


def computed_by(jobs: Sequence[Provenance]) -> Computed:
    """Raises InputError unless every job read one version of each file, and every result is as it was written."""
    if not jobs:
        raise InputError(Problem("results", "cannot be archived, because this run leaves out some jobs", _SKIP_NONE))
    records = [read_record(job.file) for job in jobs]
    results = {file: checksum for record in records for file, checksum in record.outputs.items()}
    inputs: dict[Path, str] = {}
    changed: list[Path] = []
    for job, record in zip(jobs, records, strict=True):
        if reason := job.changed_source(record, "code", "settings"):
            raise InputError(Problem(job.outputs[0], f"cannot be archived, because {reason}", _SKIP_NONE))
        checksums = {
            file: inputs.setdefault(file, results.get(file, checksum))
            for file, checksum in job.input_checksums().items()
        }
        changed += [*changed_inputs(record, checksums), *record.edited()]
    if changed:
        raise InputError(*map(changed_during_run, dict.fromkeys(changed)))
    return Computed(results, inputs)
