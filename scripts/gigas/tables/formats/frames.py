"""Data frames, which are read as a workbook's sheet is, so that the same checks hold."""

import pandas as pd

from gigas.settings.tables import Frame
from gigas.tables.cells import Sheet, cell_text


def frame_sheet(frame: Frame) -> Sheet:
    """Its rows are numbered by position from 0, as `iloc` takes them. An index with a name counts as a column."""
    rows = pd.DataFrame(frame.rows)
    named = [name for name in rows.index.names if name is not None and name not in rows]
    rows = rows.reset_index(named) if named else rows
    headers = (" ".join(map(cell_text, x if isinstance(x, tuple) else [x])).strip() for x in rows.columns)
    columns = {place: [header, *_texts(rows.iloc[:, place])] for place, header in enumerate(headers)}
    grid = pd.DataFrame(columns, index=range(-1, len(rows)), dtype="str")
    categories = [place for place, kind in enumerate(rows.dtypes) if isinstance(kind, pd.CategoricalDtype)]
    return Sheet.of(grid, categories=categories)


def _texts(column: pd.Series) -> list[str]:
    return ["" if blank else cell_text(x) for x, blank in zip(column.tolist(), column.isna(), strict=True)]
