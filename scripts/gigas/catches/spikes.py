"""Years whose catch is so far from all others that it is taken for a slip of the keyboard or of the unit."""

from collections.abc import Collection, Sequence

import pandas as pd

from gigas.catches.record import CatchRecord
from gigas.errors import Problem

SPIKE = 4
"""A model would make the stock as large as such a catch needs, and advise accordingly."""
SLIVER = 0.003
"""A newest catch below this share of the recent ones may be in thousands of tonnes."""
MIN_YEARS = 8
"""With fewer other years of catch, the fishery may only be young."""


def recent_catch_t(yearly_t: pd.Series) -> float:
    return float(yearly_t.tail(5).median()) if len(yearly_t) >= MIN_YEARS else 0.0


def sliver_problems(record: CatchRecord, checked_years: Collection[int]) -> list[Problem]:
    """Of the last two years of all tables together. A lower bound, or less than a quarter of a year, may be small."""
    years, problems = record.by_period("year"), []
    for year in years.index[-2:]:
        row, usual_t = years.loc[year], recent_catch_t(years.catch_t.loc[: year - 1])
        if year in checked_years or row.at_least or row.unknown_share > 0.75:
            continue
        if 0 < row.catch_t < SLIVER * usual_t * (1 - row.unknown_share):
            cause = f"the catch of {year}, {row.catch_t:,.0f} t, is far below the recent ones, {usual_t:,.0f} t a year"
            problems.append(Problem(record.file, cause, _fix([*checked_years, int(year)])))
    return problems


def _fix(years: list[int]) -> str:
    return f"check it and its unit. If it is right, give the table the setting 'checked_years: {years}'"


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
                problems.append(Problem(record.file, cause, _fix([*checked, int(str(year))])))
    return problems
