"""The random-matrix experiment behind table 1 of Thoft-Christensen and Sørensen (1982)."""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import ndtr

import sysrel as sr

from .._checks import Array
from ..normal._union import first_failure_limits

INDICES = (2.5, 3.0, 3.5)
#: The number of matrices behind each column of the table, by number of elements and then by index.
CASES = {3: (3600, 3600, 3600), 5: (2588, 2624, 2659), 10: (154, 154, 154)}


class Estimates(NamedTuple):
    """What the paper computes for a series system, with one entry for each matrix."""

    independent: Array
    average: Array
    equivalent: Array
    lower: Array
    upper: Array


class Statistic(NamedTuple):
    """Our value, and the standard error of its difference from the paper's: both samples count."""

    value: Array | float
    standard_error: Array | float


def estimates(beta: float, corr: Array) -> Estimates:
    """Return the short cuts and Ditlevsen's bounds for a stack of matrices without negative entries."""
    count, n, _ = corr.shape
    i, j = np.tril_indices(n, k=-1)
    pairs, alone = corr[:, i, j], ndtr(-beta)
    if pairs.min() < 0:
        raise ValueError(f"corr has the entry {pairs.min():g}; the experiment covers 0 to 1 only")
    mean, either = pairs.mean(axis=1), _equal(2, beta, pairs)
    average = _equal(n, beta, mean)
    equivalent = average - _equal(2, beta, mean) + either.min(axis=1)

    joint = np.tile(alone * np.eye(n), (count, 1, 1))
    joint[:, i, j] = 2 * alone - either
    lower, upper = first_failure_limits(joint)
    return Estimates(np.full(count, 1 - (1 - alone) ** n), average, equivalent, lower.sum(axis=1), upper.sum(axis=1))


def table(samples: Mapping[int, Array]) -> dict[str, Statistic]:
    """Return the rows of table 1 from a stack of matrices for each n, with three columns for each."""
    columns = [
        _column(estimates(beta, corr), cases)
        for n, corr in samples.items()
        for beta, cases in zip(INDICES, CASES[n], strict=True)
    ]
    return {row: Statistic(*np.transpose([column[row] for column in columns])) for row in columns[0]}


def percentage(happens: np.ndarray, cases: int) -> Statistic:
    """Return how often something happens, for comparison with a count over `cases` matrices."""
    return mean(100.0 * happens, cases)


def mean(values: Array, cases: int) -> Statistic:
    """Return the mean, for comparison with one over `cases` matrices."""
    return Statistic(values.mean(), values.std() * np.sqrt(1 / cases + 1 / len(values)))


def variance(values: Array, cases: int) -> Statistic:
    """Return the variance, which is the mean of the squared deviations."""
    return mean((values - values.mean()) ** 2, cases)


def maximum(values: Array, cases: int) -> Statistic:
    """Return the expected largest of `cases` values.

    A maximum grows with the sample, so ours must be taken over as many matrices as the paper's.
    The largest of `cases` draws from `values` is at most the k-th smallest with probability
    ``(k / len(values))**cases``, which gives its mean and scatter without forming batches.
    """
    ordered = np.sort(values)
    weights = np.diff(np.linspace(0, 1, len(values) + 1) ** cases)
    expected = weights @ ordered
    return Statistic(expected, np.sqrt(weights @ (ordered - expected) ** 2 * (1 + cases / len(values))))


def _column(p: Estimates, cases: int) -> dict[str, Statistic]:
    column = {
        "average_below_upper": percentage(p.average < p.upper, cases),
        "average_below_lower": percentage(p.average < p.lower, cases),
        "equivalent_below_upper": percentage(p.equivalent < p.upper, cases),
        "equivalent_below_lower": percentage(p.equivalent < p.lower, cases),
        "largest_shortfall": maximum(p.lower / p.equivalent, cases),
    }
    ratios = {
        "average": p.average / p.independent,
        "equivalent": p.equivalent / p.independent,
        "correction": p.equivalent / p.average,
    }
    for name, ratio in ratios.items():
        column |= {f"{name}_mean": mean(ratio, cases), f"{name}_variance": variance(ratio, cases)}
    return column


def _equal(n: int, beta: float, rho: Array) -> Array:
    """Return the failure probability of `n` equal elements for many common correlations at once."""
    return _interpolant(n, beta)(np.arccos(rho))


@cache
def _interpolant(n: int, beta: float) -> Chebyshev:
    # The probability has a vertical tangent at rho = 1, but is smooth in the angle between the modes.
    def exact(angles: Array) -> Array:
        return np.array([sr.dunnett_sobel([beta] * n, lam, kind="series").pf for lam in np.sqrt(np.cos(angles))])

    return Chebyshev.interpolate(exact, 20, domain=[0, np.pi / 2])
