"""Averaging a function over the unit cube with randomised Sobol' points."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri
from scipy.stats import qmc

from .._checks import Array

#: Independently shifted copies of the point set; their scatter gives the error.
COPIES = 16
_BITS = 30
#: Arithmetic operations, roughly, that one integral may spend before it gives up.
BUDGET = 6e10


@lru_cache(maxsize=256)
def _direction(dims: int, bit: int) -> NDArray[np.uint32]:
    """Return the digits that flip when the given bit of a point's number is set."""
    engine = qmc.Sobol(dims, bits=_BITS, rng=1981)
    origin = engine.random(1)
    if bit:
        engine.fast_forward(2 ** (bit + 1) - 2)
    first, second = (np.vstack([origin, engine.random(1)]) * 2**_BITS).astype(np.uint32)
    return first ^ second


@lru_cache(maxsize=64)
def _first_points(dims: int, bits: int) -> NDArray[np.uint32]:
    if bits == 0:
        return np.zeros((dims, 1), np.uint32)
    half = _first_points(dims, bits - 1)
    return np.hstack([half, half ^ _direction(dims, bits - 1)[:, None]])


def _block(shifts: NDArray[np.uint32], start: int, bits: int) -> Array:
    """Return points ``start`` to ``start + 2**bits`` of each copy, shaped (dims, copies * points)."""
    dims = len(shifts)
    table = max(16, 1 << (dims - 1).bit_length())  # a few table sizes serve all dimensions
    for bit in range(start.bit_length()):
        if start >> bit & 1:
            shifts = shifts ^ _direction(table, bit)[:dims, None]
    digits = _first_points(table, bits)[:dims, None, :] ^ shifts[:, :, None]
    return (digits.reshape(dims, -1) + 0.5) * 2.0**-_BITS


@lru_cache(maxsize=48)
def _kept_block(shifts: bytes, start: int, bits: int, normal: bool) -> Array:
    """Return a small block from memory: without `rng`, every call asks for the same few."""
    points = _block(np.frombuffer(shifts, np.uint32).reshape(-1, COPIES), start, bits)
    points = ndtri(points) if normal else points
    points.flags.writeable = False
    return points


def average(
    integrand: Callable[[Array], Array],
    dims: int,
    rtol: float,
    rng: np.random.Generator,
    *,
    cost: float,
    known: float = 0.0,
    unseen: float = math.inf,
    settle: float = 0.0,
    block_bits: int = 0,
    normal: bool = False,
) -> tuple[float, float]:
    """Raise the number of points until the error is within `rtol` or the budget is spent.

    Parameters
    ----------
    integrand : callable
        Takes points shaped (dims, m). Returns m values.
    dims, rtol, rng
        The dimension, the relative tolerance and the source of the shifts.
    cost : float
        Rough number of operations for one point.
    known : float
        A part of the total that needs no sampling; `rtol` applies to the total.
    unseen : float
        A cap on what a feature too small for any point to hit could contribute.
        Pass 0 for a smooth integrand.
    settle : float
        A looser tolerance that will do once a few seconds' work has been spent.
    block_bits : int
        The integrand gets up to ``COPIES * 2**block_bits`` points at a time.
    normal : bool
        Give it standard normal points instead of uniform ones.

    Returns
    -------
    mean : float
    error : float
        Three standard errors of it, widened for unseen features.
    """
    shifts = rng.integers(2**_BITS, size=(dims, COPIES), dtype=np.uint32)
    block_bits = block_bits or (9 if dims <= 24 else 8 if dims <= 100 else 7)  # a block stays in the cache
    sums = np.zeros(COPIES)
    done, goal = 0, 256 if unseen else 64
    while True:
        while done < goal:
            bits = min(block_bits, (goal - done).bit_length() - 1)
            if dims <= 16 and done < 2048:
                block = _kept_block(shifts.tobytes(), done, bits, normal)
            else:
                block = ndtri(_block(shifts, done, bits)) if normal else _block(shifts, done, bits)
            values = integrand(block)
            sums += values.reshape(COPIES, 2**bits).sum(axis=1)
            done += 2**bits
        totals = sums / done
        mean, points = totals.sum() / COPIES, done * COPIES
        total, scatter = known + mean, totals - mean
        # A region holding 3 / points of the cube escapes every point one time in twenty.
        error = math.hypot(3 * math.sqrt(scatter @ scatter / (COPIES * (COPIES - 1))), min(unseen, 3 * total / points))
        work = 2 * points * (cost + 100)  # by the end of another doubling
        if (total > 0 and error <= max(rtol, settle * (work > BUDGET / 20)) * total) or work > BUDGET:
            return float(mean), error
        # Sobol' points are best in powers of two, but a near miss is worth only half as many again.
        whole = 1 << (goal.bit_length() - 1)
        goal = whole * 3 // 2 if goal == whole >= 512 and error < 1.35 * rtol * total else 2 * whole
