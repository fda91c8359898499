"""Figures of the chapter on general systems, fault and event trees."""

from collections.abc import Callable
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr
from scipy.stats import norm

import sysrel as sr

from ..._checks import Array
from ...draw import NormalPlane, block_diagram
from ...draw._style import BLACK, BLUE, GREY, INTACT_FILL, RED, SKY
from ...papers.rp1981_systems import ACCIDENT, CAPACITY, QUAKE, RANDOM_FAULTS
from .. import Explorer, Slider, figure
from .logic import powers_of_ten

BENDS = (-0.1, -0.05, 0, 0.05, 0.1, 0.15, 0.2)


def bent_pair(bend: float) -> dict[str, Callable[..., Array]]:
    """Return two parabolic limit states, whose separate tangents do not depend on `bend`."""
    return {"g1": lambda u1, u2: 2 - u1 - bend * u2**2, "g2": lambda u1, u2: 2 - u2 - bend * u1**2}


@cache
def both_fail(bend: float) -> tuple[float, sr.SystemResult, sr.SystemResult]:
    """Return the pair's probability from a grid of cells, from separate tangents and from joint ones."""
    limits = bent_pair(bend)
    u = np.arange(-6, 6, 0.01) + 0.005
    mass = 0.01 * norm.pdf(u)
    inside = (limits["g1"](u[:, None], u) <= 0) & (limits["g2"](u[:, None], u) <= 0)
    system, space = sr.System.parallel(limits), {"u1": sr.Normal(0, 1), "u2": sr.Normal(0, 1)}
    return float(mass @ inside @ mass), sr.form(system, space), sr.form(system, space, joint=True)


