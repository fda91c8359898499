"""A series system's index on fixed points, so that an optimiser sees a function without noise.

The terms are those of the package's integrator: mode i fails and the modes before it survive.
That integrator adapts its points and its order to each call, which makes its result jump.
"""

import copy
import math

import numpy as np
from scipy.special import log_ndtr, ndtri
from scipy.stats import qmc

from .._checks import Array
from .._results import index_of
from ..normal._tails import log_density

_NEGLIGIBLE = math.log(1e-9)


class FixedPointIndex:
    """Gives the index of margins near the given ones, and its exact derivatives.

    Perfectly correlated modes put a crease in the index where they tie, and an optimum likes to lie
    on it. To round it off, each margin gets an independent part of standard deviation `blur`.
    """

    def __init__(self, beta: Array, alpha: Array, blur: float, seed: int) -> None:
        count, dims = alpha.shape
        self.blur, self.order = blur, np.argsort(beta.round(6), kind="stable")
        bits = int(np.clip(math.log2(3e7 / count**2), 8, 14))
        normals = ndtri(qmc.Sobol(dims + count, rng=seed).random_base2(bits).T + 2.0**-31)
        # The first coordinates of Sobol' points are the best, so they go where the margins vary most.
        weighted = alpha * np.exp((log_ndtr(-beta) - log_ndtr(-beta.min())) / 2)[:, None]
        self.points, self.private = np.linalg.svd(weighted)[2].T @ normals[:dims], normals[dims:]

    def with_blur(self, blur: float) -> "FixedPointIndex":
        """Return the function on the same points with another blur."""
        other = copy.copy(self)
        other.blur = blur
        return other

    def __call__(self, beta: Array, alpha: Array) -> tuple[float, Array, Array]:
        """Return the index, and its derivatives with respect to `beta` and `alpha`."""
        scale = float(log_ndtr(-beta.min()))
        used = self.order[log_ndtr(-beta[self.order]) > scale + _NEGLIGIBLE]
        shared = math.sqrt(1 - self.blur**2)
        b, rows, size = beta[used], shared * alpha[used], self.points.shape[1]
        z, corr = self.blur * self.private[used] - rows @ self.points, rows @ rows.T
        reserve, reach = b[:, None] - z, 1 / np.where(np.abs(corr) < 1e-12, 1e-12, corr)
        total, by_b, by_z, by_corr = 0.0, np.zeros(len(b)), np.zeros_like(z), np.zeros_like(corr)
        for i in range(len(b)):
            # Along the normal of mode i, the term is an interval; earlier modes cut it from either side.
            limits, sides = [np.full(size, b[i]), np.full(size, 1e3)], []
            for k, side in enumerate((np.flatnonzero(reach[i, :i] < 0), np.flatnonzero(reach[i, :i] > 0))):
                if side.size:
                    crossings = reserve[side] * reach[i, side, None]
                    nearest = z[i] + (crossings.min(axis=0) if k else crossings.max(axis=0))
                    cut = nearest < 1e3 if k else nearest > b[i]
                    limits[k][cut] = nearest[cut]
                    sides.append((k, side, crossings, cut))
            start, end = limits
            hit = end > start
            total += float(np.sum(np.exp(log_ndtr(-start[hit]) - scale) - np.exp(log_ndtr(-end[hit]) - scale)))
            by_b[i] -= np.count_nonzero(hit & (start == b[i])) * math.exp(log_density(b[i]) - scale)
            for k, side, crossings, cut in sides:
                at = np.flatnonzero(hit & cut)
                j = side[crossings[:, at].argmin(axis=0) if k else crossings[:, at].argmax(axis=0)]
                density = (2 * k - 1) * np.exp(log_density(limits[k][at]) - scale)
                moved = density * reach[i, j]
                by_b += np.bincount(j, moved, len(b))
                by_z[i, at] += density
                by_z[j, at] -= moved
                by_corr[i] -= np.bincount(j, moved * reserve[j, at] * reach[i, j], len(b))

        # The estimate can pass 1 far from any target, so below an index of 0 it goes on along its tangent.
        log_pf = scale + math.log(max(total / size, 1e-9))
        edge = min(log_pf, math.log(0.5))
        index = index_of(edge)
        slope = -math.exp(edge - log_density(index))
        rates, turns, factor = np.zeros_like(beta), np.zeros_like(alpha), slope / max(total, 1e-9 * size)
        rates[used] = factor * by_b
        turns[used] = factor * shared * ((by_corr + by_corr.T) @ rows - by_z @ self.points.T)
        return index + slope * (log_pf - edge), rates, turns
