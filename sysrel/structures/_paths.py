"""The search for a structure's likely sequences of failures."""

import heapq
import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri_exp

from .._checks import Array
from ..normal._multinormal import log_system
from ..normal._trivariate import log_three
from ._analysis import fail_in_turn
from ._assembly import Assembly
from ._state import Candidates, Failure, State, Step

MAX_PATHS = 3000
MAX_STEPS = 20_000


class Route(NamedTuple):
    """A sequence of failures with the log-probability that all its margins fail."""

    steps: tuple[Step, ...]
    log_p: float
    mechanism: bool = False
    exact: bool = True  # or else log_p is only a bound from pairs
    outside: bool = False  # of the window, at its last step


class Search:
    """Follows the likeliest open branch first, and keeps account of the branches it leaves.

    Attributes
    ----------
    routes : list of Route
        The complete ones.
    left_out : float
        An upper bound on the probability of everything pruned.
    exhausted : bool
        Whether a limit on the work, and not the pruning rules, ended the search.
    """

    def __init__(self, assembly: Assembly, rng: np.random.Generator) -> None:
        self.intact, self.rng = State(assembly), rng
        self.routes: list[Route] = []
        self.left_out, self.exhausted = 0.0, False
        self._trail, self._best, self._shares = [self.intact], -math.inf, np.zeros(2)
        self._kept: list[float] = []
        self._crowded = -math.inf

    def follow(self, elements: Sequence[Any]) -> None:
        """Record the route through the given elements."""
        state, steps = fail_in_turn(self.intact, elements)
        self.routes.append(Route(tuple(steps), self._log_probability(steps), state.mechanism))

    def run(self, depth: float, windows: Sequence[float], negligible: float, rescue: float) -> None:
        """Unzip to the given depth, or to mechanisms.

        A branch must be likelier than `negligible` times the likeliest complete path, or than
        `rescue` times it if it lies outside its window.
        """
        with np.errstate(divide="ignore"):
            self._shares = np.log([negligible, max(rescue, negligible)])
        ticket = itertools.count()
        queue = [(0.0, next(ticket), Route((), 0.0))]
        work, dive = 0, None
        while dive or queue:
            route, dive = dive or heapq.heappop(queue)[2], None
            floor = self._floor(route.outside)
            if route.log_p > floor and (len(self.routes) >= MAX_PATHS or work > MAX_STEPS):
                self.exhausted = True
            elif route.log_p > floor and not route.exact:
                route = route._replace(log_p=self._log_probability(route.steps))
            if route.log_p <= floor or self.exhausted:
                self.left_out += math.exp(route.log_p)
                continue
            work += len(route.steps)
            if route.mechanism or len(route.steps) >= depth:
                self.routes.append(route)
                self._best = max(self._best, route.log_p)
                continue
            window = windows[min(len(route.steps), len(windows) - 1)]
            children = self._children(route, window, last=len(route.steps) + 1 >= depth)
            # Nothing can be called negligible before a first complete path, so go straight for one.
            if children and (not self.routes or depth > 4):
                dive = children.pop(max(range(len(children)), key=lambda k: round(children[k].log_p, 9)))
            for child in children:
                heapq.heappush(queue, (-round(child.log_p, 9), next(ticket), child))
        self.exhausted |= self._crowded > self._best + self._shares[0]

    def _floor(self, outside: bool = False) -> float:
        share = self._shares[int(outside)]
        return max(share if math.isinf(share) else self._best + share, self._crowded)

    def _state(self, steps: Sequence[Step]) -> State:
        """Return the state after the steps, updating from the longest start shared with the last one."""
        for k, step in enumerate(steps, 1):
            if k >= len(self._trail) or self._trail[k].failures[-1] != step.failure:
                self._trail[k:] = [self._trail[k - 1].after(step.failure)]
        return self._trail[len(steps)]

    def _children(self, route: Route, window: float, last: bool) -> list[Route]:
        state = self._state(route.steps)
        found = state.candidates(limit=-float(ndtri_exp(self._floor())))
        chosen: list[int] = []
        children, dropped = [], found.rest
        bounds, exact, best = self._chances(route, found) if found.failures else (np.zeros(0), np.zeros(0), 0)
        beta = found.beta.tolist()
        sketch = found.alpha @ np.cos(np.arange(found.alpha.shape[1]))  # equal normals have equal sketches
        for k, failure in enumerate(found.failures):
            outside = bool(chosen) and beta[k] > max(beta[best], beta[chosen[0]]) + window + 1e-9
            if bounds[k] <= self._floor(outside):
                dropped += math.exp(bounds[k])
                continue
            if (failure.section >= 0 and state.is_idle(failure.section)) or state.reverses_a_hinge(failure):
                continue
            alike = [int(j) for j in np.flatnonzero(np.abs(sketch[:k] - sketch[k]) < 1e-5) if j in chosen]
            if not _repeats(state, found, k, alike, last):
                chosen.append(k)
                steps = (*route.steps, found.step(k))
                children.append(Route(steps, float(bounds[k]), state.would_collapse(failure), exact[k], outside))
                if last and exact[k]:
                    self._make_room(float(bounds[k]))
        self.left_out += min(dropped, math.exp(route.log_p))
        return children

    def _make_room(self, log_p: float) -> None:
        """Note a complete path. Once there are too many, the least likely of those kept becomes a floor."""
        heapq.heappush(self._kept, log_p)
        if len(self._kept) > MAX_PATHS:
            self._crowded = heapq.heappop(self._kept)

    def _chances(self, route: Route, found: Candidates) -> tuple[Array, np.ndarray, int]:
        """Bound each next failure's log-probability with the route; tell which bounds are exact, and which is best."""
        bounds = np.minimum(found.log_bounds(route.steps), route.log_p)
        exact = np.full(len(bounds), len(route.steps) < 2)
        if len(route.steps) == 2 and all(math.isfinite(step.beta) for step in route.steps):
            near = np.flatnonzero((bounds > self._floor()) & np.isfinite(found.beta))
            beta = np.column_stack([np.tile([step.beta for step in route.steps], (len(near), 1)), found.beta[near]])
            alpha = np.stack(np.broadcast_arrays(*(step.alpha for step in route.steps), found.alpha[near]), axis=1)
            triples = log_three(beta, alpha @ alpha.transpose(0, 2, 1)) if near.size else np.zeros(0)
            near, triples = near[np.isfinite(triples)], triples[np.isfinite(triples)]
            bounds[near], exact[near] = np.minimum(triples, bounds[near]), True
        # The window starts at the likeliest next failure. That need not have the lowest index: at mean
        # loads, fictitious forces can load an element backwards, which no failing structure would see.
        for _ in range(6):
            best = int(bounds.round(9).argmax())
            if (
                exact[best]
                or bounds[best] <= self._floor()
                or bounds[exact].max(initial=-math.inf) > bounds[best] - 0.1
            ):
                break
            bounds[best], exact[best] = self._log_probability((*route.steps, found.step(best))), True
        return bounds, exact, best

    def _log_probability(self, steps: Sequence[Step]) -> float:
        alpha = np.array([step.alpha for step in steps])
        return log_system(
            np.array([step.beta for step in steps]), np.clip(alpha @ alpha.T, -1, 1), False, 0.01, self.rng
        )[0]


def _repeats(state: State, found: Candidates, k: int, chosen: list[int], last: bool) -> bool:
    """Tell whether a failure is perfectly correlated with a chosen one, and adds nothing to it.

    Before the last level that holds only for an equally brittle twin, since different elements
    leave different structures.
    """
    same = [j for j in chosen if found.alpha[j] @ found.alpha[k] > 1 - 1e-12]
    section = found.failures[k].section
    if last or not same:
        return bool(same)

    def kept(failure: Failure) -> float:
        return float(state.assembly.sections.residual[failure.sense, failure.section]) if failure.section >= 0 else 0.0

    same = [j for j in same if kept(found.failures[j]) == kept(found.failures[k])]
    return any(
        (after := state.after(found.failures[j])).mechanism or (section >= 0 and after.is_idle(section)) for j in same
    )
