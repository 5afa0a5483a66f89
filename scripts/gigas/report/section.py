"""One part of the report, built as plain blocks that the page's template escapes."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from gigas.disclosure.sharing import shared, withheld_periods
from gigas.inference.checks import fit_warning
from gigas.report.numbers import cell
from gigas.report.png import save_png
from gigas.report.style import VERMILION, house_style
from gigas.report.withheld import withheld_note
from gigas.tables.results import atomic, write_text
from gigas.tables.store import Results

_NUMERIC = re.compile(r"[-+<>]?[\d.,]+(e[-+]?\d+)?%?|-?∞|–|")
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


@dataclass(frozen=True)
class Files:
    """Where blocks are saved, and as what beside PNG their figures are."""

    results: Path
    vector_formats: Sequence[str] = ()


class Blocks:
    """A run of headings, paragraphs, tables and figures.

    With `files`, each figure is written at once, so that few are in memory. Else `figures` keeps them.
    """

    stamp, label = "SIMULATED DATA", "Simulated data."
    """What simulated figures, and their captions, are marked with."""

    def __init__(self, name: str, simulated: bool, files: Files | None = None) -> None:
        self.blocks: list[dict[str, Any]] = []
        self.figures: dict[str, Figure] = {}
        self._name = name
        self.simulated = simulated
        self._files = files

    def heading(self, text: str) -> None:
        self.blocks.append({"kind": "heading", "text": text})

    def text(self, text: str) -> None:
        """A paragraph. Blank text adds nothing."""
        if text:
            self.blocks.append({"kind": "text", "text": text})

    def bullets(self, items: Iterable[str]) -> None:
        """A list. Blank items are left out."""
        if said := list(filter(None, items)):
            self.blocks.append({"kind": "list", "items": said})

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
        numbers: Sequence[str] = (),
    ) -> None:
        """A table whose column names are its headers. `formats` overrides the default of three significant digits.

        Columns of plain numbers are set to the right, and so are those named in `numbers`.
        """
        columns = [_column(table[name], (formats or {}).get(name, cell)) for name in table]
        self.blocks.append(
            {
                "kind": "table",
                "caption": self._caption(caption),
                "headers": [str(name) for name in table],
                "numeric": [
                    name in numbers or all(map(_NUMERIC.fullmatch, column))
                    for name, column in zip(table, columns, strict=True)
                ],
                "rows": list(zip(*columns, strict=True)),
                "highlight": [i for i, marked in enumerate(highlight) if marked],
            }
        )

    def figure(self, figure: Figure, name: str, caption: str) -> None:
        """Show a figure, whose file is `figures/SECTION/NAME.png`."""
        if self.simulated:
            figure.suptitle(self.stamp, x=0.995, ha="right", color=VERMILION, fontsize=7, fontweight="bold")
        file = f"figures/{self._name}/" + re.sub(r"[^\w.+-]", "_", name) + ".png"
        self.blocks.append({"kind": "figure", "file": file, "caption": self._caption(caption)})
        if self._files is None:
            self.figures[name] = figure
            return
        with atomic(png := self._files.results / file) as scratch:
            save_png(figure, scratch)
        for kind in self._files.vector_formats:
            with atomic(png.with_suffix(f".{kind}")) as scratch, house_style():
                figure.savefig(scratch, format=kind, metadata=_UNDATED[kind])

    def save(self, **more: Any) -> None:
        """Write the blocks and any other values to `sections/NAME.json`, if there are files."""
        if self._files is not None:
            (self._files.results / "figures" / self._name).mkdir(parents=True, exist_ok=True)
            write_text(json.dumps({"blocks": self.blocks, **more}), self._files.results / f"sections/{self._name}.json")

    def _caption(self, caption: str) -> str:
        return f"{caption} {self.label}" if self.simulated else caption


class Section(Blocks):
    """A titled part of the report. Blocks added to `summary` go in the technical summary."""

    def __init__(self, name: str, simulated: bool, files: Files | None = None) -> None:
        super().__init__(name, simulated, files)
        self.title = ""
        self.notes: dict[str, str] = {}  # the key of each warning that its tables point to
        self.summary = Blocks(name, simulated, files)
        self.summary.figures = self.figures


def draw_section(
    name: str, results: Results, facts: dict[str, Any], simulated: bool, files: Files | None = None
) -> Section:
    """Call `build` in `gigas.report.sections.NAME`, which is not imported before, and save it in any files.

    It is given only what may be shared of the results.
    """
    section = Section(name, simulated, files)
    section.text(withheld_note(name, withheld_periods(results)))
    with house_style():
        import_module(f"gigas.report.sections.{name}").build(section, shared(results), facts)
    section.save(title=section.title, summary=section.summary.blocks)
    return section


def _column(values: pd.Series, show: Callable[[Any], str]) -> list[str]:
    blank = "–" if pd.api.types.is_numeric_dtype(values) else ""
    return [blank if pd.isna(value) else show(value) for value in values.tolist()]
