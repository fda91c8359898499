"""Slow, plain versions of the random-matrix experiment, to confirm the cells of table 1 that differ.

They use neither the ellipsoids of `tcs1982_sampling` nor the interpolation of `tcs1982_experiment`.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import ndtr
from scipy.stats import norm

import sysrel as sr

from .._checks import Array
from .tcs1982_experiment import CASES, INDICES, Statistic, mean, variance

_TRIES, _ROUNDS = 200, 1000


def by_rows_in_cube(n: int, count: int, rng: np.random.Generator) -> Array:
    """Draw each new row in the unit cube until it fits, and start afresh in the rare case that none does."""
    done: list[Array] = []
    while len(done) < count:
        corr = np.eye(n)
        for k in range(1, n):
            inverse = np.linalg.inv(corr[:k, :k])
            for _ in range(_ROUNDS):
                rows = rng.random((_TRIES, k))
                fitting = rows[((rows @ inverse) * rows).sum(axis=1) < 1]
                if len(fitting):
                    corr[k, :k] = corr[:k, k] = fitting[0]
                    break
            else:
                break
        else:
            done.append(corr)
    return np.array(done)


def disputed_rows(samples: Mapping[int, Array]) -> tuple[Statistic, Statistic]:
    """Return the mean of equivalent / independent and the variance of equivalent / average."""
    t = np.linspace(-8, 8, 161)
    means, variances = [], []
    for n, corr in samples.items():
        pairs = corr[:, *np.triu_indices(n, k=1)]
        rho, largest = pairs.mean(axis=1), pairs.max(axis=1)
        for beta, cases in zip(INDICES, CASES[n], strict=True):
            survives = ndtr((beta - np.outer(np.sqrt(rho), t)) / np.sqrt(1 - rho)[:, None])
            average = np.trapezoid(norm.pdf(t) * (1 - survives**n), t)
            equivalent = average - sr.bivariate_cdf(-beta, -beta, largest) + sr.bivariate_cdf(-beta, -beta, rho)
            means.append(mean(equivalent / (1 - ndtr(beta) ** n), cases))
            variances.append(variance(equivalent / average, cases))
    return Statistic(*np.array(means).T), Statistic(*np.array(variances).T)
