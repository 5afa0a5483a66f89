"""Figures saved with a palette, against matplotlib's own in full colour."""

import numpy as np
from PIL import Image

from gigas.report.png import save_png
from gigas.report.style import DPI, colour, house_style, panels


def drawn():
    rng = np.random.default_rng(1)
    with house_style():
        figure, (lines, heat) = panels(2, 2)
        lines.axvspan(10, 30, color=colour(3), alpha=0.03)
        for k in range(8):
            lines.plot(rng.normal(size=100), alpha=0.7, label=f"series {k}")
        lines.plot(50, 4, ".", color="magenta", markersize=1)
        heat.imshow(rng.normal(size=(30, 30)))
    return figure


def test_it_looks_the_same_at_under_half_the_size(tmp_path):
    ours, theirs = tmp_path / "ours.png", tmp_path / "theirs.png"
    save_png(drawn(), ours)
    with house_style():
        drawn().savefig(theirs, dpi=DPI)
    found, expected = (np.asarray(Image.open(file).convert("RGB"), int).reshape(-1, 3) for file in (ours, theirs))
    errors = np.abs(found - expected).max(axis=1)
    assert errors.mean() < 2 and errors.max() < 40
    _, which, counts = np.unique(expected, axis=0, return_inverse=True, return_counts=True)
    assert not errors[counts[which] > 0.005 * len(errors)].any(), "white and a pale band must keep their colours"
    assert ours.stat().st_size < theirs.stat().st_size / 2
