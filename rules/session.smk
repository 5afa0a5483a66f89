# How a run starts and ends, and what the terminal shows in between.

import atexit
import os

from snakemake.script import PythonScript

from gigas.workflow.fingerprint import modules_of
from gigas.workflow.start import start_run
from gigas.workflow.terminal import BriefMessages, closing_lines
from gigas.workflow.warm.starting import start_warm

# Snakemake puts a script's folder last on its path, where an installed gigas would hide the one in this checkout.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(WORKFLOW / "scripts"), os.environ.get("PYTHONPATH")]))


def show_reports(folder):
    """Runs at exit because Snakemake calls no hook when there is nothing to do."""
    if workflow.scheduler is not None:
        dag = workflow.dag
        reports = [
            job for job in dag.jobs if job.name == "write_report" and (dag.finished(job) or not dag.needrun(job))
        ]
        for report in sorted(folder / job.output[0] for job in reports):
            print("", *closing_lines(report), sep="\n", file=sys.stderr)


output = workflow.output_settings
if workflow.is_main_process and not output.dryrun and not output.quiet:
    atexit.register(show_reports, Path.cwd())
    for handler in logger.handlers:
        if handler.name == "DefaultStreamHandler" and not output.verbose:
            handler.addFilter(BriefMessages())


onstart:
    if workflow.local_exec:
        needed = [SOURCES.get(job.params.get("task")) for job in workflow.dag.needrun_jobs()]
        # Large logbooks take nearly 1 GB by themselves, and a fork would add every other job's libraries.
        needed = [sources for sources in needed if sources and sources[0].stem != "standardise_cpue"]
        # A forked job runs the top of the program that started Snakemake once more, which imports `cli`.
        modules = {"snakemake.cli"}.union(*(modules_of(*sources) for sources in set(needed)))
        start_warm(PythonScript, [script for script, *_ in needed], modules)
    names = {job.wildcards.get("name") for job in workflow.dag.jobs}
    wanted = [ASSESSMENTS[name] for name in ASSESSMENTS if name in names]
    start_run([(each, reading_task(each, "workflow/inputs/gate.py")) for each in wanted])
