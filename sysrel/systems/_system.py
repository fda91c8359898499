"""Limit states joined by a logic."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from typing import Any

from .._checks import unknown_name
from ..component._limit_state import LimitState
from ..normal._correlation import MAX_MODES
from ..variables._space import StandardSpace
from ._logic import Event, Logic, all_of, any_of, as_logic


class System:
    """Named limit states, and the logic by which their failures make the system fail.

    Parameters
    ----------
    limit_states : dict
        Maps each component's name to its limit state function; up to 1000 of them.
    logic : Logic, optional
        The failure of the system, built with `any_of`, `all_of` and `at_least`.
    cut_sets : list of lists of str, optional
        In place of `logic`: the system fails if all the events of any one list occur.
        ``"~b"`` means that ``"b"`` survives.

    Attributes
    ----------
    limit_states : dict
        The limit states that the logic refers to.
    logic : Logic

    Examples
    --------
    >>> modes = {"a": lambda R, S: R - S, "b": lambda R, S: R - 2 * S, "c": lambda S: 3 - S}
    >>> sr.System(modes, cut_sets=[["a", "b"], ["~b", "c"]])
    System(any_of(all_of('a', 'b'), all_of('~b', 'c')))
    >>> sr.System.series(modes)
    System(any_of('a', 'b', 'c'))
    >>> sr.System.parallel(modes)
    System(all_of('a', 'b', 'c'))
    """

    def __init__(
        self,
        limit_states: Mapping[str, Callable[..., Any]],
        logic: "Event | None" = None,
        *,
        cut_sets: Iterable[Iterable[str]] | None = None,
    ) -> None:
        self.logic = resolve_logic(_names(limit_states), logic, cut_sets)
        used = set(self.logic.components)
        self.limit_states = {name: g for name, g in limit_states.items() if name in used}

    @classmethod
    def series(cls, limit_states: Mapping[str, Callable[..., Any]]) -> "System":
        """Return the system that fails if any of the limit states does."""
        return cls(limit_states, any_of(*_names(limit_states)))

    @classmethod
    def parallel(cls, limit_states: Mapping[str, Callable[..., Any]]) -> "System":
        """Return the system that fails if all of the limit states do."""
        return cls(limit_states, all_of(*_names(limit_states)))

    def _states(self, space: StandardSpace, executor: Executor | None) -> dict[str, LimitState]:
        return {k: LimitState(g, space, f"limit state {k!r}", executor) for k, g in self.limit_states.items()}

    def __repr__(self) -> str:
        return f"System({self.logic!r})"


def _names(limit_states: Any) -> list[str]:
    if not isinstance(limit_states, Mapping) or not limit_states:
        raise ValueError(f"limit_states must be a dictionary from names to functions; got {limit_states!r:.60}")
    for name, g in limit_states.items():
        if not callable(g):
            raise ValueError(f"limit_states[{name!r}] must be a function; got {g!r:.60}")
    return list(limit_states)


def resolve_logic(names: list[str], logic: Any, cut_sets: Any) -> Logic:
    """Return the one logic that the user gave, checked against the components' names."""
    if len(names) > MAX_MODES:
        raise ValueError(f"the system has {len(names)} components; the limit is {MAX_MODES}")
    for name in names:
        if not isinstance(name, str) or name[:1] in ("", "~"):
            raise ValueError(f"a component's name must be text that does not start with '~'; got {name!r}")
    if (logic is None) == (cut_sets is None):
        raise ValueError("give either logic or cut_sets, to say how the components combine")
    if cut_sets is not None:
        sets = list(cut_sets) if isinstance(cut_sets, Iterable) else []
        if not sets or any(isinstance(s, str) or not isinstance(s, Iterable) or not s for s in sets):
            raise ValueError(f"cut_sets must be lists of names, like [['a', 'b'], ['c']]; got {cut_sets!r:.60}")
        logic = any_of(*(all_of(*(sorted(s) if isinstance(s, set | frozenset) else s)) for s in sets))
    logic = as_logic(logic, "logic")
    for name in set(logic.components) - set(names):
        raise unknown_name(name, names, "the logic names the component")
    return logic
