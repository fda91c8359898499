"""Finding the likeliest point of each failure region, for importance sampling to aim at."""

import numpy as np

from .._checks import Array
from ..component._limit_state import LimitState
from ..component._search import directions, local_search
from ..normal._intersection import nearest_point_multipliers
from ..systems._logic import opposite
from ._run import Run, Spent
from ._system_run import SystemRun

_MOST = 100
_SEARCHES = 40
_CROWD = 15  # with this many regions, the few hundred trial points may have missed others


def design_centres(run: SystemRun) -> list[Array]:
    """Return the nearest point of each cut set of the linearised system."""
    floor = run.left // 2

    def tangent(state: LimitState) -> tuple[float, Array] | None:
        def g(v: Array) -> Array:
            if run.budget - state.evaluations - v.shape[1] < floor:
                raise Spent
            return state.on_own_axes(v)

        try:
            found = local_search(g, 0.1 * directions(len(state.axes))[:, 0], 1e-4, 30) if state.axes.size else None
        except Spent:
            return None
        return found and (found.beta, state.embed(found.alpha)[run.axes])

    try:
        cut_sets = run.logic.cut_sets()
    except ValueError:  # too many to list; the regions are then found from samples alone
        return []
    planes = {name: plane for name, state in run.states.items() if (plane := tangent(state))}
    planes |= {opposite(name): (-beta, -alpha) for name, (beta, alpha) in planes.items()}
    centres = []
    for cut_set in cut_sets:
        if known := [planes[literal] for literal in cut_set if literal in planes]:
            beta, alpha = map(np.array, zip(*known, strict=True))
            if (multipliers := nearest_point_multipliers(beta, -alpha)) is not None:
                centres.append(-multipliers @ alpha)
    return _worthwhile(centres)


def scattered_failures(run: Run, distance: float) -> Array:
    """Return failures among points spread so widely that any region about `distance` away is hit."""
    count = min(400, run.left // 20, run.batch // 3)
    if not count:
        return np.zeros((run.dims, 0))
    points = np.hstack([max(distance, 2.5) * share * run.normals(count) for share in (0.45, 0.7, 1.0)])
    return points[:, run.margin(points) <= 0]


def uncovered(points: Array, centres: list[Array]) -> np.ndarray:
    """Mark the points that lie well short of every centre's tangent plane."""
    if not centres:
        return np.ones(points.shape[1], bool)
    length = np.linalg.norm(centres, axis=1)[:, None]
    return (np.array(centres) @ points < length * (length - 0.7)).all(axis=0)


def more_centres(run: Run, centres: list[Array], failures: Array) -> tuple[list[Array], bool]:
    """Search from the failures that the centres do not explain, until that stops finding new regions.

    Also tell whether there are so many that some may remain unfound.
    """
    floor, fruitless, centres, given = run.left // 2, 0, list(centres), len(centres)

    def margin(v: Array) -> Array:
        if run.left - v.shape[1] < floor:
            raise Spent
        values = run.margin(v)
        return np.where(values == -np.inf, np.nan, values)

    patience = run.left - 400 * (run.dims + 5)  # searches call at few points a time, which is slow
    failures = failures[:, np.argsort(np.linalg.norm(failures, axis=0))]
    for _ in range(_SEARCHES):
        failures = failures[:, uncovered(failures, centres)]
        if not failures.size or fruitless >= 5 or run.left < patience:
            break
        start, failures = failures[:, 0], failures[:, 1:]
        try:
            # Come in along the ray first, so that the search starts on the near side of this region.
            ray = start[:, None] * np.linspace(0.05, 1, 20)
            start = ray[:, np.argmax(~(margin(ray) > 0))]
            found = local_search(margin, start, 1e-4, 15)
        except Spent:
            break
        centre = found.point if found and found.beta > 0 else start
        if uncovered(centre[:, None], centres)[0] and any(c is centre for c in _worthwhile([*centres, centre])):
            centres.append(centre)
        else:
            fruitless += 1
            failures = failures[:, uncovered(failures, [start])]
    return _worthwhile(centres), len(centres) - given >= _CROWD or len(centres) >= _MOST


def _worthwhile(centres: list[Array]) -> list[Array]:
    """Keep the nearest centres, down to a density 1e-5 times the highest."""
    centres = sorted(centres, key=lambda c: c @ c)[:_MOST]
    return [c for c in centres if c @ c < centres[0] @ centres[0] + 23]
