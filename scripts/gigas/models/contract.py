"""What every model family offers. The workflow and `gigas.api` reach a family through this alone.

    data = MODEL.prepare(settings, inputs)          # raises InputError
    fitted = MODEL.fit(data, settings, seed)        # a fit that fails is a result, whose checks say so
    subject = MODEL.subject(data, settings, tables, earlier, seed)      # for gigas.inference.refitting

Nothing here writes a file, or knows where results are kept. `gigas.models.stocks` adds the part that advice needs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Generic, TypeVar

import pandas as pd

from gigas.catches.landings import landings_record
from gigas.catches.record import CatchRecord
from gigas.inference.refitting import Subject
from gigas.settings.base import Settings
from gigas.settings.tables import LandingsSource
from gigas.tables.store import Results

if TYPE_CHECKING:
    from xarray import DataTree

S = TypeVar("S", bound=Settings)
D = TypeVar("D")

PARAMETER_COLUMNS = ["parameter", "group", "estimate", "se", "lower", "upper"]
"""Those that every family's `parameters` has. It may add its own."""


@dataclass(frozen=True)
class Inputs:
    """What a run takes from the rest of its assessment. Its own tables are named in its settings.

    `run` is its folder among the results, and `earlier` holds the results of the stages that it reads.
    """

    run: str = ""
    earlier: Results = field(default_factory=Results)
    landings: CatchRecord = field(default_factory=CatchRecord.none)

    @classmethod
    def of(cls, run: str, earlier: Results, landings: list[LandingsSource] | None) -> "Inputs":
        return cls(run, earlier, landings_record(landings))


@dataclass(frozen=True)
class Fitted:
    """`tables` has at least `parameters`, `checks` and `stock`. `texts` are other results, by their file names."""

    tables: Mapping[str, pd.DataFrame]
    texts: Mapping[str, str] = field(default_factory=dict)
    draws: "DataTree | None" = None

    def results(self) -> Results:
        """As a later stage would read them from files."""
        return Results.in_memory({**self.tables, **self.texts})


@dataclass(frozen=True)
class Model(Generic[S, D]):
    """Each family's `family.py` has one, named MODEL."""

    settings: type[S]
    prepare: Callable[[S, Inputs], D]
    fit: Callable[[D, S, int], Fitted]
    subject: type[Subject[S, D]] | None = None
