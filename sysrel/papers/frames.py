"""The frames of the papers. Units are kN and m.

The figures that held their dimensions are lost; each function says what was printed and what was recovered.
"""

from collections.abc import Collection

import sysrel as sr

E = 0.21e9


def portal(shear: bool = False, brittle: bool = False, stiffer: float = 1.0) -> sr.Structure:
    """The portal frame of Thoft-Christensen (1986) and of Park, with its hinges numbered as theirs.

    All is printed except the fixed bases, which follow from the printed indices. Park's indices
    include shear strain; the shear stiffness EA / 2 was fitted to his coefficients.
    The beam's bending stiffness is multiplied by `stiffer`.
    """
    moment = sr.Normal(135, 13.5)
    s = sr.Structure({"Rc": moment, "Rb": moment, "H": sr.Normal(55, 5.5), "V": sr.Normal(45, 4.5)})
    for name, x, y in [("A", 0, 0), ("B", 0, 5), ("C", 10, 5), ("D", 10, 0)]:
        s.node(name, x, y, support=None if y else "fixed")
    EA = E * 0.459e-2
    for name, ends, capacity in [("left", "AB", "Rc"), ("beam", "BC", "Rb"), ("right", "CD", "Rc")]:
        EI = E * 0.579e-4 * (stiffer if name == "beam" else 1)
        s.beam(name, ends[0], ends[1], EA=EA, EI=EI, moment=capacity, GA=EA / 2 if shear else None, brittle=brittle)
    s.load("B", "H", x=1)
    s.member_load("beam", "V", y=-1, at=0.5)
    return s


def two_storey() -> sr.Structure:
    """The elastic-plastic frame of Thoft-Christensen (2004), with its 19 hinges.

    The variables are printed. The bays of 20 ft, the storeys of 12 ft and the places of the loads
    are recovered from the printed indices. The stiffnesses are stand-ins, which no mechanism depends on.
    """
    moments = {"Ra": 95, "Rb": 95, "Rc": 122, "Rd": 204, "Re": 163}
    loads = {"P1": (169, 0.15), "P2": (89, 0.25), "P3": (116, 0.25), "P4": (31, 0.25)}
    X = {name: sr.Normal(mean, cov=0.15) for name, mean in moments.items()}
    s = sr.Structure(X | {name: sr.Normal(mean, cov=cov) for name, (mean, cov) in loads.items()})
    grid = {"A": (0, 0), "B": (0, 1), "C": (0, 2), "D": (1, 2), "E": (1, 1), "F": (1, 0), "G": (2, 1), "H": (2, 0)}
    for name, (bay, storey) in grid.items():
        s.node(name, 6.096 * bay, 3.6576 * storey, support=None if storey else "fixed")
    members = {"AB": "Ra", "BC": "Rb", "CD": "Rc", "DE": "Rb", "BE": "Rd", "FE": "Ra", "EG": "Re", "GH": "Ra"}
    for name, moment in members.items():
        s.beam(name, name[0], name[1], EA=1e6, EI=2e4, moment=moment)
    for member, load in [("BE", "P1"), ("CD", "P2"), ("EG", "P3")]:
        s.member_load(member, load, y=-1, at=0.5)
    s.load("C", "P4", x=1)
    s.load("B", "P4", x=2)
    return s


def braced(brittle: Collection[str] = ()) -> sr.Structure:
    """The two-storey braced frame of Thoft-Christensen (2004), with its 22 elements. This model is fitted.

    Printed are E, the mean loads, the scatter, and that compression capacities are half the tensile ones.
    The proportions, the areas and the places of the loads were fitted to 22 printed numbers; the width
    and the bending data are stand-ins. The members named in `brittle` fail axially without warning.
    """
    areas = {
        "AB": 45.9,
        "BC": 29.7,
        "CD": 45.9,
        "DE": 29.7,
        "EF": 45.9,
        "AE": 28,
        "FB": 28,
        "BE": 45.9,
        "BD": 26,
        "EC": 26,
    }
    braces = ("AE", "FB", "BD", "EC")
    means = {"P1": 100.0, "P2": 350.0} | {f"N_{name}": 27 * area for name, area in areas.items()}  # 270 MPa times cm²
    means |= {f"M_{name}": 40.0 for name in areas if name not in braces}
    s = sr.Structure({name: sr.Normal(mean, cov=0.1) for name, mean in means.items()})
    for name, x, y in [("A", 0, 0), ("B", 0, 6), ("C", 0, 12), ("D", 4, 12), ("E", 4, 6), ("F", 4, 0)]:
        s.node(name, x, y, support=None if y else "pinned")
    for name, area in areas.items():
        EA, strength, ways = E * area * 1e-4, f"N_{name}", ["tension", "compression"] * (name in brittle)
        if name in braces:
            s.bar(name, name[0], name[1], EA=EA, tension=strength, compression=(0.5, strength), brittle=ways)
        else:
            s.beam(
                name,
                name[0],
                name[1],
                EA=EA,
                EI=E * 6e-6,
                moment=f"M_{name}",
                tension=strength,
                compression=(0.5, strength),
                brittle=ways,
            )
    s.load("C", "P1", x=1)
    s.load("C", "P2", y=-1)
    s.load("D", "P2", y=-1)
    return s
