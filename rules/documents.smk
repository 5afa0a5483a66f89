# What is handed to the meeting: the summaries, the report as a web page and for Word, and the workbook.

from gigas.settings.report import ENGLISH, LANGUAGE_PATTERN
from gigas.settings.sources import sources_of

TEMPLATES = sorted((LIBRARY / "report/templates").iterdir())


def documents(names):
    return [f"results/{name}/{file}" for name in names for file in ASSESSMENTS[name].report.files]


def front(wildcards):
    whole = assessment(wildcards)
    return {"title": whole.title or whole.name, "notice": whole.notice, "simulated": whole.simulated}


def workbook_front(wildcards):
    whole = assessment(wildcards)
    return front(wildcards) | {"blim": whole.risk.blim if advising_runs(whole) else None}


def summary_plan(wildcards):
    """It reads what these sections read, and the stock of each run that may carry weight."""
    whole, plans = assessment(wildcards), section_plans(wildcards)
    single = whole.runs_of("depletion") | whole.runs_of("index_depletion")
    files = [file for name in ("advice", "season", "management") if name in plans for file in plans[name].files]
    files += [f"{run}/stock.csv" for run in advising_runs(whole) if getattr(whole.runs[run], "advice", True)]
    files += [f"{run}/annual.csv" for run in whole.runs_of("state_space") if whole.runs[run].advice]
    files += [f"{run}/estimated_catch.csv" for run in whole.runs_of("cohort")]
    files += [f"{run}/fitted.csv" for run in whole.runs_of("cohort") if not whole.landings]
    files += [file for name in ("depletion", "index_depletion") if name in plans for file in plans[name].files]
    files += [*check_files(wildcards), *["inputs/landings.csv"] * bool(whole.landings)]
    files += ["changes/advice.csv"] if whole.previous else []
    facts = {name: plans[name].facts if name in plans else None for name in ("advice", "season", "management")}
    facts |= {"f_baseline": whole.projections and whole.projections.f_baseline, "checks": check_files(wildcards)}
    facts["runs"] = {
        run: own.model_dump(include={"calendar", "relative", "target_pct"}) | {"sources": sources_of(own, whole.runs)}
        for run, own in single.items()
    }
    return SectionPlan(list(dict.fromkeys(files)), facts | front(wildcards))


def drawn_parts(wildcards):
    names = [f"summary.{ENGLISH}", *section_plans(wildcards)]
    return results(wildcards, *(file for name in names for file in (f"sections/{name}.json", f"figures/{name}")))


rule write_summary:
    input:
        lambda w: with_withheld(w, summary_plan(w).files),
        lambda w: input_files(assessment(w).report.translation(w.language)),
    output:
        "results/{name}/summary.{language}.html",
        "results/{name}/sections/summary.{language}.json",
        directory("results/{name}/figures/summary.{language}"),
    log:
        "results/{name}/logs/write_summary/{language}.log",
    wildcard_constraints:
        language=LANGUAGE_PATTERN,
    params:
        task=lambda w: task(
            "write_summary",
            "__init__.py",
            *TEMPLATES,
            *filter(Path.exists, [LIBRARY / f"report/locale/{w.language}.po"]),
            settings=assessment(w).report.translation(w.language),
            facts=summary_plan(w).facts,
            vector_formats=assessment(w).report.vector_formats,
        ),
    script:
        "../scripts/write_summary.py"


rule write_report:
    input:
        drawn_parts,
        lambda w: results(w, *check_files(w)),
    output:
        "results/{name}/report.html",
        "results/{name}/scorecard.csv",
    log:
        "results/{name}/logs/write_report.log",
    params:
        task=lambda w: task(
            "write_report", "__init__.py", *TEMPLATES, sections=list(section_plans(w)), checks=check_files(w)
        ),
    script:
        "../scripts/write_report.py"


rule write_word:
    input:
        drawn_parts,
        "results/{name}/scorecard.csv",
    output:
        "results/{name}/report.docx",
    log:
        "results/{name}/logs/write_word.log",
    params:
        task=lambda w: task("write_word", "__init__.py", sections=list(section_plans(w))),
    script:
        "../scripts/write_word.py"


rule write_workbook:
    input:
        lambda w: with_withheld(w, dict.fromkeys(file for plan in section_plans(w).values() for file in plan.files)),
        "results/{name}/scorecard.csv",
    output:
        "results/{name}/results.xlsx",
    log:
        "results/{name}/logs/write_workbook.log",
    params:
        task=lambda w: task(
            "write_workbook", "__init__.py", front=workbook_front(w), records=assessment(w).archive.records
        ),
    script:
        "../scripts/write_workbook.py"