@figure(height=3.6)
def corner(fig: Figure, bend: float = 0.1) -> str:
    """The intersection of two curved regions with both pairs of tangents, and the three probabilities."""
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    plane = NormalPlane(left, (-0.5, 4.5), (-0.5, 4.5))
    first, second = bent_pair(bend).values()
    plane.shade(lambda u1, u2: np.maximum(first(u1, u2), second(u1, u2)), GREY, alpha=0.25)
    for limit in (first, second):
        plane.curve(limit, lw=1.3)
    accurate, separate, joint = both_fail(bend)
    for result, color, dashes in ((separate, RED, ":"), (joint, BLUE, "--")):
        for alpha, beta in zip(result.linear.alpha, result.linear.beta, strict=True):
            plane.line(alpha, beta, color=color, ls=dashes, lw=1.5)
    plane.point(list(joint.joint_points["g1", "g2"].values()), color=BLUE)

    curves = np.array([(a, s.pf, j.pf) for a, s, j in map(both_fail, BENDS)]).T
    looks = [("accurate", BLACK, "-"), ("separate tangents", RED, ":"), ("joint tangents", BLUE, "--")]
    for curve, (name, color, dashes) in zip(curves, looks, strict=True):
        right.plot(BENDS, np.log10(curve), color=color, ls=dashes, label=name)
    right.plot([bend] * 2, np.log10([separate.pf, joint.pf]), "o", color=GREY, ms=5)
    right.set(xlabel="bend c", ylabel="probability that both fail", ylim=(-6.2, -1.6))
    right.set_yticks(range(-6, -1), powers_of_ten(range(-6, -1)))
    fig.legend(*right.get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return f"Accurate: {accurate:.1e}. Separate tangents: {separate.pf:.1e}. Joint tangents: {joint.pf:.1e}."


def corner_explorer() -> Explorer:
    """Follow the joint design point."""
    return Explorer(
        corner,
        alt="Left, two curved limits and their shaded intersection, with tangents at the separate design points "
        "and at the corner. Right, the probability against the bend: the joint tangents follow the accurate curve "
        "over four orders of magnitude, while the separate tangents give a constant.",
        bend=Slider("Bend c", BENDS),
    )


@cache
def sequences(rho: float) -> dict[str, float]:
    """Return the probability of each accident sequence if the seismic margins have the correlation `rho`.

    Every component keeps its own probability of failure.
    """
    t = np.linspace(-8, 8, 321)
    given_t: dict[str, Array | float] = dict(RANDOM_FAULTS)
    for name, capacity in CAPACITY.items():
        # Both are lognormal, so the margin of their logarithms is normal.
        beta = np.log(capacity.median() / QUAKE.median()) / np.hypot(capacity.args[0], QUAKE.args[0])
        given_t[name] = ndtr((np.sqrt(rho) * t - beta) / np.sqrt(1 - rho))
    weights = norm.pdf(t) * (t[1] - t[0])
    return {name: float(ACCIDENT.event(name).probability(given_t) @ weights) for name in ACCIDENT.sequences}


@figure(height=3.1)
def common_cause(fig: Figure, rho: float = 0.8) -> str:
    """The probability of each accident sequence, beside its value for independent components."""
    ax = fig.subplots()
    true, apart = sequences(rho), sequences(0)
    names, now, before = list(true), np.log10(list(true.values())), np.log10(list(apart.values()))
    ax.hlines(names, before, now, color=GREY, lw=1)
    ax.plot(before, names, "s", mfc="white", mec=RED, mew=1.5, ms=9, label="if independent")
    ax.plot(now, names, "o", color=BLACK, label="with the common earthquake")
    ax.set(xlabel="probability in a year", xlim=(-13, -2), ylim=(len(names) - 0.5, -0.5))
    ax.set_xticks(range(-12, -1, 2), powers_of_ten(range(-12, -1, 2)))
    ax.grid(axis="x")
    fig.legend(loc="outside upper center", ncols=2)
    release, claimed = (p["release"] + p["blackout, release"] for p in (true, apart))
    return f"A release of either kind has the probability {release:.1e}. Independence gives {claimed:.1e}."


def common_cause_explorer() -> Explorer:
    """Give an event tree a common cause."""
    return Explorer(
        common_cause,
        alt="The probabilities of five accident sequences on a logarithmic scale. As the correlation grows, "
        "the sequences with most failures rise by many orders of magnitude and the harmless one hardly moves.",
        rho=Slider("Correlation ρ", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95]),
    )


@figure(height=3.6)
def bridge(fig: Figure, system: sr.System) -> None:
    """A sketch of one support, and the block diagram of the bridge without its middle supports."""
    left, right = fig.subplots(1, 2, width_ratios=[2, 3])
    left.fill_between([-2.6, 1.7], 0, 1.9, color=INTACT_FILL, lw=0)
    left.plot([-2.6, 1.7], [0, 0], color=GREY)
    for x, name in zip((-0.3, 0.4, 1.1), "abc", strict=True):
        left.plot([x, x], [-0.5, 3.4], color=BLUE, lw=5, solid_capstyle="butt")
        left.text(x, -0.65, name, ha="center", va="top", fontsize=10)
    left.fill_between([-0.8, 1.6], 3.4, 3.8, color=GREY, lw=0)
    left.text(0.4, 3.95, "deck", ha="center", fontsize=10)
    left.plot([-1.3, -0.8], [-0.3, 2.5], color=BLACK, lw=3, solid_capstyle="butt")
    left.text(-1.4, -0.65, "guard", ha="center", va="top", fontsize=10)
    left.fill_between([-2.6, -1.1], 1.7, 2.05, fc="white", ec=SKY)
    left.annotate("", (-1.2, 2.35), (-2.5, 2.35), arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
    left.text(-1.9, 2.6, "ice $S$", color=RED, ha="center", fontsize=10)
    left.set(aspect="equal", xlim=(-2.7, 1.8), ylim=(-1.2, 4.4))
    left.axis("off")
    supports = system.logic.parts
    block_diagram(sr.any_of(supports[0], "...", supports[-1]), ax=right)
