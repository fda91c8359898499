"""A second sampler for a region with many more faces than dimensions.

Ordered conditioning steers by one face for each variable, and loses most of its points when
many other faces cut the region too. Rays from a point inside never leave the region. Their
directions are stretched to its shape, as learnt from trial points.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import expit, gammaln, log_expit, ndtri

from .._checks import Array
from ._tails import LOG_ROOT_2PI

_TRIAL = 4096


class Rays:
    """A sampler of ``rows @ y >= beta`` along rays ``centre + r * shape @ direction``."""

    def __init__(self, beta: Array, rows: Array, centre: Array, shape: Array) -> None:
        d = len(centre)
        self.centre, self.shape = centre, shape
        self.closing = -(rows @ shape) / (rows @ centre - beta)[:, None]
        # The radius is log-logistic: like a normal cloud near its bulk, but with a heavy tail.
        self.power, self.log_median = min(d, 2.5 * math.sqrt(d)), 0.5 * math.log(d) + 0.1
        log_sphere = math.log(2) + d / 2 * math.log(math.pi) - gammaln(d / 2)
        log_volume = np.linalg.slogdet(shape)[1] + log_sphere + d * self.log_median
        self.log_scale = float(log_volume - centre @ centre / 2 - d * LOG_ROOT_2PI - math.log(self.power))
        self.dims = d + 1
        self.cost = 50 * self.dims + len(beta) * (2 + d / 6)

    def sample(self, u: Array) -> tuple[Array, Array]:
        """Map uniform points (dims, m) into the region; return them and their scaled weights."""
        direction = ndtri(u[1:])
        direction /= np.sqrt(np.einsum("ij,ij->j", direction, direction))
        log_exit = -np.log(np.maximum((self.closing @ direction).max(axis=0), 1e-12))
        inside = expit(self.power * (log_exit - self.log_median))
        p = np.maximum(u[0] * inside, 1e-300)
        logit = np.log(p) - np.log1p(-p)
        step = self.shape @ direction * np.exp(self.log_median + logit / self.power)
        log_density = -self.centre @ step - np.einsum("ij,ij->j", step, step) / 2
        log_jacobian = len(step) * logit / self.power - log_expit(logit) - log_expit(-logit)
        return self.centre[:, None] + step, inside * np.exp(log_density + log_jacobian)


def fit_rays(
    rival: Callable[[Array], tuple[Array, Array]], centre: Array, beta: Array, rows: Array, rng: np.random.Generator
) -> Rays | None:
    """Return a ray sampler if trial points show that it beats `rival`, the ordered sampler."""
    d = len(centre)
    to_beat = _scatter(rival(rng.uniform(1e-12, 1, (d, _TRIAL)))[1])
    slack = rows @ centre - beta
    if to_beat < 1 or slack.min() <= 0:
        return None
    # First guess at the shape: each face squeezes it by the inverse of its distance.
    squeeze = rows / slack[:, None]
    spread = np.linalg.inv(np.eye(d) + squeeze.T @ squeeze)
    try:
        for _ in range(8):
            rays = Rays(beta, rows, centre, np.linalg.cholesky(spread))
            points, weights = rays.sample(rng.uniform(1e-12, 1, (d + 1, 4 * _TRIAL)))
            if not 0 < weights.sum() < np.inf:
                return None
            # Move only as far as the number of useful points justifies.
            useful = len(weights) / (1 + _scatter(weights))
            trust = useful / (useful + 3 * d)
            centre = (1 - trust) * centre + trust * np.average(points, axis=1, weights=weights)
            spread = (1 - trust) * spread + trust * np.cov(points, aweights=weights, bias=True)
    except np.linalg.LinAlgError:
        return None
    return rays if _scatter(weights) < to_beat / 2 else None


def _scatter(weights: Array) -> float:
    """Return the squared coefficient of variation, to which the work is proportional."""
    return float(np.var(weights / weights.mean())) if weights.any() else math.inf
