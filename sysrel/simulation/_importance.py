"""Importance sampling from a mixture that is adapted first and then held fixed."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import logsumexp

from .._checks import Array
from ._mixture import Mixture, round_cloud
from ._regions import uncovered
from ._run import Run, Spent


class Draw(NamedTuple):
    """The failures among `size` points, with their weights."""

    size: int
    points: Array
    weights: Array
    undefined: float

    @property
    def scatter(self) -> float:
        """The squared coefficient of variation of one point, to which the work is proportional."""
        if not self.weights.any():
            return math.inf
        scaled = self.weights / self.weights.sum()
        return float(self.size * (scaled @ scaled) - 1)


class Sampler:
    """Aims at the given centres, and at the given failures if there are any; `crowded` says that more may exist."""

    def __init__(self, run: Run, centres: list[Array], failures: Array, crowded: bool) -> None:
        self.run, self.crowded, self.anchors = run, crowded, [round_cloud(centre) for centre in centres]
        seeds = list(centres)
        stray = failures[:, uncovered(failures, centres)]
        while stray.shape[1] > 0.02 * failures.shape[1] and len(seeds) < len(centres) + 6:
            near = np.argsort(-(stray[:, 0] @ stray))[: max(stray.shape[1] // 3, 1)]
            seeds.append(stray[:, near].mean(axis=1))
            stray = np.delete(stray, near, axis=1)
            stray = stray[:, uncovered(stray, seeds)]
        nearness = np.exp([(min(s @ s for s in seeds) - s @ s) / 2 for s in seeds])
        self.fitted = Mixture([round_cloud(s) for s in seeds], nearness / nearness.sum() + 0.2 / len(seeds))
        if failures.size:
            # One cloud over everything suits regions that surround the origin.
            whole = Mixture([round_cloud(np.zeros(run.dims))], np.ones(1)).refit(
                failures, np.ones(failures.shape[1]), 0.2
            )
            self.fitted = Mixture(self.fitted.clouds + whole.clouds, np.append(self.fitted.shares, 0.3))
            for _ in range(2):  # points of Markov chains repeat each other, so each counts for less
                self.fitted = self.fitted.refit(failures, np.ones(failures.shape[1]), 0.2)

    def _mixture(self) -> Mixture:
        """Return the fitted clouds, two broader copies of each and the centres, which are never given up."""
        clouds, shares = self.fitted.clouds, self.fitted.shares + 0.1 / len(self.fitted.shares)
        return Mixture(
            [*clouds, *(c.inflated() for c in clouds), *(c.widened() for c in clouds), *self.anchors],
            np.concatenate(
                [
                    0.35 * shares,
                    0.25 * shares,
                    0.25 * shares,
                    np.full(len(self.anchors), 0.12) / max(len(self.anchors), 1),
                ]
            ),
        )

    def neglects(self, failures: Array, trial: Draw) -> bool:
        """Tell whether failures found by other means lie where this sampler hardly goes.

        By Markov's inequality, at most one failure in a hundred has so large a weight if the trial was fair.
        """
        log_weights = -logsumexp(self._mixture().log_parts(failures), axis=0)
        limit = math.log(100 * (1 + trial.scatter) * trial.weights.sum() / trial.size)
        return bool(np.sum(log_weights > limit) > 0.03 * len(log_weights))

    def draw(self, count: int) -> Draw:
        """Return the failures among up to `count` points of the mixture."""
        mixture = self._mixture()
        count = min(count, self.run.batch, self.run.left, 4_000_000 // len(mixture.clouds))
        if count < 2:
            raise Spent
        points = mixture.draw(self.run.normals(count), self.run.rng)
        margins = self.run.margin(points)
        points, margins = points[:, margins <= 0], margins[margins <= 0]
        logs = mixture.log_parts(points)
        weights = np.exp(-logs.max(axis=0)) / np.exp(logs - logs.max(axis=0)).sum(axis=0)
        return Draw(count, points, weights, weights[margins == -np.inf].sum())

    def adapt(self) -> Draw:
        """Refit to trial batches while that is cheaper than the work it may save; return the last trial."""
        size = min(max(1000, 30 * self.run.dims, 20 * len(self.fitted.clouds)), max(self.run.left // 8, 2))
        previous = math.inf
        for attempt in range(8):
            trial = self.draw(size)
            pf = trial.weights.sum() / trial.size
            if pf and (trial.scatter < trial.size / 10 or not self.run.best.pf):
                self.run.report(pf, pf * math.sqrt(max(trial.scatter, 1) / trial.size), "importance")
            cheap = trial.scatter / self.run.cov**2 < 3 * size
            settled = 0.7 * previous < trial.scatter < size / 100
            if cheap or settled or attempt == 7 or self.run.left < 4 * size:
                break
            if pf:
                self.learn(trial)
            if trial.scatter > size / 50:
                size = min(2 * size, 16_000, max(self.run.left // 8, 2))
            previous = trial.scatter
        return trial

    def learn(self, draw: Draw) -> None:
        """Refit to a batch, with a new cloud for any point whose weight shows a neglected region."""
        weights = draw.weights / draw.weights.sum()
        heavy = [i for i in np.argsort(-weights)[:3] if weights[i] > 0.1]
        # Capping the weights keeps a few points from deciding the shape of everything.
        capped = np.minimum(weights, 1 / math.sqrt(len(weights)))
        fitted = self.fitted.refit(draw.points, capped).refit(draw.points, capped)
        added = [round_cloud(draw.points[:, i]) for i in heavy if self.run.dims <= 10]
        self.fitted = Mixture(fitted.clouds + added, np.append(fitted.shares, [0.1] * len(added)))

    def estimate(self, expected_scatter: float) -> None:
        """Draw fresh points until the estimate is accurate enough."""
        run, restarts = self.run, 0
        done, scale, sums = 0, 0.0, np.zeros(3)
        count = int(np.clip(1.5 * expected_scatter / run.cov**2, 500, 20_000))
        while True:
            draw = self.draw(count)
            scale = scale or float(draw.weights.max(initial=0))  # so that squares cannot underflow
            done += draw.size
            if not scale:
                if done > 100_000:
                    raise Spent
                continue
            scaled = draw.weights / scale
            sums += np.array([scaled.sum(), scaled @ scaled, draw.undefined / scale])
            scatter = max(done * sums[1] / sums[0] ** 2 - 1, 1 / done)
            pf = scale * sums[0] / done
            # With few effective points the scatter is itself too uncertain to stop on.
            if run.report(pf, pf * math.sqrt(scatter / done), "importance", sums[2] / sums[0]) and done > 50 * scatter:
                return
            count = run.next_batch(done, 2000)
            surprise = scatter > 10 * expected_scatter and draw.weights.any()
            if surprise and restarts < 3 and scatter / run.cov**2 > 5 * done and run.left > 5 * done:
                self.learn(draw)
                expected_scatter, restarts = self.adapt().scatter, restarts + 1
                done, sums = 0, np.zeros(3)
