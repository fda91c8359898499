"""A series system of fatigue hot spots under inspection and repair."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._checks import (
    AccuracyWarning,
    Array,
    Seed,
    as_array,
    as_count,
    as_generator,
    as_number,
    as_tolerance,
    unknown_name,
    warn,
)
from ..variables._adapters import Constant, as_variable
from ..variables._distributions import Variable
from ._inspect_quadrature import Detection, Model, Windows, outlook, work
from ._life import InspectionPlan, LifeCosts, LifeResult, checkpoints, cost_parts
from ._life_simulation import simulate_lives

MAX_SPOTS, MAX_TIMES, MAX_LIVES = 200, 2000, 10**8
FINEST = 6
_MOST_WORK = 2e8
_CHUNK = 100


class HotSpots:
    """Details that crack with time, are inspected, and are repaired when a crack is found.

    The structure fails when the first hot spot reaches the end of its life. A hot spot's life is its
    own variable divided by a factor that all share. An inspection covers all hot spots. A repair is
    immediate, and leaves a new detail with a fresh draw of its own variable and the same shared factor.

    Parameters
    ----------
    lives : mapping
        By name, the time each hot spot takes to fail when the shared factor is 1: independent, positive,
        continuous variables, ours or SciPy's. `sysrel.margins` gives lives from stresses. Up to 200.
    detection : callable, or a mapping of them by name
        ``detection(used, quality)`` is the probability of finding a crack in a detail that has used that
        share of its life, an array from 0 to 1. So the size of a crack must follow from that share, as it
        does in Paris's law with a known initial size. Given the sizes, inspections err independently.
    shared : variable or float, optional
        The factor on all rates of damage, constant in time: for instance the error of the
        calculated stresses, raised to the exponent of the S-N curve.
    period : float, optional
        The span of time that the index refers to. The default makes it annual if times are in years.

    See Also
    --------
    optimal_plan : The cheapest sizes and plan that keep the index above a minimum.

    Examples
    --------
    >>> lives = {"brace": sr.Lognormal(60, cov=0.6), "leg": sr.Lognormal(90, cov=0.6)}
    >>> spots = sr.HotSpots(lives, detection=lambda used, q: q * used**2, shared=sr.Lognormal(1, cov=0.4))
    >>> plan = sr.InspectionPlan([8, 12], 0.9, end=15)
    >>> print(spots.index([7.99, 8], plan).round(2))
    [2.93 3.39]
    >>> life = spots.assess(plan, sr.LifeCosts(inspection=1, repair=10, rate=0.05))
    >>> print(f"lowest index {life.beta:.2f}, cost {life.cost:.1f}")
    lowest index 2.73, cost 2.3
    >>> played = spots.simulate(plan)
    >>> abs(played.lifetime_pf - life.lifetime_pf) < played.error["lifetime_pf"]
    True
    """

    def __init__(
        self,
        lives: Mapping[str, Any],
        *,
        detection: Detection | Mapping[str, Detection],
        shared: Any = 1.0,
        period: float = 1.0,
    ) -> None:
        if not isinstance(lives, Mapping) or not 0 < len(lives) <= MAX_SPOTS:
            raise ValueError(f"lives must be a dictionary of 1 to {MAX_SPOTS} variables by name; got {lives!r:.60}")
        own = tuple(_positive(life, f"the life of {name!r}") for name, life in lives.items())
        each = detection if isinstance(detection, Mapping) else dict.fromkeys(lives, detection)
        for name in each:
            if name not in lives:
                raise unknown_name(name, lives, "detection names the hot spot")
        for name, life in zip(lives, own, strict=True):
            if isinstance(life, Constant):
                raise ValueError(f"the life of {name!r} needs some scatter, as in Lognormal({life.mean:g}, cov=0.3)")
            if not callable(each.get(name)):
                raise ValueError(
                    f"detection must be a function of (used, quality); {name!r} has {each.get(name)!r:.60}"
                )
        factor, period = _positive(shared, "shared"), as_number(period, "period", positive=True)
        self._model = Model(tuple(lives), own, tuple(each[name] for name in lives), factor, period)

    @property
    def names(self) -> tuple[str, ...]:
        """The hot spots, in the order of the columns of `LifeResult.repairs`."""
        return self._model.names

    def __repr__(self) -> str:
        return f"HotSpots({len(self.names)} in series, period={self._model.period:g})"

    def index(
        self,
        t: ArrayLike,
        plan: InspectionPlan | None = None,
        *,
        found: Sequence[Collection[str]] = (),
        rtol: float = 1e-3,
    ) -> Any:
        """Return the index of failing within one period after `t`, if standing at `t` and then left alone.

        Inspections up to and including `t` count; later ones do not. An inspection that can find nothing
        leaves this index as it was.

        Parameters
        ----------
        t : array_like
            Times from 0 on. Up to 2000.
        plan : InspectionPlan, optional
            By default there are no inspections.
        found : list of lists of str, optional
            For each of the first inspections, the hot spots where a crack was found and repaired; at the others
            none was found. Each result counts from its own time on. The probability is averaged over the
            possible results of the remaining inspections.
        rtol : float, optional
            The relative tolerance of the probability. Missing it gives an `AccuracyWarning`.
            It holds up to an index of 11; a higher result says only that the index is above that.

        Returns
        -------
        float or ndarray
            In the shape of `t`.

        Examples
        --------
        >>> lives = dict.fromkeys("AB", sr.Lognormal(60, cov=0.6))
        >>> spots = sr.HotSpots(lives, detection=lambda used, q: q * used, shared=sr.Lognormal(1, cov=0.4))
        >>> plan = sr.InspectionPlan([8], 0.9, end=15)
        >>> print(f"{spots.index(12, plan, found=[[]]):.2f}, {spots.index(12, plan, found=[['A']]):.2f}")
        2.68, 2.70
        """
        times = as_array(t, "t", finite=True)
        if times.size > MAX_TIMES or (times < 0).any():
            raise ValueError(f"t must hold up to {MAX_TIMES} times, none of them negative")
        plan = InspectionPlan([], [], end=1) if plan is None else _as_plan(plan)
        known, rtol = self._findings(found, plan), as_tolerance(rtol)
        flat, pf, worst = times.ravel(), np.empty(times.size), 0.0
        for first in range(0, len(flat), _CHUNK):
            start = flat[first : first + _CHUNK]
            windows = Windows(start, start + self._model.period, np.searchsorted(plan.times, start, side="right"))

            def solve(level: int, windows: Windows = windows) -> dict[str, Any]:
                return {"pf": outlook(self._model, plan, windows, known, level).pf}

            fine, _, missed = self._refine(solve, plan, len(start), rtol)
            pf[first : first + _CHUNK], worst = fine["pf"], max(worst, missed)
        if np.isnan(pf).any():
            cause = "with the results in found" if len(known) else "with these lives"
            raise ValueError(f"the structure has no chance of standing at t = {flat[np.isnan(pf)].min():g} {cause}")
        warn_if_coarse(worst, rtol)
        return (0.0 - ndtri(pf)).reshape(times.shape)[()]

    def assess(self, plan: InspectionPlan, costs: LifeCosts | None = None, *, rtol: float = 1e-3) -> LifeResult:
        """Return the lowest index, the expected repairs and the expected cost of a plan, by quadrature.

        Parameters
        ----------
        plan : InspectionPlan
        costs : LifeCosts, optional
            By default everything is free.
        rtol : float, optional
            The relative tolerance of the probabilities and the cost. Missing it gives an `AccuracyWarning`.
        """
        plan, prices, rtol = _as_plan(plan), _as_costs(costs), as_tolerance(rtol)
        result, missed = self._assess(plan, prices, rtol)
        warn_if_coarse(missed, rtol)
        return result

    def simulate(
        self, plan: InspectionPlan, costs: LifeCosts | None = None, *, samples: int = 200_000, rng: Seed = None
    ) -> LifeResult:
        """Return what `assess` does, by playing out whole lives with their inspections and repairs.

        Parameters
        ----------
        plan, costs
            As for `assess`.
        samples : int, optional
            The number of lives, up to 1e8. Sampling is plain, so the default serves for indices up to about 3.5.
        rng : int or numpy.random.Generator, optional
            Without it, a call always gives the same answer.
        """
        count = as_count(samples, "samples", least=2, most=MAX_LIVES)
        return simulate_lives(self._model, _as_plan(plan), _as_costs(costs), count, as_generator(rng))

    def _life(self, plan: InspectionPlan, costs: LifeCosts, level: int, points: int = 5) -> dict[str, Any]:
        """Evaluate a plan on one grid. The result is a smooth function of the plan and the lives."""
        prices, grid = costs._discounted(plan, self.names), checkpoints(plan, points)
        marks, intervals = np.array([0, *plan.times, plan.end]), np.arange(len(grid))
        windows = Windows(
            np.append(grid, marks[:-1]),
            np.append(grid + self._model.period, marks[1:]),
            np.append(np.repeat(intervals, points), intervals),
        )
        standing, pf, repairs = outlook(self._model, plan, windows, np.zeros((0, len(self.names))), level)
        pf = np.nan_to_num(pf, nan=1.0)  # where the structure cannot be standing
        parts = cost_parts(costs, prices, standing[grid.size + 1 :], repairs)
        return {
            "pf": pf[: grid.size].reshape(grid.shape),
            "lifetime_pf": min(float(standing[grid.size :] @ pf[grid.size :]), 1.0),
            "repairs": repairs,
            **parts,
        }

    def _assess(self, plan: InspectionPlan, costs: LifeCosts, rtol: float) -> tuple[LifeResult, float]:
        def solve(level: int) -> dict[str, Any]:
            life = self._life(plan, costs, level)
            return life | {"pf": life["pf"].max(axis=1)}

        fine, coarse, missed = self._refine(solve, plan, 6 * (len(plan.times) + 1), rtol)
        parts = {key: fine[key] for key in ("initial", "inspection", "repair")}
        lowest = 0.0 - ndtri(fine["pf"])
        with np.errstate(invalid="ignore"):
            shift = np.where(fine["pf"] == coarse["pf"], 0, abs(lowest + ndtri(coarse["pf"])))
        error = {key: abs(fine[key] - coarse[key]) for key in ("lifetime_pf", "repairs")} | {"lowest": shift}
        error["cost"] = sum(abs(fine[key] - coarse[key]) for key in parts)
        cost = sum(parts.values())
        return LifeResult(float(lowest.min()), lowest, fine["lifetime_pf"], fine["repairs"], cost, parts, error), missed

    def _refine(
        self, solve: Callable[[int], dict[str, Any]], plan: InspectionPlan, windows: int, rtol: float
    ) -> tuple[dict[str, Any], dict[str, Any], float]:
        """Refine until two grids agree; return both results and their largest relative difference."""
        fine = solve(0)
        for level in range(1, FINEST + 1):
            coarse, fine = fine, solve(level)
            # Below an index of about 11 the tolerance is relative; beyond, no decision hangs on the digits.
            gaps = [abs(fine[key] - coarse[key]) / np.maximum(fine[key], 1e-30) for key in fine]
            missed = max(float(np.nan_to_num(gap).max(initial=0)) for gap in map(np.asarray, gaps))
            if missed <= rtol or work(self._model, plan, windows, level + 1) > _MOST_WORK:
                break
        return fine, coarse, missed

    def _findings(self, found: Any, plan: InspectionPlan) -> Array:
        if isinstance(found, str) or not isinstance(found, Sequence) or len(found) > len(plan.times):
            raise ValueError(
                f"found must be a list with an entry for each inspection made, of the {len(plan.times)} planned; "
                f"got {found!r:.60}"
            )
        known = np.zeros((len(found), len(self.names)))
        for i, names in enumerate(found):
            if isinstance(names, str | Mapping) or not isinstance(names, Collection):
                raise ValueError(
                    f"found[{i}] must be a list of hot spots, empty if nothing was found; got {names!r:.60}"
                )
            for name in names:
                if name not in self.names:
                    raise unknown_name(name, self.names, f"found[{i}] names the hot spot")
                known[i, self.names.index(name)] = 1
        return known


def _positive(value: Any, name: str) -> Variable:
    variable = as_variable(value, name)
    if variable._discrete:
        raise ValueError(f"{name} must be a continuous variable")
    if (chance := variable.cdf(0.0)) > 1e-9:
        raise ValueError(f"{name} must be positive, as a Lognormal is; it is 0 or less with probability {chance:.2g}")
    return variable


def _as_plan(plan: Any) -> InspectionPlan:
    if not isinstance(plan, InspectionPlan):
        raise ValueError(f"plan must be an InspectionPlan; got {plan!r:.60}")
    return plan


def _as_costs(costs: Any) -> LifeCosts:
    if costs is not None and not isinstance(costs, LifeCosts):
        raise ValueError(f"costs must be LifeCosts; got {costs!r:.60}")
    return costs or LifeCosts()


def warn_if_coarse(missed: float, rtol: float) -> None:
    """Tell the user that the finest grid missed the tolerance."""
    if missed > rtol:
        warn(
            f"the relative error is about {missed:.0e}, above rtol = {rtol:g}; the usual causes are a detection "
            "function with a jump, and lives with sharp limits or little scatter of their own",
            AccuracyWarning,
        )
