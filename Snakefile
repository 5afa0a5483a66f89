import gc
import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# What Snakemake has imported lasts for the whole run. Searching it for garbage takes as long as reading the rules.
gc.freeze()

WORKFLOW = Path(workflow.current_basedir.get_path_or_uri(secret_free=True)).absolute()
sys.path.insert(0, str(WORKFLOW / "scripts"))


include: "rules/common.smk"
include: "rules/inputs.smk"
include: "rules/quotas.smk"
include: "rules/enso.smk"
include: "rules/cpue.smk"
include: "rules/database.smk"
include: "rules/depletion.smk"
include: "rules/index_depletion.smk"
include: "rules/production.smk"
include: "rules/state_space.smk"
include: "rules/cohort.smk"
include: "rules/models.smk"
include: "rules/advice.smk"
include: "rules/season.smk"
include: "rules/truth.smk"
include: "rules/simulation.smk"
include: "rules/management.smk"
include: "rules/disclosure.smk"
include: "rules/archive.smk"
include: "rules/download.smk"
include: "rules/report.smk"
include: "rules/documents.smk"
include: "rules/session.smk"
include: "rules/leftovers.smk"
include: "rules/reruns.smk"


rule all:
    default_target: True
    input:
        documents(ASSESSMENTS),
