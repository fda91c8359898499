"""The two families of correlation matrices in Thoft-Christensen and Sørensen (1982)."""

import numpy as np
from scipy.linalg import toeplitz

from .._checks import Array


def one_strong_pair(n: int, rho_12: float) -> Array:
    """Return the matrix of equation 32: every pair has 0.2, except the first."""
    corr = np.full((n, n), 0.2)
    corr[0, 1] = corr[1, 0] = rho_12
    np.fill_diagonal(corr, 1.0)
    return corr


def decaying(n: int, rho: float) -> Array:
    """Return the matrix of equation 34: elements k places apart have the correlation ``rho**k``.

    Our copy has the power n in the corner, which would belong to n + 1 elements.
    """
    return toeplitz(float(rho) ** np.arange(n))
