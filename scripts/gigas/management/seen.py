"""All that a procedure is shown."""

from collections.abc import Mapping
from dataclasses import dataclass

from gigas.arrays import Floats, Ints


@dataclass(frozen=True)
class Seen:
    """Copies of the reported data of some `years`, each (replicates, years) and blank where there is no value.

    The advice is for `year`, which may be the `first` that is managed. `last` is the last advice above zero.
    """

    year: int
    first: bool
    years: Ints
    catch_t: Floats
    indices: Mapping[str, Floats]
    mean_weight_kg: Floats
    last: Floats
