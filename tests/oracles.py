"""Slow, independent ways to the same answers, for the tests to compare with."""

import numpy as np
from scipy import integrate, stats


def fan(degrees):
    """Unit vectors in a plane, and their correlation matrix, which has rank 2."""
    angle = np.radians(degrees)
    rows = np.column_stack([np.cos(angle), np.sin(angle)])
    return rows, np.clip(rows @ rows.T, -1, 1)


def random_rows(rng, n, rank, lean=0.0):
    rows = rng.normal(size=(n, rank))
    rows[:, 0] += lean
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def polar(beta, rows, kind, steps=400_000):
    """A system in two variables with positive indices, integrated exactly along each ray."""
    angle = (np.arange(steps) + 0.5) * 2 * np.pi / steps
    speed = rows @ np.array([np.cos(angle), np.sin(angle)])
    reach = np.asarray(beta, float)[:, None] / np.maximum(speed, 1e-9)
    return np.exp(-0.5 * (reach.min(axis=0) if kind == "series" else reach.max(axis=0)) ** 2).mean()


def two_factor(beta, loadings, kind):
    """Margins that share two variables and are otherwise independent, on a fine grid."""
    t = np.linspace(-16, 16, 321)
    grid = np.array(np.meshgrid(t, t)).reshape(2, -1)
    x = (loadings @ grid - np.asarray(beta)[:, None]) / np.sqrt(1 - (loadings**2).sum(axis=1, keepdims=True))
    given = -np.expm1(stats.norm.logcdf(-x).sum(axis=0)) if kind == "series" else stats.norm.cdf(x).prod(axis=0)
    return given @ stats.norm.pdf(grid).prod(axis=0) * (t[1] - t[0]) ** 2


def with_unit_diagonal(loadings):
    corr = loadings @ loadings.T
    np.fill_diagonal(corr, 1)
    return corr


def crude(beta, rows, kind, samples=400_000):
    """Plain simulation: the estimate and its standard error."""
    fails = rows @ np.random.default_rng(0).normal(size=(rows.shape[1], samples)) >= np.asarray(beta)[:, None]
    pf = (fails.any(axis=0) if kind == "series" else fails.all(axis=0)).mean()
    return pf, np.sqrt(pf * (1 - pf) / samples)


def one_factor(beta, loadings, kind):
    beta, loadings = np.asarray(beta, float), np.asarray(loadings, float)

    def integrand(t):
        x = (loadings * t - beta) / np.sqrt(1 - loadings**2)
        given = -np.expm1(stats.norm.logcdf(-x).sum()) if kind == "series" else stats.norm.cdf(x).prod()
        return stats.norm.pdf(t) * given

    return integrate.quad(integrand, -20, 20, points=np.arange(-10, 12, 2), epsabs=0, epsrel=1e-11, limit=200)[0]


def markov_chain(beta, rho, kind):
    """Margins with correlation rho**|i - j|, by carrying a density along the chain."""
    nodes, weights = np.polynomial.legendre.leggauss(200)
    spread = np.sqrt(1 - rho**2)
    z, mass, total = np.zeros(1), np.ones(1), 0.0
    for i, b in enumerate(beta):
        mean, sd = (rho * z, spread) if i else (z, 1.0)
        total += mass @ stats.norm.sf(b, mean, sd)
        low, high = (-9, b) if kind == "series" else (b, max(b, 0) + 10)
        z = low + (high - low) * (nodes + 1) / 2
        mass = stats.norm.pdf(z[:, None], mean, sd) @ mass * weights * (high - low) / 2
    return total if kind == "series" else mass.sum()
