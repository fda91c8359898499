"""Figures of the chapter on β-unzipping."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtri

import sysrel as sr

from ... import draw
from ...draw._style import BLACK, BLUE, GREY, RED
from ...papers.frames import braced
from .. import Explorer, Sampled, Slider, figure


@figure(height=4.6)
def names_and_numbers(fig: Figure, frame: sr.Structure) -> None:
    """A structure with its node names, and again with its element numbers."""
    left, right = fig.subplots(1, 2)
    draw.structure(frame, labels="nodes", ax=left)
    draw.structure(frame, ax=right)


@figure(height=4.0)
def states(fig: Figure, first: sr.Analysis, second: sr.Analysis) -> None:
    """Two states of a structure side by side."""
    left, right = fig.subplots(1, 2)
    draw.structure(first, ax=left)
    draw.structure(second, ax=right)


def sampled_index(paths: Sequence[sr.FailurePath], size: int = 2_000_000) -> Sampled:
    """The index of a union of paths by plain sampling, as a check that shares nothing with the integrator."""
    _, scales, axes = np.linalg.svd(np.vstack([path.alpha for path in paths]), full_matrices=False)
    basis = axes[scales > 1e-9]  # only the directions that some margin depends on need be sampled
    u = np.random.default_rng(0).standard_normal((len(basis), size), dtype=np.float32)
    failed = np.zeros(size, bool)
    for path in paths:
        normals = (path.alpha @ basis.T).astype(np.float32)
        started = np.flatnonzero(normals[0] @ u <= -path.indices[0])
        failed[started] |= (u[:, started].T @ normals.T + path.indices <= 0).all(axis=1)
    pf = failed.mean()
    beta = -ndtri(pf)
    return Sampled(beta, math.sqrt(2 * math.pi * pf / size) * math.exp(beta**2 / 2))


_frame = cache(braced)
_VISITS = [(), (14,), (11,), (22,), (17,)]


@cache
def _critical(failed: tuple[int, ...]) -> dict[int, float]:
    """The elements inside the paper's window, with their indices."""
    beta = _frame().analyse(failed).beta
    edge = min(beta.values()) + (1 if failed else 3)
    return {
        _frame().elements[name].number: beta[name] for name in sorted(beta, key=beta.__getitem__) if beta[name] <= edge
    }


@cache
def _after_step(step: int) -> tuple[sr.Analysis, sr.UnzipResult]:
    """The state analysed at this step, and the paths found so far."""
    visited = _VISITS[: step + 1]
    ends = [path for start in visited for k in _critical(start) if (path := (*start, k)) not in visited]
    found = sr.unzip(_frame(), paths=ends)
    steady = tuple(sorted(found.tree, key=lambda branch: branch.beta))  # so that rows keep their places
    return _frame().analyse(visited[-1]), replace(found, tree=steady)


@figure(height=3.9)
def unzipping_step(fig: Figure, step: int = 0) -> str:
    """The state that is analysed at one step of the unzipping, and the tree found so far."""
    failed, (analysis, found) = _VISITS[step], _after_step(step)
    left, right = fig.subplots(1, 2, width_ratios=[1.25, 1])
    draw.structure(analysis, ax=left)
    draw.failure_tree(found, ax=right)
    state = "After " + " and ".join(map(str, failed)) if failed else "In the intact frame"
    return f"{state}, the window holds " + ", ".join(f"{k} ({b:.2f})" for k, b in _critical(failed).items()) + "."


def steps_explorer() -> Explorer:
    """Unzip the braced frame one analysis at a time."""
    for step in range(len(_VISITS)):  # so that no step has to wait for an analysis
        _after_step(step)
    return Explorer(
        unzipping_step,
        alt="Left, the braced frame with its failed elements and the indices of the weakest survivors. "
        "Right, the failure tree, which gains branches at each step.",
        step=Slider("Reanalysis", range(len(_VISITS))),
    )


_WINDOWS = [0.0, 0.5, 1.0, 1.5, 2.0]


@cache
def _searched(level: int, window: float) -> sr.UnzipResult:
    return sr.unzip(_frame(), level, window=(3, window))


@cache
def _collapse() -> float:
    return sr.collapse(_frame()).pf


@figure(height=3.3)
def windows(fig: Figure, level: int = 3, window: float = 0.0) -> str:
    """The probability found with windows up to the given one, and the bound on what was left out."""
    ax = fig.subplots()
    widths = _WINDOWS[: _WINDOWS.index(window) + 1]
    pf, pruned = np.array([(_searched(level, w).pf, _searched(level, w).pruned) for w in widths]).T
    ax.axhline(_searched(level, math.inf).pf, color=BLACK, lw=1.4, label="no window")
    ax.axhline(_collapse(), color=GREY, ls="--", lw=1.2, label="collapse")
    ax.plot(widths, pf, "o", color=RED, zorder=3, label="found")
    ax.vlines(widths, pf, pf + pruned, color=BLUE, lw=7, alpha=0.4, label="up to found + pruned")
    ax.set(xlim=(-0.2, 2.2), ylim=(1.5e-4, 7e-3), yscale="log", xticks=_WINDOWS)
    ax.set(xlabel="window Δβ after the first failure", ylabel="failure probability")
    ticks = [2e-4, 5e-4, 1e-3, 2e-3, 5e-3]
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.minorticks_off()
    fig.legend(loc="outside upper center", ncols=4, columnspacing=1.2)
    share = pf[-1] / _searched(level, math.inf).pf
    return f"The index is {_searched(level, window).beta:.1f}. The search has found {share:.1f} of the probability."


def windows_explorer() -> Explorer:
    """Widen the windows of the unzipping."""
    for search in product((2, 3), [*_WINDOWS, math.inf]):  # so that no step has to wait for a search
        _searched(*search)
    return Explorer(
        windows,
        alt="The probability found against the width of the window. It stays level between widths of a half and one, "
        "then rises to the accurate value, while the bar for the pruned paths shrinks to nothing.",
        window=Slider("Window Δβ", _WINDOWS),
        level=Slider("Level", [2, 3]),
    )


@figure(height=3.1)
def residual_strength(fig: Figure, build: Callable[[float], sr.Structure]) -> None:
    """A structure, and its index against the share γ that a failed element still carries."""
    left, right = fig.subplots(1, 2, width_ratios=[1, 1.3])
    draw.structure(build(1.0), ax=left)
    shares, few = np.linspace(0, 1, 11), [0, 0.5, 0.75, 1]
    right.plot(shares, [sr.unzip(build(g), "mechanism").beta for g in shares], "--", color=BLUE, label="unzipping")
    right.plot(few, [sr.progressive(build(g), cov=0.05).beta for g in few], "o", color=BLACK, label="simulation")
    right.axhline(sr.unzip(build(1.0), 1).beta, color=GREY, ls=":", label="level 1")
    right.set(xlabel="residual share γ", ylabel="reliability index β", ylim=(1, 4.5))
    right.legend()
