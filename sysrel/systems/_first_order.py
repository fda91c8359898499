"""The first-order reliability method, for one limit state or a system."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, overload

import numpy as np

from .._checks import AccuracyWarning, Seed, as_generator, as_tolerance, warn
from .._results import Probability, html_table
from ..component._form import FormResult, as_step, find_tangent, form_result
from ..component._limit_state import LimitState
from ..component._search import STEP, NoSurface, Tangent
from ..variables._space import StandardSpace
from ._joint import joint_tangents
from ._linear import LinearSystem
from ._logic import component
from ._system import System

CutSet = tuple[str, ...]


@dataclass(frozen=True, repr=False)
class SystemResult(Probability):
    """A system whose limit states were replaced by tangent planes.

    Attributes
    ----------
    pf, beta, error : float
        Of the linearised system. `error` is that of the integration alone, not of the linearisation.
    components : dict
        The `FormResult` of each limit state on its own.
    linear : LinearSystem
        The planes and their logic, for bounds and equivalent margins.
    joint_points : dict
        With ``joint=True``, the joint design point of each cut set of several events.
    evaluations : int
        The number of points at which the busiest limit state was called.
    """

    components: dict[str, FormResult]
    linear: LinearSystem = field(compare=False)
    joint_points: dict[CutSet, dict[str, float]]
    evaluations: int
    _original: dict[str, str] = field(compare=False)

    @cached_property
    def shares(self) -> dict[CutSet, float]:
        """Each minimal cut set's share of the risk, largest first; see `LinearSystem.shares`."""
        return self._rename(self.linear.shares())

    @cached_property
    def modes(self) -> dict[CutSet, Probability]:
        """The probability of each minimal cut set on its own."""
        return self._rename(self.linear.modes())

    def _rename(self, by_set: dict[CutSet, Any]) -> dict[CutSet, Any]:
        return {tuple(self._original.get(name, name) for name in s): value for s, value in by_set.items()}

    def _repr_html_(self) -> str:
        rows = [[" and ".join(s), f"{share:.0%}"] for s, share in list(self.shares.items())[:10]]
        head = "mode" if len(self.shares) <= 10 else f"first 10 of {len(self.shares)} modes"
        return super()._repr_html_() + html_table(rows, head=[head, "share of the risk"])


