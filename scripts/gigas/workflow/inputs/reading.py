"""Read every table of an assessment through the stage that uses it."""

from functools import partial
from importlib import import_module

import pandas as pd

from gigas.errors import attempt_all
from gigas.settings.assessment import Assessment
from gigas.settings.base import Settings
from gigas.settings.tables import TableSource
from gigas.settings.uses import inputs_module, readers
from gigas.tables.standard import read_landings

Tables = dict[str, dict[str, pd.DataFrame]]
"""Tables as read, by the part of the assessment that reads them and then by file."""


def read_tables(assessment: Assessment) -> Tables:
    """Raises InputError with the problems of all of them."""
    uses = readers(assessment)
    return dict(zip(uses, attempt_all(partial(_read, *use) for use in uses.items()), strict=True))


def _read(use: str, settings: Settings) -> dict[str, pd.DataFrame]:
    if use == "landings" and isinstance(settings, TableSource):
        return {str(settings.file): read_landings(settings)}
    return import_module(inputs_module(use.partition(".")[0])).read_inputs(settings)
