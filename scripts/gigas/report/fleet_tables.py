"""Catch and effort by fleet: who pays for a measure, and who gains."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from gigas.report.management.words import named
from gigas.report.numbers import amount, change
from gigas.report.section import Section
from gigas.tables.standard import OTHER_FLEETS

SHOWN = 4
"""The largest fleets, for which a page has room."""
_SPACE = "\N{NO-BREAK SPACE}"


def procedures_by_fleet(section: Section, by_fleet: pd.DataFrame, facts: Mapping[str, Any]) -> None:
    rows = by_fleet[by_fleet.operating_model == next(iter(facts["models"]))]
    if rows.fleet.nunique() < 2:
        return
    base = next((name for name, own in facts["procedures"].items() if _keeps_effort(own)), rows.procedure.iloc[0])
    caption = (
        "Each fleet's mean yearly catch and mean effort in the reference operating model. Brackets give the change in "
        f"its catch from that under {named(base)}. Effort is a multiple of the fleet's recent effort."
    )
    section.heading("Who pays and who gains")
    _show(section, rows, rows.procedure.rename("Procedure"), base, caption + _notes(rows, "management"))


def projections_by_fleet(section: Section, by_fleet: pd.DataFrame) -> None:
    """Of one model, in its first projected year."""
    if by_fleet.fleet.nunique() < 2:
        return
    for regime, rows in by_fleet[by_fleet.year == by_fleet.year.min()].groupby("regime"):
        names = rows.scenario.mask(rows.fixed_catch_t.notna(), rows.fixed_catch_t.map(f"{{:,.0f}}{_SPACE}t".format))
        base = "1 x F" if (names == "1 x F").any() else names.iloc[0]
        caption = (
            f"Each fleet's mean catch and mean effort in {rows.year.iloc[0]}"
            f"{f', under {regime} conditions' * (regime != 'any')}. Brackets give the change in its catch from that at "
            f"{base}. Effort is a multiple of the fleet's last effort."
        )
        _show(section, rows, names.rename("Scenario"), base, caption + _notes(rows, "projections"))


def _keeps_effort(procedure: Mapping[str, Any]) -> bool:
    rules = procedure, *procedure["others"]
    return not procedure["tune"] and all(own["rule"] == "constant_effort" and own["multiplier"] == 1 for own in rules)


def _show(section: Section, rows: pd.DataFrame, names: pd.Series, base: str, caption: str) -> None:
    table = pd.DataFrame(index=pd.Index(names.unique(), name=names.name))
    for fleet in rows.groupby("fleet").recent_share.first().nlargest(SHOWN).index:
        own = rows.set_index(names)[(rows.fleet == fleet).to_numpy()]
        base_t = own.mean_catch_t[base]
        table[f"{fleet}: catch (t)"] = [
            amount(catch_t) + (f" ({change(catch_t / base_t - 1)})" if base_t and name != base else "")
            for name, catch_t in own.mean_catch_t.items()
        ]
        table[f"{fleet}: effort"] = own.mean_effort.map("{:.2f}".format, na_action="ignore")
    section.table(table.reset_index(), caption, numbers=list(table))


def _notes(rows: pd.DataFrame, folder: str) -> str:
    others = f" {OTHER_FLEETS} are those without data of their own, or whose name may be confidential."
    smaller = f" The smaller fleets are in {folder}/by_fleet.csv."
    return others * bool((rows.fleet == OTHER_FLEETS).any()) + smaller * (rows.fleet.nunique() > SHOWN)