@overload
def form(g: System, X: Mapping[str, Any], corr: Any = None, **options: Any) -> SystemResult: ...
@overload
def form(g: Callable[..., Any], X: Mapping[str, Any], corr: Any = None, **options: Any) -> FormResult: ...
def form(  # type: ignore[misc]
    g: Callable[..., Any] | System,
    X: Mapping[str, Any],
    corr: Any = None,
    *,
    joint: bool = False,
    start: Mapping[str, float] | None = None,
    step: float = STEP,
    rtol: float | None = None,
    rng: Seed = None,
    executor: Executor | None = None,
) -> FormResult | SystemResult:
    """Return the first-order reliability of a limit state or a system.

    Parameters
    ----------
    g : callable or System
        A limit state fails where it is 0 or less. It gets the variables that its arguments name,
        or all of them through ``**x``. It may be written for numbers; one that also takes
        arrays is quicker.
    X, corr
        The variables and their correlations, as for `StandardSpace`.
    joint : bool, optional
        Linearise each cut set of a system at its joint design point, not at the separate ones
        of its limit states. This is better where curved surfaces intersect.
    start : dict, optional
        Values of some variables from which to search. The answer is then the design point
        found from there, with no check for a nearer one.
    step : float, optional
        Of the finite differences, in standard deviations. Raise it to about 0.01 for a function
        whose values are noisy or rounded, such as those read from another program.
    executor : concurrent.futures.Executor, optional
        Evaluates a slow function at several points at once.
    rtol, rng
        For the integration of a system, as for `LinearSystem.probability`.

    Returns
    -------
    FormResult or SystemResult

    Raises
    ------
    ConvergenceError
        If no point is found that lies on the surface with its normal through the origin,
        or if a probe shows that the surface comes nearer than that point. In a system, a limit
        state that never changes sign gets an infinite index instead, with an `AccuracyWarning`.

    See Also
    --------
    design_points : Look for further design points.
    simulate : An independent check, which needs no linearisation.

    Examples
    --------
    >>> X = {"R": sr.Lognormal(200, 20), "S": sr.Gumbel(100, cov=0.2)}
    >>> result = sr.form(lambda R, S: R - S, X)
    >>> print(f"beta = {result.beta:.3f} at S = {result.design_point['S']:.1f}")
    beta = 2.895 at S = 179.6
    >>> system = sr.System.series({"yield": lambda R, S: R - S, "deflection": lambda S: 190 - S})
    >>> print(f"beta = {sr.form(system, X).beta:.3f}")
    beta = 2.791
    """
    space, step, rtol = StandardSpace(X, corr), as_step(step), None if rtol is None else as_tolerance(rtol)
    if not isinstance(g, System):
        state = LimitState(g, space, executor=executor)
        return form_result(state, find_tangent(state, step, start))

    generator, states = as_generator(rng), g._states(space, executor)
    cut_sets = g.logic.cut_sets()  # refuses an oversized logic before any search is paid for
    tangents = {name: _mode_tangent(state, step, start) for name, state in states.items()}
    components = {name: form_result(states[name], t) for name, t in tangents.items()}
    planes = {name: (t.beta, states[name].normal(t)) for name, t in tangents.items()}
    points: dict[CutSet, dict[str, float]] = {}
    original: dict[str, str] = {}
    if joint:
        for k, cut_set in enumerate(cut_sets):
            random = [literal for literal in cut_set if math.isfinite(tangents[component(literal)].beta)]
            if len(random) < 2:
                continue
            names, signs = [component(x) for x in random], np.array([-1.0 if x[0] == "~" else 1.0 for x in random])
            point, beta, alpha = joint_tangents(
                [states[n] for n in names], signs, [tangents[n] for n in names], f"the cut set {cut_set}", step
            )
            points[cut_set] = space.from_standard(point)
            # The same limit state now has a plane of its own in each cut set.
            copies = {x: f"{x.replace('~', 'not ', x[0] == '~')} in cut set {k + 1}" for x in random}
            planes |= zip(copies.values(), zip(beta, alpha, strict=True), strict=True)
            original |= {copy: literal for literal, copy in copies.items()}
            cut_sets[k] = tuple(copies.get(literal, literal) for literal in cut_set)
    if points:
        planes = {name: planes[name] for name in dict.fromkeys(component(x) for s in cut_sets for x in s)}
    logic: dict[str, Any] = {"cut_sets": cut_sets} if points else {"logic": g.logic}
    linear = LinearSystem({k: p[0] for k, p in planes.items()}, alpha=[p[1] for p in planes.values()], **logic)
    total = linear.probability(rtol, generator)
    if not total.pf and all(abs(t.beta) < 30 for t in tangents.values()) and total.beta > 100:
        warn(
            "the tangent planes exclude each other, so pf is 0; curved surfaces may not, so check with simulate",
            AccuracyWarning,
        )
    evaluations = max(state.evaluations for state in states.values())
    return SystemResult(total.pf, total.beta, total.error, components, linear, points, evaluations, original)


def _mode_tangent(state: LimitState, step: float, start: Mapping[str, float] | None) -> Tangent:
    """Let one mode that never changes sign have an infinite index, so that the others still get an answer."""
    try:
        return find_tangent(state, step, start)
    except NoSurface as absent:
        verdict = "never" if absent.beta > 0 else "always"
        warn(
            f"{state.name} kept its sign at every point tried, so it is taken {verdict} to fail; check with simulate",
            AccuracyWarning,
        )
        return absent.tangent
