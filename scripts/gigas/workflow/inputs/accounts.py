"""What was read from each of an assessment's tables, as a result table and as text."""

import textwrap

import pandas as pd

from gigas.errors import printable
from gigas.tables.account import Account
from gigas.tables.summary import FIELDS, summarise

_WIDTH = 120


def accounts_table(accounts: dict[str, list[Account]], labels: dict[str, str]) -> pd.DataFrame:
    """`accounts` are by the part of the assessment that read them. Parts that read a file alike share a row."""
    readers: dict[tuple[str, ...], dict[str, None]] = {}
    for use, own in accounts.items():
        for account in own:
            texts = summarise(account)
            readers.setdefault((labels[str(account.file)], *(texts[name] for name in FIELDS)), {})[use] = None
    rows = [(file, _named(list(uses)), *texts) for (file, *texts), uses in readers.items()]
    return pd.DataFrame(rows, columns=["file", "used_by", *FIELDS])


def accounts_text(table: pd.DataFrame) -> str:
    lines = []
    indent = 4 + max(map(len, FIELDS.values()))
    for row in table.to_dict("records"):
        lines.append(f"{row['file']}, for {row['used_by']}")
        for name, title in FIELDS.items():
            for text in row[name].splitlines():
                lead = f"  {title}".ljust(indent)
                lines += textwrap.wrap(text, _WIDTH, initial_indent=lead, subsequent_indent=" " * indent)
        lines.append("")
    return "\n".join(map(printable, lines))


def _named(uses: list[str]) -> str:
    return ", ".join(uses[:3]) + f" and {len(uses) - 3} more" * (len(uses) > 3)
