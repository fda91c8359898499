"""The first-order reliability method for one limit state."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr

from .._checks import Array, as_count, as_number, unknown_name
from .._results import Approximation, html_table
from ..variables._space import StandardSpace
from ._limit_state import LimitState
from ._search import STEP, Tangent, all_tangents, nearest_tangent


@dataclass(frozen=True, repr=False)
class FormResult(Approximation):
    """A limit state replaced by its tangent plane at the design point.

    Attributes
    ----------
    pf, beta : float
        The first-order probability and index. The index is negative if the origin lies in failure.
    alpha : dict
        The plane's unit normal in standard normal space, by variable: positive for a resistance,
        negative for a load. The design point there is ``-beta * alpha``.
    design_point : dict
        The likeliest failure, in the variables' own units.
    evaluations : int
        The number of points at which the limit state was called.
    """

    alpha: dict[str, float]
    design_point: dict[str, float]
    evaluations: int
    _space: StandardSpace = field(compare=False)

    @cached_property
    def mean_sensitivity(self) -> dict[str, float]:
        """The derivative of `beta` with respect to each mean, at fixed deviation and correlations.

        A SciPy distribution is shifted as a whole. Conditional variables, and those without a
        finite deviation, are left out.
        """
        return self._sensitivity(1, 0)

    @cached_property
    def sd_sensitivity(self) -> dict[str, float]:
        """The derivative of `beta` with respect to each standard deviation, at fixed mean."""
        return self._sensitivity(0, 1)

    def _sensitivity(self, of_mean: int, of_sd: int) -> dict[str, float]:
        # The limit surface stays put in physical space, so only the design point's image moves.
        alpha, out = np.array(list(self.alpha.values())), {}
        for name, variable in self._space._marginals.items():
            if not math.isfinite(self.beta) or not math.isfinite(variable.sd):
                continue
            h = 1e-5 * variable.sd
            moved = (variable._with_moments(variable.mean + s * of_mean, variable.sd + s * of_sd) for s in (h, -h))
            up, down = (self._space._replace(name, v).to_standard(self.design_point) for v in moved)
            out[name] = float(alpha @ (down - up) / (2 * h))
        return out

    def _repr_html_(self) -> str:
        rows = [[name, f"{self.design_point[name]:z.4g}", f"{a:z.3f}"] for name, a in self.alpha.items()]
        return super()._repr_html_() + html_table(rows, head=["variable", "design point", "alpha"])


def design_points(
    g: Callable[..., Any],
    X: Mapping[str, Any],
    corr: Any = None,
    *,
    starts: int = 32,
    step: float = STEP,
    executor: Executor | None = None,
) -> list[FormResult]:
    """Search for several design points of one limit state, from starts spread around the origin.

    Parameters
    ----------
    g, X, corr, step, executor
        As for `form`.
    starts : int, optional
        The number of further searches, up to 1000. No number of them proves that none is missed.

    Returns
    -------
    list of FormResult
        One for each locally nearest point, the nearest first. Each reports the evaluations of the whole call.

    Examples
    --------
    >>> U = {"a": sr.Normal(0, 1), "b": sr.Normal(0, 1)}
    >>> for r in sr.design_points(lambda a, b: 4 - a * b, U):
    ...     print(f"beta = {r.beta:.3f} at a = {r.design_point['a']:.2f}")
    beta = 2.828 at a = -2.00
    beta = 2.828 at a = 2.00
    """
    starts, step = as_count(starts, "starts", most=1000), as_step(step)
    state = LimitState(g, StandardSpace(X, corr), executor=executor)
    check_smooth(state)
    if not state.axes.size:
        return [form_result(state, find_tangent(state, step))]
    return [form_result(state, t) for t in all_tangents(state.on_own_axes, len(state.axes), state.name, starts, step)]


def as_step(step: float) -> float:
    """Check the step of the finite differences."""
    step = as_number(step, "step")
    if not 1e-9 <= step <= 0.1:
        raise ValueError(f"step must lie between 1e-9 and 0.1 standard deviations; got {step:g}")
    return step


def check_smooth(state: LimitState) -> None:
    """Refuse discrete variables, which have no gradient to follow."""
    for name in state.space._discrete(state.names):
        raise ValueError(f"X[{name!r}] is discrete, so {state.name} has no design point; use simulate")


def find_tangent(state: LimitState, step: float, start: Mapping[str, float] | None = None) -> Tangent:
    """Return the tangent at the design point, in the limit state's own axes."""
    check_smooth(state)
    if not state.axes.size:  # nothing random is involved
        value = state.on_own_axes(np.zeros((0, 1)))[0]
        if math.isnan(value):
            raise ValueError(f"{state.name} is undefined")
        return Tangent(math.inf if value > 0 else -math.inf, np.zeros(0), 0.0)
    first = None if start is None else _start_point(state.space, start)[state.axes]
    return nearest_tangent(state.on_own_axes, len(state.axes), state.name, step, first)


def form_result(state: LimitState, tangent: Tangent) -> FormResult:
    """Express a tangent in the user's names and units."""
    space = state.space
    # An infinite index has neither a normal nor a design point.
    normal, u = (tangent.alpha, tangent.point) if tangent.alpha.size else np.zeros((2, len(state.axes)))
    alpha = dict(zip(space.names, state.embed(normal).tolist(), strict=True))
    point = space.from_standard(state.embed(u))
    return FormResult(float(ndtr(-tangent.beta)), float(tangent.beta), alpha, point, state.evaluations, space)


def _start_point(space: StandardSpace, start: Mapping[str, float]) -> Array:
    if not isinstance(start, Mapping):
        raise ValueError(f"start must be a dictionary of values by name; got {start!r:.60}")
    x = space.from_standard(np.zeros(len(space.names)))
    for name, value in start.items():
        if name not in x:
            raise unknown_name(name, x, "start names the variable")
        x[name] = as_number(value, f"start[{name!r}]")
        if name in space._marginals and not np.isfinite(space._marginals[name].to_standard(x[name])):
            raise ValueError(f"start[{name!r}] is {value:g}, which that variable cannot take")
    return space.to_standard(x)
