"""The chance that the k-th smallest of n standard normal values is at most z[k - 1], for every k.

Both recursions replace the n values by a Poisson stream, whose counts in separate intervals are
independent, and carry the distribution of the running count from one limit to the next. They only
add and multiply positive numbers, so nothing cancels.
"""

import math

import numpy as np
from scipy.special import betainc, gammaln, log_ndtr, logsumexp, ndtr

from .._checks import Array
from ..normal._tails import log_between, log_complement

_CUT = 1e-28  # counts this much less likely than the likeliest are dropped
_RAREST_EXCEPTION = -600.0  # the logarithm below which `log_not_all` would underflow


def log_all(z: Array) -> float:
    """Return the log-probability that all the limits, which must not decrease, are kept.

    The stream's rate is raised so that its mean count follows the likeliest way of keeping them:
    the least concave curve above the required counts. The change of rate is undone exactly. So the
    numbers carried stay moderate, and the negligible ones can be told, however rare the event is.
    """
    n = len(z)
    if np.isinf(z[0]):
        return 0.0 if z[0] > 0 else -math.inf
    log_gaps = _log_gaps(z)
    ends, log_widths = _pool(log_gaps)
    sizes = np.diff(ends, prepend=0)
    means = np.exp(log_gaps - np.repeat(np.maximum.reduceat(log_gaps, ends - sizes), sizes))
    means *= np.repeat(sizes / np.add.reduceat(means, ends - sizes), sizes)

    q, low, k = np.ones(1), 0, 0  # q[j] is the weight of the count low + j at limit k
    logs = [_log_bridge(n), *(sizes * (log_widths + math.log(n)))]
    for end, drop in zip(ends, np.diff(log_widths, append=log_widths[-1]), strict=True):
        while k < end:
            reach = min(max(low, k) + 1, end)  # counts never fall, so the limits up to `low` are kept
            q, low = _add_poisson(q, low, float(means[k:reach].sum()), _CUT)
            q, low, k = q[max(reach - low, 0) : n + 1 - low], max(low, reach), reach
            if k == end:  # values that came early were drawn at too high a rate
                q = q * np.exp(-drop * np.arange(low - k, low - k + len(q)))
            top = q.max()
            logs.append(math.log(top))
            q, low = _trim(q / top, low, _CUT)
    return min(math.fsum(logs), 0.0)


def log_not_all(z: Array) -> float:
    """Return the log-probability that some limit is broken, as a sum over the first one that is."""
    n = len(z)
    above = np.arange(n, 0, -1)  # limit k is broken if n - k + 1 values lie above it
    at_least = log_binomial_tail(n, above, -z).max()
    if at_least < _RAREST_EXCEPTION:
        return -math.inf
    cut, means = math.exp(at_least) * _CUT, n * np.exp(_log_gaps(z))
    first = np.zeros(n)
    q, low, k = np.ones(1), 0, 0
    while low < n and q.size and q.max() > cut:
        q, low = _trim(q, low, cut)
        reach = min(low + 1, n)
        q, start = _add_poisson(q, low, float(means[k:reach].sum()), cut)
        if start < reach:
            first[reach - 1], q, start = q[0], q[1:], reach
        q, low, k = q[: max(n - start, 0)], start, reach
    log_rest = math.log(n) + log_ndtr(-z)  # the stream must bring the other values after that limit
    with np.errstate(divide="ignore"):
        terms = np.log(first) + above * log_rest - np.exp(log_rest) - gammaln(above + 1)
    return float(logsumexp(terms)) + _log_bridge(n)


def log_binomial_tail(n: int, k: np.ndarray, z: Array) -> Array:
    """Return the log-probability that at least k of n standard normal values are at most z."""
    with np.errstate(divide="ignore"):
        out, other = np.log(betainc(k, n - k + 1, ndtr(z))), np.log(betainc(n - k + 1, k, ndtr(-z)))
    out = np.where(other < out, log_complement(other), out)
    far = (out < -600) & (z > -np.inf)
    if far.any():  # sum the terms of the tail, which fall quickly out here
        j, log_p, log_q = k[far], log_ndtr(z[far]), log_ndtr(-z[far])
        lead = gammaln(n + 1) - gammaln(j + 1) - gammaln(n - j + 1) + j * log_p + (n - j) * log_q
        odds, term, total = np.exp(log_p - log_q), np.ones(len(j)), np.ones(len(j))
        while term.max() > 1e-16:
            term, j = term * odds * (n - j) / (j + 1), j + 1
            total += term
        out[far] = lead + np.log(total)
    return out


def _log_gaps(z: Array) -> Array:
    with np.errstate(over="ignore"):
        return np.append(log_ndtr(z[0]), log_between(z[:-1], z[1:]))


def _log_bridge(n: int) -> float:
    """Return minus the log-probability that a Poisson count of mean n is n."""
    if n < 100:
        return math.lgamma(n + 1) + n - n * math.log(n)
    return 0.5 * math.log(2 * math.pi * n) + 1 / (12 * n) - 1 / (360 * n**3) + 1 / (1260 * n**5)


def _pool(log_gaps: Array) -> tuple[list[int], Array]:
    """Merge neighbouring gaps until their mean widths rise; return the groups' ends and log mean widths."""
    groups: list[tuple[float, int]] = []
    for total in log_gaps.tolist():
        size = 1
        while groups and groups[-1][0] - math.log(groups[-1][1]) >= total - math.log(size):
            before, count = groups.pop()
            total, size = max(before, total) + math.log1p(math.exp(-abs(before - total))), size + count
        groups.append((total, size))
    totals, sizes = np.array(groups).T
    return np.cumsum(sizes).astype(int).tolist(), totals - np.log(sizes)


def _add_poisson(q: Array, low: int, mean: float, cut: float) -> tuple[Array, int]:
    """Add a Poisson count to one whose weights q start at `low`."""
    depth = -math.log(cut)
    mode, spread = int(mean), int(math.sqrt(2 * depth * mean) + depth / 2) + 2
    # Ratios of neighbours, taken outwards from the mode, lose no digits at a large mean.
    up = (mean / np.arange(mode + 1, mode + spread)).cumprod()
    down = (np.arange(mode, max(mode - spread, 0), -1) / mean).cumprod() if mode else up[:0]
    kernel, start = _trim(np.concatenate([down[::-1], [1.0], up]), mode - len(down), cut)
    return np.convolve(q, kernel / kernel.sum()), low + start


def _trim(q: Array, low: int, cut: float) -> tuple[Array, int]:
    kept = (q > cut).nonzero()[0]
    return q[kept[0] : kept[-1] + 1], low + int(kept[0])
