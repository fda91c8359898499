"""The time at which noisy production first reaches its volume, with or without control.

The volume is scaled to one. The state of the work is the volume still to do, called the rest.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad
from scipy.interpolate import CubicHermiteSpline
from scipy.special import erfcx, expit, ndtr

from .._checks import Array, as_array, as_number
from ..variables._distributions import Variable, from_tails

_ROOT_2, _ROOT_2PI = math.sqrt(2), math.sqrt(2 * math.pi)
_CELLS = 500_000  # times by states, held at once


class _Stage(NamedTuple):
    """The work from one control time to the next, as a mixture of uncontrolled processes."""

    start: float
    finished: float  # the probability of having finished before the start
    rest: Array
    rate: Array
    weight: Array


class FirstPassage(Variable):
    """The duration of work whose progress is a Brownian motion with drift.

    Without control this is the inverse Gaussian distribution. At each control time the progress
    is measured, and the rate is reset to the one that would finish the rest at the target
    (Rackwitz and Gollwitzer 1981).

    Parameters
    ----------
    mean : float
        The mean duration without control.
    sd : float, optional
        The standard deviation without control, from 0.001 to 3 times the mean.
    cov : float, optional
        ``sd / mean``, in place of `sd`.
    control : float or array_like, optional
        Times since the start of the work. They must rise, and keep 1 % of the target away
        from the start, from each other and from the target.
    target : float, optional
        The duration that control aims at; by default `mean`.

    Attributes
    ----------
    mean, sd : float
        The moments of the duration itself, control included. With control `sd` is infinite:
        work that is almost done is slowed almost to a halt, so the tail falls off only as
        the inverse square of time.

    Examples
    --------
    >>> free, steered = sr.FirstPassage(20, 6), sr.FirstPassage(20, 6, control=10)
    >>> print(f"{free.sf(25):.3f}, {steered.sf(25):.3f}")
    0.184, 0.114
    """

    def __init__(
        self,
        mean: float,
        sd: float | None = None,
        *,
        cov: float | None = None,
        control: ArrayLike = (),
        target: float | None = None,
    ) -> None:
        if (sd is None) == (cov is None):
            raise ValueError("FirstPassage needs either a standard deviation sd or a coefficient of variation cov")
        mean = as_number(mean, "the mean of FirstPassage", positive=True)
        if cov is not None:
            sd = mean * as_number(cov, "cov of FirstPassage")
        sd = as_number(sd, "the standard deviation sd of FirstPassage")
        if not 0.001 <= round(sd / mean, 12) <= 3:
            raise ValueError(f"sd / mean of FirstPassage must lie between 0.001 and 3; got {sd / mean:g}")
        self._plan, self._noise = (mean, sd), sd / mean**1.5
        self._target = mean if target is None else as_number(target, "target", positive=True)
        self._control = np.atleast_1d(as_array(control, "control", finite=True))
        if target is not None and not self._control.size:
            raise ValueError("a target has no effect without control times; give control as well")
        if self._control.ndim > 1 or np.diff([0, *self._control, self._target]).min() < 0.00999 * self._target:
            raise ValueError(
                f"control must list rising times between 0 and the target {self._target:g}, "
                f"at least 1 % of it apart and away from both ends; got {control!r:.60}"
            )
        self.sd = math.inf if self._control.size else sd

    @cached_property
    def mean(self) -> float:
        if not self._control.size:
            return self._plan[0]
        # Whatever is left at the last control is expected to finish on target.
        last = self._control[-1]
        corners = [t for t in (*self._control, *self._free().from_standard([-6, 0, 6])) if t < last]
        before = quad(self.sf, 0, last, points=corners or None, limit=500, epsabs=0, epsrel=1e-7)[0]
        return float(before + self.sf(last) * (self._target - last))

    def to_standard(self, x: Any) -> Any:
        below, above, _ = self._law(x)
        return from_tails(below, above)

    def from_standard(self, u: Any) -> Any:
        curve = self._quantiles
        inside = np.clip(u, curve.x[0], curve.x[-1])
        log_time = curve(inside)
        if np.any(inside != u):
            log_time = log_time + curve(inside, 1) * (u - inside)
        with np.errstate(over="ignore"):
            return np.exp(log_time)[()]

    def pdf(self, x: ArrayLike) -> Any:
        return self._law(x)[2][()]

    def __repr__(self) -> str:
        steered = f", control=[{', '.join(f'{t:g}' for t in self._control)}], target={self._target:g}"
        return f"FirstPassage({self._plan[0]:g}, {self._plan[1]:g}{steered * bool(self._control.size)})"

    def _with_moments(self, mean: float, sd: float) -> Variable:
        return FirstPassage(mean, sd)

    def _free(self) -> "FirstPassage":
        """Return the same work without control."""
        return FirstPassage(*self._plan) if self._control.size else self

    @cached_property
    def _stages(self) -> list[_Stage]:
        stages = [_Stage(0.0, 0.0, np.ones(1), np.array([1 / self._plan[0]]), np.ones(1))]
        centre, spread = 1.0, 0.0  # of the rest, if the work could not finish; they place the nodes
        for time, following in zip(self._control, np.append(self._control, self._target)[1:], strict=True):
            start, finished, rest, rate, weight = stages[-1]
            span = time - start
            step = self._noise * math.sqrt(span)
            kept = 1 - span / (self._target - start)
            centre = centre * kept if start else 1 - span / self._plan[0]
            spread = math.hypot(spread * kept, step)
            centre = max(centre, 0.0)
            nodes, widths = _nodes(centre, spread, min(step, self._noise * math.sqrt(following - time)))
            moved = np.exp(-0.5 * ((nodes[:, None] - (rest - rate * span)) / step) ** 2) / (step * _ROOT_2PI)
            moved *= -np.expm1(-2 * nodes[:, None] * rest / step**2)  # less those that finished on the way
            finished += float(_passage(np.array(span), rest, rate, self._noise)[0] @ weight)
            stages.append(_Stage(time, finished, nodes, nodes / (self._target - time), widths * (moved @ weight)))
        return stages

    def _law(self, x: Any) -> Array:
        """Return the probability below and above each time, and the density there."""
        times = np.asarray(x, float).ravel()
        out = np.array([times > 0, times <= 0, np.zeros(len(times))])
        out[:, np.isnan(times)] = np.nan
        for stage, end in zip(self._stages, [*self._control, 1e100], strict=True):
            within, size = np.flatnonzero((times > stage.start) & (times <= end)), _CELLS // len(stage.rest)
            for first in range(0, len(within), size):
                part = within[first : first + size]
                terms = _passage(times[part, None] - stage.start, stage.rest, stage.rate, self._noise)
                out[:, part] = [term @ stage.weight for term in terms]
                out[0, part] += stage.finished
        out[:2] = np.clip(out[:2], 0, 1)
        return out.reshape(3, *np.shape(x))

    @cached_property
    def _quantiles(self) -> CubicHermiteSpline:
        """Tabulate log time against the standard normal value, halving each cell until it is accurate."""
        mean, sd = self._plan
        log_times = math.log(mean) + 2 * np.arcsinh(np.linspace(-36, 36, 73) * sd / mean / 2)
        highest = 37
        if self._control.size:
            away = np.geomspace(1e-5, 44, 120)
            around = math.log(self._target) + np.concatenate([-away, [0], away])
            log_times, highest = np.concatenate([log_times, around, np.log(self._control)]), 11

        def rows(log_time: Array) -> Array:
            below, above, density = self._law(np.exp(log_time))
            u = from_tails(below, above)
            with np.errstate(all="ignore"):
                return np.array([log_time, u, np.exp(-u * u / 2) / (_ROOT_2PI * density * np.exp(log_time))])

        table, fresh = np.zeros((3, 0)), rows(log_times)
        for _ in range(25):
            table = np.hstack([table, fresh[:, (fresh[1] > -37) & (fresh[1] < highest)]])
            table = table[:, np.argsort(table[0])]
            table = table[:, np.diff(np.maximum.accumulate(table[1]), prepend=-np.inf) > 1e-7]
            log_time, u, slope = table
            secant = np.pad(np.diff(log_time) / np.diff(u), 1, mode="edge")
            # No steeper than three times the secants, so that the curve keeps rising.
            curve = CubicHermiteSpline(u, log_time, np.fmin(slope, 3 * np.minimum(secant[1:], secant[:-1])))
            new = np.isin(log_time, fresh[0])
            fresh = rows(((log_time[1:] + log_time[:-1]) / 2)[new[1:] | new[:-1]])
            fresh = fresh[:, np.abs(curve(fresh[1]) - fresh[0]) > 1e-8 * sd / mean * (1 + fresh[1] ** 4)]
            if not fresh.size:
                break
        return curve


def _nodes(centre: float, spread: float, scale: float) -> tuple[Array, Array]:
    """Return a trapezoidal rule for the rest: even in the bulk, and geometric towards zero.

    Tiny rests matter, because they get tiny rates and so make the tail.
    """
    lowest = (centre - 38 * spread) / scale
    y = np.arange(lowest if lowest > 0 else -28, (centre + 13 * spread) / scale, 0.25)
    return scale * np.logaddexp(0, y), 0.25 * scale * expit(y)


def _passage(time: Array, rest: Array, rate: Array, noise: float) -> tuple[Array, Array, Array]:
    """Return the inverse Gaussian distribution function, its complement and its density."""
    spread = noise * np.sqrt(time)
    ahead, half_gap = (rate * time - rest) / spread, rest / spread / _ROOT_2
    with np.errstate(over="ignore"):
        bell = np.exp(-ahead * ahead / 2)
    mirror = erfcx(ahead / _ROOT_2 + 2 * half_gap)  # the textbook form has exp(huge) * tiny here
    # In the upper tail two nearly equal terms cancel; where they agree too well, use their derivative.
    middle = np.maximum(ahead / _ROOT_2 + half_gap, 0)
    close = 4 * half_gap * (1 / math.sqrt(math.pi) - middle * erfcx(middle))
    direct = ndtr(-ahead) - bell * mirror / 2
    return (
        ndtr(ahead) + bell * mirror / 2,
        np.where(half_gap < 1e-4, bell * close / 2, direct),
        bell * rest / spread / time / _ROOT_2PI,
    )
