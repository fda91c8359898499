"""Published test problems for reliability methods, each with a reference value that needs no sampling.

The limit states, variables and published probabilities are those of the TNO reliability problem
repository, as restated in otbenchmark 0.2.1. The reference values are computed here, from closed
forms, single integrals and one convolution, which use none of this package's methods.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.signal import fftconvolve
from scipy.special import k0, ndtr

from .._checks import Array
from ..systems._system import System
from ..variables._distributions import Gamma, Lognormal, Normal, Variable

SOURCE = "TNO reliability problem repository, as restated in otbenchmark 0.2.1"
_ROOT2, _ROOT3 = np.sqrt(2), np.sqrt(3)


@dataclass(frozen=True)
class Benchmark:
    """One problem of the repository.

    Attributes
    ----------
    name, feature : str
        Its name there, and what it tests.
    g : callable or System
        The limit state, or several with their logic.
    X : dict
        The variables, which are independent.
    published : float
        The failure probability that the source gives. Those of three digits are up to 1 % from `exact`.
    integral : callable
        Computes `exact`.
    """

    name: str
    feature: str
    g: Callable[..., Any] | System
    X: dict[str, Variable]
    published: float
    integral: Callable[[], float]

    @cached_property
    def exact(self) -> float:
        """The failure probability, to five digits or more."""
        return float(self.integral())


def _named(variables: list[Any]) -> dict[str, Variable]:
    return {f"x{i}": variable for i, variable in enumerate(variables, 1)}


def _average(given: Callable[[float], Any], low: float = -12, high: float = 12) -> float:
    """Integrate a conditional probability against the standard normal density."""
    splits = np.linspace(low, high, 25)[1:-1]  # so that no narrow peak in a tail is stepped over
    area = quad(lambda t: np.exp(-t * t / 2) * given(t), low, high, points=splits, epsabs=0, epsrel=1e-9, limit=200)
    return area[0] / np.sqrt(2 * np.pi)


_PLANE = _named([Normal(0, 1)] * 2)


def _rp8() -> float:
    """Convolve the six terms on a grid, and add up the sums below zero."""
    step, cells = 0.05, 20_000
    edges = step * (np.arange(cells + 1) - 0.5)

    def masses(mean: float, cov: float) -> Array:
        return np.diff(stats.lognorm.cdf(edges, np.sqrt(np.log1p(cov**2)), scale=mean / np.hypot(1, cov)))

    resistance = reduce(fftconvolve, [masses(mean, 0.1) for mean in (120, 240, 240, 120)])
    load = fftconvolve(masses(250, 0.2), masses(200, 0.2))
    weaker = np.cumsum(resistance) - resistance / 2  # a tie within one cell counts half
    return float(load @ weaker[: len(load)])


RP8 = Benchmark(
    "RP8",
    "nearly flat",
    lambda x1, x2, x3, x4, x5, x6: x1 + 2 * x2 + 2 * x3 + x4 - 5 * x5 - 5 * x6,
    _named([Lognormal(120, 12)] * 4 + [Lognormal(50, 10), Lognormal(40, 8)]),
    7.897937100105115e-4,
    _rp8,
)

RP22 = Benchmark(
    "RP22",
    "curved",
    lambda x1, x2: 2.5 - (x1 + x2) / _ROOT2 + 0.1 * (x1 - x2) ** 2,
    _PLANE,
    4.207305511299618e-3,
    lambda: _average(lambda v: ndtr(-2.5 - 0.2 * v**2)),  # v = (x1 - x2) / sqrt(2)
)

RP25 = Benchmark(
    "RP25",
    "curved intersection",
    System.parallel({"g1": lambda x1, x2: 16 + x1**2 - 8 * x2, "g2": lambda x1, x2: 32 - 16 * x1 + x2}),
    _PLANE,
    4.148566293759747e-5,
    # x2 lies between the parabola and the line, from the x1 at which they cross.
    lambda: _average(lambda x1: ndtr(-2 - x1**2 / 8) - ndtr(32 - 16 * x1), low=64 - np.sqrt(64**2 - 272)),
)


def _rp28() -> float:
    """Given x2, the product is normal."""

    def given(u: float) -> float:
        x2 = 0.0104 + 0.00156 * u
        return ndtr((146.14 - 78064 * x2) / (11710 * abs(x2)))

    return _average(given)


RP28 = Benchmark(
    "RP28",
    "two design points",
    lambda x1, x2: x1 * x2 - 146.14,
    _named([Normal(78064, 11710), Normal(0.0104, 0.00156)]),
    1.4532945550025422e-7,
    _rp28,
)

RP33 = Benchmark(
    "RP33",
    "two planes",
    System.series({"g1": lambda x1, x2, x3: 3 * _ROOT3 - x1 - x2 - x3, "g2": lambda x3: 3 - x3}),
    _named([Normal(0, 1)] * 3),
    2.57e-3,
    lambda: ndtr(-3) + _average(lambda x3: ndtr((x3 - 3 * _ROOT3) / _ROOT2), high=3),
)

RP53 = Benchmark(
    "RP53",
    "wavy",
    lambda x1, x2: 2 + np.sin(2.5 * x1) - (4 + x1**2) * (x2 - 1) / 20,
    _named([Normal(1.5, 1), Normal(2.5, 1)]),
    3.13e-2,
    lambda: _average(lambda u: ndtr(1.5 - 20 * (2 + np.sin(2.5 * (1.5 + u))) / (4 + (1.5 + u) ** 2))),
)

RP54 = Benchmark(
    "RP54",
    "20 variables",
    lambda **x: sum(x.values()) - 8.951,
    _named([Gamma(1, 1)] * 20),
    9.98e-4,
    lambda: stats.gamma.cdf(8.951, 20),  # a sum of exponential variables
)


def _rp57() -> float:
    """The disc, plus the band of x2 between the other two limits, which does not touch it."""
    band = _average(lambda x1: max(ndtr(np.cbrt(x1**2 - 3)) - ndtr((2 - x1) / 8), 0))
    return band + stats.ncx2.cdf(4, 2, 18)


RP57 = Benchmark(
    "RP57",
    "two cut sets",
    System(
        {
            "g1": lambda x1, x2: 3 - x1**2 + x2**3,
            "g2": lambda x1, x2: 2 - x1 - 8 * x2,
            "g3": lambda x1, x2: (x1 + 3) ** 2 + (x2 + 3) ** 2 - 4,
        },
        cut_sets=[["g1", "g2"], ["g3"]],
    ),
    _PLANE,
    2.84e-2,
    _rp57,
)

RP63 = Benchmark(
    "RP63",
    "100 variables",
    lambda x1, **others: 0.1 * sum(x**2 for x in others.values()) - x1 - 4.5,
    _named([Normal(0, 1)] * 100),
    3.79e-4,
    lambda: _average(lambda x1: stats.chi2.cdf(10 * (x1 + 4.5), 99), low=-4.5),
)

RP75 = Benchmark(
    "RP75",
    "two regions",
    lambda x1, x2: 3 - x1 * x2,
    _PLANE,
    9.81929872154689e-3,
    lambda: quad(k0, 3, np.inf, epsabs=0)[0] / np.pi,  # the product has the density K0(|z|) / pi
)

RP110 = Benchmark(
    "RP110",
    "deceptive slope",
    lambda x1, x2: np.minimum(np.where(x1 <= 3.5, 0.85 - x1 / 10, 4 - x1), np.where(x2 <= 2, 2.3 - x2, 0.5 - x2 / 10)),
    _PLANE,
    3.19e-5,
    lambda: ndtr(-4) + ndtr(4) * ndtr(-5),  # it fails where x1 >= 4 or x2 >= 5
)

FOUR_BRANCH = Benchmark(
    "four-branch",
    "curved, in series",
    System.series(
        {
            "g1": lambda x1, x2: 3 + 0.1 * (x1 - x2) ** 2 - (x1 + x2) / _ROOT2,
            "g2": lambda x1, x2: 3 + 0.1 * (x1 - x2) ** 2 + (x1 + x2) / _ROOT2,
            "g3": lambda x1, x2: 7 / _ROOT2 + (x1 - x2),
            "g4": lambda x1, x2: 7 / _ROOT2 - (x1 - x2),
        }
    ),
    _PLANE,
    2.2227950661944398e-3,
    # With v = (x1 - x2) / sqrt(2), the straight limits are v = -3.5 and v = 3.5.
    lambda: 2 * ndtr(-3.5) + _average(lambda v: 2 * ndtr(-3 - 0.2 * v**2), -3.5, 3.5),
)

BENCHMARKS = (RP8, RP22, RP25, RP28, RP33, RP53, RP54, RP57, RP63, RP75, RP110, FOUR_BRANCH)
