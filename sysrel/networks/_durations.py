"""The joint distribution of the durations, as a map from independent standard normal variables."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .._checks import Array, as_number, unknown_name
from ..variables._adapters import Constant, FromScipy
from ..variables._distributions import Normal, Variable
from ..variables._nataf import check_pair, normal_correlation, pearson_matrix, symmetric_root
from ._passage import FirstPassage
from ._quantiles import Quantiles

MAX_GROUP = 2000
MAX_PAIRS = 50_000


class Durations:
    """Holds the durations. Only activities linked by correlations share a matrix, unlike in `StandardSpace`."""

    def __init__(self, variables: Mapping[str, Variable], corr: Any) -> None:
        self.names, self.variables = list(variables), list(variables.values())
        self.random = np.array([not isinstance(v, Constant) for v in self.variables])
        shared = {id(v): Quantiles(v) for v in self.variables}
        self.quantiles = [shared[id(v)] for v in self.variables]
        self._groups: list[tuple[np.ndarray, Array, Array]] = []  # members, Pearson matrix, root in normal space
        place = {name: i for i, name in enumerate(self.names)}
        for names, given in _groups(corr, variables):
            # A controlled duration has no variance, so the correlation is that of the work left to itself.
            members = {k: v._free() if isinstance(v := variables[k], FirstPassage) else v for k in names}
            skewed = np.array([not isinstance(v, Normal) for v in members.values()])
            pearson = normal = pearson_matrix(given, names, {})
            if skewed.any():
                pairs = np.count_nonzero(np.triu(pearson, 1)[skewed[:, None] | skewed])
                if pairs > MAX_PAIRS:
                    raise ValueError(f"corr links {pairs} pairs that are not both normal; the limit is {MAX_PAIRS}")
                normal = normal_correlation(pearson, members)
            self._groups.append((np.array([place[k] for k in names]), pearson, symmetric_root(normal, names)))

    @cached_property
    def means(self) -> Array:
        means = np.array([v.mean for v in self.variables], float)
        for i in np.flatnonzero(~np.isfinite(means)):
            raise ValueError(f"the duration of {self.names[i]!r} has no finite mean")
        return means

    def at(self, z: float) -> Array:
        """Return every duration at the same standard normal value."""
        with np.errstate(all="ignore"):
            return np.array([v.from_standard(z) for v in self.variables], float)

    @cached_property
    def limits(self) -> tuple[Array, Array]:
        """The shortest and longest durations whose probability does not underflow."""
        with np.errstate(all="ignore"):  # SciPy's quantiles may fail that far out, but it knows their ends
            reach = [np.inf if isinstance(v, FromScipy) else 37.0 for v in self.variables]
            ends = np.array([v.from_standard(np.array([-z, z])) for v, z in zip(self.variables, reach, strict=True)])
        return np.where(np.isnan(ends[:, 0]), -np.inf, ends[:, 0]), np.where(np.isnan(ends[:, 1]), np.inf, ends[:, 1])

    def mix(self, u: Array) -> Array:
        """Multiply by the symmetric root of the correlation matrix in normal space."""
        z = u.copy() if self._groups else u
        for members, _, root in self._groups:
            z[members] = root @ u[members]
        return z

    def variance(self, path: Sequence[int]) -> float:
        """Return the variance of the sum of some durations."""
        sd = np.zeros(len(self.names))
        sd[list(path)] = [self.variables[i].sd for i in path]
        shared = sum(sd[m] @ pearson @ sd[m] - sd[m] @ sd[m] for m, pearson, _ in self._groups)
        return max(float(sd @ sd + shared), 0.0)

    def normal_corr(self, chosen: Sequence[int]) -> Array | None:
        """Return the correlations of some activities in normal space, or None if they have none."""
        out = None
        for members, _, root in self._groups:
            _, here, there = np.intersect1d(chosen, members, return_indices=True)
            if len(here) > 1:
                out = np.eye(len(chosen)) if out is None else out
                out[np.ix_(here, here)] = root[there] @ root[there].T
        return out

    def sample(self, u: Array) -> Array:
        """Return the durations at the standard normal points (n, samples)."""
        z, out = self.mix(u), np.empty(u.shape)
        for i, quantiles in enumerate(self.quantiles):
            out[i] = quantiles.quick(z[i])
        return out


def _groups(corr: Any, variables: Mapping[str, Variable]) -> list[tuple[list[str], Any]]:
    """Split the correlations into groups that are independent of each other."""
    names = [name for name, v in variables.items() if not isinstance(v, Constant)]
    if not isinstance(corr, Mapping):
        groups = [(names, corr)] if corr and len(names) > 1 else []
    else:
        place = {name: i for i, name in enumerate(names)}
        for name in (name for pair in corr for name in pair if name not in place):
            if name in variables:
                raise ValueError(f"corr names {name!r}, which is a constant and cannot be given a correlation")
            raise unknown_name(name, variables, "corr names the activity")
        rows, columns = np.array([[place[a], place[b]] for a, b in corr], int).reshape(-1, 2).T
        links = sparse.coo_array((np.ones(len(rows)), (rows, columns)), shape=(len(variables),) * 2)
        label = connected_components(links, directed=False)[1]
        pairs: dict[int, dict[Any, Any]] = {}
        for row, (pair, rho) in zip(rows, corr.items(), strict=True):
            pairs.setdefault(label[row], {})[pair] = rho
        groups = [([names[i] for i in np.flatnonzero(label == k)], given) for k, given in pairs.items()]
    for members, given in groups:
        if len(members) > MAX_GROUP:
            raise ValueError(f"corr links {len(members)} activities into one group; the limit is {MAX_GROUP}")
        count, normal = len(members), sum(isinstance(variables[name], Normal) for name in members)
        if not isinstance(given, Mapping) and count * (count - 1) - normal * (normal - 1) > 2 * MAX_PAIRS:
            raise ValueError(f"corr links too many pairs that are not both normal; the limit is {MAX_PAIRS}")
    return groups


def as_corr(corr: Any) -> dict[tuple[str, str], float] | float:
    """Check the form of the correlations; their names are checked when the network is complete."""
    if not isinstance(corr, Mapping):
        rho = as_number(corr, "corr, unless it is a dictionary by pairs of names,")
        if abs(rho) > 1:
            raise ValueError(f"corr is {rho:g}; a correlation lies between -1 and 1")
        return rho
    for pair in corr:
        check_pair(pair)
    return dict(corr)
