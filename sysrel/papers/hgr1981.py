"""Hohenbichler, Gollwitzer and Rackwitz (1981): the models of the examples. Forces in kN, lengths in cm."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import least_squares, minimize
from scipy.special import log_ndtr, ndtri_exp

import sysrel as sr

from .._checks import Array
from ._catalogue import catalogue

SCATTER = sr.Normal(1.0, 0.2)  # of strength and of ultimate strain, in figure 3


def elastic(rho: float = 1.0, n: int = 10) -> sr.Bundle:
    """Equation 27: linear brittle elements whose strength and ultimate strain have the correlation `rho`."""
    X = {"R": SCATTER, "Y": SCATTER}
    return sr.Bundle(n, lambda d, R, Y: R * d / Y, X, rho, peak="Y", brittle=True)


def bilinear(z: Any, hardening: float = 0.1) -> Any:
    """A curve h of example 2 that yields at 1. Its second slope is our choice."""
    return np.minimum(z, 1 + hardening * (z - 1))


# Example 5, as printed with figure 5a.
LENGTH, AREA, YIELD_STRESS = 1000.0, 61.4, 24.0
WEAK_INERTIA, WEAK_MODULUS = 1410.0, 235.0
ECCENTRICITY, LARGEST_ECCENTRICITY = sr.Lognormal(2.0, 1.0), 6.0
LOADS = np.array([1925.0, 1962.5, 2000.0, 2037.5, 2075.0, 2112.5])
STEEL = 21_000.0  # Young's modulus, which the paper does not give


class Column(NamedTuple):
    """A pinned column with the eccentricity e, which forms a hinge at mid-height when it first yields.

    Only bowing shortens it: a sine wave of amplitude v takes up ``(pi * v)**2 / (4 * LENGTH)``.
    """

    euler: float
    modulus: float

    def bow_at_yield(self, e: Any) -> Any:
        """The positive root v of ``N / AREA + N * (v + e) / modulus = YIELD_STRESS``."""
        a = self.euler / self.modulus
        b = self.euler / AREA + a * e - YIELD_STRESS
        return (np.sqrt(b * b + 4 * a * YIELD_STRESS * e) - b) / (2 * a)

    def peak(self, e: Any) -> Any:
        """The shortening at first yield."""
        return (np.pi * self.bow_at_yield(e)) ** 2 / (4 * LENGTH)

    def force(self, d: Any, e: Any) -> Any:
        """The lesser of the elastic force and the force that the hinge can hold."""
        v = np.sqrt(4 * LENGTH * d) / np.pi
        return np.minimum(self.euler * v / (v + e), YIELD_STRESS / (1 / AREA + (v + e) / self.modulus))

    def plastic_force(self, d: Any, e: Any) -> Any:
        """The force if the column kept its peak for ever."""
        return self.force(np.minimum(d, self.peak(e)), e)


PRINTED = Column(np.pi**2 * STEEL * WEAK_INERTIA / LENGTH**2, WEAK_MODULUS)
#: The printed section does not give table 1. These are the result of `calibrate`, rounded.
FITTED = Column(223.5, 247.8)
FITTED_MODES = (2, 8)


def support(after: str = "softening", column: Column = FITTED, eccentricity: Any = ECCENTRICITY) -> sr.Bundle:
    """The ten columns; after yield they are "softening", "plastic" or "brittle"."""
    force = {"softening": column.force, "plastic": column.plastic_force, "brittle": column.force}[after]
    return sr.Bundle(10, force, {"e": eccentricity}, peak=column.peak, brittle=after == "brittle")


def modes_by_slsqp(load: float, column: Column = FITTED, modes: Any = range(1, 11)) -> tuple[Array, Array]:
    """Return the modes' indices and unit normals without `Bundle` or the package's search, as a check on both."""

    def margin(k: int, u: Array) -> Array:  # one point in each row
        e = ECCENTRICITY.from_standard(-ndtri_exp(np.cumsum(log_ndtr(-u) / np.arange(10, 0, -1), axis=-1)))
        return (column.force(column.peak(e[..., k - 1, None]), e).sum(axis=-1) - load) / 30

    def gradient(k: int, u: Array) -> Array:
        return (margin(k, u + 1e-5 * np.eye(10)) - margin(k, u - 1e-5 * np.eye(10))) / 2e-5

    beta, alpha = [], []
    for k in modes:
        surface = {"type": "eq", "fun": partial(margin, k), "jac": partial(gradient, k)}
        u = minimize(lambda u: (u @ u / 2, u), np.zeros(10), jac=True, constraints=surface, tol=1e-10).x
        alpha.append(gradient(k, u) / np.linalg.norm(gradient(k, u)))
        beta.append(-alpha[-1] @ u)
    return np.array(beta), np.array(alpha)


def calibrate() -> Column:
    """Fit the Euler load and the section modulus to two rows of table 1, by least squares."""
    rows = catalogue()["HGR1981-tab1"].values
    printed = np.array([rows[f"k{k}"].printed for k in FITTED_MODES], float).T

    def misfit(constants: Array) -> Array:
        return np.ravel([modes_by_slsqp(load, Column(*constants), FITTED_MODES)[0] for load in LOADS] - printed)

    return Column(*least_squares(misfit, [225.0, WEAK_MODULUS], diff_step=1e-4, xtol=1e-6).x.tolist())


def weighted_eccentricities(count: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draw rows of ten eccentricities, with their weights, so that one sample covers all the loads of table 1.

    Each row is shifted as a whole in standard normal space, by one of a few amounts in turn.
    """
    shifts = np.array([-0.5, 0.0, 0.5, 1.0, 1.4])
    u = rng.standard_normal((count, 10)) + np.resize(shifts, count)[:, None]
    weights = 1 / np.exp(np.outer(u.sum(axis=1), shifts) - 5 * shifts**2).mean(axis=1)
    return ECCENTRICITY.from_standard(u), weights
