"""Whole service lives, played out one inspection at a time. It shares no integration with the quadrature."""

import numpy as np
from scipy.special import ndtri

from .._checks import AccuracyWarning, Array, warn
from ._inspect_quadrature import Model, detected
from ._life import InspectionPlan, LifeCosts, LifeResult, checkpoints, cost_parts

_BATCH = 20_000


def simulate_lives(
    model: Model, plan: InspectionPlan, costs: LifeCosts, n: int, rng: np.random.Generator
) -> LifeResult:
    """Count failures, repairs and money in `n` lives."""
    prices, points = costs._discounted(plan, model.names), checkpoints(plan)
    standing, doomed = np.zeros((2, *points.shape))
    repairs, spent = np.zeros(prices[1].shape), np.zeros(2)
    for first in range(0, n, _BATCH):
        size = min(_BATCH, n - first)
        factor = np.maximum(model.shared.from_standard(rng.standard_normal(size)), 1e-300)
        life = np.array([own.from_standard(rng.standard_normal(size)) for own in model.lives]) / factor
        born, bill = np.zeros_like(life), np.zeros(size)
        for i, row in enumerate(points):
            failure = (born + life).min(axis=0)  # if nothing more is done
            standing[i] += (failure > row[:, None]).sum(axis=1)
            doomed[i] += ((failure > row[:, None]) & (failure <= row[:, None] + model.period)).sum(axis=1)
            if i == len(plan.times):
                break
            now = plan.times[i]
            up = np.flatnonzero(failure > now)
            bill[up] += prices[0][i]
            for j, (own, detection) in enumerate(zip(model.lives, model.detections, strict=True)):
                used = np.minimum((now - born[j, up]) / life[j, up], 1)
                # Every life draws its numbers, needed or not, so that nearly equal plans meet the same luck.
                luck, fresh = rng.random((2, size))
                hit = up[luck[up] < detected(detection, used, plan.qualities[i])]
                born[j, hit], life[j, hit] = now, own.from_standard(ndtri(fresh[hit])) / factor[hit]
                repairs[i, j] += len(hit)
                bill[hit] += prices[1][i, j]
        spent += bill.sum(), bill @ bill

    worst = np.arange(len(points)), (doomed / np.maximum(standing, 1)).argmax(axis=1)
    hits, trials = doomed[worst], standing[worst]
    pf = np.where(trials > 0, hits / np.maximum(trials, 1), 1.0)
    lowest = -ndtri(pf)
    if (count := hits[pf.argmax()]) < 10:
        warn(f"the lowest index rests on only {count:.0f} simulated failures; raise samples", AccuracyWarning)
    with np.errstate(invalid="ignore"):
        spread = _error(pf, np.maximum(trials, 1)) * np.sqrt(2 * np.pi) * np.exp(lowest**2 / 2)
    lifetime_pf = 1 - standing[-1, 0] / n
    parts = cost_parts(costs, prices, standing[:-1, 0] / n, repairs / n)
    error = {
        "lowest": spread,
        "lifetime_pf": float(_error(lifetime_pf, n)),
        "repairs": _error(repairs / n, n),
        "cost": 3 * float(np.sqrt(max(spent[1] / n - (spent[0] / n) ** 2, 0) / n)),
    }
    return LifeResult(float(lowest.min()), lowest, float(lifetime_pf), repairs / n, sum(parts.values()), parts, error)


def _error(share: Array, trials: Array | int) -> Array:
    """Three standard errors of a share, which is not taken as certain when nothing was counted."""
    return 3 * np.sqrt(np.maximum(share * (1 - share), 1 / trials) / trials)
