"""Classical bounds on series and parallel systems of linear normal margins."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr

from .._checks import Array, Kind, check_choice, is_series
from .._results import Bounds, ordered_bounds
from ._bivariate import log_joint_matrix
from ._correlation import as_margins, off_diagonal
from ._product import log_product
from ._tails import log_any
from ._union import first_failure_limits


def simple_bounds(beta: ArrayLike, corr: ArrayLike, *, kind: Kind) -> Bounds:
    """Bracket a system between its fully dependent and its independent version.

    Parameters
    ----------
    beta, corr
        As for `series`. Only the signs of the correlations are used.
    kind : {"series", "parallel"}
        Whether any margin or every margin must fail.

    Returns
    -------
    Bounds
        Equations 44 and 76 of Thoft-Christensen (2004). Independence is a bound only if no
        correlation is negative; otherwise Boole's inequality, which always holds, replaces it.

    Examples
    --------
    >>> sr.simple_bounds([3, 3, 3], 0.5, kind="series")
    Bounds(lower=1.350e-03, upper=4.044e-03, beta=2.648 to 3.000)
    """
    any_fails = is_series(kind)
    beta, corr = as_margins(beta, corr)
    p = ndtr(-beta)
    if corr.min() < 0:
        loose = _boole(beta, any_fails)
    else:
        loose = math.exp(log_any(log_ndtr(-beta))) if any_fails else p.prod()
    return ordered_bounds(p.max(), loose) if any_fails else ordered_bounds(loose, p.min())


def ditlevsen_bounds(beta: ArrayLike, corr: ArrayLike, *, sort: bool = True) -> Bounds:
    """Bracket a series system using the probabilities that pairs of modes fail.

    Parameters
    ----------
    beta, corr
        As for `series`.
    sort : bool, optional
        Take the likeliest mode first, which usually narrows the bounds. With ``False`` the
        given order is kept. Every order gives valid bounds.

    Returns
    -------
    Bounds
        The bounds of Ditlevsen (1979). They are exact for two modes.

    Examples
    --------
    >>> sr.ditlevsen_bounds([3, 3, 3], 0.5)
    Bounds(lower=3.804e-03, upper=3.886e-03, beta=2.662 to 2.669)
    """
    beta, corr = as_margins(beta, corr)
    order = np.argsort(beta, kind="stable") if sort else np.arange(len(beta))
    low, high = first_failure_limits(np.exp(log_joint_matrix(beta[order], corr[np.ix_(order, order)])))
    return ordered_bounds(low.sum(), high.sum())


def pairwise_bounds(beta: ArrayLike, corr: ArrayLike) -> Bounds:
    """Bracket a parallel system, from above by its least likely pair of failures.

    Parameters
    ----------
    beta, corr
        As for `series`.

    Returns
    -------
    Bounds
        ``upper`` is equation 77 of Thoft-Christensen (2004); ``lower`` is the simple bound.

    Examples
    --------
    >>> sr.pairwise_bounds([3, 3, 3], 0.5)
    Bounds(lower=2.460e-09, upper=8.189e-05, beta=3.769 to 5.850)
    """
    beta, corr = as_margins(beta, corr)
    lower = ndtr(-beta).prod() if corr.min() >= 0 else _boole(beta, False)
    return ordered_bounds(lower, math.exp(log_joint_matrix(beta, corr).min()))


def lambda_bounds(
    beta: ArrayLike, corr: ArrayLike, *, kind: Kind, rule: Literal["common", "rowwise", "recursive"] = "rowwise"
) -> Bounds:
    """Bracket a system between two systems with product correlation.

    Raising any correlation makes a parallel system likelier to fail and a series system less
    likely. So loadings λ whose products lie all above, or all below, the true correlations
    give a bound that needs only one integral (Rackwitz and Peintinger 1981).

    Parameters
    ----------
    beta, corr
        As for `series`.
    kind : {"series", "parallel"}
        Whether any margin or every margin must fail.
    rule : {"rowwise", "common", "recursive"}, optional
        ``"common"`` takes the root of the largest or smallest correlation for every λ (their
        equation 18). ``"rowwise"`` does so for each row, and is never wider. ``"recursive"``
        starts from the extreme pair and fits each further λ to those before it (equation 19).

    Returns
    -------
    Bounds

    Notes
    -----
    Where the recursion asks for a λ above 1 it gives no bound, and the row-wise rule serves
    for that side. With a negative correlation, Boole's inequality serves for the weak side.

    Examples
    --------
    >>> corr = [[1, 0.8, 0.4], [0.8, 1, 0.5], [0.4, 0.5, 1]]
    >>> sr.lambda_bounds([3, 3, 3], corr, kind="parallel")
    Bounds(lower=7.349e-06, upper=7.934e-05, beta=3.777 to 4.333)
    """
    any_fails = is_series(kind)
    check_choice(rule, "rule", ("common", "rowwise", "recursive"))
    beta, corr = as_margins(beta, corr)
    if len(beta) == 1:
        return ordered_bounds(ndtr(-beta[0]), ndtr(-beta[0]))

    def integral(loadings: Array) -> float:
        return math.exp(log_product(beta, loadings, any_fails)[0])

    strong = integral(_loadings(np.maximum(corr, 0), rule, above=True))
    weak = integral(_loadings(corr, rule, above=False)) if corr.min() >= 0 else _boole(beta, any_fails)
    return ordered_bounds(strong, weak) if any_fails else ordered_bounds(weak, strong)


def _boole(beta: Array, any_fails: bool) -> float:
    return min(ndtr(-beta).sum(), 1.0) if any_fails else max(1 - ndtr(beta).sum(), 0.0)


def _loadings(corr: Array, rule: str, above: bool) -> Array:
    """Return loadings whose products are at least, or at most, the correlations."""
    n = len(corr)
    extreme = np.nanmax if above else np.nanmin
    pairs = np.where(np.eye(n, dtype=bool), np.nan, corr)
    if rule == "common":
        return np.full(n, math.sqrt(extreme(off_diagonal(corr))))
    if rule == "recursive":
        done = list(np.argwhere(pairs == extreme(pairs))[0])
        loadings = np.full(n, math.sqrt(extreme(pairs)))
        for i in np.setdiff1d(np.arange(n), done):
            needed = extreme(corr[i, done] / np.maximum(loadings[done], 1e-100))
            loadings[i] = needed if above else min(needed, 1.0)
            done.append(i)
        if loadings.max() <= 1:
            return loadings
    return np.sqrt(extreme(pairs, axis=1))
