"""Passes through a precedence graph. Their cost grows with its links, not with its paths."""

from collections.abc import Mapping, Sequence
from graphlib import CycleError, TopologicalSorter

import numpy as np

from .._checks import Array, unknown_name

Path = tuple[int, ...]


class Graph:
    """Numbers the activities so that each comes after its predecessors.

    Attributes
    ----------
    names : list of str
        The activities in that order, which is the order of the rows of every array here.
    before, after : list of list of int
        The predecessors and successors of each.
    ends : list of int
        The activities without a successor.
    """

    def __init__(self, predecessors: Mapping[str, Sequence[str]]) -> None:
        if not predecessors:
            raise ValueError("the network has no activities; add some with activity()")
        for name, earlier in predecessors.items():
            for other in earlier:
                if other not in predecessors:
                    raise unknown_name(other, predecessors, f"activity {name!r} comes after")
        try:
            self.names = list(TopologicalSorter(predecessors).static_order())
        except CycleError as error:
            raise ValueError(f"the activities form a cycle: {' -> '.join(map(repr, error.args[1]))}") from None
        self.place = {name: i for i, name in enumerate(self.names)}
        self.before = [[self.place[other] for other in predecessors[name]] for name in self.names]
        self.after: list[list[int]] = [[] for _ in self.names]
        for i, earlier_places in enumerate(self.before):
            for j in earlier_places:
                self.after[j].append(i)
        self.ends = [i for i, later in enumerate(self.after) if not later]

    def named(self, path: Path) -> tuple[str, ...]:
        """Return the names along a path."""
        return tuple(self.names[i] for i in path)

    def count_paths(self) -> int:
        """Return the number of paths from an activity without predecessor to one without successor."""
        counts: list[int] = []
        for earlier in self.before:
            counts.append(sum(counts[j] for j in earlier) or 1)
        return sum(counts[i] for i in self.ends)

    def finishes(self, durations: Array) -> Array:
        """Return the earliest finish of each activity, for durations (n,) or (n, samples)."""
        return _sweep(durations, self.before, range(len(self.names)))

    def remaining(self, durations: Array) -> Array:
        """Return the longest time from the start of each activity to the end of the project."""
        return _sweep(durations, self.after, range(len(self.names))[::-1])

    def length(self, durations: Array) -> Array:
        """Return the duration of the project."""
        return self.finishes(durations)[self.ends].max(axis=0)

    def winners(self, durations: Array) -> np.ndarray:
        """Mark the activities of one longest path in each sample."""
        finish, samples = self.finishes(durations), np.arange(durations.shape[1])
        on = np.zeros(durations.shape, bool)
        on[np.take(self.ends, finish[self.ends].argmax(axis=0)), samples] = True
        for i in reversed(range(len(on))):
            if self.before[i]:
                earlier, here = np.array(self.before[i]), np.flatnonzero(on[i])
                on[earlier[finish[earlier[:, None], here].argmax(axis=0)], here] = True
        return on

    def longest_paths(self, lengths: Array, count: int) -> list[Path]:
        """Return up to `count` paths, the longest first, keeping only that many into each activity."""
        totals: list[Array] = []
        sources: list[np.ndarray] = []  # for each kept path, the activity before and its rank there
        for earlier, length in zip([*self.before, self.ends], [*lengths, 0.0], strict=True):
            if not earlier:
                totals.append(np.array([length]))
                sources.append(np.array([[-1], [0]]))
                continue
            offered = np.concatenate([totals[j] for j in earlier])
            best = np.argsort(-offered, kind="stable")[:count]
            firsts = np.cumsum([0] + [len(totals[j]) for j in earlier])
            which = np.searchsorted(firsts, best, side="right") - 1
            totals.append(offered[best] + length)
            sources.append(np.array([np.take(earlier, which), best - firsts[which]], np.int32))
        paths = []
        for i, rank in sources[-1].T.tolist():
            path = []
            while i >= 0:
                path.append(i)
                i, rank = sources[i][:, rank].tolist()
            paths.append(tuple(path[::-1]))
        return paths


def _sweep(durations: Array, links: list[list[int]], order: range) -> Array:
    out = np.array(durations, float)
    for i in order:
        if len(links[i]) == 1:
            out[i] += out[links[i][0]]
        elif links[i]:
            out[i] += out[links[i]].max(axis=0)
    return out
