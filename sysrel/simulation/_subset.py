"""Subset simulation: reach a rare event through a chain of less rare ones (Au and Beck 2001)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import stats

from .._checks import Array
from ._run import Run, Spent

_CHAIN = 10  # each level keeps a tenth of the points, and grows a chain this long from each
_LEVELS = 60


class Descent(NamedTuple):
    """One pass down the levels. If it found no failure, `reached` is the last level's probability."""

    pf: float
    reached: float
    levels: int
    failures: Array
    undefined: float


def descend(run: Run, points: Array, margins: Array) -> Descent:
    """Lower the threshold on the margin until it is zero, starting from standard normal points."""
    size, reached, stride = len(margins), 1.0, 0.6
    for level in range(1, _LEVELS + 1):
        threshold = np.partition(margins, size // _CHAIN)[size // _CHAIN]
        inside = margins < threshold
        if not inside.any():  # the margin is flat here; carry on from its lowest plateau, if that is a step down
            threshold = np.nextafter(threshold, np.inf)
            inside = margins < threshold
        if threshold <= 0 or np.sum(margins <= 0) >= inside.sum() or inside.all() or level == _LEVELS:
            break
        reached *= inside.mean()
        seeds = np.resize(run.rng.permutation(np.flatnonzero(inside)), max(size // _CHAIN, inside.sum()))
        points, margins, stride = _grow(run, points[:, seeds], margins[seeds], threshold, size, stride)
    failed = margins <= 0
    undefined = np.sum(margins == -np.inf) / max(failed.sum(), 1)
    return Descent(reached * failed.mean(), reached, level, points[:, failed], float(undefined))


def _grow(run: Run, u: Array, g: Array, threshold: float, size: int, stride: float) -> tuple[Array, Array, float]:
    """Run Markov chains below the threshold, with moves that leave the standard normal unchanged."""
    points, margins = [], []
    for _ in range(math.ceil(size / len(g))):
        proposal = math.sqrt(1 - stride**2) * u + stride * run.normals(len(g))
        values = run.margin(proposal)
        accept = values < threshold
        u, g = np.where(accept, proposal, u), np.where(accept, values, g)
        points.append(u)
        margins.append(g)
        stride = min(stride * math.exp(0.7 * (accept.mean() - 0.4)), 1.0)
    return np.hstack(points)[:, :size], np.concatenate(margins)[:size], stride


def level_size(run: Run) -> int:
    """Return the number of points on each level."""
    return _CHAIN * int(np.clip(min(run.budget // 60, run.batch) // _CHAIN, 2, 200))


def report_descent(run: Run, descent: Descent, size: int) -> None:
    """Record a single pass, with a cautious guess at its error."""
    guess = descent.pf * math.sqrt(60 * descent.levels / size) if descent.pf else descent.reached / size
    run.report(descent.pf, guess, "subset", descent.undefined)


def subset(run: Run) -> None:
    """Repeat independent passes until their mean is accurate enough.

    The usual error formula for one pass ignores the dependence between levels, and is too
    small. The scatter of independent passes is not.
    """
    size, passes = level_size(run), []
    while True:
        points = run.normals(size)
        descent = descend(run, points, run.margin(points))
        passes.append((descent.pf, descent.pf * descent.undefined))
        count, (pf, undefined) = len(passes), np.mean(passes, axis=0)
        if count < 4 or not pf:
            report_descent(run, descent._replace(pf=pf), size * count)
            if count == 4:
                raise Spent
            continue
        # Student's factor allows for a scatter that is itself estimated from few passes.
        widen = stats.t.isf(stats.norm.sf(3), count - 1) / 3
        error = max(widen * np.std(passes, axis=0, ddof=1)[0] / math.sqrt(count), pf / (size * count))
        if run.report(pf, error, "subset", undefined / pf) and count >= 10:
            return
