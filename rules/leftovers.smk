# A run that brings all of an assessment's documents up to date ends by removing what the settings no longer make.
#
# Only such a run knows every job of the assessment. It removes them last, so a run that is refused loses nothing.

from types import SimpleNamespace

from snakemake.scheduling.job_scheduler import JobScheduler

from gigas.workflow.hooks import around
from gigas.workflow.leftovers import find_leftovers, remove_leftovers


def all_jobs_of(name):
    """The assessment's jobs, or none if this run has only some of them."""
    jobs = [job for job in workflow.dag.jobs if is_ours(job) and job.output and job.wildcards.get("name") == name]
    needed = {*documents([name]), *(file for job in jobs for file in job.input)} - set(input_files(ASSESSMENTS[name]))
    made = {file for job in workflow.dag.jobs for file in job.output}
    return jobs if all(file in made for file in needed if file.startswith(f"results/{name}/")) else []


def made_on_request(name):
    """What the settings make although the documents may not need it: replicates, and their refits so far."""
    wildcards = SimpleNamespace(name=name)
    files = [f"operating_models/{model}" for model in ASSESSMENTS[name].operating_models]
    if ASSESSMENTS[name].simulation_test:
        files += [f"{batch}.csv" for *_, batches in refit_tables(wildcards) for batch in batches]
    return results(wildcards, *files)


def logged_outputs(logs):
    """For each file that is the log of one of the rules, the outputs of the job that wrote it."""
    return {
        log: [Path(file.apply_wildcards(match.groupdict())) for file in rule.output]
        for rule in workflow.rules
        if is_our_rule(rule) and rule.output
        for log in logs
        if (match := rule.log[0].match(log.as_posix()))
    }


def leftovers_of(name, jobs):
    """A result stays if any job or assessment has it as an input."""
    used = [file for job in workflow.dag.jobs for file in (*job.input, *job.output, *job.log)]
    wanted = {*map(Path, [*used, *input_files(ASSESSMENTS), *made_on_request(name)]), *map(record_of, jobs)}
    logs = set(Path("results", name, "logs").rglob("*.log")) - wanted
    return find_leftovers(Path("results", name), wanted, logged_outputs(logs))


def has_leftovers():
    return any(leftovers_of(name, jobs) for name in ASSESSMENTS if (jobs := all_jobs_of(name)))


def tidy_after_jobs(plain, scheduler):
    succeeded = plain(scheduler)
    if scheduler.workflow is workflow and workflow.is_main_process and not (workflow.dryrun or workflow.touch):
        for name in ASSESSMENTS:
            if (jobs := all_jobs_of(name)) and all(map(is_ready, jobs)):
                remove_leftovers(Path("results", name), leftovers_of(name, jobs))
    return succeeded


around(JobScheduler, "schedule", tidy_after_jobs)
