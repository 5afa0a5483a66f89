WEIGHT_TABLES = ("mean_weight", "by_fleet", "length_weight", "length_classes", "checks")
DATABASE_TABLES = ("imputations", "monthly", "submitted", "catches", "components", "gaps", "checks")
MASKING_TABLES = ("masked", "summary", "checks")
COMPARISON_TABLES = ("comparison", "checks")


def database_settings(wildcards):
    """All but the keys of the comparison, which may change without a new imputation."""
    return stage_settings(wildcards, "database").model_dump(exclude={"reference", "tolerance"})


def reference_landings(assessment):
    return [assessment.database.reference] if assessment.database.reference else assessment.landings


def database_section(assessment):
    if not assessment.database:
        return None
    files = tables("database", *DATABASE_TABLES) + tables("database/masking", *MASKING_TABLES)
    facts = {"method": assessment.database.imputation.method}
    if reference := reference_landings(assessment):
        files += tables("database/landings", *COMPARISON_TABLES)
        facts |= {
            "reference": " and ".join(source.file.name for source in reference),
            "tolerance": assessment.database.tolerance,
        }
    return SectionPlan(files, facts)


SECTIONS["weights"] = lambda assessment: runs_section(assessment.runs_of("weights"), *tables("", *WEIGHT_TABLES))
SECTIONS["database"] = database_section


rule estimate_weights:
    input:
        lambda w: input_files(run_settings(w, "weights")),
    output:
        tables("results/{name}/weights/{run}", *WEIGHT_TABLES),
    log:
        "results/{name}/logs/estimate_weights/{run}.log",
    params:
        task=lambda w: task("estimate_weights", settings=run_settings(w, "weights"), seed=seed(w, "weights", w.run)),
    script:
        "../scripts/estimate_weights.py"


rule build_database:
    input:
        lambda w: input_files(database_settings(w)),
        lambda w: results(w, *stage_settings(w, "database").upstream_results),
    output:
        tables("results/{name}/database", *DATABASE_TABLES),
    log:
        "results/{name}/logs/build_database.log",
    params:
        task=lambda w: task("build_database", settings=database_settings(w), seed=seed(w, "database")),
    script:
        "../scripts/build_database.py"


rule mask_database:
    input:
        tables("results/{name}/database", "monthly", "components", "imputations"),
    output:
        tables("results/{name}/database/masking", *MASKING_TABLES),
    log:
        "results/{name}/logs/mask_database.log",
    params:
        task=lambda w: task(
            "mask_database", settings=stage_settings(w, "database").imputation, seed=seed(w, "database", "masking")
        ),
    script:
        "../scripts/mask_database.py"


rule compare_landings:
    input:
        "results/{name}/database/catches.csv",
        lambda w: input_files(reference_landings(assessment(w))),
    output:
        tables("results/{name}/database/landings", *COMPARISON_TABLES),
    log:
        "results/{name}/logs/compare_landings.log",
    params:
        task=lambda w: task(
            "compare_landings",
            settings=reference_landings(assessment(w)),
            tolerance=stage_settings(w, "database").tolerance,
        ),
    script:
        "../scripts/compare_landings.py"
