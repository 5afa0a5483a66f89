"""The ENSO index and the phases taken from it."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from gigas.report.section import Section
from gigas.report.style import GREY, INK, REGIME_COLOURS, panels, whole_numbers
from gigas.tables.calendar import YEARS
from gigas.tables.store import Results


def build(section: Section, results: Results, facts: dict[str, Any]) -> None:
    phases, monthly, index = (results[f"enso/{name}"] for name in ("phases", "monthly", "index"))
    section.title = "ENSO phases"
    section.text(_rule_in_words(facts, index))
    warm = phases.year[phases.regime == "warm"]
    section.text(
        f"Warm: {len(warm)} of the {len(phases)} years labelled" + (f" ({YEARS.spans(warm)})." if len(warm) else ".")
    )
    if phases.merged.any():
        section.text(
            f"Phases of under {facts['min_years']} years were merged into their neighbours, which changed the label "
            f"of {YEARS.spans(phases.year[phases.merged])}. Months and quarters take their year's label."
        )
    if phases.provisional.any():
        section.text(f"Provisional, because months not in the file could change the label: {_provisional(phases)}.")
    if unlabelled := sorted({*monthly.year, *range(monthly.year.min(), monthly.year.max())} - set(phases.year)):
        reason = "Not in the file" if index.empty else "Too few months for a label"
        section.text(f"{reason}: {YEARS.spans(pd.Series(unlabelled))}.")
    if phases.regime.nunique() == 1:
        section.warning(f"Every year is {phases.regime.iloc[0]}, so no model can tell the two regimes apart.")
    if index.empty:
        section.figure(_strip(phases), "phases", "The regime of each year.")
    else:
        lag = f", moved {facts['lag']} months later" if facts["lag"] else ""
        threshold = " The dashed line is the threshold of an episode." if facts["rule"] == "episodes" else ""
        caption = f"The monthly index{lag}, over the regime of each year.{threshold}"
        section.figure(_series(phases, monthly, facts), "phases", caption)


def _rule_in_words(facts: dict[str, Any], index: pd.DataFrame) -> str:
    if facts["rule"] == "table":
        return f"Each year's regime is taken from {facts['file']}."
    name = index.series.iloc[0]
    first, last = (f"{row.year}-{row.month:02}" for row in index.iloc[[0, -1]].itertuples())
    origin = f"The index is {'' if name == facts['file'] else f'{name} in '}{facts['file']}, {first} to {last}"
    origin += f", applied with a lag of {facts['lag']} months." if facts["lag"] else "."
    if facts["rule"] == "sign":
        return f"{origin} A year, quarter or month is warm when its mean anomaly is above zero, and otherwise cool."
    return (
        f"{origin} An episode is {facts['episode_months']} or more months running with an anomaly of at least "
        f"{facts['threshold']:g}, once rounded to tenths. A year is warm when at least {facts['min_months']} of its "
        "months lie in an episode, and otherwise cool."
    )


def _provisional(phases: pd.DataFrame) -> str:
    rows = phases[phases.provisional].itertuples()
    return ", ".join(f"{row.year} ({row.regime}, from {row.months} months)" for row in rows)


def _shade(figure: Figure, axes: Axes, phases: pd.DataFrame, strength: float) -> None:
    """Warm years are the darker, so that the regimes differ in print too."""
    handles = []
    for regime, alpha in (("warm", strength), ("cool", strength / 3)):
        years = phases.year[phases.regime == regime]
        runs = years.groupby(years.diff().ne(1).cumsum()).agg(["min", "size"])
        look: dict[str, Any] = {"color": REGIME_COLOURS[regime], "alpha": alpha, "linewidth": 0}
        axes.broken_barh(runs.to_numpy(), (0, 1), transform=axes.get_xaxis_transform(), **look)
        handles.append(Patch(label=f"{regime.capitalize()} year", **look))
    figure.legend(handles=handles, loc="outside upper left", ncols=2)
    axes.set_xlabel("Year")
    axes.margins(x=0)
    whole_numbers(axes)


def _strip(phases: pd.DataFrame) -> Figure:
    figure, (axes,) = panels(height=1.1)
    _shade(figure, axes, phases, 0.8)
    axes.set(yticks=[], xlim=(phases.year.min(), phases.year.max() + 1))
    axes.spines["left"].set_visible(False)
    return figure


def _series(phases: pd.DataFrame, monthly: pd.DataFrame, facts: dict[str, Any]) -> Figure:
    figure, (axes,) = panels(height=2.6)
    values = monthly.value.set_axis(monthly.year * 12 + monthly.month - 1)
    values = values.reindex(range(values.index.min(), values.index.max() + 1))
    axes.axhline(0, color=GREY, linewidth=0.6)
    if facts["rule"] == "episodes":
        axes.axhline(facts["threshold"], color=INK, linewidth=0.6, linestyle="--")
    axes.plot((values.index + 0.5) / 12, values, color=INK, linewidth=0.9)
    axes.set_ylabel("Anomaly (units of the index)")
    _shade(figure, axes, phases, 0.36)
    return figure
