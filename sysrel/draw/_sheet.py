"""A drawing surface for diagrams of boxes, lines and names, measured in inches."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from .._checks import Array
from ._picture import Picture
from ._style import BLACK, WIDTH, plain

LETTER, LINE = 0.088, 0.17  # width of a letter and height of a line, in inches at the full font size
MAX_BOXES = 300


def wrapped(name: object, letters: int) -> tuple[str, float, float]:
    """Return a name broken into lines, with its width and height."""
    lines = [part for line in str(name).split("\n") for part in textwrap.wrap(line, letters, break_long_words=False)]
    return "\n".join(lines), LETTER * max(map(len, lines), default=0), LINE * max(len(lines), 1)


def check_size(count: int) -> None:
    """Refuse a diagram that nobody could read."""
    if count > MAX_BOXES:
        raise ValueError(f"the diagram would have {count} boxes; the limit is {MAX_BOXES}. Draw a part of it")


class Sheet:
    """Holds a diagram of the given size, with y pointing down; on a new picture or shrunk into `ax`."""

    def __init__(self, name: str, width: float, height: float, ax: Axes | None) -> None:
        self.picture: Picture | None = None
        width, height = width + 0.1, height + 0.1
        if ax is None:
            self.picture = Picture(name, height, max(width, WIDTH))
            ax = self.picture.figure.add_axes((0, 0, 1, 1))
            self.picture.figure.set_layout_engine("none")
        space = room(ax)
        self.scale = min(1.0, space[0] / width, space[1] / height)
        spare = (space / self.scale - (width, height)) / 2 + 0.05
        ax.set(xlim=(-spare[0], width - 0.1 + spare[0]), ylim=(height - 0.1 + spare[1], -spare[1]), aspect="equal")
        ax.axis("off")
        self.ax = ax

    def line(
        self, x: Sequence[float], y: Sequence[float], *, color: str = BLACK, lw: float = 1.1, **style: Any
    ) -> None:
        self.ax.plot(x, y, color=color, lw=lw, zorder=1, **style)

    def text(self, x: float, y: float, text: object, size: float = 10, **style: Any) -> None:
        self.ax.text(x, y, plain(text), fontsize=size * self.scale, **{"ha": "center", "va": "center", **style})

    def box(self, x: float, y: float, width: float, height: float, rounding: float = 0.0, **style: Any) -> None:
        """Draw a box with its centre at (x, y)."""
        shape = f"round,pad=0,rounding_size={rounding}" if rounding else "square,pad=0"
        style = {"fc": "white", "ec": BLACK, "lw": 1.1, "zorder": 2, **style}
        self.ax.add_artist(FancyBboxPatch((x - width / 2, y - height / 2), width, height, shape, **style))


def room(ax: Any) -> Array:
    """Return the width and height, in inches, that the axes will have."""
    whole, spec = np.array(ax.figure.bbox.size) / ax.figure.dpi, ax.get_subplotspec()
    if spec is None:
        return whole * ax.get_position(original=True).size
    # The layout has not run yet; without ticks, the axes will nearly fill their cell.
    grid = spec.get_gridspec()
    spans = [(grid.get_width_ratios(), spec.colspan), (grid.get_height_ratios(), spec.rowspan)]
    shares = [sum(ratios[s.start : s.stop]) / sum(ratios) for ratios, s in spans]
    return whole * shares - (0.1, 0.35 if ax.get_title() else 0.1)
