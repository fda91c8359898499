"""The state of one simulation: its budget and its estimate so far."""

import math
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np
from scipy.special import ndtri

from .._checks import AccuracyWarning, Array, warn
from .._results import Probability

_QUIET_SECONDS = 10.0
NUMBERS = 2_000_000  # held in one array at a time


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


Progress: TypeAlias = bool | Callable[[SimulationResult], object]


def check_progress(progress: Progress) -> None:
    """Check the `progress` argument."""
    if not isinstance(progress, bool) and not callable(progress):
        raise ValueError(f"progress must be True, False or a function; got {progress!r:.60}")


class Spent(Exception):
    """The budget does not cover the next batch."""


class Run(ABC):
    """A margin in `dims` standard normal variables, to be sampled within a budget, `batch` points at most at a time.

    Attributes
    ----------
    best : SimulationResult
        The estimate to return if the run ends now.
    undefined : float
        The share of that estimate that comes from points where the margin is undefined.
    """

    def __init__(
        self, dims: int, batch: int, cov: float, budget: int, rng: np.random.Generator, progress: Progress
    ) -> None:
        self.dims, self.batch, self.cov, self.budget, self.rng = dims, batch, cov, budget, rng
        self.best, self.undefined = SimulationResult(0.0, math.inf, 1.0, 0, "crude"), 0.0
        self._progress, self._next_line, self._printed = progress, time.monotonic() + _QUIET_SECONDS, False

    @property
    @abstractmethod
    def evaluations(self) -> int:
        """The number of points used so far."""

    @abstractmethod
    def _evaluate(self, v: Array) -> Array:
        """Return what `margin` does, and count the points."""

    @property
    def left(self) -> int:
        return self.budget - self.evaluations

    def normals(self, count: int) -> Array:
        """Return independent standard normal points."""
        return self.rng.standard_normal((self.dims, count))

    def margin(self, v: Array) -> Array:
        """Return the margin at the points (dims, m): ``-inf`` where it is undefined."""
        if v.shape[1] > self.left:
            raise Spent
        values = self._evaluate(v)
        self._show()
        return values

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

    def complete(self, method: Callable[[Self], None]) -> SimulationResult:
        """Apply a method until it ends, the budget is spent or the user interrupts; warn of any doubt."""
        interrupted = False
        try:
            with suppress(Spent):
                method(self)
        except KeyboardInterrupt:
            if not self.best.pf:
                raise
            interrupted = True
        finally:
            if self._printed:  # end the progress line
                print(file=sys.stderr)
        self._warn_of_doubts(interrupted)
        return replace(self.best, evaluations=self.evaluations)

    def _warn_of_doubts(self, interrupted: bool) -> None:
        if not self.best.pf:
            message = f"no failure was found in {self.evaluations} evaluations, so pf is given as 0; see error"
            warn(message, AccuracyWarning)
        elif interrupted or self.best.cov > self.cov:
            why = "was interrupted" if interrupted else "ran out of evaluations (max_evaluations)"
            message = f"the simulation {why} at a coefficient of variation of {self.best.cov:.2g}, not {self.cov:g}"
            warn(message, AccuracyWarning)

    def _show(self) -> None:
        if self._progress is True and time.monotonic() >= self._next_line:
            self._next_line, self._printed = time.monotonic() + 1, True
            so_far = (
                f"pf {self.best.pf:.2e}, cov {self.best.cov:.3f} (aim {self.cov:g})" if self.best.pf else "searching"
            )
            print(
                f"\rsimulate: {self.evaluations:,} evaluations, {so_far}".ljust(79), end="", file=sys.stderr, flush=True
            )
