"""Load a run's series from the user's tables and from other stages' results."""

from pathlib import Path

import pandas as pd

from gigas.models.state_space.assemble import assemble
from gigas.models.state_space.inputs import is_used, read_indices
from gigas.models.state_space.series import Series
from gigas.preparation.enso.steps import by_step
from gigas.settings.links import FromCpue
from gigas.settings.state_space import StateSpaceSettings
from gigas.settings.tables import TableSource
from gigas.tables.results import read_result
from gigas.tables.standard import read_landings


def load_series(settings: StateSpaceSettings, landings: TableSource, results: Path) -> tuple[Series, list[str]]:
    """The series and the notes of `assemble`. `results` is the assessment's results folder."""
    indices: dict[str, pd.DataFrame] = {}
    for source in settings.indices:
        if isinstance(source, FromCpue):
            indices[source.cpue] = read_result(results / "cpue" / source.cpue / "index.csv")
        else:
            indices |= {str(name): rows for name, rows in read_indices(source).groupby("index")}
    used = {name: table for name, table in indices.items() if is_used(settings, name)}
    enso = by_step(results / "enso", settings.step) if settings.uses_enso else None
    return assemble(settings, read_landings(landings), used, enso, landings.file)
