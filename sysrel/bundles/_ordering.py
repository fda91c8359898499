"""Order statistics as functions of independent standard normal variables."""

import numpy as np
from scipy.special import betaincinv, log_ndtr, ndtr, ndtri_exp

from .._checks import Array
from ..normal._tails import log_complement


def ordered_normals(u: Array, first: int, last: int) -> Array:
    """Map independent standard normals (n, m) to samples of n whose ranks `first` to `last` are in place.

    The other rows lie below or above these, in no order. With ranks 1 to n this is equation 19 of
    Hohenbichler, Gollwitzer and Rackwitz (1981), and otherwise their equation 26.
    """
    n = len(u)
    # Each value is the least of those left, so it takes a power of a uniform off the probability above.
    steps = log_ndtr(-u[first - 1 : last]) / np.arange(n - first + 1, n - last, -1)[:, None]
    if first > 1:  # start from the beta distribution of that rank, by its smaller tail
        v, rest = u[first - 1], n - first + 1
        with np.errstate(divide="ignore"):
            below, above = betaincinv(first, rest, ndtr(v)), betaincinv(rest, first, ndtr(-v))
            steps[0] = np.where(v < 0, np.log1p(-below), np.log(above))
    log_above = np.cumsum(steps, axis=0)
    lower = ndtri_exp(log_complement(log_above[0]) + log_ndtr(u[: first - 1]))
    upper = -ndtri_exp(log_above[-1] + log_ndtr(-u[last:]))
    return np.vstack([lower, -ndtri_exp(log_above), upper])
