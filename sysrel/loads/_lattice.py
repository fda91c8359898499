"""Sums of independent loads, by convolution on a lattice.

Every load, and the resistance with its sign turned, is counted in steps from its own lowest value.
The step is chosen so that failure is a total of n steps or more, and cell n holds all of those.
Nothing is subtracted in the upper tails, so small probabilities keep their relative accuracy.
"""

from functools import reduce
from itertools import combinations

import numpy as np
from scipy.special import ndtr

from .._checks import Array
from ..variables._adapters import Constant
from ..variables._distributions import Variable
from ._pulse import PulseProcess, overlap_rate

_HARMLESS = 5.0  # deviations on the harmless side; lumping what lies beyond costs a relative 3e-7
_TINY = 1e-150  # products of smaller numbers are subnormal, and a hundred times slower


def add(a: Array, b: Array) -> Array:
    """Return the distribution of a sum."""
    full = np.convolve(np.trim_zeros(a * (a > _TINY), "b"), np.trim_zeros(b * (b > _TINY), "b"))
    out, n = np.zeros_like(a), len(a) - 1
    out[: min(n, len(full))], out[n] = full[:n], full[n:].sum()
    return out


def tail(masses: Array) -> Array:
    """Return the probability of each number of steps, or more."""
    return np.minimum(np.cumsum(masses[::-1])[::-1], 1.0)


def _masses(reached: Array) -> Array:
    return np.maximum(reached - np.append(reached[1:], 0), 0)


def _out_of_reach(resistance: Variable, loads: list[Variable]) -> float:
    """Return a resistance above which failure is too rare to count, so that no cells are spent beyond it."""
    u = np.linspace(0, 37, 75)
    with np.errstate(all="ignore"):
        total = sum(np.maximum(load.from_standard(u), 0) for load in loads)
        meet = u[np.append(total >= resistance.from_standard(-u), True)[1:].argmax()] + 0.5
    # Failure is at least as likely as all variables passing that level; one load passing this one is far rarer.
    far = u >= np.sqrt((len(loads) + 1) * meet**2 + 80)
    return float(1.1 * np.asarray(total)[far][0]) if far.any() and np.asarray(total)[far][0] > 0 else np.inf


class Lattice:
    """A resistance and its loads, in `n` steps. If `room` is not positive, failure is certain."""

    def __init__(self, resistance: Variable, steady: list[Variable], pulses: list[PulseProcess], n: int) -> None:
        self.pulses, self._none = pulses, np.eye(1, n + 1)[0]
        signed = [(resistance, -1), *((v, 1) for v in steady)]
        lows = [sign * float(v.from_standard(-sign * _HARMLESS)) for v, sign in signed]
        lows[0] = float(np.fmax(lows[0], -_out_of_reach(resistance, [*steady, *(p.intensity for p in pulses)])))
        floors = [min(float(p.intensity.from_standard(-_HARMLESS)), 0.0) for p in pulses]
        self.room = -sum(lows) - sum(floors)
        if self.room <= 0:
            return
        self.step = self.room / (n - 0.5)
        self._edges = (np.arange(n + 1) - 0.5) * self.step
        self._steady = self._sum([self._cells(v, low, sign) for (v, sign), low in zip(signed, lows, strict=True)])
        self._on = [self._cells(p.intensity, low) for p, low in zip(pulses, floors, strict=True)]
        self._off = [self._cells(Constant(0.0), low) for low in floors]
        self._now = [p.share * on + (1 - p.share) * off for p, on, off in zip(pulses, self._on, self._off, strict=True)]

    def _cells(self, variable: Variable, low: float, sign: int = 1) -> Array:
        if isinstance(variable, Constant):  # shared between the two nearest cells, so that its mean is kept
            reached = np.clip((sign * variable.mean - low - self._edges) / self.step + 0.5, 0, 1)
        else:
            with np.errstate(all="ignore"):
                reached = ndtr(-sign * variable.to_standard(sign * (low + self._edges)))
        reached[0] = 1
        return _masses(reached)

    def _sum(self, parts: list[Array]) -> Array:
        return reduce(add, parts, self._none)

    def _others(self, r: int) -> Array:
        return self._sum(self._now[:r] + self._now[r + 1 :])

    def _average(self, given_steps_left: Array) -> float:
        """Average over the resistance and the steady loads."""
        return float(self._steady @ given_steps_left[::-1])

    def _rates(self) -> Array:
        """Equation 39 of Rackwitz and Peintinger: one load jumps while the others stand still."""
        total = np.zeros_like(self._none)
        for r, pulse in enumerate(self.pulses):
            on, off = pulse.share * self._on[r], (1 - pulse.share) * self._off[r]
            # A fixed value is shared between two cells, but a jump from it to itself crosses nothing.
            moves = [(off, on), (on, off)] + [(on, on)] * (not isinstance(pulse.intensity, Constant))
            jumps = np.sum([np.append(0, np.cumsum(a)[:-1]) * tail(b) for a, b in moves], axis=0)
            others = self._others(r)
            total += np.convolve(others * (others > _TINY), jumps * (jumps > _TINY))[: len(total)] / pulse.duration
        return total

    def rate(self) -> float:
        return self._average(self._rates())

    def crossing(self, period: float) -> float:
        return self._average(np.minimum(tail(self._sum(self._now)) + period * self._rates(), 1))

    def turkstra(self, period: float) -> float:
        terms = []
        for r, pulse in enumerate(self.pulses):
            above = tail(self._now[r])
            largest = above - (1 - above) * np.expm1(-above * period / pulse.duration)
            terms.append(self._average(tail(add(_masses(largest), self._others(r)))))
        return max(terms)

    def coincidence(self, period: float) -> float:
        every = range(len(self.pulses))
        groups = [set(group) for size in every for group in combinations(every, size + 1)]
        rates = [overlap_rate([self.pulses[r] for r in group]) for group in groups]
        harmful = np.zeros_like(self._none)
        for group in groups:
            # Pulses that are part of a larger coincidence are counted there.
            alone = sum((-1) ** len(g - group) * rate for g, rate in zip(groups, rates, strict=True) if g >= group)
            if alone > 0:
                harmful += alone * tail(self._sum([(self._on if r in group else self._off)[r] for r in every]))
        return self._average(np.maximum(-np.expm1(-period * harmful), tail(self._sum(self._now))))
