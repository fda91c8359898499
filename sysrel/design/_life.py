"""An inspection plan, its prices, and what a service life under it comes to."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_array, as_number, unknown_name
from .._results import Shown

MAX_INSPECTIONS = 40


def listed(values: Any) -> str:
    """Write a few numbers on one line."""
    return f"[{', '.join(f'{v:.3g}' for v in values)}]"


def _amount(value: Any, name: str) -> float:
    if (number := as_number(value, name)) < 0:
        raise ValueError(f"{name} must be 0 or more; got {number:g}")
    return number


@dataclass(frozen=True, repr=False, init=False)
class InspectionPlan(Shown):
    """When a structure is inspected, how well, and how long it serves.

    Parameters
    ----------
    times : array_like
        Rising, after 0 and before `end`. Up to 40; there may be none.
    qualities : array_like
        One for each time, or one for all. The detection function of `HotSpots` gives them their meaning.
    end : float
        The end of service.

    Examples
    --------
    >>> sr.InspectionPlan([4, 7], 0.5, end=10)
    InspectionPlan(times=[4, 7], qualities=[0.5, 0.5], end=10)
    """

    times: tuple[float, ...]
    qualities: tuple[float, ...]
    end: float

    def __init__(self, times: ArrayLike, qualities: ArrayLike, *, end: float) -> None:
        when, quality = np.atleast_1d(as_array(times, "times")), as_array(qualities, "qualities", finite=True)
        end = as_number(end, "end", positive=True)
        if when.ndim > 1 or len(when) > MAX_INSPECTIONS:
            raise ValueError(f"times must be a list of up to {MAX_INSPECTIONS} numbers; got shape {when.shape}")
        if not (np.diff([0, *when, end]) > 0).all():
            raise ValueError(f"times must rise, from after 0 to before the end at {end:g}; got {listed(when)}")
        if quality.shape not in ((), when.shape):
            raise ValueError(f"qualities must be one number, or one for each of {len(when)} times; got {quality.size}")
        object.__setattr__(self, "times", tuple(when.tolist()))
        object.__setattr__(self, "qualities", tuple(np.broadcast_to(quality, when.shape).tolist()))
        object.__setattr__(self, "end", end)

    def _fields(self) -> dict[str, str]:
        return {"times": listed(self.times), "qualities": listed(self.qualities), "end": f"{self.end:g}"}


@dataclass(frozen=True, kw_only=True)
class LifeCosts:
    """The prices of building, inspecting and repairing, in any one unit. Failure has no price here.

    Parameters
    ----------
    initial : float, optional
        Paid at time 0.
    inspection : float or callable, optional
        For one inspection of all hot spots, or a function that gives this for one quality.
    repair : float or mapping, optional
        For one repair, or that price for each hot spot by name.
    rate : float, optional
        A payment at time t counts ``exp(-rate * t)`` times.

    Examples
    --------
    >>> costs = sr.LifeCosts(initial=100, inspection=lambda q: 1 + 4 * q**2, repair=5, rate=0.04)
    >>> costs.inspection(0.5)
    2.0
    """

    initial: float = 0.0
    inspection: float | Callable[[float], float] = 0.0
    repair: float | Mapping[str, float] = 0.0
    rate: float = 0.0

    def __post_init__(self) -> None:
        _amount(self.initial, "the initial cost")
        as_number(self.rate, "rate")
        if not callable(self.inspection):
            _amount(self.inspection, "the cost of an inspection")
        for price in self.repair.values() if isinstance(self.repair, Mapping) else [self.repair]:
            _amount(price, "the cost of a repair")

    def _discounted(self, plan: InspectionPlan, names: Sequence[str]) -> tuple[Array, Array]:
        """Return the present price of each inspection, and of a repair then at each hot spot."""
        repair = self.repair if isinstance(self.repair, Mapping) else dict.fromkeys(names, self.repair)
        for name in repair:
            if name not in names:
                raise unknown_name(name, names, "repair has a price for the hot spot")
        if missing := [name for name in names if name not in repair]:
            raise ValueError(f"repair has no price for the hot spot {missing[0]!r}")
        visits = [
            _amount(self.inspection(q) if callable(self.inspection) else self.inspection, f"inspection({q:g})")
            for q in plan.qualities
        ]
        discount = np.exp(-self.rate * np.array(plan.times))
        return discount * visits, np.outer(discount, [repair[name] for name in names])


@dataclass(frozen=True, repr=False, eq=False)
class LifeResult(Shown):
    """What to expect of a service life under a plan, before any inspection has been made.

    Attributes
    ----------
    beta : float
        The lowest value of `HotSpots.index` during service.
    lowest : ndarray
        Its lowest value in each interval, the last of which runs to the end of service.
        It is sought at five evenly spaced times, the two ends included.
    lifetime_pf : float
        The probability of failure at any time in service. It is not ``ndtr(-beta)``, which covers one period.
    repairs : ndarray
        The expected number of repairs: a row for each inspection, a column for each hot spot.
    cost : float
        The expected discounted cost. Nothing is spent on a structure that has failed.
    parts : dict
        Its ``"initial"``, ``"inspection"`` and ``"repair"`` parts.
    error : dict
        The numerical errors of ``"lowest"``, ``"lifetime_pf"``, ``"repairs"`` and ``"cost"``, each
        in the shape of its quantity: three standard errors where lives were simulated.
    """

    beta: float
    lowest: Array
    lifetime_pf: float
    repairs: Array
    cost: float
    parts: dict[str, float]
    error: dict[str, Any]

    def _fields(self) -> dict[str, str]:
        return {
            "beta": f"{self.beta:.2f}",
            "lifetime_pf": f"{self.lifetime_pf:.2e}",
            "repairs": f"{self.repairs.sum():.3g}",
            "cost": f"{self.cost:.4g}",
        }


def checkpoints(plan: InspectionPlan, count: int = 5) -> Array:
    """Return a row of times for each interval, running back from its end, where the index is usually lowest."""
    marks = np.array([0, *plan.times, plan.end])
    return np.linspace(marks[1:], marks[:-1], count, axis=1)


def cost_parts(costs: LifeCosts, prices: tuple[Array, Array], standing: Array, repairs: Array) -> dict[str, float]:
    """Weigh each discounted price by the chance that it is paid."""
    return {
        "initial": float(costs.initial),
        "inspection": float(prices[0] @ standing),
        "repair": float((prices[1] * repairs).sum()),
    }
