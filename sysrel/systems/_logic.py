"""The logic that says which failures of components make a system fail."""

import itertools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, TypeAlias

import numpy as np

from .._checks import Array, as_array, as_count
from ._decision import independent_probability

MAX_CUT_SETS = 5000
MAX_DEPTH = 100
Event: TypeAlias = "str | Logic"


@dataclass(frozen=True, repr=False)
class Logic:
    """An event that occurs when at least `k` of its parts do. Build it with `any_of`, `all_of` or `at_least`.

    A part is a component's name, meaning that it fails; a name after ``~``, meaning that it
    survives; or another `Logic`. With names for its gates, a `Logic` is a fault tree.
    ``~logic`` is the opposite event.

    Attributes
    ----------
    k : int
        How many parts must occur.
    parts : tuple
        The parts.
    name : str
        What the event is called in drawings.

    Examples
    --------
    >>> logic = sr.any_of("a", sr.all_of("b", "c"))
    >>> logic.cut_sets(), logic.path_sets()
    ([('a',), ('b', 'c')], [('a', 'b'), ('a', 'c')])
    >>> ~logic
    all_of('~a', any_of('~b', '~c'))
    >>> logic.fails(["b"]), logic.structure_function({"a": 1, "b": 0, "c": 0})
    (False, 0)
    >>> print(f"{logic.probability({'a': 0.01, 'b': 0.1, 'c': 0.2}):.4f}")
    0.0298
    """

    k: int
    parts: tuple[Event, ...]
    name: str = ""

    def __post_init__(self) -> None:
        if not self.parts:
            raise ValueError("a gate needs at least one part")
        for part in self.parts:
            if not isinstance(part, Logic) and not (isinstance(part, str) and component(part)[:1] not in ("", "~")):
                raise ValueError(f"a part must be a component's name, '~name' or a gate; got {part!r:.60}")
        if as_count(self.k, "k") > len(self.parts):
            raise ValueError(f"k is {self.k}, but the gate has only {len(self.parts)} parts")
        if self._depth > MAX_DEPTH:
            raise ValueError(f"the gates are nested {self._depth} deep; the limit is {MAX_DEPTH}")

    @cached_property
    def _depth(self) -> int:
        return 1 + max(part._depth if isinstance(part, Logic) else 0 for part in self.parts)

    @cached_property
    def components(self) -> tuple[str, ...]:
        """The names of the components, in order of first appearance."""
        return tuple(
            dict.fromkeys(n for p in self.parts for n in (p.components if isinstance(p, Logic) else [component(p)]))
        )

    def fails(self, failed: Iterable[str]) -> bool:
        """Tell whether the event occurs when just the named components have failed."""
        failed = {failed} if isinstance(failed, str) else set(failed)
        for name in failed - set(self.components):
            raise ValueError(f"failed names {name!r}, which is not a component")
        return not self.structure_function({name: name not in failed for name in self.components})

    def structure_function(self, states: Mapping[str, Any]) -> Any:
        """Return 1 if the system survives and 0 if it fails, from such states (or arrays of them) by name."""
        values = self._per_component(states, "states")
        for name, value in values.items():
            if not np.isin(value, (0, 1)).all():
                raise ValueError(f"states[{name!r}] must be 1 for a survivor or 0 for a failure")
        survives = self._margin({name: value - 0.5 for name, value in values.items()}) > 0
        return survives.astype(int) if np.ndim(survives) else int(survives)

    def probability(self, p: Any) -> Any:
        """Return the exact probability of the event if the components fail independently.

        `p` maps each name to its probability of failure, or is one probability for all.
        Arrays broadcast. A component may appear in several places.
        """
        if isinstance(p, list | tuple):
            raise ValueError("p must be a dictionary by name, or one probability (or a NumPy array of them) for all")
        values = self._per_component(p if isinstance(p, Mapping) else dict.fromkeys(self.components, p), "p")
        for name, value in values.items():
            if (value < 0).any() or (value > 1).any():
                raise ValueError(f"p[{name!r}] must be a probability, from 0 to 1")
        return independent_probability(self, values)

    def cut_sets(self) -> list[tuple[str, ...]]:
        """Return the smallest sets of failures (and ``~`` survivals) that bring the event about.

        There may be up to 5000, at the top and at each gate. Where survivals appear, the sets cover
        the event exactly and none contains another, but a shorter description may exist.
        """
        bit = {name: 1 << 2 * i for i, name in enumerate(self.components)}
        bit |= {f"~{name}": value << 1 for name, value in bit.items()}
        failures = sum(bit[name] for name in self.components)
        masks = self._fold(lambda leaf: [bit[leaf]], lambda gate, parts: _combine(gate.k, parts, failures))
        names = sorted(bit, key=bit.__getitem__)
        places = sorted((_places(mask) for mask in masks), key=lambda p: (len(p), p))
        return [tuple(names[i] for i in p) for p in places]

    def path_sets(self) -> list[tuple[str, ...]]:
        """Return the smallest sets of components whose survival (or, after ``~``, failure) prevents the event."""
        return [tuple(map(opposite, names)) for names in (~self).cut_sets()]

    def __invert__(self) -> "Logic":
        name = self.name and (self.name[4:] if self.name.startswith("not ") else f"not {self.name}")
        return Logic(len(self.parts) - self.k + 1, tuple(map(opposite, self.parts)), name)

    def __repr__(self) -> str:
        start = "any_of(" if self.k == 1 else "all_of(" if self.k == len(self.parts) else f"at_least({self.k}, "
        return start + ", ".join([*map(repr, self.parts), *[f"name={self.name!r}"] * bool(self.name)]) + ")"

    def _fold(self, leaf: Callable[[str], Any], gate: Callable[["Logic", list[Any]], Any]) -> Any:
        """Work from the components up to this gate."""
        return gate(self, [part._fold(leaf, gate) if isinstance(part, Logic) else leaf(part) for part in self.parts])

    def _margin(self, margins: Mapping[str, Array]) -> Array:
        """Return a margin of the whole event: the k-th smallest of its parts', 0 or less where it occurs."""

        def leaf(name: str) -> Array:
            value = margins[component(name)]
            return np.where(value == 0, 1e-300, -value) if name[0] == "~" else value

        def gate(logic: Logic, parts: list[Array]) -> Array:
            if logic.k in (1, len(parts)):
                return reduce(np.minimum if logic.k == 1 else np.maximum, parts)
            return np.partition(np.broadcast_arrays(*parts), logic.k - 1, axis=0)[logic.k - 1]

        return self._fold(leaf, gate)

    def _per_component(self, given: Mapping[str, Any], what: str) -> dict[str, Array]:
        if not isinstance(given, Mapping):
            raise ValueError(f"{what} must be a dictionary by the names of the components; got {given!r:.60}")
        for name in self.components:
            if name not in given:
                raise ValueError(f"{what} has no entry for {name!r}")
        return {name: as_array(_unbool(given[name]), f"{what}[{name!r}]") for name in self.components}


