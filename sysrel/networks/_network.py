"""A project as a network of activities with uncertain durations."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._checks import (
    AccuracyWarning,
    Array,
    Seed,
    as_array,
    as_count,
    as_cov,
    as_generator,
    as_number,
    as_tolerance,
    warn,
)
from .._results import Approximation, Bounds, from_index, ordered_bounds
from ..normal._bounds import ditlevsen_bounds
from ..normal._correlation import MAX_MODES
from ..normal._multinormal import series
from ..simulation._run import Progress, SimulationResult, check_progress
from ..variables._adapters import as_variable
from ..variables._distributions import Variable
from ._durations import Durations, as_corr
from ._graph import Graph
from ._paths import is_late, linearise
from ._results import Criticality, NetworkResult, Production
from ._sampling import batches, critical_shares, probability_late, produced

MAX_ACTIVITIES = 20_000
MAX_SAMPLES = 10**8
MAX_DATES = 10_000
_WORK = 2 * 10**9  # durations drawn in about a minute
_DOUBTFUL_SHIFT = 0.3


class _Activity(NamedTuple):
    duration: Variable
    after: tuple[str, ...]
    volume: float


class ActivityNetwork:
    """A project of up to 20,000 activities, each of which starts when all its predecessors have finished.

    The project starts at time 0 and lasts as long as its longest path. Results call the
    probability of finishing after a date ``pf``. No method needs to list all the paths.

    Examples
    --------
    >>> net = sr.ActivityNetwork()
    >>> net.activity("dig", sr.Normal(10, 2))
    >>> net.activity("order", sr.Normal(9, 3))
    >>> net.activity("pour", 4, after=["dig", "order"])
    >>> net
    ActivityNetwork(3 activities)
    >>> print(f"PERT {net.pert(17).pf:.3f}, both paths {net.form(17).pf:.3f}")
    PERT 0.067, both paths 0.152
    >>> net.schedule()["pour"]
    (10.0, 14.0)
    >>> net.ditlevsen_bounds(17)
    Bounds(lower=1.519e-01, upper=1.519e-01, beta=1.028 to 1.028)
    >>> print(f"index {net.simulate(17, cov=0.01).beta:.1f}, mean duration {net.sample().mean():.0f}")
    index 1.0, mean duration 15
    >>> print(f"digging is critical with probability {net.criticality().activities['dig']:.1f}")
    digging is critical with probability 0.6
    >>> print(f"{net.production(10).mean:.0f} of 3 activities done by day 10")
    1 of 3 activities done by day 10
    """

    def __init__(self) -> None:
        self._activities: dict[str, _Activity] = {}
        self._corr: Any = {}
        self._built: tuple[Graph, Durations] | None = None

    def __repr__(self) -> str:
        return f"ActivityNetwork({len(self._activities)} activities)"

    def activity(self, name: str, duration: Any, after: str | Iterable[str] = (), *, volume: float = 1.0) -> None:
        """Add an activity.

        Parameters
        ----------
        name : str
            A name that the network does not have yet.
        duration : variable, SciPy distribution or number
            A normal duration is not cut off at zero. Activities that are given the same
            object are still independent.
        after : str or iterable of str, optional
            Its predecessors. They may be added later, so an unknown name or a cycle is
            reported by the first analysis.
        volume : float, optional
            What it adds to `production` when it is finished, such as its cost.
        """
        if not isinstance(name, str) or not name:
            raise ValueError(f"the name of an activity must be a text; got {name!r:.60}")
        if name in self._activities:
            raise ValueError(f"the network already has an activity {name!r}")
        if len(self._activities) >= MAX_ACTIVITIES:
            raise ValueError(f"the network is full; the limit is {MAX_ACTIVITIES} activities")
        earlier = list(after) if isinstance(after, Iterable) and not isinstance(after, str) else [after]
        if not all(isinstance(other, str) for other in earlier):
            raise ValueError(f"after, for {name!r}, must list names of activities; got {after!r:.60}")
        if isinstance(after, set | frozenset):  # their order changes from run to run, and the samples would follow
            earlier.sort()
        variable = as_variable(duration, f"the duration of {name!r}")
        if variable.mean < 0:
            raise ValueError(f"the duration of {name!r} has the negative mean {variable.mean:g}")
        volume = as_number(volume, f"the volume of {name!r}")
        self._activities[name], self._built = _Activity(variable, tuple(dict.fromkeys(earlier)), volume), None

    def correlate(self, corr: Mapping[tuple[str, str], float] | float) -> None:
        """Set the correlations of the durations, in place of any set before.

        Parameters
        ----------
        corr : dict or float
            Pearson correlations by pairs of names, or one number for every pair of random
            durations. Nataf's model imposes them. Up to 2000 activities may be linked into one
            group, by up to 50,000 pairs that are not both normal. For a controlled
            `FirstPassage`, give the correlation that it would have without control.

        Examples
        --------
        >>> net = sr.ActivityNetwork()
        >>> net.activity("dig", sr.Normal(10, 3))
        >>> net.activity("fill", sr.Normal(10, 3), after="dig")
        >>> net.correlate({("dig", "fill"): 1.0})
        >>> print(f"{net.form(26).beta:.2f}")
        1.00
        """
        self._corr, self._built = as_corr(corr), None

    @property
    def path_count(self) -> int:
        """The number of paths from the start of the project to its end."""
        return self._model()[0].count_paths()

    def schedule(self) -> dict[str, tuple[float, float]]:
        """Return the earliest start and finish of each activity, if every duration equals its mean."""
        graph, durations = self._model()
        finish = graph.finishes(durations.means).tolist()
        start = [max((finish[j] for j in earlier), default=0.0) for earlier in graph.before]
        return {name: (start[graph.place[name]], finish[graph.place[name]]) for name in self._activities}

    def pert(self, date: float) -> Approximation:
        """Return the probability of missing `date` by PERT, which is usually too small.

        It takes the path with the longest mean as normal and ignores all others. Of equally
        long paths it takes the one whose variances have the largest sum.
        """
        date = as_number(date, "date")
        graph, durations = self._model()
        variances = np.array([v.sd for v in durations.variables], float) ** 2
        for i in np.flatnonzero(~np.isfinite(variances)):
            raise ValueError(f"PERT needs a finite standard deviation, and the duration of {graph.names[i]!r} has none")
        tie_break = 1e-8 * graph.length(durations.means) * variances / (graph.length(variances) or 1.0)
        path = graph.longest_paths(durations.means + tie_break, 1)[0]
        mean, sd = float(durations.means[list(path)].sum()), math.sqrt(durations.variance(path))
        beta = (date - mean) / sd if sd else (-math.inf if is_late(mean, date) else math.inf)
        return from_index(beta)

    def form(
        self, date: float, *, rtol: float = 1e-3, cov: float = 0.03, rng: Seed = None, max_paths: int = 100
    ) -> NetworkResult:
        """Return the probability of missing a date, as a series system of linearised paths.

        Parameters
        ----------
        date : float
            The time allowed, from the start of the project.
        rtol, rng
            As for `sysrel.series`.
        cov : float, optional
            As for `simulate`, if paths are left out.
        max_paths : int, optional
            The most paths to list, up to 1000. In a network with more, the most dangerous are
            listed, and a simulation of the whole network finds what they leave out. ``pf``
            includes that, and is then as accurate as the simulation.

        Returns
        -------
        NetworkResult

        Notes
        -----
        The method is exact for normal durations. For durations skewed to the right it is too
        hopeful, the more so the more of them a path has. An `AccuracyWarning` says so if the
        index seems to be off by more than 0.3, or if a duration has an infinite variance. The
        estimate looks only near the design points, so check skewed durations with `simulate`.
        """
        date, rtol, cov, generator = as_number(date, "date"), as_tolerance(rtol), as_cov(cov), as_generator(rng)
        graph, durations = self._model()
        margins = linearise(graph, durations, date, as_count(max_paths, "max_paths", most=MAX_MODES))
        paths = dict(zip(map(graph.named, margins.paths), margins.beta.tolist(), strict=True))
        unlisted = graph.count_paths() - len(paths)
        listed = series(margins.beta, margins.corr, max(rtol, cov / 3) if unlisted else rtol, generator)
        pf, beta, error = listed.pf, listed.beta, listed.error
        if unlisted:
            whole = self.simulate(date, cov=cov, rng=generator, progress=False)
            if whole.pf:
                pf, beta = whole.pf, whole.beta
            error = whole.error
        elif margins.shift.any():
            bent = series(margins.beta + margins.shift, margins.corr, max(rtol, 0.01), generator)
            error += abs(bent.pf - pf)
            if heavy := [name for name, v in zip(graph.names, durations.variables, strict=True) if v.sd == math.inf]:
                advice = f"the duration of {heavy[0]!r} has so heavy a tail that one design point a path is too few"
                warn(f"{advice}, and pf may be far too small; use simulate", AccuracyWarning)
            elif abs(bent.beta - beta) > _DOUBTFUL_SHIFT and abs(bent.pf - pf) > 0.01 * pf:
                advice = f"the paths are so curved that the index may be nearer {bent.beta:.1f} than {beta:.1f}"
                warn(f"{advice}; use simulate", AccuracyWarning)
        return NetworkResult(pf, beta, error, paths, margins.corr, listed.pf, unlisted)

    def ditlevsen_bounds(self, date: float, *, cov: float = 0.03, rng: Seed = None, max_paths: int = 100) -> Bounds:
        """Bracket the first-order probability of missing a date, from pairs of paths.

        The arguments are those of `form`. Listed paths give no upper bound on a network that has
        more. In that case the bounds are widened to cover a simulation of the whole network,
        the upper one by three standard errors beyond it.
        """
        date, cov, generator = as_number(date, "date"), as_cov(cov), as_generator(rng)
        graph, durations = self._model()
        margins = linearise(graph, durations, date, as_count(max_paths, "max_paths", most=MAX_MODES))
        bounds = ditlevsen_bounds(margins.beta, margins.corr)
        if graph.count_paths() == len(margins.paths):
            return bounds
        whole = self.simulate(date, cov=cov, rng=generator, progress=False)
        return ordered_bounds(min(bounds.lower, whole.pf or 1.0), max(bounds.upper, whole.pf + whole.error))

    def simulate(
        self,
        date: float,
        *,
        cov: float = 0.03,
        rng: Seed = None,
        max_evaluations: int | None = None,
        progress: Progress = True,
    ) -> SimulationResult:
        """Return the probability of missing a date, by sampling whole projects.

        Parameters
        ----------
        date : float
            The time allowed. Finishing exactly then is not late.
        cov, rng, progress
            As for `sysrel.simulate`. Common delays are counted, and rare ones are reached by
            subset simulation.
        max_evaluations : int, optional
            The most projects to draw; by default ten million, or what takes about a minute if
            that is less. If they do not reach `cov`, an `AccuracyWarning` says so.

        Returns
        -------
        SimulationResult
        """
        date, cov, generator = as_number(date, "date"), as_cov(cov), as_generator(rng)
        graph, durations = self._model()
        if max_evaluations is None:
            max_evaluations = min(10**7, _WORK // len(graph.names))
        budget = as_count(max_evaluations, "max_evaluations", least=100)
        check_progress(progress)
        return probability_late(graph, durations, date, cov, budget, generator, progress)

    def sample(self, samples: int = 20_000, rng: Seed = None) -> Array:
        """Return the durations of `samples` random projects, for a histogram, a mean or a quantile."""
        samples, generator = as_count(samples, "samples", most=MAX_SAMPLES), as_generator(rng)
        graph, durations = self._model()
        return np.concatenate([graph.length(x) for x in batches(durations, samples, generator)])

    def criticality(self, samples: int = 20_000, rng: Seed = None, *, max_paths: int = 100) -> Criticality:
        """Return the chance that each activity, and each likely path, decides the duration of the project.

        Parameters
        ----------
        samples : int, optional
            The number of projects to draw.
        rng : int or numpy.random.Generator, optional
            Without it, a call always gives the same answer.
        max_paths : int, optional
            The most paths to list, up to 1000. The activities' chances cover all paths.

        Returns
        -------
        Criticality
        """
        samples, count = (
            as_count(samples, "samples", most=MAX_SAMPLES),
            as_count(max_paths, "max_paths", most=MAX_MODES),
        )
        graph, durations = self._model()
        by_activity, paths, by_path, left_out = critical_shares(graph, durations, count, samples, as_generator(rng))
        return Criticality(
            {graph.names[i]: float(by_activity[i]) for i in np.argsort(-by_activity, kind="stable")},
            {graph.named(paths[k]): float(by_path[k]) for k in np.argsort(-by_path, kind="stable")},
            left_out,
            1.5 / math.sqrt(samples),
        )

    def production(self, date: ArrayLike, samples: int = 20_000, rng: Seed = None) -> Production:
        """Return the total volume of the activities that are finished by a date.

        Parameters
        ----------
        date : float or array_like
            One date, or up to 10,000. Unfinished activities count for nothing.
        samples, rng
            As for `criticality`.

        Returns
        -------
        Production
        """
        dates, samples = as_array(date, "date", finite=True), as_count(samples, "samples", least=2, most=MAX_SAMPLES)
        if not 0 < dates.size <= MAX_DATES:
            raise ValueError(f"date must hold from 1 to {MAX_DATES} dates; got {dates.size}")
        graph, durations = self._model()
        volumes = np.array([self._activities[name].volume for name in graph.names])
        rising, back = np.unique(dates, return_inverse=True)
        moments = produced(graph, durations, volumes, rising, samples, as_generator(rng))
        mean, sd = (values[back].reshape(dates.shape)[()] for values in moments)
        return Production(mean, sd, 3 * sd / math.sqrt(samples))

    def _model(self) -> tuple[Graph, Durations]:
        if self._built is None:
            graph = Graph({name: activity.after for name, activity in self._activities.items()})
            self._built = graph, Durations({name: self._activities[name].duration for name in graph.names}, self._corr)
        return self._built
