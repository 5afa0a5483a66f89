from gigas.settings.uses import data_settings, inputs_module, readers


def reading_task(assessment, *library_files):
    """The stages' readers are imported by name, so the digest of the code has to be told about them."""
    stages = {use.partition(".")[0] for use in readers(assessment)} - {"landings"}
    modules = [module_file(inputs_module(stage)) for stage in sorted(stages)]
    return task("check_inputs", *modules, *library_files, settings=data_settings(assessment))


def inputs_section(assessment):
    return (
        SectionPlan(tables("inputs", "files", "reading", "landings"))
        if input_files(data_settings(assessment))
        else None
    )


SECTIONS["inputs"] = inputs_section


rule check_inputs:
    input:
        lambda w: input_files(data_settings(assessment(w))),
    output:
        tables("results/{name}/inputs", "files", "reading", "periods", "landings"),
    log:
        "results/{name}/logs/check_inputs.log",
    params:
        task=lambda w: reading_task(assessment(w)),
    script:
        "../scripts/check_inputs.py"
