"""Checks of user input that several modules share, and the package's warnings."""

import difflib
import math
import operator
import os
import sys
import warnings
from collections.abc import Collection
from types import FrameType
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Kind: TypeAlias = Literal["series", "parallel"]
Seed: TypeAlias = int | np.random.Generator | None

_PACKAGE = os.path.dirname(__file__) + os.sep


class AccuracyWarning(UserWarning):
    """A result is less accurate than was asked for; its ``error`` says by how much."""


class RepairWarning(UserWarning):
    """A correlation matrix was changed slightly to undo the effect of rounding."""


def warn(message: str, category: type[Warning]) -> None:
    """Warn at the user's line, however deep in the package the cause lies."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def entry(name: str, index: Any) -> str:
    """Spell an array entry as the user would type it."""
    return f"{name}[{', '.join(str(i) for i in index)}]" if len(index) else name


def as_array(value: Any, name: str, *, finite: bool = False) -> Array:
    """Return a float copy of `value`, refusing text, complex numbers and NaN."""
    try:
        given = np.asarray(value)
        if value is None or given.dtype.kind not in "iufO":
            raise TypeError
        array = given.astype(float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold real numbers, in rows of equal length; got {value!r:.60}") from None
    bad = ~np.isfinite(array) if finite else np.isnan(array)
    if bad.any():
        index = tuple(np.argwhere(bad)[0])
        raise ValueError(f"{entry(name, index)} is {array[index]}; it must be a {'finite ' * finite}number")
    return array


def as_number(value: Any, name: str, *, positive: bool = False) -> float:
    """Return `value` as one finite float."""
    if type(value) in (int, float) and math.isfinite(value) and (value > 0 or not positive):
        return float(value)  # the usual case, kept quick
    array = as_array(value, name, finite=True)
    if array.ndim:
        raise ValueError(f"{name} must be one number; got shape {array.shape}")
    if positive and array <= 0:
        raise ValueError(f"{name} must be positive; got {float(array):g}")
    return float(array)


def as_count(value: Any, name: str, *, least: int = 1, most: float = math.inf) -> int:
    """Return `value` as an int; ``1e6`` counts as a whole number."""
    try:
        count = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be a whole number; got {value!r:.60}") from None
    if count < least:
        raise ValueError(f"{name} must be at least {least}; got {count}")
    if count > most:
        raise ValueError(f"{name} is {count}; the limit is {most}")
    return count


def as_tolerance(rtol: Any, *, least: float = 1e-10) -> float:
    """Check a relative tolerance."""
    return _up_to_half(rtol, "rtol", least)


def as_cov(cov: Any) -> float:
    """Check the coefficient of variation wanted of a simulation."""
    return _up_to_half(cov, "cov", 1e-4)


def _up_to_half(value: Any, name: str, least: float) -> float:
    number = as_number(value, name)
    if not least <= number <= 0.5:
        raise ValueError(f"{name} must lie between {least:g} and 0.5; got {number:g}")
    return number


def check_choice(value: Any, name: str, choices: Collection[str]) -> None:
    """Refuse a value that is not one of the named choices."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r:.60}")


def is_series(kind: Kind) -> bool:
    """Check the `kind` argument and tell which of the two it is."""
    check_choice(kind, "kind", ("series", "parallel"))
    return kind == "series"


def as_generator(rng: Seed) -> np.random.Generator:
    """Return the caller's generator, or a fixed one so that answers repeat."""
    try:
        return np.random.default_rng(58 if rng is None else rng)
    except (TypeError, ValueError):
        raise ValueError(f"rng must be a seed (an integer from 0) or a NumPy Generator; got {rng!r:.60}") from None


class ConvergenceError(RuntimeError):
    """A search did not find what it was looking for; the message says what to try."""


def unknown_name(name: Any, known: Collection[Any], what: str) -> ValueError:
    """Return the error for a name that is not among `known`, with the likeliest correction."""
    names = [str(k) for k in known]
    close = [n for n in names if n.lower() == str(name).lower()] or difflib.get_close_matches(str(name), names, 1)
    listed = ", ".join(map(repr, names[:8])) + ", ..." * (len(names) > 8)
    hint = f"did you mean {close[0]!r}?" if close else f"there are {listed or 'none'}"
    return ValueError(f"{what} {name!r}, which is not defined; {hint}")
