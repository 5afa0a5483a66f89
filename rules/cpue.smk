# Those that the report draws, and those that list rows of the user's file or are for look-up.
CPUE_DRAWN = "index totals checks candidates vif grid steps effects residuals zeros density centre rows".split()
CPUE_OTHERS = ("parameters", "folds", "dropped", "flagged")


def cpue_section(assessment):
    with_enso = bool(assessment.enso) and assessment.enso.rule != "table"
    names = (*CPUE_DRAWN, "grounds", *["enso_correlation", "centre_enso"] * with_enso)
    return runs_section(assessment.runs_of("cpue"), *tables("", *names))


SECTIONS["cpue"] = cpue_section


rule standardise_cpue:
    input:
        lambda w: input_files(run_settings(w, "cpue")),
    output:
        tables("results/{name}/cpue/{run}", *CPUE_DRAWN, *CPUE_OTHERS),
    log:
        "results/{name}/logs/standardise_cpue/{run}.log",
    params:
        task=lambda w: task("standardise_cpue", settings=run_settings(w, "cpue"), seed=seed(w, "cpue", w.run)),
    script:
        "../scripts/standardise_cpue.py"


rule map_grounds:
    input:
        lambda w: input_files(run_settings(w, "cpue")),
        "results/{name}/cpue/{run}/dropped.csv",
    output:
        "results/{name}/cpue/{run}/grounds.csv",
    log:
        "results/{name}/logs/map_grounds/{run}.log",
    params:
        task=lambda w: task("map_grounds", settings=run_settings(w, "cpue")),
    script:
        "../scripts/map_grounds.py"


rule correlate_enso:
    input:
        tables("results/{name}/cpue/{run}", "index", "centre"),
        "results/{name}/enso/index.csv",
    output:
        tables("results/{name}/cpue/{run}", "enso_correlation", "centre_enso"),
    log:
        "results/{name}/logs/correlate_enso/{run}.log",
    params:
        task=lambda w: task("correlate_enso"),
    script:
        "../scripts/correlate_enso.py"
