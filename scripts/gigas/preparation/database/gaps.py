"""Runs of missing months."""

import numpy as np

from gigas.arrays import Bools, Ints


def run_lengths(gaps: Bools) -> Ints:
    """The length of each run of consecutive gaps."""
    edges = np.flatnonzero(np.diff(np.r_[0, gaps.astype(np.int64), 0]))
    return edges[1::2] - edges[::2]


def typical_run(gaps: Bools) -> int:
    """The length of the run in which the average missing month lies."""
    lengths = run_lengths(gaps)
    return round((lengths**2).sum() / lengths.sum()) if len(lengths) else 1
