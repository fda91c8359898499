"""Margins that depend on only two variables: the probability of a polygon, edge by edge."""

import math

import numpy as np
from scipy.special import owens_t

from .._checks import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(32)


def plane_angles(corr: Array) -> Array | None:
    """Return the direction of each margin if the matrix has rank 2."""
    other = int(np.abs(corr[0]).argmin())
    spread = math.sqrt(max(1 - corr[0, other] ** 2, 0))
    if spread < 0.05:
        return None
    across = (corr[other] - corr[0, other] * corr[0]) / spread
    return np.arctan2(across, corr[0]) if np.abs(corr[0] ** 2 + across**2 - 1).max() < 1e-12 else None


def log_polygon(beta: Array, angles: Array, any_fails: bool) -> tuple[float, float] | None:
    """Return the log-probability of failure and its relative error; None where this route is ill-conditioned.

    The polygon is the failure region of a parallel system, or the safe region of a series system.
    Seen from the origin, each edge casts a shadow. Edges that face the origin add theirs to the
    polygon, and edges that face away take theirs off.
    """
    if not 1e-6 < np.abs(beta).min() < 25:
        return None
    limit = -beta if any_fails else beta  # the polygon is where each margin's direction @ u >= limit
    turn = angles - angles[:, None]
    slope, need = np.sin(turn), limit - limit[:, None] * np.cos(turn)
    parallel = np.abs(slope) < 1e-9
    cut = need / np.where(parallel, 1, slope)
    low = np.where(~parallel & (slope > 0), cut, -50).max(axis=1)
    high = np.where(~parallel & (slope < 0), cut, 50).min(axis=1)
    edge = (high > low) & ~(parallel & (need > 1e-12)).any(axis=1)
    if not edge.any():
        return None
    limit, low, high = limit[edge], low[edge], high[edge]
    shadows = np.sign(limit) * _shadows(np.abs(limit), low, high)
    inside = bool((beta > 0).all() if any_fails else (beta < 0).all())
    pf = (not inside) - shadows.sum() if any_fails else inside + shadows.sum()
    error = 1e-12 * max(np.abs(shadows).sum(), pf)
    return (math.log(pf), error / pf) if pf > max(1e9 * error, 1e-280) else None


def _shadows(distance: Array, low: Array, high: Array) -> Array:
    """Return the probability behind each edge, which runs from `low` to `high` along a line that far away."""
    near, far = np.maximum(np.maximum(low, -high), 0), np.maximum(high, -low)
    out = owens_t(distance, high / distance) - owens_t(distance, low / distance)
    # That difference cancels for an edge far to one side, where the integrand is smooth enough for Gauss.
    aside = near > 2
    if aside.any():
        d, near = distance[aside, None], near[aside, None]
        width = np.minimum(far[aside, None], np.sqrt(near * near + 76)) - near
        squared = d * d + (near + width * (_NODES + 1) / 2) ** 2
        out[aside] = (np.exp(-squared / 2) / squared * (d * width)) @ _WEIGHTS / (4 * math.pi)
    return out
