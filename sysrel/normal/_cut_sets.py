"""The probability of a union of intersections of linear normal margins.

Each cut set is sampled inside its own region. A point that lies in k cut sets counts 1/k for
each, so the overlaps need no inclusion and exclusion, and the terms are the modes' shares.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from .._checks import Array
from ._correlation import correlation_of
from ._intersection import Intersection
from ._multinormal import log_system
from ._points import COPIES, average


def log_any_set(
    beta: Array, rows: Array, cut_sets: Sequence[Sequence[int]], rtol: float, rng: np.random.Generator, settle: float
) -> tuple[float, float]:
    """Like `log_cut_sets`, but for any indices, without shares, and by the cheapest sound route."""
    sets = [[i for i in s if beta[i] > -math.inf] for s in cut_sets if all(beta[i] < math.inf for i in s)]
    if not sets or not all(sets):
        return (0.0 if sets else -math.inf), 0.0
    used, place = np.unique(np.concatenate(sets), return_inverse=True)
    if len(sets) == 1 or max(map(len, sets)) == 1:
        return log_system(beta[used], correlation_of(rows[used]), len(sets) > 1, rtol, rng)
    renumbered = [part.tolist() for part in np.split(place, np.cumsum(list(map(len, sets)))[:-1])]
    return log_cut_sets(beta[used], rows[used], renumbered, rtol, rng, settle)[:2]


def log_cut_sets(
    beta: Array,
    rows: Array,
    cut_sets: Sequence[Sequence[int]],
    rtol: float,
    rng: np.random.Generator,
    settle: float = 0.0,
) -> tuple[float, float, Array]:
    """Return the log-probability that all of ``rows @ U >= beta`` hold in some set, its relative error, and shares.

    The indices must be finite, and no set empty. `settle` is as for `average`.
    """
    shares = np.zeros(len(cut_sets))
    if rows.shape[1] > len(rows):  # only the span of the margins matters
        rows = np.linalg.qr(rows.T).R.T
    regions = {k: r for k, s in enumerate(cut_sets) if not (r := Intersection(beta[list(s)], rows[list(s)])).empty}
    if not regions:
        return -math.inf, 0.0, shares
    trials = {k: r.sample(rng.uniform(1e-12, 1, (r.dims, 256)))[1] for k, r in regions.items()}
    sizes = np.array([r.log_scale + math.log(np.mean(trials[k] ** 2) + 1e-30) / 2 for k, r in regions.items()])
    log_scale = sizes.max()
    # A set that is 2**j times less likely than the first gets 2**j times fewer points.
    # The sets also take turns, so that a point serves about six of them and their errors stay apart.
    halvings = (log_scale - sizes) / math.log(2)
    thinning = np.minimum(halvings + max(0, math.log2((0.5**halvings).sum() / 6)), 8).astype(int)

    longest = max(map(len, cut_sets))
    table = np.array([[*cut_sets[k], *[cut_sets[k][0]] * (longest - len(cut_sets[k]))] for k in regions]).T
    own_dims = max(r.dims for r in regions.values())
    kind: type = np.float32 if rtol >= 1e-4 else np.float64
    single: Array = rows.astype(kind)
    limits: Array = beta.astype(kind)[:, None]

    parts = np.zeros(len(regions))

    bases: list[Array] = [region.basis.astype(kind) for region in regions.values()]

    def margin_slopes() -> Iterator[Array]:
        """Yield every margin's slopes along each set's directions. All at once would fill the memory."""
        for start in range(0, len(bases), 64):
            some = bases[start : start + 64]
            slopes = np.concatenate(some) @ single.T
            yield from (part.T for part in np.split(slopes, np.cumsum([len(basis) for basis in some])[:-1]))

    def terms(u: Array) -> Array:
        # Interleave the copies, so that a set's turn is one stretch with equally many points of each.
        u = u.reshape(len(u), COPIES, -1).transpose(0, 2, 1).reshape(len(u), -1)
        free: Array = ndtri(u[own_dims:]).astype(kind)
        shortfall, size = limits - single @ free, u.shape[1]
        out = np.zeros(size)
        for row, (region, level, slopes) in enumerate(zip(regions.values(), thinning, margin_slopes(), strict=True)):
            m = max(size >> level, COPIES)
            turn = slice(first := row * m % size, first + m)
            y, weight = region.sample(u[: region.dims, turn])
            # Move each free point along the set's own directions until it lies in the set.
            move: Array = (y - region.basis @ free[:, turn]).astype(kind)
            occurs = (slopes @ move >= shortfall[:, turn])[table].all(axis=0)
            occurs[row] = True
            weight *= math.exp(region.log_scale - log_scale) * size / m / occurs.sum(axis=0, dtype=np.uint16)
            out[turn] += weight
            parts[row] += weight.sum()
        return out.reshape(-1, COPIES).T

    each = 100 * own_dims + (len(rows) + rows.shape[1]) * 2 + table.size / 4
    cost = 30 * rows.shape[1] + each * (0.5**thinning).sum() + len(regions) * 10
    unseen = 0.0 if len(regions) == 1 else math.inf
    mean, error = average(
        terms, own_dims + rows.shape[1], rtol, rng, cost=cost, unseen=unseen, settle=settle, block_bits=9
    )
    if not mean:
        return float(log_scale), 1.0, shares
    shares[list(regions)] = parts / parts.sum()
    return float(log_scale + math.log(mean)), error / mean, shares
