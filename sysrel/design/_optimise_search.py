"""The search for the cheapest design: SciPy's SLSQP, in rounds.

Within a round the modes and the integration points are fixed, so the index is a function without
noise. Between rounds new modes are admitted, and the function is shifted to agree with the accurate index.
"""

import math
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize

from .._checks import Array, ConvergenceError, as_number
from .._results import Probability
from ..normal._tails import log_density
from ..structures._model import Structure, as_structure
from ..structures._state import State
from ._optimise_index import FixedPointIndex
from ._optimise_modes import FAR, Mechanisms, Paths, next_failures

MAX_MODES = 2000
_ROUNDS = 40
_MOVE = 2.0  # the most that a scaled variable changes in a round
_STEP = 1e-6
_BLURS = (0.03, 0.003, 0.0005)


class Scaling:
    """Maps a design to numbers of order one: logarithms for sizes, shares of the range for the rest."""

    def __init__(self, names: list[str], start: Array, lower: Array, upper: Array) -> None:
        self.names, self.start, self._limits = names, start, (lower, upper)
        self.log = (lower >= 0) & (start > 0)
        self.unit = np.where(np.isfinite(upper - lower), (upper - lower) / 4, np.abs(start))
        self.unit[self.unit == 0] = 1
        with np.errstate(all="ignore"):
            ends = np.array([np.where(self.log, np.log(y / start), (y - start) / self.unit) for y in (lower, upper)])
        #: Where an open end was replaced by a distant one.
        self.open = np.isinf(ends)
        self.lower, self.upper = np.where(self.open, np.sign(ends) * np.where(self.log, math.log(1e6), 30), ends)

    def design(self, x: Array) -> dict[str, float]:
        y = np.where(self.log, self.start * np.exp(x), self.start + self.unit * x).clip(*self._limits)
        for end, limit, open_ in zip((self.lower, self.upper), self._limits, self.open, strict=True):
            y = np.where((np.abs(x - end) < 1e-9) & ~open_, limit, y)
        return dict(zip(self.names, y.tolist(), strict=True))


class Point(NamedTuple):
    """What one design gives, or the derivatives of that along a last axis."""

    cost: Any
    elements: Array  # the indices that have a target, less that target
    beta: Array
    alpha: Array


