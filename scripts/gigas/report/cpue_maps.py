"""The maps of a CPUE run: where the fleet fished, and where the model puts the stock."""

import pandas as pd

from gigas.disclosure.rule import FEWEST_VESSELS
from gigas.preparation.cpue.density import OCCUPIED
from gigas.preparation.cpue.grounds import CELL, UNPLACED, WITHHELD
from gigas.report.figures.density import centre_figure, density_maps
from gigas.report.figures.grounds import grounds_map
from gigas.report.numbers import listed, percent
from gigas.report.section import Section
from gigas.report.withheld import REMEDY
from gigas.tables.calendar import Calendar, step_of
from gigas.tables.store import Results

MOST_MAPS = 24
_UNCOUNTED = f"No map is drawn, because any cell may be one vessel's ground. {REMEDY}"
_MOVES = {
    "lon": ("further west", "further east"),
    "lat": ("further south", "further north"),
    OCCUPIED: ("more concentrated", "more spread out"),
}


def show_grounds(section: Section, run: str, table: pd.DataFrame) -> None:
    section.heading(f"Fishing grounds: {run}")
    shares, cells = table.groupby("part").share.sum(), table[table.part == CELL]
    if cells.empty and not table.counts_vessels.all():
        section.text(_UNCOUNTED)
        return
    left_out = {
        WITHHELD: f"Cells with fewer than {FEWEST_VESSELS} vessels are not shown. They hold {{}} of the catch.",
        UNPLACED: "{} of the catch has no usable position.",
    }
    said = [words.format(percent(shares[part])) for part, words in left_out.items() if shares[part]]
    if cells.empty:
        section.text(" ".join(["No map is drawn.", *said]))
        return
    size = f"{run}: the catch of all years, in cells of {cells.degrees.iloc[0]:g}°."
    caption = " ".join([size, *said, "The coast is from GSHHG."])
    section.figure(grounds_map(cells), f"{run}_grounds", caption)


def show_stock(section: Section, run: str, results: Results, unit: str, public: bool) -> None:
    """`results` are the run's own. Nothing is shown of a model without a field."""
    centre, density = results.get("centre_enso", results["centre"]), results["density"]
    if centre.empty:
        return
    section.heading(f"Where the stock is: {run}")
    if density.empty and results["totals"].vessels.isna().all():
        section.text(_UNCOUNTED)
    elif density.empty:
        section.text(f"No map is drawn, because no cell has {FEWEST_VESSELS} vessels in one period.")
    else:
        _maps(section, run, density, centre, unit, public)
    if centre.value.notna().any():
        section.text(_against_enso(run, centre))
        section.figure(
            centre_figure(centre),
            f"{run}_centre",
            f"{run}: the stock's centre of gravity, and the share of the grid that it would fill at the density that "
            "its average animal lives in, with 95% intervals. Both describe only the area of the grid.",
        )


def _maps(section: Section, run: str, density: pd.DataFrame, centre: pd.DataFrame, unit: str, public: bool) -> None:
    calendar = Calendar(step_of(density))
    periods = pd.Series(calendar.periods(density), density.index)
    shown = periods.rank(method="dense", ascending=False) <= MOST_MAPS
    caption = [
        f"{run}: the density of the stock, as the CPUE that the model predicts for an average vessel.",
        "The cross is its centre.",
        "" if public else f"A cell is blank unless {FEWEST_VESSELS} or more vessels fished there in that period.",
        "" if shown.all() else f"These are the last {MOST_MAPS} periods. cpue/{run}/density.csv has all.",
    ]
    section.figure(density_maps(density[shown], centre, unit), f"{run}_density", " ".join(filter(None, caption)))


def _against_enso(run: str, centre: pd.DataFrame) -> str:
    if "correlation" not in centre or (tested := centre.dropna(subset="correlation")).empty:
        return ""
    moves = [
        f"{_move(row.quantity, row.correlation > 0)} (correlation {row.correlation:+.2f}; "
        f"chance gives up to ±{row.threshold:.2f})"
        for row in tested.drop_duplicates("quantity").itertuples()
        if abs(row.correlation) > row.threshold
    ]
    if moves:
        return f"{run}: when the ENSO index is high (warm), the stock is {listed(moves)}."
    return f"{run}: neither the stock's centre nor its area follows the ENSO index more than chance would."


def _move(quantity: str, rises: bool) -> str:
    falling, rising = _MOVES.get(quantity, (f"at a lower {quantity}", f"at a higher {quantity}"))
    return rising if rises else falling
