"""The exact probability that one load exceeds one resistance."""

from typing import Any

import numpy as np
from scipy.special import log_ndtr

from .._checks import Array
from .._results import Probability, probability
from ..normal._product import log_integral
from ..normal._tails import log_density
from ..variables._adapters import Constant, as_variable


def convolution(resistance: Any, load: Any) -> Probability:
    """Return the probability that a resistance does not exceed an independent load.

    Parameters
    ----------
    resistance, load : variable, SciPy distribution or number
        Continuous distributions.

    Returns
    -------
    Probability
        The resistance's distribution function averaged over the load, by adaptive quadrature.

    Examples
    --------
    >>> sr.convolution(sr.Normal(200, 30), sr.Normal(50, 40))
    Probability(pf=1.350e-03, beta=3.000, error=negligible)
    """
    r, s = as_variable(resistance, "resistance"), as_variable(load, "load")
    for name, variable in (("resistance", r), ("load", s)):
        if variable._discrete:
            raise ValueError(f"{name} is discrete; use simulate")
    if isinstance(s, Constant):
        return probability(float(log_ndtr(r.to_standard(s.mean))), 1e-12)

    def log_integrand(u: Array) -> Array:
        return log_density(u) + log_ndtr(r.to_standard(s.from_standard(u)))

    # Panels follow the scales of both variables, and break where either's range ends.
    grid = np.concatenate([[-np.inf], np.linspace(-37, 37, 75), [np.inf]])
    with np.errstate(over="ignore"):
        theirs = s.to_standard(r.from_standard(grid if not isinstance(r, Constant) else 0.0))
        edges = np.unique(np.clip(np.append(grid, theirs), -37, 37))
        edges = edges[np.isfinite(s.from_standard(edges))]
        if log_integrand((edges[1:] + edges[:-1]) / 2).max() == -np.inf:
            return probability(-np.inf, 0.0)
        return probability(*log_integral(log_integrand, edges))
