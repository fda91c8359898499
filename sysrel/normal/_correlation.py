"""Checking, repairing and factorising correlation matrices."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks import Array, RepairWarning, as_array, warn

MAX_MODES = 1000
#: An index beyond this acts as infinite: its tail has a logarithm below -5e7.
HUGE = 1e4
_ROUNDING = 0.005 + 1e-9  # the most that printing two decimals moves an entry
_REPAIR = 0.0075  # the most that a repair may move one
_NOISE = 1e-6  # arithmetic, even in single precision, explains this much


def as_indices(beta: Any) -> Array:
    """Return the reliability indices as a checked vector."""
    beta = np.atleast_1d(as_array(beta, "beta"))
    if beta.ndim != 1 or not beta.size:
        raise ValueError(f"beta must list one reliability index for each mode; got shape {beta.shape}")
    if len(beta) > MAX_MODES:
        raise ValueError(f"beta has {len(beta)} modes; the limit is {MAX_MODES}")
    return np.where(np.abs(beta) > HUGE, np.copysign(np.inf, beta), beta)


def as_margins(beta: Any, corr: Any) -> tuple[Array, Array]:
    """Return checked indices and their full correlation matrix."""
    beta = as_indices(beta)
    return beta, as_correlation(corr, len(beta))


def as_correlation(corr: Any, n: int, names: Sequence[str] = ()) -> Array:
    """Return a valid n by n correlation matrix, undoing what rounding explains."""
    corr = as_array(corr, "corr", finite=True)
    if corr.ndim == 0:
        if abs(corr) > 1 + _NOISE:
            raise ValueError(f"corr is {corr:g}; a correlation lies between -1 and 1")
        common = min(float(corr), 1.0)
        if n > 1 and common < -1 / (n - 1) - _ROUNDING:
            raise ValueError(f"corr is {common:g}; {n} modes cannot share a correlation below {-1 / (n - 1):.3g}")
        corr = np.full((n, n), common)
        np.fill_diagonal(corr, 1.0)
        if common >= 0:
            return corr
    if corr.shape != (n, n):
        raise ValueError(f"corr must be one number or a {n} by {n} correlation matrix; got shape {corr.shape}")
    _check_entries(corr)

    valid = np.clip((corr + corr.T) / 2, -1, 1)
    np.fill_diagonal(valid, 1.0)
    smallest = np.linalg.eigvalsh(valid)[0]
    if smallest < -1e-13 * n:
        valid = _repair(valid, names)
    change = np.abs(valid - corr).max()
    if change > _NOISE:
        fault = f"has the eigenvalue {smallest:.2g}" if smallest < -_NOISE else "is uneven in its last digit"
        warn(f"corr {fault}, as rounding can cause; entries were moved by up to {change:.1g}", RepairWarning)
    return valid


def factor(corr: Array) -> Array:
    """Return unit rows A with ``A @ A.T == corr``, in as few columns as the rank, largest first."""
    values, vectors = np.linalg.eigh(corr)
    keep = values > 1e-14 * len(corr)
    rows = (vectors[:, keep] * np.sqrt(values[keep]))[:, ::-1]
    # LAPACK builds differ in the signs they pick, and the sampled points would follow them.
    rows = rows * np.where(np.cos(np.arange(len(corr))) @ rows < 0, -1.0, 1.0)
    return unit_rows(rows)


def unit_rows(rows: Array) -> Array:
    """Scale each row to length one."""
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def correlation_of(alpha: Array) -> Array:
    """Return the correlations of margins with the given unit normals."""
    corr = np.clip(alpha @ alpha.T, -1, 1)
    corr[np.abs(corr) < 1e-14] = 0
    np.fill_diagonal(corr, 1)
    return corr


def off_diagonal(corr: Array) -> Array:
    """Return the correlation of each pair once."""
    return corr[np.tri(len(corr), k=-1, dtype=bool)]


def _check_entries(corr: Array) -> None:
    def worst(excess: Array) -> tuple[int, int]:
        return divmod(int(np.argmax(excess)), len(corr))

    diagonal = np.abs(np.diag(corr) - 1)
    if diagonal.max() > _ROUNDING:
        i = int(diagonal.argmax())
        raise ValueError(f"corr[{i}, {i}] is {corr[i, i]:g}; a correlation matrix has ones on its diagonal")
    if np.abs(corr).max() > 1 + _ROUNDING:
        i, j = worst(np.abs(corr))
        raise ValueError(f"corr[{i}, {j}] is {corr[i, j]:g}; a correlation lies between -1 and 1")
    if np.abs(corr - corr.T).max() > 2 * _ROUNDING:
        i, j = worst(np.abs(corr - corr.T))
        raise ValueError(f"corr is not symmetric: corr[{i}, {j}] is {corr[i, j]:g}, corr[{j}, {i}] is {corr[j, i]:g}")


def _repair(corr: Array, names: Sequence[str]) -> Array:
    """Find a semidefinite matrix that could have been rounded to `corr`, or refuse.

    Alternates between the semidefinite matrices and the box that rounding allows.
    """
    current = corr
    for attempt in range(200):
        values, vectors = np.linalg.eigh(current)
        if attempt == 0:
            smallest, culprits = values[0], np.sort(np.argsort(-np.abs(vectors[:, 0]))[:3])
        # A semidefinite matrix has a non-negative product with `negative`. If nothing in the
        # box has, that proves rounding is not the cause.
        negative = (vectors * np.maximum(-values, 0)) @ vectors.T
        reach = _ROUNDING * (np.abs(negative).sum() - np.trace(negative))
        if np.sum(negative * corr) + reach < 0:
            break
        # Rounding scatters zero eigenvalues to both sides, so also try dropping the mirror images.
        candidates = []
        for cut in (0.0, min(-1.5 * values[0], 0.5)):
            keep = values > max(cut, 0.0)
            rows = unit_rows(vectors[:, keep] * np.sqrt(values[keep]))
            candidates.append(np.clip(rows @ rows.T, -1, 1))
        best = min(candidates, key=lambda c: np.abs(c - corr).max())
        if np.abs(best - corr).max() <= _REPAIR:
            np.fill_diagonal(best, 1.0)
            return best
        current = np.clip(current + 1.9 * negative, corr - _ROUNDING, corr + _ROUNDING)
        np.fill_diagonal(current, 1.0)
    where = ", ".join(repr(names[i]) if names else str(i) for i in culprits)
    raise ValueError(
        f"corr is not a correlation matrix: its eigenvalue {smallest:.3g} is further from positive "
        f"semidefinite than rounding to two decimals explains; look at rows {where}"
    )
