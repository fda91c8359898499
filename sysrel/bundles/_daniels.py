"""The exact reliability of a bundle of elastic-brittle threads."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtri_exp

from .._checks import AccuracyWarning, Array, as_count, warn
from .._results import Probability, index_of, probability
from ..normal._tails import log_density
from ..variables._adapters import Constant, FromScipy, as_variable, is_discrete
from ..variables._distributions import Variable
from ._counting import log_all, log_not_all

MAX_THREADS = 200_000
MAX_THREADS_RANDOM_LOAD = 10_000
_RTOL = 1e-9
_NEARLY_CERTAIN = -0.01  # above this log-probability 1 - pf loses digits, which the index needs


def daniels(n: int, strength: Any, load: Any) -> Probability:
    """Return the exact probability that a bundle of brittle threads breaks under a total load.

    The threads are equally stiff, so those still whole share the load equally (Daniels 1945).
    The bundle fails if ``max((n - k + 1) * X[k])`` is at most the load, where ``X[k]`` is the
    k-th smallest strength.

    Parameters
    ----------
    n : int
        Number of threads: up to 200,000, or 10,000 under a random load.
    strength : variable, SciPy distribution or number
        Of one thread; the strengths are independent. It may be bounded or discrete.
    load : number, variable or SciPy distribution
        On the whole bundle. A random load must be continuous and independent of the strengths.
        It takes a few hundred times as long as a fixed one.

    Returns
    -------
    Probability
        With a relative error below 1e-9. ``beta`` stays accurate where ``pf`` underflows to 0,
        and where it rounds to 1 down to an index of about -34, below which it is ``-inf``.

    See Also
    --------
    daniels_approximations : The classical short cuts.
    Bundle : Elements with any force-deformation curve.
    ductile_bundle : Threads that keep their force.

    Examples
    --------
    >>> sr.daniels(10, sr.Normal(1, 0.2), 5.0)
    Probability(pf=1.884e-04, beta=3.556, error=negligible)
    >>> print(f"{sr.daniels(10, sr.Normal(1, 0.2), sr.Gumbel(4, cov=0.2)).beta:.2f}")
    2.64
    """
    n = as_count(n, "n", most=MAX_THREADS)
    thread, demand = as_variable(strength, "strength"), as_variable(load, "load")
    if not isinstance(demand, Constant):
        return _under_random_load(n, thread, demand)
    z = limits(n, thread, demand.mean)
    if z[0] == -np.inf and not is_discrete(thread) and demand.mean / n > _ends(thread)[0] + 1e-14 * abs(demand.mean):
        warn("the distribution function of strength underflows at load / n, so beta is given as inf", AccuracyWarning)
    log_pf = log_all(z)
    if log_pf < _NEARLY_CERTAIN:
        return probability(log_pf, _rounding(n, log_pf))
    return _from_survival(log_not_all(z), 10 * _rounding(n, 0.0))


def limits(n: int, strength: Variable, load: float) -> Array:
    """Return each thread's share of the load with 0, 1, ... broken, as standard normal strengths."""
    shares = load / np.arange(n, 0, -1)
    with np.errstate(all="ignore"):
        z = np.array(strength.to_standard(shares), float)
        if isinstance(strength, FromScipy) and hasattr(strength.source, "logcdf") and (far := z < -37).any():
            z[far] = ndtri_exp(strength.source.logcdf(shares[far]))
    if np.isnan(z).any():
        raise ValueError(f"the distribution function of strength is undefined at {shares[np.isnan(z)][0]:g}")
    z[np.abs(z) > 1e100] *= np.inf  # even the logarithms of such tails come near overflow
    # A later limit binds the weaker threads too. That matters for a negative load, and for rounding.
    return np.minimum.accumulate(z[::-1])[::-1]


def _ends(variable: Variable) -> Array:
    with np.errstate(all="ignore"):
        return variable.from_standard(np.array([-np.inf, np.inf]))


def _rounding(n: int, log_pf: float) -> float:
    """Estimate the relative error: each of n factors is the exponential of a rounded logarithm."""
    return 4e-15 * (n + 10 + min(-log_pf, 750))


def _from_survival(log_safe: float, relative_error: float) -> Probability:
    safe = math.exp(log_safe)
    return Probability(1 - safe, -index_of(log_safe), 1e-16 + safe * relative_error if safe else 0.0)


def _under_random_load(n: int, strength: Variable, load: Variable) -> Probability:
    """Average the exact probability over the load's standard normal value."""
    if is_discrete(load):
        raise ValueError("load is discrete; call daniels for each of its values and weight the results")
    if n > MAX_THREADS_RANDOM_LOAD:
        raise ValueError(f"n is {n}; under a random load the limit is {MAX_THREADS_RANDOM_LOAD}")

    def at(u: float) -> Array:
        with np.errstate(all="ignore"):
            return limits(n, strength, float(np.clip(load.from_standard(u), -1e300, 1e300)))

    # Break the range where the bundle's strength ends, and through the band in which its probability climbs.
    with np.errstate(all="ignore"):
        grid = strength.from_standard(np.linspace(-6, 6, 241))
        carried = grid * strength.sf(grid)
        band = n * carried.max() + math.sqrt(n) * grid[carried.argmax()] * np.array([-4, -1, 0, 1, 4])
        corners = load.to_standard(np.append(n * _ends(strength), band))
    log_pf, error = _log_mean(lambda u: log_all(at(u)), corners)
    if log_pf < _NEARLY_CERTAIN:
        return probability(log_pf, error + _rounding(n, log_pf))
    log_safe, error = _log_mean(lambda u: log_not_all(at(-u)), -corners)
    return _from_survival(log_safe, error + 10 * _rounding(n, 0.0))


def _log_mean(log_rising: Callable[[float], float], corners: Array) -> tuple[float, float]:
    """Return the log of the mean of a probability that rises with a standard normal value, and its relative error."""
    log_given = cache(log_rising)
    # Each value bounds the integral from below, and its tails from above.
    high, floor = 0, log_given(0) + log_ndtr(0)
    while high < 37 and log_ndtr(-high) > floor - 28:
        high += 1
        floor = max(floor, log_given(high) + log_ndtr(-high))
    if log_ndtr(-high) > floor - 22 and log_given(high) < log_given(np.inf) - 1:
        warn("loads over 37 deviations from the median were left out, so beta may be too far from 0", AccuracyWarning)
    if floor == -np.inf:
        return -np.inf, 0.0
    low = high
    while low > -9 and log_given(low) + log_ndtr(min(low, 0)) > floor - 28:
        low -= 1
    value, error, *_ = quad(
        lambda u: math.exp(log_density(u) + log_given(u) - floor),
        low,
        high,
        points=corners[(corners > low) & (corners < high)],
        epsabs=0,
        epsrel=_RTOL / 2,
        limit=200,
        full_output=True,
    )
    if error > _RTOL * value:
        warn(f"the integral over the load reached a relative error of {error / value:.0e} only", AccuracyWarning)
    return floor + math.log(value), error / value
