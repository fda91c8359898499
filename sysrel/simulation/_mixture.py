"""A mixture of normal clouds, fitted to weighted failure points."""

import math
from typing import NamedTuple

import numpy as np

from .._checks import Array


class Cloud(NamedTuple):
    """A normal distribution with variance `bulk`, except along `axes`, where it has `variances`."""

    mean: Array
    bulk: float
    axes: Array
    variances: Array

    def draw(self, normals: Array) -> Array:
        extra = (np.sqrt(self.variances) - math.sqrt(self.bulk))[:, None] * (self.axes.T @ normals)
        return self.mean[:, None] + math.sqrt(self.bulk) * normals + self.axes @ extra

    def log_ratio(self, points: Array, squares: Array) -> Array:
        """Return its log-density less the standard normal one; `squares` are the points' squared lengths."""
        distance = (squares - 2 * self.mean @ points + self.mean @ self.mean) / self.bulk
        along = self.axes.T @ points - (self.mean @ self.axes)[:, None]
        distance += (1 / self.variances - 1 / self.bulk) @ (along * along)
        log_volume = (len(self.mean) - len(self.variances)) * math.log(self.bulk) + np.log(self.variances).sum()
        return (squares - distance - log_volume) / 2

    def inflated(self) -> "Cloud":
        """Return it a few of its own radial deviations larger, for the tails that a fit understates."""
        factor = 1 + 3.5 / math.sqrt(len(self.mean))
        return self._replace(bulk=factor * self.bulk, variances=factor * self.variances)

    def widened(self) -> "Cloud":
        """Return it no narrower than the standard normal in any direction, which keeps the weights tame."""
        return self._replace(bulk=max(self.bulk, 1.0), variances=np.maximum(1.3 * self.variances, 1.0))


def round_cloud(mean: Array) -> Cloud:
    """Return the standard normal moved to `mean`."""
    return Cloud(mean, 1.0, np.zeros((len(mean), 0)), np.zeros(0))


class Mixture:
    """Clouds with their shares."""

    def __init__(self, clouds: list[Cloud], shares: Array) -> None:
        self.clouds, self.shares = clouds, shares / shares.sum()

    def draw(self, normals: Array, rng: np.random.Generator) -> Array:
        parts = np.split(normals, np.cumsum(rng.multinomial(normals.shape[1], self.shares))[:-1], axis=1)
        return np.hstack([cloud.draw(part) for cloud, part in zip(self.clouds, parts, strict=True)])

    def log_parts(self, points: Array) -> Array:
        """Return each cloud's share times its density over the standard normal's, as logarithms."""
        squares = np.einsum("ij,ij->j", points, points)
        return np.array([cloud.log_ratio(points, squares) for cloud in self.clouds]) + np.log(self.shares)[:, None]

    def refit(self, points: Array, weights: Array, worth: float = 1.0) -> "Mixture":
        """Take one step of expectation-maximisation; a point counts as `worth` independent ones."""
        logs = self.log_parts(points)
        own = np.exp(logs - logs.max(axis=0))
        own *= weights / weights.sum() / own.sum(axis=0)
        shares = own.sum(axis=1)
        keep = np.flatnonzero(shares > 1e-3 * shares.max())
        return Mixture([_fit(self.clouds[k], points, own[k] / shares[k], worth) for k in keep], shares[keep])


def _fit(old: Cloud, points: Array, weights: Array, worth: float) -> Cloud:
    """Fit a cloud, believing only those features that stand out from the sampling noise."""
    dims, count = len(points), worth / (weights @ weights)
    if count < 5:
        return old
    used = weights > 1e-4 * weights.max()
    points, weights = points[:, used], weights[used] / weights[used].sum()
    mean = points @ weights
    deviations = (points - mean[:, None]) * np.sqrt(weights)
    total = float(np.sum(deviations**2)) / (1 - weights @ weights)
    shift = mean - old.mean
    mean = old.mean + shift * max(0, 1 - total / count / (shift @ shift + 1e-300))  # James and Stein's shrinkage
    if count < dims + 5:
        return round_cloud(mean)._replace(bulk=max(total / dims, 0.3 * min(old.bulk, 1)))

    values, vectors = np.linalg.eigh(deviations @ deviations.T)
    # Noise alone spreads the eigenvalues of a round cloud this far (Marchenko and Pastur).
    noise, typical = math.sqrt(dims / count), np.median(values) / (1 - dims / count / 3)
    special = (values > 1.1 * typical * (1 + noise) ** 2) | (values < typical * (1 - noise) ** 2 / 1.1) | (noise < 0.15)
    bulk = values[~special].mean() * (1 + 3 / math.sqrt(count * dims)) if not special.all() else 1.0
    variances = np.where(values < typical, values / (1 - noise) ** 2, values)[special]
    return Cloud(mean, max(float(bulk), 1e-8), vectors[:, special], np.maximum(1.1 * variances, 1e-8))
