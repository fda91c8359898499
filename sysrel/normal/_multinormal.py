"""Series and parallel systems of linear normal margins, to a relative tolerance."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import connected_components
from scipy.special import log_ndtr

from .._checks import AccuracyWarning, Array, Seed, as_generator, as_tolerance, warn
from .._results import Probability, probability
from ._bivariate import log_both, log_joint_matrix
from ._correlation import as_margins, factor
from ._intersection import log_intersection
from ._plane import log_polygon, plane_angles
from ._product import find_loadings, log_product
from ._tails import log_any, log_complement
from ._union import log_union

_EXACT = 1e-12  # relative error of the closed forms
_SAME = 1 - 1e-14  # margins this closely correlated are one margin


def series(beta: ArrayLike, corr: ArrayLike, rtol: float = 1e-3, rng: Seed = None) -> Probability:
    """Return the probability that any of some linear normal margins fails.

    Parameters
    ----------
    beta : (n,) array_like
        Reliability index of each margin, for up to 1000 margins. ``inf`` never fails,
        ``-inf`` always does.
    corr : float or (n, n) array_like
        Correlation matrix of the margins, or one number for every pair. It may be singular.
        What rounding to two decimals explains is repaired, with a `RepairWarning`.
    rtol : float, optional
        Wanted relative error of the probability, from 1e-10 to 0.5.
    rng : int or numpy.random.Generator, optional
        Randomises the integration points. Without it, a call always gives the same answer.

    Returns
    -------
    Probability
        ``pf``, ``beta`` and ``error``. If `rtol` is not met within a fixed amount of work
        (about a minute), an `AccuracyWarning` says so.

    See Also
    --------
    parallel : All margins fail.

    Notes
    -----
    Margins in two variables, independent groups and product correlation are integrated without
    sampling. Otherwise the result is a sum over the first mode to fail, each term integrated
    exactly along its own margin and by quasi-random points across it.

    Examples
    --------
    >>> sr.series([3.0, 3.2, 3.5], 0.6)
    Probability(pf=2.122e-03, beta=2.859, error=negligible)
    """
    return system_probability(*as_margins(beta, corr), True, rtol, rng)


def parallel(beta: ArrayLike, corr: ArrayLike, rtol: float = 1e-3, rng: Seed = None) -> Probability:
    """Return the probability that all of some linear normal margins fail.

    Parameters
    ----------
    beta, corr, rtol, rng
        As for `series`.

    Returns
    -------
    Probability
        ``pf``, ``beta`` and ``error``. Margins that exclude each other give exactly 0.

    Notes
    -----
    Where no closed form applies, the margins are conditioned on one after another, on
    quasi-random points shifted by minimax exponential tilting (Botev 2017).

    Examples
    --------
    >>> sr.parallel([7, 7], 0.5)
    Probability(pf=5.056e-17, beta=8.303, error=negligible)
    """
    return system_probability(*as_margins(beta, corr), False, rtol, rng)


def system_probability(beta: Array, corr: Array, any_fails: bool, rtol: float, rng: Seed) -> Probability:
    """Integrate checked margins, and warn if the tolerance is missed."""
    rtol = as_tolerance(rtol)
    log_pf, error = log_system(beta, corr, any_fails, rtol, as_generator(rng))
    warn_if_missed(error, rtol)
    return probability(log_pf, error)


def warn_if_missed(error: float, rtol: float) -> None:
    """Tell the user that an integral ran out of work."""
    if error > max(1.01 * rtol, 1e-9):
        warn(f"the integral stopped at a relative error of {error:.1e}, above rtol={rtol:g}", AccuracyWarning)


def log_system(beta: Array, corr: Array, any_fails: bool, rtol: float, rng: np.random.Generator) -> tuple[float, float]:
    """Return the log-probability of failure and its relative error, by the cheapest sound route."""
    decisive = -np.inf if any_fails else np.inf
    if (beta == decisive).any():
        return (0.0 if any_fails else -math.inf), 0.0
    keep = distinct_modes(beta, corr, any_fails)
    if not keep.size:
        return (-math.inf if any_fails else 0.0), 0.0
    if len(keep) < len(beta):
        beta, corr = beta[keep], corr[np.ix_(keep, keep)]

    if len(beta) == 1:
        return float(log_ndtr(-beta[0])), _EXACT
    if len(beta) == 2:
        if not any_fails:
            return float(log_both(beta[0], beta[1], corr[0, 1])), _EXACT
        return float(np.logaddexp(log_ndtr(-beta[0]), log_both(-beta[0], beta[1], -corr[0, 1]))), _EXACT
    if not corr.all():
        groups, label = connected_components(corr != 0, directed=False)
        if groups > 1:
            return _log_independent(beta, corr, label, any_fails, rtol, rng)
    if (angles := plane_angles(corr)) is not None and (exact := log_polygon(beta, angles, any_fails)):
        return exact
    loadings = find_loadings(corr)
    if loadings is not None:
        return log_product(beta, loadings, any_fails)
    if not any_fails:
        return log_intersection(beta, factor(corr), rtol, rng)

    if log_ndtr(beta).sum() < math.log(0.5):
        # Failure may be the likely outcome. Then survival is the rare event worth integrating.
        if log_joint_matrix(-beta, corr).min() < -745:  # some pair all but never survives together
            return 0.0, _EXACT
        rows = factor(corr)
        if log_intersection(-beta, rows, 0.1, rng)[0] < math.log(0.5):
            log_safe, error = log_intersection(-beta, rows, rtol / 1.25, rng)
            log_pf = float(log_complement(log_safe))
            return log_pf, error * math.exp(log_safe - log_pf)
    return log_union(beta, corr, rtol, rng)


def distinct_modes(beta: Array, corr: Array, any_fails: bool) -> np.ndarray:
    """Return the finite modes, keeping of each perfectly correlated set the one that governs."""
    order = np.argsort(beta if any_fails else -beta, kind="stable")
    rank = np.argsort(order)
    covered = ((corr >= _SAME) & (rank[:, None] > rank)).any(axis=1)
    return np.flatnonzero(np.isfinite(beta) & ~covered)


def _log_independent(
    beta: Array, corr: Array, label: np.ndarray, any_fails: bool, rtol: float, rng: np.random.Generator
) -> tuple[float, float]:
    """Combine groups of modes that have nothing in common."""
    sizes = np.bincount(label)
    if not any_fails:  # the relative errors of independent factors add in squares
        rtol /= math.sqrt(max(1, int(np.sum(sizes > 2))))
    groups = (np.flatnonzero(label == g) for g in range(len(sizes)))
    logs, errors = np.array([log_system(beta[g], corr[np.ix_(g, g)], any_fails, rtol, rng) for g in groups]).T
    if not any_fails:
        return float(logs.sum()), float(np.linalg.norm(errors))
    weights = np.exp(logs - logs.max())
    return float(log_any(logs)), float(weights @ errors / weights.sum())
