"""Calling a user's limit state function, however it was written."""

import math
import pickle
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import lru_cache
from typing import Any

import numpy as np

from .._checks import Array
from ..variables._arguments import requested_names
from ..variables._space import StandardSpace
from ._search import Tangent

_TASKS = 128  # a batch goes to an executor in this many pieces at most


class LimitState:
    """A function of named variables, seen from standard normal space.

    Where the function is undefined (NaN, or a domain error from `math`) the value is NaN.

    Attributes
    ----------
    axes : ndarray
        The coordinates of the space that the function depends on.
    evaluations : int
        The number of points at which it has been called.
    """

    def __init__(
        self,
        g: Any,
        space: StandardSpace,
        name: str = "g",
        executor: Executor | None = None,
        names: list[str] | None = None,
    ) -> None:
        if executor is not None and (isinstance(executor, type) or not hasattr(executor, "submit")):
            raise ValueError(f"executor must be a running executor, like ThreadPoolExecutor(4); got {executor!r:.60}")
        if isinstance(executor, ProcessPoolExecutor):
            try:
                pickle.dumps(g)
            except (pickle.PicklingError, AttributeError, TypeError):
                raise ValueError(f"{name} cannot be sent to other processes; define it with def in a module") from None
        self.g, self.space, self.name, self.executor = g, space, name, executor
        self.names = requested_names(g, dict.fromkeys(space._all), name) if names is None else names
        if not self.names and name == "g":  # one state of a system may be constant, but a lone one is a slip
            raise ValueError("g asks for no variable; name its arguments after them, as in lambda R, S: R - S")
        self.axes = space._axes(self.names)
        self.evaluations = 0
        self._takes_arrays: bool | None = None
        self._ever_defined = False

    def __call__(self, u: Array) -> Array:
        """Return the values at the points (d, m) of the whole space."""
        with np.errstate(all="ignore"):
            self.probe()
            return self._run(self.space._values(u, self.names), u.shape[1], bool(self._takes_arrays))

    def on_own_axes(self, v: Array) -> Array:
        """Return the values at points given by the coordinates in `axes` alone."""
        return self(self.embed(v))

    def embed(self, v: Array) -> Array:
        """Fill in zeros for the coordinates that the function does not depend on."""
        return self.space._embed(v, self.axes)

    def normal(self, tangent: Tangent) -> Array:
        """Return a tangent's unit normal in the whole space; with an infinite index, any direction serves."""
        return self.embed(tangent.alpha) if tangent.alpha.size else np.eye(1, len(self.space.names))[0]

    def at(self, x: Mapping[str, Any], count: int) -> Array:
        """Return the values at `count` points, given as an array for each random variable."""
        # Copies, because a function may change its arguments in place, and others are still to see them.
        own = {name: x[name] if isinstance(x[name], float) else x[name].copy() for name in self.names}
        self.probe()
        return self._run(own, count, bool(self._takes_arrays))

    def probe(self) -> None:
        """Find out, once, whether the function takes arrays.

        Running without an error is not proof: ``R - np.max([a, b])`` does, and is wrong.
        So the same few points are also given to it one at a time.
        """
        if self._takes_arrays is not None:
            return
        u = _probe_points(len(self.space.names))
        with np.errstate(all="ignore"):
            x = self.space._values(u, self.names)
        try:
            together = self._run(_pick(x, [0, 1, 2]), 3, True)
            apart = self._run(x, 3, False, strict=False)  # NaN if it refuses plain numbers
            with np.errstate(invalid="ignore"):
                self._takes_arrays = not (np.abs(together - apart) > 1e-9 * np.fmax.reduce(np.abs(apart))).any()
        except Exception:  # a real fault will recur on plain numbers, where it is easier to read
            self._takes_arrays = False

    def _run(self, x: dict[str, Any], count: int, arrays: bool, strict: bool = True) -> Array:
        if self.executor is None:
            parts = [_evaluate(self.g, x, count, arrays, strict)]
        else:
            size = max(math.ceil(count / _TASKS), 16 if arrays else 1)
            cuts = [slice(i, min(i + size, count)) for i in range(0, count, size)]
            jobs = [
                self.executor.submit(_evaluate, self.g, _pick(x, c), c.stop - c.start, arrays, strict) for c in cuts
            ]
            try:
                parts = [job.result() for job in jobs]
            except BaseException:
                for job in jobs:
                    job.cancel()
                raise
        self.evaluations += count
        values = parts[0][0] if len(parts) == 1 else np.concatenate([part[0] for part in parts])
        if not self._ever_defined:
            self._ever_defined = not np.isnan(values).all()
            error = parts[0][1]
            if not self._ever_defined and error is not None and strict and count > 1:
                raise error  # it has never worked, so this is a fault and not the edge of its domain
        return values


@lru_cache(maxsize=32)
def _probe_points(dims: int) -> Array:
    return np.random.default_rng(0).uniform(-1, 1, (dims, 3)) * [0.5, 1.5, 2.5]


def _pick(x: dict[str, Any], index: Any) -> dict[str, Any]:
    return {name: value if isinstance(value, float) else value[index] for name, value in x.items()}


def _evaluate(
    g: Callable[..., Any], x: dict[str, Any], count: int, arrays: bool, strict: bool
) -> tuple[Array, Exception | None]:
    """Return the values, and the first domain error. Runs on the workers of an executor."""
    first = None
    with np.errstate(all="ignore"):
        if arrays:
            return _as_margins(g(**x), count), None
        values = np.full(count, np.nan)
        for i in range(count):
            try:
                value = g(**_pick(x, i))
            except (ValueError, ArithmeticError) as error:
                first = first or error
            except (TypeError, IndexError, AttributeError):
                try:  # it may be written for arrays only
                    values[i] = _as_margins(g(**_pick(x, slice(i, i + 1))), 1)[0]
                    continue
                except Exception:
                    pass
                if strict:
                    raise
            else:
                values[i] = value if isinstance(value, float) else _as_margins(value, 1)[0]
    return values, first


def _as_margins(result: Any, count: int) -> Array:
    values = np.asarray(result)
    if values.dtype.kind == "c":
        values = np.where(values.imag == 0, values.real, np.nan)
    if values.dtype.kind not in "fiu" or values.size != count:
        raise ValueError(
            f"a limit state must return one margin, a number that is 0 or less in failure; got {result!r:.60}"
        )
    return values.astype(float, copy=False).reshape(count)
