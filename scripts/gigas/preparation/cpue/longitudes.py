"""Longitudes on one unbroken scale, for fishing grounds that cross 180° or 0°."""

import numpy as np
import pandas as pd

# A position further than this from the rest is a slip, and is left as it was written.
_FARTHEST = 90


def unbroken(longitudes: pd.Series) -> pd.Series:
    """179 and -179 become 179 and 181. Longitudes that need no change keep their scale."""
    angles = np.radians(longitudes)
    middle = np.degrees(np.arctan2(np.sin(angles).mean(), np.cos(angles).mean()))
    signed = nearest_to(middle, longitudes)
    moved = (signed - longitudes)[(signed - middle).abs() <= _FARTHEST]
    if moved.round().nunique() < 2:
        return longitudes
    return nearest_to(middle + 360, longitudes) if signed[moved.index].min() < -180 else signed


def nearest_to(middle: float, longitudes: pd.Series) -> pd.Series:
    """Each longitude written on the scale that is around `middle`."""
    turned = longitudes - 360 * np.round((longitudes - middle) / 360)
    return turned.round(10).where((turned - middle).abs() <= _FARTHEST, longitudes)
