# Only the fits show whether the data end within a year, so the job always runs. Its tables may have no rows.

SEASON_TABLES = ("decision", "largest_catch")


def season_section(assessment):
    if advising_runs(assessment):
        facts = {"limits": assessment.risk.limits, "blim": assessment.risk.blim}
        return SectionPlan(tables("season", *SEASON_TABLES), facts)


def season_task(wildcards):
    whole = assessment(wildcards)
    candidates_t = whole.season and whole.season.further_catch_t
    return advice_task(wildcards, "tabulate_season", limits=whole.risk.limits, further_catch_t=candidates_t)


SECTIONS["season"] = season_section


rule tabulate_season:
    input:
        advice_inputs,
        judgements,
    output:
        tables("results/{name}/season", *SEASON_TABLES),
    log:
        "results/{name}/logs/tabulate_season.log",
    params:
        task=season_task,
    script:
        "../scripts/tabulate_season.py"
