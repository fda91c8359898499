"""Noise-free probabilities for hot spots that are inspected and renewed.

Given the shared factor, hot spots are independent. Each is a succession of *generations*: the detail
as built, and the one that a repair leaves at each inspection. A generation with a known life has a known
chance of being missed at each later inspection, so everything is an integral over that life, inside one
over the shared factor.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.special import logsumexp

from .._checks import Array
from ..variables._adapters import Constant
from ..variables._distributions import Variable
from ._life import InspectionPlan

Detection: TypeAlias = Callable[[Array, float], Any]

# Lobatto's rule, applied to the derivative of the polynomial through five values of a distribution function.
# It needs no density, and gives each panel its exact probability however narrow the distribution is.
_NODES = np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])
_POWERS = np.vander(_NODES, increasing=True)
_SLOPES = np.column_stack([np.zeros(5), _POWERS[:, :-1] * np.arange(1, 5)]) @ np.linalg.inv(_POWERS)
_MASSES = (np.array([9, 49, 64, 49, 9])[:, None] / 90 * _SLOPES).T
_TINY = 1e-300


class Model(NamedTuple):
    """Checked hot spots."""

    names: tuple[str, ...]
    lives: tuple[Variable, ...]
    detections: tuple[Detection, ...]
    shared: Variable
    period: float


class Windows(NamedTuple):
    """Spans of time in which the structure is left alone, each after `done` inspections."""

    start: Array
    stop: Array
    done: Any


class Outlook(NamedTuple):
    """For each window: the chance of standing at its start with the given findings, and of then failing in it."""

    standing: Array
    pf: Array
    repairs: Array  # by inspection and hot spot


def detected(detection: Detection, used: Array, quality: float) -> Array:
    """Call the user's detection function on a flat array, and check what it returns."""
    try:
        chance = np.broadcast_to(np.asarray(detection(used, quality), float), used.shape)
    except (TypeError, ValueError) as error:
        raise ValueError(f"detection(used, quality) must give a probability for each of an array: {error}") from error
    if used.size and not (chance.min() >= 0 and chance.max() <= 1):
        k = np.argmin((chance >= 0) & (chance <= 1))
        raise ValueError(f"detection({used[k]:.3g}, {quality:g}) is {chance[k]:g}; it must be from 0 to 1")
    return chance


def shared_nodes(shared: Variable, level: int) -> tuple[Array, Array]:
    """Return values of the shared factor and their log weights. Each level is finer and reaches further."""
    if isinstance(shared, Constant):
        return np.array([shared.mean]), np.zeros(1)
    step = 0.75 / 1.6**level
    count = round((6 + 2.5 * level) / step)
    u = step * np.arange(-count, count + 1)
    return np.maximum(shared.from_standard(u), _TINY), -(u**2) / 2 - logsumexp(-(u**2) / 2)


def _panels(ages: Array, level: int) -> tuple[Array, Array]:
    """Return nodes in the life, a row for each panel, and the age at or above which each panel lies.

    No panel straddles one of `ages`, where the integrands jump.
    """
    ages = np.unique(np.append(ages, 0.0))
    beyond = ages[-1] * np.exp(np.cumsum(0.4 * 1.3 ** np.arange(8 + level)))
    edges, pieces = np.append(ages, beyond), 2**level
    logs = np.log(np.maximum(edges, max(1e-3 * edges[1], _TINY)))
    shares = (np.arange(pieces)[:, None] + (_NODES + 1) / 2) / pieces
    nodes = np.exp(logs[:-1, None, None] + np.diff(logs)[:, None, None] * shares).reshape(-1, 5)
    return nodes, np.repeat(edges[:-1], 5 * pieces)


