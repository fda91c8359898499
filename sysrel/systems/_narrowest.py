"""The narrowest bounds that partial information allows, by linear programming."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from .._checks import ConvergenceError, as_array, unknown_name
from .._results import Bounds, ordered_bounds
from ._logic import Event, all_of, as_logic

MAX_COMPONENTS = 16


def narrowest_bounds(logic: Event, known: Mapping[Any, Any]) -> Bounds:
    """Return the least and greatest probability of an event that the known probabilities allow.

    The unknowns are the probabilities of the 2ⁿ states of the components. Each known
    probability is a sum of some of them, and so is the answer (Song and Der Kiureghian 2003).
    Nothing is assumed about distributions or dependence.

    Parameters
    ----------
    logic : Logic
        The failure of the system, with up to 16 components.
    known : dict
        Maps an event to its probability, or to a pair ``(least, greatest)``. An event is a
        name, a tuple of names that all occur, or a `Logic`.

    Returns
    -------
    Bounds
        To about 1e-6 of the largest probability that a failed state can have.

    Examples
    --------
    >>> sr.narrowest_bounds(sr.any_of("a", "b", "c"), {"a": 0.01, "b": 0.01, "c": 0.01, ("a", "b"): 0.004})
    Bounds(lower=1.600e-02, upper=2.600e-02, beta=1.943 to 2.144)
    """
    logic = as_logic(logic, "logic")
    if not isinstance(known, Mapping) or not known:
        raise ValueError(f"known must be a dictionary from events to probabilities; got {known!r:.60}")
    events = [all_of(*key) if isinstance(key, tuple) else as_logic(key, "a key of known") for key in known]
    # A further component is allowed, but alone it says nothing, so it is a slip of the pen.
    related = {
        name for event in [logic, *events] if event is logic or len(event.components) > 1 for name in event.components
    }
    for name in {event.components[0] for event in events} - related:
        raise unknown_name(name, logic.components, "known names the component")
    names = list(dict.fromkeys(name for event in [logic, *events] for name in event.components))
    if len(names) > MAX_COMPONENTS:
        raise ValueError(f"the events involve {len(names)} components; the limit is {MAX_COMPONENTS}")
    low, high = np.array([_interval(key, value) for key, value in known.items()] + [(1, 1)]).T

    states = {name: 0.5 - (np.arange(2 ** len(names)) >> i & 1) for i, name in enumerate(names)}
    target = logic._margin(states) <= 0
    member = np.array([event._margin(states) <= 0 for event in events] + [np.ones_like(target)])
    likely = np.append(low[:-1] > 0.5, False)  # the digits of these lie in their complements
    member[likely], low[likely], high[likely] = ~member[likely], 1 - high[likely], 1 - low[likely]
    # The solver's tolerances are absolute, so measure each state and each row in its own largest value.
    cap = np.ones(len(target))
    for row, limit in zip(member, high, strict=True):
        cap[row] = np.minimum(cap[row], limit)
    unit, scale = np.where(high > 0, high, 1.0), max(cap[target].max(initial=0), 1e-300)
    rows = sparse.csr_array(member).multiply(cap).multiply(1 / unit[:, None]).tocsr()
    exact = low == high
    constraints = {
        "A_eq": rows[exact],
        "b_eq": (high / unit)[exact],
        "A_ub": sparse.vstack([rows[~exact], -rows[~exact]]),
        "b_ub": np.concatenate([(high / unit)[~exact], -(low / unit)[~exact]]),
    }

    def extreme(sign: int) -> float:
        result = linprog(sign * target * cap / scale, **constraints, options={"presolve": False})
        if result.status == 2:
            raise ValueError("the probabilities in known contradict each other; give rounded ones as intervals")
        if result.status:
            raise ConvergenceError(
                f"the linear programme failed ({result.message}); give the tiniest values as intervals"
            )
        return sign * result.fun * scale

    return ordered_bounds(extreme(1), extreme(-1))


def _interval(key: Any, value: Any) -> tuple[float, float]:
    ends = as_array(value, f"known[{key!r}]").ravel()
    if len(ends) not in (1, 2) or not 0 <= ends[0] <= ends[-1] <= 1:
        raise ValueError(f"known[{key!r}] must be a probability or a pair (least, greatest); got {value!r:.60}")
    return ends[0], ends[-1]
