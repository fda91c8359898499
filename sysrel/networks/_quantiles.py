"""Tables that stand in for slow quantile functions, wherever they are accurate enough."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline

from .._checks import Array
from ..variables._adapters import Constant, FromScipy
from ..variables._distributions import Gamma, Lognormal, Normal, Variable

_REACH, _PER_UNIT = 8, 32
_GRID = np.linspace(-_REACH, _REACH, 4 * _REACH * _PER_UNIT + 1)  # the ends and middles of the cells


class Quantiles:
    """Two faster forms of one variable's ``from_standard``, for sampling and for searching."""

    def __init__(self, variable: Variable) -> None:
        self._variable, self._exact = variable, variable.from_standard

    @cached_property
    def _values(self) -> Array:
        with np.errstate(all="ignore"):
            return self._exact(_GRID)

    def _off(self, middles: Array, tolerance: float) -> np.ndarray:
        """Mark the cells in whose middle an interpolation misses by more than a share of the scatter."""
        low, centre, high = self._values[np.searchsorted(_GRID, [-1, 0, 1])]
        true = self._values[1::2]
        return ~(np.abs(middles - true) <= tolerance * ((high - low) / 2 + np.abs(true - centre)))

    @cached_property
    def quick(self) -> Callable[[Array], Array]:
        """Piecewise linear, except at a jump, at a knee and in the far tails."""
        if isinstance(self._variable, Constant | Normal | Lognormal) or not np.isfinite(self._values).all():
            return self._exact
        ends, middles = self._values[::2], self._values[1::2]
        rise = np.diff(ends)
        rough = self._off(ends[:-1] + rise / 2, 1e-3)
        rough[[0, -1]] = True
        # Moving the chords by their mean gap to the curve leaves no bias to add up along a path.
        base = ends[:-1] + 2 / 3 * (middles - ends[:-1] - rise / 2)

        def transform(z: Array) -> Array:
            position = (z + _REACH) * _PER_UNIT
            cell = np.clip(position.astype(np.intp), 0, len(rise) - 1)
            x = base[cell] + rise[cell] * (position - cell)
            if (exact := rough[cell]).any():
                x[exact] = self._exact(z[exact])
            return x

        return transform

    @cached_property
    def smooth(self) -> Callable[[Array], Array]:
        """A cubic spline, whose slope a search can follow, except in the far tails."""
        if not isinstance(self._variable, FromScipy | Gamma) or not np.isfinite(self._values).all():
            return self._exact
        spline = CubicSpline(_GRID[::2], self._values[::2])
        if self._off(spline(_GRID[1::2]), 1e-4).any():
            return self._exact

        def transform(z: Array) -> Array:
            x = spline(z)
            if (exact := np.abs(z) > _REACH).any():
                x[exact] = self._exact(z[exact])
            return x

        return transform
