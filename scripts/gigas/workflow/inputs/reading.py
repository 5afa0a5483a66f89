"""Read every table of an assessment through the stage that uses it."""

from dataclasses import dataclass
from functools import partial
from importlib import import_module

import pandas as pd

from gigas.catches.landings import read_landings
from gigas.errors import attempt_all
from gigas.settings.assessment import Assessment
from gigas.settings.base import Settings
from gigas.settings.tables import LandingsSource
from gigas.settings.uses import inputs_module, readers
from gigas.tables.account import Account, collecting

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
    keys = {use: (use.partition(".")[0], settings.reading()) for use, settings in uses.items()}
    distinct = {key: partial(read_stage, key[0], uses[use]) for use, key in keys.items()}
    found = dict(zip(distinct, attempt_all(distinct.values()), strict=True))
    return Read({use: found[key][0] for use, key in keys.items()}, {use: found[key][1] for use, key in keys.items()})


def read_stage(stage: str, settings: Settings) -> tuple[dict[str, pd.DataFrame], list[Account]]:
    with collecting() as accounts:
        if stage == "landings" and isinstance(settings, LandingsSource):
            return {str(settings.file): read_landings(settings).table}, accounts
        return import_module(inputs_module(stage)).read_inputs(settings), accounts
