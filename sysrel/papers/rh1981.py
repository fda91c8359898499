"""Rackwitz and Hohenbichler (1981): bundles of brittle threads, with independent or dependent strengths."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import quad
from scipy.special import ndtr

import sysrel as sr

from .._checks import Array

THREAD = sr.Normal(1.0, 0.2)
#: Stand-in decay rates of the Gauss-Markov correlation in figure 4, whose own were lost with it.
DECAYS = (1.0, 0.1)


def markov_sd(n: int, level: float, p01: float, p10: float) -> float:
    """Equation 9: the deviation of a large bundle whose broken (0) and whole (1) threads form a Markov chain."""
    whole, memory = p01 / (p01 + p10), 1 - p01 - p10
    return level * np.sqrt(n * whole * (1 - whole) * (1 + memory) / (1 - memory))


def _covariance(level: float, rho: Any) -> Any:
    """Of the indicators that two Gaussian threads both exceed the level."""
    u = THREAD.to_standard(level)
    return sr.bivariate_cdf(-u, -u, rho) - ndtr(-u) ** 2


def sequence_sd(n: int, level: float, rho: Callable[[Any], Any]) -> float:
    """Equation 16: the deviation of the force at a level, for Gaussian strengths with correlation `rho(lag)`."""
    lag = np.arange(1, n)
    return level * np.sqrt(n * _covariance(level, 1.0) + 2 * (n - lag) @ _covariance(level, rho(lag)))


def process_sd(width: float, level: float, rho: Callable[[Any], Any]) -> float:
    """Equations 17 and 18: the same for a continuous strip."""
    return level * np.sqrt(2 * quad(lambda lag: (width - lag) * _covariance(level, rho(lag)), 0, width)[0])


def best_level_index(n: int, load: float, rho: Callable[[Any], Any]) -> float:
    """Equation 23 with equations 10 and 16: the largest normal index over a fine grid of levels."""
    levels = THREAD.from_standard(np.linspace(-2.5, 0.5, 61))
    return max((n * x * THREAD.sf(x) - load) / sequence_sd(n, x, rho) for x in levels)


def gauss_markov(n: int, decay: float, count: int, rng: np.random.Generator) -> Array:
    """Draw `count` rows of n strengths with the correlation ``exp(-decay * lag)``."""
    u, keep = rng.standard_normal((n, count)), np.exp(-decay)
    for i in range(1, n):
        u[i] = keep * u[i - 1] + np.sqrt(1 - keep**2) * u[i]
    return THREAD.from_standard(u.T)


def bundle_strength(threads: Array) -> Array:
    """Equation 1, for threads along the last axis."""
    return (np.sort(threads) * np.arange(threads.shape[-1], 0, -1)).max(axis=-1)
