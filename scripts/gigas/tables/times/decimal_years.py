"""Times such as 2010.75, which may be a fraction of the year or a year and its month."""

import re

_FORM = re.compile(r"((?:18|19|20|21)\d\d)(?:[.,](\d+))?")
# 2010.08 and 2010.083 both stand for the start of February.
_ROUNDING = 0.005


class Ambiguous(Exception):
    """The digits after the mark could count months, quarters or tenths."""


def as_months(texts: list[str], year_first: bool) -> tuple[list[str], bool] | None:
    """The texts with each such time as 'YEAR-MONTH', and whether they were fractions. None if most are not such.

    `year_first` says that they are a year and a month. Raises Ambiguous.
    """
    found = [_FORM.fullmatch(text) for text in texts]
    digits = {own[2] or "0" for own in found if own}
    if not any(map(int, digits)) or 2 * sum(map(bool, found)) <= sum(map(bool, texts)):
        return None
    could_be_months = all(len(own) < 3 and 1 <= int(own) <= 12 for own in digits)
    short = sorted(int(own) for own in digits if len(own) == 1)
    is_month = could_be_months and (year_first or len(short) < len(digits))
    # A spreadsheet shows 2010.10 as 2010.1.
    lost_zero = is_month and "1" in digits and "10" not in digits and bool({"11", "12"} & digits or "09" in digits)
    if (lost_zero and short != [1]) or (could_be_months and not is_month and short[:2] == [1, 2]):
        raise Ambiguous

    def month(own: str) -> int:
        if is_month:
            return 10 if lost_zero and own == "1" else int(own)
        return min(int(12 * (float(f"0.{own}") + min(_ROUNDING, 0.5 / 10 ** len(own)))) + 1, 12)

    written = [f"{own[1]}-{month(own[2] or '0'):02}" if own else text for own, text in zip(found, texts, strict=True)]
    return written, not is_month
