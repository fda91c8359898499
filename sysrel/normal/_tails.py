"""Tail functions of one standard normal variable that keep their relative accuracy."""

import math
from typing import Any

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr, ndtri, ndtri_exp

from .._checks import Array

LOG_ROOT_2PI = 0.5 * math.log(2 * math.pi)
#: Beyond this many deviations ``ndtr`` nears underflow and logarithms take over.
FAR = 30.0


def log_density(x: Any) -> Array:
    """Return the logarithm of the standard normal density."""
    return -0.5 * x * x - LOG_ROOT_2PI


def log_complement(log_p: Any) -> Array:
    """Return ``log(1 - p)`` from ``log(p)``."""
    log_p = np.minimum(log_p, 0.0)
    with np.errstate(divide="ignore"):
        return np.where(log_p > -math.log(2), np.log(-np.expm1(log_p)), np.log1p(-np.exp(log_p)))


def log_any(log_p: Array) -> Array:
    """Return the log-probability that any of some independent events (first axis) occurs."""
    plain_sum = np.logaddexp.reduce(log_p, axis=0)
    # For very rare events the overlaps are below rounding, and the product would underflow.
    return np.where(plain_sum < -40, plain_sum, log_complement(log_complement(log_p).sum(axis=0)))


def log_between(lower: Array, upper: Array) -> Array:
    """Return ``log P(lower < Z < upper)``, or ``-inf`` for an empty interval."""
    with np.errstate(invalid="ignore", divide="ignore"):
        mirror = lower + upper < 0
        a, b = np.where(mirror, -upper, lower), np.where(mirror, -lower, upper)
        log_a = log_ndtr(-a)
        wide = log_a + log_complement(log_ndtr(-b) - log_a)
        # The difference cancels on a narrow interval, so expand about its middle instead.
        middle, width = (a + b) / 2, b - a
        m2, w2 = middle * middle, width * width
        series = (m2 - 1) * w2 / 24 + (m2 * m2 - 6 * m2 + 3) * w2 * w2 / 1920
        narrow = log_density(middle) + np.log(width) + np.log1p(series)
        return np.where(b > a, np.where(width * (1 + middle) < 0.02, narrow, wide), -np.inf)


def mean_beyond(a: Any) -> Array:
    """Return ``E[Z | Z > a]``, which is also the hazard rate at `a`."""
    return math.sqrt(2 / math.pi) / erfcx(np.maximum(a, -37.0) / math.sqrt(2))


def draw_beyond(lower: Array, u: Array) -> tuple[Array, Array]:
    """Map uniform `u` to normals above `lower`; return them and ``log P(Z > lower)``."""
    if lower.max() < FAR:
        mass = ndtr(-lower)
        return -ndtri(u * mass), np.log(mass)
    log_mass = log_ndtr(-lower)
    return -ndtri_exp(np.log(u) + log_mass), log_mass


def draw_between(lower: Array, upper: Array, u: Array) -> tuple[Array, Array]:
    """Map uniform `u` to normals in an interval; return them and its log-probability."""
    upper = np.maximum(lower, upper)
    mirror = lower + upper < 0
    a, b = np.where(mirror, -upper, lower), np.where(mirror, -lower, upper)
    u = np.where(mirror, 1 - u, u)  # keeps the map continuous where the mirroring switches
    log_a = log_ndtr(-a)
    share = -np.expm1(log_ndtr(-b) - log_a)
    z = -ndtri_exp(log_a + np.log1p((u - 1) * share))
    with np.errstate(divide="ignore"):
        return np.where(mirror, -z, z), log_a + np.log(np.maximum(share, 0))
