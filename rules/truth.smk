# The tables of each stage that hold what a truth file can name.
ESTIMATES = {
    "enso": ["phases"],
    "cpue": ["index"],
    "weights": ["mean_weight"],
    "database": ["imputations"],
    **dict.fromkeys(FAMILIES, ["parameters", "stock"]),
    "depletion": ["parameters", "stock", "flows"],
    "production": ["parameters", "stock", "hypotheses"],
}


def estimate_files(assessment):
    """Those tables, by the folder of each run that the assessment has."""
    return {run: tables(run, *ESTIMATES[run.partition("/")[0]]) for run in assessment.runs}


def truth_section(assessment):
    relative = [f"depletion/{run}" for run, settings in assessment.depletion.items() if settings.relative]
    return SectionPlan(tables("truth", "parameters", "series"), {"relative": relative}) if assessment.truth else None


SECTIONS["truth"] = truth_section


rule compare_truth:
    input:
        lambda w: str(stage_settings(w, "truth")),
        lambda w: results(w, *(file for files in estimate_files(assessment(w)).values() for file in files)),
    output:
        tables("results/{name}/truth", "parameters", "series"),
    log:
        "results/{name}/logs/compare_truth.log",
    params:
        task=lambda w: task("compare_truth", file=assessment(w).truth, runs=list(estimate_files(assessment(w)))),
    script:
        "../scripts/compare_truth.py"
