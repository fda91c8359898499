"""Lets SciPy's distributions and plain numbers serve as variables."""

from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr, ndtri_exp

from .._checks import as_number
from ._distributions import Variable, from_tails


class Constant(Variable):
    """A number."""

    def __init__(self, value: Any) -> None:
        self.mean, self.sd = value, 0.0

    def from_standard(self, u: Any) -> Any:
        return self.mean + np.zeros(np.shape(u))

    def to_standard(self, x: Any) -> Any:
        return np.where(np.less(x, self.mean), -np.inf, np.inf)[()]


class FromScipy(Variable):
    """A frozen SciPy distribution, or one of its newer random variables, stretched and shifted."""

    def __init__(self, source: Any, stretch: float = 1.0, shift: float = 0.0) -> None:
        self.source, self._stretch, self._shift = source, stretch, shift
        modern = hasattr(source, "icdf")
        self._ppf, self._isf = (source.icdf, source.iccdf) if modern else (source.ppf, source.isf)
        self._sf = source.ccdf if modern else source.sf
        self._discrete = isinstance(getattr(source, "dist", source), stats.rv_discrete)
        if modern and hasattr(source, "pmf"):
            self._discrete = bool(np.any(source.pmf(source.median()) > 0))

    @cached_property
    def mean(self) -> Any:
        return self._shift + self._stretch * self.source.mean()

    @cached_property
    def sd(self) -> Any:
        return self._stretch * (getattr(self.source, "std", None) or self.source.standard_deviation)()

    def from_standard(self, u: Any) -> Any:
        tail = ndtr(-np.abs(u))
        above = self._far_count(tail) if self._discrete else self._isf(tail)
        return self._shift + self._stretch * np.where(np.greater(u, 0), above, self._ppf(tail))[()]

    def _far_count(self, tail: Any) -> Any:
        """Invert a discrete upper tail, by bisection where SciPy's one less the tail has rounded to 1."""
        low = self._isf(np.maximum(tail, 1e-12))
        if not np.any(far := (tail < 1e-12) & (self._sf(low) > tail)):
            return low
        high = low + far
        for _ in range(60):
            if not np.any(short := far & (self._sf(high) > tail)):
                break
            low, high = np.where(short, high, low), np.where(short, high + 2 * (high - low), high)
        for _ in range(int(np.log2(np.nanmax(high - low))) + 1):
            middle = low + np.ceil((high - low) / 2)
            short = far & (self._sf(middle) > tail)
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        return high

    def to_standard(self, x: Any) -> Any:
        x = np.subtract(x, self._shift) / self._stretch
        u = from_tails(self.source.cdf(x), self._sf(x))
        if np.isinf(u).any():  # the tail may only have underflowed
            log_above = self.source.logccdf if hasattr(self.source, "logccdf") else self.source.logsf
            with np.errstate(divide="ignore"):
                u = np.where(
                    np.isinf(u), np.where(u < 0, ndtri_exp(self.source.logcdf(x)), -ndtri_exp(log_above(x))), u
                )[()]
        return u

    def _scipy(self) -> Any:
        return self.source

    def _with_moments(self, mean: float, sd: float) -> Variable:
        stretch = self._stretch * sd / self.sd
        return FromScipy(self.source, stretch, mean - stretch * self.source.mean())


def is_discrete(variable: Variable) -> bool:
    """Tell whether a variable lacks a density."""
    return isinstance(variable, Constant) or variable._discrete


def adapt(value: Any, name: str) -> Variable:
    """Return `value` as a variable; its parameters may be arrays."""
    if isinstance(value, Variable):
        return value
    if isinstance(value, stats.rv_continuous | stats.rv_discrete) and value.numargs:
        raise ValueError(f"{name} is a SciPy family without its parameters; call it first, as in stats.gamma(2)")
    if hasattr(value, "cdf") and (hasattr(value, "isf") or hasattr(value, "iccdf")):
        return FromScipy(value)
    if isinstance(value, Real):
        return Constant(as_number(value, name))
    raise ValueError(f"{name} must be a distribution, such as Normal(mean, sd), or a number; got {value!r:.60}")


def as_variable(value: Any, name: str) -> Variable:
    """Return `value` as one checked variable."""
    variable = adapt(value, name)
    probe = variable.from_standard(0.0) if isinstance(variable, FromScipy) else variable.mean + variable.sd
    if not isinstance(probe, float) and np.ndim(probe):
        raise ValueError(f"{name} has arrays for parameters; give each variable a name of its own")
    if probe != probe:
        raise ValueError(f"{name} has parameters that its distribution does not allow")
    return variable