class Sizing:
    """One run of the search.

    Attributes
    ----------
    trail : list of (ndarray, float, float)
        The scaled design, its cost and the estimate of its index, after each step.
    """

    def __init__(
        self,
        build: Callable[..., Structure],
        cost: Callable[..., float],
        scaling: Scaling,
        modes: Paths | Mechanisms,
        target: float | None,
        element_targets: Callable[[list[str]], Mapping[str, float]],
    ) -> None:
        self._build, self._cost, self.scaling, self.modes, self.target = build, cost, scaling, modes, target
        self.trail: list[tuple[Array, float, float]] = []
        self._count, self._shift, self._blur = -1, 0.0, _BLURS[0]
        self._least_size = 0.0
        self._layout: Any = None
        self.names = list(self.structure(np.zeros(len(scaling.names))).elements)
        self.element_targets = element_targets(self.names)

    def structure(self, x: Array, nudged: bool = False) -> Structure:
        """Build a design, and check that it is the same structure with other sizes.

        One that is only `nudged` from a stable design needs no test of stability.
        """
        design = self.scaling.design(x)
        try:
            structure = self._build(**design)
            if not isinstance(structure, Structure):
                raise ValueError(f"build must return a Structure; got {structure!r:.60}")
            assembly = structure._assembly if nudged else as_structure(structure)
        except Exception as error:
            error.add_note(f"The design was {_spell(design)}. Use bounds to keep the search to designs that exist.")
            raise
        layout = list(assembly.index), assembly.margins.space.names, assembly.sections.limited.tobytes()
        if self._layout not in (None, layout):
            raise ValueError(
                f"build must give every design the same elements and variables; they change at {_spell(design)}"
            )
        self._layout = layout
        return structure

    def cost(self, x: Array) -> float:
        design = self.scaling.design(x)
        return as_number(self._cost(**design), f"cost at {_spell(design)}")

    def run(self) -> tuple[Array, Structure, Probability]:
        """Return the optimum, its structure and its accurate probability of failure."""
        x, feasible = np.zeros(len(self.scaling.names)), False
        self.modes.learn(self.structure(x)._assembly)
        self._begin(x)
        for _ in range(_ROUNDS):
            before, worst = x, self._slack(x).min()
            # Small shortfalls are left to the main search; a large one is first made good at any cost.
            if worst < (-0.5 if feasible else -1e-3):
                x = self._strengthen(x)
                if self._slack(x).min() < min(worst + 1e-4, -1e-3):
                    x = self._last_resort(x)
                self.modes.learn(self.structure(x)._assembly)
                self._begin(x)
                continue
            x, free, converged = self._cheapen(x)
            feasible = self._slack(x).min() > -1e-3
            saving = abs(self.cost(x) - self.cost(before)) / self._size
            estimate, elements_met = self._index(x)[0], self._at(x).elements.min(initial=0) > -1e-5
            structure = self.structure(x)
            self.modes.learn(structure._assembly)
            if not (feasible and (free or saving < 1e-6)):
                self._begin(x)
                continue
            sharp = self._is_sharp(x)
            result = self.modes.accurate(structure)
            tolerance = max(1e-4, result.error / math.exp(log_density(min(abs(result.beta), FAR))))
            if self.target is None:
                done = converged or saving < 1e-6
            else:  # the index must meet the target, and may exceed it only where the target does not bind
                done = result.beta > self.target - tolerance and sharp
                done &= result.beta < self.target + tolerance or estimate > self.target + 1e-3
                done &= (converged and len(self.modes) == self._count) or saving < 1e-4 + tolerance / 2
            if done and elements_met:
                return x, structure, result
            if not sharp:
                self._blur = _BLURS[_BLURS.index(self._blur) + 1]
            self._begin(x, accurate=result.beta)
        raise ConvergenceError(
            f"the search did not settle in {_ROUNDS} rounds; it stopped at {_spell(self.scaling.design(x))}. Start "
            "from there with narrower bounds, and check that cost and the capacities change smoothly with the design"
        )

    def _begin(self, x: Array, accurate: float | None = None) -> None:
        """Fix the modes and points for a round; given the accurate index at x, shift the estimate onto it."""
        if len(self.modes) > MAX_MODES:
            raise ValueError(
                f"the structure has {len(self.modes)} failure modes at this level; the limit is {MAX_MODES}"
            )
        if len(self.modes) != self._count:
            self._count = len(self.modes)
            self._point, self._slopes = lru_cache(4)(self._analyse), lru_cache(4)(self._differences)
        self._estimate = lru_cache(4)(self._sum)
        here = self._at(x)
        self._series = FixedPointIndex(here.beta, here.alpha, self._blur, self.modes.seed)
        # A fixed part of the cost must not set the scale, so the slopes do; but they vanish at a free minimum.
        size = float(np.abs(self._slopes(tuple(x)).cost).sum())
        self._least_size = self._least_size or 1e-3 * (size or abs(here.cost) or 1.0)
        self._size = max(size, self._least_size)
        if accurate is not None:
            estimate = self._estimate(tuple(x))[0]
            self._shift = accurate - estimate if 0 < min(accurate, estimate) <= max(accurate, estimate) < 30 else 0.0
        if not self.trail:
            self._record(x)

    def _is_sharp(self, x: Array) -> bool:
        """Tell whether the blur is too small to matter at x."""
        if self._blur == _BLURS[-1]:
            return True
        margins = self._at(x)[2:]
        return abs(self._series.with_blur(_BLURS[-1])(*margins)[0] - self._estimate(tuple(x))[0]) < 5e-4

    def _analyse(self, key: tuple[float, ...], nudged: bool = False) -> Point:
        x = np.array(key)
        assembly = self.structure(x, nudged)._assembly
        first = next_failures(State(assembly))
        own = ((self.names[failure.element], beta) for failure, beta, _ in first.values())
        elements = [beta - self.element_targets[name] for name, beta in own if name in self.element_targets]
        return Point(self.cost(x), np.array(elements), *self.modes.tangents(assembly, first))

    def _differences(self, key: tuple[float, ...]) -> Point:
        """Differentiate the margins, which have no noise, without leaving the bounds."""
        x, here = np.array(key), self._point(key)
        steps = np.where(x + _STEP > self.scaling.upper, -_STEP, _STEP)
        others = [self._analyse(tuple(moved), nudged=True) for moved in x + np.diag(steps)]
        slopes = [
            (np.stack(moved, axis=-1) - np.asarray(base)[..., None]) / steps
            for base, *moved in zip(here, *others, strict=True)
        ]
        for values, slope in zip(here[1:3], slopes[1:3], strict=True):  # a jump to the cut-off is no slope
            slope[(np.abs(slope) * _STEP > 0.01) | (np.abs(values) >= FAR)[:, None]] = 0
        return Point(*slopes)

    def _sum(self, key: tuple[float, ...]) -> tuple[float, Array, Array]:
        return self._series(*self._point(key)[2:])

    def _at(self, x: Array) -> Point:
        return self._point(tuple(x))

    def _index(self, x: Array) -> tuple[float, Array, Array]:
        index, rates, turns = self._estimate(tuple(x))
        return index + self._shift, rates, turns

    def _slack(self, x: Array) -> Array:
        """Return the constraints, which must not be negative."""
        here = self._at(x)
        if self.target is None:
            return here.elements
        # No mode can be less safe than the system. Saying so lets a step foresee a mode that is still remote.
        modes = here.beta + self._shift + 0.02
        return np.concatenate([here.elements, np.append(modes, self._index(x)[0]) - self.target])

    def _slack_slopes(self, x: Array) -> Array:
        slopes = self._slopes(tuple(x))
        if self.target is None:
            return slopes.elements
        _, rates, turns = self._index(x)
        return np.vstack([slopes.elements, slopes.beta, rates @ slopes.beta + np.tensordot(turns, slopes.alpha)])

    def _record(self, x: Array) -> None:
        if not self.trail or np.abs(x - self.trail[-1][0]).max() > 1e-4:
            self.trail.append((x.copy(), self._at(x).cost, self._index(x)[0]))

    def _box(self, x: Array) -> Array:
        return np.array([np.maximum(self.scaling.lower, x - _MOVE), np.minimum(self.scaling.upper, x + _MOVE)])

    def _cheapen(self, x: Array) -> tuple[Array, bool, bool]:
        """Minimise the cost near x; also tell whether the move limits left it free, and whether SLSQP converged."""
        weight = 10 / self._size

        def slope(v: Array) -> Array:
            self._record(v)  # SLSQP asks for slopes only at the steps it accepts
            return weight * self._slopes(tuple(v)).cost

        # SLSQP first assumes equal curvatures. Near an optimum each is about in proportion to the variable's cost.
        stretch = np.sqrt(3 * np.maximum(np.abs(slope(x)), 0.03))
        found, converged = _slsqp(
            lambda v: weight * self.cost(v), slope, self._slack, self._slack_slopes, x, self._box(x), stretch
        )
        self._record(found)
        return found, bool(np.abs(found - x).max() < _MOVE - 1e-6), converged

    def _strengthen(self, x: Array) -> Array:
        """Raise the worst constraint, as a further variable, until it is met with a little to spare."""
        worst = self._slack(x).min()
        box, up = np.column_stack([self._box(x), [worst - 1, 0.05]]), np.eye(len(x) + 1)[-1]

        def slopes(v: Array) -> Array:
            self._record(v[:-1])
            return np.pad(self._slack_slopes(v[:-1]), ((0, 0), (0, 1)), constant_values=-1)

        start = np.append(x, worst)
        found = _slsqp(lambda v: -v[-1], lambda v: -up, lambda v: self._slack(v[:-1]) - v[-1], slopes, start, box)[0][
            :-1
        ]
        return found if self._slack(found).min() > worst else x

    def _last_resort(self, x: Array) -> Array:
        """Return a design to go on from when no small change helps, or else report the target as out of reach."""
        for k in (2, 4, 8, 16):  # the index of a hopelessly weak design has no slope, so try much larger sizes
            larger = np.minimum(x + k * self.scaling.log, self.scaling.upper)
            if self._slack(larger).min() > self._slack(x).min() + 1e-3:
                return larger
        structure, found = self.structure(x), []
        if self.target is not None:
            index = self.modes.accurate(structure).beta
            if index > self.target and self._at(x).elements.min(initial=0) >= 0:
                self._begin(x, accurate=index)  # only the estimate fell short
                return x
            found.append(f"a system index of {index:.3f} (target {self.target:g})")
        if self.element_targets:
            beta = structure.analyse().beta
            name = min(self.element_targets, key=lambda name: beta[name] - self.element_targets[name])
            found.append(f"an index of {beta[name]:.3f} for element {name!r} (target {self.element_targets[name]:g})")
        raise ConvergenceError(
            f"the target cannot be reached: the best design found within the bounds has {' and '.join(found)}, at "
            f"{_spell(self.scaling.design(x))}. Widen the bounds or lower the target; note that no size lifts the "
            "index of a normal strength above 1 / cov"
        )


def _slsqp(
    f: Any, f_slope: Any, slack: Any, slack_slopes: Any, start: Array, box: Array, stretch: Array | float = 1.0
) -> tuple[Array, bool]:
    """Minimise in the variables ``stretch * (x - start)``; return the last point and whether it converged."""

    def back(v: Array) -> Array:
        return (start + v / stretch).clip(*box)

    ease = 0.03  # one tolerance serves both, and the constraints need fewer digits than the cost
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # by rounding only
        result = minimize(
            lambda v: f(back(v)),
            np.zeros(len(start)),
            jac=lambda v: f_slope(back(v)) / stretch,
            method="SLSQP",
            bounds=((box - start) * stretch).T,
            constraints={
                "type": "ineq",
                "fun": lambda v: ease * slack(back(v)),
                "jac": lambda v: ease * slack_slopes(back(v)) / stretch,
            },
            options={"ftol": 1e-7, "maxiter": 40 + 5 * len(start)},
        )
    return (back(result.x), bool(result.success)) if np.isfinite(result.x).all() else (start, False)


def _spell(design: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.4g}" for name, value in list(design.items())[:12]) + ", ..." * (len(design) > 12)
