"""Event trees: what follows an initiating event as each barrier holds or fails."""

from collections.abc import Mapping

from ._logic import Event, Logic, all_of, any_of, as_logic, opposite


class EventTree:
    """The sequences that can follow an initiating event, each as a `Logic`.

    Parameters
    ----------
    initiator : str or Logic
        The event that starts every sequence.
    barriers : dict
        Maps each barrier's title, in the order they are called on, to the event that it fails:
        a component's name or a fault tree.
    sequences : dict
        Maps each sequence's name to one character for each barrier: ``S`` if it succeeds,
        ``F`` if it fails, ``-`` if it is not asked. Together they must cover every case once.

    Attributes
    ----------
    initiator, barriers, sequences
        As given.

    Examples
    --------
    >>> tree = sr.EventTree("fire", {"Alarm": "a", "Sprinkler": "s"}, {"out": "SS", "damage": "SF", "loss": "F-"})
    >>> tree.event("damage")
    all_of('fire', '~a', 's', name='damage')
    >>> print(f"{tree.event('damage', 'loss').probability({'fire': 0.01, 'a': 0.1, 's': 0.2}):.4f}")
    0.0028
    """

    def __init__(self, initiator: Event, barriers: Mapping[str, Event], sequences: Mapping[str, str]) -> None:
        as_logic(initiator, "initiator")
        for name, given in (("barriers", barriers), ("sequences", sequences)):
            if not isinstance(given, Mapping) or not given:
                raise ValueError(f"{name} must be a dictionary with at least one entry; got {given!r:.60}")
        for title, event in barriers.items():
            as_logic(event, f"barriers[{title!r}]")
        for name, marks in sequences.items():
            if not isinstance(marks, str) or len(marks) != len(barriers) or set(marks) - set("SF-"):
                raise ValueError(f"sequences[{name!r}] needs one of S, F or - for each of {len(barriers)} barriers")
        self.initiator, self.barriers, self.sequences = initiator, dict(barriers), dict(sequences)
        self._check_branch("", list(sequences))

    def event(self, *names: str) -> Logic:
        """Return the event that the named sequence, or any of several, takes place."""
        if not names:
            raise ValueError(f"name at least one of the sequences {list(self.sequences)}")
        events = []
        for name in names:
            if name not in self.sequences:
                raise ValueError(f"{name!r} is not one of the sequences {list(self.sequences)}")
            asked = zip(self.sequences[name], self.barriers.values(), strict=True)
            parts = [event if mark == "F" else opposite(event) for mark, event in asked if mark != "-"]
            events.append(all_of(self.initiator, *parts, name=name))
        return events[0] if len(events) == 1 else any_of(*events)

    def _check_branch(self, so_far: str, names: list[str]) -> None:
        if len(so_far) == len(self.barriers):
            if len(names) > 1:
                raise ValueError(f"sequences {names[0]!r} and {names[1]!r} are the same")
            return
        marks = {self.sequences[name][len(so_far)] for name in names}
        if marks not in ({"-"}, {"S", "F"}):
            title = list(self.barriers)[len(so_far)]
            raise ValueError(f"sequences that start {so_far!r} must cover both S and F of {title!r}, or all skip it")
        for mark in marks:
            self._check_branch(so_far + mark, [n for n in names if self.sequences[n][len(so_far)] == mark])

    def __repr__(self) -> str:
        return f"EventTree({len(self.barriers)} barriers, sequences {', '.join(map(repr, self.sequences))})"
