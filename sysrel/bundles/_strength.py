"""The largest total force of elements that each rise to a peak and then fall."""

from collections.abc import Callable

import numpy as np

from .._checks import Array

_SPLITS, _HALVINGS = 20, 6
_NUMBERS = 30_000  # forces found in one call, where several deformations fit


def largest_total(forces: Callable[[Array], Array], peaks: Array, brittle: bool) -> Array:
    """Return the strength of each bundle, given its peaks (elements, bundles).

    `forces` takes deformations (rows, 1, bundles) and returns forces (rows, elements, bundles).
    """

    def sums(rows: Array) -> Array:
        """Return, at each row of deformations, the force of all elements, of the rising and of the falling."""
        parts, size = [], _NUMBERS // (peaks.size + 1) + 1
        for i in range(0, len(rows), size):
            deformation = np.maximum(rows[i : i + size, None], 0)
            each = forces(deformation)
            rising = np.where(peaks < deformation, 0, each).sum(axis=1)
            if brittle:
                parts.append(rising[None])
            else:
                parts.append(np.array([each.sum(axis=1), rising, np.where(peaks > deformation, 0, each).sum(axis=1)]))
        return np.concatenate(parts, axis=1)

    ordered, each = np.sort(peaks, axis=0), np.arange(peaks.shape[1])
    at_peaks = sums(ordered)
    best, k = at_peaks[0].max(axis=0), at_peaks[0].argmax(axis=0)
    if brittle or len(peaks) == 1:
        return best
    bracket = np.array([ordered[np.clip(k + step, 0, len(peaks) - 1), each] for step in (-1, 0, 1)])

    # Between peaks the total may have several humps. It is at most what the falling elements carry at
    # the start of a gap and the rising ones at its end, so the gap with the highest such limit is split.
    count = len(peaks) - 1
    gaps = np.zeros((4, count + _SPLITS, len(each)))
    gaps[:, :count] = ordered[:-1], ordered[1:], at_peaks[2, :-1], at_peaks[1, 1:]
    gaps[2, :count][ordered[:-1] == ordered[1:]] = -np.inf
    for used in range(count, count + _SPLITS):
        k = (gaps[2, :used] + gaps[3, :used]).argmax(axis=0)
        start, end, falling, rising = gaps[:, k, each]
        if not (falling + rising > best + 1e-9 * np.abs(best)).any():
            return best
        middle = (start + end) / 2
        total, up, down = sums(middle[None])[:, 0]
        gaps[:, k, each], gaps[:, used] = (start, middle, falling, up), (middle, end, down, rising)
        bracket, best = np.where(total > best, [start, middle, end], bracket), np.maximum(total, best)

    low, at, high = bracket  # on a smooth hump those limits close slowly, so climb the best one
    for _ in range(_HALVINGS):
        points = np.array([low, (low + at) / 2, at, (at + high) / 2, high])
        totals = np.vstack([best, sums(points[[1, 3]])[0]])
        k, best = np.array([2, 1, 3])[totals.argmax(axis=0)], totals.max(axis=0)
        low, at, high = (points[k + step, each] for step in (-1, 0, 1))
    return best
