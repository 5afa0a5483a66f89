"""What the report says of the data that it leaves out."""

import pandas as pd

from gigas.disclosure.rule import FEWEST_TRIPS, FEWEST_VESSELS
from gigas.report.numbers import listed
from gigas.tables.calendar import STEPS

REMEDY = (
    "If the column of vessels was not recognised, name it with 'columns: {vessel: HEADER}'. If the rows are not "
    "confidential, as in a research survey, set 'public: true'."
)


def withheld_note(stage: str, withheld: pd.DataFrame) -> str:
    """Explains the gaps in a stage's figures and tables. Blank if it has none."""
    counts = []
    for run, periods in withheld.groupby("run", sort=False):
        if str(run).partition("/")[0] == stage:
            step = max(periods.step, key=STEPS.index)
            count = periods.period[periods.step == step].nunique()
            counts.append(f"{count} {step}{'s' if count > 1 else ''}" + (f" of {run}" if run != stage else ""))
    if not counts:
        return ""
    return (
        f"The data of {listed(counts)} are not shown, because they rest on fewer than {FEWEST_VESSELS} vessels, or on "
        f"fewer than {FEWEST_TRIPS} trips where the vessels are not known. The models use them, but the sums, "
        f"counts and ranges in this section leave them out. {REMEDY}"
    )
