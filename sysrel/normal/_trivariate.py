"""A quick, vectorised estimate of the probability that three margins all fail."""

import numpy as np
from scipy.special import logsumexp

from .._checks import Array
from ._bivariate import log_both
from ._tails import log_density

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(20)


def log_three(beta: Array, corr: Array) -> Array:
    """Return log-probabilities for finite indices (m, 3) and matrices (m, 3, 3), to about 1 %.

    Given the safest margin, the other two are bivariate. A coarse pass finds the stretch of it
    that matters, and Gauss's rule integrates there. A very thin region can be missed, giving ``-inf``.
    """
    rows = np.arange(len(beta))[:, None]
    order = np.argsort(-beta, axis=1)
    b = beta[rows, order]
    lean, between = corr[rows, order[:, :1], order[:, 1:]], corr[rows, order[:, 1:2], order[:, 2:]]
    spread = np.sqrt(np.maximum(1 - lean**2, 1e-16))
    rest = (between - lean[:, :1] * lean[:, 1:]) / (spread[:, :1] * spread[:, 1:])

    def log_integrand(t: Array) -> Array:
        h, k = ((b[:, j + 1, None] - lean[:, j, None] * t) / spread[:, j, None] for j in (0, 1))
        return log_density(t) + log_both(h, k, rest)

    start = np.maximum(b[:, :1], -6)
    grid = start + (np.maximum(-start, 0) + 12) * np.linspace(0, 1, 13) ** 2
    coarse = log_integrand(grid)
    matters = coarse >= coarse.max(axis=1, keepdims=True) - 8
    low = grid[rows, np.maximum(matters.argmax(axis=1) - 1, 0)[:, None]]
    high = grid[rows, np.minimum(13 - matters[:, ::-1].argmax(axis=1), 12)[:, None]]
    return logsumexp(log_integrand(low + (high - low) * (_NODES + 1) / 2), axis=1, b=_WEIGHTS * (high - low) / 2)
