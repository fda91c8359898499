"""The equally correlated test cases of Hohenbichler (1981), in his notation ``X <= c``.

Equal modes stay equal under his method, so one limit and one correlation are all it has to
carry, and one pass gives the curves of figure 1 for every n. The code shares nothing with
`sysrel.hohenbichler`, and so serves as the second method for table 1c.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from .._checks import Array

#: Table 1c: the number of modes, and the correlations that head its columns.
TABLE_MODES = 50
TABLE_RHO = np.array([0.2, 0.4, 0.6, 0.8, 0.9, 0.99])


class Tangent(NamedTuple):
    """The half-plane ``along * u + across * v <= limit``, with a unit normal."""

    limit: Array
    along: Array
    across: Array


def truncated(given: ArrayLike, u: ArrayLike) -> Array:
    """Map a standard normal `u` to one that is cut off above `given` (equation 5*)."""
    return ndtri_exp(log_ndtr(given) + log_ndtr(u))


def tangent(given: ArrayLike, c: ArrayLike, rho: ArrayLike) -> Tangent:
    """Linearise the event ``X <= c`` at its design point, once a correlated X is below `given`."""
    given, c, rho = np.broadcast_arrays(given, c, rho)
    b = np.sqrt(np.maximum(1 - rho**2, 1e-14))  # in 3f a tangent can merge with an asymptote
    u = _least(lambda u: np.hypot(u, (c - rho * truncated(given, u)) / b), c.shape)
    t = truncated(given, u)
    slope = rho * np.exp(log_ndtr(given) + (t**2 - u**2) / 2)
    length = np.hypot(slope, b)
    return Tangent((c - rho * t + slope * u) / length, slope / length, b / length)


def improved_limit(c: ArrayLike, rho: ArrayLike, plane: Tangent) -> Array:
    """Return the limit of section 3f for two equal modes, from their tangent and its asymptotes."""
    c, rho = np.broadcast_arrays(c, rho)
    b = np.sqrt(1 - rho**2)
    # A union of half-planes (rho > 0) is the complement of an intersection of their opposites.
    sign = np.where(rho > 0, -1.0, 1.0)
    limits = sign * np.array([c, c * (1 - rho) / b, plane.limit])
    angles = np.arctan2([rho, 0 * rho, plane.along], [b, 1 + 0 * b, plane.across])
    order = np.argsort(limits, axis=0)
    limits, angles = np.take_along_axis(limits, order, 0), np.take_along_axis(angles, order, 0)

    # Equation 14 for three lines in a plane: given the first, the others share one free variable.
    turn = angles[1:] - angles[0]
    rest = tangent(limits[0], limits[1:], np.cos(turn))
    corr = rest.along.prod(axis=0) + (np.sign(turn) * rest.across).prod(axis=0)
    second = rest.limit.min(axis=0)
    third = tangent(second, rest.limit.max(axis=0), corr).limit
    return sign * ndtri_exp(log_ndtr([limits[0], second, third]).sum(axis=0))


def equal_modes(c: ArrayLike, rho: ArrayLike, n: int, *, improved: bool = False) -> Array:
    """Return the index of equation 14 for 1 to `n` equal modes, along a new first axis.

    The index is the paper's, ``-ndtri(P(X <= c))``, and `rho` lies strictly between 0 and 1.
    """
    c, rho = np.broadcast_arrays(c, rho)
    limits = [c]
    for _ in range(n - 1):
        plane = tangent(limits[-1], limits[-1], rho)
        limits.append(improved_limit(limits[-1], rho, plane) if improved else plane.limit)
        rho = plane.along**2 + plane.across**2 * rho / (1 + rho)
    return -ndtri_exp(np.cumsum(log_ndtr(limits), axis=0))


def fiessler(c: float, rho: ArrayLike, n: int) -> Array:
    """Return Fießler's first-order index, which table 1c calls exact.

    The largest of `n` equal modes is a shared variable plus the largest of `n` private ones.
    That is one curved margin in two variables, and the index is its distance from the origin.
    """
    rho = np.asarray(rho, float)

    def shared(u: ArrayLike) -> Array:
        return (c - np.sqrt(1 - rho) * ndtri_exp(log_ndtr(u) / n)) / np.sqrt(rho)

    u = _least(lambda u: np.hypot(u, shared(u)), rho.shape)
    return -np.sign(shared(0.0)) * np.hypot(u, shared(u))


def _least(distance: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    """Minimise over -12 < u < 12 on ever finer grids, for a whole array of curves at once."""
    u, step = np.zeros(shape), 1.0
    offsets = np.arange(-12.0, 13.0)
    for _ in range(6):
        u = u + step * offsets[distance(np.add.outer(step * offsets, u)).argmin(axis=0)]
        step /= 12
    return u
