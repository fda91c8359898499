"""Choosing the paths that are likeliest to be late, and linearising each at its design point."""

import math
from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..component._search import nearest_tangent
from ..normal._correlation import factor
from ..variables._distributions import Normal
from ._durations import Durations
from ._graph import Graph, Path

MAX_CURVED = 2000


class Margins(NamedTuple):
    """Linearised paths, the likeliest to be late first; `shift` estimates what curvature adds to each index."""

    paths: list[Path]
    beta: Array
    corr: Array
    shift: Array


def linearise(graph: Graph, durations: Durations, date: float, count: int) -> Margins:
    """Return the margins of all paths, or of the `count` most dangerous ones."""
    for name, variable in zip(graph.names, durations.variables, strict=True):
        if variable._discrete:
            raise ValueError(f"the duration of {name!r} is discrete, so its paths have no design point; use simulate")
    paths = _dangerous(graph, durations, date, count)
    shortest, longest = durations.limits
    beta, shift, slopes = np.zeros(len(paths)), np.zeros(len(paths)), np.zeros((len(graph.names), len(paths)))
    for k, path in enumerate(paths):
        on = np.array(path)
        random = on[durations.random[on]]
        if not is_late(longest[on].sum(), date):
            beta[k] = math.inf
        elif is_late(shortest[on].sum(), date):
            beta[k] = -math.inf
        else:
            allowed = date - longest[on[~durations.random[on]]].sum()
            name = f"the path {' -> '.join(graph.named(path)):.200}"
            beta[k], slopes[random, k], shift[k] = _tangent(durations, random.tolist(), allowed, name)
    order = np.argsort(beta, kind="stable")
    alpha = durations.mix(slopes)[:, order]
    corr = np.clip(alpha.T @ alpha, -1, 1)
    np.fill_diagonal(corr, 1.0)
    return Margins([paths[k] for k in order], beta[order], corr, shift[order])


def is_late(duration: Array | float, date: float) -> np.ndarray:
    """Tell whether a duration exceeds the date by more than rounding, as 0.1 + 0.2 exceeds 0.3."""
    return np.greater(duration, last_moment(date))


def last_moment(date: Array | float) -> Array:
    """Return the latest time that still counts as meeting the date."""
    return date + 1e-12 * np.abs(date)


def _dangerous(graph: Graph, durations: Durations, date: float, count: int) -> list[Path]:
    """Rank the paths by length plus a multiple of variance, which unlike the index adds up along a path.

    The multiple is the rate at which the two trade off on the leading path.
    """
    centre = durations.at(0.0)
    variance, weight = ((durations.at(2.0) - centre) / 2) ** 2, 0.0
    for _ in range(3):
        leader = list(graph.longest_paths(centre + weight * variance, 1)[0])
        scatter = variance[leader].sum() or variance.max() or 1.0
        weight = max(date - centre[leader].sum(), 0.0) / (2 * scatter)
    return graph.longest_paths(centre + weight * variance, count)


def _tangent(durations: Durations, chosen: list[int], allowed: float, name: str) -> tuple[float, Array, float]:
    """Return the index of ``allowed - sum``, its slopes in correlated normal space, and its shift."""
    variables = [durations.variables[i] for i in chosen]
    if all(isinstance(v, Normal) for v in variables):
        sd, reserve = np.array([v.sd for v in variables]), allowed - sum(v.mean for v in variables)
        spread = math.sqrt(durations.variance(chosen))
        if spread < 1e-7 * sd.max():  # negative correlations have cancelled the scatter
            return (math.inf if reserve >= 0 else -math.inf), 0 * sd, 0.0
        return reserve / spread, -sd / spread, 0.0
    if len(chosen) > MAX_CURVED:
        raise ValueError(f"{name} has {len(chosen)} random durations; the limit is {MAX_CURVED}. Use simulate")

    corr = durations.normal_corr(chosen)
    curves = [durations.quantiles[i].smooth for i in chosen]
    rows = None if corr is None else factor(corr)

    def margin(v: Array) -> Array:
        z = v if rows is None else rows @ v
        with np.errstate(all="ignore"):
            return allowed - np.sum([curve(row) for curve, row in zip(curves, z, strict=True)], axis=0)

    tangent = nearest_tangent(margin, len(chosen) if rows is None else rows.shape[1], name)
    along = tangent.alpha if rows is None else rows @ tangent.alpha
    slopes: Array = tangent.alpha if rows is None else np.linalg.pinv(rows.T) @ tangent.alpha
    # Scatter across the normal lengthens the path, on average, by half the trace of the Hessian there.
    step = 0.01
    around = -tangent.beta * along[:, None] + [-step, 0, step]
    bends = np.array([curve(z) for curve, z in zip(curves, around, strict=True)]) @ [1, -2, 1] / step**2
    return tangent.beta, slopes, float(np.nan_to_num(-bends @ (1 - along**2) / (2 * tangent.slope)))
