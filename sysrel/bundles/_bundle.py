"""A bundle of elements with any force-deformation curve."""

import inspect
import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, Seed, as_array, as_count, as_generator, as_tolerance, unknown_name
from .._results import Approximation, Probability, from_index, html_table
from ..component._limit_state import LimitState
from ..component._search import nearest_tangent
from ..normal._multinormal import parallel
from ..normal._product import dunnett_sobel
from ..simulation._run import Progress, SimulationResult
from ..simulation._simulate import Method, simulate
from ..variables._adapters import Constant, as_variable
from ..variables._distributions import Normal, Uniform, Variable
from ..variables._space import MAX_VARIABLES, StandardSpace
from ._ordering import ordered_normals
from ._strength import largest_total

MAX_ELEMENTS = 500
Values = dict[str, Any]  # an array (elements, bundles) for each random variable, a float for each constant


@dataclass(frozen=True, repr=False)
class BundleResult(Probability):
    """A bundle whose modes were replaced by tangent planes.

    Attributes
    ----------
    pf, beta, error : float
        Of all the planes together. `error` is that of the integration alone, not of the linearisation.
    modes : dict
        The first-order index of each mode k, counted from 1.
    corr : ndarray
        The correlations of the modes, in that order.
    best : Approximation
        The safest mode alone.
    improved : Approximation
        The failure-mode improvement: all the modes, with their largest correlation for every pair.
    """

    modes: dict[int, float]
    corr: Array = field(compare=False)
    best: Approximation
    improved: Approximation

    def _repr_html_(self) -> str:
        rows = [[str(k), f"{beta:.3f}"] for k, beta in self.modes.items()]
        return super()._repr_html_() + html_table(rows, head=["mode", "beta"])


