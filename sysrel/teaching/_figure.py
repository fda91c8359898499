"""Turns a plain plotting function into a figure of the book."""

import inspect
from collections.abc import Callable
from typing import Any

from ..draw._picture import Picture, styled

Painter = Callable[..., str | None]


class Plot:
    """A plotting function with the height of its figure. Calling it gives a `Picture`."""

    def __init__(self, paint: Painter, height: float) -> None:
        self.paint, self.height = paint, height
        self.__name__, self.__doc__ = paint.__name__, paint.__doc__
        signature = inspect.signature(paint)
        self.__signature__ = signature.replace(parameters=list(signature.parameters.values())[1:])

    def __call__(self, *args: Any, **kwargs: Any) -> Picture:
        picture = Picture(self.__name__, self.height)
        with styled():
            self.paint(picture.figure, *args, **kwargs)
        return picture


def figure(height: float = 3.6) -> Callable[[Painter], Plot]:
    """Decorate ``paint(fig, ...)`` so that calling it without `fig` gives a styled picture.

    Parameters
    ----------
    height : float, optional
        In inches. All figures are equally wide, so their lettering matches.

    Notes
    -----
    `paint` may return a sentence with its key numbers. An `Explorer` shows it under the picture.

    Examples
    --------
    >>> from sysrel.teaching import figure
    >>> @figure(height=2.5)
    ... def line(fig, slope=1.0):
    ...     fig.subplots().plot([0, 1], [0, slope])
    >>> line(slope=2)
    Picture(line)
    """
    return lambda paint: Plot(paint, height)
