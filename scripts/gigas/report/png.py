"""Save a figure as a PNG of 256 colours, which is under half the size of one in full colour."""

from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from gigas.arrays import Floats, Ints
from gigas.report.style import DPI, house_style

_COLOURS = 256


def save_png(figure: Figure, file: Path) -> None:
    """The figure's layout is fixed from then on."""
    figure.set_dpi(DPI)
    canvas = FigureCanvasAgg(figure)
    with house_style():
        if layout := figure.get_layout_engine():  # `savefig` would draw everything twice for this
            layout.execute(figure)
            figure.set_layout_engine("none")
        canvas.draw()
    with_palette(np.asarray(canvas.buffer_rgba())).save(file, "png", dpi=(DPI, DPI))


def with_palette(rgba: np.ndarray) -> Image.Image:
    """Pillow's own methods shift flat colours, and merge pale bands with white."""
    pixels = np.ascontiguousarray(rgba).view(np.uint32).ravel()
    starts = np.flatnonzero(np.append(True, pixels[1:] != pixels[:-1]))  # of runs of one colour, which are few
    lengths = np.diff(starts, append=len(pixels))
    packed, of_run = np.unique(pixels[starts], return_inverse=True)
    colours = packed.view(np.uint8).reshape(-1, 4)[:, :3]
    chosen, nearest = _choose(colours, np.bincount(of_run, lengths).astype(float))
    image = Image.fromarray(np.repeat(nearest[of_run].astype(np.uint8), lengths).reshape(rgba.shape[:2]))
    image.putpalette(colours[chosen].tobytes())
    return image


def _choose(colours: np.ndarray, counts: Floats) -> tuple[list[int], Ints]:
    """Add the colour that is worst served, by its area and its error. Also gives each colour's nearest choice."""
    channels, weights = np.ascontiguousarray(colours.T, np.float32), np.sqrt(counts, dtype=np.float32)
    chosen, squares = [int(counts.argmax())], (channels**2).sum(axis=0)  # whole numbers, which float32 holds exactly
    errors, nearest = np.full_like(squares, np.inf), np.zeros(len(counts), np.int64)
    while True:
        own = squares + squares[chosen[-1]] - 2 * channels[:, chosen[-1]] @ channels
        nearest[own < errors] = len(chosen) - 1
        errors = np.minimum(errors, own)
        if len(chosen) == _COLOURS or not errors.any():
            return chosen, nearest
        chosen.append(int((weights * errors).argmax()))