def any_of(*parts: Event, name: str = "") -> Logic:
    """Return the event that any part occurs: a series system, or an OR gate.

    Examples
    --------
    >>> print(f"{sr.any_of('a', 'b', 'c').probability(0.1):.3f}")
    0.271
    """
    return Logic(1, _flat(parts), name)


def all_of(*parts: Event, name: str = "") -> Logic:
    """Return the event that every part occurs: a parallel system, or an AND gate.

    Examples
    --------
    >>> sr.all_of("a", "~b").fails(["a"])
    True
    """
    parts = _flat(parts)
    return Logic(len(parts), parts, name)


def at_least(k: int, *parts: Event, name: str = "") -> Logic:
    """Return the event that `k` or more of the parts occur. Note that `k` counts failures, not survivors.

    Examples
    --------
    >>> sr.at_least(2, "a", "b", "c").cut_sets()
    [('a', 'b'), ('a', 'c'), ('b', 'c')]
    """
    return Logic(as_count(k, "k"), _flat(parts), name)


def component(literal: str) -> str:
    """Return the component that a failure or survival refers to."""
    return literal.removeprefix("~")


def opposite(event: Any) -> Any:
    """Return the opposite of a name, a ``~`` name or a gate."""
    return ~event if isinstance(event, Logic) else component(event) if event[0] == "~" else f"~{event}"


def as_logic(event: Any, what: str) -> Logic:
    """Accept a gate or a single name."""
    if not isinstance(event, Logic | str):
        hint = " (pass lists of names as cut_sets=)" * isinstance(event, list)
        raise ValueError(f"{what} must be a name, or built with any_of, all_of or at_least{hint}; got {event!r:.60}")
    return event if isinstance(event, Logic) else any_of(event)


def _flat(parts: tuple[Any, ...]) -> tuple[Event, ...]:
    """Let one collection stand for the separate arguments."""
    if len(parts) != 1 or isinstance(parts[0], str) or not isinstance(parts[0], Iterable):
        return parts
    return tuple(sorted(parts[0], key=str) if isinstance(parts[0], set | frozenset) else parts[0])


def _unbool(value: Any) -> Any:
    return np.asarray(value, float) if np.asarray(value).dtype == bool else value


def _places(mask: int) -> list[int]:
    out = []
    while mask:
        out.append((mask & -mask).bit_length() - 1)
        mask &= mask - 1
    return out


def _combine(k: int, parts: list[list[int]], failures: int) -> list[int]:
    """Return the minimal sets, as bit masks, in which `k` of the parts occur."""

    def both(first: list[int], second: list[int]) -> list[int]:
        _check_size(len(first) * len(second), 40 * MAX_CUT_SETS)
        joined = (a | b for a in first for b in second)
        return _minimal([m for m in joined if not m & (m >> 1) & failures])  # nothing fails and survives

    _check_size(math.comb(len(parts), k), MAX_CUT_SETS if k > 1 else math.inf)
    masks: list[int] = []
    for chosen in itertools.combinations(parts, k):
        masks += reduce(both, chosen)
        _check_size(len(masks), 40 * MAX_CUT_SETS)
    return _minimal(masks)


def _minimal(masks: list[int]) -> list[int]:
    """Drop every set that contains another."""
    kept: list[int] = []
    for _, group in itertools.groupby(sorted(set(masks), key=int.bit_count), int.bit_count):
        shorter = tuple(kept)
        for mask in group:
            if not any(other & mask == other for other in shorter):
                kept.append(mask)
                _check_size(len(kept), MAX_CUT_SETS)
    return kept


def _check_size(count: int, limit: float) -> None:
    if count > limit:
        raise ValueError(
            f"the logic expands to more than {MAX_CUT_SETS} cut or path sets, the limit; simulate needs no expansion"
        )
