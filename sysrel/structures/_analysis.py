"""The forces, margins and indices of a structure in one state."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .._checks import unknown_name
from .._results import Shown, html_table
from ._assembly import Assembly
from ._margins import formula
from ._state import Failure, State, Step


@dataclass(frozen=True, repr=False)
class Analysis(Shown):
    """A structure's response and the reliability of its surviving elements, by name.

    Forces and margins are linear in the variables, and are given as dictionaries of coefficients;
    the key ``"1"`` holds a constant term. Each element is taken in its likelier sense and place.

    Attributes
    ----------
    failed : tuple of str
        The elements that have failed, and were replaced by fictitious loads.
    beta : dict
        Each element's reliability index; first-order if variables are not normal.

    Examples
    --------
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> state = s.analyse()
    >>> axial, start, end = state.member_forces("girder")
    >>> print(f"moment at A {start:.1f}, rotation at B {state.displacements()['B'][2]:.5f}")
    moment at A -45.0, rotation at B 0.00225
    >>> print(f"{state.reactions()['B'][1]:.1f}")  # five sixteenths of the load
    12.5
    """

    failed: tuple[str, ...]
    beta: dict[str, float]
    _state: State = field(compare=False)
    _governing: dict[str, tuple[Failure, Any]] = field(compare=False)

    @cached_property
    def forces(self) -> dict[str, dict[str, float]]:
        """The axial force or bending moment at each element; with interaction, the moment plus its axial part."""
        assembly, forces = self._state.assembly, self._state.section_forces()
        return {
            name: assembly.margins.named(forces[f.section] * assembly.sections.unit[f.section])
            for name, f in self._sections
        }

    @cached_property
    def margins(self) -> dict[str, dict[str, float]]:
        """Each element's capacity less its force."""
        assembly, sections, forces = self._state.assembly, self._state.assembly.sections, self._state.section_forces()
        return {
            name: assembly.margins.named((sections.capacity[sense, i] - (1 - 2 * sense) * forces[i]) * sections.unit[i])
            for name, (_, i, sense) in self._sections
        }

    @cached_property
    def alpha(self) -> dict[str, np.ndarray]:
        """Each margin's unit normal, in the order of the random variables; their dot products are the correlations."""
        return {name: normal for name, (_, normal) in self._governing.items()}

    def displacements(self, values: Mapping[str, Any] | None = None) -> dict[str, tuple[float, ...]]:
        """Return (x, y, rotation) of each node, or all six in space, at the means or the given `values`."""
        assembly = self._state.assembly
        return assembly.node_motions(self._state.response()[len(assembly.basics) :] @ self._x(values))

    def reactions(self, values: Mapping[str, Any] | None = None) -> dict[str, tuple[float, ...]]:
        """Return (x, y, moment) that each support exerts, or all six in space, at the means or the given `values`."""
        assembly, x = self._state.assembly, self._x(values)
        return assembly.reactions(self._state.response()[: len(assembly.basics)] @ x, x)

    def member_forces(self, member: str, values: Mapping[str, Any] | None = None) -> tuple[float, ...]:
        """Return a member's axial force at mid-length and its moments at start and end, at the means or `values`.

        In space, the lateral moments at start and end follow.
        """
        members = self._state.assembly.model._members
        if str(member) not in members:
            raise unknown_name(member, members, "member is")
        forces = self._state.member_forces(str(member)) @ self._x(values)
        return tuple(forces[: 3 if self._state.assembly.model._dims == 2 else 5].tolist())

    def _x(self, values: Mapping[str, Any] | None) -> np.ndarray:
        return self._state.assembly.margins.one_case(values)

    @property
    def _sections(self) -> list[tuple[str, Failure]]:
        return [(name, failure) for name, (failure, _) in self._governing.items() if failure.section >= 0]

    def _fields(self) -> dict[str, str]:
        weakest = min(self.beta, key=lambda name: round(self.beta[name], 9), default=None)
        shown = "none" if weakest is None else f"{weakest!r} with beta {self.beta[weakest]:.3f}"
        return {"failed": ", ".join(map(repr, self.failed)) or "none", "weakest": shown}

    def _repr_html_(self) -> str:
        index = self._state.assembly.index
        names = sorted(self.beta, key=lambda name: round(self.beta[name], 9))[:25]
        rows = [
            [f"{index[name] + 1}: {name}", f"{self.beta[name]:.2f}", formula(self.margins.get(name, {}))]
            for name in names
        ]
        head = "element" if len(self.beta) <= 25 else f"weakest 25 of {len(self.beta)} elements"
        return html_table(rows, head=[head, "beta", "margin"])


def element_index(assembly: Assembly, element: Any) -> int:
    """Return the place of an element given by its name or its number."""
    if isinstance(element, int | np.integer) and 1 <= element <= len(assembly.elements):
        return int(element) - 1
    if not isinstance(element, str) or element not in assembly.index:
        raise unknown_name(element, assembly.index, "the structure has no failure element")
    return assembly.index[element]


def fail_in_turn(state: State, elements: Sequence[Any]) -> tuple[State, list[Step]]:
    """Fail the given elements, each in the sense that is likelier together with the failures before it."""
    steps: list[Step] = []
    for element in elements:
        if state.mechanism:
            raise ValueError(f"the structure is a mechanism before the end of {list(elements)}")
        index, found = element_index(state.assembly, element), state.candidates()
        own = [k for k, failure in enumerate(found.failures) if failure.element == index]
        if not own:
            raise ValueError(f"element {element!r} has failed already, or was lost with its member")
        steps.append(found.step(own[found.log_bounds(steps)[own].argmax()]))
        state = state.after(steps[-1].failure)
    return state, steps


def analyse(assembly: Assembly, failed: Sequence[Any]) -> Analysis:
    """Fail the given elements in turn, and describe what is left."""
    state, steps = fail_in_turn(State(assembly), failed)
    names = [assembly.elements[step.failure.element].name for step in steps]
    if state.mechanism:
        raise ValueError(f"with {', '.join(map(repr, names))} failed the structure is a mechanism, and has no forces")
    candidates = state.candidates()
    first = {failure.element: k for k, failure in reversed(list(enumerate(candidates.failures)))}
    places = {assembly.elements[element].name: first[element] for element in sorted(first)}
    governing = {name: (candidates.failures[k], candidates.alpha[k]) for name, k in places.items()}
    return Analysis(tuple(names), {name: float(candidates.beta[k]) for name, k in places.items()}, state, governing)
