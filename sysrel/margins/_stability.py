"""Buckling of single members."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._ranges import finite_positive, positive, real


def euler_load(EI: ArrayLike, length: ArrayLike) -> Any:
    """Return the compression at which a straight elastic column buckles, as a positive number.

    Parameters
    ----------
    EI : array_like
        The bending stiffness.
    length : array_like
        The effective length: the true one between pins, half of it between fixed ends,
        twice it for a cantilever.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{sr.margins.euler_load(2e4, 5):.0f}")
    7896
    """
    return np.pi**2 * positive(EI, "EI") / positive(length, "length") ** 2


def beam_column(
    axial: ArrayLike,
    moment: ArrayLike,
    *,
    axial_capacity: ArrayLike,
    moment_capacity: ArrayLike,
    euler: ArrayLike = np.inf,
) -> Any:
    """Return the utilisation of a member in compression P and bending, ``P/P_cr + |M|/M_cr / (1 - P/P_E)``.

    Parameters
    ----------
    axial : array_like
        The axial force, **negative in compression**. Tension counts as no force; check it for yielding.
    moment : array_like
        The largest bending moment, from a linear analysis.
    axial_capacity, moment_capacity : array_like
        The capacities in compression alone and in bending alone, both positive.
    euler : array_like, optional
        The Euler load in the plane of bending. Without it the moment is not amplified, which
        gives the straight-line check for the buckling of a tube at a joint.

    Returns
    -------
    float or ndarray
        Infinite from the Euler load on, where the bare formula would change sign and look safe.

    Examples
    --------
    >>> print(sr.margins.beam_column([-400, -1200], 30, axial_capacity=800, moment_capacity=100, euler=1000))
    [ 1. inf]
    """
    compression = np.maximum(-real(axial, "axial"), 0)
    bending = np.abs(real(moment, "moment")) / positive(moment_capacity, "moment_capacity")
    stiffness_left = 1 - compression / positive(euler, "euler")
    with np.errstate(divide="ignore", invalid="ignore"):
        amplified = np.where(stiffness_left <= 0, np.inf, bending / stiffness_left)
    return compression / positive(axial_capacity, "axial_capacity") + amplified


def lattice_load(overall: ArrayLike, local: ArrayLike, bow: ArrayLike) -> Any:
    """Return the buckling load of an elastic lattice column whose chords are bowed between the nodes.

    With λ the load over `local`, it solves ``λ (1 + bow**2 / (2 (1 - λ)**3)) = overall / local``.

    Parameters
    ----------
    overall : array_like
        The Euler load of the whole column with straight chords.
    local : array_like
        The load on the column at which its straight chords buckle between the nodes:
        the sum of their Euler loads.
    bow : array_like
        The amplitude of a chord's initial half sine wave, over the chord's radius of gyration. Its sign is ignored.

    Returns
    -------
    float or ndarray
        The smaller of the two loads if there is no bow, and less otherwise.

    Notes
    -----
    This is the load at which the column, still straight as a whole, starts to bend.
    The lacing is taken as rigid in shear, and the chords as pinned at the nodes.

    Examples
    --------
    >>> print(sr.margins.lattice_load(1000, 1000, [0, 0.1, 0.5]).round())
    [1000.  752.  500.]
    """
    local = finite_positive(local, "local")
    ratio, softening = finite_positive(overall, "overall") / local, real(bow, "bow") ** 2 / 2
    # The left side rises with λ, so halving finds the one root, to the last bit for smooth gradients.
    step = np.minimum(ratio, 1) + 0 * softening
    share = 0 * step
    for _ in range(56):
        step = step / 2
        trial = share + step
        share = np.where(trial * softening <= (ratio - trial) * (1 - trial) ** 3, trial, share)
    return share * local
