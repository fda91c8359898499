"""Circular tubes and the welded joints between them."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._ranges import positive, real, within


class Tube(NamedTuple):
    """The properties of a circular hollow section, from `tube`.

    Attributes
    ----------
    area, inertia : float or ndarray
        The area and its second moment.
    elastic_modulus, plastic_modulus : float or ndarray
        The bending moments at first yield and at full yield, over the yield stress.
    """

    area: Any
    inertia: Any
    elastic_modulus: Any
    plastic_modulus: Any


def tube(diameter: ArrayLike, thickness: ArrayLike) -> Tube:
    """Return the section properties of a circular tube.

    Parameters
    ----------
    diameter, thickness : array_like
        The outer diameter and the wall thickness.

    Returns
    -------
    Tube

    Examples
    --------
    >>> print(f"{sr.margins.tube(500, 20).area:.0f}")
    30159
    """
    outer = positive(diameter, "diameter")
    share = positive(thickness, "thickness") / outer
    inner = outer * (1 - 2 * within(share, "thickness / diameter", lambda x: x <= 0.5, "0.5 at most"))
    inertia = np.pi / 64 * (outer**4 - inner**4)
    return Tube(np.pi / 4 * (outer**2 - inner**2), inertia, 2 * inertia / outer, (outer**3 - inner**3) / 6)


def tube_yield(axial: ArrayLike, moment: ArrayLike, *, axial_capacity: ArrayLike, moment_capacity: ArrayLike) -> Any:
    """Return the utilisation of a thin tube at full yield, ``|M|/M_F + 1 - cos(pi N / (2 N_F))``.

    Parameters
    ----------
    axial, moment : array_like
        The forces at the section, of either sign.
    axial_capacity, moment_capacity : array_like
        The yield stress times the area, and times the plastic modulus.

    Returns
    -------
    float or ndarray
        Beyond the axial capacity it goes on along its tangent, where the cosine would turn back.

    Examples
    --------
    >>> print(f"{sr.margins.tube_yield(-600, 50, axial_capacity=900, moment_capacity=100):.2f}")
    1.00
    """
    angle = np.pi / 2 * np.abs(real(axial, "axial")) / positive(axial_capacity, "axial_capacity")
    left = np.cos(np.minimum(angle, np.pi / 2)) - np.maximum(angle - np.pi / 2, 0)
    return np.abs(real(moment, "moment")) / positive(moment_capacity, "moment_capacity") + 1 - left


def punching(axial: ArrayLike, moment: ArrayLike, *, axial_capacity: ArrayLike, moment_capacity: ArrayLike) -> Any:
    """Return the utilisation of a chord's wall under a brace, ``|N|/N_U + (|M|/M_U)**1.2``.

    Parameters
    ----------
    axial, moment : array_like
        The forces at the end of the brace, of either sign.
    axial_capacity, moment_capacity : array_like
        What the joint carries of each alone, from a design code or from `punching_capacity`.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(f"{sr.margins.punching(400, 50, axial_capacity=800, moment_capacity=100):.3f}")
    0.935
    """
    bending = np.abs(real(moment, "moment")) / positive(moment_capacity, "moment_capacity")
    return np.abs(real(axial, "axial")) / positive(axial_capacity, "axial_capacity") + bending**1.2


def punching_capacity(
    yield_stress: ArrayLike, *, chord_thickness: ArrayLike, brace_diameter: ArrayLike, degrees: ArrayLike = 90.0
) -> tuple[Any, Any]:
    """Return the axial force and the in-plane moment that each shear a brace's footprint out of the chord.

    Parameters
    ----------
    yield_stress, chord_thickness : array_like
        Of the chord. Its wall yields in shear at ``yield_stress / sqrt(3)``.
    brace_diameter : array_like
        The outer diameter of the brace, which must fit within the chord's bore.
    degrees : array_like, optional
        The angle between brace and chord, from 30 to 90.

    Returns
    -------
    axial_capacity, moment_capacity : float or ndarray

    Notes
    -----
    These are the usual punching-shear formulas for circular hollow sections. A thin chord
    can fail sooner by plastic bending of its wall, which they do not cover.

    Examples
    --------
    >>> force, moment = sr.margins.punching_capacity(355, chord_thickness=20, brace_diameter=400)
    >>> print(f"{force / 1e3:.0f} kN, {moment / 1e6:.0f} kNm")
    5151 kN, 656 kNm
    """
    sine = np.sin(np.radians(within(degrees, "degrees", lambda x: (x >= 30) & (x <= 90), "from 30 to 90")))
    shear = positive(yield_stress, "yield_stress") / np.sqrt(3) * positive(chord_thickness, "chord_thickness")
    d = positive(brace_diameter, "brace_diameter")
    return shear * np.pi * d * (1 + sine) / (2 * sine**2), shear * d**2 * (1 + 3 * sine) / (4 * sine**2)
