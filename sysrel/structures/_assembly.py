"""The matrices of a structure, in terms of its members' basic forces.

A member's basic forces are its axial force, its bending moment at each rigid end and its torque.
With x the variables followed by a 1, and θ the plastic deformations of the sections,

    equilibrium @ q = loads @ x
    equilibrium.T @ u = flexibility @ q + initial @ x + sections.rows.T @ θ

Moments are stored divided by the structure's size, and rotations times it, so no matrix
depends on the unit of length.
"""

from collections import defaultdict
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from .._checks import Array
from ._margins import Margins
from ._parts import MOTIONS, Element, Member, MemberLoad, NodeLoad
from ._sections import Sections
from ._solver import Solver, free_motion

if TYPE_CHECKING:
    from ._model import Structure


class Assembly:
    """Everything that follows from a finished model. Call `checked` before solving.

    Attributes
    ----------
    dofs : dict
        The row of each free (node, motion).
    basics : dict
        The column of each (member, "N"), (member, "T") and (member, plane, end).
    """

    def __init__(self, model: "Structure") -> None:
        if not model._members:
            raise ValueError("the structure has no members")
        self.model, self.margins = model, Margins(model._space)
        nodes, members = model._nodes.values(), model._members.values()
        places = np.array([node.at for node in nodes])
        self.size = float(2 * np.linalg.norm(places - places.mean(axis=0), axis=1).max())
        self.member_loads: dict[str, list[MemberLoad]] = defaultdict(list)
        for load in model._loads:
            if isinstance(load, MemberLoad):
                self.member_loads[load.member].append(load)

        # A node where only pinned ends meet has no rotation of its own.
        self._turning = {n for m in members for n, rigid in zip((m.start, m.end), m.rigid, strict=True) if rigid}
        used = (0, 1, 5) if model._dims == 2 else range(6)
        motions = [(node, k) for node in nodes for k in used if k < 3 or node.name in self._turning]
        free = [(node.name, k) for node, k in motions if MOTIONS[k] not in node.held]
        self.held = [(node.name, k) for node, k in motions if MOTIONS[k] in node.held]
        self.dofs = {key: i for i, key in enumerate(free)}
        self._row = {key: i for i, key in enumerate(free + self.held)}

        self.basics: dict[tuple[Any, ...], int] = {}
        self._forces: list[tuple[int, int, float]] = []
        self._give: list[tuple[int, int, float]] = []
        for member in members:
            self._add_member(member)
        whole = _matrix(self._forces, len(self._row), len(self.basics))
        self.equilibrium, self._support_rows = whole[: len(free)], whole[len(free) :]
        self.flexibility = _matrix(self._give, len(self.basics), len(self.basics))
        loads, self.initial = self._load_matrices()
        self.loads, self._support_loads = loads[: len(free)], loads[len(free) :]

        self.sections = Sections(self)
        self.elements = list(self.sections.elements)
        for check in model._checks.values():
            self.elements.append(Element(check.name, len(self.elements) + 1, "limit state", check.member, 0.5))
        self.owners = np.array([element.member for element in self.elements], object)
        self.index: dict[str, int] = {}
        for i, element in enumerate(self.elements):
            if self.index.setdefault(element.name, i) != i:
                raise ValueError(f"two failure elements are named {element.name!r}; rename a member or limit state")

    def checked(self) -> "Assembly":
        """Return itself if the structure is stable."""
        if self._loose:
            names = ", ".join(map(repr, self._loose[:12])) + f" and {len(self._loose) - 12} more" * (
                len(self._loose) > 12
            )
            hint = "add a member or a support" if self.held else "it has no support"
            nodes = "node" + "s" * (len(self._loose) > 1)
            raise ValueError(f"the structure is unstable, a mechanism in which {nodes} {names} can move freely; {hint}")
        return self

    @cached_property
    def elastic(self) -> Solver:
        """The one factorisation that every damaged state is an update of."""
        return Solver(self.equilibrium, self.flexibility)

    @cached_property
    def geometric(self) -> Solver:
        """The same with equal flexibilities: it tells mechanisms from stiff structures, however slender."""
        return Solver(self.equilibrium, sparse.eye_array(len(self.basics), format="csr"))

    @cached_property
    def load_columns(self) -> np.ndarray:
        """The entries of x that load the structure."""
        return np.array(sorted({self.margins.column(load.amount.variable) for load in self.model._loads}), int)

    @cached_property
    def response(self) -> Array:
        """Basic forces above displacements, for a unit of each load variable."""
        return self.elastic.solve(
            self.loads[:, self.load_columns].toarray(), self.initial[:, self.load_columns].toarray()
        )

    @cached_property
    def load_scale(self) -> Array:
        """The size of the forces that a unit of each load variable causes, to judge rounding by."""
        direct = np.abs(self.sections.direct[:, self.load_columns]).max(axis=0, initial=0)
        return np.maximum(np.abs(self.response[: len(self.basics)]).max(axis=0, initial=0), direct)

    def node_motions(self, u: Array) -> dict[str, tuple[float, ...]]:
        """Return (x, y, rz), or all six motions, of each node."""
        used = (0, 1, 5) if self.model._dims == 2 else range(6)
        return {
            name: tuple(
                float(u[self.dofs[name, k]]) / (self.size if k > 2 else 1) if (name, k) in self.dofs else 0.0
                for k in used
            )
            for name in self.model._nodes
        }

    def reactions(self, q: Array, x: Array) -> dict[str, tuple[float, ...]]:
        """Return what the supports exert on each held node, in the order of `node_motions`."""
        used = (0, 1, 5) if self.model._dims == 2 else range(6)
        forces = dict(zip(self.held, (self._support_rows @ q - self._support_loads @ x).tolist(), strict=True))
        return {
            name: tuple(forces.get((name, k), 0.0) * (self.size if k > 2 else 1) for k in used)
            for name in dict.fromkeys(name for name, _ in self.held)
        }

    @cached_property
    def _loose(self) -> list[str]:
        motion = np.abs(free_motion(self.equilibrium))
        return list(dict.fromkeys(name for (name, _), i in self.dofs.items() if motion[i] > 1e-6 * motion.max()))

    def _spread(self, node: str, vector: Array, first: int) -> list[tuple[int, float]]:
        """Return the rows and values of a force (first=0) or a moment (first=3) at a node."""
        return [
            (self._row[node, first + k], v)
            for k, v in enumerate(vector.tolist())
            if v and (node, first + k) in self._row
        ]

    def _add_member(self, m: Member) -> None:
        def add(key: tuple[Any, ...], *actions: tuple[str, Array, int]) -> int:
            column = self.basics[m.name, *key] = len(self.basics)
            self._forces += [(row, column, v) for action in actions for row, v in self._spread(*action)]
            return column

        column = add(("N",), (m.start, -m.axis, 0), (m.end, m.axis, 0))
        self._give.append((column, column, m.length / m.EA))
        for p, plane in enumerate(m.planes):
            shear, turn = plane.normal * self.size / m.length, np.cross(m.axis, plane.normal)
            ends = {}
            for end, sign, node in ((0, -1, m.start), (1, 1, m.end)):
                if m.rigid[end]:
                    ends[end] = add(
                        (p, end), (m.start, sign * shear, 0), (m.end, -sign * shear, 0), (node, sign * turn, 3)
                    )
            bend, slip = m.length / (6 * plane.EI), 1 / (m.GA * m.length)
            for i in ends.values():
                self._give += [
                    (i, j, self.size**2 * (2 * bend + slip if i == j else bend - slip)) for j in ends.values()
                ]
        if m.GJ and any(m.rigid) and all(self._can_twist(node) for node in (m.start, m.end)):
            column = add(("T",), (m.start, -m.axis, 3), (m.end, m.axis, 3))
            self._give.append((column, column, self.size**2 * m.length / m.GJ))

    def _can_twist(self, node: str) -> bool:
        return node in self._turning or {"rx", "ry", "rz"} <= self.model._nodes[node].held

    def _load_matrices(self) -> tuple[Any, Any]:
        forces, strains = [], []
        for load in self.model._loads:
            column, factor = self.margins.column(load.amount.variable), load.amount.factor
            if isinstance(load, NodeLoad):
                if load.vector[3:].any() and load.node not in self._turning:
                    raise ValueError(f"node {load.node!r} has a moment on it, but no beam is rigidly joined there")
                parts = self._spread(load.node, load.vector[:3], 0) + self._spread(
                    load.node, load.vector[3:] / self.size, 3
                )
            else:
                # The member first carries it as a simple beam, whose end rotations are an initial strain.
                m, a = self.model._members[load.member], 0.5 if load.at is None else load.at
                total = load.vector * (m.length if load.at is None else 1)
                parts = self._spread(m.start, (1 - a) * total, 0) + self._spread(m.end, a * total, 0)
                shares = (1 / 24, 1 / 24) if load.at is None else (a * (1 - a) * (2 - a) / 6, a * (1 - a) * (1 + a) / 6)
                for p, plane in enumerate(m.planes):
                    rotation = -factor * (total @ plane.normal) * m.length**2 / plane.EI * self.size
                    strains += [(self.basics[m.name, p, e], column, rotation * shares[e]) for e in (0, 1) if m.rigid[e]]
            forces += [(row, column, factor * value) for row, value in parts]
        return _matrix(forces, len(self._row), self.margins.width), _matrix(
            strains, len(self.basics), self.margins.width
        )


def _matrix(entries: list[tuple[int, int, Any]], rows: int, columns: int) -> Any:
    i, j, values = zip(*entries, strict=True) if entries else ((), (), ())
    return sparse.csr_array((np.array(values, float), (np.array(i, int), np.array(j, int))), shape=(rows, columns))
