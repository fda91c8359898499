"""The probability that any margin fails, as a sum over the first mode to do so.

Term i is the probability that mode i fails while the likelier modes before it survive.
Once the variables across margin i are fixed, that event is an interval along it, whose
probability is exact. Only the variables across are sampled.
"""

import math

import numpy as np
from scipy.special import log_ndtr, ndtr

from .._checks import Array
from ._bivariate import log_joint_matrix
from ._correlation import factor
from ._points import average
from ._tails import FAR


def first_failure_limits(joint: Array) -> tuple[Array, Array]:
    """Bracket each first-failure term from pairwise probabilities, shaped (..., n, n)."""
    alone, earlier = np.diagonal(joint, axis1=-2, axis2=-1), np.tril(joint, k=-1)
    return np.maximum(alone - earlier.sum(axis=-1), 0), np.maximum(alone - earlier.max(axis=-1), 0)


def log_union(beta: Array, corr: Array, rtol: float, rng: np.random.Generator) -> tuple[float, float]:
    """Return the log-probability that any margin fails, and its relative error."""
    order = np.argsort(beta, kind="stable")
    beta, corr = beta[order], corr[np.ix_(order, order)]
    log_scale = float(log_ndtr(-beta[0]))
    low, high = first_failure_limits(np.exp(log_joint_matrix(beta, corr) - log_scale))

    # Terms that the pairwise limits pin down well enough need no sampling.
    slack = (high - low) / 2
    allowed = rtol * low.sum()
    by_slack = np.argsort(slack)
    settled = np.zeros(len(beta), bool)
    settled[by_slack] = np.cumsum(slack[by_slack]) <= (allowed if slack.sum() <= allowed / 2 else allowed / 10)
    known, known_error = (low + slack)[settled].sum(), slack[settled].sum() + 1e-12
    if settled.all():
        return log_scale + math.log(known), known_error / known

    terms = np.flatnonzero(~settled)
    n = terms[-1] + 1
    lines = _Lines(beta[:n], corr[:n, :n], terms, log_scale, single=rtol >= 1e-4)
    mean, error = average(
        lines,
        lines.rows.shape[1],
        rtol - known_error / low.sum(),
        rng,
        cost=30 * (len(terms) + lines.rows.shape[1]) + terms.sum() / 3,
        known=known,
        normal=True,
        unseen=2 * slack[terms].sum(),
    )
    total = known + np.clip(mean, low[terms].sum(), high[terms].sum())
    return log_scale + math.log(total), (error + known_error) / total


class _Lines:
    """The sum of the chosen terms, integrated along each one's margin from given normal points."""

    def __init__(self, beta: Array, corr: Array, terms: np.ndarray, log_scale: float, single: bool) -> None:
        self.type: type = np.float32 if single else np.float64  # single precision halves the time
        self.beta, self.terms, self.log_scale = beta, terms, log_scale
        self.rows = factor(corr).astype(self.type)
        # Earlier mode j survives on one side of the point where line i crosses it.
        reach: Array = (1 / np.where(np.abs(corr) < 1e-20, 1e-20, corr)).astype(self.type)
        self.crossings = []
        for i in terms:
            ahead = reach[i, :i] > 0
            sides = (slice(i), slice(0)) if ahead.all() else (np.flatnonzero(ahead), np.flatnonzero(~ahead))
            self.crossings.append([(side, reach[i, side, None]) for side in sides])

    def __call__(self, u: Array) -> Array:
        z = self.rows @ u.astype(self.type)
        reserve = self.beta.astype(self.type)[:, None] - z
        total = np.zeros(u.shape[1])
        for i, ((ahead, forward), (behind, backward)) in zip(self.terms, self.crossings, strict=True):
            end = z[i] + (reserve[ahead] * forward).min(axis=0, initial=np.inf)
            if len(backward):
                start = np.maximum(z[i] + (reserve[behind] * backward).max(axis=0), self.beta[i])
                hit = np.flatnonzero(end > start)
                total[hit] += self._tail(start[hit]) - self._tail(end[hit])
            else:
                hit = np.flatnonzero(end > self.beta[i])
                total[hit] += self._tail(self.beta[i]) - self._tail(end[hit])
        return total

    def _tail(self, t: Array) -> Array:
        t = -np.asarray(t, float)
        if self.beta[0] < FAR:
            return ndtr(t) * math.exp(-self.log_scale)
        return np.exp(log_ndtr(t) - self.log_scale)
