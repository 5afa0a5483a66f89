"""Labels that mark a row or a column as a total of others."""

import re
from enum import IntEnum

import numpy as np
import pandas as pd

from gigas.arrays import Ints


class Mark(IntEnum):
    NONE = 0
    NAMED = 1
    """'Total Norte', which may be the sum of only some of the rows beside it."""
    WHOLE = 2
    """'All ports' or 'Combined', which can also be an ordinary name."""
    PLAIN = 3
    """'Total'."""
    DERIVED = 4
    """'Mean' or '%', which is no sum and no data either."""


_TOTAL = r"(?:(?:grand|gran)[ _-]?)?(?:sub[ _.-]?)?(?:t ?o ?t ?a ?l(?:s|es)?|totaux)"
_SUM = r"(?:tot|sum|sumas?|sumatoria|somme)"
_CHINESE = "(?:合计|总计|小计|共计|合計|總計|小計|합계|소계)"
_SIGNS = r"[ _.,:;/()*=-]"
# In the syntax that Python and Arrow share. A later pattern overrides an earlier one.
_PATTERNS = (
    (Mark.WHOLE, rf"(?:all|both|tod[oa]s|amb[oa]s|whole|{_SUM})(?:{_SIGNS}.*)?|(?:.* )?combined|overall|world|mundo"),
    (Mark.NONE, r".*\b(?:others?|otr[oa]s|dem.s|santos|saints|round|weight|day|night)\b.*"),
    (Mark.NAMED, rf"{_SIGNS}*{_TOTAL}.*|.*{_SIGNS}{_TOTAL}{_SIGNS}*|(?:tot\.|suma ).*|.*{_CHINESE}.*"),
    (
        Mark.PLAIN,
        rf"{_SIGNS}*(?:{_TOTAL}|{_SUM}|{_CHINESE}|σ)(?:{_SIGNS}+(?:general|ann?ual|year|a.o|t|kg|[0-9]{{4}}))*{_SIGNS}*",
    ),
    (Mark.DERIVED, r"(?:mean|average|promedio|porcentaje|percent|percentage|participaci.n|variaci.n|var\.? ?%|%)\W*"),
)
_ANY = "|".join(f"(?:{pattern})" for mark, pattern in _PATTERNS if mark)
_COMPILED = [(mark, re.compile(pattern, re.IGNORECASE | re.DOTALL)) for mark, pattern in _PATTERNS]


def mark_of(text: str) -> Mark:
    return next((mark for mark, pattern in reversed(_COMPILED) if pattern.fullmatch(text)), Mark.NONE)


def is_total(text: str) -> bool:
    return mark_of(text) not in (Mark.NONE, Mark.DERIVED)


def marks_of(column: pd.Series) -> Ints | None:
    """Each row's mark. None if there is none."""
    distinct = pd.Series(column.unique(), dtype="str")
    marks = {text: mark for text in distinct[distinct.str.fullmatch(_ANY, case=False)] if (mark := mark_of(text))}
    return column.map(marks).fillna(0).to_numpy(np.int64) if marks else None
