"""A load that acts in pulses."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import AccuracyWarning, Array, Seed, as_array, as_generator, as_number, warn
from ..variables._adapters import as_variable
from ..variables._distributions import Variable

MAX_PULSES = 1e6


@dataclass(frozen=True, init=False)
class PulseProcess:
    """A load that comes in rectangular pulses of random height and length, and is zero between them.

    Parameters
    ----------
    intensity : variable, SciPy distribution or number
        The height of one pulse. Heights are independent.
    rate : float
        The mean number of pulses in a unit of time.
    duration : float, optional
        The mean length of a pulse, in the same unit; at most ``1 / rate``.
        By default each pulse lasts until the next, so the load is always on.

    Attributes
    ----------
    intensity, rate, duration
        As given.

    Notes
    -----
    The load is drawn anew at Poisson times, on average `duration` apart, and each time it is on with
    probability ``rate * duration``. So pulses never overlap, and their lengths are exponential.
    Rare pulses arrive as a Poisson process.

    Examples
    --------
    >>> snow = sr.PulseProcess(sr.Gumbel(20, 8), rate=2, duration=0.05)
    >>> snow.share
    0.1
    """

    intensity: Variable
    rate: float
    duration: float

    def __init__(self, intensity: Any, rate: float, duration: float | None = None) -> None:
        variable, rate = as_variable(intensity, "intensity"), as_number(rate, "rate", positive=True)
        duration = 1 / rate if duration is None else as_number(duration, "duration", positive=True)
        if rate * duration > 1 + 1e-9:
            raise ValueError(
                f"pulses of duration {duration:g} do not fit {rate:g} times into a unit of time; "
                "give rate and duration in the same unit"
            )
        for name, value in (("intensity", variable), ("rate", rate), ("duration", duration)):
            object.__setattr__(self, name, value)

    @property
    def share(self) -> float:
        """The share of the time for which the load is on."""
        share = self.rate * self.duration
        return share if share < 1 - 1e-9 else 1.0

    def coincidence_rate(self, other: "PulseProcess", *, shared: float = 0.0, delays: Any = None) -> float:
        """Return Wen's rate at which a pulse of this load overlaps one of another.

        Parameters
        ----------
        other : PulseProcess
        shared : float, optional
            The rate of events, such as weather fronts, that set off one pulse of each load.
            These pulses are among those that the two loads' own rates count.
        delays : (float, float), optional
            The mean times from such an event to its two pulses. They are taken to be exponential,
            and should be much longer than the pulses.

        Examples
        --------
        >>> snow, wind = sr.PulseProcess(1, 2, 0.004), sr.PulseProcess(1, 10, 0.001)
        >>> print(f"{snow.coincidence_rate(wind):.2f}")
        0.10
        >>> print(f"{snow.coincidence_rate(wind, shared=1, delays=(0.03, 0.02)):.2f}")
        0.20
        """
        if not isinstance(other, PulseProcess):
            raise ValueError(f"other must be a PulseProcess; got {other!r:.60}")
        shared, window = as_number(shared, "shared"), self.duration + other.duration
        if not 0 <= shared <= min(self.rate, other.rate):
            raise ValueError(f"shared must lie between 0 and the smaller of the two rates; got {shared:g}")
        by_chance = self.rate * other.rate * window
        if not shared:
            return by_chance
        if delays is None or (lags := as_array(delays, "delays", finite=True)).shape != (2,) or lags.min() <= 0:
            raise ValueError(f"with shared, delays must be two positive mean times; got {delays!r:.60}")
        if window > 0.25 * lags.sum():
            warn("the pulses are not much shorter than the delays, so this rate is too high", AccuracyWarning)
        return by_chance + shared * min(window / float(lags.sum()), 1.0)

    def history(self, period: float, rng: Seed = None) -> tuple[Array, Array]:
        """Draw the load over a period, of up to a million pulses.

        Returns
        -------
        times, values : ndarray
            The load is ``values[i]`` from ``times[i]`` until the next time. The first time is 0.

        Examples
        --------
        >>> times, values = sr.PulseProcess(5, rate=1, duration=0.1).history(50)
        >>> sorted(set(values.tolist()))
        [0.0, 5.0]
        """
        period = as_number(period, "period", positive=True)
        if self.rate * period > MAX_PULSES:
            raise ValueError(f"the period holds {self.rate * period:.2g} pulses; the limit is {MAX_PULSES:g}")
        return draw_lives(self, period, 1, as_generator(rng))[1:]


def draw_lives(load: PulseProcess, period: float, lives: int, rng: np.random.Generator) -> tuple[Any, Array, Array]:
    """Return the life, the time and the new value of every change of the load, in order."""
    mean = load.rate * period
    shape, lengths = (lives, math.ceil(mean + 4 * math.sqrt(mean)) + 2), np.zeros((lives, 0))
    while lengths.sum(axis=1).min() < period:
        # A pulse follows the last at once if the load is drawn "on" again; otherwise there is a gap.
        gaps = rng.exponential(1 / load.rate, shape) * (rng.random(shape) >= load.share)
        pairs = np.stack([gaps, rng.exponential(load.duration, shape)], axis=2)
        lengths, shape = np.hstack([lengths, pairs.reshape(lives, -1)]), (lives, math.ceil(math.sqrt(mean)) + 2)
    starts = np.zeros_like(lengths)
    np.cumsum(lengths[:, :-1], axis=1, out=starts[:, 1:])
    life, place = np.nonzero((starts < period) & (lengths > 0))
    values, on = np.zeros(len(life)), place % 2 == 1
    values[on] = load.intensity.from_standard(rng.standard_normal(on.sum()))
    return life, starts[life, place], values


def largest_sums(loads: list[PulseProcess], period: float, lives: int, rng: np.random.Generator) -> Array:
    """Return the largest value that the sum of the loads takes in each of many simulated lives."""
    drawn = [draw_lives(load, period, lives, rng) for load in loads]
    clocks = [2 * life + times / period for life, times, _ in drawn]  # the lives, laid end to end
    largest = np.full(lives, -np.inf)
    for k, (life, _, total) in enumerate(drawn):
        for j in range(len(loads)):
            if j != k:
                total = total + drawn[j][2][np.searchsorted(clocks[j], clocks[k], side="right") - 1]
        largest = np.maximum(largest, np.maximum.reduceat(total, np.searchsorted(life, np.arange(lives))))
    return largest


def overlap_rate(loads: list[PulseProcess]) -> float:
    """Return the rate at which pulses of all these independent loads come to act together."""
    return math.prod(load.share for load in loads) * sum(1 / load.duration for load in loads)
