"""The cheapest sizes, inspection times and qualities that keep the index above a minimum."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from .._checks import Array, ConvergenceError, as_array, as_count, as_number, unknown_name
from .._results import Shown
from ._inspect import FINEST, HotSpots, warn_if_coarse
from ._life import InspectionPlan, LifeCosts, LifeResult, listed

MAX_SIZES, MAX_PLANNED = 30, 20
_RTOL = 1e-3
_SLACK = 1e-3  # in the index
_STEP = 1e-6


@dataclass(frozen=True, repr=False, eq=False)
class OptimalPlan(Shown):
    """The result of `optimal_plan`.

    Attributes
    ----------
    sizes : dict
        The design variables by name.
    plan : InspectionPlan
    life : LifeResult
        The index, repairs and cost that they give.
    """

    sizes: dict[str, float]
    plan: InspectionPlan
    life: LifeResult

    def _fields(self) -> dict[str, str]:
        return {
            "sizes": f"{{{', '.join(f'{name}: {size:.3g}' for name, size in self.sizes.items())}}}",
            "times": listed(self.plan.times),
            "qualities": listed(self.plan.qualities),
            "beta": f"{self.life.beta:.2f}",
            "cost": f"{self.life.cost:.4g}",
        }


def optimal_plan(
    build: Callable[..., tuple[HotSpots, LifeCosts]],
    start: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float, float]] | tuple[float, float] | None = None,
    target: float,
    end: float,
    inspections: int,
    quality: tuple[float, float],
    interval: tuple[float, float] | None = None,
) -> OptimalPlan:
    """Find the sizes and the plan of least expected cost whose index stays at or above `target`.

    The search is SciPy's SLSQP on the quadrature of `HotSpots.assess`, so it meets no sampling noise.
    It starts from even intervals and middling qualities, and finds a local minimum.

    Parameters
    ----------
    build : callable
        Takes the sizes by name, and returns the `HotSpots` and the `LifeCosts` of that design.
        Both should vary smoothly with the sizes, and detection with the quality.
    start : dict
        A first value of each size by name, up to 30. Empty if the structure is given.
    bounds : (lower, upper) or dict of them
        Finite limits for all sizes, or for each by name. Needed unless `start` is empty.
    target : float
        The least value of `HotSpots.index` allowed during service, from 0 to 8. It is met to 0.001.
    end : float
        The end of service.
    inspections : int
        Their number, from 0 to 20. Call again to compare numbers.
    quality : (float, float)
        The limits of each quality. Equal limits, here or elsewhere, fix a variable.
    interval : (float, float), optional
        The limits of the time from one inspection, or the start, to the next. The lower one also holds
        from the last to the end. By default from a hundredth of the service life to all of it.

    Returns
    -------
    OptimalPlan

    Raises
    ------
    ConvergenceError
        If the target cannot be reached within the limits, giving the highest index found,
        or if the search does not settle.

    Examples
    --------
    >>> def build(wall):
    ...     lives = {"weld": sr.Lognormal(40 * (wall / 20) ** 3, cov=0.6)}
    ...     spots = sr.HotSpots(lives, detection=lambda used, q: 1 - np.exp(-q * used**2))
    ...     return spots, sr.LifeCosts(initial=wall, inspection=lambda q: 0.1 * q, repair=1)
    >>> best = sr.optimal_plan(build, {"wall": 30}, bounds=(10, 40), target=3, end=20, inspections=2, quality=(0, 10))
    >>> print(f"wall {best.sizes['wall']:.0f}, first inspection at {best.plan.times[0]:.1f}, cost {best.life.cost:.1f}")
    wall 21, first inspection at 7.5, cost 23.0
    """
    if not callable(build):
        raise ValueError(f"build must be a function of the sizes; got {build!r:.60}")
    sizes, limits = _sizes(start, bounds)
    target, end = as_number(target, "target"), as_number(end, "end", positive=True)
    if not 0 <= target <= 8:
        raise ValueError(f"target must be an index from 0 to 8; got {target:g}")
    if (count := as_count(inspections, "inspections", least=0)) > MAX_PLANNED:
        raise ValueError(f"inspections must be at most {MAX_PLANNED}; got {count}")
    gap = _limits((end / 100, end) if interval is None else interval, "interval")
    if gap[0] <= 0 or (count and (count + 1) * gap[0] > end * (1 + 1e-12)):
        raise ValueError(f"the shortest interval must be positive and fit {count + 1} times in {end:g}; got {gap[0]:g}")
    limits += [np.minimum(gap, end)] * count + [_limits(quality, "quality")] * count
    search = _Search(build, sizes, np.reshape(limits, (-1, 2)), end, gap[0])

    # A coarse grid and the ends of the intervals usually suffice. The full assessment has the last word.
    x = search.start
    for level in range(FINEST - 1):
        search.use(level, points=5 if level else 1)
        if search.values(x)[1:].min() < target:
            x = search.safest(x, target)
        reached = search.values(x)[1:].min()
        settled = True
        if reached >= target - _SLACK / 2:
            x, settled = search.cheapest(x, min(target, reached))
        chosen, plan = search.decode(x)
        spots, costs = search.design(chosen)
        life, missed = spots._assess(plan, costs, _RTOL)
        cost, *indices = search.values(x)
        faithful = abs(np.clip(life.beta, -8, 37) - min(indices)) <= _SLACK / 2 + life.error["lowest"].max()
        if faithful and reached < target - _SLACK / 2:
            raise ConvergenceError(
                f"the target {target:g} cannot be reached: the highest index found within the limits is "
                f"{life.beta:.3f}; allow larger sizes, better qualities or more inspections"
            )
        if settled and faithful and life.beta >= target - _SLACK and abs(cost - life.cost) <= _RTOL * life.cost:
            warn_if_coarse(missed, _RTOL)
            return OptimalPlan(dict(zip(sizes, chosen, strict=True)), plan, life)
    raise ConvergenceError(
        f"the search did not settle; it ended at the index {life.beta:.3f} and the cost {life.cost:.4g}. "
        "Check that lives, costs and detection vary smoothly, or narrow the limits"
    )


def _sizes(start: Any, bounds: Any) -> tuple[dict[str, float], list[Array]]:
    """Return the checked first values and their limits."""
    if not isinstance(start, Mapping) or len(start) > MAX_SIZES or not all(isinstance(name, str) for name in start):
        raise ValueError(f"start must be a dictionary of up to {MAX_SIZES} numbers by name; got {start!r:.60}")
    each = bounds if isinstance(bounds, Mapping) else dict.fromkeys(start, bounds)
    for name in each:
        if name not in start:
            raise unknown_name(name, start, "bounds names the size")
    sizes = {name: as_number(value, f"start[{name!r}]") for name, value in start.items()}
    limits = [_limits(each.get(name), f"bounds of {name!r}") for name in sizes]
    for (name, size), (low, high) in zip(sizes.items(), limits, strict=True):
        if not low <= size <= high:
            raise ValueError(f"start[{name!r}] is {size:g}, outside its bounds of {low:g} to {high:g}")
    return sizes, limits


def _limits(pair: Any, name: str) -> Array:
    limits = as_array(pair, name, finite=True)
    if limits.shape != (2,) or limits[0] > limits[1]:
        raise ValueError(f"{name} must be a lower and an upper limit; got {pair!r:.60}")
    return limits


class _Search:
    """The problem in its free variables, each scaled to run from 0 to 1: sizes, then intervals, then qualities."""

    def __init__(
        self, build: Callable[..., Any], sizes: dict[str, float], limits: Array, end: float, shortest: float
    ) -> None:
        self._build, self._names, self._end = build, list(sizes), end
        self._low, self._span = limits[:, 0], limits[:, 1] - limits[:, 0]
        self._free = self._span > 0
        self._gaps = slice(len(sizes), (len(limits) + len(sizes)) // 2)
        timed = np.zeros(len(limits), bool)
        timed[self._gaps] = True
        first = np.where(timed, np.clip(end / (timed.sum() + 1) - self._low, 0, self._span), self._span / 2)
        first[: len(sizes)] = list(sizes.values()) - self._low[: len(sizes)]
        self.start = first[self._free] / self._span[self._free]
        self._timed = timed[self._free]
        # The intervals must leave room before the end: spare - row @ x >= 0.
        self._row = (timed * self._span)[self._free] / end
        self._spare = max(end - shortest - self._low[timed].sum(), 0) / end
        self.design = lru_cache(maxsize=MAX_SIZES + 2)(self._design)

    def _design(self, sizes: tuple[float, ...]) -> tuple[HotSpots, LifeCosts]:
        made = self._build(**dict(zip(self._names, sizes, strict=True)))
        if not isinstance(made, tuple | list) or [type(part) for part in made] != [HotSpots, LifeCosts]:
            raise ValueError(f"build must return HotSpots and LifeCosts, in that order; got {made!r:.60}")
        return made[0], made[1]

    def use(self, level: int, points: int) -> None:
        """Choose the grid, and the number of times in each interval at which the index is held."""
        self._level, self._points = level, points
        self._known: dict[bytes, Array] = {}

    def decode(self, x: Array) -> tuple[tuple[float, ...], InspectionPlan]:
        """Return the sizes and the plan."""
        full = self._low.copy()
        full[self._free] += np.clip(x, 0, 1) * self._span[self._free]
        times = np.cumsum(full[self._gaps])
        times *= min(1, (1 - 1e-9) * self._end / times.max(initial=1e-300))  # a trial step may overshoot the end
        plan = InspectionPlan(times, full[self._gaps.stop :], end=self._end)
        return tuple(full[: self._gaps.start].tolist()), plan

    def values(self, x: Array) -> Array:
        """Return the cost, followed by the indices."""
        if (key := x.tobytes()) not in self._known:
            sizes, plan = self.decode(x)
            spots, costs = self.design(sizes)
            life = spots._life(plan, costs, self._level, self._points)
            cost = life["initial"] + life["inspection"] + life["repair"]
            self._known[key] = np.append(cost, np.clip(-ndtri(life["pf"]), -8, 37))
        return self._known[key]

    def slopes(self, x: Array) -> Array:
        """Return the derivatives of `values`, by steps that stay within the limits."""
        steps = np.where(x > 0.5, -_STEP, _STEP)
        return (np.array([self.values(x + move) for move in np.diag(steps)]) - self.values(x)).T / steps

    def safest(self, x: Array, target: float) -> Array:
        """Raise the lowest index, which is one more variable here, until it is clear of the target."""
        if not len(x):
            return x
        # A hopeless design has no slope to follow, so begin at the upper limits if they do better.
        x = max(x, np.where(self._timed, x, 1.0), key=lambda point: self.values(point)[1:].min())
        if self.values(x)[1:].min() >= target:
            return x
        last = np.append(np.zeros(len(x)), 1.0)
        index = {
            "type": "ineq",
            "fun": lambda y: self.values(y[:-1])[1:] - y[-1],
            "jac": lambda y: np.insert(self.slopes(y[:-1])[1:], len(x), -1, axis=1),
        }
        found = self._solve(lambda y: -y[-1], lambda y: -last, np.append(x, self.values(x)[1:].min()), index, target)
        return max(x, found.x[:-1], key=lambda point: self.values(point)[1:].min())

    def cheapest(self, x: Array, target: float) -> tuple[Array, bool]:
        """Lower the cost from a point that meets the target; also tell whether the search settled."""
        if not len(x):
            return x, True
        index = {"type": "ineq", "fun": lambda y: self.values(y)[1:] - target, "jac": lambda y: self.slopes(y)[1:]}
        # Scale by the part of the cost that the variables move, so that a large fixed cost changes nothing.
        unit = 0.1 * float(np.abs(self.slopes(x)[0]).max()) or 1.0
        found = self._solve(lambda y: self.values(y)[0] / unit, lambda y: self.slopes(y)[0] / unit, x, index, target)
        return found.x, bool(found.success)

    def _solve(self, f: Callable[..., Any], slope: Callable[..., Any], y: Array, index: Any, target: float) -> Any:
        extra = len(y) - len(self._row)
        row = np.append(self._row, [0.0] * extra)
        room = {"type": "ineq", "fun": lambda y: self._spare - row @ y, "jac": lambda y: -row}
        bounds = [(0.0, 1.0)] * len(self._row) + [(-8.0, target + 0.1)] * extra
        options = {"maxiter": 200, "ftol": 1e-6}
        return minimize(f, y, jac=slope, bounds=bounds, constraints=[index, room], method="SLSQP", options=options)
