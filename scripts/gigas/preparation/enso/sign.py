"""The sign of an ENSO index. Temperatures are high in El Niño, and the Southern Oscillation Index is low."""

import re
from pathlib import Path

import pandas as pd

from gigas.errors import InputError, Problem
from gigas.tables.vocabulary import fold

_PRESSURE = re.compile(r"soi(?![a-z])|\bios\b|(?<!nino.)(?<!nino...)southern.oscillation.in|indice.de.(la.)?oscilac")
_REVERSED = re.compile(r"^-|^(?!.*nin[oa]).*(?<![a-z])(neg|inv(ert|ers|\b)|minus|revers|flip)")
_TEMPERATURE = re.compile(r"(?<![a-z])(r?oni|icen|mei|sst|tsm)|nin[oa] ?\d")
# Strong El Niño and La Niña events, by the year of their December.
_WARM, _COOL = [1972, 1982, 1991, 1997, 2009, 2015, 2023], [1973, 1975, 1988, 1999, 2007, 2010, 2020]
_CONTRAST = 1.8
_FIX = "give the column the name of its index, such as ONI or SOI, or change its sign so that El Niño is positive"


def is_reversed(file: Path, name: str, texts: list[str], table: pd.DataFrame) -> bool:
    """By the series' name or else by the file's `texts`. One that is not named as a temperature must fit history."""
    said = fold(name if _PRESSURE.search(fold(name)) or _TEMPERATURE.search(fold(name)) else " ".join(texts))
    pressure = bool(_PRESSURE.search(said)) and not _REVERSED.search(fold(name))
    if pressure and _TEMPERATURE.search(said):
        raise InputError(Problem(file, "names both a temperature and the SOI, whose signs differ", _FIX, column=name))
    december = table[table.month == 12].set_index("year").value * (-1 if pressure else 1)
    warm, cool = december.reindex(_WARM).dropna(), december.reindex(_COOL).dropna()
    if min(len(warm), len(cool)) > 2 and cool.mean() - warm.mean() > _CONTRAST and not _TEMPERATURE.search(said):
        raise InputError(Problem(file, "would make the known El Niño years cool", _FIX, column=name))
    return pressure
