"""Limit states drawn in the plane of two standard normal variables."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from numpy.typing import ArrayLike

from .._checks import Array
from ._style import BLACK, GREY, RED

Margin = Callable[[Array, Array], Array]


class NormalPlane:
    """Axes for standard normal space, with rings of equal density one deviation apart.

    Parameters
    ----------
    ax : matplotlib.axes.Axes
        Where to draw.
    xlim, ylim : (float, float)
        The part of the plane to show.
    labels : (str, str), optional
        Axis labels.

    Attributes
    ----------
    ax : matplotlib.axes.Axes
        As given.

    Examples
    --------
    >>> from sysrel.draw import NormalPlane
    >>> from matplotlib.figure import Figure
    >>> plane = NormalPlane(Figure().add_subplot(), (-3, 5), (-3, 5))
    >>> plane.line([-0.6, -0.8], 3.0, label="a margin")
    >>> plane.shade(lambda u1, u2: 3.0 - 0.6 * u1 - 0.8 * u2)
    >>> plane.point([1.8, 2.4], "design point")
    >>> plane.curve(lambda u1, u2: 3.0 - u2 + 0.1 * u1**2, label="a curved margin")
    """

    def __init__(
        self,
        ax: Axes,
        xlim: tuple[float, float],
        ylim: tuple[float, float],
        labels: Sequence[str] = ("$u_1$", "$u_2$"),
    ) -> None:
        self.ax = ax
        self._grid = np.meshgrid(np.linspace(*xlim, 201), np.linspace(*ylim, 201))
        ax.set(xlim=xlim, ylim=ylim, xlabel=labels[0], ylabel=labels[1], aspect="equal")
        for radius in (1, 2, 3):
            ax.add_artist(Circle((0, 0), radius, fill=False, color="#D0D0D0", lw=0.8, zorder=0.5))
        ax.plot(0, 0, "+", color=BLACK, ms=8)

    def shade(self, margin: Margin, color: str = RED, alpha: float = 0.18, **style: Any) -> None:
        """Fill the region where ``margin(u1, u2) <= 0``."""
        values = margin(*self._grid)
        if values.min() < 0:
            self.ax.contourf(*self._grid, values, levels=[values.min() - 1, 0], colors=[color], alpha=alpha, **style)

    def curve(self, margin: Margin, color: str = BLACK, label: str = "", ls: str = "-", lw: float = 1.8) -> None:
        """Draw the curve ``margin(u1, u2) == 0``."""
        values = margin(*self._grid)
        if values.min() < 0 < values.max():
            self.ax.contour(*self._grid, values, levels=[0], colors=[color], linestyles=[ls], linewidths=lw)
        self.ax.plot([], [], color=color, label=label, ls=ls, lw=lw)  # contours have no legend entry

    def line(self, alpha: ArrayLike, beta: float, **style: Any) -> None:
        """Draw the limit of the linear margin ``alpha @ u + beta``, for a unit vector `alpha`."""
        a1, a2 = np.asarray(alpha, float)
        along = np.array([-100.0, 100.0])
        self.ax.plot(-beta * a1 - along * a2, -beta * a2 + along * a1, **style)

    def point(self, u: ArrayLike, text: str = "", color: str = BLACK, offset: tuple[float, float] = (6, 6)) -> None:
        """Mark a point, joined to the origin, with its text `offset` points away."""
        u1, u2 = np.asarray(u, float)
        self.ax.plot([0, u1], [0, u2], color=GREY, lw=0.9)
        self.ax.plot(u1, u2, "o", color=color, ms=5, zorder=5)
        self.ax.annotate(text, (u1, u2), offset, textcoords="offset points", ha="left" if offset[0] >= 0 else "right")
