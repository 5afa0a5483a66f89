"""A fit does not know Blim, so that another choice refits nothing. It gives the risk at every level instead."""

import numpy as np
import pandas as pd

from gigas.arrays import Floats

_LEVELS = np.arange(101) / 100
_COLUMNS = [f"p_below_{level:.2f}_bmsy" for level in _LEVELS]


def risk_curve(B_over_Bmsy: Floats) -> dict[str, Floats]:
    """A column for each level of B/Bmsy, with the share of the draws below it. Draws are (chains, draws, rows)."""
    rows = np.sort(B_over_Bmsy.reshape(-1, B_over_Bmsy.shape[-1]).T)
    return dict(zip(_COLUMNS, np.array([np.searchsorted(row, _LEVELS) / len(row) for row in rows]).T, strict=True))


def at_blim(table: pd.DataFrame, blim: float) -> pd.DataFrame:
    """With `p_below_blim` in place of its risk curve, if it has one."""
    if _COLUMNS[0] not in table:
        return table
    judged = table.drop(columns=_COLUMNS)
    risks = [np.interp(blim, _LEVELS, curve) for curve in table[_COLUMNS].to_numpy(float)]
    judged.insert(list(table).index(_COLUMNS[0]), "p_below_blim", risks)
    return judged
