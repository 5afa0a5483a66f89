"""What a reader of the database should be warned of."""

import pandas as pd

from gigas.inference.checks import Check, judge
from gigas.preparation.database.combine import Fleet
from gigas.preparation.database.fleets import unit_name
from gigas.preparation.database.gaps import run_lengths
from gigas.preparation.database.series import NAMES, gaps

MANY_GAPS = 0.2
LONG_RUN_MONTHS = 6


def gap_table(fleets: list[Fleet]) -> pd.DataFrame:
    """For each fleet and quantity: the months imputed, how many of them were withheld, and their longest run."""
    return pd.DataFrame(
        {
            "fleet": fleet.name,
            "quantity": quantity,
            "months": len(wanted),
            "imputed": wanted.sum(),
            "withheld": (fleet.monthly[f"{quantity}_source"][wanted] == "withheld").sum(),
            "longest_run": run_lengths(wanted).max(initial=0),
        }
        for fleet in fleets
        for quantity, wanted in gaps(fleet.monthly).items()
    )


def database_checks(table: pd.DataFrame, submitted: pd.DataFrame, catches: pd.DataFrame) -> list[Check]:
    """`table` is the `gap_table`."""
    return [_many(table), _bunched(table), _catch_imputed(table, catches), _units(submitted), _ends(catches, submitted)]


def _series(rows: pd.DataFrame, detail: pd.Series) -> str:
    return ", ".join(rows.fleet + "'s " + rows.quantity.map(NAMES) + " (" + detail[rows.index] + ")")


def _many(table: pd.DataFrame) -> Check:
    share = table.imputed / table.months
    shown = table[(share > MANY_GAPS) | (share == share.max())]
    detail = table.imputed.astype(str) + " of " + table.months.astype(str) + " months"
    finding = f"Most often imputed: {_series(shown, detail)}." if share.any() else "Nothing is imputed."
    remedy = "Ask the member for the missing months, and compare with a run that starts later or omits the fleet."
    return judge("few_gaps", share.max() <= MANY_GAPS, share.max(), finding, remedy, "warn")


def _bunched(table: pd.DataFrame) -> Check:
    longest = table.longest_run.max()
    shown = table[(table.longest_run >= LONG_RUN_MONTHS) | (table.longest_run == longest)]
    detail = table.longest_run.map(lambda months: f"{months} month{'s' * (months > 1)}")
    finding = f"Longest run of gaps: {_series(shown, detail)}." if longest else "There are no gaps."
    remedy = "A change in the stock during a long gap cannot be recovered. Treat that period's estimates with caution."
    return judge("scattered_gaps", longest < LONG_RUN_MONTHS, longest, finding, remedy, "warn")


def _catch_imputed(table: pd.DataFrame, catches: pd.DataFrame) -> Check:
    rows = table[(table.quantity == "catch") & (table.imputed > 0)]
    share = catches.imputed_t.sum() / catches.catch_t.sum()
    months = ", ".join(f"{row.fleet} {row.imputed}" for row in rows.itertuples())
    finding = f"{share:.1%} of all catch is imputed (months: {months})." if len(rows) else "No catch is imputed."
    remedy = (
        "Catch sets the scale of the stock, so ask the member for it. If there was no fishing, write 0, "
        "or give the fleet 'closed' or 'absent_months: zero'."
    )
    return judge("catch_known", rows.empty, share, finding, remedy, "warn")


def _units(submitted: pd.DataFrame) -> Check:
    measured = submitted[(submitted[["effort", "cpue_t", "cpue_n"]] > 0).any(axis=1)]
    units = measured.effort_unit.map(unit_name).replace("", "unstated").groupby(measured.fleet).unique()
    mixed = [f"{fleet} ({', '.join(names)})" for fleet, names in units.items() if len(names) > 1]
    finding = f"Effort comes in several units for {'; '.join(mixed)}." if mixed else "No fleet mixes units of effort."
    remedy = "Units are never added: one unit's CPUE stands for the whole fleet. Split the fleet if it does not."
    return judge("one_effort_unit", not mixed, len(mixed), finding, remedy, "warn")


def _ends(catches: pd.DataFrame, submitted: pd.DataFrame) -> Check:
    """Those whose missing catch would matter have stopped the run. These are small, or left long ago."""
    # Totals from a CPUE run have no submitted rows.
    listed = pd.concat([submitted[submitted.lists_catch], catches[catches.catch_t > 0]])
    label = listed.year.astype(str) + "-" + listed.month.astype(str).str.zfill(2)
    last = label.groupby(listed.member.where(listed.member != "", listed.fleet).to_numpy()).max()
    early = [f"{name} ({month})" for name, month in last.items() if month < last.max()]
    finding = f"The database runs to {last.max()}" + (f", but not for {', '.join(early)}." if early else ".")
    remedy = "Later months count as no fishing. If the member is late, set 'reported_to' or 'end'."
    return judge("up_to_date", not early, len(early), finding, remedy, "warn")
