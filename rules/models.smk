# The rules of every model family: one that fits a run, and one for each job of its diagnostics.

from functools import partial


def run_inputs(wildcards, run, *more):
    """The files that a run's data are prepared from, and any more results."""
    whole = assessment(wildcards)
    settings = whole.runs[run]
    earlier = dict.fromkeys([*MODELS[family_of(run).name].reads(settings, whole), *more])
    return [*input_files(settings, own_landings(settings, whole)), *results(wildcards, *earlier)]


def run_values(wildcards, run):
    """What a job needs in its task to prepare a run's data."""
    whole = assessment(wildcards)
    return {
        "family": family_of(run).module,
        "run": run,
        "settings": for_fitting(whole.runs[run]),
        "landings": own_landings(whole.runs[run], whole),
    }


def own_landings(settings, assessment):
    return assessment.landings if settings.takes_landings else None


def fitted_run(family, wildcards):
    """The folder of a job's run, which the assessment must have."""
    run_settings(wildcards, family.name)
    return run_folder(wildcards, family.name)


def fit_inputs(family, wildcards):
    return run_inputs(wildcards, fitted_run(family, wildcards))


def peel_inputs(family, wildcards):
    return results(
        wildcards, *MODELS[family.name].peels_read(run_settings(wildcards, family.name), assessment(wildcards))
    )


def model_task(script, family, job, kinds, wildcards):
    run = fitted_run(family, wildcards)
    return task(
        script,
        module_file(family.module),
        **run_values(wildcards, run),
        kinds=[wildcards.get("kind", kind) for kind in kinds],
        seed=family.seed(assessment(wildcards).seed, run, job),
    )


def model_section(family, assessment):
    return runs_section(assessment.runs_of(family.name), *MODELS[family.name].results)


for family in FAMILIES.values():
    SECTIONS.setdefault(family.name, partial(model_section, family))
    plan, each = MODELS[family.name], "/{run}" * family.named_runs
    folder = f"results/{{name}}/{family.name}{each}"
    before_blim = {file: f"{BEFORE_BLIM}/{file}" for file in plan.awaiting_blim}
    fitted = [f"{folder}/{before_blim.get(file, file)}" for file in plan.results]

    rule:
        name:
            family.fit_job
        input:
            partial(fit_inputs, family),
        output:
            fitted,
        log:
            f"results/{{name}}/logs/{family.fit_job}{each}.log",
        params:
            task=partial(model_task, "fit_model", family, family.fit_job, []),
        script:
            "../scripts/fit_model.py"

    if before_blim:

        rule:
            name:
                f"apply_blim_{family.name}"
            input:
                [f"{folder}/{file}" for file in before_blim.values()],
            output:
                [f"{folder}/{file}" for file in before_blim],
            log:
                f"results/{{name}}/logs/apply_blim_{family.name}{each}.log",
            params:
                task=lambda w: task("apply_blim", blim=assessment(w).risk.blim),
            script:
                "../scripts/apply_blim.py"

    for job in dict.fromkeys(family.diagnostic_jobs.values()):
        kinds = [kind for kind, own in family.diagnostic_jobs.items() if own == job]
        # A rule's kinds are done together, unless one is a self-test, which the others must not wait for.
        apart, peeling = "self_test" in kinds and len(kinds) > 1, "retrospective" in kinds
        done = ["{kind}"] if apart else kinds
        files = [file for kind in done for file in tables(kind, "table", "checks")]
        files += tables("influence", "stock_draws") if "influence" in kinds else []
        files += [f"{peel}/{file}" for peel in PEEL_FOLDERS for file in plan.peel_results if peeling]

        rule:
            name:
                job
            input:
                partial(fit_inputs, family),
                fitted,
                partial(peel_inputs, family) if peeling else [],
            output:
                [f"results/{{name}}/diagnostics/{family.name}{each}/{file}" for file in files],
            log:
                f"results/{{name}}/logs/{job}{each}" + (".{kind}.log" if apart else ".log"),
            wildcard_constraints:
                kind="|".join(kinds),
            params:
                task=partial(model_task, "diagnose_model", family, job, done),
            script:
                "../scripts/diagnose_model.py"
