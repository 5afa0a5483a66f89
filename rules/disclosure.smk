# A job that writes something to be shared reads its results through `gigas.disclosure.sharing`, which needs these.

from gigas.settings.disclosure import feeds, sources_behind
from gigas.settings.uses import file_labels


def with_withheld(wildcards, files):
    """Full paths of some results, and of the withheld periods of the data that they show."""
    return results(wildcards, *files, *tables("disclosure", *sources_behind(files, assessment(wildcards))))


def source_settings(wildcards):
    whole = assessment(wildcards)
    return whole.landings if wildcards.source == "landings" else [whole.runs[wildcards.source]]


def source_files(wildcards):
    if wildcards.source.startswith("cpue/"):
        return results(wildcards, *tables(wildcards.source, "index", "totals"))
    return input_files(source_settings(wildcards))


def withheld_task(wildcards):
    whole, settings, stage = assessment(wildcards), source_settings(wildcards), wildcards.source.partition("/")[0]
    sources = [source for part in settings for source in (part, *getattr(part, "samples", ()))]
    return task(
        "list_withheld",
        *([] if stage in ("cpue", "landings") else [module_file(inputs_module(stage))]),
        settings=[part.model_dump(include={"calendar"}) if stage == "cpue" else for_fitting(part) for part in settings],
        feeds=[feed for feed in feeds(whole) if feed.source == wildcards.source],
        labels=[file_labels(whole)[str(source.file)] for source in sources if source.file],
    )


rule list_withheld:
    input:
        source_files,
    output:
        "results/{name}/disclosure/{source}.csv",
    log:
        "results/{name}/logs/list_withheld/{source}.log",
    params:
        task=withheld_task,
    script:
        "../scripts/list_withheld.py"
