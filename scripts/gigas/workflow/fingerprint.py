"""A digest of the code that a job runs.

Snakemake does not see changes in imported modules. Each job's parameters therefore hold a digest of the library
modules that its script reaches through imports, and of the versions of the packages that those import.
"""

import hashlib
import re
from functools import cache
from importlib import metadata
from pathlib import Path

from gigas.location import LIBRARY

# Matching lines is many times faster than parsing, and a run with nothing to do pays for every module.
_IMPORT = re.compile(r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.+)|import ([\w.]+))", re.MULTILINE)

# Packages whose upgrade can move a result, by import name, each with those that do its arithmetic.
_PACKAGES = {
    "arviz": ["arviz"],
    "casadi": ["casadi"],
    "matplotlib": ["matplotlib"],
    "miceforest": ["miceforest", "lightgbm"],
    "numpy": ["numpy"],
    "nutpie": ["nutpie"],
    "openpyxl": ["openpyxl"],
    "xlrd": ["xlrd"],
    "pandas": ["pandas"],
    "scipy": ["scipy"],
}
_ON_FIRST_USE = {"nutpie": ["llvmlite.binding", "h5netcdf"]}


def module_file(module: str) -> Path:
    return LIBRARY.parent / f"{module.replace('.', '/')}.py"


@cache
def fingerprint(*sources: Path) -> str:
    """Digest of these files, the library modules that they reach, and the versions of the packages in use."""
    files, packages = reach(*sources)
    parts = sorted(_digest(file) for file in files) + sorted(f"{name}=={_version(name)}" for name in packages)
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


def modules_of(*sources: Path) -> set[str]:
    """The names of the modules that running these files is likely to import."""
    own = {own for file in sources for own in ([file] if _name(file) in _modules() else _imports(file)[0])}
    return {*map(_name, own)}.union(*(_ON_FIRST_USE.get(package, []) for package in reach(*sources)[1]))


def reach(*sources: Path) -> tuple[set[Path], set[str]]:
    """The files and the numerical packages that some files depend on."""
    files: set[Path] = set()
    packages: set[str] = set()
    waiting = list(sources)
    while waiting:
        file = waiting.pop()
        if file not in files:
            files.add(file)
            modules, used = _imports(file)
            waiting += modules
            packages.update(used)
    return files, packages


@cache
def _imports(file: Path) -> tuple[list[Path], list[str]]:
    names = []
    for origin, members, plain in _IMPORT.findall(file.read_text("utf-8")) if file.suffix == ".py" else []:
        names += [origin or plain, *(f"{origin}.{member}" for member in re.findall(r"\w+", members))]
    modules = [_modules()[name] for name in names if name in _modules()]
    return modules, [package for name in names for package in _PACKAGES.get(name.partition(".")[0], [])]


@cache
def _modules() -> dict[str, Path]:
    """By name. Asking the file system instead would find m/stage.py for `from m import Stage` on macOS."""
    return {_name(file): file for file in LIBRARY.rglob("*.py")}


def _name(module: Path) -> str:
    return ".".join(module.parts[len(LIBRARY.parts) - 1 :]).removesuffix(".py")


@cache
def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


@cache
def _version(package: str) -> str:
    return metadata.version(package)
