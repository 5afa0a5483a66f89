"""Rows that start with the mark of a comment."""

import re

# '#N/A' and '#DIV/0!' are a spreadsheet's errors, and '#2' may be a name.
COMMENT = r"(?:#|%|//)"
NO_COMMENT = r"#(?:N/[AD]|[A-Z¡¿/0]+[!?])"
NUMBERED_NAME = r"#[A-Za-z]{0,2}-?\d+(?:\D.*)?"


def is_comment(cells: list[str]) -> bool:
    return bool(cells and re.match(COMMENT, cells[0]) and not re.fullmatch(NO_COMMENT, cells[0]))


def commented_header(rows: list[list[str]]) -> int | None:
    """The number of the last comment above the data that is in words and as wide as they are, as in IGP's ICEN."""
    first = next((place for place, cells in enumerate(rows) if any(cells) and not is_comment(cells)), 0)
    worded = (
        number
        for number, cells in enumerate(rows[:first], 1)
        if len(cells) == len(rows[first]) and any(cells) and not uncommented(cells)[0][:1].isdigit()
    )
    return max(worded, default=None)


def uncommented(cells: list[str]) -> list[str]:
    """A header may itself be written as a comment."""
    return [cells[0].lstrip("#%/ ") or cells[0], *cells[1:]] if is_comment(cells) else cells
