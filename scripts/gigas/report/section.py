"""One part of the report, built as plain blocks that the page's template escapes."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from gigas.inference.checks import fit_warning
from gigas.report.numbers import cell
from gigas.report.png import save_png
from gigas.report.style import VERMILION, house_style
from gigas.tables.results import atomic, write_text
from gigas.tables.store import Results

_NUMERIC = re.compile(r"[-+<>]?[\d.,]+(e[-+]?\d+)?%?|-?∞|–|")


class Blocks:
    """A run of headings, paragraphs, tables and figures.

    With a `folder` of results, each figure is written at once, so that few are in memory. Else `figures` keeps them.
    """

    def __init__(self, name: str, simulated: bool, folder: Path | None = None) -> None:
        self.blocks: list[dict[str, Any]] = []
        self.figures: dict[str, Figure] = {}
        self._name = name
        self.simulated = simulated
        self._folder = folder

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        self.blocks.append({"kind": "text", "text": text})

    def closing(self, text: str) -> None:
        """A paragraph of the summary that follows the failed checks, so that it never pushes them off the screen."""
        self.blocks.append({"kind": "text", "text": text, "closing": True})

    def lead(self, text: str) -> None:
        """A conclusion, in larger type."""
        self.blocks.append({"kind": "lead", "text": text})

    def warning(self, text: str) -> None:
        """A boxed warning. Blank text adds nothing."""
        if text:
            self.blocks.append({"kind": "warning", "text": text})

    def checks(self, checks: pd.DataFrame) -> None:
        """A run's `checks.csv`, under a warning if the fit cannot be relied on."""
        if warning := fit_warning(checks):
            self.warning(f"{warning} Do not base advice on the numbers below.")
        rows = checks[["check", "status", "finding", "remedy"]].astype(object).fillna("")
        self.blocks.append({"kind": "checks", "rows": rows.to_dict("records")})

    def table(
        self,
        table: pd.DataFrame,
        caption: str,
        formats: Mapping[str, Callable[[Any], str]] | None = None,
        highlight: Sequence[bool] = (),
    ) -> None:
        """A table whose column names are its headers. `formats` overrides the default of three significant digits."""
        columns = [_column(table[name], (formats or {}).get(name, cell)) for name in table]
        self.blocks.append(
            {
                "kind": "table",
                "caption": self._caption(caption),
                "headers": [str(name) for name in table],
                "numeric": [all(_NUMERIC.fullmatch(text) for text in column) for column in columns],
                "rows": list(zip(*columns, strict=True)),
                "highlight": [i for i, marked in enumerate(highlight) if marked],
            }
        )

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure, whose file is `figures/SECTION/NAME.png`."""
        if self.simulated:
            figure.suptitle("SIMULATED DATA", x=0.995, ha="right", color=VERMILION, fontsize=7, fontweight="bold")
        file = f"figures/{self._name}/" + re.sub(r"[^\w.+-]", "_", name) + ".png"
        self.blocks.append({"kind": "figure", "file": file, "caption": self._caption(caption)})
        if self._folder is None:
            self.figures[name] = figure
            return
        with atomic(self._folder / file) as scratch:
            save_png(figure, scratch)

    def _caption(self, caption: str) -> str:
        return f"{caption} Simulated data." if self.simulated else caption


class Section(Blocks):
    """A titled part of the report. Blocks added to `summary` go on the first screen."""

    def __init__(self, name: str, simulated: bool, folder: Path | None = None) -> None:
        super().__init__(name, simulated, folder)
        self.title = ""
        self.summary = Blocks(name, simulated, folder)
        self.summary.figures = self.figures

    def save(self) -> None:
        """Write `sections/NAME.json`, if there is a folder."""
        if self._folder is not None:
            (self._folder / "figures" / self._name).mkdir(parents=True, exist_ok=True)
            text = json.dumps({"title": self.title, "summary": self.summary.blocks, "blocks": self.blocks})
            write_text(text, self._folder / "sections" / f"{self._name}.json")


def draw_section(
    name: str, results: Results, facts: dict[str, Any], simulated: bool, folder: Path | None = None
) -> Section:
    """Call `build` in `gigas.report.sections.NAME`, which is not imported before, and save it in any folder."""
    section = Section(name, simulated, folder)
    with house_style():
        import_module(f"gigas.report.sections.{name}").build(section, results, facts)
    section.save()
    return section


def _column(values: pd.Series, show: Callable[[Any], str]) -> list[str]:
    blank = "–" if pd.api.types.is_numeric_dtype(values) else ""
    return [blank if pd.isna(value) else show(value) for value in values.tolist()]
