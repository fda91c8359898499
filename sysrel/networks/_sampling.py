"""Sampling whole projects, in batches of bounded size."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from .._checks import Array
from ..simulation._crude import crude, report_count
from ..simulation._run import NUMBERS, Progress, Run, SimulationResult
from ..simulation._subset import subset
from ._durations import Durations
from ._graph import Graph, Path
from ._paths import is_late, last_moment

_PILOT = 4000


def batch_size(rows: int) -> int:
    """Return how many projects to draw at once: few enough for the memory, enough to hide Python's loops."""
    return int(np.clip(NUMBERS // rows, 400, 20_000))


def batches(durations: Durations, samples: int, rng: np.random.Generator, rows: int = 0) -> Iterator[Array]:
    """Yield arrays of durations, one column for each project."""
    count = len(durations.names)
    size = batch_size(max(count, rows))
    for done in range(0, samples, size):
        yield durations.sample(rng.standard_normal((count, min(size, samples - done))))


class _ProjectRun(Run):
    """A simulation whose margin is the time to spare. It takes one array, in place of thousands of names."""

    def __init__(
        self,
        graph: Graph,
        durations: Durations,
        date: float,
        cov: float,
        budget: int,
        rng: np.random.Generator,
        progress: Progress,
    ) -> None:
        super().__init__(len(graph.names), batch_size(len(graph.names)), cov, budget, rng, progress)
        self.graph, self.durations, self.date, self._drawn = graph, durations, date, 0

    @property
    def evaluations(self) -> int:
        return self._drawn

    def _evaluate(self, v: Array) -> Array:
        self._drawn += v.shape[1]
        spare = last_moment(self.date) - self.graph.length(self.durations.sample(v))
        return np.where(spare == 0, 1e-300, spare)  # finishing on the date is not late


def probability_late(
    graph: Graph,
    durations: Durations,
    date: float,
    cov: float,
    budget: int,
    rng: np.random.Generator,
    progress: Progress,
) -> SimulationResult:
    """Count late projects if they are common enough, and otherwise use subset simulation."""
    shortest, longest = map(graph.length, durations.limits)
    if not is_late(longest, date):
        return SimulationResult(0.0, np.inf, 0.0, 0, "crude")
    if is_late(shortest, date):
        return SimulationResult(1.0, -np.inf, 0.0, 0, "crude")
    return _ProjectRun(graph, durations, date, cov, budget, rng, progress).complete(_count_or_descend)


def _count_or_descend(run: Run) -> None:
    size = min(run.batch, _PILOT, run.budget)
    margins = np.concatenate([run.margin(run.normals(size)) for _ in range(min(_PILOT, run.budget) // size)])
    late = int(np.sum(margins <= 0))
    report_count(run, late, len(margins), 0)
    # The two cost the same near a probability of 1 in 300. A margin in steps gives subsets no lead.
    stepped = len(np.unique(margins)) < 0.9 * len(margins)
    if late > len(margins) / 300 or stepped:
        crude(run, margins)
    else:
        subset(run)


def critical_shares(
    graph: Graph, durations: Durations, count: int, samples: int, rng: np.random.Generator
) -> tuple[Array, list[Path], Array, float]:
    """Return how often each activity is critical, up to `count` paths, how often each is, and how often none is."""
    paths = graph.longest_paths(durations.at(0.0), count)
    if graph.count_paths() > count:
        # Choosing on a sample of its own keeps lucky paths from being overrated.
        seen: Counter[bytes] = Counter()
        for x in batches(durations, _PILOT, rng):
            seen.update(map(bytes, np.packbits(graph.winners(x), axis=0).T))
        marks = (np.unpackbits(np.frombuffer(key, np.uint8)) for key, times in seen.most_common(count) if times > 1)
        paths = list(dict.fromkeys([*(tuple(np.flatnonzero(on).tolist()) for on in marks), *paths]))[:count]
    starts = np.cumsum([0, *map(len, paths)])
    incidence = sparse.csr_array((np.ones(starts[-1]), np.concatenate(paths), starts), (len(paths), len(graph.names)))

    by_activity, by_path, unlisted = np.zeros(len(graph.names)), np.zeros(len(paths)), 0
    for x in batches(durations, samples, rng, len(paths)):
        finish = graph.finishes(x)
        length = finish[graph.ends].max(axis=0)
        tied = length - 1e-11 * np.abs(finish).max(axis=0)
        by_activity += np.count_nonzero(finish + graph.remaining(x) - x >= tied, axis=1)
        critical = incidence @ x >= tied
        by_path += critical.sum(axis=1)
        unlisted += int(np.sum(~critical.any(axis=0)))
    return by_activity / samples, paths, by_path / samples, unlisted / samples


def produced(
    graph: Graph, durations: Durations, volumes: Array, dates: Array, samples: int, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return the mean and the standard deviation of the volume finished by each of some rising dates."""
    total, squares, centre = np.zeros(len(dates)), np.zeros(len(dates)), None
    for x in batches(durations, samples, rng, len(dates)):
        size = x.shape[1]
        cell = np.searchsorted(last_moment(dates), graph.finishes(x)) * size + np.arange(size)
        added = np.bincount(cell.ravel(), np.repeat(volumes, size), (len(dates) + 1) * size)
        done = added.reshape(-1, size)[:-1].cumsum(axis=0)
        if centre is None:  # sums of squares about a value near the mean do not cancel
            centre = done[:, :1].copy()
        total += (done - centre).sum(axis=1)
        squares += ((done - centre) ** 2).sum(axis=1)
    assert centre is not None
    return centre[:, 0] + total / samples, np.sqrt(np.maximum(squares - total**2 / samples, 0) / (samples - 1))
