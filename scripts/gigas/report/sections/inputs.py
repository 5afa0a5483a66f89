"""The files that the assessment read, and the landings."""

from typing import Any

import pandas as pd

from gigas.catches.landings import annual_landings
from gigas.report.numbers import number
from gigas.report.section import Section
from gigas.report.style import BLUE, GREY, panels, scaled, whole_numbers
from gigas.tables.calendar import YEARS
from gigas.tables.store import Results


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    section.title = "Data"
    landings, reading = results["inputs/landings"], results["inputs/reading"].fillna("").astype("str")
    if len(landings):
        _landings(section, landings)
    if len(reading):
        _reading(section, reading)
    files = results["inputs/files"]
    shown = {
        "File": files["file"],
        "Used by": files["used_by"].str.replace("_", " "),
        "SHA-256": files["sha256"].str[:12] + "…",
    }
    section.table(pd.DataFrame(shown), "Input files. inputs/files.csv has the full checksums.")


def _reading(section: Section, reading: pd.DataFrame) -> None:
    notes = ((row.file, note) for row in reading.itertuples() for note in row.notes.splitlines())
    for file, note in dict.fromkeys(notes):
        section.warning(f"{file}: {note}")
    layout = reading.layout.where(reading.layout == "", " (" + reading.layout + ")")
    summed = reading.summed.where(reading.summed == "", ". Summed over: " + reading.summed)
    shown = {
        "File": reading.file + layout + ", for " + reading.used_by,
        "Columns": reading.used + summed + ". Not used: " + reading.unused + ".",
        "Period and rows": (reading.period + ". ").str.removeprefix(". ") + reading.rows + ".",
        "Totals": reading.totals,
    }
    section.table(
        pd.DataFrame(shown), "What was read from each table. Compare the period and the totals with the file."
    )


def _landings(section: Section, landings: pd.DataFrame) -> None:
    years = annual_landings(landings)
    annual, partial = years.catch_t, set(years.index[years.partial])
    section.text(
        f"Landings cover {annual.index[0]} to {annual.index[-1]}. They peaked at {number(annual.max())} t in "
        f"{annual.idxmax()}, and were {number(annual.iloc[-1])} t in {annual.index[-1]}"
        + (", which is incomplete." if annual.index[-1] in partial else ".")
    )
    if years.at_least.any():
        section.text(f"The landings of {YEARS.spans(years.index[years.at_least])} are only a lower bound.")
    for cv, uncertain in years[years.cv > 0].groupby("cv"):
        section.text(f"The landings of {YEARS.spans(uncertain.index)} have a CV of {cv:g}.")
    divisor, unit = scaled(annual.max(), "t")
    figure, (axes,) = panels()
    axes.bar(annual.index, annual / divisor, color=[GREY if year in partial else BLUE for year in annual.index])
    axes.set(xlabel="Year", ylabel=f"Landings ({unit})")
    whole_numbers(axes)
    caption = "Total landings by year." + (" Grey bars have only part of their year's catch." if partial else "")
    section.figure(figure, "landings", caption)
