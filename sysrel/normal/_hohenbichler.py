"""Hohenbichler's (1981) first-order approximation of the multinormal integral.

In his notation the event is ``X <= c``. The private functions work on a batch of such events,
because improvement 3f calls the method itself on three half-planes for every margin.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from .._checks import Array, Kind, is_series
from .._results import Approximation, approximation
from ._correlation import as_margins
from ._tails import log_complement

_SURE = 200.0  # stands in for an infinite limit
_GRID = np.sinh(np.linspace(-8.5, 8.5, 86)) / 2


def hohenbichler(
    beta: ArrayLike, corr: ArrayLike, *, kind: Kind, improved: bool = False, sort: bool = True
) -> Approximation:
    """Approximate a system by conditioning on one margin at a time and linearising the rest.

    Parameters
    ----------
    beta, corr
        As for `series`.
    kind : {"series", "parallel"}
        Whether any margin or every margin must fail.
    improved : bool, optional
        Apply the improvement of his section 3f, which takes the probability of each curved
        margin from its tangent and its two asymptotes.
    sort : bool, optional
        At every step, condition on the least likely event left. The paper gives no order;
        this one reproduces the Munich report's own results. ``False`` keeps the given order.

    Returns
    -------
    Approximation
        Exact for independent and for fully correlated margins. With positive correlation the
        plain method is too optimistic for parallel systems, and too cautious for series systems.

    Examples
    --------
    >>> sr.hohenbichler([2] * 10, 0.6, kind="parallel")
    Approximation(pf=8.873e-05, beta=3.749)
    >>> print(f"{sr.parallel([2] * 10, 0.6).beta:.3f}")
    3.512
    """
    any_fails = is_series(kind)
    beta, corr = as_margins(beta, corr)
    limits = np.clip(beta if any_fails else -beta, -_SURE, _SURE)
    log_p = float(_log_cdf(limits[None], corr[None], improved, sort)[0])
    log_pf = float(log_complement(log_p)) if any_fails else log_p
    return approximation(log_pf)


def _log_cdf(c: Array, corr: Array, improved: bool, sort: bool) -> Array:
    """Equation 14*, for limits (batch, n) and matrices (batch, n, n)."""
    total = np.zeros(len(c))
    batch = np.arange(len(c))[:, None]
    while True:
        if sort:
            order = np.argsort(c.round(12), axis=1, kind="stable")  # rounding noise must not break ties
            c, corr = c[batch, order], corr[batch[:, :, None], order[:, :, None], order[:, None, :]]
        total += np.where(c[:, 0] <= -_SURE, -np.inf, log_ndtr(c[:, 0]))
        if c.shape[1] == 1:
            return total
        a = np.clip(corr[:, 0, 1:], -1, 1)
        given, own = np.broadcast_to(c[:, :1], a.shape).ravel(), c[:, 1:].ravel()
        c, along, across = (x.reshape(a.shape) for x in _condition(given, own, a.ravel(), improved))
        rest = corr[:, 1:, 1:] - a[:, :, None] * a[:, None, :]
        corr = along[:, :, None] * along[:, None, :] + across[:, :, None] * across[:, None, :] * rest


def _condition(given: Array, c: Array, a: Array, improved: bool) -> tuple[Array, Array, Array]:
    """Replace ``a T(u) + b v <= c`` by a half-plane; return its limit, γ_u and γ_v / b."""
    locked = np.abs(a) > 1 - 1e-12
    b = np.where(locked, 1.0, np.sqrt((1 - a) * (1 + a)))
    u = _nearest_point(given, c, a, b)
    t, slope = _truncated(given, u)
    length = np.hypot(a * slope, b)
    along, limit = a * slope / length, (a * slope * u + c - a * t) / length
    if improved:
        normals = np.stack([np.stack([a, 0 * a, along], axis=1), np.stack([b, 1 + 0 * b, b / length], axis=1)], axis=2)
        limits = np.clip(np.stack([c, (c - a * given) / b, limit], axis=1), -_SURE, _SURE)
        # The region is the union of the three half-planes for a > 0, else their intersection.
        sign = np.where(a > 0, -1.0, 1.0)
        log_p = _log_cdf(sign[:, None] * limits, normals @ normals.transpose(0, 2, 1), False, True)
        usable = (log_p < 0) & np.isfinite(log_p)
        limit = np.where(usable, sign * ndtri_exp(log_p), limit)
    if locked.any():  # the margin is the conditioning variable itself, so the new limit is exact
        exact = np.sign(a) * ndtri_exp(np.minimum(log_ndtr(c * np.sign(a)) - log_ndtr(given), 0))
        limit, along = np.where(locked, exact, limit), np.where(locked, np.sign(a), along)
    limit = np.where(np.abs(c) >= _SURE, c, limit)
    return np.clip(limit, -_SURE, _SURE), along, np.where(locked, 0, 1 / length)


def _truncated(given: Array, u: Array) -> tuple[Array, Array]:
    """Equation 5*: T(u), a standard normal cut off at `given`, and its slope."""
    log_mass = log_ndtr(given)
    t = np.minimum(ndtri_exp(log_mass + log_ndtr(u)), np.minimum(given, u))
    return t, np.exp(np.minimum(log_mass + (t - u) * (t + u) / 2, 0))


def _nearest_point(given: Array, c: Array, a: Array, b: Array) -> Array:
    """Return u of the point on each limit curve that is nearest the origin.

    A curve can have two local minima, so each one bracketed on a grid is refined.
    """
    levels, level = np.unique(given, return_inverse=True)
    t, slope = (x[level] for x in _truncated(levels[:, None], _GRID))
    rising = _GRID * b[:, None] ** 2 > a[:, None] * slope * (c[:, None] - a[:, None] * t)
    rising[:, 0], rising[:, -1] = False, True
    owner, cell = np.nonzero(~rising[:, :-1] & rising[:, 1:])
    given, c, a, b = given[owner], c[owner], a[owner], b[owner]
    low, high = _GRID[cell], _GRID[cell + 1]
    u = (low + high) / 2
    for _ in range(60):  # Newton's method, bisecting whenever it leaves the bracket
        t, slope = _truncated(given, u)
        pull = a * slope * (c - a * t)
        value, rate = u * b * b - pull, b * b + (a * slope) ** 2 - pull * (t * slope - u)
        low, high = np.where(value < 0, u, low), np.where(value < 0, high, u)
        new = u - value / np.maximum(rate, 1e-100)
        u, old = np.where((low <= new) & (new <= high), new, (low + high) / 2), u
        if np.abs(u - old).max() < 1e-8:
            break
    distance = np.hypot(u, (c - a * _truncated(given, u)[0]) / b)
    order = np.lexsort((distance, owner))
    return u[order][np.unique(owner[order], return_index=True)[1]]
