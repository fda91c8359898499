"""Tangent planes of many margins that are linear in the variables."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._checks import Array, as_array, unknown_name
from ..component._search import STEP, NoSurface, Tangent, nearest_tangent, value_and_gradient
from ..variables._distributions import Normal
from ..variables._space import StandardSpace


class Margins:
    """Works on margins ``coefficients @ x``, where x is the random variables followed by a 1."""

    def __init__(self, space: StandardSpace) -> None:
        self.space, self.width = space, len(space.names) + 1
        self.normal = all(isinstance(space._marginals.get(name), Normal) for name in space.names)
        self._medians = self.at(np.zeros((self.width - 1, 1)))[:, 0]
        means = [getattr(space._marginals.get(name), "mean", np.nan) for name in space.names]
        #: The means, or the medians of variables that have none.
        self.typical = np.where(np.isfinite([*means, 1.0]), [*means, 1.0], self._medians)

    def column(self, variable: str | None) -> int:
        """Return a variable's place in x."""
        return self.width - 1 if variable is None else self.space._place[variable]

    def at(self, u: Array) -> Array:
        """Return x at the standard normal points (d, m)."""
        with np.errstate(all="ignore"):
            return np.array([*self.space._values(u, self.space.names).values(), np.ones(u.shape[1])])

    def values(self, given: Mapping[str, Any] | None) -> Array:
        """Return x from the user's numbers or arrays, with the typical value for the rest."""
        if given is not None and not isinstance(given, Mapping):
            raise ValueError(f"values must be a dictionary of values by name; got {given!r:.60}")
        x: list[Any] = list(self.typical)
        for name, value in (given or {}).items():
            if name in self.space._place:
                x[self.column(name)] = as_array(value, f"values[{name!r}]", finite=True)
            elif name not in self.space._constants:
                raise unknown_name(name, self.space.names, "values names the variable")
            elif np.any(np.not_equal(value, self.space._constants[name])):
                raise ValueError(f"values[{name!r}] differs from the constant that the structure was built with")
        return np.array(np.broadcast_arrays(*x))

    def one_case(self, given: Mapping[str, Any] | None) -> Array:
        """Like `values`, but refusing arrays."""
        if (x := self.values(given)).ndim > 1:
            raise ValueError("values must hold one number for each variable it names")
        return x

    def named(self, coefficients: Array) -> dict[str, float]:
        """Return the coefficients by variable, leaving out rounding noise. The constant term is under ``"1"``."""
        weight = np.abs(coefficients) * np.abs(self.at(np.outer(np.ones(self.width - 1), [-1, 1]))).max(axis=1)
        names = (*self.space.names, "1")
        return {names[i]: float(coefficients[i]) for i in np.flatnonzero(weight > 1e-10 * weight.max())}

    def tangents(self, coefficients: Array) -> tuple[Array, Array]:
        """Return each margin's index and unit normal. One that cannot change sign has an infinite index."""
        self.check_smooth(coefficients)
        count, dims = len(coefficients), self.width - 1
        beta, alpha = np.where(coefficients @ self._medians > 0, np.inf, -np.inf), np.zeros((count, dims))
        todo = np.flatnonzero(coefficients[:, :-1].any(axis=1))
        if not self.space._conditionals:
            todo = self._iterate(coefficients, todo if self.normal else self._can_fail(coefficients, todo), beta, alpha)
            todo = todo if self.normal else np.union1d(todo, self._comes_nearer(coefficients, beta))
        for i in todo:  # the careful search, for what the quick one left
            with suppress(NoSurface):
                found = nearest_tangent(partial(self._value, coefficients[i]), dims, "a margin of the structure")
                beta[i], alpha[i] = found.beta, found.alpha
        alpha[~np.isfinite(beta)] = np.eye(1, dims)
        return beta, alpha

    def tangent_towards(self, coefficients: Array, failure: Array) -> Tangent:
        """Return a margin's tangent plane about where the ray to a point of failure crosses its surface."""
        g, ray = partial(self._value, coefficients), failure[:, None] * np.linspace(0.02, 1, 50)
        with np.errstate(all="ignore"):
            u = ray[:, np.argmax(g(ray) <= 0)]
            value, gradient = value_and_gradient(g, u, STEP)
            slope = np.linalg.norm(gradient)
            return Tangent(float((value - gradient @ u) / slope), gradient / slope, float(slope))

    def check_smooth(self, coefficients: Array) -> None:
        """Refuse margins in discrete variables, which have no gradient to follow."""
        if self.normal:
            return
        used = [self.space.names[j] for j in np.flatnonzero(coefficients[:, :-1].any(axis=0))]
        for name in self.space._discrete(used):
            raise ValueError(
                f"X[{name!r}] is discrete, so the structure's margins have no design points; use progressive, "
                "or analyse each of its values as a case of its own"
            )

    def _comes_nearer(self, coefficients: Array, beta: Array) -> np.ndarray:
        """Return the margins that one variable alone, with a long or second hump, turns sooner than `beta` says."""
        nearer, centre = np.zeros(len(beta), bool), coefficients @ self._medians
        for j, variable in enumerate(self.space._marginals.values()):
            if not isinstance(variable, Normal) and (i := np.flatnonzero(coefficients[:, j] * np.isfinite(beta))).size:
                c = coefficients[i, j]
                with np.errstate(all="ignore"):
                    moved = variable.from_standard(-0.995 * beta[i] * np.sign(c)) - self._medians[j]
                    nearer[i] |= (centre[i] + c * moved) * beta[i] < 0
        return np.flatnonzero(nearer)

    def _value(self, coefficients: Array, u: Array) -> Array:
        used = np.flatnonzero(coefficients)
        return coefficients[used] @ self.at(u)[used]

    def _can_fail(self, coefficients: Array, todo: np.ndarray) -> np.ndarray:
        """Keep the margins that take both signs within 35 deviations of the medians."""
        with np.errstate(all="ignore"):
            ends = [self.space._marginals[name].from_standard(np.array([-35.0, 35.0])) for name in self.space.names]
        low, high = np.clip(np.nan_to_num(np.array([*ends, (1, 1)]).T, nan=np.inf), -1e150, 1e150)
        gains, losses = np.maximum(coefficients[todo], 0), np.minimum(coefficients[todo], 0)
        return todo[(gains @ low + losses @ high < 0) & (gains @ high + losses @ low > 0)]

    def _iterate(self, coefficients: Array, todo: np.ndarray, beta: Array, alpha: Array) -> np.ndarray:
        """Run the Rackwitz-Fiessler iteration on all margins at once; return those that did not settle."""
        root, variables = self.space._root, list(self.space._marginals.values())
        u = np.zeros((len(todo), self.width - 1))
        for step in range(80):
            c = coefficients[todo]
            if self.normal:
                value, gradient = c @ self._medians, c[:, :-1] * [variable.sd for variable in variables]
            else:
                z, value, gradient = u if root is None else u @ root, c[:, -1].copy(), np.zeros_like(u)
                with np.errstate(all="ignore"):
                    for j in np.flatnonzero(c[:, :-1].any(axis=0)):
                        i = np.flatnonzero(c[:, j])
                        below, above = variables[j].from_standard(z[i, j] + np.array([[-1e-5], [1e-5]]))
                        value[i] += c[i, j] * (below + above) / 2
                        gradient[i, j] = c[i, j] * (above - below) / 2e-5
            gradient = gradient if root is None else gradient @ root
            slope = np.linalg.norm(gradient, axis=1)
            with np.errstate(all="ignore"):
                normal = gradient / slope[:, None]
                index = value / slope - np.einsum("ij,ij->i", normal, u)
                move = -index[:, None] * normal - u
                size = np.linalg.norm(move, axis=1)
                far = np.linalg.norm(u, axis=1) > 38  # no probability is left out there
                done = (size < 1e-6) | self.normal | far
                sound = done & np.isfinite(index) & ~far
                beta[todo[sound]], alpha[todo[sound]] = index[sound], normal[sound]
                u = (u + move * np.minimum(1 if step < 15 else 0.5, 3 / size)[:, None])[~done]
            todo = todo[~done]
            if not todo.size:
                break
        return todo


def formula(coefficients: dict[str, float], most: int = 8) -> str:
    """Write a linear expression, positive terms first."""
    terms = sorted(coefficients.items(), key=lambda item: item[1] < 0)
    words = [
        f"{'−' if c < 0 else '+'} " + (f"{abs(c):.4g}" if name == "1" else f"{abs(c):.4g} {name}".removeprefix("1 "))
        for name, c in terms
    ]
    return " ".join(words if len(words) <= most + 1 else [*words[: most - 2], "…", *words[-2:]]).removeprefix("+ ")


def evaluate(coefficients: Mapping[str, float], x: Mapping[str, Any]) -> Any:
    """Return the value of a linear expression from `Margins.named`, at the variables `x`."""
    return sum(c * (1.0 if name == "1" else x[name]) for name, c in coefficients.items())
