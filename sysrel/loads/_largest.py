"""The largest of a Poisson number of pulses."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtr, roots_hermitenorm

from ..variables._distributions import Variable, from_tails


class Largest(Variable):
    """The largest of a Poisson number of draws, with mean `count`, given that there is at least one.

    Leaving out the periods without a pulse keeps the distribution continuous, as FORM needs.
    """

    def __init__(self, pulse: Variable, count: float, stretch: float = 1.0, shift: float = 0.0) -> None:
        self._pulse, self._count, self._stretch, self._shift = pulse, count, stretch, shift
        self._some, self._discrete = -math.expm1(-count), pulse._discrete

    def from_standard(self, u: Any) -> Any:
        n, log_below = self._count, log_ndtr(u) + math.log(self._some)
        with np.errstate(divide="ignore"):
            above = -np.where(np.greater(u, 0), np.log1p(-self._some * ndtr(-u)), np.logaddexp(log_below, -n)) / n
        below = np.logaddexp(0, log_below + n) / n
        return self._shift + self._stretch * self._pulse.from_standard(from_tails(below, above))

    def to_standard(self, x: Any) -> Any:
        n, z = self._count, self._pulse.to_standard(np.subtract(x, self._shift) / self._stretch)
        below, above = -np.exp(-n * ndtr(-z)) * np.expm1(-n * ndtr(z)), -np.expm1(-n * ndtr(-z))
        return from_tails(below / self._some, above / self._some)

    def pdf(self, x: ArrayLike) -> Any:
        x, n = np.subtract(x, self._shift) / self._stretch, self._count
        return n * self._pulse.pdf(x) * np.exp(-n * self._pulse.sf(x)) / (self._some * self._stretch)

    @cached_property
    def mean(self) -> Any:
        return self._average(lambda x: x)

    @cached_property
    def sd(self) -> Any:
        return math.sqrt(self._average(lambda x: (x - self.mean) ** 2))

    def _average(self, function: Any) -> float:
        u, weights = roots_hermitenorm(64)
        return float(weights @ function(self.from_standard(u)) / weights.sum())

    def _with_moments(self, mean: float, sd: float) -> Variable:
        ratio = sd / self.sd
        return Largest(self._pulse, self._count, self._stretch * ratio, mean + ratio * (self._shift - self.mean))

    def __repr__(self) -> str:
        return f"Largest({self._pulse!r}, pulses={self._count:g})"
