# Loads and validates the assessments, and defines what every stage's rules use.

import re

from snakemake.exceptions import WorkflowError

from gigas.errors import InputError
from gigas.location import LIBRARY
from gigas.seeds import derive_seed
from gigas.settings.base import NAME_PATTERN, input_files
from gigas.settings.load import load_assessments
from gigas.workflow.interpreter import quote_interpreter
from gigas.workflow.plan import SectionPlan, encode_task

quote_interpreter()

if "assessments" not in config and Path("config/config.yaml").exists():

    configfile: "config/config.yaml"


try:
    ASSESSMENTS = load_assessments(config)
except InputError as error:
    sys.exit(f"{error}")

# Each stage adds, under its section's name, a function from an assessment to a SectionPlan or None.
SECTIONS = {}

# Each stage adds a function from an assessment to its runs' diagnostics, as {run's folder: [kind, ...]}.
DIAGNOSTICS = []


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
    return [f"{folder}/{name}.csv" for name in names]


def run_settings(wildcards, stage):
    runs = getattr(assessment(wildcards), stage)
    if wildcards.run not in runs:
        raise WorkflowError(f"There is no such run. The runs of this stage are: {', '.join(runs) or 'none'}.")
    return runs[wildcards.run]


def stage_settings(wildcards, stage):
    settings = getattr(assessment(wildcards), stage)
    if not settings:
        raise WorkflowError(f"The assessment has no '{stage}' section.")
    return settings


def seed(wildcards, *labels):
    return derive_seed(assessment(wildcards).seed, *labels)


def task(script, *library_files, **values):
    """A job's one parameter: its own values, and a digest of its script and the code that this imports."""
    return encode_task([WORKFLOW / "scripts" / f"{script}.py", *(LIBRARY / file for file in library_files)], values)
