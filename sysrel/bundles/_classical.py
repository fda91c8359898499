"""The classical approximations for a bundle of elastic-brittle threads."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import log_ndtr, ndtr, ndtri

from .._checks import as_count, as_number
from .._results import Approximation, Shown, from_index, index_of
from ..variables._adapters import as_variable, is_discrete
from ..variables._distributions import Variable
from ._counting import log_binomial_tail
from ._daniels import MAX_THREADS, limits


@dataclass(frozen=True, repr=False)
class DanielsApproximations(Shown):
    """Three short cuts to the reliability of a brittle bundle.

    Attributes
    ----------
    asymptote : Approximation
        Daniels' normal distribution, which the strength approaches slowly as the bundle grows.
    bound : Approximation
        The least likely of the failure modes, evaluated exactly: an upper bound on the probability.
    normal : Approximation or None
        The same with each order statistic taken as normal. It is no bound. None for a single thread.
    mode : int
        The k of that bound: the mode in which k - 1 threads have broken.
    level : float
        The force in a thread at which a large bundle carries most.
    mean, sd : float
        Of the asymptote.
    """

    asymptote: Approximation
    bound: Approximation
    normal: Approximation | None
    mode: int
    level: float
    mean: float
    sd: float

    def _fields(self) -> dict[str, str]:
        methods = {"asymptote": self.asymptote, "bound": self.bound, "normal": self.normal}
        return {f"{name}.beta": f"{result.beta:.3f}" for name, result in methods.items() if result}


def daniels_approximations(n: int, strength: Any, load: float) -> DanielsApproximations:
    """Return Daniels' asymptote, the order-statistics bound and its normal form.

    These are equations 3, 21 and 22 of Rackwitz and Hohenbichler (1981).

    Parameters
    ----------
    n, strength
        As for `daniels`; the strength must be continuous.
    load : float
        On the whole bundle; positive.

    Returns
    -------
    DanielsApproximations

    Examples
    --------
    >>> sr.daniels_approximations(100, sr.Normal(1, 0.2), 61.6)
    DanielsApproximations(asymptote.beta=2.157, bound.beta=2.375, normal.beta=2.554)
    >>> print(f"{sr.daniels(100, sr.Normal(1, 0.2), 61.6).beta:.3f}")
    3.072
    """
    n = as_count(n, "n", most=MAX_THREADS)
    thread, load = as_variable(strength, "strength"), as_number(load, "load", positive=True)
    if is_discrete(thread):
        raise ValueError("strength must have a density for these approximations; daniels needs none")
    u = _best_level(thread)
    level = float(thread.from_standard(u))
    mean, sd = n * level * float(ndtr(-u)), level * math.sqrt(n * ndtr(u) * ndtr(-u))

    k, z = np.arange(1, n + 1), limits(n, thread, load)
    fails = log_binomial_tail(n, k, z)
    best = int(fails.argmin())
    beta = index_of(fails[best])
    if beta < 0:  # the chance of holding has the digits
        holds = log_binomial_tail(n, n - k + 1, -z)
        best, beta = int(holds.argmax()), -index_of(holds.max())

    normal, share = None, k[:-1] / n
    if n > 1:
        quantile = thread.from_standard(ndtri(share))
        indices = (quantile - load / (n - k[:-1] + 1)) * thread.pdf(quantile) / np.sqrt(share * (1 - share) / n)
        normal = from_index(indices.max())
    return DanielsApproximations(from_index((mean - load) / sd), from_index(beta), normal, best + 1, level, mean, sd)


def _best_level(strength: Variable) -> float:
    """Return the standard normal value of the x that maximises ``x * (1 - F(x))``."""

    def carried(u: Any) -> Any:
        return strength.from_standard(u) * np.exp(log_ndtr(-u))

    grid = np.linspace(-8, 8, 321)
    values = carried(grid)
    i = int(np.nanargmax(values))
    if values[i] <= 0 or values[-1] > values[i] * (1 - 1e-9):
        raise ValueError("x * (1 - F(x)) has no positive maximum for this strength, so there is no asymptote")
    if values[0] >= values[i] * (1 - 1e-13):  # the maximum lies at the least possible strength
        return float(grid[0])
    found = minimize_scalar(lambda u: -carried(u), bounds=(grid[i - 1], grid[i + 1]), options={"xatol": 1e-10})
    return float(found.x)
