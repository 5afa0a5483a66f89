import json

from gigas.archive.provenance import current_versions, resolved_settings

CHANGE_TABLES = ("previous", "data", "settings", "versions", "estimates", "trajectories", "advice")


def compared_files(assessment):
    compared = {"cpue": ("index", "checks")} | dict.fromkeys(FAMILIES, ("parameters", "stock", "checks"))
    files = [file for stage in compared for run in assessment.runs_of(stage) for file in tables(run, *compared[stage])]
    files += tables("production", "hypotheses") if assessment.production else []
    if advising_runs(assessment):
        files += tables("risk", "status", *["largest_catch"] * bool(assessment.projections))
    return files


SECTIONS["changes"] = lambda assessment: assessment.previous and SectionPlan(tables("changes", *CHANGE_TABLES))


def archive_plan(name):
    """An assessment's settings, and all the jobs that lead to its report, with their seeds."""
    jobs = [job for job in workflow.dag.jobs if job.wildcards.get("name") == name]
    seeds = {}
    for job in jobs:
        values = json.loads(job.params.get("task", "{}")).get("values", {})
        if isinstance(values.get("seed"), int):
            seeds[" ".join([job.name, *job.wildcards[1:]])] = values["seed"]
    planned = [
        {"task": job.params.task, "inputs": [*map(str, job.input)], "outputs": [*map(str, job.output)]}
        for job in all_jobs_of(name)
    ]
    return {"settings": ASSESSMENTS[name], "jobs": planned, "seeds": dict(sorted(seeds.items()))}


rule compare_previous:
    input:
        lambda w: str(stage_settings(w, "previous")),
        lambda w: results(w, *compared_files(assessment(w))),
        tables("results/{name}/inputs", "files", "periods"),
    output:
        tables("results/{name}/changes", *CHANGE_TABLES),
    log:
        "results/{name}/logs/compare_previous.log",
    params:
        task=lambda w: task(
            "compare_previous",
            previous=assessment(w).previous,
            files=compared_files(assessment(w)),
            settings=resolved_settings(assessment(w)),
            versions=current_versions(),
        ),
    script:
        "../scripts/compare_previous.py"


# The zips are not declared as outputs, because Snakemake deletes an output before it writes it again.
rule archive:
    input:
        lambda _: documents(ASSESSMENTS),
    log:
        "results/archive.log",
    localrule: True
    params:
        task=lambda w: task("write_archives", plans=[archive_plan(name) for name in ASSESSMENTS]),
    script:
        "../scripts/write_archives.py"
