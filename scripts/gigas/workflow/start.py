"""What happens before a run's first job.

The check of the inputs is no job that fits wait for. As a plain input it would refit everything when any table
changes; as an `ancient` one, Snakemake overlooks a fit's own changed input whenever the check reruns too.
"""

import hashlib
import sys

from gigas.checksums import file_checksum
from gigas.errors import InputError
from gigas.settings.assessment import Assessment
from gigas.workflow.job import disk_advice
from gigas.workflow.locking import STATE, claim_folder


def start_run(assessments: list[tuple[Assessment, str]]) -> None:
    """Claim the folder and check every table, or end the run with the reasons.

    Each assessment comes with its task, which stands for its settings, files and the code that checks them. It is not
    read again while the task is the one that last passed.
    """
    try:
        claim_folder()
        states = [(each, STATE / f"{each.name}.checked", _state(each, task)) for each, task in assessments]
        changed = [each for each, mark, state in states if not mark.exists() or mark.read_bytes() != state]
        if changed:
            # This brings the stages, which other runs can do without.
            from gigas.workflow.inputs.gate import check_assessments

            print(f"Checking the inputs of {', '.join(each.name for each in changed)}.", file=sys.stderr)
            check_assessments(changed)
            for _, mark, state in states:
                mark.write_bytes(state)
    except InputError as error:
        sys.exit(f"\n{error}\n\nNothing was run.")
    except OSError as error:
        sys.exit(disk_advice(error, STATE))


def _state(assessment: Assessment, task: str) -> bytes:
    previous = file_checksum(assessment.previous) if assessment.previous else ""
    simulated = assessment.model_dump_json(
        include={"seed", "operating_models", "simulation_test", "management", "projections"}
    )
    return hashlib.sha256((task + previous + simulated).encode()).digest()
