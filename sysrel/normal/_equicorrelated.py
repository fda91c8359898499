"""Methods that replace a correlation matrix by one number (Thoft-Christensen and Sørensen 1982)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import log_ndtr

from .._checks import Array, as_array, as_count, as_number
from .._results import Approximation, Probability, index_of
from ._correlation import MAX_MODES, as_correlation, as_margins, off_diagonal
from ._product import log_product


@dataclass(frozen=True, repr=False)
class EqualCorrelation(Approximation):
    """A series system approximated by one with the same correlation for every pair.

    Attributes
    ----------
    pf, beta : float
        The approximate probability of failure and reliability index.
    rho : float
        The common correlation that gives them.
    """

    rho: float

    def _fields(self) -> dict[str, str]:
        return {**super()._fields(), "rho": f"{self.rho:.3f}"}


def average_correlation(beta: ArrayLike, corr: ArrayLike) -> EqualCorrelation:
    """Approximate a series system by giving every pair the mean correlation.

    Parameters
    ----------
    beta, corr
        As for `series`. The mean correlation must not be negative.

    Returns
    -------
    EqualCorrelation
        Usually a little too high for equal indices, but not a bound.

    Examples
    --------
    >>> sr.average_correlation([3, 3, 3], [[1, 0.8, 0.2], [0.8, 1, 0.2], [0.2, 0.2, 1]])
    EqualCorrelation(pf=3.918e-03, beta=2.659, rho=0.400)
    """
    beta, corr = as_margins(beta, corr)
    rho = _mean_correlation(corr)
    log_pf = _log_series(beta, rho)
    return EqualCorrelation(math.exp(log_pf), index_of(log_pf), rho)


def equivalent_correlation(beta: ArrayLike, corr: ArrayLike) -> EqualCorrelation:
    """Correct `average_correlation` for the most strongly correlated pair.

    Parameters
    ----------
    beta, corr
        As for `series`. The method is defined for equal indices only.

    Returns
    -------
    EqualCorrelation
        Equation 33 of Thoft-Christensen and Sørensen (1982). It can err to either side.

    Examples
    --------
    >>> sr.equivalent_correlation([3, 3, 3], [[1, 0.8, 0.2], [0.8, 1, 0.2], [0.2, 0.2, 1]])
    EqualCorrelation(pf=3.591e-03, beta=2.688, rho=0.640)
    """
    beta, corr = as_margins(beta, corr)
    if not np.allclose(beta, beta[0], rtol=1e-9, atol=1e-12):
        raise ValueError(f"beta must be the same for all modes; got {beta.min():g} to {beta.max():g}")
    rho = _mean_correlation(corr)
    log_pf = _log_series(beta, rho)
    if len(beta) > 1 and math.isfinite(log_pf):
        at_mean, at_largest = (_log_series(beta[:2], r) for r in (rho, off_diagonal(corr).max()))
        relief = math.exp(at_mean - log_pf) - math.exp(at_largest - log_pf)
        if relief > 1e-9:  # anything less is lost in the quadrature
            log_pf += math.log1p(-relief)
            if _log_series(beta, 1.0) >= log_pf - 1e-9:
                rho = 1.0
            else:
                rho = brentq(lambda r: _log_series(beta, r) - log_pf, rho, 1, xtol=1e-10)
    return EqualCorrelation(math.exp(log_pf), index_of(log_pf), rho)


def ductile_bundle(n: int, beta: float, corr: ArrayLike) -> Probability:
    """Return the exact reliability of `n` equal ductile fibres that share a fixed load.

    The bundle's strength is the sum of the normal fibre strengths, so only their mean
    correlation matters. This is not `parallel`: a strong fibre here makes up for a weak one.

    Parameters
    ----------
    n : int
        Number of fibres; up to 1000 if `corr` is a matrix.
    beta : float
        Reliability index of one fibre under its equal share of the load.
    corr : float or (n, n) array_like
        Correlation of the fibre strengths.

    Returns
    -------
    Probability
        With the index ``beta * sqrt(n / (1 + (n - 1) * mean correlation))``.

    Examples
    --------
    >>> sr.ductile_bundle(10, 2.5, 0.5)
    Probability(pf=3.745e-04, beta=3.371, error=negligible)
    """
    n, beta, corr = as_count(n, "n"), as_number(beta, "beta"), as_array(corr, "corr")
    if corr.ndim == 0 and 0 <= corr <= 1:
        variance = 1 + (n - 1) * float(corr)
    elif n > MAX_MODES:
        raise ValueError(f"n is {n}; above {MAX_MODES} fibres, corr must be one number from 0 to 1")
    else:
        variance = as_correlation(corr, n).sum() / n
    if variance > 1e-12:
        index = beta * math.sqrt(n / variance)
    else:  # the scatter cancels, so the total strength is certain
        index = math.inf if beta > 0 else -math.inf
    return Probability(math.exp(log_ndtr(-index)), index, 0.0)


def _mean_correlation(corr: Array) -> float:
    rho = float(off_diagonal(corr).mean()) if len(corr) > 1 else 1.0
    if rho < -1e-12:
        raise ValueError(f"corr has the mean correlation {rho:.3g}; the method needs 0 or more")
    return min(max(rho, 0.0), 1.0)


def _log_series(beta: Array, rho: float) -> float:
    return log_product(beta, np.full(len(beta), math.sqrt(max(rho, 0.0))), True)[0]
