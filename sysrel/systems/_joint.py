"""Linearising a cut set where its failures are likeliest to occur together."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.optimize import minimize, nnls

from .._checks import Array, ConvergenceError
from ..component._limit_state import LimitState
from ..component._search import Tangent, directions, local_search, value_and_gradient
from ..normal._intersection import nearest_point_multipliers


def joint_tangents(
    states: Sequence[LimitState], signs: Array, separate: Sequence[Tangent], label: str, step: float
) -> tuple[Array, Array, Array]:
    """Return the joint design point, and each event's index and normal there.

    Event i is ``signs[i] * states[i] <= 0``; `separate` holds the states' own tangents.
    """
    axes = np.unique(np.concatenate([state.axes for state in states]))
    size = len(states[0].space.names)
    scales = signs / np.array([t.slope for t in separate])  # so that each margin is roughly a distance
    beta = signs * np.array([t.beta for t in separate])
    alpha = signs[:, None] * np.array([s.embed(t.alpha) for s, t in zip(states, separate, strict=True)])

    def embed(v: Array) -> Array:
        u = np.zeros(size)
        u[axes] = v
        return u

    @lru_cache(maxsize=2)
    def margins_at(point: bytes) -> Array:
        u = embed(np.frombuffer(point))[:, None]
        return np.nan_to_num(scales * np.array([state(u)[0] for state in states]), nan=1e6)

    def gradients(v: Array) -> Array:
        u = embed(v)
        rows = [s.embed(value_and_gradient(s.on_own_axes, u[s.axes], step)[1]) for s in states]
        return np.nan_to_num(scales[:, None] * np.array(rows)[:, axes])

    def solve(start: Array) -> Array | None:
        constraint = {"type": "ineq", "fun": lambda v: -margins_at(v.tobytes()), "jac": lambda v: -gradients(v)}
        v = minimize(lambda v: (v @ v / 2, v), start, jac=True, method="SLSQP", constraints=constraint, tol=1e-10).x
        # Trust the optimality conditions, not the optimiser's verdict.
        rows = gradients(v)
        length = np.maximum(np.linalg.norm(rows, axis=1), 1e-100)
        distance = margins_at(v.tobytes()) / length
        active = distance > -1e-3
        residual = nnls((rows / length[:, None])[active].T, -v)[1] if active.any() else np.linalg.norm(v)
        return (
            v
            if distance.max() < 1e-4 + step and residual < (1e-3 + 3 * step) * max(1, float(np.linalg.norm(v)))
            else None
        )

    multipliers = nearest_point_multipliers(beta, -alpha)
    starts = [] if multipliers is None else [-(multipliers @ alpha)[axes]]
    starts += [-b * a[axes] for b, a in zip(beta, alpha, strict=True)][:4]
    nudge = 0.05 * directions(len(axes))[:, 0]
    found = [v for start in starts if (v := solve(start + nudge)) is not None]
    if not found:
        raise ConvergenceError(
            f"the search found no joint design point of {label}. Its events may exclude each other, "
            "in which case leave it out; or use joint=False or simulate."
        )
    point = embed(min(found, key=np.linalg.norm))

    # Take each tangent at the part of its surface nearest the joint point. For an active
    # margin that is the point itself; a linear margin stays what it was.
    for i, state in enumerate(states):
        centre = point[state.axes]
        near = local_search(lambda v, s=state, c=centre: s.on_own_axes(c[:, None] + v), 0 * centre, step)  # type: ignore[misc]
        if near is None:
            beta[i] = -np.inf  # no edge of this event was found near the point
        else:
            beta[i], alpha[i] = signs[i] * (near.beta - near.alpha @ centre), signs[i] * state.embed(near.alpha)
    return point, beta, alpha
