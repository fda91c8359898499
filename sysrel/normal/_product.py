"""Quadrature for margins that depend on each other through one common variable."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr

from .._checks import Array, Kind, as_array, is_series
from .._results import Probability, probability
from ._correlation import as_indices
from ._tails import log_any, log_density

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# A panel's own nodes, then those of its two halves, all on [0, 1].
_PLACES = np.concatenate([(_NODES + 1) / 2, (_NODES + 1) / 4, (_NODES + 3) / 4])
_RTOL = 1e-10


def dunnett_sobel(beta: ArrayLike, loadings: ArrayLike, *, kind: Kind) -> Probability:
    """Integrate a system whose correlations are products, ``loadings[i] * loadings[j]``.

    Given the one variable they share, such margins are independent, which leaves a single
    integral (Dunnett and Sobel 1955). `series` and `parallel` notice this form by themselves.

    Parameters
    ----------
    beta : (n,) array_like
        Reliability index of each mode.
    loadings : float or (n,) array_like
        Correlation of each margin with the common variable, from -1 to 1.
        For an equal correlation ``rho`` between all margins, pass ``sqrt(rho)``.
    kind : {"series", "parallel"}
        Whether any margin or every margin must fail.

    Returns
    -------
    Probability
        With a relative error of about 1e-10.

    Examples
    --------
    >>> sr.dunnett_sobel([3, 3, 3], [0.9, 0.8, 0.5], kind="parallel")
    Probability(pf=1.791e-05, beta=4.133, error=negligible)
    """
    beta, loadings = as_indices(beta), as_array(loadings, "loadings")
    if loadings.ndim and loadings.shape != beta.shape:
        raise ValueError(f"loadings must be one number or {len(beta)} numbers; got shape {loadings.shape}")
    loadings = np.broadcast_to(loadings, beta.shape)
    i = int(np.abs(loadings).argmax())
    if abs(loadings[i]) > 1:
        raise ValueError(f"loadings[{i}] is {loadings[i]:g}; a loading lies between -1 and 1")
    return probability(*log_product(beta, loadings, is_series(kind)))


def find_loadings(corr: Array) -> Array | None:
    """Return loadings whose products give `corr` (three or more linked modes), if there are any."""
    off = corr - np.eye(len(corr))
    i, j = divmod(int(np.abs(off).argmax()), len(corr))
    k = int(np.abs(off[i] * off[j]).argmax())
    if off[i, j] * off[i, k] * off[j, k] <= 0:
        return None
    own = np.sqrt(off[i, j] * off[i, k] / off[j, k])
    loadings = off[i] / own
    loadings[i] = own
    loadings = np.clip(loadings, -1, 1)
    misfit = np.outer(loadings, loadings) - off
    np.fill_diagonal(misfit, 0)
    return loadings if np.abs(misfit).max() < 1e-13 else None


def log_product(beta: Array, loadings: Array, series: bool) -> tuple[float, float]:
    """Return the log-probability of failure and its relative error."""
    loadings = np.where(np.abs(loadings) > 1 - 1e-14, np.sign(loadings), loadings)
    if not series and beta[loadings == 1].max(initial=-np.inf) >= -beta[loadings == -1].max(initial=-np.inf):
        return -np.inf, 0.0  # two margins that are the common variable itself exclude each other
    # Equal modes are evaluated once; complex numbers make the pairs sortable.
    pairs, count = np.unique(np.clip(beta, -1e9, 1e9) + 1j * loadings, return_counts=True)
    b, lam = pairs.real[:, None], pairs.imag[:, None]
    spread = np.maximum(np.sqrt((1 - lam) * (1 + lam)), 1e-100)
    if np.all(beta == np.inf) if series else np.any(beta == np.inf):
        return -np.inf, 0.0

    def log_integrand(t: Array) -> Array:
        x = (lam * t - b) / spread
        if not series:
            return log_density(t) + count @ log_ndtr(x)
        log_none = count @ log_ndtr(-x)
        rare = log_none > -1e-200  # there the complement underflows, and the plain sum is exact
        out = np.log(-np.expm1(np.where(rare, -1.0, log_none)))
        if rare.any():
            out[rare] = log_any(log_ndtr(x[:, rare]) + np.log(count)[:, None])
        return log_density(t) + out

    # A loading near 1 makes its factor a step, which gets panel edges of its own.
    steep = (spread < 0.2) & (np.abs(b) < 1e9)
    steps = ((b[steep, None] + spread[steep, None] * np.array([-8, -2, 0, 2, 8])) / lam[steep, None]).ravel()
    steps = np.unique(steps)
    probes = np.concatenate([np.linspace(-40, 40, 41), (lam * b).ravel(), steps + 1e-9, steps - 1e-9])
    best = log_integrand(probes).max()
    if best < -1e12:  # only steep factors that all but exclude each other fall this low
        return -np.inf, 0.0
    reach = np.sqrt(80 - 2 * best)  # beyond it the density alone is negligible
    edges = np.union1d(np.linspace(-reach, reach, 17), steps[np.abs(steps) < reach])
    return log_integral(log_integrand, edges)


def log_integral(log_f: Callable[[Array], Array], edges: Array) -> tuple[float, float]:
    """Adaptive Gauss quadrature of ``exp(log_f)``, halving all unfinished panels at once."""
    left, width = edges[:-1], np.diff(edges)
    scale, total, error = -np.inf, 0.0, 0.0
    for depth in range(60):
        logs = log_f((left[:, None] + width[:, None] * _PLACES).ravel()).reshape(len(left), 3, -1)
        if logs.max() > scale:
            shrink = np.exp(scale - logs.max())
            scale, total, error = logs.max(), total * shrink, error * shrink
        parts = np.exp(logs - scale) @ _WEIGHTS * width[:, None]
        fine = (parts[:, 1] + parts[:, 2]) / 4
        gap = np.abs(parts[:, 0] / 2 - fine)
        noise = 1e-15 * abs(scale)  # the rounding of a large logarithm
        done = (gap <= (_RTOL / 10 + noise) * (total + fine.sum())) | (depth == 59)
        total, error = total + fine[done].sum(), error + gap[done].sum()
        if done.all():
            break
        half = width[~done] / 2
        left, width = np.concatenate([left[~done], left[~done] + half]), np.concatenate([half, half])
    return float(scale + np.log(total)), float(error / total + noise + 1e-12)
