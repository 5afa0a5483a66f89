"""The columns that tell a table's rows apart, and the amount that its totals add up."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from gigas.arrays import Floats, Ints
from gigas.settings.tables import TableSource
from gigas.tables.columns import add_columns
from gigas.tables.headers.header import Header
from gigas.tables.layout import Covariate, Layout, Number, Text
from gigas.tables.lookalikes import is_about
from gigas.tables.totals.sums import resolution

_ADDITIVE = ("catch_t", "catch_n", "count", "effort")


@dataclass(frozen=True)
class Amounts:
    """`values` are in the standard unit, of which the file's own is `unit`. `step` is their last digit."""

    values: Floats
    unit: float
    step: float

    def shown(self, value: float) -> str:
        """As the file would write it."""
        return f"{value / self.unit:,.10g}"


def amount_name(header: Header) -> str | None:
    return next((name for name in _ADDITIVE if name in header.matches), None)


def amounts_of(values: Floats, header: Header, name: str) -> Amounts:
    own, standard = header.matches[name][0].size or (1, 1)
    return Amounts(values, own / standard, resolution(values, own / standard))


def read_amounts(header: Header, body: pd.DataFrame, source: TableSource, name: str) -> Amounts:
    """NaN where a cell is no number. Such cells are reported when the table is parsed."""
    table = pd.DataFrame(index=range(len(body)))
    add_columns(table, body, header, source, Layout((Number(name, blanks=True),)))
    return amounts_of(table[name].to_numpy(float), header, name)


def label_columns(header: Header, layout: Layout) -> dict[int, bool]:
    """The columns that may hold a row's name, each with whether it surely does."""
    texts = [c for c in layout.columns if isinstance(c, Text | Covariate) and c.name in header.matches]
    labels = {header.position(c.name): isinstance(c, Text) for c in texts if c.name != "effort_unit"}
    first_value, headers = min(header.spread.columns) if header.spread else 0, Counter(header.unused.values())
    for place, cell in header.unused.items():
        # FAO's wide tables have a column of flags, always headed 'S', after each year.
        if not is_about(cell, "remark", "unit") and (place < first_value or headers[cell] == 1 or not header.spread):
            labels[place] = place < first_value or is_about(cell, "series", "species", "vessel")
    own = {place: sure for place, sure in labels.items() if place not in header.made}
    return own | dict.fromkeys(header.levels, True)


def group_numbers(keys: list[Ints], rows: int) -> Ints:
    """One number for each combination of the keys' codes."""
    groups = np.zeros(rows, np.int64)
    for codes in keys:
        groups = pd.factorize(groups * (codes.max() + 2) + codes)[0]
    return groups
