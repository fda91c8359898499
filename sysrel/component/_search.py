"""The search for the point of a limit surface that is nearest the origin.

The first step is that of Hasofer, Lind, Rackwitz and Fiessler. Later steps also use the
curvature met on the way (sequential quadratic programming with damped BFGS updates), and
are shortened until they make progress, so the search neither cycles nor leaves the function's domain.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._checks import Array, ConvergenceError

Function = Callable[[Array], Array]
STEP = 1e-6
_FAR = 1e4
_BOTH_WAYS = np.array([1.0, -1.0, 0.0])


class NoSurface(ConvergenceError):
    """The function kept its sign at every point tried, out to 30 deviations; `beta` is then infinite."""

    beta = math.inf

    @property
    def tangent(self) -> "Tangent":
        """A plane with that index and no direction."""
        return Tangent(self.beta, np.zeros(0), 0.0)


class Tangent(NamedTuple):
    """The plane ``alpha @ u + beta``, and the function's slope across it."""

    beta: float
    alpha: Array
    slope: float

    @property
    def point(self) -> Array:
        return -self.beta * self.alpha


@lru_cache(maxsize=32)
def directions(dims: int) -> Array:
    """Return fixed unit vectors as columns: 24 that favour no axis, then both ways along each axis."""
    oblique = np.random.default_rng(dims).normal(size=(dims, 12))
    oblique /= np.linalg.norm(oblique, axis=0)
    return np.hstack([oblique, -oblique, np.eye(dims), -np.eye(dims)])


@lru_cache(maxsize=32)
def _stencil(dims: int, step: float) -> Array:
    return step * np.eye(dims, dims + 1, k=1)


def value_and_gradient(g: Function, u: Array, step: float, value: float | None = None) -> tuple[float, Array]:
    """Differentiate forwards, or backwards where the function is undefined ahead."""
    stencil = _stencil(len(u), step)
    if value is None:
        values = g(u[:, None] + stencil)
        value, ahead = float(values[0]), values[1:]
    else:
        ahead = g(u[:, None] + stencil[:, 1:])
    if not math.isfinite(value):
        return value, np.full(len(u), np.nan)
    gradient = (ahead - value) / step
    if not math.isfinite(gradient.dot(gradient)) and (undefined := ~np.isfinite(gradient)).any():
        gradient[undefined] = (value - g(u[:, None] - stencil[:, 1:][:, undefined])) / step
    return value, gradient


def local_search(g: Function, start: Array, step: float = STEP, iterations: int = 200) -> Tangent | None:
    """Return the tangent at a locally nearest point, or None if the search does not converge."""
    u = start
    value, gradient = value_and_gradient(g, u, step)
    inverse = np.eye(len(u))  # of the Hessian of the Lagrangian
    reach, penalty, hopeful = 5.0, 0.0, True
    for _ in range(iterations):
        # On vectors this short, dot costs half as much as @.
        slope, square = math.sqrt(gradient.dot(gradient)), float(u.dot(u))
        if not 0 < slope < math.inf or square > _FAR**2:
            return None
        alpha, distance = gradient / slope, value / slope
        along = float(alpha.dot(u))
        across = math.sqrt(max(square - along * along, 0)) / max(1, abs(along))
        tangent = Tangent(distance - along, alpha, slope)
        if abs(distance) < 1e-6 + step / 10 and across < 1e-5 + 3 * step:
            return tangent

        towards, back = inverse.dot(alpha), inverse.dot(u)
        multiplier = float((distance - alpha.dot(back)) / alpha.dot(towards))
        move = -back - multiplier * towards
        # The merit is u @ u / 2 + penalty * |value|, which any penalty above the multiplier makes fall.
        penalty = max((2 * abs(multiplier) + 0.1) / slope, penalty / 2 if penalty * slope < 1e3 else 0)
        merit, fall = square / 2 + penalty * abs(value), float(u.dot(move)) - penalty * abs(value)
        first = share = min(1.0, reach / max(math.sqrt(move.dot(move)), 1e-300))
        for attempt in range(25):
            trial = u + share * move
            # While full steps succeed, asking for the next gradient in the same call saves time.
            new, fresh = value_and_gradient(g, trial, step) if hopeful else (float(g(trial[:, None])[0]), None)
            if trial.dot(trial) / 2 + penalty * abs(new) <= merit + 1e-4 * share * fall:
                break
            hopeful, fresh = False, None
            if attempt == 0 and abs(distance) < 0.1 and abs(new) < slope:
                # A good step along a curved surface leaves it; return to it before judging.
                trial = trial - alpha * new / slope
                new = float(g(trial[:, None])[0])
                if trial @ trial / 2 + penalty * abs(new) <= merit + 1e-4 * share * fall:
                    break
            share /= 2
        else:  # no progress: that is convergence only if rounding explains what is left
            return tangent if abs(distance) < 1e-4 + step and across < 1e-3 + 3 * step else None
        if share == first < 1:
            reach *= 2

        value, fresh = value_and_gradient(g, trial, step, new) if fresh is None else (new, fresh)
        if abs(distance) < 1 and math.isfinite(fresh.dot(fresh)):  # further out, the multiplier means little
            change = trial - u
            inverse = _update(inverse, change, change + (fresh - gradient) * (multiplier / slope))
        u, gradient = trial, fresh
    return None


