"""Figures of the chapter on inspection and repair."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtri

import sysrel as sr

from ... import draw
from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREEN, GREY, RED
from ...papers import tc2004_inspection as model
from .. import Explorer, Slider, figure

#: The hot spots of the first design, shortest life first.
WEAKEST = ("H", "F", "G", "E", "A")


@figure(height=4.3)
def jacket(fig: Figure, structure: sr.Structure) -> None:
    """The stand-in jacket with its hot spots and thickness groups."""
    ax = fig.add_axes((0, 0, 1, 1))
    fig.set_layout_engine("none")
    draw.structure(structure, labels="none", ax=ax)
    # The members are drawn first, in the order in which they were added: each group, then its mirror image.
    segments = ax.collections[0].get_segments()  # type: ignore[attr-defined]
    ends = dict(zip(model.members(), segments[::2], strict=False))
    for name, (group, at, _) in model.SPOTS.items():
        low, high = ends[group]
        leg = group.startswith("leg")
        inset = 0.3 if leg else 0.22
        point = low + np.clip(at, inset, 1 - inset) * (high - low)
        ax.plot(*point, "X", color=BLUE, mec="white", ms=10, zorder=6)
        offset = (-11, 0) if leg else (3, -13) if at else (13, -2)
        ax.annotate(name, point, offset, textcoords="offset points", color=BLUE, ha="center", va="center")
    for group, (low, high) in zip(model.members(), segments[1::2], strict=False):
        leg = group.startswith("leg")
        point = low + (0.62 if leg else 0.25) * (high - low)
        ax.plot(*point, "o", mfc="white", mec=GREEN, mew=1.6, zorder=6)
        line = {"arrowstyle": "-", "color": GREEN, "lw": 0.7, "shrinkB": 4}
        ax.annotate(group, point, (segments[1][0, 0] + 0.3, point[1]), color=GREEN, va="center", arrowprops=line)
    for height, level in zip(model.HEIGHTS, [ends["leg1"][0], *(ends[f"leg{k}"][1] for k in (1, 2, 3))], strict=True):
        ax.text(ends["leg1"][0, 0] - 0.55, level[1], f"{height} m", color=GREY, ha="right", va="center", fontsize=10)


@figure(height=2.9)
def detection(fig: Figure, qualities: Sequence[float]) -> None:
    """Crack depth, and the chance of finding the crack, against the share of life used."""
    left, right = fig.subplots(1, 2)
    used = np.linspace(0, 1, 201)
    left.plot(used, model.depth(used), color=BLACK)
    left.set(ylabel="crack depth (mm)", ylim=(0, model.CRITICAL))
    for quality, style in zip(qualities, ("-", "--", "-."), strict=False):
        right.plot(used, model.detection(used, quality), style, label=f"q = {quality:g}")
    right.set(ylabel="probability of detection", ylim=(0, 1.02))
    right.legend(loc="upper left", handlelength=1.6, borderaxespad=0.1)
    for ax in (left, right):
        ax.set(xlabel="share of life used", xlim=(0, 1))
        ax.grid()


def _times(plan: sr.InspectionPlan, count: int) -> Array:
    """Times that include the moments just before and just after each inspection."""
    marks = np.array([0, *plan.times, plan.end])
    return np.linspace(marks[:-1], marks[1:] - 1e-9, count, axis=1).ravel()


def _frame(ax: Axes, limits: tuple[float, float]) -> None:
    ax.axhline(model.TARGET, color=RED, ls=":", lw=1.4, label="minimum")
    ax.set(xlabel="time $t$ (years)", ylabel="annual index $\\beta(t)$", xlim=(0, model.END), ylim=limits)


def _left_alone(ax: Axes, spots: sr.HotSpots) -> None:
    t = np.linspace(0, model.END, 31)
    ax.plot(t, spots.index(t), "--", color=GREY, lw=1.4, label="never inspected")


def _qualities(ax: Axes, plan: sr.InspectionPlan, height: float) -> None:
    for time, quality in zip(plan.times, plan.qualities, strict=True):
        ax.axvline(time, color=GREY, lw=0.5, zorder=0)
        box = {"fc": "white", "ec": "none", "pad": 1}
        ax.text(time, height, f"q =\n{quality:.2g}", ha="center", fontsize=9, bbox=box)


@figure()
def strategy(fig: Figure, spots: sr.HotSpots, plan: sr.InspectionPlan) -> None:
    """The annual index under a plan, beside the index of having failed at any time so far."""
    ax = fig.subplots()
    t = _times(plan, 9)
    ax.plot(t, spots.index(t, plan), color=BLACK, label="fails in the coming year")
    _left_alone(ax, spots)
    ends, so_far = np.arange(1.0, plan.end + 0.25, 0.5), []
    for end in ends:
        made = np.searchsorted(plan.times, end)
        so_far.append(spots.assess(sr.InspectionPlan(plan.times[:made], plan.qualities[:made], end=end)).lifetime_pf)
    ax.plot(ends, -ndtri(so_far), "-.", color=BLUE, lw=1.4, label="has failed by now")
    _frame(ax, (1.5, 5.5))
    _qualities(ax, plan, 1.6)
    ax.set(ylabel="reliability index")
    fig.legend(loc="outside upper center", ncols=2)


@cache
def _first_design(shared: bool = True) -> sr.HotSpots:
    return sr.HotSpots(model.lives(model.START), detection=model.detection, shared=model.SHARED if shared else 1)


@cache
def _every_second_year(quality: float) -> tuple[Array, Any, sr.LifeResult]:
    plan = sr.InspectionPlan([2, 4, 6, 8], quality, end=model.END)
    t = _times(plan, 6)
    return t, _first_design().index(t, plan), _first_design().assess(plan)


@figure()
def sawtooth(fig: Figure, quality: float = 0.3) -> str:
    """The first design, inspected every second year with one quality."""
    ax = fig.subplots()
    t, index, life = _every_second_year(quality)
    ax.plot(t, index, color=BLACK, label="inspected every second year")
    _left_alone(ax, _first_design())
    _frame(ax, (1.5, 5.5))
    fig.legend(loc="outside upper center", ncols=3)
    return f"The lowest index is {life.beta:.2f}. Expect {life.repairs.sum():.1f} repairs in ten years."


def sawtooth_explorer() -> Explorer:
    """Sharpen the inspections."""
    qualities = [0, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 3]
    for quality in qualities:  # fill the cache now, so that the slider only draws
        _every_second_year(quality)
    return Explorer(
        sawtooth,
        alt="The annual index against time falls between inspections and jumps at each. "
        "Better inspections make the jumps higher and stop the low points from sinking.",
        quality=Slider("Quality q (1/mm)", qualities),
    )


@cache
def _before_the_news(shared: bool) -> tuple[sr.InspectionPlan, Array, Any]:
    plan = sr.InspectionPlan([4], 0.3, end=model.END)
    t = _times(plan, 13)
    return plan, t, _first_design(shared).index(t, plan)


@figure()
def news(fig: Figure, finds: int = 0, shared: str = "uncertain") -> str:
    """The index after one inspection at which the weakest hot spots were found cracked, and repaired."""
    ax, spots = fig.subplots(), _first_design(shared == "uncertain")
    plan, t, average = _before_the_news(shared == "uncertain")
    known = spots.index(t, plan, found=[WEAKEST[:finds]])
    ax.plot(t, known, color=BLACK, label="given the result")
    ax.plot(t, average, "--", color=BLUE, lw=1.4, label="averaged over all results")
    _frame(ax, (0.8, 7))
    fig.legend(loc="outside upper center", ncols=3)
    what = f"Repaired: {', '.join(WEAKEST[:finds])}" if finds else "Nothing found"
    return f"{what}. At ten years the index is {known[-1]:.2f}; before the result was known it was {average[-1]:.2f}."


def news_explorer() -> Explorer:
    """Find more cracks."""
    return Explorer(
        news,
        alt="The annual index after an inspection at four years. With an uncertain shared factor, "
        "finding and repairing several cracks lowers the curve. With a known one it raises it.",
        finds=Slider("Cracks found", range(len(WEAKEST) + 1)),
        shared=Slider("Shared factor", ["uncertain", "known"]),
    )


@figure()
def optimum(fig: Figure, spots: sr.HotSpots, plan: sr.InspectionPlan, counted: sr.LifeResult) -> None:
    """The index under the optimal plan, with the low points found by simulating lives."""
    ax = fig.subplots()
    t = _times(plan, 7)
    ax.plot(t, spots.index(t, plan), color=BLACK, label="optimal plan")
    _left_alone(ax, spots)
    _frame(ax, (1.5, 5.5))
    marks: dict[str, Any] = {"fmt": "o", "color": BLUE, "ms": 4, "capsize": 3, "lw": 1.2, "clip_on": False}
    ax.errorbar([*plan.times, plan.end], counted.lowest, counted.error["lowest"], label="simulated", **marks)
    _qualities(ax, plan, 1.6)
    fig.legend(loc="outside upper center", ncols=4, columnspacing=1.2)
