# How a run starts and ends, and what the terminal shows in between.
#
# Nothing here uses `onstart`: Snakemake skips it in a module, and a Snakefile that includes this one may have its own.

import atexit
import os

from snakemake.dag import DAG
from snakemake.jobs import Job
from snakemake.scheduling.job_scheduler import JobScheduler
from snakemake.script import PythonScript
from snakemake_interface_executor_plugins.executors.real import RealExecutor

from gigas.workflow.access import check_replaceable, check_state_folder
from gigas.workflow.authenticity import check_unedited
from gigas.workflow.fingerprint import modules_of
from gigas.workflow.hooks import before
from gigas.workflow.interpreter import quote_interpreter
from gigas.workflow.outputs import check_spelling, make_way
from gigas.workflow.provenance import Provenance, record_file
from gigas.workflow.start import refusing, start_run
from gigas.workflow.terminal import BriefMessages, closing_lines
from gigas.workflow.warm.starting import start_warm

# Snakemake puts a script's folder last on its path, where an installed gigas would hide the one in this checkout.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(WORKFLOW / "scripts"), os.environ.get("PYTHONPATH")]))

# Snakemake's own limit. A lower one was asked for by the user, and is kept.
DEFAULT_JOBS_PER_SECOND = 100


def is_our_rule(rule):
    return Path(rule.snakefile).absolute().parent == WORKFLOW / "rules"


def is_ours(job):
    return job.dag.workflow is workflow and is_our_rule(job.rule)


def is_ready(job):
    return job.dag.finished(job) or not job.dag.needrun(job)


def record_of(job):
    return record_file([*map(Path, job.output)])


def provenance_of(job):
    return Provenance(job.params.task, [*map(Path, job.input)], [*map(Path, job.output)])


def files_of(jobs):
    return [Path(file) for job in jobs for file in (*job.output, *job.log)]


def fork_jobs(jobs):
    needed = [SOURCES.get(job.params.get("task")) for job in jobs]
    # Large logbooks take nearly 1 GB by themselves, and a fork would add every other job's libraries.
    needed = [sources for sources in needed if sources and sources[0].stem != "standardise_cpue"]
    # A forked job runs the top of the program that started Snakemake once more, which imports `cli`.
    modules = {"snakemake.cli"}.union(*(modules_of(*sources) for sources in set(needed)))
    start_warm(PythonScript, [script for script, *_ in needed], modules)


def lift_rate_limit(scheduler):
    """The limiter spares a cluster's queue. In a local run its timers multiply until they take a whole core."""
    limit = scheduler.job_rate_limiter
    if scheduler.workflow.local_exec and limit and limit.max_jobs / limit.timespan >= DEFAULT_JOBS_PER_SECOND:
        scheduler.job_rate_limiter = None


def before_checking_jobs(dag):
    """Snakemake's own check of read-only outputs comes before its scheduler starts."""
    if dag.workflow is workflow and workflow.is_main_process:
        with refusing():
            check_replaceable(files_of(filter(is_ours, dag.needrun_jobs())))


def before_first_job(scheduler):
    if scheduler.workflow is workflow and workflow.is_main_process and not workflow.dryrun:
        jobs, due = list(filter(is_ours, workflow.dag.jobs)), list(filter(is_ours, workflow.dag.needrun_jobs()))
        if workflow.local_exec:
            fork_jobs(due)
        names = {job.wildcards.get("name") for job in jobs}
        wanted = [ASSESSMENTS[name] for name in ASSESSMENTS if name in names]
        tasks = [(each, reading_task(each, "workflow/inputs/gate.py")) for each in wanted]
        replacing = [] if workflow.touch else due
        start_run(tasks, files_of(jobs), files_of(replacing), [record_of(job) for job in replacing if job.output])


def before_deleting_outputs(job):
    """Once more, since a file may have been opened or saved while earlier jobs ran."""
    if not is_ours(job):
        return
    try:
        for producer, files in job.dag.dependencies[job].items():
            if is_ours(producer):
                check_unedited(record_of(producer), [*map(Path, files)])
        has_run = Path(job.log[0]).exists()
        make_way(files_of([job]), provenance_of(job).users_files(has_run) if job.output else [])
    except InputError as error:
        raise WorkflowError(str(error)) from None
    if job.output:
        record_of(job).unlink(missing_ok=True)  # or what a killed job leaves would look edited


def show_reports(folder):
    """Runs at exit because Snakemake calls no hook when there is nothing to do."""
    if workflow.scheduler is not None:
        ready = list(filter(is_ready, workflow.dag.jobs))
        others = [job for job in ready if job.name in ("write_word", "write_workbook", "write_summary")]
        documents = sorted(folder / job.output[0] for job in others)
        for report in sorted(folder / job.output[0] for job in ready if job.name == "write_report"):
            beside = [file.name for file in documents if file.parent == report.parent]
            print("", *closing_lines(report, beside), sep="\n", file=sys.stderr)


with refusing():
    if workflow.is_main_process:
        check_state_folder()
    # Here, because a renamed assessment would find nothing to do.
    check_spelling(Path("results", name) for name in ASSESSMENTS)
quote_interpreter(PythonScript, RealExecutor)
before(DAG, "check_jobs", before_checking_jobs)
before(JobScheduler, "schedule", before_first_job)
before(JobScheduler, "schedule", lift_rate_limit)
before(Job, "remove_existing_output", before_deleting_outputs)

for handler in logger.handlers:
    if handler.name == "DefaultLogFileHandler":
        handler.stream.reconfigure(encoding="utf-8")  # Windows' own encoding may lack the letters of a name

# As a module, gigas leaves the terminal to the workflow that uses it.
output = workflow.output_settings
if workflow.is_main_process and workflow.modifier.is_main_snakefile() and not output.dryrun and not output.quiet:
    atexit.register(show_reports, Path.cwd())
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler" and not output.verbose:
            handler.addFilter(BriefMessages())
