"""Three ways to draw correlation matrices with entries between 0 and 1.

Each returns `count` independent matrices of size `n`, shaped (count, n, n).
"""

import numpy as np

from .._checks import Array

_BATCH = 20_000
_TRIES = 8  # candidate rows for each matrix at a time


def by_rejection(n: int, count: int, rng: np.random.Generator) -> Array:
    """Draw all entries uniformly and keep the positive definite matrices, as the paper describes."""
    if n > 7:
        raise ValueError(f"n is {n}; above 7 almost every draw is rejected, so use by_gibbs")
    kept: list[Array] = []
    while sum(map(len, kept)) < count:
        upper = np.triu(rng.random((_BATCH, n, n)), k=1)
        corr = upper + upper.mT + np.eye(n)
        for k in range(3, n + 1):  # positive definite means that every leading minor is positive
            corr = corr[np.linalg.det(corr[:, :k, :k]) > 0]
        kept.append(corr)
    return np.concatenate(kept)[:count]


def by_rows(n: int, count: int, rng: np.random.Generator) -> Array:
    """Add one row at a time, redrawing only that row until the matrix is positive definite.

    The matrices are not uniform: an early row is kept however little room it leaves for later ones.
    """
    corr = np.tile(np.eye(n), (count, 1, 1))
    for k in range(1, n):
        corr[:, k, :k] = corr[:, :k, k] = _fitting_row(corr[:, :k, :k], rng)
    return corr


def by_gibbs(n: int, count: int, rng: np.random.Generator, sweeps: int = 6) -> Array:
    """Redraw each row in turn given all the others, which tends to the distribution of `by_rejection`.

    Every matrix ends a chain of its own, started from independent elements.
    """
    corr = np.tile(np.eye(n), (count, 1, 1))
    for k in np.tile(np.arange(n), sweeps):
        rest = np.delete(np.arange(n), k)
        corr[:, k, rest] = corr[:, rest, k] = _fitting_row(corr[:, rest[:, None], rest], rng)
    return corr


def _fitting_row(block: Array, rng: np.random.Generator) -> Array:
    """Draw for each block a row, uniform among the positive rows that keep it positive definite.

    Those rows are the positive part of an ellipsoid, the image of the unit ball under the block's
    Cholesky factor. Drawing in the ellipsoid until the row is positive gives the same distribution
    as drawing in the unit cube until the row fits, but a thin ellipsoid costs no more than a fat one.
    """
    count, k, _ = block.shape
    factor = np.linalg.cholesky(block)
    rows, todo = np.empty((count, k)), np.arange(count)
    while todo.size:
        direction = rng.standard_normal((todo.size, k, _TRIES))
        direction *= np.sign(direction[:, :1])  # the ellipsoid is symmetric, so use the half that can succeed
        tried = factor[todo] @ direction
        positive = np.asarray((tried > 0).all(axis=1))
        hit = np.flatnonzero(positive.any(axis=1))
        first = positive[hit].argmax(axis=1)
        scale = rng.random(hit.size) ** (1 / k) / np.linalg.norm(direction[hit, :, first], axis=1)
        rows[todo[hit]] = tried[hit, :, first] * scale[:, None]
        todo = np.delete(todo, hit)
    return rows
