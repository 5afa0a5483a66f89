# A job of gigas runs when its record in the results says so, whatever the files' dates and `.snakemake` say.
#
# No option of Snakemake does this. It always reruns by date unless an input is `ancient`, and then a rerun no longer
# reaches the jobs that follow. Its other triggers need `.snakemake`, and can only be turned off for a whole workflow.

from functools import cache

from snakemake.dag import DAG
from snakemake.jobs import Reason

from gigas.workflow.hooks import around

REASONS = {}


def ignored(default):
    return property(lambda _: default(), lambda *_: None)


class RecordedReason(Reason):
    """Snakemake still runs a job that is forced, that lacks an output, or that follows another that runs."""

    updated_input = ignored(set)
    params_changed = input_changed = code_changed = software_stack_changed = ignored(bool)
    no_metadata = outdated_metadata = ignored(bool)

    def __init__(self, outdated):
        super().__init__()
        self.outdated = outdated

    def __bool__(self):
        return super().__bool__() or bool(self.outdated and not self.finished)

    def __str__(self):
        return "; ".join(filter(None, [self.outdated, super().__str__()]))

    def get_names(self):
        return filter(None, [self.outdated, *super().get_names()])


@cache
def is_archiving():
    return any(is_ours(job) and str(job.rule.script).endswith("write_archives.py") for job in workflow.dag.jobs)


def reason_to_run(plain, dag, job):
    if job not in REASONS:
        # On a cluster's node, Snakemake forces the jobs that the main process chose, and must add none.
        if job.output and is_ours(job):
            outdated = workflow.is_main_process and provenance_of(job).outdated(keep_documents=not is_archiving())
            REASONS[job] = RecordedReason(outdated)
        elif dag.workflow is workflow and job.is_norun and not job.output and has_leftovers():
            # Such as `all`. With no job to run, Snakemake would end before they are removed.
            REASONS[job] = RecordedReason("results that the settings no longer make are to be removed")
        else:
            REASONS[job] = None
    return plain(dag, job) if REASONS[job] is None else REASONS[job]


async def check_dates(plain, dag, job, outputs):
    """A zip file from another time zone can date an input ahead, which Snakemake takes for a fault of the clock."""
    if not is_ours(job):
        await plain(dag, job, outputs)


around(DAG, "reason", reason_to_run)
around(DAG, "check_output_mtime", check_dates)
