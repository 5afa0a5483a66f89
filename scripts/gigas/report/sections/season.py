"""The rest of a year within which the data end. With finished years it has no blocks, and the report leaves it out."""

from typing import Any

import pandas as pd

from gigas.advice.pooling import COMBINED
from gigas.report.advice_tables import LIMIT_NAMES, RISK_HEADERS, accepted, with_interval
from gigas.report.conclusions.season import SeasonAdvice
from gigas.report.conclusions.status import last_day
from gigas.report.numbers import amount, chance
from gigas.report.section import Section
from gigas.report.summary.language import Language, sentences
from gigas.report.summary.season import catch_so_far, largest_further_catch, season_lead, too_small
from gigas.report.warned_table import warned_table
from gigas.tables.store import Results


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "The rest of the year"
    decision, largest = (results[f"season/{name}"].fillna({"warning": ""}) for name in ("decision", "largest_catch"))
    if decision.empty:
        return
    english, data_to = Language(), last_day(decision.data_to.iloc[0])
    if season := SeasonAdvice.of(results, facts):
        for blocks, lead in ((section.summary, season_lead), (section, largest_further_catch)):
            blocks.lead(lead(english, season))
            blocks.text(sentences(catch_so_far(english, season), too_small(english, season)))
    section.text(
        f"The further catch is what all fleets take after {english.month(data_to)}. A model that ends earlier first "
        f"takes the catch up to then. Escapement is the biomass at the end of {data_to.year}, divided by what it would "
        "be without that year's fishing. F is that of the whole year, and B that at its end. A draw whose stock cannot "
        "give the catch counts in every risk, with no escapement and an infinite F."
    )
    if len(rows := decision[decision.model == COMBINED]):
        caption = "Medians with 95% intervals, and probabilities, for each further catch. The models are combined."
        warned_table(section, _columns(rows), rows, caption, [])
    table = {"Model": largest.model, **_columns(largest), "Set by": largest.limited_by.map(LIMIT_NAMES)}
    if not largest.within_limits.all():
        table["Within the limits"] = largest.within_limits
    caption = (
        f"The largest further catch that keeps {accepted(facts['limits'])}, rounded down to what its Monte Carlo error "
        "allows. Each model's own decision table is in season/decision.csv."
    )
    warned_table(section, table, largest, caption, (largest.model == COMBINED).tolist())


def _columns(rows: pd.DataFrame) -> dict[str, pd.Series]:
    estimates = {"escapement": "Escapement", "F_over_Fmsy": "F/Fmsy"}
    risks = RISK_HEADERS | {"p_capped": "P(cannot be taken)"}
    if rows.p_above_latent.notna().any():
        risks["p_above_latent"] = LIMIT_NAMES["above_latent"]
    return {
        "Further catch (t)": rows.further_catch_t.map(lambda catch_t: amount(catch_t, None)),
        **{header: rows.apply(with_interval, axis=1, name=name) for name, header in estimates.items()},
        **{header: rows[risk].map(chance) for risk, header in risks.items()},
    }
