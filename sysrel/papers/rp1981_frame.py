"""Example 1 of Rackwitz and Peintinger (1981): a steel frame with softening hinges. Forces in kN, lengths in m.

The drawing of the frame is lost, so its dimensions are a stand-in. Each input says whether it is printed or ours.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache, partial
from itertools import combinations, product
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp, ndtr, ndtri

import sysrel as sr

from .._checks import Array

# Printed: figure 8 and table 1.
E, POWER, GAMMA = 2.1e5, 6, 0.25
STRENGTH, PEAK_STRAIN = sr.Normal(240, cov=0.1), sr.Normal(0.01, cov=0.1)
DEAD = sr.Lognormal(321.6, cov=0.1)
NEIGHBOURS, COINCIDENCES = 0.9, 15.0

# Ours.
SPAN, LEFT, RIGHT = 12.0, 9.0, 3.0
#: Flange area times depth, in kNm per N/mm², sized so that `design_stresses` gives 160 N/mm².
MODULI = {"left": 2.09, "roof": 4.87, "right": 3.42}
PERIOD = 50.0  # years
UNIT = 10.0  # kN; table 1 gives snow and wind without a unit
SNOW_WITH_WIND = 0.3  # the correlation of coinciding pulses
_GUST = 1 / 365  # with the snow's duration below, independent pulses coincide as often as is printed

LOADS = {
    "S": sr.PulseProcess(sr.Normal(14.24 * UNIT, cov=0.75), 2.5, COINCIDENCES / (2.5 * 42) - _GUST),
    "WL": sr.PulseProcess(sr.Normal(8.74 * UNIT, cov=0.5), 42, _GUST),
    "WR": sr.PulseProcess(sr.Normal(4.37 * UNIT, cov=0.5), 42, _GUST),
}
#: The hinges of each member, numbered from the left foot over the roof to the right foot.
MEMBERS = {"left": (1, 2), "roof": (3, 4, 5), "right": (6, 7)}
HINGES = dict(zip(["left@A", "left@B", "roof@B", "roof@0.5", "roof@C", "right@C", "right@D"], range(1, 8), strict=True))
#: The hinges of each mode. The families follow from table 4; the order within a family is ours.
MODES = dict(
    enumerate(
        [(2, 4, 5), (3, 4, 5), (3, 4, 6), (2, 4, 6)]
        + [(1, 2, 6, 7), (1, 3, 6, 7), (1, 2, 5, 7), (1, 3, 5, 7)] * 2
        + [(1, 4, 6, 7), (1, 4, 5, 7), (1, 2, 4, 7), (1, 3, 4, 7)],
        1,
    )
)
STATES = np.linspace(0.005, 0.026, 8)
FINE_STATES = np.geomspace(0.005, 0.05, 32)  # for simulation


class Case(NamedTuple):
    """A row of table 2, with the modes that table 4 lists for it."""

    loads: tuple[str, ...]  # the leading one first
    modes: tuple[int, ...]


CASES = {
    "I": Case(("S",), (1, 2, 3, 4)),
    "II": Case(("WL",), (5, 6, 7, 8, 13, 14)),
    "IIIa": Case(("S", "WL"), (13, 14)),
    "IIIb": Case(("WL", "S"), (13, 14)),
    "IV": Case(("WR",), (15, 16)),
    "Va": Case(("S", "WR"), (15, 16)),
    "Vb": Case(("WR", "S"), (15, 16)),
}


def stress(strain: Any, X: Any = STRENGTH.mean, Y: Any = PEAK_STRAIN.mean, gamma: float = GAMMA) -> Any:
    """Figure 8: a curve that starts with the slope E, peaks at (Y, X) and tends to γX.

    Above and below the line it is multiplied by 1 − γ, so that γ = 1 gives the rigid-plastic limit.
    """
    late = (strain / Y) ** POWER / ((POWER - 1) * E)
    early = 1 / E + strain * (1 / X - POWER / ((POWER - 1) * E * Y))
    return ((1 - gamma) * strain + gamma * X * late) / ((1 - gamma) * early + late)


def frame(*winds: str) -> sr.Structure:
    """The stand-in frame under its roof loads and the named winds, with one plastic strength for each member."""
    X = {"D": DEAD, **{name: LOADS[name].intensity for name in ("S", *winds)}, **dict.fromkeys(MEMBERS, STRENGTH)}
    s = sr.Structure(X)
    s.node("A", 0, 0, support="fixed")
    s.node("B", 0, LEFT)
    s.node("C", SPAN, LEFT)
    s.node("D", SPAN, LEFT - RIGHT, support="fixed")
    for (member, modulus), (start, end) in zip(MODULI.items(), [("A", "B"), ("B", "C"), ("C", "D")], strict=True):
        # All sections are equally deep, so stiffness goes with the section modulus.
        s.beam(member, start, end, EA=1e6 * modulus, EI=6e4 * modulus, moment=(modulus, member))
    for load in ("D", "S"):  # at mid-span, half of a spread load does the same work as all of it
        s.member_load("roof", load, y=-0.5, at=0.5)
    for wind in winds:
        s.load("B" if wind == "WL" else "C", wind, x=1 if wind == "WL" else -1)
    return s


def design_stresses() -> dict[str, float]:
    """Each member's largest elastic stress under 50-year snow, alone or with either 50-year wind."""
    loads = {name: p.intensity.from_standard(-ndtri(1 / (50 * p.rate))) for name, p in LOADS.items()}
    loads["D"], largest = DEAD.mean, dict.fromkeys(MEMBERS, 0.0)
    for winds in ((), ("WL",), ("WR",)):
        for hinge, moment in frame(*winds).analyse().forces.items():
            member = hinge.partition("@")[0]
            largest[member] = max(largest[member], abs(sum(c * loads[k] for k, c in moment.items())) / MODULI[member])
    return largest


