"""Read every table of an assessment through the stage that uses it."""

from dataclasses import dataclass
from functools import partial
from importlib import import_module

import pandas as pd

from gigas.errors import attempt_all
from gigas.settings.assessment import Assessment
from gigas.settings.base import Settings
from gigas.settings.tables import TableSource
from gigas.settings.uses import inputs_module, readers
from gigas.tables.account import Account, collecting
from gigas.tables.standard import read_landings

Tables = dict[str, dict[str, pd.DataFrame]]
"""Tables as read, by the part of the assessment that reads them and then by file."""


@dataclass(frozen=True)
class Read:
    """`accounts` are by part too."""

    tables: Tables
    accounts: dict[str, list[Account]]


def read_tables(assessment: Assessment) -> Read:
    """Raises InputError with the problems of all of them."""
    uses = readers(assessment)
    found = dict(zip(uses, attempt_all(partial(_read, *use) for use in uses.items()), strict=True))
    return Read({use: own[0] for use, own in found.items()}, {use: own[1] for use, own in found.items()})


def _read(use: str, settings: Settings) -> tuple[dict[str, pd.DataFrame], list[Account]]:
    with collecting() as accounts:
        if use == "landings" and isinstance(settings, TableSource):
            return {str(settings.file): read_landings(settings)}, accounts
        return import_module(inputs_module(use.partition(".")[0])).read_inputs(settings), accounts
