"""The settings, code and packages behind a result. Light enough to import in the Snakefile."""

import hashlib
import json
import platform
import subprocess
from contextlib import suppress
from importlib import metadata
from typing import Any

from gigas import __version__
from gigas.archive.manifest import CodeVersion
from gigas.checksums import file_checksum
from gigas.location import LIBRARY, WORKFLOW
from gigas.settings.assessment import Assessment
from gigas.settings.base import relabel
from gigas.settings.uses import file_labels

# Those whose upgrade "What changed" names. The manifest lists every installed package.
MAIN_PACKAGES = (
    "arviz",
    "casadi",
    "lightgbm",
    "miceforest",
    "numpy",
    "nutpie",
    "openpyxl",
    "pandas",
    "pyarrow",
    "scipy",
    "snakemake",
)


def resolved_settings(assessment: Assessment) -> dict[str, Any]:
    """Every setting with its default filled in and each file under its label. They run beside those files.

    `previous`, `management.in_force`, `report`, `archive` and `download` are left out: they bear on no estimate.
    """
    left_out: dict[str, Any] = dict.fromkeys(("previous", "report", "archive", "download"), True) | {
        "management": {"in_force"}
    }
    settings = assessment.model_dump(mode="json", exclude=left_out)
    return relabel(settings, file_labels(assessment))


def code_version() -> CodeVersion:
    return CodeVersion(version=__version__, digest=_code_digest(), commit=_commit())


def current_versions() -> dict[str, str]:
    packages = {name: metadata.version(name) for name in MAIN_PACKAGES}
    code = CodeVersion(version=__version__, digest=_code_digest(), commit=None)
    return main_versions(code, platform.python_version(), packages)


def main_versions(code: CodeVersion, python: str, packages: dict[str, str]) -> dict[str, str]:
    own = {"gigas": f"{code.version} (code {code.digest[:8]})", "Python": python}
    return own | {name: packages.get(name, "") for name in MAIN_PACKAGES}


def installed_packages() -> dict[str, str]:
    """Names and versions only: where a package came from could name this machine."""
    found = {str(package.name).lower().replace("_", "-"): package.version for package in metadata.distributions()}
    return dict(sorted(found.items()))


def _code_digest() -> str:
    """The same for a checkout and for the wheel built from it."""
    library = (file for file in LIBRARY.rglob("*.py") if WORKFLOW.parent != LIBRARY or WORKFLOW not in file.parents)
    files = [*library, WORKFLOW / "Snakefile", *WORKFLOW.glob("rules/*.smk"), *WORKFLOW.glob("scripts/*.py")]
    return hashlib.sha256("".join(sorted(map(file_checksum, files))).encode()).hexdigest()[:16]


def _commit() -> str | None:
    with suppress(OSError, metadata.PackageNotFoundError, subprocess.CalledProcessError):
        if (WORKFLOW / ".git").exists():
            command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            return subprocess.run(command, cwd=WORKFLOW, capture_output=True, check=True).stdout.decode().strip()
        origin = json.loads(metadata.distribution("gigas").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")
    return None
