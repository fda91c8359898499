"""Turning what a user types for supports, capacities and axes into checked records."""

import math
from collections.abc import Collection, Iterable
from numbers import Real
from typing import Any

import numpy as np

from .._checks import Array, as_array, as_number, unknown_name
from ..variables._space import StandardSpace
from ._parts import MOTIONS, Amount, Capacity


def as_name(name: Any, taken: Collection[str], what: str) -> str:
    """Return a new name as text; whole numbers serve too."""
    if not isinstance(name, str | int | np.integer) or name == "":
        raise ValueError(f"a {what}'s name must be text or a whole number; got {name!r:.60}")
    if str(name) in taken:
        raise ValueError(f"there is already a {what} named {str(name)!r}")
    return str(name)


def known(name: Any, names: Collection[str], what: str) -> str:
    """Return an existing name as text."""
    if str(name) not in names:
        raise unknown_name(name, names, what)
    return str(name)


def as_support(support: Any, dims: int, node: str) -> frozenset[str]:
    """Return the motions that a support prevents."""
    possible = ("x", "y", "rz") if dims == 2 else MOTIONS
    named: dict[Any, tuple[Any, ...]] = {
        None: (),
        "fixed": possible,
        "pinned": MOTIONS[:dims],
        "roller": MOTIONS[dims - 1 : dims],
    }
    if support is None or isinstance(support, str):
        held = named.get(support, (support,))
    else:
        held = tuple(support) if isinstance(support, Iterable) else (support,)
    if not all(motion in possible for motion in held):
        raise ValueError(
            f"the support of node {node!r} must be 'fixed', 'pinned', 'roller', None, "
            f"or a list of held motions from {possible}; got {support!r:.60}"
        )
    return frozenset(held)


def as_amount(value: Any, space: StandardSpace, what: str) -> Amount:
    """Accept a variable's name, ``(factor, name)`` or a number."""
    if isinstance(value, Real):
        return Amount(as_number(value, what), None)
    factor, name = value if isinstance(value, tuple | list) and len(value) == 2 else (1, value)
    if not isinstance(name, str):
        raise ValueError(f"{what} must be a variable's name, (factor, name) or a number; got {value!r:.60}")
    factor = as_number(factor, f"the factor in {what}")
    if name in space._constants:
        return Amount(factor * space._constants[name], None)
    return Amount(factor, known(name, space._place, f"{what} names the variable"))


def as_capacities(
    given: dict[str, Any], brittle: Any, residual: Any, space: StandardSpace, medians: dict[str, float], member: str
) -> dict[str, Capacity | None]:
    """Return each named capacity of a member, with what is left of it after failure."""
    ways = sorted({key.split("_")[0] for key in given})
    if residual is not None:
        residual = as_number(residual, f"residual of {member!r}")
        if not 0 <= residual <= 1:
            raise ValueError(f"residual of {member!r} is {residual:g}; it is a share, from 0 to 1")
        brittle = brittle or True
    if isinstance(brittle, bool | np.bool_):
        brittle = ways if brittle else []
    brittle = list(brittle) if isinstance(brittle, Iterable) and not isinstance(brittle, str) else [brittle]
    if not all(way in ways for way in brittle):
        raise ValueError(f"brittle of {member!r} must be True, False or some of {ways}; got {brittle!r:.60}")

    out: dict[str, Capacity | None] = dict.fromkeys(given)
    for key, value in given.items():
        if value is None or (isinstance(value, Real) and value == math.inf):
            continue
        amount = as_amount(value, space, f"{key} of {member!r}")
        if amount.factor * (medians[amount.variable] if amount.variable else 1) < 0:
            raise ValueError(f"{key} of {member!r} is negative; give capacities as sizes, also in compression")
        out[key] = Capacity(amount, (residual or 0.0) if key.split("_")[0] in brittle else 1.0)
    return out


def cross_axes(axis: Array, up: Any, dims: int, member: str) -> list[Array]:
    """Return the local axis across a beam in each plane of bending."""
    if dims == 2:
        return [np.array([-axis[1], axis[0], 0.0])]
    if up is None:
        up = (0, 0, 1) if abs(axis[2]) < 1 - 1e-9 else (1, 0, 0)
    up = as_array(up, f"up of {member!r}", finite=True)
    if up.shape != (3,) or np.linalg.norm(np.cross(axis, up)) <= 1e-9 * np.linalg.norm(up):
        raise ValueError(f"up of {member!r} must be three numbers, for a direction that is not along the beam")
    lateral = np.cross(axis, up)
    lateral /= np.linalg.norm(lateral)
    return [np.cross(lateral, axis), lateral]
