"""Rerun an archive from its settings and inputs, and compare the results."""

import subprocess
import sys
from contextlib import chdir, suppress
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import yaml
from pydantic import ValidationError

from gigas.archive.comparing import Difference, table_differences
from gigas.archive.inputs import restore_inputs
from gigas.archive.manifest import Manifest
from gigas.archive.private_copy import whole_settings
from gigas.archive.provenance import current_versions, main_versions
from gigas.archive.reading import Archive, open_archive
from gigas.checksums import file_checksum
from gigas.disclosure.sharing import shared
from gigas.errors import InputError, Problem
from gigas.location import SNAKEFILE, WORKFLOW
from gigas.settings.assessment import Assessment
from gigas.settings.base import input_files
from gigas.settings.effects import without_idle_keys
from gigas.settings.load import load_assessment
from gigas.tables.results import as_stored, read_result
from gigas.tables.store import Results

TOLERANCE = 1e-6
_SETTINGS = "reproduced.yaml"
_ARCHIVED = "archived-results"


@dataclass(frozen=True)
class Reproduction:
    """How a rerun compares with its archive. It reproduces the archive if there are no `differences`.

    `identical` and `close` list the tables that match byte for byte, and within the tolerance. `unmeasured` lists those
    that were not packed and whose checksum differs. `versions` names the code and packages that are not as archived.
    """

    identical: list[str]
    close: list[str]
    unmeasured: list[str]
    differences: list[Difference]
    versions: list[str]


def reproduce(
    archive: Path, folder: Path, inputs: Path | None = None, cores: int | str = "all", tolerance: float = TOLERANCE
) -> Reproduction:
    """Rerun an archive in `folder`, with the inputs that it packs, that its private copy has, or under `inputs`.

    The folder must be new or empty, or hold an earlier rerun of the same archive, which then resumes.
    """
    opened, folder = open_archive(Path(archive)), Path(folder).absolute()
    _prepare(opened, folder, Path(inputs or "."))
    # -P: nothing that came out of the archive can be imported.
    command = [sys.executable, "-P", "-m", "snakemake", "all"]
    command += ["simulation_test"] * ("simulation_test/scores.csv" in opened.manifest.results)
    command += ["--snakefile", str(SNAKEFILE), "--cores", str(cores)]
    command += ["--workflow-profile", str(WORKFLOW / "profiles/default"), "--config", f"assessments={_SETTINGS}"]
    if subprocess.run(command, cwd=folder, check=False).returncode:
        fix = f"see the messages above; it was written by gigas {opened.manifest.code.version}"
        raise InputError(Problem(archive, "the rerun did not finish", fix))
    opened.unpack("results", folder / _ARCHIVED)
    return _compare(opened.manifest, folder / _ARCHIVED, folder / "results" / opened.manifest.name, tolerance)


def _prepare(archive: Archive, folder: Path, inputs: Path) -> None:
    manifest, settings = archive.manifest, folder / _SETTINGS
    text = f"# From the archive with SHA-256 {file_checksum(archive.path)}\n"
    stored = whole_settings(archive) | {"name": manifest.name}
    # Settings that are not valid get their message when they are loaded below.
    with suppress(ValidationError):
        stored = without_idle_keys(stored, Assessment.model_validate(stored))
    text += yaml.safe_dump(stored, sort_keys=False, allow_unicode=True)
    resumed = settings.is_file() and settings.read_bytes() == text.encode()
    if folder.exists() and not resumed and (folder.is_file() or any(folder.iterdir())):
        raise InputError(Problem(folder, "is already in use", "name a new or empty folder"))
    for label in manifest.inputs:
        if label.split("/")[0].lower() in (_SETTINGS, ".snakemake", _ARCHIVED):
            raise InputError(Problem(archive.path, "an input has a name that a rerun needs", "", place=label))
    folder.mkdir(parents=True, exist_ok=True)
    settings.write_bytes(text.encode())
    restore_inputs(archive, folder, inputs)
    with chdir(folder):
        named = input_files(load_assessment(Path(_SETTINGS)))
    if outside := [file for file in named if Path(file).as_posix() not in manifest.inputs]:
        cause = "its settings name a file that is not among its inputs"
        raise InputError(*(Problem(archive.path, cause, "use an untouched copy", value=file) for file in outside))


def _compare(manifest: Manifest, archived: Path, rerun: Path, tolerance: float) -> Reproduction:
    """Figures and the report are drawn from the tables, and `changes/` needs the previous archive."""
    outcome = Reproduction([], [], [], [], _other_versions(manifest))
    tables = Results.in_files(rerun)

    def as_archived(name: str) -> pd.DataFrame:
        return (
            as_stored(shared(tables)[name.removesuffix(".csv")])
            if name in manifest.unmasked
            else read_result(rerun / name)
        )

    for name, record in manifest.results.items():
        if not name.endswith(".csv") or name.startswith("changes/"):
            continue
        if not (rerun / name).is_file():
            outcome.differences.append(Difference(name, "the rerun did not write this table"))
        elif file_checksum(rerun / name) == manifest.computed[name].sha256:
            outcome.identical.append(name)
        elif not record.packed:
            outcome.unmeasured.append(name)
        elif found := table_differences(name, read_result(archived / name), as_archived(name), tolerance):
            outcome.differences.extend(found)
        else:
            outcome.close.append(name)
    return outcome


def _other_versions(manifest: Manifest) -> list[str]:
    then, now = main_versions(manifest.code, manifest.python, manifest.packages), current_versions()
    return [f"{name} was {then[name]} and is {now[name]}" for name in now if then[name] != now[name]]
