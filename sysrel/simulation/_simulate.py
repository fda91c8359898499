"""One call that chooses and runs a simulation."""

import math
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, Literal, TypeAlias

import numpy as np
from scipy.special import ndtri

from .._checks import AccuracyWarning, Array, Seed, as_count, as_cov, as_generator, check_choice, warn
from ..component._limit_state import LimitState
from ..systems._logic import any_of
from ..systems._system import System
from ..variables._space import StandardSpace
from ._crude import crude, report_count
from ._importance import Sampler
from ._regions import design_centres, more_centres, scattered_failures
from ._run import Progress, Run, SimulationResult, check_progress
from ._subset import descend, level_size, report_descent, subset
from ._system_run import SystemRun

Method: TypeAlias = Literal["auto", "crude", "importance", "subset"]


def simulate(
    g: Callable[..., Any] | System,
    X: Mapping[str, Any],
    corr: Any = None,
    cov: float = 0.03,
    rng: Seed = None,
    *,
    method: Method = "auto",
    max_evaluations: int = 10_000_000,
    executor: Executor | None = None,
    progress: Progress = True,
) -> SimulationResult:
    """Estimate a failure probability by sampling, to a given coefficient of variation.

    Parameters
    ----------
    g, X, corr
        As for `form`. The limit states need not be smooth, and the variables may be discrete.
    cov : float, optional
        The wanted coefficient of variation of the estimate, from 0.0001 to 0.5.
    rng : int or numpy.random.Generator, optional
        Without it, a call always gives the same answer.
    method : {"auto", "crude", "importance", "subset"}, optional
        ``"crude"`` counts failures. ``"importance"`` samples around the design points it can
        find. ``"subset"`` repeats subset simulation. ``"auto"`` counts if failures are common.
        Otherwise it looks for the failure regions by searches, by widely scattered points and by
        one pass of subset simulation, and samples from a mixture fitted to them; if no mixture
        fits, it goes on with subset simulation.
    max_evaluations : int, optional
        The budget of points, 100 or more. When it runs out, or on a keyboard interrupt,
        the estimate so far is returned with an `AccuracyWarning`.
    executor : concurrent.futures.Executor, optional
        Spreads the points of each batch over threads, processes or a cluster (for Dask, pass
        ``client.get_executor()``). It does not change the answer.
    progress : bool or callable, optional
        By default a run that lasts over ten seconds shows a line of progress on standard error.
        A callable is given each interim `SimulationResult` instead.

    Returns
    -------
    SimulationResult

    Notes
    -----
    Points are drawn in batches, so memory does not grow with their number. A point where the
    margin is undefined counts as a failure, with a warning if such points matter.

    The error covers the regions that were found. Only crude sampling cannot overlook one:
    a small, isolated region that nothing leads towards can escape the other methods.

    Examples
    --------
    >>> X = {"R": sr.Lognormal(300, 30), "S": sr.Gumbel(100, cov=0.2)}
    >>> result = sr.simulate(lambda R, S: R - S, X)
    >>> exact = sr.convolution(X["R"], X["S"])
    >>> result.cov <= 0.03, abs(result.pf - exact.pf) < result.error
    (True, True)
    """
    check_choice(method, "method", ("auto", "crude", "importance", "subset"))
    cov, budget = as_cov(cov), as_count(max_evaluations, "max_evaluations", least=100)
    check_progress(progress)
    space, generator = StandardSpace(X, corr), as_generator(rng)
    if isinstance(g, System):
        states, logic = g._states(space, executor), g.logic
    else:
        states, logic = {"g": LimitState(g, space, executor=executor)}, any_of("g")
    methods: dict[str, Callable[[SystemRun], None]] = {
        "auto": _auto,
        "crude": crude,
        "importance": _aimed,
        "subset": subset,
    }
    return SystemRun(states, logic, cov, budget, generator, progress).complete(methods[method])


def _pilot(run: Run, size: int) -> tuple[Array, Array]:
    points = run.normals(size)
    margins = run.margin(points)
    report_count(run, int(np.sum(margins <= 0)), size, int(np.sum(margins == -np.inf)))
    return points, margins


def _auto(run: SystemRun) -> None:
    points, margins = _pilot(run, size := level_size(run))
    pf = run.best.pf
    if pf * size >= 5 and (1 - pf) / (pf * run.cov**2) < min(20_000, run.left):
        return crude(run, margins)
    if size < 200:  # the budget is too small to explore with
        return _aimed(run, margins)

    descent = descend(run, points, margins)
    report_descent(run, descent, size)
    sampler = _sampler(run, descent.failures, -float(ndtri(descent.pf)) if descent.pf else 0.0)
    trial = sampler and sampler.adapt()
    if sampler and trial:
        # Subset simulation costs about 40 points per level squared for a unit of scatter.
        sound = trial.scatter < min(40 * descent.levels**2, trial.size / 10)
        if sound and sampler.crowded and descent.pf:
            fresh = run.normals(size)
            sound = not sampler.neglects(descend(run, fresh, run.margin(fresh)).failures, trial)
        if (sound and trial.weights.sum() / trial.size > descent.pf / 10) or (trial.weights.any() and not descent.pf):
            return sampler.estimate(trial.scatter)
    if descent.pf:
        report_descent(run, descent, size)
        return crude(run) if descent.levels <= 2 else subset(run)
    if descent.levels == 1:  # a flat margin gives no hint, so only counting is left
        run.budget = min(run.budget, run.evaluations + 1_000_000)
        crude(run)


def _aimed(run: SystemRun, margins: Array | None = None) -> None:
    if margins is None:
        margins = _pilot(run, min(100, run.budget // 10))[1]
    sampler = _sampler(run, np.zeros((run.dims, 0)), 0.0)
    if sampler is None:
        return crude(run, margins)
    if sampler.crowded:
        warn(
            "there are many failure regions, and some may have been missed; check with method='subset'", AccuracyWarning
        )
    sampler.estimate(min(sampler.adapt().scatter, 1e6))


def _sampler(run: SystemRun, failures: Array, distance: float) -> Sampler | None:
    """Find the failure regions and aim at them; `distance` is their index, or 0 if unknown."""
    centres = design_centres(run)
    distance = distance or (math.sqrt(centres[0] @ centres[0]) if centres else 6.0)
    centres, crowded = more_centres(run, centres, np.hstack([failures, scattered_failures(run, distance)]))
    return Sampler(run, centres, failures, crowded) if centres or failures.size else None
