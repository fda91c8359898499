"""The trusses of the papers. Units are kN and m."""

import itertools
from collections.abc import Sequence

import sysrel as sr

#: Park's member areas in cm², by the number of storeys.
PARK_AREAS = {
    1: [1.33, 1.33, 1.49, 1.49, 1.33, 1.33],
    3: [3.35, 8.64, 5.76, 5.76, 8.64, 2.29, 4.03, 4.03, 7.35, 4.03, 1.58, 1.58, 2.29, 5.76, 1.58, 2.29],
}


def park_truss(storeys: int, brittle: bool = False, one_batch: bool = False) -> sr.Structure:
    """Park's truss of 6 members (one storey) or 16 (three), named by his numbers.

    Sizes, areas and variables are printed; the layout is recovered from his member forces.
    The yield stresses, in kN/cm², are independent unless the steel is of `one_batch`.
    """
    areas = PARK_AREAS[storeys]
    stresses = ["f" if one_batch else f"f{k}" for k in range(1, len(areas) + 1)]
    s = sr.Structure(dict.fromkeys(stresses, sr.Normal(27.6, 2.76)) | {"P": sr.Normal(44.45, 4.445)})
    for k in range(storeys + 1):
        s.node(f"L{k}", 0, 0.9144 * k, support=None if k else "pinned")
        s.node(f"R{k}", 1.219, 0.9144 * k, support=None if k else "roller")
    ends = [("L0", "R0")]
    for k in range(storeys):
        ends += [(f"{a}{k}", f"{b}{k + 1}") for a, b in itertools.product("LR", "LR")] + [(f"L{k + 1}", f"R{k + 1}")]
        s.load(f"L{k + 1}", "P", x=1)
    for number, (pair, area, stress) in enumerate(zip(ends, areas, stresses, strict=True), 1):
        s.bar(str(number), *pair, EA=206e6 * area * 1e-4, tension=(area, stress), brittle=brittle)
    return s


def add_tower(s: sr.Structure, sides: Sequence[float], heights: Sequence[float]) -> list[tuple[str, str, str, int]]:
    """Add the nodes of a square tower pinned at its base, named like ``"A0"``; return its bars.

    Each is (start, end, kind, storey): four legs, eight crossed diagonals and four horizontals a storey.
    """
    corners = {"A": (-1, -1), "B": (1, -1), "C": (1, 1), "D": (-1, 1)}
    for level, (side, height) in enumerate(zip(sides, heights, strict=True)):
        for name, (x, y) in corners.items():
            s.node(f"{name}{level}", x * side / 2, y * side / 2, height, support=None if level else "pinned")
    bars = []
    for k, (a, b) in itertools.product(range(1, len(sides)), zip("ABCD", "BCDA", strict=True)):
        bars += [(f"{a}{k - 1}", f"{a}{k}", "leg", k), (f"{a}{k}", f"{b}{k}", "horizontal", k)]
        bars += [(f"{a}{k - 1}", f"{b}{k}", "diagonal", k), (f"{b}{k - 1}", f"{a}{k}", "diagonal", k)]
    return bars
