"""Stand-ins for the two networks of Rackwitz and Gollwitzer (1981), and large networks for tests.

The paper gives its data only in figures, which our copy lacks. All numbers here are our own.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

import sysrel as sr

#: For each activity, the mean and deviation of its duration in days, and its predecessors.
Plan = Mapping[str, tuple[float, float, tuple[str, ...]]]
Family = Callable[[float, float], Any]

#: For figure 3, of which the text says only that its durations are normal.
FOOTBRIDGE: Plan = {
    "site": (4, 1, ()),
    "order": (10, 3, ()),
    "piles": (9, 2, ("site",)),
    "abutment": (15, 4, ("site",)),
    "weld": (10, 3, ("order",)),
    "pier": (8, 1.5, ("piles",)),
    "ramp": (7, 2, ("abutment",)),
    "erect": (6, 1.5, ("weld", "pier", "abutment")),
    "deck": (5, 1, ("erect", "ramp")),
}

#: For figure 6: 20 activities and 6 paths, of which 5 are critical at the mean durations.
ROAD: Plan = {
    "set out": (5, 1, ()),
    "piles": (14, 4, ("set out",)),
    "piers": (18, 4, ("piles",)),
    "beams": (12, 3, ("piers",)),
    "deck": (16, 4, ("beams",)),
    "clear W": (10, 2, ("set out",)),
    "cut W": (20, 5, ("clear W",)),
    "base W": (16, 3, ("cut W",)),
    "pave W": (14, 2, ("base W",)),
    "clear E": (12, 2, ("set out",)),
    "fill E": (18, 4, ("clear E",)),
    "ditch": (12, 3, ("set out",)),
    "pipes": (18, 4, ("ditch",)),
    "base E": (18, 3, ("fill E", "pipes")),
    "pave E": (12, 2, ("base E",)),
    "verges": (30, 6, ("pipes",)),
    "divert": (15, 4, ("set out",)),
    "cables": (20, 5, ("divert",)),
    "lights": (17, 3, ("cables",)),
    "open": (5, 1, ("deck", "pave W", "pave E", "verges", "lights")),
}


def build(plan: Plan, family: Family = sr.Normal) -> sr.ActivityNetwork:
    """Return the network whose durations are ``family(mean, sd)``; an activity's volume is its mean."""
    network = sr.ActivityNetwork()
    for name, (mean, sd, after) in plan.items():
        network.activity(name, family(mean, sd), after, volume=mean)
    return network


def controlled_at_half_time(mean: float, sd: float) -> sr.FirstPassage:
    """Return a duration with the control of the paper's figure 7."""
    return sr.FirstPassage(mean, sd, control=mean / 2)


def lattice(stages: int = 20, crews: int = 10, *, links: int = 2, imbalance: float = 0.0, cov: float = 0.2) -> Plan:
    """Return a plan in which each crew waits, at every stage, for itself and its next neighbours.

    It has ``stages * crews`` activities and ``crews * links**(stages - 1)`` paths: by default
    200 and five million. The means are 10 days, give or take the share `imbalance`; at 0 every
    path is critical. With ``links=crews`` each stage waits for the whole of the one before.
    """
    means = 10 * (1 + imbalance * np.random.default_rng(0).uniform(-1, 1, (stages, crews)))
    return {
        f"{stage}.{crew}": (mean, cov * mean, tuple(f"{stage - 1}.{(crew + k) % crews}" for k in range(links) if stage))
        for (stage, crew), mean in np.ndenumerate(means)
    }
