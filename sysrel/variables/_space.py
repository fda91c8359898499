"""The map between named variables and independent standard normal ones."""

import copy
from collections.abc import Callable, Collection, Iterable, Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array, as_array
from ._adapters import Constant, adapt, as_variable
from ._arguments import requested_names
from ._distributions import Normal, Variable
from ._nataf import normal_correlation, pearson_matrix, symmetric_root

MAX_VARIABLES = 2000


class Conditional:
    """A variable whose distribution depends on the values of others (Rosenblatt's transformation).

    Parameters
    ----------
    distribution : callable
        Its arguments name the other variables. It returns this variable's distribution
        given their values, which may be arrays.

    Examples
    --------
    >>> X = {"H": sr.Weibull(3, 1.2), "T": sr.Conditional(lambda H: sr.Lognormal(4 * H**0.5, cov=0.1))}
    >>> x = sr.StandardSpace(X).from_standard([2.0, 0.0])
    >>> print(f"H = {x['H']:.2f}, T = {x['T']:.2f}")
    H = 5.53, T = 9.36
    """

    def __init__(self, distribution: Callable[..., Any]) -> None:
        self._distribution = distribution


class StandardSpace:
    """Maps named variables to and from independent standard normal ones, accurately in the far tails.

    Parameters
    ----------
    X : dict
        Maps each name to a variable of this package, a SciPy distribution, a `Conditional`
        or a number. Up to 2000 variables.
    corr : dict, float or (d, d) array_like, optional
        Pearson correlations: by pairs of names, as in ``{("R", "S"): 0.3}``; one number for every
        pair; or a matrix in the order of `X`, without its constants and conditional variables.
        They are imposed by Nataf's model, which refuses what the distributions cannot attain.

    Attributes
    ----------
    names : tuple of str
        The random variables, one for each standard normal coordinate.

    Notes
    -----
    Correlated normals are made with the symmetric square root of their matrix. So each
    coordinate stays as close as it can to its own variable, whatever the order of `X`.

    Examples
    --------
    >>> space = sr.StandardSpace({"R": sr.Lognormal(200, 20), "S": sr.Gumbel(100, 20), "span": 6.0})
    >>> x = space.from_standard([-1.0, 3.0])
    >>> print(f"R = {x['R']:.1f}, S = {x['S']:.1f}")
    R = 180.1, S = 194.0
    >>> space.to_standard(x).round(6)
    array([-1.,  3.])
    """

    def __init__(self, X: Mapping[str, Any], corr: Any = None) -> None:
        if not isinstance(X, Mapping) or not all(isinstance(name, str) for name in X):
            raise ValueError(f"X must be a dictionary from names to variables; got {X!r:.60}")
        if len(X) > MAX_VARIABLES:
            raise ValueError(f"X has {len(X)} variables; the limit is {MAX_VARIABLES}")
        plain = {k: as_variable(v, f"X[{k!r}]") for k, v in X.items() if not isinstance(v, Conditional)}
        self._all = tuple(X)
        self._constants = {k: v.mean for k, v in plain.items() if isinstance(v, Constant)}
        self._marginals = {k: v for k, v in plain.items() if k not in self._constants}
        self.names = tuple(k for k in X if k not in self._constants)
        if not self.names:
            raise ValueError("X has no random variable")
        self._place = {name: i for i, name in enumerate(self.names)}
        self._conditionals = _in_order_of_need({k: v for k, v in X.items() if k not in plain}, X)

        self._moments: Array | None = None
        if all(type(X[name]) is Normal for name in self.names):
            self._moments = np.array([(X[name].mean, X[name].sd) for name in self.names]).T[:, :, None]
        self._root: Array | None = None
        if corr is not None and not (isinstance(corr, Mapping) and not corr):
            others = dict.fromkeys(self._constants, "a constant") | dict.fromkeys(self._conditionals, "conditional")
            self._pearson = pearson_matrix(corr, list(self._marginals), others)
            self._correlate(normal_correlation(self._pearson, self._marginals))
        if self._conditionals:  # a faulty function should fail here, with its own message
            x = {k: v.from_standard(0.0) for k, v in plain.items()}
            for name, (function, parents) in self._conditionals.items():
                x[name] = as_variable(function(**{p: x[p] for p in parents}), f"X[{name!r}]").from_standard(0.0)

    def from_standard(self, u: ArrayLike) -> dict[str, Any]:
        """Return every variable's value, constants included, at a point (d,) or at points (d, m)."""
        u = as_array(u, "u")
        if u.ndim not in (1, 2) or len(u) != len(self.names):
            raise ValueError(f"u must have one row for each of the {len(self.names)} random variables; got {u.shape}")
        x = self._values(u.reshape(len(u), -1), self._all)
        return x if u.ndim == 2 else {name: float(np.ravel(value)[0]) for name, value in x.items()}

    def to_standard(self, x: Mapping[str, ArrayLike]) -> Array:
        """Return the standard normal point of the values `x`, or points (d, m) for arrays of values."""
        for name in self.names:
            if name not in x:
                raise ValueError(f"x has no value for {name!r}")
        values = self._constants | {name: as_array(x[name], f"x[{name!r}]")[()] for name in self.names}
        z = {name: variable.to_standard(values[name]) for name, variable in self._marginals.items()}
        for name in self._conditionals:
            z[name] = self._given(name, values, "to_standard", values[name])
        normals = np.array(np.broadcast_arrays(*(z[name] for name in self.names)))
        return normals if self._root is None else np.linalg.lstsq(self._root, normals, rcond=1e-9)[0]

    def _correlate(self, normal: Array) -> None:
        self._normal, self._root = normal, np.eye(len(self.names))
        places = [self._place[name] for name in self._marginals]
        self._root[np.ix_(places, places)] = symmetric_root(normal, list(self._marginals))

    def _values(self, u: Array, wanted: Collection[str]) -> dict[str, Any]:
        """Return the wanted variables at the points (d, m); constants stay plain numbers."""
        z = u if self._root is None else self._root @ u
        x = dict(self._constants)
        if self._moments is not None and len(wanted) == len(self._all):  # all normal: one operation serves
            x.update(zip(self.names, self._moments[0] + self._moments[1] * z, strict=True))
            return x if not self._constants else {name: x[name] for name in wanted}
        for name in self._with_parents(wanted):
            if name in self._marginals:
                x[name] = self._marginals[name].from_standard(z[self._place[name]])
            elif name in self._conditionals:
                x[name] = self._given(name, x, "from_standard", z[self._place[name]])
        return {name: x[name] for name in wanted}

    def _given(self, name: str, x: Mapping[str, Any], method: str, values: Any) -> Any:
        """Apply a method of a conditional variable's distribution, point by point if it must be."""
        function, parents = self._conditionals[name]

        def apply(value: Any, *given: Any) -> Any:
            return getattr(adapt(function(**dict(zip(parents, given, strict=True))), f"X[{name!r}]"), method)(value)

        def at_one_point(*args: Any) -> float:
            try:
                return apply(*args)
            except (ValueError, ArithmeticError):  # the distribution does not exist this far out
                return np.nan

        try:
            return apply(values, *(x[p] for p in parents))
        except (TypeError, ValueError):
            return np.vectorize(at_one_point, otypes=[float])(values, *(x[p] for p in parents))

    def _with_parents(self, wanted: Iterable[str]) -> Iterable[str]:
        if not self._conditionals:
            return wanted
        needed = set(wanted)
        for name, (_, parents) in reversed(self._conditionals.items()):
            if name in needed:
                needed.update(parents)
        return [name for name in (*self._marginals, *self._conditionals) if name in needed]

    def _discrete(self, wanted: Iterable[str]) -> list[str]:
        """Return the discrete variables on which the wanted ones depend."""
        return [n for n in self._with_parents(wanted) if n in self._marginals and self._marginals[n]._discrete]

    def _axes(self, wanted: Iterable[str]) -> np.ndarray:
        """Return the coordinates on which the wanted variables depend."""
        places = np.array(sorted(self._place[n] for n in self._with_parents(wanted) if n in self._place), int)
        return places if self._root is None else np.flatnonzero(self._root[places].any(axis=0))

    def _embed(self, v: Array, axes: np.ndarray) -> Array:
        """Return points of the whole space from their coordinates on `axes`; the others are zero."""
        if len(v) == len(self.names):
            return v
        u = np.zeros((len(self.names), *v.shape[1:]))
        u[axes] = v
        return u

    def _replace(self, name: str, variable: Variable) -> "StandardSpace":
        """Return the space with one variable exchanged, and the same Pearson correlations."""
        other = copy.copy(self)
        other._marginals, other._moments = {**self._marginals, name: variable}, None
        if self._root is not None:
            i, normal = list(self._marginals).index(name), self._normal.copy()
            normal[i] = normal[:, i] = normal_correlation(self._pearson, other._marginals, only=i)[i]
            if not np.array_equal(normal, self._normal):
                other._correlate(normal)
        return other


def _in_order_of_need(
    conditionals: Mapping[str, Conditional], X: Collection[str]
) -> dict[str, tuple[Callable[..., Any], list[str]]]:
    """Return each conditional variable's function and parents, parents first."""
    parents = {k: requested_names(v._distribution, X, f"X[{k!r}]", takes_all=False) for k, v in conditionals.items()}
    try:
        order = list(TopologicalSorter(parents).static_order()) if parents else []
    except CycleError as error:
        raise ValueError(f"X has variables conditional on each other: {' -> '.join(error.args[1])}") from None
    return {name: (conditionals[name]._distribution, parents[name]) for name in order if name in conditionals}
