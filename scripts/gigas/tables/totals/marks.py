"""Labels that mark a row or a column as a total of others."""

import re
from enum import IntEnum
from functools import lru_cache

import numpy as np
import pandas as pd

from gigas.arrays import Ints


class Mark(IntEnum):
    NONE = 0
    LOOSE = 1
    """'Nacional', which is a total only if it equals the sum of the others."""
    NAMED = 2
    """'Total Norte', which may be the sum of only some of the rows beside it."""
    WHOLE = 3
    """'All ports' or 'Combined', which can also be an ordinary name."""
    PLAIN = 4
    """'Total'."""
    DERIVED = 5
    """'Mean' or '%', which is no sum and no data either."""


_TOTAL = r"(?:(?:grand|gran)[ _-]?)?(?:t ?o ?t ?a ?l(?:s|es)?|totaux)"
_SUBTOTAL = r"sub[ _.-]?tot(?:al|ales|als)?"
_SUM = r"(?:tot|sum|sumas?|sumatoria|somme|summe|gesamt|insgesamt|всего|итого|σ|計|计|계)"
_UNSPACED = "(?:合计|总计|共计|合計|總計|総計|総数|합계|총계)"
_SIGNS = r"[ _.,:;/()*=-]"
_REMARK = "(?:general|ann?ual|year|a.o|t|kg|[0-9]{4})"
_ALL = rf"\(?(?:all|both|tod[oa]s|amb[oa]s|whole|{_SUM})"
_EXTENTS = (
    "nacional|national|nationwide|litoral|global|general|regional|pa.s|ann?ual|全国|전체|전국|m ?\\+ ?[fh]|eu ?-?[0-9]*"
)
# In the syntax that Python and Arrow share. A later pattern overrides an earlier one.
_PATTERNS = (
    (Mark.LOOSE, rf"{_EXTENTS}|{_ALL}{_SIGNS}.*"),
    (Mark.WHOLE, rf"{_ALL}(?: l[oa]s)?(?:{_SIGNS}[^ ]*)?|(?:.* )?combined|overall|world|mundo"),
    (Mark.NONE, r".*\b(?:others?|otr[oa]s|dem.s|santos|saints|round|weight|day|night)\b.*"),
    (Mark.NAMED, rf"{_SIGNS}*(?:{_TOTAL}|{_SUBTOTAL}).*|.*{_SIGNS}(?:{_TOTAL}|{_SUBTOTAL}){_SIGNS}*|(?:tot\.|suma ).*"),
    (Mark.NAMED, rf".*(?:{_UNSPACED}|小计|小計|소계).*"),
    (Mark.PLAIN, rf"{_SIGNS}*(?:{_TOTAL}|{_SUM}|{_UNSPACED})(?:{_SIGNS}+{_REMARK})*{_SIGNS}*"),
    (Mark.DERIVED, r"(?:mean|average|promedio|porcentaje|percent|percentage|participaci.n|variaci.n|var\.? ?%|%)\W*"),
)
_ANY = re.compile("|".join(f"(?:{pattern})" for mark, pattern in _PATTERNS if mark), re.IGNORECASE | re.DOTALL)
# Arrow is quicker for each text, but slow to start.
_MANY = 1000
_COMPILED = [(mark, re.compile(pattern, re.IGNORECASE | re.DOTALL)) for mark, pattern in _PATTERNS]


@lru_cache(maxsize=4096)
def mark_of(text: str) -> Mark:
    if not _ANY.fullmatch(text):
        return Mark.NONE
    return next(mark for mark, pattern in reversed(_COMPILED) if pattern.fullmatch(text))


def is_total(text: str) -> bool:
    return mark_of(text) not in (Mark.NONE, Mark.LOOSE, Mark.DERIVED)


def marks_of(column: pd.Series) -> Ints | None:
    """Each row's mark. None if there is none."""
    distinct = column.unique()
    if len(distinct) > _MANY:
        distinct = distinct[pd.Series(distinct, dtype="str").str.fullmatch(_ANY.pattern, case=False).to_numpy(bool)]
    marks = {text: mark for text in distinct.tolist() if (mark := mark_of(text))}
    return column.map(marks).fillna(0).to_numpy(np.int64) if marks else None
