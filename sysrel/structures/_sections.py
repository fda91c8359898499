"""The cross-sections at which failure is checked, each a linear combination of basic forces."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from .._checks import Array
from ._parts import Capacity, Element, Member

if TYPE_CHECKING:
    from ._assembly import Assembly

_SPAN = np.arange(1, 20) / 20
_SIDE = 1e-9  # steps to either side of a point load
MAX_DENSE = 6000


class Sections:
    """Section i carries ``rows[i] @ q + direct[i] @ x``, and fails above or below its capacities.

    The first axis of `capacity`, `limited` and `residual` is the sense: positive, then negative.
    An element has several sections if its place is not known in advance, or if axial force and
    moment interact. Sections of one `group` differ only in their place.

    Attributes
    ----------
    unit : ndarray
        Multiplies a section's force to give it in the user's units.
    plane : ndarray
        The plane of bending, or -1 for axial force.
    """

    def __init__(self, assembly: "Assembly") -> None:
        self._assembly = assembly
        self.elements: list[Element] = []
        self._found: list[tuple[Any, ...]] = []
        for member in assembly.model._members.values():
            self._add_member(member)
        count, width = len(self._found), assembly.margins.width
        if count * width > 3e7:
            raise ValueError(f"{count} sections times {width} variables is too large a model; the limit is 3e7")
        self.direct, self.capacity = np.zeros((count, width)), np.zeros((2, count, width))
        self.limited, self.residual = np.zeros((2, count), bool), np.ones((2, count))
        self.element, self.group, self.plane = (np.array([f[k] for f in self._found], int) for k in range(3))
        self.at = np.array([f[3] for f in self._found])
        self._station = (self.plane >= 0) & (np.bincount(self.group)[self.group] > 1)
        self._neighbours = self._find_neighbours()
        self.unit = np.where(self.plane < 0, 1.0, assembly.size)
        rows = sparse.lil_array((count, len(assembly.basics)))
        for i, (*_, row, direct, capacities) in enumerate(self._found):
            rows.rows[i], rows.data[i] = sorted(row), [row[column] for column in sorted(row)]
            self.direct[i] = direct
            for sense, capacity in enumerate(capacities):
                if capacity:
                    column = assembly.margins.column(capacity.amount.variable)
                    self.capacity[sense, i, column] = capacity.amount.factor / self.unit[i]
                    self.limited[sense, i], self.residual[sense, i] = True, capacity.residual
        self.rows = rows.tocsr()

    def __len__(self) -> int:
        return len(self.element)

    @cached_property
    def elastic(self) -> Array:
        """The force at each section of the intact structure, for a unit of each entry of x."""
        out = self.direct.copy()
        out[:, self._assembly.load_columns] += self.rows @ self._assembly.response[: self.rows.shape[1]]
        return out

    def restraint(self, solver: Any) -> Array:
        """Return how much the force at each section falls for a unit of plastic deformation at each."""
        if len(self) > MAX_DENSE:
            raise ValueError(f"the structure has {len(self)} sections that can fail; the limit here is {MAX_DENSE}")
        out = np.empty((len(self), len(self)))
        for start in range(0, len(self), 100):  # all at once, the solver's work would need ten times the memory
            strain = self.rows[start : start + 100].T.toarray()
            out[:, start : start + 100] = -self.rows @ solver.strained(strain)[: self.rows.shape[1]]
        return out

    @cached_property
    def geometric_restraint(self) -> Array:
        """`restraint` for equal flexibilities, whose rank shows mechanisms."""
        return self.restraint(self._assembly.geometric)

    @cached_property
    def elastic_restraint(self) -> Array:
        """`restraint` for the true flexibilities."""
        return self.restraint(self._assembly.elastic)

    @cached_property
    def distinct(self) -> np.ndarray:
        """One section for each real way to fail: its element's likeliest, unless it is idle or a twin.

        A hinge at a pinned base never sees a moment, and two equal beam ends at a node see the same one.
        """
        beta = np.full((2, len(self)), np.inf)
        for sense, sign in enumerate((1, -1)):
            able = self.limited[sense]
            margins = self.capacity[sense, able] - sign * self.elastic[able]
            beta[sense, able] = self._assembly.margins.tangents(margins)[0]
        beta[self.shadowed(beta)] = np.inf
        order = np.lexsort((np.abs(self.at - 0.5), beta.min(axis=0)))
        chosen = np.sort(order[np.unique(self.group[order], return_index=True)[1]])
        loads = self.elastic[:, self._assembly.load_columns] / np.maximum(self._assembly.load_scale, 1e-300)
        behaviour = np.hstack([loads[chosen], self.geometric_restraint[np.ix_(chosen, chosen)]])
        sketch = np.abs(behaviour @ np.random.default_rng(0).normal(size=(behaviour.shape[1], 2)))
        keep = []
        for k, i in enumerate(chosen):
            alike = chosen[:k][np.abs(sketch[:k] - sketch[k]).max(axis=1, initial=0) < 1e-9]
            twin = any(
                np.array_equal(self.capacity[:, i], self.capacity[:, j]) and self._share_a_node(i, j) for j in alike
            )
            if sketch[k].max() > 1e-9 and not twin:
                keep.append(i)
        return np.array(keep, int)

    def shadowed(self, beta: Array, failed: Sequence[tuple[int, int]] = ()) -> np.ndarray:
        """Mark the sections (sense, section) that only lie on the flank of a neighbour's peak of moment.

        These are the stations of a span with a weaker neighbour, and whatever adjoins a (sense, section) that `failed`.
        """
        out = self._station & (beta[:, self._neighbours].min(axis=1) < beta - 1e-9)
        for sense, i in failed:
            out[sense, self._neighbours[:, i]] = True
        return out

    def _find_neighbours(self) -> np.ndarray:
        """Return the section before and after each one along a span, or the section itself where there is none."""
        neighbours = np.tile(np.arange(len(self)), (2, 1))
        lines: dict[tuple[Any, ...], list[int]] = {}
        side = self.group - self.group[np.searchsorted(self.element, self.element)]  # of the interaction
        for i in np.flatnonzero(self.plane >= 0).tolist():
            lines.setdefault((self.elements[self.element[i]].member, self.plane[i], side[i]), []).append(i)
        for line in lines.values():
            for i, j in pairwise(sorted(line, key=lambda k: self.at[k])):
                if self._station[i] or self._station[j]:
                    neighbours[1, i], neighbours[0, j] = j, i
        return neighbours

    def _share_a_node(self, i: int, j: int) -> bool:
        first, second = (self._assembly.model._members[str(self.elements[self.element[k]].member)] for k in (i, j))
        return min(self.plane[i], self.plane[j]) >= 0 and bool({first.start, first.end} & {second.start, second.end})

    def _add_member(self, m: Member) -> None:
        loads = self._assembly.member_loads.get(m.name, [])
        points = sorted({load.at for load in loads if load.at is not None})
        inside = [(f"{at:.6g}", [at]) for at in points]
        if any(
            load.at is None and np.linalg.norm(np.cross(m.axis, load.vector)) > 1e-12 * np.abs(load.vector).max()
            for load in loads
        ):
            inside.append(("span", [at for at in _SPAN if all(abs(at - point) > 0.026 for point in points)]))

        def hinges(label: str, places: list[float]) -> None:
            for p, plane in enumerate(m.planes):
                if plane.moment and places:
                    at = places[0] if len(places) == 1 else 0.5
                    self._element(f"{m.name}@{label}" + " lateral" * p, "hinge", m, at)
                    for lever in (m.interaction, -m.interaction) if m.interaction else (0.0,):
                        self._group([self.combination(m, at, p, lever) for at in places], places, p, [plane.moment] * 2)

        hinges(m.start, [0.0] * m.rigid[0])
        if m.tension or m.compression:
            self._element(m.name, "axial", m, 0.5)
            places = [0.5]
            if any(abs(load.vector @ m.axis) > 1e-12 * np.abs(load.vector).max() for load in loads):
                places = [0.0, *(at + side for at in points for side in (-_SIDE, _SIDE)), 1.0]
            self._group([self.combination(m, at, -1, 0.0) for at in places], places, -1, [m.tension, m.compression])
        for label, places in inside:
            hinges(label, places)
        hinges(m.end, [1.0] * m.rigid[1])

    def _element(self, name: str, kind: str, member: Member, at: float) -> None:
        self.elements.append(Element(name, len(self.elements) + 1, kind, member.name, float(at)))

    def _group(
        self, forms: list[tuple[Any, Array]], places: list[float], plane: int, capacities: list[Capacity | None]
    ) -> None:
        group = self._found[-1][1] + 1 if self._found else 0
        for (row, direct), at in zip(forms, places, strict=True):
            self._found.append((len(self.elements) - 1, group, plane, at, row, direct, capacities))

    def combination(self, m: Member, at: float, plane: int, lever: float = 0.0) -> tuple[dict[int, float], Array]:
        """Return the axial force (plane -1), or the moment plus `lever` times it, in terms of q and of x."""
        assembly = self._assembly
        of_axial = 1.0 if plane < 0 else lever / assembly.size
        row = {assembly.basics[m.name, "N"]: of_axial} if of_axial else {}
        for end, share in enumerate((1 - at, at)):
            if share and (m.name, plane, end) in assembly.basics:
                row[assembly.basics[m.name, plane, end]] = share
        direct = np.zeros(assembly.margins.width)
        for load in assembly.member_loads.get(m.name, []):
            if load.at is None:
                pull, sag = m.length * (0.5 - at), m.length**2 * at * (1 - at) / 2
            else:
                pull, sag = (at < load.at) - load.at, m.length * min(at * (1 - load.at), load.at * (1 - at))
            value = of_axial * pull * (load.vector @ m.axis)
            if 0 <= plane < len(m.planes):
                value -= sag * (load.vector @ m.planes[plane].normal) / assembly.size
            direct[assembly.margins.column(load.amount.variable)] += load.amount.factor * value
        return row, direct
