"""Set an assessment beside its previous archive."""

import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from gigas.archive.changes.data import data_changes
from gigas.archive.changes.estimates import side_by_side
from gigas.archive.changes.settings import setting_changes, version_changes
from gigas.archive.private_copy import whole_settings
from gigas.archive.provenance import main_versions
from gigas.archive.reading import Archive
from gigas.disclosure.settings import WITHHELD, shared_settings
from gigas.errors import InputError, Problem
from gigas.tables.results import read_result

_INPUT_TABLES = ("inputs/files.csv", "inputs/periods.csv")


def compare(
    previous: Archive, results: Path, files: list[str], settings: dict[str, Any], versions: dict[str, str]
) -> dict[str, pd.DataFrame]:
    """The tables under `changes/`. `files` are those of this assessment's results that are compared."""
    manifest = previous.manifest
    packed = [name for name, record in manifest.results.items() if record.packed]
    if missing := [name for name in _INPUT_TABLES if name not in packed]:
        raise InputError(Problem(previous.path, f"the archive has no {missing[0]}", "name another as 'previous'"))
    with tempfile.TemporaryDirectory() as scratch:
        previous.unpack("results", Path(scratch))
        inputs = [read_result(folder / name) for folder in (Path(scratch), results) for name in _INPUT_TABLES]
        estimates = side_by_side((Path(scratch), packed), (results, files))
    then = main_versions(manifest.code, manifest.python, manifest.packages)
    about = {"file": previous.path.name, "name": manifest.name, "archived": manifest.created[:10]}
    return estimates | {
        "previous": pd.DataFrame([about]),
        "data": data_changes(*inputs),
        "settings": _shared_setting_changes(previous, settings),
        "versions": version_changes(then, versions),
    }


def _shared_setting_changes(previous: Archive, settings: dict[str, Any]) -> pd.DataFrame:
    """A change among withheld names is listed without them, if the private folder has last year's."""
    changes = setting_changes(shared_settings(previous.settings), shared_settings(settings))
    try:
        whole = setting_changes(whole_settings(previous), settings)
    except InputError:
        return changes
    of_names = whole[~whole.setting.isin(changes.setting)].assign(previous=WITHHELD, current=f"{WITHHELD}, and changed")
    return pd.concat([changes, of_names], ignore_index=True)
