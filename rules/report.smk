from functools import cache

# The report's parts, in their order on the page.
SECTION_ORDER = (
    "advice",
    "season",
    "management",
    "changes",
    "truth",
    "simulation_test",
    "inputs",
    "quotas",
    "cpue",
    "weights",
    "database",
    "depletion",
    "index_depletion",
    "enso",
    "production",
    "state_space",
    "cohort",
    "projections",
    "diagnostics",
)


def diagnostics_section(assessment):
    runs = {
        run: family.kinds(assessment.diagnostics_of(run))
        for family in FAMILIES.values()
        for run in assessment.runs_of(family.name)
    }
    runs = {run: kinds for run, kinds in runs.items() if kinds}
    folders = [f"diagnostics/{run}/{kind}" for run, kinds in runs.items() for kind in kinds]
    files = [file for folder in folders for file in tables(folder, "table", "checks")]
    return SectionPlan(files, {"runs": runs}) if runs else None


SECTIONS["diagnostics"] = diagnostics_section


@cache
def planned_sections(name):
    plans = {section: SECTIONS[section](ASSESSMENTS[name]) for section in SECTION_ORDER}
    return {section: plan for section, plan in plans.items() if plan}


def section_plans(wildcards):
    return planned_sections(wildcards.name)


def section_plan(wildcards):
    return SECTIONS[wildcards.section](assessment(wildcards))


def check_files(wildcards):
    files = (file for plan in section_plans(wildcards).values() for file in plan.files if file.endswith("/checks.csv"))
    # In the order of the stages, whichever section names a file first.
    stages = {name: place for place, name in enumerate(SECTION_ORDER[1:])}
    return sorted(dict.fromkeys(files), key=lambda file: stages.get(file.split("/")[0], len(stages)))


rule draw_section:
    input:
        lambda w: with_withheld(w, section_plan(w).files),
    output:
        "results/{name}/sections/{section}.json",
        directory("results/{name}/figures/{section}"),
    log:
        "results/{name}/logs/draw_section/{section}.log",
    priority: -1  # no fit waits for a drawing, so these fill the cores at the end
    params:
        task=lambda w: task(
            "draw_section",
            f"report/sections/{w.section}.py",
            facts=section_plan(w).facts,
            simulated=assessment(w).simulated,
            vector_formats=assessment(w).report.vector_formats,
        ),
    script:
        "../scripts/draw_section.py"
