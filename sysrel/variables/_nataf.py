"""Nataf's model: the correlation in normal space that gives a wanted Pearson correlation."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import roots_hermitenorm

from .._checks import Array, as_number, unknown_name
from ..normal._correlation import as_correlation, off_diagonal
from ._distributions import Normal, Variable

_TERMS = 60


def check_pair(pair: Any) -> None:
    """Refuse a key of `corr` that is not two different names."""
    if not isinstance(pair, tuple) or len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"corr must map pairs of two different names, like ('R', 'S'), to numbers; got {pair!r}")


def pearson_matrix(corr: Any, names: list[str], others: Mapping[str, str]) -> Array:
    """Return the user's correlations as a matrix; `others` says why further names cannot be correlated."""
    if not isinstance(corr, Mapping):
        return as_correlation(corr, len(names))
    place = {name: i for i, name in enumerate(names)}
    matrix = np.full((len(names), len(names)), np.nan)
    for pair, value in corr.items():
        check_pair(pair)
        for name in pair:
            if name in others:
                raise ValueError(f"corr names {name!r}, which is {others[name]} and cannot be given a correlation")
            if name not in place:
                raise unknown_name(name, names, "corr names the variable")
        rho, (i, j) = as_number(value, f"corr[{pair!r}]"), (place[name] for name in pair)
        if abs(rho) > 1:
            raise ValueError(f"corr[{pair!r}] is {rho:g}; a correlation lies between -1 and 1")
        if abs(matrix[i, j] - rho) > 1e-12:
            raise ValueError(f"corr gives the pair {pair!r} two different correlations")
        matrix[i, j] = matrix[j, i] = rho
    np.fill_diagonal(matrix, 1)
    return as_correlation(np.nan_to_num(matrix), len(names), names)


def normal_correlation(pearson: Array, variables: Mapping[str, Variable], only: int | None = None) -> Array:
    """Return the correlations of the underlying normals; with `only`, just that variable's are converted.

    Expanding each variable in Hermite polynomials of its normal makes the Pearson correlation
    a power series in the normal one, with the products of the two expansions as coefficients.
    """
    names, out = list(variables), pearson.copy()
    expansion = cache(lambda i: _hermite_coefficients(names[i], variables[names[i]]))
    solved: dict[tuple[bytes, float], float] = {}
    for i, j in np.argwhere(np.triu(pearson, 1)):
        if only not in (None, i, j) or all(isinstance(variables[names[k]], Normal) for k in (i, j)):
            continue
        series = expansion(i) * expansion(j)
        key = (series.tobytes(), pearson[i, j])  # large models repeat the same pair many times
        if key not in solved:
            solved[key] = _invert(series, pearson[i, j], (names[i], names[j]))
        out[i, j] = out[j, i] = solved[key]
    return out


def symmetric_root(corr: Array, names: list[str]) -> Array:
    """Return the symmetric square root, which unlike a Cholesky factor favours no order of the variables."""
    values, vectors = np.linalg.eigh(corr)
    if values[0] < -1e-6:
        culprits = ", ".join(repr(names[i]) for i in np.argsort(-np.abs(vectors[:, 0]))[:3])
        raise ValueError(
            f"corr: the correlations of {culprits} are each attainable, but not together with these "
            f"distributions in Nataf's model; weaken them (the strongest is {np.abs(off_diagonal(corr)).max():.2f})"
        )
    root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T
    root[np.abs(root) < 1e-13] = 0  # independent groups stay exactly apart
    return root


def _invert(series: Array, wanted: float, pair: tuple[str, str]) -> float:
    powers = np.arange(1, _TERMS + 1)
    low, high = series @ (-1.0) ** powers, series.sum()
    if not low - 1e-6 <= wanted <= high + 1e-6:
        raise ValueError(
            f"corr: the correlation {wanted:g} of {pair!r} cannot be attained; "
            f"their distributions allow only {low:.3f} to {high:.3f}"
        )
    if wanted <= low + 1e-9 or wanted >= high - 1e-9:
        return math.copysign(1, wanted)
    return brentq(lambda r: series @ r**powers - wanted, -1, 1, xtol=1e-14)


@cache
def _hermite_rule() -> tuple[Array, Array]:
    """Return quadrature nodes, and the weights times each orthonormal polynomial from degree 1."""
    nodes, weights = roots_hermitenorm(128)
    near = np.abs(nodes) < 14  # further out the weights are nil, and SciPy's quantiles can fail
    nodes, weights = nodes[near], weights[near]
    rows = [np.ones_like(nodes), nodes]
    for k in range(1, _TERMS):
        rows.append((nodes * rows[k] - math.sqrt(k) * rows[k - 1]) / math.sqrt(k + 1))
    return nodes, np.array(rows[1:]) * weights / weights.sum()


def _hermite_coefficients(name: str, variable: Variable) -> Array:
    if not 0 < variable.sd < np.inf:
        raise ValueError(f"corr names {name!r}, which has no finite standard deviation and so no correlation")
    nodes, table = _hermite_rule()
    with np.errstate(all="ignore"):
        x = (variable.from_standard(nodes) - variable.mean) / variable.sd
    return table @ np.where(np.isfinite(x), x, 0)
