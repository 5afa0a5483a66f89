PROJECTION_TABLES = ("summary", "steps")
STATUS_TABLES = ("status", "status_by_weights", "kobe")
DECISION_TABLES = ("decision", "largest_catch", "catch_by_weights")


def advising_runs(assessment):
    return [run for family in FAMILIES.values() if family.stocks for run in assessment.runs_of(family.name)]


def stored_draws(wildcards):
    if not (runs := advising_runs(assessment(wildcards))):
        families = ", ".join(name for name, family in FAMILIES.items() if family.stocks)
        raise WorkflowError(f"The assessment has no model to advise from. Add one of these sections: {families}.")
    return results(wildcards, *(file for run in runs for file in tables(run, "models", "stock_draws")))


def advice_task(wildcards, script, **values):
    """All share one seed, so that the projections and the decision table show the same futures."""
    runs = advising_runs(assessment(wildcards))
    modules = sorted({module_file(family_of(run).stocks) for run in runs})
    return task(script, *modules, runs=runs, seed=seed(wildcards, "advice"), **values)


def sensitivities(wildcards):
    return [run for run, settings in assessment(wildcards).runs.items() if not getattr(settings, "advice", True)]


def projections_section(assessment):
    return (
        SectionPlan([*tables("projections", *PROJECTION_TABLES), "risk/status.csv"]) if assessment.projections else None
    )


def advice_section(assessment):
    if advising_runs(assessment):
        limits = assessment.risk.limits if assessment.projections else {}
        return SectionPlan(tables("risk", *STATUS_TABLES, *(DECISION_TABLES if limits else ())), {"limits": limits})


SECTIONS["projections"] = projections_section
SECTIONS["advice"] = advice_section


rule project_stock:
    input:
        stored_draws,
        lambda w: input_files(assessment(w).landings),
    output:
        tables("results/{name}/projections", *PROJECTION_TABLES),
    log:
        "results/{name}/logs/project_stock.log",
    params:
        task=lambda w: advice_task(
            w, "project_stock", settings=stage_settings(w, "projections"), landings=assessment(w).landings
        ),
    script:
        "../scripts/project_stock.py"


rule combine_models:
    input:
        stored_draws,
    output:
        tables("results/{name}/risk", *STATUS_TABLES),
    log:
        "results/{name}/logs/combine_models.log",
    params:
        task=lambda w: advice_task(
            w, "combine_models", weights=assessment(w).risk.weights, sensitivities=sensitivities(w)
        ),
    script:
        "../scripts/combine_models.py"


rule tabulate_risk:
    input:
        stored_draws,
        "results/{name}/projections/summary.csv",
    output:
        tables("results/{name}/risk", *DECISION_TABLES),
    log:
        "results/{name}/logs/tabulate_risk.log",
    params:
        task=lambda w: advice_task(
            w,
            "tabulate_risk",
            years=stage_settings(w, "projections").years,
            risk=assessment(w).risk,
            sensitivities=sensitivities(w),
        ),
    script:
        "../scripts/tabulate_risk.py"
