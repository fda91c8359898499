"""The bivariate normal distribution function, accurate in the far tails."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from .._checks import Array, as_array, entry
from ._tails import log_between

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(24)
_NODES, _WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_DROP = 38.0  # the integrand is followed down to exp(-38) of its peak
_BATCH = 2048


def bivariate_cdf(x: ArrayLike, y: ArrayLike, rho: ArrayLike) -> Any:
    """Return the probability that two correlated standard normals lie below `x` and `y`.

    Two margins with indices ``b1`` and ``b2`` both fail with probability
    ``bivariate_cdf(-b1, -b2, rho)``.

    Parameters
    ----------
    x, y : array_like
        Upper limits; they may be infinite.
    rho : array_like
        Correlation, from -1 to 1. The three arguments broadcast together.

    Returns
    -------
    float or ndarray
        The probability, with a relative error of about 1e-12 or less down to underflow.

    Notes
    -----
    The derivative of this function with respect to `rho` is the bivariate density.
    We integrate that upwards from a correlation with a known answer, 0 or -1,
    so only positive terms are added and nothing cancels.

    Examples
    --------
    >>> print(f"{sr.bivariate_cdf(-6, -6, 0.0):.4e}")
    9.7336e-19
    >>> sr.bivariate_cdf(0, 0, [-0.5, 0, 0.5]).round(4)
    array([0.1667, 0.25  , 0.3333])
    """
    x, y, rho = as_array(x, "x"), as_array(y, "y"), as_array(rho, "rho")
    outside = np.abs(rho) > 1 + 1e-12
    if outside.any():
        index = tuple(np.argwhere(outside)[0])
        raise ValueError(f"{entry('rho', index)} is {rho[index]:g}; a correlation lies between -1 and 1")
    try:
        np.broadcast_shapes(x.shape, y.shape, rho.shape)
    except ValueError:
        raise ValueError(f"x, y and rho have shapes {x.shape}, {y.shape} and {rho.shape}, which differ") from None
    return np.exp(log_both(-x, -y, rho))[()]


def log_both(h: Any, k: Any, rho: Any) -> Array:
    """Return ``log P(Z1 > h, Z2 > k)`` for arrays that broadcast together."""
    h, k, rho = np.broadcast_arrays(h, k, np.clip(rho, -1.0, 1.0))
    shape = h.shape
    h, k, rho = h.ravel(), k.ravel(), rho.ravel()
    log_h, log_k = log_ndtr(-h), log_ndtr(-k)
    out = log_h + log_k
    finite = np.maximum(np.abs(h), np.abs(k)) < 1e6  # anything larger acts as infinite
    negative = finite & (rho < 0)
    if negative.any():
        out[negative] = log_between(h[negative], -k[negative])
    todo = np.flatnonzero(finite & (rho != 0) & (np.abs(rho) < 1))
    for start in range(0, len(todo), _BATCH):
        i = todo[start : start + _BATCH]
        out[i] = np.logaddexp(out[i], _log_gain(h[i], k[i], rho[i]))
    ceiling = np.minimum(log_h, log_k)
    return np.where(rho == 1, ceiling, np.minimum(out, ceiling)).reshape(shape)


def log_joint_matrix(beta: Array, corr: Array) -> Array:
    """Return the log-probabilities that modes i and j both fail; the diagonal has each alone."""
    i, j = np.nonzero(np.tri(len(beta), k=-1, dtype=bool))
    out = np.diag(log_ndtr(-beta))
    out[i, j] = out[j, i] = log_both(beta[i], beta[j], corr[i, j])
    return out


def _log_gain(h: Array, k: Array, rho: Array) -> Array:
    """Integrate the density over the correlation r, from 0 or -1 up to `rho`.

    With ``r = -tanh(v)`` the integrand is ``sech(v) exp(-a exp(2v) - b exp(-2v))``, times a
    constant. It has one peak, and the stretch that matters follows from a quadratic.
    """
    a, b = (h + k) ** 2 / 8 + 1e-100, (h - k) ** 2 / 8 + 1e-100
    first = -np.arctanh(rho)
    last = np.where(rho > 0, 0.0, first + _DROP)
    peak = np.exp(2 * np.clip(0.25 * np.log(b / a), first, last))
    least = a * peak + b / peak
    level = least + _DROP
    root = level + np.sqrt(np.maximum(level * level - 4 * a * b, 0))
    first = np.maximum(first, 0.5 * np.log(2 * b / root))
    last = np.maximum(first, np.minimum(last, 0.5 * np.log(root / (2 * a))))

    panels = np.maximum(np.ceil((last - first) / 1.5), 2).astype(int)
    owner = np.repeat(np.arange(len(h)), panels)
    starts = np.cumsum(panels) - panels
    width = (last - first) / panels
    place = np.arange(len(owner)) - starts[owner]
    x = np.exp(first[owner, None] + width[owner, None] * (place[:, None] + _NODES))
    x2 = x * x
    exponent = np.minimum(least[owner, None] - a[owner, None] * x2 - b[owner, None] / x2, 0)
    total = np.add.reduceat((np.exp(exponent) * x / (1 + x2)) @ _WEIGHTS, starts) * width
    with np.errstate(divide="ignore"):
        return np.log(total) - least - (h * h + k * k) / 4 - math.log(math.pi)
