# Management procedures in closed loop. A job holds one procedure, so adding another changes no job that has run.

from gigas.settings.management import obstacle as loop_obstacle
from gigas.settings.procedures import ESTIMATOR

MANAGEMENT_TABLES = tables(
    "management", "performance", "by_year", "examples", "predictions", "advice", "tuning", "by_fleet"
)


def loop_models(assessment):
    return assessment.management.models(assessment.operating_models)


def loop_model(wildcards):
    """The settings of a job's operating model. A job without that wildcard has the reference."""
    stage_settings(wildcards, "management")
    models = loop_models(assessment(wildcards))
    if (name := wildcards.get("model", next(iter(models)))) not in models:
        raise WorkflowError(f"The procedures have no such operating model. They have: {', '.join(models)}.")
    return models[name]


def procedure_of(wildcards):
    procedures = stage_settings(wildcards, "management").procedures
    if wildcards.procedure not in procedures:
        raise WorkflowError(f"There is no such procedure. The assessment has: {', '.join(procedures)}.")
    return procedures[wildcards.procedure]


def loop_inputs(wildcards, with_draws=False):
    """What the operating model's run was fitted to, and perhaps the draws of its fit."""
    run = loop_model(wildcards).source
    enso = tables("enso", "phases", "monthly") if assessment(wildcards).enso else []
    drawn = tables(run, "history_draws", *family_of(run).draws) if with_draws else []
    return [*run_inputs(wildcards, run, *drawn, *enso), *fleet_inputs(wildcards, [run])]


def loop_task(wildcards, script, **values):
    whole, model = assessment(wildcards), loop_model(wildcards)
    family, modules = family_of(model.source), []
    if "procedure" in wildcards.keys():
        values["procedure"] = procedure_of(wildcards).model_dump(exclude={"replicates"})
        modules = [ESTIMATOR] * procedure_of(wildcards).refits
    return task(
        script,
        *map(module_file, (family.module, family.world, *modules)),
        **run_values(wildcards, model.source),
        world=family.world,
        model=model,
        loop=whole.management.loop,
        interim_t=interim_catches(whole),
        **fleet_values(whole, [model.source]),
        seed=whole.seed,
        **values,
    )


def loop_trials(wildcards):
    """Each operating model and procedure, with the reason if it cannot be tried, and else its table of each batch."""
    whole, settings, found = assessment(wildcards), stage_settings(wildcards, "management"), []
    for model, own in loop_models(whole).items():
        for name, procedure in settings.procedures.items():
            reason = loop_obstacle(procedure, whole.runs[own.source])
            batches = [] if reason else settings.batches(name)
            found.append((model, name, reason, [f"management/paths/{model}/{name}/{b[0]}-{b[-1]}" for b in batches]))
    return found


def scoring_inputs(wildcards):
    names = [name for *_, batches in loop_trials(wildcards) for name in batches]
    names += [
        f"management/tuning/{name}" for name, own in assessment(wildcards).management.procedures.items() if own.tune
    ]
    for model, own in loop_models(assessment(wildcards)).items():
        names += [f"management/observed/{model}", f"management/fleets/{model}", f"{own.source}/checks"]
    return results(wildcards, *tables("", *dict.fromkeys(names)))


def reference_data(assessment):
    return f"management/observed/{next(iter(loop_models(assessment)))}.csv"


def management_section(assessment):
    if not assessment.management:
        return None
    models = loop_models(assessment)
    files = [*MANAGEMENT_TABLES, reference_data(assessment), f"{next(iter(models.values())).source}/stock.csv"]
    files += ["risk/status.csv", *["changes/review.csv"] * bool(assessment.previous)]
    return SectionPlan(files, assessment.management.facts(models) | {"notice": assessment.notice})


SECTIONS["management"] = management_section


wildcard_constraints:
    procedure=NAME_PATTERN,


rule observe_past:
    input:
        loop_inputs,
    output:
        "results/{name}/management/observed/{model}.csv",
        "results/{name}/management/fleets/{model}.csv",
    log:
        "results/{name}/logs/observe_past/{model}.log",
    params:
        task=lambda w: loop_task(w, "observe_past"),
    script:
        "../scripts/observe_past.py"


rule tune_procedure:
    input:
        lambda w: loop_inputs(w, with_draws=True),
    output:
        "results/{name}/management/tuning/{procedure}.csv",
    log:
        "results/{name}/logs/tune_procedure/{procedure}.log",
    params:
        task=lambda w: loop_task(
            w,
            "tune_procedure",
            replicates=procedure_of(w) and assessment(w).management.count(w.procedure),
            # Blim has no part in any other target, and a search can take hours.
            blim=assessment(w).risk.blim if getattr(procedure_of(w).tune, "risk_blim", None) else 0,
        ),
    script:
        "../scripts/tune_procedure.py"


rule run_procedure:
    input:
        lambda w: loop_inputs(w, with_draws=True),
        lambda w: results(w, f"management/tuning/{w.procedure}.csv") if procedure_of(w).tune else [],
    output:
        "results/{name}/management/paths/{model}/{procedure}/{first}-{last}.csv",
    log:
        "results/{name}/logs/run_procedure/{model}/{procedure}/{first}-{last}.log",
    params:
        task=lambda w: loop_task(w, "run_procedure"),
    script:
        "../scripts/run_procedure.py"


rule score_procedures:
    input:
        scoring_inputs,
    output:
        [f"results/{{name}}/{file}" for file in MANAGEMENT_TABLES],
    log:
        "results/{name}/logs/score_procedures.log",
    params:
        task=lambda w: task(
            "score_procedures",
            trials=loop_trials(w),
            blim=assessment(w).risk.blim,
            settings=assessment(w).management.model_dump(exclude={"operating_models", "in_force"}),
            sources={model: own.source for model, own in loop_models(assessment(w)).items()},
        ),
    script:
        "../scripts/score_procedures.py"


rule review_observations:
    input:
        lambda w: str(stage_settings(w, "previous")),
        lambda w: stage_settings(w, "management") and results(w, reference_data(assessment(w))),
    output:
        "results/{name}/changes/review.csv",
    log:
        "results/{name}/logs/review_observations.log",
    params:
        task=lambda w: task(
            "review_observations", previous=assessment(w).previous, in_force=assessment(w).management.in_force
        ),
    script:
        "../scripts/review_observations.py"