def _fates(
    detection: Detection, ages: Array, qualities: Sequence[float], life: Array, floor: Array, w: Windows
) -> Array:
    """For a generation of each life, return rows of chances.

    They are: in place at the start of each window; that, and failing in it; found at each later inspection.
    """
    chance = np.zeros((len(ages), len(life)))
    for row, age, quality in zip(chance, ages, qualities, strict=True):
        first = np.searchsorted(floor, age)  # shorter lives have ended
        row[first:] = detected(detection, np.minimum(age / life[first:], 1), quality)
    missed = np.cumprod(np.vstack([np.ones_like(life), 1 - chance]), axis=0)
    in_place = missed[w.done] * (floor >= w.start[:, None])
    return np.vstack([in_place, in_place * (floor < w.stop[:, None]), missed[:-1] * chance])


def outlook(model: Model, plan: InspectionPlan, windows: Windows, found: Array, level: int) -> Outlook:
    """Integrate over all lives. `found` has a row of truth values for each inspection whose result is known."""
    factor, log_weight = shared_nodes(model.shared, level)
    births, count = np.array([0, *plan.times]), len(plan.times)
    # Just before each inspection the whole structure must stand, or nothing is repaired.
    extra = Windows(births[1:], births[1:], np.arange(count))
    start, stop, done = (np.concatenate(pair) for pair in zip(windows, extra, strict=True))
    shape = (len(model.lives), len(factor))
    alive, doomed = np.zeros((2, *shape, len(start)))
    born = np.zeros((*shape, count + 1))
    born[..., 0] = 1
    finds = np.zeros((shape[0], count + 1), int)
    finds[:, 1 : len(found) + 1] = found.T
    possible = (finds > 0) | (np.arange(count + 1) > len(found))
    finds = finds.cumsum(axis=1)

    for k in range(done.max() + 1):
        later = np.flatnonzero(done >= k)
        own = Windows(start[later] - births[k], stop[later] - births[k], done[later] - k)
        nodes, floor = _panels(np.append(own.start, own.stop), level)
        ages, scaled = births[k + 1 :] - births[k], factor[:, None, None] * nodes
        fates: dict[int, Array] = {}
        for j, (life, detection) in enumerate(zip(model.lives, model.detections, strict=True)):
            if not born[j, :, k].any():
                continue
            if id(detection) not in fates:
                fates[id(detection)] = _fates(detection, ages, plan.qualities[k:], nodes.ravel(), floor, own).T
            below = life.cdf(scaled)
            below[:, 0, 0], below[:, -1, -1] = 0, 1
            mass = ((below - below[..., :1]).reshape(-1, 5) @ _MASSES).reshape(len(factor), -1)
            share = born[j, :, k, None] * np.maximum(mass @ fates[id(detection)], 0)
            kept = finds[j] == finds[j, k]  # a known repair ends all earlier generations
            alive[j][:, later] += share[:, : len(later)] * kept[done[later]]
            doomed[j][:, later] += share[:, len(later) : 2 * len(later)] * kept[done[later]]
            born[j, :, k + 1 :] += share[:, 2 * len(later) :] * (kept[k:-1] & possible[j, k + 1 :])

    with np.errstate(divide="ignore", invalid="ignore"):
        log_standing = log_weight[:, None] + np.log(alive).sum(axis=0)
        alive = np.maximum(alive, _TINY)
        fails = -np.expm1(np.log1p(-np.minimum(doomed / alive, 1)).sum(axis=0))
        weight = np.exp(log_standing - log_standing.max(axis=0))  # many findings together may be very unlikely
        pf = (weight * fails).sum(axis=0) / weight.sum(axis=0)
    standing, asked = np.exp(log_standing), len(windows.start)
    repairs = (born[..., 1:] / alive[..., asked:] * standing[:, asked:]).sum(axis=1).T
    return Outlook(standing.sum(axis=0)[:asked], np.minimum(pf[:asked], 1), repairs)


def work(model: Model, plan: InspectionPlan, windows: int, level: int) -> float:
    """Estimate how many values of distribution functions `outlook` needs."""
    panels = (len(plan.times) + 1) * (windows + len(plan.times) + 10) * 2**level
    return 5.0 * panels * len(model.lives) * len(shared_nodes(model.shared, level)[0])