@cache
def mechanisms() -> dict[int, sr.Mechanism]:
    """Figure 7: the sixteen modes, picked from all that combining the fundamental mechanisms gives."""
    found: dict[int, sr.Mechanism] = {}
    for wind, modes in (("WL", (*range(1, 9), 13, 14)), ("WR", (*range(9, 13), 15, 16))):
        tree = sr.combine_mechanisms(frame(wind), window=(99, 99, 0)).tree
        driven = [m for row in tree.values() for m in row if min(m.work.values()) > 0]
        by_hinges = {tuple(HINGES[name] for name in m.deformations): m for m in driven}
        found |= {mode: by_hinges[MODES[mode]] for mode in modes}
    return dict(sorted(found.items()))


def law(hinge: str, rotation: Any, x: Mapping[str, Any], gamma: float = GAMMA) -> Any:
    """The moment at a hinge, from its own strength X and peak strain Y. The strain is half the rotation."""
    k = HINGES[hinge]
    return MODULI[hinge.partition("@")[0]] * stress(rotation / 2, x[f"X{k}"], x[f"Y{k}"], gamma)


def softening(modes: Iterable[int], gamma: float = GAMMA, states: Any = STATES) -> sr.Softening:
    """The numbered modes with the law of figure 8. Plastic hinges need one state only."""
    chosen = [mechanisms()[mode] for mode in modes]
    return sr.Softening(chosen, partial(law, gamma=gamma), states if gamma < 1 else states[:1])


def correlations(neighbours: float = NEIGHBOURS) -> dict[tuple[str, str], float]:
    """Table 1: a factor for each step along a member, and one for the step from X to Y."""
    return {
        (f"{a}{i}", f"{b}{j}"): neighbours ** abs(i - j) * (1 if a == b else NEIGHBOURS)
        for hinges in MEMBERS.values()
        for (i, a), (j, b) in combinations(product(hinges, "XY"), 2)
    }


def _with(load: str, leader: str) -> sr.Conditional:
    """A pulse of one load, given the height of the pulse that it meets."""
    own, other = LOADS[load].intensity, LOADS[leader].intensity

    def given(height: Any) -> sr.Normal:
        mean = own.mean + SNOW_WITH_WIND * own.sd * other.to_standard(height)
        return sr.Normal(mean, own.sd * np.sqrt(1 - SNOW_WITH_WIND**2))

    by_name = {"S": lambda S: given(S), "WL": lambda WL: given(WL), "WR": lambda WR: given(WR)}
    return sr.Conditional(by_name[leader])


@cache
def loading_cases() -> dict[str, sr.LoadingCase]:
    """Table 2, with all the variables of each case."""
    X = {f"{a}{k}": v for k in HINGES.values() for a, v in (("X", STRENGTH), ("Y", PEAK_STRAIN))}
    cases = sr.loading_cases({**X, "D": DEAD, **LOADS}, PERIOD, rates={("WL", "WR"): 0})
    return {
        name: replace(cases[loads], X=cases[loads].X | {load: _with(load, loads[0]) for load in loads[1:]})
        for name, (loads, _) in CASES.items()
    }


@cache
def first_order(case: str, gamma: float = GAMMA) -> sr.SofteningResult:
    """The modes of one loading case, by the paper's method."""
    return softening(CASES[case].modes, gamma).form(loading_cases()[case].X, correlations())


