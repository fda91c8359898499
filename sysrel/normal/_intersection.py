"""The probability that every margin fails: ordered conditioning with exponential tilting.

The event is ``rows @ U >= beta`` for independent standard normal U. A rotation makes `rows`
triangular, so that each new variable only has to fall in an interval set by those before it
(Genz 1992). Shifting the mean of each variable towards the rest of the event makes the
weights nearly constant, however rare the event is (Botev 2017).
"""

import math

import numpy as np
from scipy.optimize import nnls
from scipy.special import log_ndtr

from .._checks import Array
from ._points import average
from ._rays import Rays, fit_rays
from ._tails import draw_between, draw_beyond, mean_beyond

_DEPENDENT = 1e-6  # a row with less than this left over lies in the span of earlier ones


class Intersection:
    """A sampler of the region ``rows @ U >= beta``; the mean of its weights is the probability.

    Attributes
    ----------
    empty : bool
        Whether the margins exclude each other. If so, nothing else is set.
    basis : (rank, d) ndarray
        Orthonormal directions of the sampled variables.
    centre : (rank,) ndarray
        A point well inside the region, in those directions.
    log_scale : float
        A rough log-probability, by which the weights are divided to stay in range.
    """

    def __init__(self, beta: Array, rows: Array) -> None:
        multipliers = nearest_point_multipliers(beta, rows)
        self.empty = multipliers is None
        if multipliers is None:
            return
        corr = rows @ rows.T
        if len(beta) <= 6:  # a few rows are ordered well enough by the nearest point
            pull = multipliers + mean_beyond(beta - corr @ multipliers)
        else:
            pull = _tilting_forces(beta, corr, np.full(len(beta), 0.5), multipliers)
        self.basis, column, pivots = _order(rows, pull)
        lower = rows @ self.basis.T
        lower[np.arange(len(self.basis)) > column[:, None]] = 0
        own = lower[np.arange(len(beta)), column]
        self.smooth = len(pivots) == len(beta) and own.min() > 0.2

        # A dependent row has no variable of its own; this width only sets how early it is felt.
        width = np.full(len(beta), 0.05)
        width[pivots] = own[pivots]
        force = _tilting_forces(beta, corr, width, multipliers)
        self.tilt = force @ np.where(np.arange(len(self.basis)) < column[:, None], lower, 0)

        # Each row, solved for its last variable, is a floor or a ceiling on that variable.
        slopes, limits = lower / own[:, None], beta / own
        self._steps = []
        for k, i in enumerate(pivots):
            if len(pivots) == len(beta):  # the usual case, kept quick: one floor and no ceiling
                self._steps.append(
                    [(limits[i : i + 1, None] - self.tilt[k], slopes[i : i + 1, :k]), (limits[:0], slopes[:0])]
                )
                continue
            floors, ceilings = (column == k) & (own > 0), (column == k) & (own < 0)
            self._steps.append([(limits[s, None] - self.tilt[k], slopes[s, :k]) for s in (floors, ceilings)])
        self.dims = len(self.basis)
        self.cost = 80 * len(self.basis) + len(beta) * (2 + len(self.basis) / 6)

        centre = self.centre = force @ lower
        slack = np.maximum(lower[pivots] @ centre - beta[pivots], 0) / own[pivots]
        start = centre - slack - self.tilt
        self.log_scale = float(np.sum(log_ndtr(-start) + self.tilt * (self.tilt / 2 - centre)))

    def sample(self, u: Array) -> tuple[Array, Array]:
        """Map uniform points (rank, m) into the region; return them and their scaled weights."""
        y = np.empty_like(u)
        log_weight = np.full(u.shape[1], self.tilt @ self.tilt / 2 - self.log_scale)
        for k, ((floor, floor_slopes), (ceiling, ceiling_slopes)) in enumerate(self._steps):
            low = floor - floor_slopes @ y[:k] if k else floor
            low = low[0] if len(low) == 1 else low.max(axis=0)
            if len(ceiling):
                z, log_mass = draw_between(low, (ceiling - ceiling_slopes @ y[:k]).min(axis=0), u[k])
            else:
                z, log_mass = draw_beyond(low, u[k])
            np.add(z, self.tilt[k], out=y[k])
            log_weight += log_mass
        return y, np.exp(log_weight - self.tilt @ y)


