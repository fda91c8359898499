"""Figures of the chapter on plastic mechanisms."""

import math
import re
from collections.abc import Sequence
from functools import cache

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import norm

import sysrel as sr

from ... import draw
from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREY, RED
from ...papers.frames import two_storey
from .. import Explorer, Slider, figure

DESIGNS = ("the paper's", "slender upper columns")
_WINDOWS = (0, 0.1, 0.2, 0.31, 0.5, 1)


def gallery(fig: Figure, mechanisms: Sequence[sr.Mechanism], titles: Sequence[str], columns: int) -> None:
    """Draw mechanisms in a grid, each under its title."""
    for k, (found, title) in enumerate(zip(mechanisms, titles, strict=True)):
        ax = fig.add_subplot(math.ceil(len(mechanisms) / columns), columns, k + 1)
        ax.set_title(title, fontsize=9.5)
        draw.mechanism(found, ax=ax)


@figure(height=4.2)
def shapes(fig: Figure, mechanisms: Sequence[sr.Mechanism]) -> None:
    """Up to twelve mechanisms, numbered in the order given."""
    titles = [f"{k}{'' if m.work else ' (joint)'}: β = {m.beta:.2f}" for k, m in enumerate(mechanisms, 1)]
    gallery(fig, mechanisms, titles, 4)


def multipliers_of(label: str, count: int) -> Array:
    """Turn a label such as "3+7−8" into the multipliers of `count` fundamental mechanisms."""
    terms = np.array(re.findall(r"-?\d+", label.replace("−", "-")), int)
    return np.bincount(np.abs(terms) - 1, np.sign(terms), count).astype(float)


def conditioned_index(beta: Array, alpha: Array) -> float:
    """Hohenbichler's recursion for a series system, with each conditional index from its exact probability.

    Every margin that is left is replaced by its equivalent linear margin, given that the first survives.
    """
    u = np.linspace(-7, 7, 281)
    weight, survival = norm.pdf(u) * (u[1] - u[0]), 1.0
    while len(beta):
        survival *= norm.cdf(beta[0])
        first = norm.isf(norm.sf(u) * norm.cdf(beta[0]))  # the first margin's variable, confined to its safe side
        rho = alpha[1:] @ alpha[0]
        rest = np.sqrt(1 - rho**2)[:, None]
        z = (beta[1:, None] + rho[:, None] * first) / rest
        across = (alpha[1:] - np.outer(rho, alpha[0])) / rest
        slope = np.outer(norm.cdf(z) @ (u * weight), alpha[0]) + (norm.pdf(z) @ weight)[:, None] * across
        beta, alpha = norm.ppf(norm.cdf(z) @ weight), slope / np.linalg.norm(slope, axis=1, keepdims=True)
    return float(norm.ppf(survival))


def _design(name: str) -> sr.Structure:
    """The paper's frame, or one with weaker upper columns under a stronger roof beam."""
    frame = two_storey()
    return frame if name == DESIGNS[0] else frame.strengthened(["BC", "DE"], 0.6).strengthened("CD", 1.3)


@cache
def _search(name: str) -> sr.CombinationResult:
    return sr.combine_mechanisms(_design(name), window=(0.5, 1.2, max(_WINDOWS)), multipliers=[1], rtol=0.05)


@cache
def _branch() -> list[sr.Mechanism]:
    """The mechanisms on the way to the likeliest one that uses every fundamental mechanism."""
    search = _search(DESIGNS[0])
    last = next(m for m in search.mechanisms if multipliers_of(m.label, len(search.fundamental)).all())
    by_label = {m.label: m for children in search.tree.values() for m in children}
    return [by_label[last.label[: number.end()]] for number in re.finditer(r"\d+", last.label)]


@figure(height=2.8)
def combination(fig: Figure, step: int = 1) -> str:
    """One mechanism of the branch, and the indices up to it."""
    branch = _branch()
    found, added = branch[step - 1], re.findall(r"\D?\d+", branch[-1].label)
    left, right = fig.subplots(1, 2, width_ratios=[1, 1.1])
    draw.mechanism(found, ax=left)
    right.axhline(branch[0].beta, color=GREY, ls=":", lw=1)
    right.plot([m.beta for m in branch[:step]], "o-", color=BLUE, ms=4)
    right.plot(step - 1, found.beta, "o", color=RED, ms=8)
    right.set(xlim=(-0.5, len(branch) - 0.5), ylim=(1.5, 4), xlabel="mechanism added", ylabel="index β")
    right.set_xticks(range(len(branch)), added, fontsize=9)
    return f"Mechanism {found.label} has {len(found.deformations)} hinges and the index {found.beta:.2f}."


def combination_explorer() -> Explorer:
    """Add the fundamental mechanisms one at a time."""
    return Explorer(
        combination,
        alt="Left, the frame's mechanism as fundamental ones are added. Right, its index, which jumps up at the "
        "first joint rotation and then returns to about where it began.",
        step=Slider("Mechanisms combined", range(1, len(_branch()) + 1)),
    )


@cache
def _collapse(name: str) -> sr.CollapseResult:
    return sr.collapse(_design(name))


def _significant(name: str, window: float) -> list[sr.Mechanism]:
    found = _search(name).mechanisms
    return [m for m in found if m.beta <= found[0].beta + window]


@cache
def found_probability(name: str, window: float) -> float:
    """Return the probability of the mechanisms that the search keeps when its last window is `window`."""
    kept = _significant(name, window)
    alpha = np.array([m.alpha for m in kept])
    return sr.series([m.beta for m in kept], alpha @ alpha.T, rtol=5e-3).pf


@figure(height=3.0)
def shortfall(fig: Figure, name: str = DESIGNS[0], window: float = 0.31) -> str:
    """What the search finds against its last window, and the likeliest mechanism that it leaves out."""
    kept, accurate = _significant(name, window), _collapse(name)
    known = np.array([m.alpha for m in kept])
    missing = next((m for m in accurate.mechanisms if (known @ m.alpha).max() < 1 - 1e-9), None)
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.1})
    right.set_title("what the search finds")
    # How far down the list of rare mechanisms the accurate analysis gets is a matter of chance.
    if missing and missing.beta < kept[0].beta + 0.5:
        left.set_title(f"left out: β = {missing.beta:.2f}")
        draw.mechanism(missing, ax=left)
    else:
        left.set_title("nothing likely is left out")
        left.axis("off")
    right.axhline(accurate.pf, color=BLACK, label="all mechanisms")
    right.plot(_WINDOWS, [found_probability(name, w) for w in _WINDOWS], "o--", color=BLUE, ms=4, label="search")
    right.plot(window, found_probability(name, window), "o", color=RED, ms=8)
    right.set(ylim=(0, 0.17), yticks=[0, 0.05, 0.1, 0.15], xlabel="last window Δβ₃", ylabel="probability of collapse")
    right.legend(loc="lower right")
    return f"Mechanisms kept: {len(kept)}. Their probability is {found_probability(name, window):.3f}."


def shortfall_explorer() -> Explorer:
    """Widen the last window of the mechanism search."""
    for name in DESIGNS:  # so that no step has to wait for a search
        _collapse(name)
        for window in _WINDOWS:
            found_probability(name, window)
    return Explorer(
        shortfall,
        alt="Left, the likeliest mechanism that the search leaves out. Right, the probability found against the "
        "last window. It reaches the accurate value for the paper's frame, and stops short for the other.",
        name=Slider("Frame", DESIGNS),
        window=Slider("Window Δβ₃", _WINDOWS),
    )