def _aimed(centres: Array, size: int) -> tuple[Array, Array]:
    """Standard normal points (d, m) around the rows of `centres`, and weights that sum to a probability."""
    u = np.repeat(centres, size, axis=0)
    u = (u + np.random.default_rng(15).standard_normal(u.shape)).T
    return u, np.exp(-logsumexp(centres @ u - (centres**2).sum(axis=1)[:, None] / 2, axis=0)) / size


def _centre(mode: sr.SofteningMode) -> Array:
    """Roughly the likeliest failure of a mode: the design points of its states, the safest weighing most."""
    alpha = np.exp(3 * (mode.state_beta - mode.state_beta.max())) @ mode.state_alpha
    return -round(float(mode.state_beta.max()), 1) * alpha / np.linalg.norm(alpha)


@cache
def simulated(case: str, gamma: float = GAMMA) -> Array:
    """The probability of each mode of a case and, last, of their union, without linearisation.

    This is importance sampling with fixed points, so that its digits repeat.
    """
    u, weights = _aimed(np.array([_centre(m) for m in first_order(case).modes]), 3000)
    x = sr.StandardSpace(loading_cases()[case].X, correlations()).from_standard(u)
    fails = np.array([softening([mode], gamma, FINE_STATES)(**x) <= 0 for mode in CASES[case].modes])
    return np.vstack([fails, fails.any(axis=0)]) @ weights


def fails_in_life(reserve: Array, period: float = PERIOD) -> Array:
    """The probability of collapse in a period, given the work (16, m) that each mode can take from snow and wind.

    It needs no loading cases. While one snow pulse lies, fatal storms arrive as a Poisson process.
    That neglects the length of a storm, which is a fiftieth of the snow's.
    """
    snow, found = LOADS["S"], mechanisms().values()
    z = np.linspace(-4, 8, 97)
    heights = np.append(snow.intensity.from_standard(z), 0.0)  # the last is no snow
    work = {k: np.array([m.work.get(k, 0) / max(map(abs, m.deformations.values())) for m in found]) for k in LOADS}
    left = reserve[:, :, None] - work["S"][:, None, None] * heights
    storms = np.zeros(left.shape[1:])
    for wind in ("WL", "WR"):
        driven = work[wind] > 0
        limit = LOADS[wind].intensity.to_standard((left[driven] / work[wind][driven, None, None]).min(axis=0))
        limit[:, :-1] = (limit[:, :-1] - SNOW_WITH_WIND * z) / np.sqrt(1 - SNOW_WITH_WIND**2)
        storms += LOADS[wind].rate * ndtr(-limit)
    by_wind = storms[:, :-1] / (storms[:, :-1] + 1 / snow.duration)  # one comes before the snow goes
    beams = work["WL"] + work["WR"] == 0
    most = snow.intensity.to_standard((reserve[beams] / work["S"][beams, None]).min(axis=0))
    below = np.diff(ndtr(np.minimum(np.append(z, z[-1] + 0.125) - 0.0625, most[:, None])), axis=1)
    fatal = snow.rate * (ndtr(-most) + (by_wind * below).sum(axis=1)) + (1 - snow.share) * storms[:, -1]
    return -np.expm1(-period * fatal)


def whole_life() -> float:
    """The probability of collapse in 50 years: `fails_in_life`, averaged over the hinges and the dead load."""
    X = loading_cases()["I"].X | dict.fromkeys(LOADS, 0.0)
    space = sr.StandardSpace(X, correlations())
    likeliest = [min(first_order(case).modes, key=lambda m: m.beta) for case in ("I", "Va", "Vb")]
    u, weights = _aimed(np.array([_centre(m)[: len(space.names)] for m in likeliest]), 1000)
    x = space.from_standard(u)
    return float(fails_in_life(np.array([softening([k], states=FINE_STATES)(**x) for k in MODES])) @ weights)


#: Table 4: the printed probability of the union in each case, for softening and for plastic hinges.
#: The first plastic one has lost its exponent in our copy, and is left out.
PRINTED_UNIONS = np.array([6.46e-5, 7.23e-15, 2.03e-13, 1.87e-16, 3.37e-14, 2.46e-5, 1.13e-10])
PRINTED_PLASTIC_UNIONS = np.array([2.34e-26, 3.67e-21, 1.81e-20, 2.25e-42, 3.71e-11, 5.86e-17])
#: That first one with its exponent corrected, and the printed indices of its four modes, the least first.
CORRECTED_PLASTIC_UNION, PRINTED_PLASTIC_MODES = 4.08e-8, np.array([5.364, 6.353, 6.994, 6.069])
