"""Figures of the chapter on analysing your own structure."""

from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import sysrel as sr

from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREY, RED
from .. import Explorer, Slider, figure

# The chapter builds this frame in its own cells and checks that the two agree.
# The explorers need a copy, because the classroom gallery runs them without the notebook.
X: dict[str, Any] = {
    "G": sr.Normal(7, cov=0.10),
    "S": sr.Gumbel(6.5, cov=0.30),
    "W": sr.Gumbel(45, cov=0.30),
    "M1": sr.Lognormal(255, cov=0.08),
    "M2": sr.Lognormal(155, cov=0.08),
    "P": sr.Lognormal(450, cov=0.12),
    "T": sr.Lognormal(235, cov=0.08),
    "C": sr.Lognormal(50, cov=0.15),
    "B": sr.Lognormal(130, cov=0.10),
}
CORR = {("M1", "M2"): 0.6, ("T", "C"): 0.3}
SPANS = {"long": 10, "short": 7}
GROUPS = {
    "braces": ["brace BF", "brace CE"],
    "short": ["short"],
    "long": ["long"],
    "posts": ["post A", "post B", "post C"],
}
TARGET = 3.8


@cache
def frame(bolted: bool = False) -> sr.Structure:
    """The works frame in a wind from the left: ductile, or with brittle posts and braces whose bolts break."""
    s, modulus = sr.Structure(X, CORR), 210e6
    for foot, top, x in zip("ABC", "DEF", (0, 10, 17), strict=True):
        s.node(foot, x, 0, support="pinned")
        s.node(top, x, 5)
        s.bar(f"post {foot}", foot, top, EA=modulus * 31e-4, compression="P", brittle=bolted)
    s.beam("long", "D", "E", EA=modulus * 63e-4, EI=modulus * 118e-6, moment="M1")
    s.beam("short", "E", "F", EA=modulus * 46e-4, EI=modulus * 58e-6, moment="M2")
    for foot, top in ("BF", "CE"):
        tension = "B" if bolted else "T"
        s.bar(f"brace {foot}{top}", foot, top, EA=modulus * 7.3e-4, tension=tension, compression="C", brittle=bolted)
    for girder in SPANS:
        s.member_load(girder, "G", y=-1)
        s.member_load(girder, "S", y=-1)
    s.load("D", "W", x=1)
    return s


def boundary(structure: sr.Structure, **strengths: float) -> tuple[Array, Array]:
    """Return the roof loads and winds at collapse, along rays from the origin."""
    angle = np.linspace(0, np.pi / 2, 361)
    roof, wind = 30 * np.cos(angle), 200 * np.sin(angle)
    factor = structure.load_factor({"G": 0, "S": roof, "W": wind, **strengths})
    return factor * roof, factor * wind


@cache
def _ductile_boundary() -> tuple[Array, Array]:
    return boundary(frame())


@figure(height=3.7)
def safe_loads(fig: Figure, bolts: float = 130) -> str:
    """The loads that the frame carries at its mean strengths, around contours of the loads' probability."""
    ax = fig.subplots()
    turn = np.linspace(0, 2 * np.pi, 121)
    for radius in (1, 2, 3, 4):
        snow, gust = X["S"].from_standard(radius * np.cos(turn)), X["W"].from_standard(radius * np.sin(turn))
        ax.plot(X["G"].mean + snow, gust, color=GREY, lw=0.8, ls=":", label="load contours" * (radius == 1))
        ax.text(X["G"].mean + snow[0] + 0.15, gust[0], str(radius), color=GREY, fontsize=9, va="center")
    roof, wind = boundary(frame(bolted=True), B=bolts)
    ax.plot(*_ductile_boundary(), color=BLUE, ls="--", label="all ductile")
    ax.plot(roof, wind, color=BLACK, label="bolts break")
    ax.set(xlabel="roof load G + S (kN/m)", ylabel="wind W (kN)", xlim=(0, 32), ylim=(0, 250))
    fig.legend(loc="outside upper center", ncols=3)
    limit = wind[-1]
    return f"Wind alone brings the frame down at {limit:.0f} kN, which is contour {X['W'].to_standard(limit):.1f}."


def bolts_explorer() -> Explorer:
    """Strengthen the bolts of a braced frame."""
    return Explorer(
        safe_loads,
        alt="Roof load against wind. The safe loads fill nearly a rectangle, whose top edge rises with the "
        "strength of the bolts and whose right edge does not move. Contours of the loads reach both edges.",
        bolts=Slider("Mean strength of the bolts (kN)", [90, 110, 130, 150, 170, 200, 230]),
    )


def _span_margin(span: str, hinge: str, scale: dict[str, float], /, G: Any, S: Any, M1: Any, M2: Any) -> Any:
    """Collapse load less roof load of one span, with the hinge over the middle post in the girder `hinge`."""
    moment = {"long": scale["long"] * M1, "short": scale["short"] * M2}
    return 2 * (np.sqrt(moment[span]) + np.sqrt(moment[span] + moment[hinge])) ** 2 / SPANS[span] ** 2 - G - S


@cache
def indices(group: str, percent: float) -> tuple[float, float]:
    """Return the indices of first failure and of the girders' collapse, with one group of members strengthened."""
    factor = 1 + percent / 100
    scale = dict.fromkeys(SPANS, 1.0) | {group: factor}
    modes = {f"{span}, {hinge}": partial(_span_margin, span, hinge, scale) for span in SPANS for hinge in SPANS}
    first = sr.unzip(frame().strengthened(GROUPS[group], factor), level=1)
    return first.beta, sr.form(sr.System.series(modes), X, CORR).beta


@figure(height=2.3)
def strengthening(fig: Figure, group: str = "braces", percent: float = 20) -> str:
    """The indices of first failure and of collapse, before and after strengthening."""
    ax = fig.subplots()
    before, after = indices("braces", 0), indices(group, percent)
    names = ["first failure", "collapse"]
    ax.barh(names, before, 0.55, color="#CCCCCC", label="as drawn")
    ax.barh(names, np.subtract(after, before), 0.55, left=before, color=BLUE, label="gain")
    ax.vlines(TARGET, 0.55, 1.45, color=RED, ls="--", label="target")
    ax.set(xlabel="reliability index β", xlim=(0, 5), ylim=(1.6, -0.5))
    fig.legend(loc="outside upper center", ncols=3)
    return f"First failure: β from {before[0]:.1f} to {after[0]:.1f}. Collapse: from {before[1]:.1f} to {after[1]:.1f}."


def strengthening_explorer() -> Explorer:
    """Choose which members of a frame to strengthen."""
    return Explorer(
        strengthening,
        alt="Two bars, for the indices of first failure and of collapse. Stronger braces lengthen only the first, "
        "a stronger long girder only the second, and stronger posts neither.",
        group=Slider("Members", list(GROUPS)),
        percent=Slider("Added strength (%)", [10, 20, 30, 40]),
    )
