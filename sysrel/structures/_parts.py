"""The plain records that a structure is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from .._checks import Array

MOTIONS = ("x", "y", "z", "rx", "ry", "rz")
#: What a member's own limit state may ask for, besides the variables.
FORCES = ("axial", "moment_start", "moment_end", "lateral_start", "lateral_end")


class Amount(NamedTuple):
    """A factor times a variable, or times 1 if `variable` is None."""

    factor: float
    variable: str | None


class Capacity(NamedTuple):
    """An amount, and the share of it that is still carried after failure."""

    amount: Amount
    residual: float


class Node(NamedTuple):
    name: str
    at: Array  # always three coordinates
    held: frozenset[str]


class Plane(NamedTuple):
    """One plane in which a beam bends; `normal` is the local axis across the beam in it."""

    normal: Array
    EI: float
    moment: Capacity | None


@dataclass(frozen=True)
class Member:
    name: str
    start: str
    end: str
    axis: Array
    length: float
    EA: float
    tension: Capacity | None
    compression: Capacity | None
    planes: tuple[Plane, ...] = ()  # none for a bar
    GA: float = float("inf")
    GJ: float = 0.0
    rigid: tuple[bool, bool] = (False, False)
    interaction: float = 0.0


class NodeLoad(NamedTuple):
    node: str
    amount: Amount
    vector: Array  # three forces, three moments


class MemberLoad(NamedTuple):
    member: str
    amount: Amount
    vector: Array
    at: float | None  # None for a load per unit length


class Check(NamedTuple):
    """A limit state of the user's own, as a further failure element."""

    name: str
    g: Callable[..., Any]
    names: list[str]
    member: str | None


@dataclass(frozen=True)
class Element:
    """A place and way in which a structure can fail.

    Attributes
    ----------
    name : str
        ``"brace"`` for the axial failure of that member; ``"left@A"`` for its hinge at node A;
        ``"roof@0.5"`` for one under a point load; ``"roof@span"`` for the one that a uniform load
        can form anywhere inside. In space, the hinges across the weak axis end in ``" lateral"``.
    number : int
        Its number in drawings, from 1: member by member, each from its start to its end.
    kind : str
        "hinge", "axial" or "limit state".
    member : str or None
        The member it belongs to.
    at : float
        Its place along the member, from 0 to 1.
    """

    name: str
    number: int
    kind: str
    member: str | None
    at: float