def log_intersection(beta: Array, rows: Array, rtol: float, rng: np.random.Generator) -> tuple[float, float]:
    """Return the log-probability that all margins fail, and its relative error."""
    region = Intersection(beta, rows)
    if region.empty:
        return -math.inf, 0.0
    sampler: Intersection | Rays = region
    if len(beta) > len(region.basis) > 2:
        sampler = fit_rays(region.sample, region.centre, beta, rows @ region.basis.T, rng) or region
    unseen = 0.0 if region.smooth else math.inf
    mean, error = average(lambda u: sampler.sample(u)[1], sampler.dims, rtol, rng, cost=sampler.cost, unseen=unseen)
    if mean == 0:  # the region exists but no point fell in it
        return sampler.log_scale, 1.0
    return sampler.log_scale + math.log(mean), error / mean


def nearest_point_multipliers(beta: Array, rows: Array) -> Array | None:
    """Return m such that ``m @ rows`` is the region's point nearest the origin; None if it is empty.

    This least-distance problem is a non-negative least-squares problem in disguise.
    """
    size = max(1.0, beta.max())
    matrix = np.vstack([rows.T, (beta / size + 1e-10)])  # the nudge empties a region of no width
    target = np.zeros(len(matrix))
    target[-1] = 1
    solution, residual = nnls(matrix, target, maxiter=30 * len(beta))
    # The distance is about size / residual; so far out, the probability is 0 in any precision.
    if residual < 1e-5 or solution.max() > 1e8:
        return None
    return solution * size / residual**2


def _order(rows: Array, pull: Array) -> tuple[Array, np.ndarray, list[int]]:
    """Orthogonalise the rows, taking next the one with the most pull left to exert.

    Returns the basis, the last variable that each row involves, and the row behind each variable.
    """
    left, length = rows.copy(), np.ones(len(rows))
    column = np.full(len(rows), -1)
    basis: list[Array] = []
    pivots: list[int] = []
    while (waiting := column < 0).any():
        i = int(np.where(waiting, (pull + 1e-12) * length, -1).argmax())
        direction = left[i] / length[i]
        left -= (left @ direction)[:, None] * direction
        length = np.sqrt(np.einsum("ij,ij->i", left, left))
        column[waiting & (length < _DEPENDENT)] = len(basis)
        basis.append(direction)
        pivots.append(i)
    return np.array(basis), column, pivots


def _tilting_forces(beta: Array, corr: Array, width: Array, start: Array) -> Array:
    """Solve the minimax conditions by Newton's method; return the pull of each row on the mean.

    With a row's truncation point a, its pull is ``mean_beyond(a) / width``, and the mean must
    clear the row by ``width * (mean_beyond(a) - a)``. Any answer keeps the estimate unbiased,
    so a rough one is enough.
    """

    def state(a: Array) -> tuple[Array, Array, Array]:
        mean = mean_beyond(a)
        excess = np.where(a < 1e3, mean - a, 1 / np.maximum(a, 1))
        return mean, excess, corr @ (mean / width) - beta - width * excess

    pull = start * width
    a = np.where(pull > 0, pull - 1 / (pull + 0.7), -(corr @ start - beta) / width - 1)
    mean, excess, residual = state(a)
    for _ in range(100):
        if np.abs(residual / (width * np.minimum(excess, 1))).max() < 0.02:
            break
        variance = np.where(a < 1e2, 1 - mean * excess, excess * excess)
        jacobian = corr * (mean * excess / width) + np.diag(width * variance)
        try:
            step = np.linalg.solve(jacobian, -residual)
        except np.linalg.LinAlgError:
            break
        for _ in range(30):
            trial = state(a + step)
            if trial[2] @ trial[2] < residual @ residual:
                break
            step /= 2
        else:
            break
        a, (mean, excess, residual) = a + step, trial
    return mean / width
