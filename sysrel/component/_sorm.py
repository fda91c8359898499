"""The second-order reliability method: the limit surface with its curvature at the design point."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg, stats
from scipy.optimize import brentq
from scipy.special import log_ndtr

from .._checks import AccuracyWarning, Array, ConvergenceError, warn
from .._results import Approximation, approximation
from ..normal._tails import log_complement
from ..variables._space import StandardSpace
from ._form import FormResult, as_step, find_tangent, form_result
from ._limit_state import LimitState
from ._search import STEP, Tangent

MAX_CURVED = 500


@dataclass(frozen=True, repr=False)
class SormResult(Approximation):
    """A limit surface replaced by the paraboloid that fits it at the design point.

    Attributes
    ----------
    pf, beta : float
        The paraboloid's exact probability, and its index. The plane with this index and the
        first-order normal is the equivalent surface of Rackwitz and Peintinger (1981).
    form : FormResult
        The first-order answer.
    curvatures : tuple of float
        The principal curvatures, positive where the surface bends into the failure region.
    evaluations : int
        The number of points at which the limit state was called.
    """

    form: FormResult
    curvatures: tuple[float, ...]
    evaluations: int

    @property
    def alpha(self) -> dict[str, float]:
        """The unit normal at the design point, by variable."""
        return self.form.alpha

    @property
    def design_point(self) -> dict[str, float]:
        """The likeliest failure, in the variables' own units."""
        return self.form.design_point

    @property
    def breitung(self) -> Approximation:
        """Breitung's asymptotic formula: ``pf`` of the plane over the root of ``prod(1 + beta * curvature)``."""
        beta = self.form.beta
        factors = 1 + beta * np.array(self.curvatures)
        if (factors <= 0).any():
            raise ValueError("Breitung's formula needs 1 + beta * curvature to be positive; use pf or sphere")
        log_far = log_ndtr(-abs(beta)) - np.log(factors).sum() / 2  # of the side away from the origin
        if log_far >= 0:
            raise ValueError("Breitung's formula gives no probability for curvatures this strong; use pf")
        return approximation(log_far if beta >= 0 else log_complement(log_far))

    @property
    def sphere(self) -> Approximation:
        """The index that Rackwitz and Peintinger use: that of a sphere with the surface's mean curvature."""
        beta, dims = self.form.beta, len(self.curvatures) + 1
        mean = float(np.mean(self.curvatures or [0.0]))
        if abs(mean) < 1e-3:  # so large a sphere is its own paraboloid
            return approximation(log_paraboloid(beta, np.full(dims - 1, mean)))
        squared_distance = stats.ncx2(dims, (beta + 1 / mean) ** 2)
        return approximation((squared_distance.logcdf if mean > 0 else squared_distance.logsf)(mean**-2))

    def _fields(self) -> dict[str, str]:
        return {**super()._fields(), "first-order beta": f"{self.form.beta:.3f}"}


def sorm(
    g: Callable[..., Any],
    X: Mapping[str, Any],
    corr: Any = None,
    *,
    start: Mapping[str, float] | None = None,
    step: float = STEP,
    executor: Executor | None = None,
) -> SormResult:
    """Return the second-order reliability of one limit state.

    Parameters
    ----------
    g, X, corr, start, step, executor
        As for `form`. The limit state may involve up to 500 random variables; the curvatures
        of d variables cost about d squared evaluations.

    Returns
    -------
    SormResult
        It still describes the neighbourhood of one design point only.

    Examples
    --------
    >>> U = {"a": sr.Normal(0, 1), "b": sr.Normal(0, 1)}
    >>> sr.sorm(lambda a, b: 2.5 - a + 0.2 * b**2, U)
    SormResult(pf=4.207e-03, beta=2.635, first-order beta=2.500)
    """
    state, step = LimitState(g, StandardSpace(X, corr), executor=executor), as_step(step)
    if len(state.axes) > MAX_CURVED:
        raise ValueError(f"g involves {len(state.axes)} random variables; the limit of sorm is {MAX_CURVED}")
    tangent = find_tangent(state, step, start)
    first = form_result(state, tangent)
    curvatures = _curvatures(state, tangent, max(0.01, math.sqrt(step)))
    if (1 + tangent.beta * curvatures < 0.1).any():
        warn(
            "the surface bends round the origin, so one design point says little; check with simulate", AccuracyWarning
        )
    second = approximation(log_paraboloid(tangent.beta, curvatures))
    return SormResult(second.pf, second.beta, first, tuple(curvatures.tolist()), state.evaluations)


def _curvatures(state: LimitState, tangent: Tangent, h: float) -> Array:
    """Return the eigenvalues of the Hessian in the tangent plane, by central differences."""
    if len(tangent.alpha) < 2:
        return np.zeros(0)
    plane, point = linalg.null_space(tangent.alpha[None]), tangent.point[:, None]
    centre = state.on_own_axes(point)

    def second(along: Array, h: float = h) -> Array:
        ahead, behind = state.on_own_axes(np.hstack([point + h * along, point - h * along])).reshape(2, -1)
        return (ahead + behind - 2 * centre) / (h * h * tangent.slope)

    own = second(plane)
    wide, beta = second(plane, min(10 * h, 0.5)), abs(tangent.beta)
    if (beta * np.abs(own - wide) > 0.2 * (1 + beta * np.abs(wide))).any():
        warn(
            "the curvature depends on the step; if the function is noisy, pass step=0.01, and check with simulate",
            AccuracyWarning,
        )
    hessian = np.diag(own)
    for i in range(1, len(own)):
        hessian[i, :i] = (second(plane[:, :i] + plane[:, i, None]) - own[:i] - own[i]) / 2
    if not np.isfinite(hessian).all():
        raise ConvergenceError("g is undefined next to its design point, so it has no curvature; use form or simulate")
    return linalg.eigvalsh(hessian)


def log_paraboloid(beta: float, curvatures: Array) -> float:
    """Return ``log P(U >= beta + sum(curvatures * V**2) / 2)`` for independent standard normals.

    The moment generating function of that margin is known, and is inverted along a line
    through the saddle point, where the integrand is smooth and nothing cancels.
    """
    if not curvatures.any():
        return float(log_ndtr(-beta))
    if beta + curvatures.sum() / 2 < 0:  # failure is the likelier side, so integrate the other
        return float(log_complement(log_paraboloid(-beta, -curvatures)))

    def log_kernel(s: Any) -> Any:
        return s * s / 2 - beta * s - np.log(1 + np.multiply.outer(s, curvatures)).sum(axis=-1) / 2 - np.log(s)

    pole = -1 / curvatures.min() if curvatures.min() < -1e-100 else math.inf
    top = min(pole * (1 - 1e-12), abs(beta) + len(curvatures) + 2)
    saddle = brentq(lambda s: s - beta - (curvatures / (1 + s * curvatures)).sum() / 2 - 1 / s, 1e-12 * top, top)
    # The trapezoidal rule converges geometrically; sinh spacing resolves a pole close to the line.
    scale, spacing = min(saddle, pole - saddle, 1.0), 0.02
    w = np.arange(0, math.asinh(12 / scale), spacing)
    terms = np.exp(log_kernel(saddle + 1j * scale * np.sinh(w)) - log_kernel(saddle)).real * np.cosh(w)
    return float(log_kernel(saddle) + math.log((terms.sum() - 0.5) * scale * spacing / math.pi))
