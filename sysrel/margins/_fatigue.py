"""Fatigue by S-N curve and Miner's rule, and by crack growth."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import exprel, gamma

from ._ranges import finite_positive, not_negative, positive, real, within

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def equivalent_range(stress_sd: ArrayLike, *, m: ArrayLike, bandwidth: ArrayLike = 0.0) -> Any:
    """Return the constant stress range that does the same damage per cycle as a Gaussian stress process.

    Parameters
    ----------
    stress_sd : array_like
        The standard deviation of the stress itself, not of its ranges.
    m : array_like
        The exponent of the S-N curve or of the crack-growth law.
    bandwidth : array_like, optional
        The spectral width ``sqrt(1 - (upcrossings / peaks)**2)``, from 0 to 1. At 0 the process is
        narrow-banded, and the result exact. Otherwise the damage is multiplied by Wirsching and
        Light's empirical factor, which needs `m` from 2 to 10.

    Returns
    -------
    float or ndarray
        To be used with the number of upcrossings of the mean stress as the number of cycles.

    Examples
    --------
    >>> narrow, wide = sr.margins.equivalent_range(10, m=3, bandwidth=[0, 0.7])
    >>> print(f"{narrow:.1f} {wide:.1f}")
    31.1 29.3
    """
    sd, m = not_negative(stress_sd, "stress_sd"), positive(m, "m")
    width = within(bandwidth, "bandwidth", lambda x: (x >= 0) & (x <= 1), "from 0 to 1")
    fitted = m
    if (width > 0).any():
        fitted = within(m, "m", lambda x: (x >= 2) & (x <= 10), "from 2 to 10 for the bandwidth correction")
    floor = 0.926 - 0.033 * fitted
    correction = np.where(width == 0, 1, floor + (1 - floor) * (1 - width) ** (1.587 * fitted - 2.323))
    return np.sqrt(8) * sd * (correction * gamma(1 + m / 2)) ** (1 / m)


def miner_damage(
    cycles: ArrayLike,
    stress_range: ArrayLike,
    *,
    K: ArrayLike,
    m: ArrayLike,
    thickness_ratio: ArrayLike = 1.0,
    thickness_exponent: ArrayLike | None = None,
) -> Any:
    """Return the share of its fatigue life that a detail has used, by Miner's rule: a utilisation.

    Parameters
    ----------
    cycles, stress_range : array_like
        The number of cycles and their range, such as an `equivalent_range`. Add up the results
        for several sea states or blocks of load.
    K, m : array_like
        The S-N curve: ``K / S**m`` cycles of range S cause failure. It has no endurance limit.
    thickness_ratio : array_like, optional
        The wall thickness over that for which the curve holds, often 32 mm for tubular joints.
        Thinner walls get no credit.
    thickness_exponent : array_like, optional
        The damage is multiplied by the ratio to this power. The default is ``m / 4``, which
        lowers the fatigue strength with the fourth root of the thickness.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(sr.margins.miner_damage(1e6, 100, K=2e12, m=3, thickness_ratio=[1, 2]).round(3))
    [0.5   0.841]
    """
    m = positive(m, "m")
    exponent = m / 4 if thickness_exponent is None else real(thickness_exponent, "thickness_exponent")
    size_effect = np.maximum(positive(thickness_ratio, "thickness_ratio"), 1) ** exponent
    stress = not_negative(stress_range, "stress_range")
    return not_negative(cycles, "cycles") * stress**m / positive(K, "K") * size_effect


def crack_size(
    cycles: ArrayLike,
    stress_range: ArrayLike,
    *,
    initial: ArrayLike,
    C: ArrayLike,
    m: ArrayLike,
    geometry: ArrayLike = 1.0,
) -> Any:
    """Return the size of a crack after some cycles, by Paris's law ``da/dN = C (Y S sqrt(pi a))**m``.

    Parameters
    ----------
    cycles, stress_range : array_like
        The number of cycles and their range S, such as an `equivalent_range`.
    initial : array_like
        The size at the start.
    C, m : array_like
        The constants of the law, which has no threshold. The unit of `C` follows from the others.
    geometry : array_like, optional
        The factor Y, which must not depend on the size.

    Returns
    -------
    float or ndarray
        For `m` above 2 the crack outgrows every size in a finite time, and is infinite from then on.

    See Also
    --------
    crack_life : The inverse. It stays finite, so it makes the better margin for `form`.

    Examples
    --------
    >>> print(sr.margins.crack_size([0, 1e6, 2e6], 100, initial=0.5, C=3e-13, m=3).round(2))
    [0.5  2.98  inf]
    """
    if callable(geometry):
        raise ValueError("geometry must be a number here; crack_life takes a function of the size")
    a, m = positive(initial, "initial"), positive(m, "m")
    intensity = positive(geometry, "geometry") * not_negative(stress_range, "stress_range") * np.sqrt(np.pi * a)
    growth = not_negative(cycles, "cycles") * positive(C, "C") * intensity**m / a  # at the initial rate
    x = np.maximum((1 - m / 2) * growth, -1)
    with np.errstate(all="ignore"):  # this form passes smoothly through m = 2
        return a * np.exp(growth * np.where(x == 0, 1, np.log1p(x) / x))


def crack_life(
    size: ArrayLike,
    stress_range: ArrayLike,
    *,
    initial: ArrayLike,
    C: ArrayLike,
    m: ArrayLike,
    geometry: ArrayLike | Callable[[Any], Any] = 1.0,
) -> Any:
    """Return the number of cycles in which a crack grows to a given size, by Paris's law.

    Parameters
    ----------
    size : array_like
        The size to reach, such as the wall thickness or the smallest that an inspection finds. Finite.
    stress_range, initial, C, m : array_like
        As for `crack_size`.
    geometry : array_like or callable, optional
        The factor Y, or a smooth function that gives it for an array of sizes.

    Returns
    -------
    float or ndarray
        Negative if the crack starts larger than `size`, so ``crack_life(...) - cycles`` is a margin everywhere.

    Examples
    --------
    >>> print(f"{sr.margins.crack_life(30, 100, initial=0.5, C=3e-13, m=3):.3g}")
    1.47e+06
    """
    a, m = positive(initial, "initial"), positive(m, "m")
    span = np.log(finite_positive(size, "size") / a)
    rate = positive(C, "C") * (not_negative(stress_range, "stress_range") * np.sqrt(np.pi * a)) ** m / a
    power = (1 - m / 2) * span
    if callable(geometry):  # Gauss's rule in the logarithm of the size, since small cracks take most of the life
        mean = sum(
            weight * np.exp(power * t) / positive(geometry(a * np.exp(span * t)), "geometry") ** m
            for t, weight in zip((_POINTS + 1) / 2, _WEIGHTS / 2, strict=True)
        )
    else:
        mean = exprel(power) / positive(geometry, "geometry") ** m
    with np.errstate(divide="ignore", invalid="ignore"):  # without stress the life is infinite
        return np.where(span == 0, 0 * rate * mean, span * mean / rate)[()]
