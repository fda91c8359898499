"""A growing list of a structure's mechanisms, and points sampled near them."""

from collections.abc import Iterator

import numpy as np
from scipy.special import log_ndtr, logsumexp

from .._checks import Array
from ..component._search import Tangent, directions
from ..normal._tails import draw_beyond
from ._assembly import Assembly
from ._limit import LimitAnalysis
from ._mechanism import Motion, margin_of

# Sampling beyond planes moved this far towards the origin, in these proportions; the rest is plain.
_INSIDE = np.array([0.0, 0.3, 1.0]), np.array([0.75, 0.15, 0.08])
_NEAR = np.array([0.15, 0.4, 0.9, 1.6]), np.array([0.35, 0.3, 0.2, 0.1])
_SHORT = 0.5  # a failure this far short of every plane is seldom sampled


class Catalogue:
    """The mechanisms found so far: their motions, their margins in terms of x, and their tangents."""

    def __init__(self, assembly: Assembly, rng: np.random.Generator) -> None:
        self.assembly, self.rng, self.limit = assembly, rng, LimitAnalysis(assembly)
        self.dims = assembly.margins.width - 1
        self.motions: list[Motion] = []
        self._spare: list[Tangent] = []  # further planes of curved margins
        self.margins, self.beta, self.alpha = np.zeros((0, self.dims + 1)), np.zeros(0), np.zeros((0, self.dims))

    def visit(self, x: Array) -> tuple[float, bool]:
        """Run limit analysis at one point; return the load factor, and whether its mechanism is new."""
        factor, motion = self.limit.governing(x) if np.isfinite(x).all() else (np.inf, None)
        if motion is None:
            return factor, False
        margin = margin_of(self.assembly, *motion)[None]
        beta, alpha = self.assembly.margins.tangents(margin)
        if (np.isclose(self.beta, beta, rtol=0, atol=1e-7) & (self.alpha @ alpha[0] > 1 - 1e-12)).any():
            return factor, False
        self.motions.append(motion)
        self.margins, self.alpha = np.vstack([self.margins, margin]), np.vstack([self.alpha, alpha])
        self.beta = np.append(self.beta, beta)
        return factor, True

    def collapses(self, x: Array, most: int | None = None) -> np.ndarray:
        """Mark the points that collapse, solving up to `most` programmes for those that nothing cheaper settles."""
        fails = np.asarray((self.margins @ x <= 0).any(axis=0))
        for i in self._unproven(x, fails, batch=1000 if most is None else 150):
            if fails[i]:
                continue
            if most is not None and (most := most - 1) < 0:
                break
            factor, new = self.visit(x[:, i])
            if new:
                fails |= self.margins[-1] @ x <= 0
            fails[i] |= factor <= 1
        return fails

    def _unproven(self, x: Array, fails: np.ndarray, batch: int) -> Iterator[int]:
        """Yield the points not proved safe, a batch at a time, so that mechanisms found meanwhile spare proofs."""
        for start in range(0, len(fails), batch):
            doubtful = start + np.flatnonzero(~fails[start : start + batch])
            yield from doubtful[~self.limit.proven_safe(x[:, doubtful])]

    def improve(self, start: int) -> None:
        """Visit the design points of the likelier mechanisms from `start` on; any new one there is likelier still."""
        visited = set(range(start))
        for _ in range(60):
            waiting = [i for i in np.argsort(self.beta) if i not in visited and np.isfinite(self.beta[i])]
            if not waiting or self.beta[waiting[0]] > max(self.beta.min(), 0) + 2.5:
                return
            visited.add(i := waiting[0])
            self.visit(self.assembly.margins.at(-self.beta[i] * self.alpha[i, :, None])[:, 0])

    def explore(self) -> None:
        """Look for mechanisms at the medians, with each load at its extremes, and at widely scattered points."""
        at = self.assembly.margins.at
        self.visit(at(np.zeros((self.dims, 1)))[:, 0])
        self.improve(0)
        if self.beta.min(initial=np.inf) == np.inf:  # at the medians the loads may vanish, or a fixed one govern
            for x in at(3 * self.rng.standard_normal((self.dims, 6))).T:
                self.visit(x)
            for radius in (4, 8, 16, 35):
                if not np.isfinite(self.beta).any():
                    x = at(radius * directions(self.dims))
                    self.collapses(x[:, np.isfinite(x).all(axis=0)], most=20)
            self.improve(0)
        if not np.isfinite(self.beta).any():
            return
        for _ in range(6):
            start, reach = len(self.motions), max(self.beta.min(), 1.5)
            axes = np.eye(self.dims)[:, [j for j in self.assembly.load_columns if j < self.dims]]
            scattered = [share * reach * self.rng.standard_normal((self.dims, 300)) for share in (0.35, 0.5, 0.65)]
            x = at(np.hstack([(reach + 2) * axes, -(reach + 2) * axes, *scattered]))
            self.collapses(x[:, np.isfinite(x).all(axis=0)], most=60)
            self.improve(start)
            if not (self.beta[start:] < self.beta.min() + 0.5).any():
                return

    def cover(self) -> None:
        """Add tangent planes wherever a curved margin fails well short of the planes so far.

        Two skewed loads on one mechanism give it two design points, and sampling must aim at both.
        """
        margins, least, rng = self.assembly.margins, self.beta.min(), np.random.default_rng(0)
        if margins.normal or not 1 < least < 30:
            return
        axes = np.hstack([(least + extra) * directions(self.dims) for extra in (0.5, 1.5, 2.5)])
        for _ in range(8):
            u, before = np.hstack([axes, self.draw(1000, len(self.beta), False, rng)[0]]), len(self._spare)
            beta, alpha = self._planes(len(self.beta))
            u = u[:, (alpha @ u + beta[:, None]).min(axis=0) > _SHORT]
            with np.errstate(all="ignore"):
                fails = self.margins @ margins.at(u) <= 0
            found = np.flatnonzero(fails.any(axis=0))
            for i in found[np.argsort(np.linalg.norm(u[:, found], axis=0))][:30]:
                if all(t.alpha @ u[:, i] + t.beta > _SHORT for t in self._spare[before:]):
                    plane = margins.tangent_towards(self.margins[fails[:, i].argmax()], u[:, i])
                    if least - 1 < plane.beta < least + 2.5:
                        self._spare.append(plane)
            if len(self._spare) == before:
                return

    def _planes(self, count: int) -> tuple[Array, Array]:
        usable = np.isfinite(self.beta[:count])
        beta = np.append(self.beta[:count][usable], [plane.beta for plane in self._spare])
        return beta, np.vstack([self.alpha[:count][usable], *(plane.alpha for plane in self._spare)])

    def draw(self, size: int, count: int, inside: bool, rng: np.random.Generator | None = None) -> tuple[Array, Array]:
        """Return points in, or else near, the first `count` mechanisms' regions, with their importance weights.

        Each point is drawn beyond one tangent plane, chosen in proportion to its probability. The density
        of that mixture at a point follows from the number of planes the point lies beyond.
        """
        shifts, shares = _INSIDE if inside else _NEAR
        (beta, alpha), rng = self._planes(count), rng or self.rng
        log_mass = log_ndtr(shifts[:, None] - beta)
        log_total = logsumexp(log_mass, axis=1)
        chances = shares[:, None] * np.exp(log_mass - log_total[:, None])
        picks = rng.choice(chances.size + 1, size, p=np.append(chances, 1 - shares.sum()))
        u, aimed = rng.standard_normal((self.dims, size)), np.flatnonzero(picks < chances.size)
        shift, plane = np.divmod(picks[aimed], len(beta))
        depth = draw_beyond(beta[plane] - shifts[shift], 1 - rng.random(len(aimed)))[0]
        u[:, aimed] -= alpha[plane].T * (np.einsum("ij,ji->i", alpha[plane], u[:, aimed]) + depth)
        distance = alpha @ u + beta[:, None]
        beyond = np.array([np.count_nonzero(distance <= s + 1e-12, axis=0) for s in shifts])
        least = max(log_total.min(), -700)
        density = (shares * np.exp(least - np.maximum(log_total, least))) @ beyond + (1 - shares.sum()) * np.exp(least)
        return u, np.exp(least) / density
