"""Checks of arguments that may be samples of random variables."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._checks import Array, as_array


def real(value: Any, name: str) -> Array:
    """Return floats. An array may hold NaN, since it may be another formula's result."""
    if isinstance(value, np.ndarray) and value.ndim and value.dtype.kind == "f":
        return value.astype(float, copy=False)
    return as_array(value, name)


def within(value: Any, name: str, allowed: Callable[[Array], Any], wording: str) -> Array:
    """Refuse one number that is not allowed; in an array, replace such entries by NaN."""
    array = real(value, name)
    good = allowed(array)
    if not array.ndim and not good:
        raise ValueError(f"{name} must be {wording}; got {float(array):g}")
    return np.where(good, array, np.nan)


def positive(value: Any, name: str) -> Array:
    """Return values above zero."""
    return within(value, name, lambda x: x > 0, "positive")


def finite_positive(value: Any, name: str) -> Array:
    """Return values above zero and short of infinity."""
    return within(value, name, lambda x: (x > 0) & (x < np.inf), "positive and finite")


def not_negative(value: Any, name: str) -> Array:
    """Return values from zero up."""
    return within(value, name, lambda x: x >= 0, "0 or more")
