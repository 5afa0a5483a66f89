"""The combined decision table in both of the managers' units."""

import pandas as pd

from gigas.report.advice_tables import RISK_HEADERS, Advice, projected_years, whose_catch
from gigas.report.numbers import chance, number, ratio, with_range
from gigas.report.section import Section


def catch_and_effort(section: Section, advice: Advice) -> None:
    catches, efforts, largest = map(advice.combined, (advice.decision, advice.by_effort, advice.largest))
    for regime, own in catches.groupby("regime"):
        by_effort = efforts[efforts.regime == regime]
        needed = [with_range(ratio, *_effort(row)) for _, row in own.iterrows()]
        taken = [
            with_range(number, row.catch_t, row.catch_lower_t, row.catch_upper_t) for row in by_effort.itertuples()
        ]
        parts = (
            own.assign(Limit="Catch", catch=own.catch_t.map("{:,.0f}".format), effort=needed),
            by_effort.assign(Limit="Effort", catch=taken, effort=by_effort.effort_multiplier.map("{:g}".format)),
        )
        rows = pd.concat(parts, ignore_index=True)
        table = pd.DataFrame({"Limit on": rows.Limit, "Catch (t)": rows.catch, "Effort multiplier": rows.effort})
        table = table.assign(**{header: rows[risk].map(chance) for risk, header in RISK_HEADERS.items()})
        if advice.fleets:
            table.insert(3, "Other fleets' catch (t)", rows.others_catch_t.map(number))
        best = largest[largest.regime == regime].iloc[0]
        conditions = f", under {regime} conditions" * (regime != "any")
        caption = (
            f"Limits on catch and on effort, models combined{conditions}. The multiplier is of the last year's effort, "
            "which is taken to be in proportion to F. The effort that a catch needs, and the catch that an effort "
            f"gives, have a median and a 95% interval for {own.first_year.iloc[0]}. With ∞, no effort takes the catch. "
            f"The chances are for any year of {projected_years(own)}."
        ) + f" The largest catch needs a multiplier of {with_range(ratio, *_effort(best))}." * bool(best.rounded_t)
        section.table(
            table, caption + whose_catch(advice.fleets) + " The warnings above apply." * bool(own.warning.iloc[0])
        )


def _effort(row: pd.Series) -> tuple[float, float, float]:
    return row.effort_multiplier, row.effort_multiplier_lower, row.effort_multiplier_upper
