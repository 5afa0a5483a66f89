"""What happens before a run's first job.

The check of the inputs is no job that fits wait for. As a plain input it would refit everything when any table
changes; as an `ancient` one, Snakemake overlooks a fit's own changed input whenever the check reruns too.
"""

import hashlib
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from gigas.checksums import file_checksum
from gigas.errors import InputError
from gigas.faults import system_problem
from gigas.settings.assessment import Assessment
from gigas.settings.base import input_files
from gigas.workflow.access import check_drive, check_folders
from gigas.workflow.locking import STATE, claim_folder
from gigas.workflow.outputs import check_lengths, check_spelling, make_way


def start_run(
    assessments: list[tuple[Assessment, str]],
    results: Collection[Path],
    replaced: Collection[Path],
    records: Collection[Path],
) -> None:
    """Claim the folder, check every table and make way for the new results, or end the run with the reasons.

    Each assessment comes with its task, which stands for its settings, files and the code that checks them. `results`
    are all the files that the run writes or relies on, and `replaced` those that it will delete and write, with their
    `records` of provenance.
    """
    with refusing():
        check_drive(Path.cwd())
        claim_folder()
        check_spelling(results)
        check_lengths(replaced, STATE)
        check_folders(file.parent for file in (*replaced, *records))
        _check_inputs(assessments)
        make_way(replaced)


@contextmanager
def refusing() -> Iterator[None]:
    """End the run plainly at a problem of the input or the machine."""
    try:
        yield
    except (InputError, OSError) as error:
        sys.exit(f"\n{system_problem(error, STATE) if isinstance(error, OSError) else error}\n\nNothing was run.")


def _check_inputs(assessments: list[tuple[Assessment, str]]) -> None:
    """An assessment is not read again while its task is the one that last passed."""
    states = [(each, STATE / f"{each.name}.checked", _state(each, task)) for each, task in assessments]
    if changed := [each for each, mark, state in states if not mark.exists() or mark.read_bytes() != state]:
        # This brings the stages, which other runs can do without.
        from gigas.workflow.inputs.gate import check_assessments

        print(f"Checking the inputs of {', '.join(each.name for each in changed)}.", file=sys.stderr)
        check_assessments(changed)
        for _, mark, state in states:
            mark.write_bytes(state)


def _state(assessment: Assessment, task: str) -> bytes:
    files = "".join(file_checksum(Path(file)) for file in input_files(assessment.previous, assessment.report))
    others = assessment.model_dump_json(
        include={"seed", "operating_models", "simulation_test", "management", "projections", "report"}
    )
    return hashlib.sha256((task + files + others).encode()).digest()