class Bundle:
    """Independent elements of one kind that are given the same deformation and share a load.

    Mode k is the state in which the k-th element reaches its peak. The bundle fails if it cannot
    carry the load in any mode (Hohenbichler, Gollwitzer and Rackwitz 1981).

    Parameters
    ----------
    n : int
        Number of elements: up to 500, with fewer than 2000 random variables in all.
    force : callable
        The force in one element. Its first argument is the deformation, and the others name
        variables of `X`. It must not fall before the peak or rise after it. A function that
        takes arrays is much quicker.
    X, corr
        The variables of one element and their correlations, as for `StandardSpace`.
    peak : str or callable
        The deformation at which an element's force is largest: a name in `X`, or a function of its variables.
    brittle : bool, optional
        Whether an element carries nothing beyond its peak. `force` then need only give the rising branch.

    See Also
    --------
    daniels : The exact answer for equally stiff, brittle elements.

    Examples
    --------
    >>> X = {"R": sr.Normal(1, 0.2), "Y": sr.Normal(1, 0.2)}
    >>> bundle = sr.Bundle(10, lambda d, R, Y: R * d / Y, X, {("R", "Y"): 0.5}, peak="Y", brittle=True)
    >>> print(f"first order {bundle.form(7).beta:.1f}, simulated {bundle.simulate(7).beta:.0f}")
    first order 0.6, simulated 1
    """

    def __init__(
        self,
        n: int,
        force: Callable[..., Any],
        X: Mapping[str, Any],
        corr: Any = None,
        *,
        peak: str | Callable[..., Any],
        brittle: bool = False,
    ) -> None:
        self._n = as_count(n, "n", most=MAX_ELEMENTS)
        self._space, self._brittle = StandardSpace(X, corr), bool(brittle)
        self._size = self._n * len(self._space.names)
        if self._size >= MAX_VARIABLES:
            raise ValueError(f"the elements have {self._size} random variables; the limit is {MAX_VARIABLES - 1}")
        if isinstance(peak, str) and peak not in X:
            raise unknown_name(peak, X, "peak names the variable")
        self._peak = peak if isinstance(peak, str) else LimitState(peak, self._space, "peak")
        self._deformation = next(iter(inspect.signature(force).parameters), None) if callable(force) else None
        if self._deformation is None or self._deformation in X:
            raise ValueError("force must be a function of the deformation and then of variables, as lambda d, E: E * d")

        dims = len(self._space.names)
        median = self._peaks(self._values(np.zeros((dims, 1, 1)))).item()
        if not 0 < median < np.inf:
            raise ValueError(f"peak must be a positive deformation; at the medians of X it is {median:g}")
        trial = StandardSpace({**X, self._deformation: Uniform(median / 2, cov=0.2)})
        self._force = LimitState(force, trial, "force")
        self._check_curve(median)
        self._frame, self._ranked, self._tied = self._find_order()

    def __repr__(self) -> str:
        return f"Bundle({self._n} {'brittle ' * self._brittle}elements of {', '.join(self._space.names)})"

    def strength(self, **values: ArrayLike) -> Any:
        """Return the largest load that bundles with given elements can carry.

        Parameters
        ----------
        **values : array_like
            Each random variable of `X`, with the n elements along the last axis.

        Returns
        -------
        float or ndarray
            Exact for brittle elements. Otherwise the largest sum at any element's peak,
            raised by a search between the peaks on either side.

        Examples
        --------
        >>> bundle = sr.Bundle(3, lambda d: d, {"Y": sr.Normal(1, 0.2)}, peak="Y", brittle=True)
        >>> print(f"{bundle.strength(Y=[1.1, 0.5, 0.9]):.2f}")
        1.80
        """
        names = self._space.names
        for name in values.keys() - set(names):
            raise unknown_name(name, names, "strength was given the random variable")
        for name in set(names) - values.keys():
            raise ValueError(f"strength needs values of {name!r}")
        given = [as_array(values[name], name, finite=True) for name in names]
        try:
            shape = np.broadcast_shapes(*(a.shape for a in given))[:-1]
            rows = [np.broadcast_to(a, (*shape, self._n)).reshape(-1, self._n).T.copy() for a in given]
        except ValueError:
            shapes = ", ".join(str(a.shape) for a in given)
            raise ValueError(f"the values need one shape, with {self._n} elements last; got {shapes}") from None
        return self._strength(self._space._constants | dict(zip(names, rows, strict=True))).reshape(shape)[()]

    def form(
        self, load: Any, *, window: tuple[int, int] | None = None, rtol: float = 1e-3, rng: Seed = None
    ) -> BundleResult:
        """Return the first-order reliability of each mode, and of the modes together.

        Parameters
        ----------
        load : number, variable or SciPy distribution
            On the whole bundle, independent of the elements.
        window : (int, int), optional
            The first and last mode to use, counted from 1. Only these ranks are put in order, which
            bends the modes less and so changes their indices. By default, all.
        rtol, rng
            For the integration, as for `parallel`.

        Returns
        -------
        BundleResult

        Notes
        -----
        The map to ordered elements is strongly curved. The first-order index can be too low or
        too high by 1 or more, so check it with `simulate`.
        """
        demand, rtol, generator = as_variable(load, "load"), as_tolerance(rtol), as_generator(rng)
        first, last = self._as_window(window)
        for name, variable in [*self._space._marginals.items(), ("load", demand)]:
            if variable._discrete:
                raise ValueError(f"{name} is discrete, so the modes have no design points; use simulate")
        if not self._ranked:
            raise ValueError(
                "the elements cannot be put in order of peak: make peak a variable of X, "
                "with the others Conditional on it, or use simulate"
            )

        def margin(k: int, u: Array) -> Array:
            x = self._elements(u, first, last)
            forces = self._forces(self._peaks(x)[k - 1], x)
            return forces[k - 1 if self._brittle else 0 :].sum(axis=0) - demand.from_standard(u[-1])

        ranks, dims = range(first, last + 1), self._dims(demand)
        with np.errstate(all="ignore"):
            tangents = [nearest_tangent(partial(margin, k), dims, f"mode {k}") for k in ranks]
        beta, alpha = np.array([t.beta for t in tangents]), np.array([t.alpha for t in tangents])
        corr = np.clip(alpha @ alpha.T, -1, 1)
        total = parallel(beta, corr, rtol, generator)
        improved = dunnett_sobel(beta, np.sqrt(np.triu(corr, 1).max()), kind="parallel")
        modes = dict(zip(ranks, beta.tolist(), strict=True))
        return BundleResult(
            total.pf, total.beta, total.error, modes, corr, from_index(beta.max()), from_index(improved.beta)
        )

    def simulate(
        self,
        load: Any,
        *,
        cov: float = 0.03,
        rng: Seed = None,
        method: Method = "auto",
        max_evaluations: int = 10_000_000,
        executor: Executor | None = None,
        progress: Progress = True,
    ) -> SimulationResult:
        """Estimate by sampling the probability that `strength` does not exceed the load.

        Parameters
        ----------
        load : number, variable or SciPy distribution
            On the whole bundle, independent of the elements.
        cov, rng, method, max_evaluations, executor, progress
            As for `sysrel.simulate`.

        Returns
        -------
        SimulationResult
        """
        demand = as_variable(load, "load")
        U = dict.fromkeys((f"u{i}" for i in range(self._dims(demand))), Normal(0, 1))
        options: dict[str, Any] = {"max_evaluations": max_evaluations, "executor": executor, "progress": progress}
        return simulate(partial(self._margin, demand), U, None, cov, rng, method=method, **options)

    def _margin(self, demand: Variable, /, **normals: Any) -> Array:
        # Ordered elements have one failure region, where unordered ones have a copy for each permutation.
        u = np.array(list(normals.values())).reshape(len(normals), -1)
        return self._strength(self._elements(u, 1, self._n)) - demand.from_standard(u[-1])

    def _dims(self, demand: Variable) -> int:
        return self._size + (not isinstance(demand, Constant))

    def _as_window(self, window: Any) -> tuple[int, int]:
        if window is None:
            return 1, self._n
        if np.shape(window) != (2,):
            raise ValueError(f"window must be the first and last mode, as in (2, 4); got {window!r:.60}")
        first, last = (as_count(k, "a mode of window") for k in window)
        if not first <= last <= self._n:
            raise ValueError(f"window must run upwards within 1 to {self._n}; got {window!r:.60}")
        return first, last

    def _values(self, u: Array) -> Values:
        """Return the variables at standard normal points (variables, elements, bundles)."""
        with np.errstate(all="ignore"):
            x = self._space._values(u.reshape(len(u), -1), self._space.names)
        return self._space._constants | {name: value.reshape(u.shape[1:]) for name, value in x.items()}

    def _elements(self, u: Array, first: int, last: int) -> Values:
        """Return the variables of bundles, one for each column of u, with a window of ranks in order."""
        v = u[: self._size].reshape(len(self._frame), self._n, -1).copy()
        if not self._tied:
            v[0] = ordered_normals(v[0], first, last)
        return self._values(np.tensordot(self._frame, v, 1))

    def _call(self, function: LimitState, x: Values) -> Array:
        shape = np.broadcast_shapes(*{np.shape(value) for value in x.values()})
        flat = {k: x[k] if isinstance(x[k], float) else np.broadcast_to(x[k], shape).ravel() for k in function.names}
        return function.at(flat, math.prod(shape)).reshape(shape)

    def _peaks(self, x: Values) -> Array:
        if isinstance(self._peak, str):
            return np.broadcast_to(x[self._peak], x[self._space.names[0]].shape)
        return self._call(self._peak, x)

    def _forces(self, deformation: Array, x: Values) -> Array:
        # Stopping just short keeps rounding from breaking the element that is at its own peak.
        return self._call(self._force, {**x, str(self._deformation): np.maximum(deformation, 0) * (1 - 1e-14)})

    def _strength(self, x: Values) -> Array:
        return largest_total(partial(self._forces, x=x), self._peaks(x), self._brittle)

    def _check_curve(self, peak: float) -> None:
        """Refuse a median element whose force is not largest at its peak."""
        ratios = np.array([1, 0.25, 0.5, 0.75, 0.95] + [1.05, 1.5, 3] * (not self._brittle))
        forces = self._forces(peak * ratios, self._values(np.zeros((len(self._space.names), 1, len(ratios)))))[0]
        for ratio, force in zip(ratios, forces, strict=True):
            if not np.isfinite(force):
                raise ValueError(f"force is {force} at {ratio:g} times the peak deformation, at the medians of X")
            if force > forces[0] + 1e-9 * abs(forces[0]):
                hint = "; pass brittle=True if the element breaks there" * bool(ratio > 1)
                raise ValueError(f"force is larger at {ratio:g} times the peak deformation than at the peak{hint}")

    def _find_order(self) -> tuple[Array, bool, bool]:
        """Return axes of an element's normal space, the first along the rise of its peak.

        Also tell whether that axis ranks the peaks, and whether they are all equal and need no order.
        Ordering along any axis leaves the bundle's distribution as it is. Smooth modes need more:
        the peak must depend on that coordinate alone.
        """
        dims = len(self._space.names)

        def peaks(u: Array) -> Array:
            return self._peaks(self._values(u[:, None, :]))[0]

        rise = peaks(1e-3 * np.eye(dims)) - peaks(-1e-3 * np.eye(dims))
        if not (np.isfinite(rise).all() and rise.any()):
            rise = np.eye(dims)[0]
        frame = np.linalg.qr(np.column_stack([rise, np.eye(dims)]))[0]
        frame[:, 0] = rise / np.linalg.norm(rise)
        v = np.random.default_rng(0).normal(size=(dims, 41))
        v[0] = np.linspace(-3, 3, 41)
        on_axis, off_axis = peaks(frame[:, :1] * v[0]), peaks(frame @ v)
        ranked = (np.diff(on_axis) >= 0).all() and (np.abs(off_axis - on_axis) <= 1e-5 * np.ptp(on_axis)).all()
        return frame, bool(ranked), not np.ptp(off_axis)
