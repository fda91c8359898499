"""Examples 3 and 4 of Rackwitz and Peintinger (1981): a reactor in an earthquake, and a bridge on piles."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

from scipy.stats import lognorm, norm

import sysrel as sr

LimitState = Callable[..., Any]

# The reactor. The paper gives the gates of the cooling system, over events A to F, but no numbers.
# The counts of A and E, the names of C to F, the event tree and all the data are stand-ins.

COOLING = sr.any_of(
    sr.all_of("sensor 1", "sensor 2", "sensor 3", name="no signal"),  # A
    sr.all_of("pump 1", "pump 2", name="no pump"),  # B
    sr.all_of("tank 1", "tank 2", "tank 3", name="no tank"),  # C, read as the accumulators
    "valve",  # D
    sr.any_of("line 1", "line 2", name="a line breaks"),  # E
    "basin",  # F
    name="cooling fails",
)
ACCIDENT = sr.EventTree(
    "pipe break",
    {"power": "power", "cooling": COOLING, "containment": "containment"},
    {"cooled": "SS-", "melt": "SFS", "release": "SFF", "blackout, melt": "F-S", "blackout, release": "F-F"},
)

#: The year's largest ground acceleration, in g.
QUAKE = lognorm(0.6, scale=0.05)
_MEDIANS = {"pipe break": 0.4, "tank 1": 0.5, "tank 2": 0.5, "tank 3": 0.5, "power": 0.6}
_MEDIANS |= dict.fromkeys(["valve", "line 1", "line 2", "basin", "containment"], 1.0)
#: The acceleration, in g, that each component can take.
CAPACITY = {name: lognorm(0.3, scale=median) for name, median in _MEDIANS.items()}
#: The probabilities of the faults that owe nothing to the earthquake.
RANDOM_FAULTS = dict.fromkeys(["sensor 1", "sensor 2", "sensor 3"], 0.05) | dict.fromkeys(["pump 1", "pump 2"], 0.02)


def reactor(event: sr.Logic) -> tuple[sr.System, dict[str, Any]]:
    """Return an event of the reactor as a system of limit states, and its variables."""

    def margin(name: str) -> LimitState:
        return lambda **x: x[name] - x["quake"] if name in CAPACITY else x[name]

    # An event of probability p is the failure of a private normal margin with that probability.
    faults = {name: sr.Normal(norm.isf(p), 1) for name, p in RANDOM_FAULTS.items()}
    return sr.System({name: margin(name) for name in event.components}, event), {"quake": QUAKE, **CAPACITY, **faults}


# The bridge, with the data of figure 13.

SUPPORTS = 10
MODEL_ERRORS = (0.1, 0.2)  # the two standard deviations of X
ICE, PILE, GUARD = sr.Normal(0.5, 0.2), sr.Normal(1.0, 0.2), sr.Normal(1.6, 0.2)
GUARD_LIMIT = 1.0
#: The part of the ice load that one, two or three piles must resist together.
LOAD_SHARE = {1: 0.25, 2: 0.5, 3: 1.0}


def bridge(model_error: float) -> tuple[sr.System, dict[str, sr.Variable]]:
    """Return the bridge and its variables. A support fails if its guard and all seven groups of its piles do."""

    def guard(i: int) -> LimitState:
        return lambda **x: x[f"guard {i}"] - GUARD_LIMIT

    def piles(i: int, group: str) -> LimitState:
        return lambda **x: sum(x[f"pile {i}{k}"] + x["X"] for k in group) - LOAD_SHARE[len(group)] * x["S"]

    groups = ["".join(group) for size in LOAD_SHARE for group in combinations("abc", size)]
    X: dict[str, sr.Variable] = {"X": sr.Normal(0, model_error), "S": ICE}
    modes: dict[str, LimitState] = {}
    cut_sets = []
    for i in range(1, SUPPORTS + 1):
        X |= {f"guard {i}": GUARD} | {f"pile {i}{k}": PILE for k in "abc"}
        own = {f"guard {i}": guard(i)} | {f"{i}{group}": piles(i, group) for group in groups}
        modes |= own
        cut_sets.append(list(own))
    return sr.System(modes, cut_sets=cut_sets), X
