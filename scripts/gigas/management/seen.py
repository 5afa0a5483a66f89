"""All that a procedure is shown."""

from collections.abc import Mapping
from dataclasses import dataclass

from gigas.arrays import Floats, Ints


@dataclass(frozen=True)
class Seen:
    """Copies of the reported data of some `years`, each (replicates, years) and blank where there is no value.

    The advice is for `year`, and `last` is the last advice above zero. `zero_years` are those of the `years` in
    which an index reported a 0, which is left out of its values. An index is up to date if it has a value for the year
    `due`, or a later one.
    """

    year: int
    due: int
    years: Ints
    catch_t: Floats
    indices: Mapping[str, Floats]
    mean_weight_kg: Floats
    last: Floats
    zero_years: Mapping[str, list[int]]
