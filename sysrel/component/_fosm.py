"""The first-order second-moment index, from means and deviations alone."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .._checks import ConvergenceError
from .._results import Approximation, from_index
from ..variables._distributions import Normal
from ..variables._space import StandardSpace
from ._limit_state import LimitState


def fosm(g: Callable[..., Any], X: Mapping[str, Any], corr: Any = None) -> Approximation:
    """Return Cornell's index: the margin's mean over its deviation, linearised at the means.

    Parameters
    ----------
    g, X, corr
        As for `form`, but without conditional variables.

    Returns
    -------
    Approximation
        Exact for a linear margin of normal variables. Otherwise it ignores the shapes of the
        distributions, and depends on how `g` is written; prefer `form`.

    Examples
    --------
    >>> X = {"R": sr.Lognormal(200, 20), "S": sr.Gumbel(100, 20)}
    >>> print(f"{sr.fosm(lambda R, S: R - S, X).beta:.3f}, {sr.fosm(lambda R, S: R / S - 1, X).beta:.3f}")
    3.536, 2.236
    """
    given = StandardSpace(X)
    for name in given.names:
        if name not in given._marginals or not math.isfinite(given._marginals[name].sd):
            raise ValueError(f"X[{name!r}] has no known finite mean and deviation, which fosm needs; use form")
    normals = {name: Normal(v.mean, v.sd) for name, v in given._marginals.items()}
    state = LimitState(g, StandardSpace({**X, **normals}, corr))
    shifts = 1e-4 * np.eye(len(state.axes))
    values = state.on_own_axes(np.column_stack([np.zeros(len(shifts)), shifts, -shifts]))
    ahead, behind = values[1:].reshape(2, -1)
    spread = np.linalg.norm(ahead - behind) / 2e-4
    if not (math.isfinite(values[0]) and 1e-10 * abs(values[0]) < spread < math.inf):
        raise ConvergenceError("g is flat or undefined at the means, so it has no second-moment index; use form")
    return from_index(values[0] / spread)
