import re
import subprocess
import sys

import pytest
import yaml

from gigas.api import init
from gigas.models.registry import FAMILIES
from workspace import PROJECT, SHIPPED

PROFILE = yaml.safe_load((PROJECT / "config/slurm/config.yaml").read_text())
RULES = {rule for file in PROJECT.glob("rules/*.smk") for rule in re.findall(r"(?m)^rule (\w+):", file.read_text())}
RULES |= {job for family in FAMILIES.values() for job in (family.fit_job, *family.diagnostic_jobs.values())}
RULES |= {"apply_blim_state_space", "apply_blim_cohort"}


def test_every_rule_has_resources_or_a_group_and_no_other_name_does():
    assert {*PROFILE["set-resources"], *PROFILE["groups"]} == RULES - {"archive", "simulation_test"}


def test_only_groups_that_exist_are_merged():
    assert set(PROFILE["group-components"]) <= set(PROFILE["groups"].values())


@pytest.mark.skipif(sys.platform == "win32", reason="the SLURM plugin is not installed on Windows")
def test_the_groups_can_be_formed_and_the_manuals_remedy_raises_only_one_limit(tmp_path):
    init(tmp_path, example=True)
    (remedy,) = re.findall(r"(?m)^ +(standardise_cpue: \{.*)$", (PROJECT / "docs/clusters.md").read_text("utf-8"))
    profile = tmp_path / "config/slurm/config.yaml"
    profile.write_text(re.sub(r"standardise_cpue: \{.*", remedy, profile.read_text()))
    command = [sys.executable, "-m", "snakemake", "--dry-run"]
    plan = subprocess.check_output([*command, "--profile", "config/slurm"], cwd=tmp_path, text=True)
    asked = {
        rule: {key: int(value) for key, value in re.findall(r"\b(mem_mb|runtime)=(\d+)", resources)}
        for rule, resources in re.findall(r"(?s)rule (\w+):.*?resources: ([^\n]*)", plan)
    }
    assert asked["standardise_cpue"] == yaml.safe_load(remedy)["standardise_cpue"]
    assert asked["standardise_cpue"] != PROFILE["set-resources"]["standardise_cpue"]
    assert asked["build_database"] == PROFILE["set-resources"]["build_database"]


@pytest.mark.skipif(sys.platform == "win32", reason="the SLURM plugin is not installed on Windows")
def test_the_shipped_profile_forms_its_groups_for_the_shipped_assessments(tmp_path):
    files = [str(PROJECT / f"config/{name}.yaml") for name in SHIPPED]
    command = [sys.executable, "-m", "snakemake", "--dry-run", "-s", PROJECT / "Snakefile"]
    command += ["--profile", PROJECT / "config/slurm"]
    plan = subprocess.check_output([*command, "--config", f"assessments={files}"], cwd=tmp_path, text=True)
    assert "Group job report" in plan
