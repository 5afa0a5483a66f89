"""Which fleet each submitted row belongs to."""

from collections.abc import Iterator

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.settings.base import nearest
from gigas.settings.database import DatabaseSettings
from gigas.tables.vocabulary import EFFORT_UNITS, fold, slug

# Rows with the same labels form one component of a fleet, such as one member's jiggers in one area.
LABELS = ["member", "fleet_type", "area", "gear"]
KEY = ["fleet", *LABELS, "year", "month"]
QUANTITIES = {
    "catch": ["catch_t", "catch_n"],
    "effort": ["effort"],
    "cpue": ["cpue_t", "cpue_n"],
    "standardised_cpue": ["standardised_cpue"],
    "mean_weight": ["mean_weight_kg"],
}
AMOUNTS = [column for columns in QUANTITIES.values() for column in columns]
NUMBERS = [*AMOUNTS, "mean_weight_se_kg"]
WITHHELD_FLAGS = [f"{quantity}_withheld" for quantity in QUANTITIES]
SETTINGS_FILE = "the assessment file"


def assign_fleets(rows: pd.DataFrame, settings: DatabaseSettings) -> pd.DataFrame:
    """The rows with `fleet` filled in, and the file's own as `written_fleet`. Case and accents do not count."""
    rows = rows.assign(**{label: _one_spelling(rows[label]) for label in LABELS})
    chosen = pd.Series("", index=rows.index, dtype="str")
    problems: list[Problem] = []
    for name, fleet in settings.fleets.items():
        if not fleet.selection:
            continue
        matches = pd.Series(True, index=rows.index)
        for column, names in fleet.selection.items():
            matches &= rows[column].map(fold).isin([fold(name) for name in names])
            problems += _unknown_names(names, rows[column], f"database.fleets.{name}")
        for row in rows[matches & (chosen != "")].drop_duplicates(["file", *LABELS]).itertuples():
            cause = f"the row fits both fleet '{chosen[row.Index]}' and fleet '{name}'"
            problems.append(Problem(row.file, cause, "narrow one of them under 'fleets'", row.row))
        chosen[matches] = name
    named = chosen.where(chosen != "", rows.fleet.where(rows.fleet != "", rows.member))
    rows = rows.assign(written_fleet=rows.fleet, fleet=_one_spelling(named, list(settings.fleets)))
    for row in rows[rows.fleet == ""].drop_duplicates("file").itertuples():
        fix = f"fill in 'fleet' or 'member', or list the file as {{file: {row.file}, fleet: NAME}}"
        problems.append(Problem(row.file, "the row names no fleet or member", fix, row.row, "fleet"))
    for name, fleet in settings.fleets.items():
        if not fleet.catch and not problems:
            problems += _unknown_names([name], rows.fleet, "database.fleets")
    if problems:
        raise InputError(*problems)
    return rows


def month_number(table: pd.DataFrame) -> pd.Series:
    return (12 * table.year + table.month - 1).astype("int64")


def unit_name(written: str) -> str:
    """One name for the spellings of a unit of effort, such as 'Días' and 'days'."""
    return EFFORT_UNITS.get(slug(written), slug(written).replace("_", " "))


def describe(labels: tuple[str, ...]) -> str:
    return ", ".join(filter(None, labels))


def _one_spelling(names: pd.Series, preferred: list[str] | None = None) -> pd.Series:
    spellings: dict[str, str] = {}
    for name in [*(preferred or []), *names.unique()]:
        spellings.setdefault(fold(name), name)
    return names.map(fold).map(spellings).astype("str")


def _unknown_names(names: list[str], column: pd.Series, place: str) -> Iterator[Problem]:
    present = [name for name in column.unique() if name]
    for name in names:
        if fold(name) not in map(fold, present):
            fix = f"did you mean '{nearest(name, present)}'?" if present else f"add a '{column.name}' column"
            yield Problem(SETTINGS_FILE, f"no submitted row has this {column.name}", fix, value=name, place=place)
