"""Years whose catch is so far above all others that it is taken for a slip of the keyboard or of the unit."""

from collections.abc import Collection, Sequence

import pandas as pd

from gigas.catches.record import CatchRecord
from gigas.errors import Problem

SPIKE = 4
"""A model would make the stock as large as such a catch needs, and advise accordingly."""
MIN_YEARS = 8
"""With fewer other years of catch, the fishery may only be young."""


def spike_problems(records: Sequence[CatchRecord], checked_years: Sequence[Collection[int]]) -> list[Problem]:
    """A year of the first table is set against all other years, and one of a later table against the earlier tables."""
    tables_t, problems = [record.by_period("year").catch_t for record in records], []
    for place, (record, catch_t, checked) in enumerate(zip(records, tables_t, checked_years, strict=True)):
        replaced = [year for later_t in tables_t[place + 1 :] for year in later_t.index[later_t > 0]]
        for year, year_t in catch_t.drop([*checked, *replaced], errors="ignore").nlargest(1).items():
            others_t = pd.concat(tables_t[:place] or [catch_t.drop(year), *tables_t[1:]])
            if (others_t > 0).sum() >= MIN_YEARS and year_t > SPIKE * others_t.max():
                cause = (
                    f"the catch of {year}, {year_t:,.0f} t, is {year_t / others_t.max():,.0f} times the largest of the "
                    f"other years, {others_t.max():,.0f} t"
                )
                years = ", ".join(map(str, [*checked, year]))
                fix = f"check it and its unit. If it is right, give the table the setting 'checked_years: [{years}]'"
                problems.append(Problem(record.file, cause, fix))
    return problems
