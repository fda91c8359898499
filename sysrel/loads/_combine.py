"""A resistance under a sum of loads that vary in time."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

import numpy as np

from .._checks import AccuracyWarning, Seed, as_cov, as_generator, as_number, check_choice, warn
from .._results import Probability, probability
from ..variables._adapters import Constant, as_variable, is_discrete
from ..variables._distributions import Variable
from ._lattice import Lattice
from ._pulse import PulseProcess, largest_sums

MAX_LOADS = 8
_RTOL = 1e-3
_BATCH, _BUDGET, _LONGEST = 2e5, 3e7, 1e5  # pulses: in memory, in all, and in one life

Problem = tuple[Variable, list[Variable], list[PulseProcess]]


def combine_loads(
    resistance: Any,
    loads: Any,
    period: float,
    *,
    method: Literal["crossing", "turkstra", "coincidence", "histories"] = "crossing",
    cov: float = 0.03,
    rng: Seed = None,
) -> Probability:
    """Return the probability that a sum of independent loads reaches a resistance within a period.

    Parameters
    ----------
    resistance : variable, SciPy distribution or number
        It keeps one value throughout.
    loads : list
        The load effects: up to 8 of type `PulseProcess`, and any variables or numbers that stay constant.
    period : float
        In the unit of time of the loads.
    method : {"crossing", "turkstra", "coincidence", "histories"}, optional
        ``"crossing"`` is an upper bound: the probability of failure at the start, plus the mean number
        of upcrossings. It is capped at 1 for each value of the resistance before that is averaged out.
        ``"turkstra"`` is a lower bound: the worst case of one load at its maximum and the others at
        an arbitrary time. ``"coincidence"`` is Wen's estimate from the rates at which pulses overlap.
        ``"histories"`` simulates whole lives, of up to 1e5 pulses each, and counts failures.
    cov, rng
        For ``"histories"``, as for `simulate`. It stops with a warning after 3e7 pulses.

    Returns
    -------
    Probability
        `error` is that of the convolution or the sampling, not of the method.
        Probabilities below about 1e-140 come out as 0. In the convolution, fixed or discrete
        loads that come within about 0.05 % of a fixed resistance count as reaching it.

    See Also
    --------
    loading_cases : For limit states that are not a sum, and for systems.

    Examples
    --------
    >>> snow = sr.PulseProcess(sr.Normal(20, 6), rate=1, duration=0.1)
    >>> wind = sr.PulseProcess(sr.Normal(15, 5), rate=4, duration=0.01)
    >>> for method in ("turkstra", "coincidence", "crossing"):
    ...     print(method, f"{sr.combine_loads(sr.Lognormal(80, 8), [snow, wind], 50, method=method).beta:.2f}")
    turkstra 3.86
    coincidence 3.54
    crossing 3.54
    """
    check_choice(method, "method", ("crossing", "turkstra", "coincidence", "histories"))
    problem, period = _as_problem(resistance, loads), as_number(period, "period", positive=True)
    cov, generator = as_cov(cov), as_generator(rng)
    if method == "histories":
        return _count_failures(problem, period, cov, generator)
    pf, error = _refined(problem, lambda lattice: getattr(lattice, method)(period), certain=1.0)
    return probability(math.log(pf), error) if pf else Probability(0.0, math.inf, 0.0)


def crossing_rate(resistance: Any, loads: Any) -> float:
    """Return the mean rate at which a sum of independent loads rises through a resistance.

    This is the point-crossing formula, which is exact for pulse processes.

    Parameters
    ----------
    resistance, loads
        As for `combine_loads`. The rate is averaged over a random resistance.

    Examples
    --------
    >>> floor = sr.PulseProcess(sr.Normal(10, 2), rate=0.2)
    >>> print(f"{sr.crossing_rate(10, [floor]):.3f}")
    0.050
    """
    return _refined(_as_problem(resistance, loads), Lattice.rate, certain=0.0)[0]


def _as_problem(resistance: Any, loads: Any) -> Problem:
    if isinstance(loads, Mapping | str) or not isinstance(loads, Iterable):
        raise ValueError(f"loads must be a list of pulse processes and variables; got {loads!r:.60}")
    given = list(loads)
    pulses = [load for load in given if isinstance(load, PulseProcess)]
    if not 1 <= len(pulses) <= MAX_LOADS:
        raise ValueError(f"loads must hold from 1 to {MAX_LOADS} pulse processes; got {len(pulses)}")
    steady = [as_variable(v, f"loads[{i}]") for i, v in enumerate(given) if not isinstance(v, PulseProcess)]
    return as_variable(resistance, "resistance"), steady, pulses


def _refined(problem: Problem, measure: Callable[[Lattice], float], certain: float) -> tuple[float, float]:
    """Refine the lattice until the answer settles; return it with its relative error."""
    value, error = math.nan, math.inf
    resistance, steady, pulses = problem
    ties = all(map(is_discrete, [resistance, *steady])) and any(is_discrete(load.intensity) for load in pulses)
    sizes = (701, 1500, 3201, 7000, 15001)  # not multiples, so that they do not share their rounding
    for n in sizes[-2:] if ties else sizes:  # a coarse lattice would take a near miss for a tie
        lattice = Lattice(*problem, n)
        if lattice.room <= 0:
            return certain, 1e-6
        previous = value
        if ties:
            # Rounding would split a tie. Add a little load to carry it over, and extrapolate that load away.
            nudge = (len(steady) + len(pulses) + 2) * lattice.step
            once, twice = (measure(Lattice(resistance, [*steady, Constant(k * nudge)], pulses, n)) for k in (1, 2))
            value = once * (once / twice) if twice else once
        else:
            value = measure(lattice)
        error = abs(value - previous) / max(value, previous, 1e-300)
        if error <= _RTOL:
            return value, max(error, 2e-6)
    warn(f"the convolution stopped at a relative error of {error:.1e}; try method='histories'", AccuracyWarning)
    return value, error


def _count_failures(problem: Problem, period: float, cov: float, rng: np.random.Generator) -> Probability:
    resistance, steady, pulses = problem
    each = sum(load.rate * period + 3 for load in pulses)
    if each > _LONGEST:
        raise ValueError(f"a life has {each:.2g} pulses; the limit for histories is {_LONGEST:g}")
    size, lives, failures = math.ceil(_BATCH / each), 0, 0
    while lives < 100 or failures * lives * cov**2 < lives - failures + 1:
        if lives * each > _BUDGET:
            warn(f"only {failures} of {lives} lives failed, too few for cov={cov:g}; use the bounds", AccuracyWarning)
            break
        room = resistance.from_standard(rng.standard_normal(size))
        room = room - sum(load.from_standard(rng.standard_normal(size)) for load in steady)
        lives, failures = lives + size, failures + int(np.sum(largest_sums(pulses, period, size, rng) >= room))
    if not failures:
        return Probability(0.0, math.inf, 6 / lives)
    return probability(math.log(failures / lives), 3 * math.sqrt((lives - failures + 1) / (failures * lives)))
