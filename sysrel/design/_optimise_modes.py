"""The failure modes of a structure, kept recognisable while its design changes.

Each kind of system failure offers the same four things: `learn` new modes at a design, the
`tangents` of those known, the `accurate` probability, and a `simulation` to confirm it.
"""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy import linalg
from scipy.special import log_ndtr, ndtri_exp

from .._checks import Array
from .._results import Probability
from ..normal._bivariate import log_both
from ..normal._tails import log_density
from ..simulation._run import SimulationResult
from ..simulation._simulate import simulate
from ..structures._assembly import Assembly
from ..structures._catalogue import Catalogue
from ..structures._collapse import collapse
from ..structures._margins import evaluate
from ..structures._mechanism import require_ductile
from ..structures._model import Structure
from ..structures._parts import FORCES
from ..structures._paths import MAX_PATHS, Search
from ..structures._progressive import progressive
from ..structures._state import Failure, State
from ..structures._unzip import unzip
from ..systems._system import System

#: Indices are cut off here, where probabilities underflow.
FAR = 37.0
#: Wider than any gap between indices: the cheapest design would hide its weaknesses just outside a window.
_WINDOW = 1e3
Key: TypeAlias = tuple[int, int, int]
Route: TypeAlias = tuple[Failure, ...]


def _key(assembly: Assembly, failure: Failure) -> Key:
    """Name a failure without its place in a span, which moves with the design."""
    return failure.element, int(assembly.sections.group[failure.section]) if failure.section >= 0 else -1, failure.sense


def next_failures(state: State) -> dict[Key, tuple[Failure, float, Array]]:
    """Return the failures that can come next with their tangents, in an order that no design changes."""
    found = state.candidates()
    rows = zip(found.failures, found.beta.clip(-FAR, FAR), found.alpha, strict=True)
    return dict(sorted((_key(state.assembly, row[0]), row) for row in rows))


class Paths:
    """Sequences of failures, as in β-unzipping. At level 1 they are all known from the start."""

    def __init__(self, level: int | Literal["mechanism"], rtol: float, seed: int) -> None:
        self.level, self.rtol, self.seed = level, rtol, seed
        self.known: dict[tuple[Key, ...], None] = {}

    def __len__(self) -> int:
        return len(self.known)

    def _routes(self, assembly: Assembly) -> list[Route]:
        if self.level == 1:
            return [(failure,) for failure in State(assembly).candidates().failures]
        search = Search(assembly, np.random.default_rng(self.seed))
        search.run(math.inf if self.level == "mechanism" else self.level, [_WINDOW], 1e-4, rescue=math.inf)
        if search.exhausted:
            raise ValueError(
                f"at level {self.level} this structure has more failure paths that matter than the limit of "
                f"{MAX_PATHS}; use a lower level, or level='collapse' if it is ductile"
            )
        routes = [tuple(step.failure for step in route.steps) for route in search.routes]
        if not routes and not self.known:
            raise ValueError(f"the starting design cannot fail at level {self.level}; start from smaller sizes")
        return routes

    def learn(self, assembly: Assembly) -> None:
        for route in self._routes(assembly):
            self.known[tuple(_key(assembly, failure) for failure in route)] = None

    def tangents(self, assembly: Assembly, first: dict[Key, Any]) -> tuple[Array, Array]:
        """Return one equivalent linear margin for each path, given the first failures."""
        states: dict[tuple[Key, ...], Any] = {(): (State(assembly), first)}
        for path in self.known:
            for k in range(1, len(path)):
                if path[:k] not in states:
                    state, options = states[path[: k - 1]]
                    state = state.after(options[path[k - 1]][0])
                    states[path[:k]] = state, next_failures(state)
        steps = [[states[path[:k]][1][key][1:] for k, key in enumerate(path)] for path in self.known]
        beta, alpha = map(np.array, zip(*(path[0] for path in steps), strict=True))
        for k in range(1, max(map(len, steps))):
            on = [i for i, path in enumerate(steps) if len(path) > k]
            beta[on], alpha[on] = _both(
                beta[on], alpha[on], *map(np.array, zip(*(steps[i][k] for i in on), strict=True))
            )
        return beta, alpha

    def accurate(self, structure: Structure) -> Probability:
        return unzip(structure, self.level, window=_WINDOW, negligible=1e-4, rtol=self.rtol, rng=self.seed)

    def simulation(self, structure: Structure, cov: float) -> SimulationResult:
        """Sample the margins themselves, not their tangents."""
        assembly = structure._assembly
        states: dict[Route, State] = {(): State(assembly)}
        margins, routes = {}, self._routes(assembly)
        for route in routes:
            for k in range(1, len(route) + 1):
                if route[:k] not in margins:
                    margins[route[:k]] = _margin(states[route[: k - 1]], route[k - 1])
                if k < len(route) and route[:k] not in states:
                    states[route[:k]] = states[route[: k - 1]].after(route[k - 1])

        def any_of(some: list[Route]) -> Callable[..., Any]:
            def g(**x: Any) -> Any:
                paths = ([margins[route[:k]](x) for k in range(1, len(route) + 1)] for route in some)
                return reduce(np.minimum, (reduce(np.maximum, path) for path in paths), 1e6)

            return g

        # The members' margins share one scale and can be joined. The user's own come in unknown units.
        own = [route for route in routes if any(failure.section < 0 for failure in route)]
        groups = [[route for route in routes if route not in own], *([route] for route in own)]
        groups = [group for group in groups if group] or [[]]
        system = System.series({f"modes {k}": any_of(group) for k, group in enumerate(groups, 1)})
        return simulate(system, structure._X, structure._corr, cov, self.seed)


