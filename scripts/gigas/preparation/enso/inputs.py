"""Read the ENSO file and label it."""

import pandas as pd

from gigas.preparation.enso.files import read_index, read_regimes
from gigas.preparation.enso.phases import Phases, from_index, from_labels
from gigas.settings.enso import EnsoSettings


def label_phases(settings: EnsoSettings) -> Phases:
    """All the stage's tables. It is quick, so another stage's gate may call it to see which periods have a regime."""
    source = settings.source(settings.file)
    if settings.rule == "table":
        return from_labels(read_regimes(source), settings.min_years)
    index = read_index(source, settings.series)
    return from_index(index.table.assign(series=index.name), settings)


def read_inputs(settings: EnsoSettings) -> dict[str, pd.DataFrame]:
    source = settings.source(settings.file)
    table = read_regimes(source) if settings.rule == "table" else read_index(source, settings.series).table
    return {str(settings.file): table}
