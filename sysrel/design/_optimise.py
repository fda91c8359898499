"""The cheapest design that meets reliability targets."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

import numpy as np

from .._checks import (
    AccuracyWarning,
    Array,
    Seed,
    as_array,
    as_count,
    as_cov,
    as_generator,
    as_number,
    as_tolerance,
    unknown_name,
    warn,
)
from .._results import Probability, html_table
from ..simulation._run import SimulationResult
from ..structures._model import Structure
from ..structures._unzip import MAX_LEVEL
from ._optimise_modes import Mechanisms, Paths
from ._optimise_search import Scaling, Sizing

MAX_VARIABLES = 200


class History(NamedTuple):
    """The steps of a search, from the start to the optimum."""

    cost: Array
    beta: Array
    design: dict[str, Array]


@dataclass(frozen=True, repr=False, eq=False)
class OptimalDesign(Probability):
    """The cheapest design that `optimise` found.

    Attributes
    ----------
    design : dict
        The value of each design variable.
    cost : float
    pf, beta, error : float
        Of the system at the chosen level, from `unzip` or `collapse`.
    element_beta : dict
        The index of each element of the intact structure.
    structure : Structure
        The design, built.
    simulation : SimulationResult or None
        The same probability found by sampling, with no margin linearised.
    history : named tuple
        Arrays ``cost`` and ``beta``, and a dictionary of arrays ``design``, with an entry for the start and
        for each step. Until the last, these indices are the search's estimates, and rough below 1.
    """

    design: dict[str, float]
    cost: float
    element_beta: dict[str, float]
    structure: Structure
    simulation: SimulationResult | None
    history: History

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def _fields(self) -> dict[str, str]:
        return {"cost": f"{self.cost:.4g}", "beta": f"{self.beta:.2f}"}

    def _repr_html_(self) -> str:
        rows = [[name, f"{value:.3g}"] for name, value in self.design.items()]
        return super()._repr_html_() + html_table(rows, head=["design variable", "value"])


def optimise(
    build: Callable[..., Structure],
    cost: Callable[..., float],
    start: Mapping[str, float],
    *,
    bounds: Mapping[str, tuple[float, float]] | tuple[float, float] | None = None,
    target: float | None = None,
    element_target: Mapping[str, float] | float | None = None,
    level: int | Literal["mechanism", "collapse"] = 1,
    rtol: float = 1e-2,
    cov: float | None = 0.03,
    rng: Seed = None,
) -> OptimalDesign:
    """Find the cheapest design whose system index, element indices or both meet their targets.

    Parameters
    ----------
    build : callable
        Takes the design variables by name and returns a `Structure`. Sections, capacities, loads and geometry
        may depend on them, smoothly; the names of the elements and of the random variables may not.
    cost : callable
        Takes the same arguments, and returns the weight or cost, in any unit.
    start : dict
        A first value for each design variable, of which there may be 200. It need not meet the targets.
    bounds : (lower, upper) or dict of them, optional
        For all variables, or by name. The default is ``(0, inf)``. A size that starts above a bound of 0
        never quite reaches it: an open end stops at a factor of a million from the start.
    target : float, optional
        The least index of the system, above 0 and up to 20.
    element_target : float or dict, optional
        The least index of every element of the intact structure, or of those named.
    level : int, "mechanism" or "collapse", optional
        What failure of the system means: a level of `unzip`, here without a window, or plastic
        collapse as in `collapse`. Up to 2000 modes, which at level 1 is 1000 elements,
        and up to 1000 paths that matter.
    rtol : float, optional
        Relative error of the probability, from 0.001 to 0.5. The target is met to within the resulting
        ``error``, or 0.0001 in the index.
    cov : float or None, optional
        Coefficient of variation of the confirming simulation; None leaves it out.
    rng : int or numpy.random.Generator, optional
        Without it, a call always gives the same answer.

    Returns
    -------
    OptimalDesign
        An `AccuracyWarning` says if the simulation finds it clearly less safe than the target.

    Raises
    ------
    ConvergenceError
        If no design within the bounds is found to meet the targets, naming the best index attained.

    Notes
    -----
    Each step builds the structure once for each design variable, so group similar members.
    The optimum is local. A redundant structure can have several, so try more than one start.

    SciPy's SLSQP is given the system's index on fixed integration points, with its derivatives through
    both the indices and the correlations of the modes. Between its runs, modes that have become likely
    are added and the index is corrected to the accurate one. From level 2 on, the derivatives are those
    of the paths' equivalent margins, so the target is met but the cost may be slightly above the least.
    Every damaged state is then analysed at every step, which takes minutes for some fifty redundant members.

    Examples
    --------
    >>> def hanger(A):
    ...     s = sr.Structure({"f": sr.Normal(25, 2), "P": sr.Normal(100, 20)})
    ...     s.node("top", 0, 1, support="pinned")
    ...     s.node("hook", 0, 0, support=["x"])
    ...     s.bar("rod", "top", "hook", EA=21e3 * A, tension=(A, "f"))
    ...     s.load("hook", "P", y=-1)
    ...     return s
    >>> best = sr.optimise(hanger, lambda A: 0.785 * A, {"A": 1.0}, target=3.5)
    >>> print(f"A = {best.design['A']:.2f}, beta = {best.beta:.2f}, simulated {best.simulation.beta:.1f}")
    A = 7.50, beta = 3.50, simulated 3.5
    """
    scaling = _as_scaling(start, bounds)
    _check_function(build, "build", start)
    _check_function(cost, "cost", start)
    if target is None and (element_target is None or element_target == {}):
        raise ValueError("give target, element_target or both")
    target = None if target is None else _as_target(target, "target")
    rtol, cov = as_tolerance(rtol, least=1e-3), None if cov is None else as_cov(cov)
    modes = _as_modes(level, rtol, int(as_generator(rng).integers(2**32)))

    search = Sizing(build, cost, scaling, modes, target, partial(_as_element_targets, element_target))
    x, structure, result = search.run()
    for i in np.flatnonzero(scaling.open[1] & (x > scaling.upper - 1e-6))[:1]:
        warn(f"{scaling.names[i]!r} grows without limit; give it an upper bound, or a cost", AccuracyWarning)
    simulation = None if cov is None else modes.simulation(structure, cov)
    if simulation and target and simulation.beta < target and simulation.pf - simulation.error > 1.15 * result.pf:
        warn(
            f"simulation gives the optimum an index of {simulation.beta:.2f}, not {result.beta:.2f}, probably "
            "because its margins are curved; raise the target by the difference",
            AccuracyWarning,
        )
    steps, costs, indices = zip(
        *search.trail[: max(len(search.trail) - 1, 1)], (x, search.cost(x), result.beta), strict=True
    )
    designs = [scaling.design(step) for step in steps]
    history = History(np.array(costs), np.array(indices), {k: np.array([d[k] for d in designs]) for k in start})
    elements = structure.analyse().beta
    return OptimalDesign(
        result.pf, result.beta, result.error, designs[-1], costs[-1], elements, structure, simulation, history
    )


def _as_scaling(start: Any, bounds: Any) -> Scaling:
    if not isinstance(start, Mapping) or not start or not all(isinstance(name, str) for name in start):
        raise ValueError(f"start must be a dictionary from the design variables' names to numbers; got {start!r:.60}")
    if len(start) > MAX_VARIABLES:
        raise ValueError(f"start has {len(start)} design variables; the limit is {MAX_VARIABLES}")
    if not isinstance(bounds, Mapping):
        bounds = {} if bounds is None else dict.fromkeys(start, bounds)
    for name in bounds:
        if name not in start:
            raise unknown_name(name, start, "bounds names the design variable")
    rows = []
    for name in start:
        value = as_number(start[name], f"start[{name!r}]")
        given = bounds.get(name, (0, math.inf))
        if isinstance(given, tuple | list) and len(given) == 2:  # None is SciPy's way to leave an end open
            given = [end if v is None else v for v, end in zip(given, (-math.inf, math.inf), strict=True)]
        ends = as_array(given, f"bounds[{name!r}]")
        if ends.shape != (2,) or not ends[0] < ends[1]:
            raise ValueError(f"bounds of {name!r} must be (lower, upper), with lower below upper; got {given!r:.60}")
        if not ends[0] <= value <= ends[1]:
            raise ValueError(f"start[{name!r}] is {value:g}, outside its bounds {ends[0]:g} to {ends[1]:g}")
        rows.append([value, *ends])
    return Scaling(list(start), *np.array(rows).T)


def _check_function(function: Any, name: str, start: Mapping[str, float]) -> None:
    if not callable(function):
        raise ValueError(f"{name} must be a function of the design variables; got {function!r:.60}")
    try:
        inspect.signature(function).bind(**start)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must take the design variables of start by name: {error}") from None


def _as_target(value: Any, name: str) -> float:
    if not 0 < (index := as_number(value, name)) <= 20:
        raise ValueError(f"{name} is a reliability index, above 0 and up to 20; got {index:g}")
    return index


def _as_element_targets(given: Any, names: list[str]) -> dict[str, float]:
    if not isinstance(given, Mapping):
        return {} if given is None else dict.fromkeys(names, _as_target(given, "element_target"))
    for name in given:
        if name not in names:
            raise unknown_name(name, names, "element_target names the element")
    return {name: _as_target(value, f"element_target[{name!r}]") for name, value in given.items()}


def _as_modes(level: Any, rtol: float, seed: int) -> Paths | Mechanisms:
    if isinstance(level, str):
        if level not in ("mechanism", "collapse"):
            raise ValueError(f"level must be a whole number, 'mechanism' or 'collapse'; got {level!r:.60}")
        return Mechanisms(rtol, seed) if level == "collapse" else Paths("mechanism", rtol, seed)
    if not 0 < (depth := as_count(level, "level", least=0)) <= MAX_LEVEL:
        raise ValueError(f"level must lie between 1 and {MAX_LEVEL}, not {depth}; for level 0, use element_target")
    return Paths(depth, rtol, seed)
