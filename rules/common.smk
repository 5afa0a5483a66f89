# Loads and validates the assessments, and defines what every stage's rules use.

import re

from snakemake.exceptions import WorkflowError

from gigas.errors import InputError
from gigas.location import LIBRARY
from gigas.models.registry import FAMILIES, family_of
from gigas.seeds import derive_seed
from gigas.settings.base import NAME_PATTERN, PEELS, input_files
from gigas.settings.links import FromCpue
from gigas.settings.load import load_assessments
from gigas.workflow.fingerprint import module_file
from gigas.workflow.plan import BEFORE_BLIM, ModelPlan, SectionPlan, encode_task

if not workflow.modifier.is_main_snakefile() and workflow.modifier.path_modifier.modify("results/a") != "results/a":
    sys.exit("As a module, gigas always writes to results/NAME. Fix: remove 'prefix' and 'replace_prefix'.")

if "assessments" not in config and Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


try:
    ASSESSMENTS = load_assessments(config)
except InputError as error:
    sys.exit(f"{error}")

# Each stage adds, under its section's name, a function from an assessment to a SectionPlan or None.
SECTIONS = {}

# Each model family adds its ModelPlan.
MODELS = {}

# The files of code behind each task.
SOURCES = {}
PEEL_FOLDERS = [f"retrospective/peel_{peel}" for peel in range(1, PEELS + 1)]


wildcard_constraints:
    name="|".join(map(re.escape, ASSESSMENTS)),
    run=NAME_PATTERN,
    kind=r"\w+",
    section=r"\w+",


def assessment(wildcards):
    return ASSESSMENTS[wildcards.name]


def results(wildcards, *files):
    """Full paths of files under this assessment's results."""
    return [f"results/{wildcards.name}/{file}" for file in files]


def tables(folder, *names):
    return [f"{folder}/{name}.csv".lstrip("/") for name in names]


def standardised_indices(settings):
    return [f"cpue/{source.cpue}/index.csv" for source in settings.indices if isinstance(source, FromCpue)]


def runs_section(runs, *files):
    """A part of the report that shows some runs, given by folder, from their settings and these files of each."""
    facts = {"runs": {run.partition("/")[2]: for_fitting(settings) for run, settings in runs.items()}}
    return SectionPlan([f"{run}/{file}" for run in runs for file in files], facts) if runs else None


def for_fitting(settings):
    """Without the keys that only say what becomes of a fit, a change of which must not refit."""
    return settings.model_dump(exclude={"diagnostics", "advice"})


def run_folder(wildcards, stage):
    return f"{stage}/{wildcards.run}" if "run" in wildcards.keys() else stage


def run_settings(wildcards, stage):
    if (settings := assessment(wildcards).runs.get(run_folder(wildcards, stage))) is None:
        runs = ", ".join(assessment(wildcards).runs_of(stage)) or "none"
        raise WorkflowError(f"There is no such run. The assessment's runs of '{stage}' are: {runs}.")
    return settings


def stage_settings(wildcards, stage):
    settings = getattr(assessment(wildcards), stage)
    if not settings:
        raise WorkflowError(f"The assessment has no '{stage}' section.")
    return settings


def seed(wildcards, *labels):
    return derive_seed(assessment(wildcards).seed, *labels)


def task(script, *library_files, **values):
    """A job's one parameter: its own values, and a digest of its script and the code that this imports."""
    sources = (WORKFLOW / "scripts" / f"{script}.py", *(LIBRARY / file for file in library_files))
    SOURCES[encoded := encode_task(sources, values)] = sources
    return encoded
