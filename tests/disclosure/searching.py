"""Search all that is shared for a planted value, at whatever scale it is printed or drawn."""

import io
import json
import zipfile

import numpy as np
import pandas as pd
from matplotlib.collections import QuadMesh

from gigas.report.section import draw_section
from gigas.tables.store import Results


def drawn_series(figure):
    """The numbers behind each line, set of points or bars, and surface."""
    for axes in figure.axes:
        for line in axes.lines:
            yield from line.get_xydata().T
        for drawn in axes.collections:
            points = [drawn.get_coordinates().reshape(-1, 2)] if isinstance(drawn, QuadMesh) else [drawn.get_offsets()]
            points += [] if isinstance(drawn, QuadMesh) else [path.vertices for path in drawn.get_paths()]
            yield from np.ma.filled(np.ma.vstack(points), np.nan).T
        yield from ([bar.get_height() for bar in bars] for bars in axes.containers if hasattr(bars, "patches"))


def redrawn(results):
    """Each figure of the report by name, drawn again from what its job read, so that its data can be seen."""
    for record in sorted((results / "provenance/sections").glob("*.json.json")):
        job, section = json.loads(record.read_text("utf-8")), record.name.removesuffix(".json.json")
        files = [results.parents[1] / line.partition("  ")[2] for line in job["inputs"]]
        figures = draw_section(section, Results.in_files(results, files), job["settings"]["facts"], False).figures
        yield from ((f"{section}/{name}", figure) for name, figure in figures.items())


def packed_series(archive):
    """Each column of numbers in an archive's tables and in its workbook, by its place."""
    with zipfile.ZipFile(archive) as packed:
        tables = {name: pd.read_csv(packed.open(name)) for name in packed.namelist() if name.endswith(".csv")}
        tables |= pd.read_excel(io.BytesIO(packed.read("results/results.xlsx")), None, header=2)
    for name, table in tables.items():
        yield from ((f"{name}: {column}", values) for column, values in table.select_dtypes("number").items())


def packed_text(archive):
    """All the text of an archive, with that inside its Word file and workbook."""
    with zipfile.ZipFile(archive) as packed:
        inside = (name for name in packed.namelist() if not name.endswith(".png"))
        return " ".join(
            packed_text(packed.open(name))
            if name.endswith((".docx", ".xlsx"))
            else packed.read(name).decode(errors="ignore")
            for name in inside
        )


def holds_ratio(values, ratio):
    """Whether two of the values are in this ratio, as a secret and a known value would be under any scale."""
    values = np.sort(np.asarray(values, float))
    values = values[np.isfinite(values) & (values > 0)]
    above = np.searchsorted(values, values * ratio * (1 - 1e-9))
    return bool((above < np.searchsorted(values, values * ratio * (1 + 1e-9), "right")).any())
