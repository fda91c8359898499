"""The inspection example of Thoft-Christensen (2004), section 6.3. Units are MN, m, MPa, years and, for walls, mm.

Only the optimal plan and its settings are printed. The jacket, its loads, the fatigue and detection
models and the prices are all a stand-in, and describe no real platform.
"""

from collections.abc import Mapping
from functools import cache

import numpy as np

import sysrel as sr

from .._checks import Array

#: Printed: the settings, and the optimal intervals, qualities and thicknesses.
TARGET, END = 3.0, 10.0
PRINTED_INTERVALS = np.array([2, 2, 2, 1.19, 0.994, 0.925])
PRINTED_QUALITIES = np.array([0.1, 0.133, 0.261, 0.332, 0.385, 0.423])
PRINTED_WALLS = np.array([68.9, 62.7, 30.0, 30.0, 50.4, 32.0])

#: The diameter of each group of tubes, with storeys numbered from the sea bed.
DIAMETERS = {"leg1": 1.6, "leg2": 1.2, "leg3": 0.8, "brace1": 0.8, "brace2": 0.7, "brace3": 0.6}
#: Each hot spot's group, its place as a share of the member's length from below, and its stress concentration.
SPOTS = {
    "A": ("leg1", 0.0, 2.0),
    "B": ("leg2", 0.0, 2.0),
    "C": ("leg3", 0.0, 2.0),
    "D": ("brace1", 0.0, 2.5),
    "E": ("brace1", 1.0, 3.0),
    "F": ("brace2", 0.0, 3.0),
    "G": ("brace2", 1.0, 2.5),
    "H": ("brace3", 0.0, 3.0),
}
HEIGHTS, WIDTHS = (0, 20, 38, 54), (30, 25, 20.5, 16.5)
#: The range of the horizontal wave force on each level that does the same damage as the real sea.
WAVE = (0.2, 0.45, 1.1)
CYCLES = 5e6  # a year
#: Paris's law, in mm and MPa, with the mean of 1/C. A crack 30 mm deep counts as failure, whatever the wall.
INITIAL, CRITICAL, PARIS_C, PARIS_M = 0.5, 30.0, 2e-13, 3.0
#: The scatter of each weld's own life, and the factor that all rates of growth share.
OWN_COV, SHARED = 0.6, sr.Lognormal(1, cov=0.5)

#: The walls of the first design.
START = dict.fromkeys(DIAMETERS, 55.0)


def area(group: str, wall: float) -> float:
    """The cross-section of a tube, in m²."""
    return np.pi * (DIAMETERS[group] - wall / 1000) * wall / 1000


def members() -> dict[str, tuple[str, str]]:
    """The lower and upper node of the left-hand member of each group."""
    return {
        f"{kind}{k}": (f"L{k - 1}", f"{side}{k}") for kind, side in (("leg", "L"), ("brace", "R")) for k in (1, 2, 3)
    }


def nodes() -> dict[str, Array]:
    """The places of the nodes."""
    return {
        f"{side}{k}": np.array([sign * width / 2, height])
        for k, (height, width) in enumerate(zip(HEIGHTS, WIDTHS, strict=True))
        for side, sign in (("L", -1), ("R", 1))
    }


def jacket(walls: Mapping[str, float] = START) -> sr.Structure:
    """A pin-jointed plane jacket of three cross-braced storeys, under the wave W."""
    s = sr.Structure({"W": sr.Normal(1, 0.1)})  # only the forces at W = 1 are used
    for name, (x, y) in nodes().items():
        s.node(name, x, y, support=None if y else "pinned")
    mirror = str.maketrans("LR", "RL")
    for group, (low, high) in members().items():
        stiffness = 210e3 * area(group, walls[group])
        s.bar(group, low, high, EA=stiffness)
        s.bar(f"{group} mirrored", low.translate(mirror), high.translate(mirror), EA=stiffness)
    for k, force in enumerate(WAVE, 1):
        s.bar(f"horizontal{k}", f"L{k}", f"R{k}", EA=1e4)
        for side in "LR":
            s.load(f"{side}{k}", "W", x=force / 2)
    return s


def force_ranges(walls: Mapping[str, float] = START) -> dict[str, float]:
    """The range of the axial force in each group."""
    analysis = jacket(walls).analyse()
    return {group: abs(analysis.member_forces(group)[0]) for group in DIAMETERS}


# The load is antisymmetric and the redundant forces are symmetric, so the forces do not depend on the walls.
_forces = cache(force_ranges)


def stress_ranges(walls: Mapping[str, float]) -> Array:
    """The stress range at each hot spot."""
    return np.array([factor * _forces()[group] / area(group, walls[group]) for group, _, factor in SPOTS.values()])


def lives(walls: Mapping[str, float]) -> dict[str, sr.Lognormal]:
    """The life of each hot spot when the shared factor is 1."""
    cycles = sr.margins.crack_life(CRITICAL, stress_ranges(walls), initial=INITIAL, C=PARIS_C, m=PARIS_M)
    return {name: sr.Lognormal(float(n / CYCLES), cov=OWN_COV) for name, n in zip(SPOTS, cycles, strict=True)}


def depth(used: Array) -> Array:
    """The depth of a crack that has used a share of its life: Paris's law with the exponent 3."""
    return INITIAL / (1 - used * (1 - np.sqrt(INITIAL / CRITICAL))) ** 2


def detection(used: Array, quality: float) -> Array:
    """The chance of finding a crack. The quality is the reciprocal of the mean growth that can be seen, in 1/mm."""
    return -np.expm1(-quality * (depth(used) - INITIAL))


def steel(walls: Mapping[str, float]) -> float:
    """The mass of the legs and braces, in tonnes."""
    at = nodes()
    return sum(2 * 7.85 * area(g, walls[g]) * float(np.hypot(*(at[b] - at[a]))) for g, (a, b) in members().items())


def inspection_price(quality: float) -> float:
    """The price of inspecting all hot spots once, in tonnes of steel."""
    return 0.5 + 12 * quality**2


def build(**walls: float) -> tuple[sr.HotSpots, sr.LifeCosts]:
    """The hot spots and the prices, in tonnes of steel, of the jacket with these walls."""
    spots = sr.HotSpots(lives(walls), detection=detection, shared=SHARED)
    return spots, sr.LifeCosts(initial=steel(walls), inspection=inspection_price, repair=5.0)