def _update(inverse: Array, s: Array, y: Array) -> Array:
    """Return the BFGS update of an inverse Hessian, damped so that it stays positive definite."""
    sy, ss = float(s.dot(y)), float(s.dot(s))
    if sy < 0.1 * ss:
        y, sy = y + s * (0.1 - sy / ss), 0.1 * ss
    if not sy > 1e-14:
        return inverse
    hy = inverse.dot(y)
    half = s[:, None] * (((1 + float(y.dot(hy)) / sy) / 2 * s - hy) / sy)
    return inverse + half + half.T


def nearest_tangent(g: Function, dims: int, name: str, step: float = STEP, start: Array | None = None) -> Tangent:
    """Search, restart where needed, and look around the answer for a nearer part of the surface.

    With `start`, return the local answer from there without looking around.
    """
    if start is not None:
        return local_search(g, start, step) or _give_up(name, "from the given start")
    around = directions(dims)
    # Starting a little off the origin avoids the ridges and flat spots that symmetry puts there.
    best = local_search(g, 0.1 * around[:, 0], step)
    if best is None:
        best = _restart(g, around, _side(g(np.zeros((dims, 1)))[0]), name, step)

    for _ in range(10):
        radius = 0.995 * abs(best.beta)
        if radius < 1e-3:
            return best
        probes = radius * np.concatenate([around, best.alpha[:, None] * _BOTH_WAYS], axis=1)  # the last is the origin
        values = g(probes)
        if not (side := _side(values[-1])):
            return best
        values = side * values
        if not (values <= 0).any():
            if side * best.beta < 0:
                break  # the far side of a thin failure region, whose near side no probe found
            return best
        nearer = local_search(g, _crossing(g, probes[:, np.nanargmin(values)]), step)
        if nearer is None or abs(nearer.beta) > radius:
            break
        best = nearer
    return _give_up(name, "although the surface comes nearer than the point it reached")


def _side(value: float) -> int:
    """Return the sign of a margin, or 0 where it is undefined."""
    return int(value > 0) - int(value < 0)


def _restart(g: Function, around: Array, side: float, name: str, step: float) -> Tangent:
    """Search from points on growing spheres, those beyond the surface first."""
    crossed, spare = False, []
    for radius in (1, 2, 4, 7, 12, 30):
        values = side * g(radius * around)
        order = [i for i in np.argsort(values)[:3] if np.isfinite(values[i])]
        spare += [radius * around[:, i] for i in order[:1] if radius < 5]
        for i in order:
            if side and values[i] <= 0:
                crossed = True
                if found := local_search(g, _crossing(g, radius * around[:, i]), step):
                    return found
    for start in spare:
        if found := local_search(g, start, step):
            return found
    if crossed or not side:
        return _give_up(name, "from any start")
    error = NoSurface(
        f"the search found no design point of {name}: it was {'positive' if side > 0 else 'negative'} at every point "
        f"tried, so failure may be {'impossible' if side > 0 else 'certain'}. Check its sign and the ranges of the "
        "variables, pass a start near the limit, or use simulate."
    )
    error.beta = side * math.inf
    raise error


def _crossing(g: Function, beyond: Array) -> Array:
    """Return roughly where the surface cuts the line from the origin to a point beyond it."""
    try:
        return beyond * brentq(lambda t: g(t * beyond[:, None])[0], 0, 1, xtol=1e-3)
    except ValueError:  # undefined on the way
        return beyond


def _give_up(name: str, how: str) -> Tangent:
    raise ConvergenceError(
        f"the search found no design point of {name} {how}. If it has corners (min, max, if), write each branch as a "
        "limit state of a System; if its values are noisy or rounded, pass a larger step; if it is undefined in "
        "places, pass a start where it is not. simulate needs no design point."
    )


def all_tangents(g: Function, dims: int, name: str, starts: int, step: float = STEP) -> list[Tangent]:
    """Return the distinct local answers from the usual search and from `starts` other directions."""
    found = [nearest_tangent(g, dims, name, step)]
    radius = max(abs(found[0].beta), 1.0)
    spread = np.random.default_rng(0).normal(size=(dims, 20 * starts))
    spread = np.hstack([directions(dims)[:, 24:], spread / np.linalg.norm(spread, axis=0)])
    used = found[0].point[:, None] / radius
    for k in range(starts):
        direction = spread[:, np.argmin((used.T @ spread).max(axis=0))]  # the furthest from those tried
        used = np.column_stack([used, direction])
        tangent = local_search(g, radius * (1, 2, 1.5)[k % 3] * direction, step)
        if tangent is None or tangent.beta * found[0].beta < 0:
            continue
        if all(np.linalg.norm(tangent.point - other.point) > 0.05 for other in found):
            found.append(tangent)
    return sorted(found, key=lambda t: (round(abs(t.beta), 5), *t.point.round(2)))
