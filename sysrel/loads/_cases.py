"""Loading cases: a problem in time as a sum of problems without time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any, Literal

from .._checks import as_number, check_choice, unknown_name
from .._results import Shown
from ..variables._adapters import Constant
from ._combine import MAX_LOADS
from ._largest import Largest
from ._pulse import PulseProcess, overlap_rate


@dataclass(frozen=True, repr=False)
class LoadingCase(Shown):
    """One way in which the loads can act together.

    Attributes
    ----------
    X : dict
        The variables, with a distribution or 0 in place of each pulse process.
    weight : float
        Multiplies this case's probability of failure in the sum over the cases.
    rate : float
        How often the case arises in a unit of time.
    """

    X: dict[str, Any]
    weight: float
    rate: float

    def _fields(self) -> dict[str, str]:
        return {"weight": f"{self.weight:.4g}", "rate": f"{self.rate:.4g}"}


def loading_cases(
    X: Mapping[str, Any],
    period: float,
    *,
    method: Literal["maxima", "crossing"] = "maxima",
    rates: Mapping[tuple[str, ...], float] | None = None,
) -> dict[tuple[str, ...], LoadingCase]:
    """Split a problem with pulse processes into cases that `form` or `simulate` can solve.

    The probability of failure within the period is about the sum, over the cases, of
    ``case.weight`` times the probability of failure with the variables ``case.X``.

    Parameters
    ----------
    X : dict
        The variables by name. Up to 8 may be of type `PulseProcess`; a pulse must never help the structure.
    period : float
    method : {"maxima", "crossing"}, optional
        With ``"maxima"``, each load of a coincidence leads in turn: it takes its largest value over
        all such coincidences, and the others an ordinary pulse (Rackwitz and Peintinger 1981,
        equation 43 and table 2). The weight is the probability that the case arises at all.
        With ``"crossing"``, all loads take ordinary pulses and the weight is the mean number of
        occurrences. That is the point-crossing sum, and an upper bound.
    rates : dict, optional
        Rates of coincidence by tuples of names, in place of those of independent loads;
        see `PulseProcess.coincidence_rate`. Loads with a rate of 0 never act together.

    Returns
    -------
    dict
        Maps the names of the loads that act, the leading one first, to a `LoadingCase`.
        The case ``()``, in which none acts, is there if it matters.

    Notes
    -----
    ``"maxima"`` is no bound. It is too low where failure needs two frequent loads to be high at once,
    and too high where a weak structure would fail in several cases. ``"crossing"`` counts a weak
    structure once for every pulse, so it is close only if the loads vary much more than the resistance.

    Examples
    --------
    >>> X = {"R": sr.Lognormal(80, 8), "S": sr.PulseProcess(sr.Normal(20, 6), 1, 0.1)}
    >>> X["W"] = sr.PulseProcess(sr.Normal(15, 5), 4, 0.01)
    >>> cases = sr.loading_cases(X, 50)
    >>> list(cases)
    [('S',), ('W',), ('S', 'W'), ('W', 'S')]
    >>> pf = sum(c.weight * sr.form(lambda R, S, W: R - S - W, c.X).pf for c in cases.values())
    >>> print(f"{pf:.1e}")
    2.8e-04
    """
    check_choice(method, "method", ("maxima", "crossing"))
    if not isinstance(X, Mapping):
        raise ValueError(f"X must be a dictionary from names to variables; got {X!r:.60}")
    loads = {name: v for name, v in X.items() if isinstance(v, PulseProcess)}
    if not 1 <= len(loads) <= MAX_LOADS:
        raise ValueError(f"X must hold from 1 to {MAX_LOADS} pulse processes; got {len(loads)}")
    period, given = as_number(period, "period", positive=True), _as_rates(rates, loads)
    idle, cases = {**X, **dict.fromkeys(loads, 0.0)}, {}
    always = {name for name, load in loads.items() if load.share == 1}
    for group in (g for size in range(len(loads)) for g in combinations(loads, size + 1)):
        if any(not rate and apart <= set(group) for apart, rate in given.items()) or not always <= set(group):
            continue
        rate = given.get(frozenset(group), overlap_rate([loads[name] for name in group]))
        # Those under way at the start count too.
        count = rate * (period + 1 / sum(1 / loads[name].duration for name in group))
        acting = idle | {name: loads[name].intensity for name in group}
        if method == "crossing":
            cases[group] = LoadingCase(acting, count, rate)
            continue
        # A load of fixed height has no maximum of its own, so it leads only if none is random.
        random = [name for name in group if not isinstance(acting[name], Constant)]
        for lead in random or group[:1]:
            largest = {lead: Largest(acting[lead], count)} if random else {}
            names = (lead, *(name for name in group if name != lead))
            cases[names] = LoadingCase(acting | largest, -math.expm1(-count), rate)
    quiet = math.prod((1 - load.share) * math.exp(-load.rate * period) for load in loads.values())
    if quiet > 1e-6:
        cases[()] = LoadingCase(idle, quiet, 0.0)
    return cases


def _as_rates(rates: Any, loads: dict[str, PulseProcess]) -> dict[frozenset[str], float]:
    if rates is not None and not isinstance(rates, Mapping):
        raise ValueError(f"rates must be a dictionary, like {{('S', 'W'): 0.5}}; got {rates!r:.60}")
    out = {}
    for names, rate in (rates or {}).items():
        if not isinstance(names, tuple) or len(set(names)) < 2:
            raise ValueError(f"a key of rates must be a tuple of two or more names; got {names!r:.60}")
        for name in set(names) - set(loads):
            raise unknown_name(name, loads, "rates names the pulse process")
        if frozenset(names) in out:
            raise ValueError(f"rates has {names!r} twice")
        out[frozenset(names)] = rate = as_number(rate, f"rates[{names!r}]")
        if rate < 0:
            raise ValueError(f"rates[{names!r}] must not be negative; got {rate:g}")
        if not rate and any(loads[name].share == 1 for name in names):
            raise ValueError(f"rates[{names!r}] is 0, but one of these loads is always on")
    return out
