"""The state of one simulation: its limit states, its budget and its estimate so far."""

import math
import sys
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from .._checks import Array
from .._results import Probability
from ..component._limit_state import LimitState
from ..systems._logic import Logic

_QUIET_SECONDS = 10.0
_NUMBERS = 2_000_000  # held in one array at a time


@dataclass(frozen=True, repr=False)
class SimulationResult(Probability):
    """A failure probability found by sampling.

    Attributes
    ----------
    pf, beta : float
        The estimate and its index.
    error : float
        Three standard errors of `pf`. If no failure was seen, a rough upper limit on `pf`.
    evaluations : int
        The number of points at which a limit state was called (the busiest one, in a system).
    method : str
        "crude", "importance" or "subset": the method that gave the estimate.
    """

    evaluations: int
    method: str

    @property
    def cov(self) -> float:
        """The coefficient of variation of the estimate."""
        return self.error / 3 / self.pf if self.pf else math.inf

    def _fields(self) -> dict[str, str]:
        shown = {"pf": f"{self.pf:.2e}", "beta": f"{self.beta:.2f}", "error": f"{self.error:.0e}"}
        return {**shown, "evaluations": str(self.evaluations), "method": self.method}


class Spent(Exception):
    """The budget does not cover the next batch."""


class Run:
    """Evaluates the system's margin on the coordinates that matter, within a budget.

    Attributes
    ----------
    best : SimulationResult
        The estimate to return if the run ends now.
    undefined : float
        The share of that estimate that comes from points where the margin is undefined.
    """

    def __init__(
        self,
        states: Mapping[str, LimitState],
        logic: Logic,
        cov: float,
        budget: int,
        rng: np.random.Generator,
        progress: bool | Callable[[SimulationResult], object],
    ) -> None:
        self.states, self.logic, self.cov, self.budget, self.rng = states, logic, cov, budget, rng
        self.axes = np.array(sorted({int(i) for state in states.values() for i in state.axes}) or [0])
        self.space = next(iter(states.values())).space
        self.dims = len(self.axes)
        self.batch = min(100_000, _NUMBERS // max(len(self.space.names), len(states)))
        self.best, self.undefined = SimulationResult(0.0, math.inf, 1.0, 0, "crude"), 0.0
        self.undefined_at: Array | None = None
        self._names = list(dict.fromkeys(name for state in states.values() for name in state.names))
        self._scales: dict[str, float] = {}
        self._progress, self._next_line, self._printed = progress, time.monotonic() + _QUIET_SECONDS, False
        for state in states.values():
            state.probe()

    @property
    def evaluations(self) -> int:
        return max(state.evaluations for state in self.states.values())

    @property
    def left(self) -> int:
        return self.budget - self.evaluations

    def embed(self, v: Array) -> Array:
        """Return points of the whole standard normal space."""
        if self.dims == len(self.space.names):
            return v
        u = np.zeros((len(self.space.names), *v.shape[1:]))
        u[self.axes] = v
        return u

    def normals(self, count: int) -> Array:
        """Return independent standard normal points."""
        return self.rng.standard_normal((self.dims, count))

    def margin(self, v: Array) -> Array:
        """Return the system's margin at the points (dims, m): ``-inf`` where it is undefined."""
        count = v.shape[1]
        if count > self.left:
            raise Spent
        with np.errstate(all="ignore"):
            x = self.space._values(self.embed(v), self._names)
        values = {name: np.clip(state.at(x, count), -1e150, 1e150) for name, state in self.states.items()}
        if not self._scales:  # limit states in different units must be made comparable
            self._scales = {name: _spread(value) for name, value in values.items()}
        values = {name: value / self._scales[name] for name, value in values.items()}
        self._show()
        if not any(np.isnan(value).any() for value in values.values()):
            return self.logic._margin(values)
        low, high = (
            self.logic._margin({k: np.nan_to_num(a, nan=s) for k, a in values.items()}) for s in (-1e300, 1e300)
        )
        undefined = (low <= 0) != (high <= 0)
        if undefined.any() and self.undefined_at is None:
            self.undefined_at = self.embed(v[:, undefined.argmax()])
        return np.where(undefined, -np.inf, high)

    def report(self, pf: float, standard_error: float, method: str, undefined: float = 0.0) -> bool:
        """Record an estimate, and tell whether it is accurate enough."""
        pf = min(float(pf), 1.0)
        self.best = SimulationResult(pf, 0.0 - float(ndtri(pf)), 3 * float(standard_error), self.evaluations, method)
        self.undefined = undefined
        if callable(self._progress):
            self._progress(self.best)
        return self.best.cov <= self.cov

    def next_batch(self, done: int, least: int) -> int:
        """Return how many more points to draw, after `done` gave the present estimate."""
        needed = done * (min(self.best.cov / self.cov, 1e3) ** 2 - 1)
        if self.left < 1:
            raise Spent
        return int(min(max(1.1 * needed, least / 4), max(3 * done, least), self.batch, self.left))

    def finish(self) -> None:
        """End the progress line."""
        if self._printed:
            print(file=sys.stderr)

    def _show(self) -> None:
        if self._progress is True and time.monotonic() >= self._next_line:
            self._next_line, self._printed = time.monotonic() + 1, True
            so_far = (
                f"pf {self.best.pf:.2e}, cov {self.best.cov:.3f} (aim {self.cov:g})" if self.best.pf else "searching"
            )
            print(
                f"\rsimulate: {self.evaluations:,} evaluations, {so_far}".ljust(79), end="", file=sys.stderr, flush=True
            )


def _spread(values: Array) -> float:
    defined = values[~np.isnan(values)]
    spread = float(np.subtract(*np.percentile(defined, [84, 16]))) / 2 if defined.size else 0.0
    return spread if spread > 1e-100 else 1.0
