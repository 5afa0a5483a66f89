"""A package imports only from those before it, and no model family imports another."""

import ast

import pytest

from gigas.location import LIBRARY, WORKFLOW
from gigas.models.registry import FAMILIES
from gigas.workflow.fingerprint import module_file, reach

ORDER = (
    *("__init__", "arrays", "check_names", "checksums", "errors", "faults", "location", "office", "progress", "seeds"),
    *(
        "settings",
        "tables",
        "disclosure",
        "catches",
        "dynamics",
        "inference",
        "preparation",
        "models",
        "advice",
        "simulation",
    ),
    *("management", "report", "interactive", "archive", "workflow", "api", "cli", "__main__"),
)
MODULES = {".".join(file.relative_to(LIBRARY).with_suffix("").parts): file for file in LIBRARY.rglob("*.py")}


def imported(file):
    """Every name that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file}: a relative import is hidden from the digest of a job's code"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


IMPORTS = [(module, name) for module, file in MODULES.items() for name in imported(file)]
OWN = [(module.split("."), name.split(".")[1:]) for module, name in IMPORTS if name.startswith("gigas.")]


def test_every_package_has_a_place():
    assert {module.split(".")[0] for module in MODULES} == set(ORDER)


def test_no_import_runs_upward():
    upward = [
        (own, name) for own, name in OWN if name != ["__version__"] and ORDER.index(name[0]) > ORDER.index(own[0])
    ]
    assert upward == []


def test_the_library_never_imports_snakemake():
    assert [module for module, name in IMPORTS if name.split(".")[0] == "snakemake"] == []


def test_nothing_outside_a_family_imports_it_but_its_own_part_of_the_report():
    reaching = [(own, name) for own, name in OWN if name[0] == "models" and name[1] in FAMILIES]
    assert [(own, name) for own, name in reaching if name[1] not in own or own[0] not in ("models", "report")] == []


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_a_change_to_one_model_reruns_no_other(family):
    scripts = (WORKFLOW / f"scripts/{name}_model.py" for name in ("fit", "diagnose"))
    files, _ = reach(*scripts, module_file(family.module))
    parts = {part for file in files for part in file.relative_to(WORKFLOW).with_suffix("").parts}
    assert parts & {*FAMILIES, "registry", "assessment", "advice", "report"} == {family.name}