def _both(b1: Array, a1: Array, b2: Array, a2: Array) -> tuple[Array, Array]:
    """Return the equivalent margins of many pairs in parallel, in closed form."""
    rho = np.einsum("ij,ij->i", a1, a2).clip(-1 + 1e-9, 1 - 1e-12)
    spread = np.sqrt(1 - rho**2)
    logs = np.array([log_density(b) + log_ndtr((rho * b - other) / spread) for b, other in ((b1, b2), (b2, b1))])
    w1, w2 = np.exp(logs - logs.max(axis=0))[:, :, None]
    normal = w1 * a1 + w2 * a2
    normal /= np.maximum(np.linalg.norm(normal, axis=1, keepdims=True), 1e-300)
    return (-ndtri_exp(np.minimum(log_both(b1, b2, rho), 0))).clip(-FAR, FAR), normal


def _margin(state: State, failure: Failure) -> Callable[[dict[str, Any]], Any]:
    """Return a failure's margin as a function of the variables."""
    assembly, (element, section, sense) = state.assembly, failure

    def linear(coefficients: Array) -> Callable[[dict[str, Any]], Any]:
        terms = assembly.margins.named(coefficients)
        return lambda x: evaluate(terms, x)

    if section >= 0:
        row = assembly.sections.capacity[sense, section] - (1 - 2 * sense) * state.section_forces()[section]
        # Measured in its own spread, so that a thin bar does not look closer to failure than a thick one.
        axes = np.eye(assembly.margins.width - 1)
        spread = np.linalg.norm(row @ (assembly.margins.at(axes) - assembly.margins.at(-axes))) / 2
        return linear(row / (spread or 1.0))
    check = assembly.model._checks[assembly.elements[element].name]
    forces = dict(zip(FORCES, map(linear, state.member_forces(check.member)), strict=True)) if check.member else {}
    return lambda x: check.g(**{name: x[name] if name in x else forces[name](x) for name in check.names})


class Mechanisms:
    """Plastic mechanisms, each kept as the deformations of its sections."""

    def __init__(self, rtol: float, seed: int) -> None:
        self.rtol, self.seed = rtol, seed
        self.known: dict[bytes, Array] = {}

    def __len__(self) -> int:
        return len(self.known)

    def _add(self, theta: Array) -> None:
        self.known.setdefault(np.sign(theta).astype(np.int8).tobytes(), theta)

    def learn(self, assembly: Assembly) -> None:
        require_ductile(assembly, "level='collapse'")
        catalogue = Catalogue(assembly, np.random.default_rng(self.seed))
        catalogue.explore()
        if not catalogue.motions and not self.known:
            raise ValueError("no mechanism can form in this structure, so it has no index at level='collapse'")
        for motion in catalogue.motions:
            self._add(motion.theta)

    def tangents(self, assembly: Assembly, first: dict[Key, Any]) -> tuple[Array, Array]:
        sections, theta = assembly.sections, np.array(list(self.known.values()))
        restraint = sections.geometric_restraint
        stale = np.abs(theta @ restraint).max(axis=1) > 1e-9 * np.abs(theta).max(axis=1)
        if stale.any():
            # The geometry has changed. Restore compatibility, if possible with the same sections yielding.
            values, vectors = linalg.eigh(restraint)
            stresses = vectors[:, values > 1e-10]
            for i in np.flatnonzero(stale):
                freedom = np.where(theta[i] != 0, 1, 1e-6)
                theta[i] -= freedom * linalg.lstsq(stresses.T * freedom, theta[i] @ stresses, cond=1e-11)[0]
        internal = np.maximum(theta, 0) @ sections.capacity[0] + np.maximum(-theta, 0) @ sections.capacity[1]
        beta, alpha = assembly.margins.tangents(internal - theta @ sections.elastic)
        return beta.clip(-FAR, FAR), alpha

    def accurate(self, structure: Structure) -> Probability:
        result = collapse(structure, self.rtol, self.seed)
        for mechanism, share in zip(result.mechanisms, result.shares, strict=True):
            if share > 1e-4:
                self._add(mechanism._motion.theta)
        return result

    def simulation(self, structure: Structure, cov: float) -> SimulationResult:
        """Load samples to collapse step by step, which needs no list of mechanisms."""
        return progressive(structure, cov=cov, rng=self.seed)
