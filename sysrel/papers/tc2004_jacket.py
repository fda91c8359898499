"""The 48-bar jacket of Thoft-Christensen (2004), section 6.2. Units are MN and m.

The geometry is recovered from the printed lengths of the seven groups. The yield stress is printed.
The loads, the correlation of the strengths and the least area are stand-ins.
"""

from typing import Any

import numpy as np

import sysrel as sr

from .trusses import add_tower

#: Recovered: each storey is 0.8 times the one below, and as high as its mean width.
SIDES = 20 / 0.8 ** np.arange(3, -1, -1)
HEIGHTS = np.append(0, np.cumsum((SIDES[:-1] + SIDES[1:]) / 2))

#: Horizontals from the bottom up, all legs, and diagonals from the bottom up.
GROUPS = ("y1", "y2", "y3", "y4", "y5", "y6", "y7")
PRINTED_LENGTHS = np.array([125, 100, 80, 384, 399, 319, 255])
PRINTED_AREAS = np.array([0.01, 0.001, 0.073, 0.575, 0.010, 0.009, 0.011])

_FIRST_GROUP = {"horizontal": 0, "diagonal": 4}
_STRESSES = [f"f{k}" for k in range(1, 49)]
_X = dict.fromkeys(_STRESSES, sr.Normal(270, cov=0.15)) | {"G": sr.Normal(200, 20), "W": sr.Normal(4, 1)}
_CORR = np.eye(50)
_CORR[:48, :48] = 0.5 + 0.5 * np.eye(48)


def jacket(**areas: float) -> sr.Structure:
    """The jacket with the areas ``y1`` to ``y7``, in m². A bar is named by its group and ends, as in ``"y4 A0-A1"``.

    The deck's weight G and the horizontal load W are shared equally by the four top nodes.
    """
    s = sr.Structure(_X, _CORR)
    for (start, end, kind, storey), stress in zip(add_tower(s, list(SIDES), list(HEIGHTS)), _STRESSES, strict=True):
        group = "y4" if kind == "leg" else GROUPS[_FIRST_GROUP[kind] + storey - 1]
        s.bar(f"{group} {start}-{end}", start, end, EA=210e3 * areas[group], tension=(areas[group], stress))
    for corner in "ABCD":
        s.load(f"{corner}3", "G", z=-0.25)
        s.load(f"{corner}3", "W", x=0.25)
    return s


def _lengths() -> np.ndarray:
    members = jacket(**dict.fromkeys(GROUPS, 1.0))._members.values()
    return np.array([sum(m.length for m in members if m.name.startswith(group)) for group in GROUPS])


#: The total length of each group's bars.
LENGTHS = _lengths()


def volume(**areas: float) -> float:
    """The volume of steel, in m³."""
    return float(LENGTHS @ [areas[group] for group in GROUPS])


def optimise_jacket(target: float | None = 3.0, **options: Any) -> sr.OptimalDesign:
    """Solve the paper's problem from equal areas of 0.5 m². The options are those of `sysrel.optimise`."""
    return sr.optimise(jacket, volume, dict.fromkeys(GROUPS, 0.5), bounds=(0.001, 1), target=target, **options)
