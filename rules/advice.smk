from gigas.settings.advice import Weighting
from gigas.settings.sources import sources_of

PROJECTION_TABLES = ("summary", "steps", "by_fleet")
STATUS_TABLES = ("status", "status_by_weights", "kobe", "failed_checks")
DECISION_TABLES = ("decision", "decision_by_effort", "largest_catch", "catch_by_weights")


def advising_runs(assessment):
    return [run for family in FAMILIES.values() if family.stocks for run in assessment.runs_of(family.name)]


def advice_sources(assessment):
    return {run: sources_of(assessment.runs[run], assessment.runs) for run in advising_runs(assessment)}


def advice_inputs(wildcards):
    """The runs' draws and checks, their sources' checks, and the landings and regimes on which they are carried forward."""
    whole = assessment(wildcards)
    if not (runs := advising_runs(whole)):
        families = ", ".join(name for name, family in FAMILIES.items() if family.stocks)
        raise WorkflowError(f"The assessment has no model to advise from. Add one of these sections: {families}.")
    files = [file for run in runs for file in tables(run, "models", "checks", *family_of(run).draws)]
    files += sorted({f"{source}/checks.csv" for sources in advice_sources(whole).values() for source in sources})
    files += tables("enso", "phases", "monthly") if whole.enso else []
    return [*results(wildcards, *files), *input_files(whole.landings)]


def diagnosed(wildcards, *names, only=None):
    """These tables of every advising run's diagnostics, or of one kind of them."""
    whole = assessment(wildcards)
    kinds = [(run, kind) for run in advising_runs(whole) for kind in family_of(run).kinds(whole.diagnostics_of(run))]
    folders = [f"diagnostics/{run}/{kind}" for run, kind in kinds if only in (None, kind)]
    return results(wildcards, *(file for folder in folders for file in tables(folder, *names)))


def judgements(wildcards):
    return diagnosed(wildcards, "checks") + diagnosed(wildcards, "table", only="hindcast")


def advice_task(wildcards, script, **values):
    """All share one seed, so that the projections and the decision table show the same futures."""
    whole = assessment(wildcards)
    runs = advising_runs(whole)
    return task(
        script,
        *sorted({module_file(family_of(run).stocks) for run in runs}),
        runs=runs,
        sources=advice_sources(whole),
        sensitivities=[run for run in runs if not getattr(whole.runs[run], "advice", True)],
        weighting=whole.risk.model_dump(include=set(Weighting.model_fields)),
        grids=whole.grids if whole.risk.run_weights else {},
        blim=whole.risk.blim,
        landings=whole.landings,
        interim_t=interim_catches(whole),
        seed=seed(wildcards, "advice"),
        **values,
    )


def interim_catches(assessment):
    return assessment.projections.interim_catch_t if assessment.projections else {}


def fleet_values(assessment, runs):
    """Where those of some runs that have no fleets find their shares of the catch."""
    if all(family_of(run).name == "cohort" for run in runs):
        return {}
    return {"fleet_catches": {"stated": assessment.fleet_shares, "table": assessment.fleets_table}}


def fleet_inputs(wildcards, runs):
    table = fleet_values(assessment(wildcards), runs).get("fleet_catches", {}).get("table")
    return results(wildcards, "database/monthly.csv") if table == "database" else input_files(table)


def binding(wildcards):
    whole, settings = assessment(wildcards), stage_settings(wildcards, "projections")
    return {"fleets": settings.fleets, "f_baseline": settings.f_baseline, **fleet_values(whole, advising_runs(whole))}


def binds_fleets(wildcards):
    return bool((settings := assessment(wildcards).projections) and settings.fleets)


def binding_inputs(wildcards):
    """The risks depend on the fleets only if some are named."""
    return fleet_inputs(wildcards, advising_runs(assessment(wildcards))) if binds_fleets(wildcards) else []


def catch_limits(wildcards):
    limits = {"years": stage_settings(wildcards, "projections").years, "limits": assessment(wildcards).risk.limits}
    return limits | (binding(wildcards) if binds_fleets(wildcards) else {})


def projections_section(assessment):
    if assessment.projections:
        files = [*tables("projections", *PROJECTION_TABLES), "risk/status.csv"]
        return SectionPlan(files, {"f_baseline": assessment.projections.f_baseline})


def advice_section(assessment):
    if advising_runs(assessment):
        limits = assessment.risk.limits if assessment.projections else {}
        files = tables("risk", *STATUS_TABLES, "influence", *(DECISION_TABLES if limits else ()))
        facts = {"limits": limits, "interim_t": interim_catches(assessment), "weight_by": assessment.risk.weight_by}
        return SectionPlan(files, facts)


SECTIONS["projections"] = projections_section
SECTIONS["advice"] = advice_section


rule project_stock:
    input:
        advice_inputs,
        lambda w: fleet_inputs(w, advising_runs(assessment(w))),
        # The diagnostics can change the first projected year only by taking a run's weight.
        lambda w: diagnosed(w, "checks") if assessment(w).risk.leave_out_failed else [],
    output:
        tables("results/{name}/projections", *PROJECTION_TABLES),
    log:
        "results/{name}/logs/project_stock.log",
    params:
        task=lambda w: advice_task(w, "project_stock", settings=stage_settings(w, "projections"), **binding(w)),
    script:
        "../scripts/project_stock.py"


rule combine_models:
    input:
        advice_inputs,
        judgements,
    output:
        tables("results/{name}/risk", *STATUS_TABLES),
    log:
        "results/{name}/logs/combine_models.log",
    params:
        task=lambda w: advice_task(w, "combine_models"),
    script:
        "../scripts/combine_models.py"


rule tabulate_risk:
    input:
        advice_inputs,
        judgements,
        binding_inputs,
        "results/{name}/projections/summary.csv",
    output:
        tables("results/{name}/risk", *DECISION_TABLES),
    log:
        "results/{name}/logs/tabulate_risk.log",
    params:
        task=lambda w: advice_task(w, "tabulate_risk", **catch_limits(w), settings=assessment(w).projections),
    script:
        "../scripts/tabulate_risk.py"


rule weigh_influence:
    input:
        advice_inputs,
        judgements,
        binding_inputs,
        lambda w: diagnosed(w, "table", "stock_draws", only="influence"),
        lambda w: results(w, "projections/summary.csv") if assessment(w).projections else [],
    output:
        "results/{name}/risk/influence.csv",
    log:
        "results/{name}/logs/weigh_influence.log",
    params:
        task=lambda w: advice_task(w, "weigh_influence", **(catch_limits(w) if assessment(w).projections else {})),
    script:
        "../scripts/weigh_influence.py"
