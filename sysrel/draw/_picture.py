"""A figure that shows itself in a notebook without touching pyplot's global state."""

import base64
import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ._style import STYLE, WIDTH


@contextmanager
def styled() -> Iterator[None]:
    """Apply the book's style, over matplotlib's defaults and whatever the user has set."""
    with matplotlib.style.context(["default", STYLE]):
        yield


class Picture:
    """A finished drawing. It shows as the last line of a notebook cell.

    Parameters
    ----------
    name : str
        What its text form calls it.
    height, width : float
        In inches. The default width is that of the book's figures.

    Attributes
    ----------
    figure : matplotlib.figure.Figure
        The figure, for further changes.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> from sysrel.draw import Picture
    >>> picture = Picture("line", height=2)
    >>> lines = picture.figure.subplots().plot([0, 1], [0, 2])
    >>> with TemporaryDirectory() as folder:
    ...     picture.save(f"{folder}/line.svg")
    >>> picture
    Picture(line)
    """

    def __init__(self, name: str, height: float, width: float = WIDTH) -> None:
        self._name = name
        with styled():
            self.figure = Figure(figsize=(width, height), layout="constrained")
            FigureCanvasAgg(self.figure)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to a file, in the format its suffix names (png, svg or pdf)."""
        with styled():
            self.figure.savefig(path, dpi=200)

    def __repr__(self) -> str:
        return f"Picture({self._name})"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        buffer = io.BytesIO()
        with styled():
            self.figure.savefig(buffer, format="png", dpi=200)
        data = {"image/png": base64.b64encode(buffer.getvalue()).decode(), "text/plain": repr(self)}
        return data, {"image/png": {"width": round(100 * self.figure.get_figwidth())}}
