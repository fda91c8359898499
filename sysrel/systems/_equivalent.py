"""One linear margin that stands in for a series or parallel system."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, Kind, Seed, as_array, as_generator, as_number, as_tolerance, is_series
from .._results import Approximation, index_of
from ..normal._correlation import as_indices, unit_rows
from ..normal._multinormal import distinct_modes, log_system, warn_if_missed
from ..normal._tails import log_density


@dataclass(frozen=True, repr=False, eq=False)
class LinearMargin(Approximation):
    """The margin ``alpha @ U + beta`` in independent standard normal variables U.

    Attributes
    ----------
    pf, beta : float
        Its probability of failure and reliability index.
    alpha : ndarray
        Its unit normal, pointing to the safe side.
    gradient : ndarray
        The rate at which the system's index grows as each variable is shifted;
        `alpha` is this vector scaled to length one.
    """

    alpha: Array
    gradient: Array

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def _fields(self) -> dict[str, str]:
        shown = ", ".join(f"{a:z.4f}" for a in self.alpha[:12]) + ", ..." * (len(self.alpha) > 12)
        return {**super()._fields(), "alpha": f"[{shown}]"}


def equivalent_margin(
    beta: ArrayLike,
    alpha: ArrayLike,
    *,
    kind: Kind,
    step: float | None = None,
    dominant: bool = False,
    rtol: float = 1e-3,
    rng: Seed = None,
) -> LinearMargin:
    """Return the linear margin with a system's index and its sensitivity to each variable.

    Parameters
    ----------
    beta : (n,) array_like
        Reliability indices of the margins ``alpha[i] @ U + beta[i]``.
    alpha : (n, k) array_like
        Their unit normals, one a row. Rounded rows are scaled to length one.
    kind : {"series", "parallel"}
        Whether any margin or every margin must fail.
    step : float, optional
        Find the sensitivities by forward differences of this size, as Thoft-Christensen (2004)
        does with 0.1. By default they are exact derivatives.
    dominant : bool, optional
        Skip the sensitivities, and borrow the normal of the margin that governs: the safest of a
        parallel system, the least safe of a series system (Rackwitz and Peintinger 1981,
        equations 28 and 32).
    rtol, rng
        As for `series`.

    Returns
    -------
    LinearMargin

    Notes
    -----
    The margin has the system's probability, but not its shape. Its correlation with other
    margins, which is what it is used for, is an approximation.

    Examples
    --------
    >>> sr.equivalent_margin([3.0, 3.5], [[0.8, -0.6], [0.1, -0.995]], kind="parallel")
    LinearMargin(pf=6.278e-05, beta=3.835, alpha=[0.3922, -0.9199])
    """
    any_fails = is_series(kind)
    beta, rtol, generator = as_indices(beta), as_tolerance(rtol), as_generator(rng)
    alpha = as_normals(alpha, len(beta))
    step = None if step is None else as_number(step, "step", positive=True)
    if dominant and step is not None:
        raise ValueError("step has no use with dominant=True, which finds no sensitivities")
    corr = np.clip(alpha @ alpha.T, -1, 1)
    seed = generator.integers(2**32)

    def log_pf(shift: Array | float) -> float:
        # The same points for every shift, so that sampling noise largely cancels in differences.
        value, error = log_system(beta + shift, corr, any_fails, rtol, np.random.default_rng(seed))
        warn_if_missed(error, rtol)
        return value

    base = log_pf(0.0)
    index = index_of(base)
    if not math.isfinite(index):
        raise ValueError(f"with this beta and alpha the system {'never' if index > 0 else 'always'} fails")
    if dominant:
        gradient, size = alpha[beta.argmin() if any_fails else beta.argmax()], 1.0
    elif step is None:
        rates = index_rates(beta, alpha, any_fails, index, rtol, generator)
        gradient, size = rates @ alpha, rates.sum()
    else:
        gradient, size = np.array([index_of(log_pf(step * column)) - index for column in alpha.T]) / step, 1.0
    length = np.linalg.norm(gradient)
    if not 1e-9 * size < length < np.inf:
        raise ValueError("alpha gives the system no direction: its margins pull equally to opposite sides")
    return LinearMargin(math.exp(base), index, gradient / length, gradient)


def index_rates(
    beta: Array, alpha: Array, any_fails: bool, index: float, rtol: float, rng: np.random.Generator
) -> Array:
    """Return the derivative of the system's index with respect to each margin's index.

    Moving margin i changes the outcome only where it is about to fail and the others leave the
    decision to it: they all survive (series) or all fail (parallel).
    """
    modes = distinct_modes(beta, alpha @ alpha.T, any_fails)

    def log_rate(i: int, tolerance: float) -> tuple[float, float]:
        others = modes[modes != i]
        rho = alpha[others] @ alpha[i]
        rows = alpha[others] - rho[:, None] * alpha[i]
        spread = np.linalg.norm(rows, axis=1)
        gap = (beta[others] - rho * beta[i]) * (-1 if any_fails else 1)
        free = spread > 1e-7
        if (gap[~free] > 0).any():
            return -math.inf, 0.0
        rows = unit_rows(rows[free])
        log_p, error = log_system(gap[free] / spread[free], np.clip(rows @ rows.T, -1, 1), False, tolerance, rng)
        return float(log_p + log_density(beta[i]) - log_density(index)), error

    # A rough pass finds the margins that matter; only those are refined.
    logs, errors = np.array([log_rate(i, 0.1) for i in modes]).T
    shares = np.exp(logs - np.logaddexp.reduce(logs))
    for k in np.flatnonzero(errors * np.sqrt(shares) > rtol):
        logs[k], _ = log_rate(modes[k], rtol / math.sqrt(shares[k]))
    rates = np.zeros(len(beta))
    rates[modes] = np.exp(logs)
    return rates


def as_normals(alpha: ArrayLike, n: int) -> Array:
    """Return checked unit normals, one a row."""
    alpha = as_array(alpha, "alpha", finite=True)
    if alpha.ndim != 2 or len(alpha) != n:
        raise ValueError(f"alpha must have one row for each of the {n} margins; got shape {alpha.shape}")
    length = np.linalg.norm(alpha, axis=1)
    i = int(np.abs(length - 1).argmax())
    if abs(length[i] - 1) > 0.02:
        raise ValueError(f"alpha[{i}] has length {length[i]:.3g}; divide the margin, and so its beta, by that")
    return unit_rows(alpha)
