"""Figures of the chapter on simulation."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import sysrel as sr

from ..._checks import Array
from ...draw import NormalPlane
from ...draw._normal_space import Margin
from ...draw._style import BLACK, BLUE, GREY, RED
from ...papers.benchmarks import RP22, RP75, RP110, Benchmark
from .. import Explorer, Slider, figure

_LABELS = ("u₁", "u₂")


def in_standard_space(problem: Benchmark) -> Margin:
    """Return the margin of a problem in two variables as a function of their standard normal images."""

    def margin(u1: Array, u2: Array) -> Array:
        x = {name: v.from_standard(u) for (name, v), u in zip(problem.X.items(), (u1, u2), strict=True)}
        if not isinstance(problem.g, sr.System):
            return problem.g(**x)
        values = {name: g(**x) for name, g in problem.g.limit_states.items()}
        return np.min([np.max([values[name] for name in cut], axis=0) for cut in problem.g.logic.cut_sets()], axis=0)

    return margin


def _region(ax: Axes, problem: Benchmark, low: float, high: float) -> NormalPlane:
    """Draw the true failure region in a square window."""
    plane, margin = NormalPlane(ax, (low, high), (low, high), _LABELS), in_standard_space(problem)
    plane.shade(margin, GREY)
    plane.curve(margin, lw=1.4)
    return plane


def _points(ax: Axes, u: Array, fails: np.ndarray) -> None:
    ax.plot(*u[:, ~fails], ".", color=BLUE, ms=3, alpha=0.7, mew=0, label="safe")
    ax.plot(*u[:, fails], "x", color=RED, ms=3.5, mew=0.8, label="fails")


def _estimates(ax: Axes, ratios: Array, errors: Array) -> int:
    """Draw runs as multiples of the exact value, and return how many of their bars miss it."""
    run, misses = np.arange(1, len(ratios) + 1), np.abs(ratios - 1) > errors
    for shown, color, marker, name in ((~misses, BLUE, "o", "bar covers"), (misses, RED, "s", "bar misses")):
        ax.vlines(run[shown], (ratios - errors)[shown], (ratios + errors)[shown], color=color, lw=1)
        ax.plot(run[shown], ratios[shown], marker, color=color, ms=4, label=name)
    ax.axhline(1, color=BLACK, lw=1.2)
    ax.set(xlabel="run", ylabel="estimate / exact value", xlim=(0, len(ratios) + 1))
    return int(misses.sum())


@figure(height=3.4)
def two_clouds(fig: Figure, crude: Array, aimed: Array) -> None:
    """Points around the origin and around the design point of RP22."""
    for ax, u, title in zip(fig.subplots(1, 2), (crude, aimed), ("crude", "aimed at the design point"), strict=True):
        _region(ax, RP22, -4, 5.5)
        _points(ax, u, in_standard_space(RP22)(*u) <= 0)
        ax.set_title(title)
    fig.legend(*ax.get_legend_handles_labels(), loc="outside right center", markerscale=2, handletextpad=0.1)


@figure(height=3.4)
def aiming(fig: Figure, distance: float = 2.45, width: float = 1.0) -> str:
    """Twenty runs of importance sampling on RP75, from one normal cloud on the diagonal."""
    left, right = fig.subplots(1, 2)
    z = np.random.default_rng(0).standard_normal((2, 20, 2000))
    u = distance / np.sqrt(2) + width * z
    fails = in_standard_space(RP75)(*u) <= 0
    weights = fails * width**2 * np.exp((z**2 - u**2).sum(axis=0) / 2) / RP75.exact
    ratios, errors = weights.mean(axis=1), 3 * weights.std(axis=1) / np.sqrt(weights.shape[1])
    _region(left, RP75, -7, 7)
    left.set(xticks=[-6, -3, 0, 3, 6], yticks=[-6, -3, 0, 3, 6])
    _points(left, u[:, 0, :500], fails[0, :500])
    misses = _estimates(right, ratios, errors)
    right.set(ylim=(0, 2), xticks=[1, 5, 10, 15, 20])
    fig.legend(loc="outside upper center", ncols=4, handletextpad=0.1)
    return (
        f"The median run gives {np.median(ratios):.2f} of the exact value, and the median bar is "
        f"±{np.median(errors):.2f}. Bars that miss: {misses} of {len(ratios)}."
    )


def aiming_explorer() -> Explorer:
    """Aim a sampling cloud."""
    return Explorer(
        aiming,
        alt="Left, a cloud of points and two opposite failure regions. Right, twenty estimates with error bars. "
        "A narrow cloud on one region gives short bars at half the exact value; a wide cloud gives bars that reach it.",
        distance=Slider("Distance of the centre", [0, 1, 2.45, 4]),
        width=Slider("Width of the cloud", [1, 1.5, 2, 3]),
    )


def subset_levels(g: Callable[..., Array], seed: int) -> list[tuple[Array, float]]:
    """The chapter's subset simulation, keeping each level's points and the probability of its region."""
    rng = np.random.default_rng(seed)
    u, reached = rng.standard_normal((2, 1000)), 1.0
    levels = [(u, reached)]
    while (threshold := np.quantile(values := g(*u), 0.1)) > 0:
        reached *= float(np.mean(values <= threshold))
        chain = [u[:, values <= threshold]]
        for _ in range(10):
            trial = 0.8 * chain[-1] + 0.6 * rng.standard_normal(chain[-1].shape)
            chain.append(np.where(g(*trial) <= threshold, trial, chain[-1]))
        u = np.hstack(chain[1:])
        levels.append((u, reached))
    return levels


@figure(height=4.2)
def descent(fig: Figure, problem: Benchmark, seed: int) -> None:
    """Every second level of one subset simulation."""
    ax, g = fig.subplots(), in_standard_space(problem)
    plane, levels = _region(ax, problem, -7, 3.5), subset_levels(g, seed)
    for k, marker in zip(range(0, len(levels), 2), "o^sv", strict=False):
        u = levels[k][0]
        ax.plot(*u, marker, ms=2.5, mew=0, alpha=0.7, label=f"level {k}")
    for k, (u, _) in enumerate(levels[:-1]):
        threshold = np.quantile(g(*u), 0.1)
        label = "" if k else "thresholds"
        plane.curve(lambda u1, u2, t=threshold: g(u1, u2) - t, GREY, label, ls="--", lw=0.8)  # type: ignore[misc]
    ax.text(-6.7, -6.6, "fails")
    ax.set(xlabel="u₁ (strength)", ylabel="u₂ (area)")
    fig.legend(loc="outside right center", markerscale=3)


@cache
def _slope_run(lucky: bool) -> list[tuple[Array, float]]:
    """Return the first run on RP110 that ends mostly in the nearer region, or the first that never reaches it."""
    for seed in range(100):
        levels = subset_levels(in_standard_space(RP110), seed)
        u = levels[-1][0]
        nearer = np.mean(u[0, in_standard_space(RP110)(*u) <= 0] >= 4)
        if nearer > 0.5 if lucky else nearer == 0:
            return levels
    raise RuntimeError("no such run among the first 100 seeds")


@figure(height=3.9)
def slope(fig: Figure, level: int = 0, run: str = "unlucky") -> str:
    """One level of a subset simulation of RP110, over the contours of its margin."""
    ax, g, levels = fig.subplots(), in_standard_space(RP110), _slope_run(run == "lucky")
    last = len(levels) - 1
    u, reached = levels[min(level, last)]
    plane, values = _region(ax, RP110, -3.5, 6.5), g(*u)
    threshold = max(float(np.quantile(values, 0.1)), 0)
    plane.curve(lambda u1, u2: g(u1, u2) - threshold, GREY, "next threshold", ls="--", lw=1.2)
    _points(ax, u, values <= 0)
    ax.text(5.25, -3.1, "β = 4", ha="center")
    ax.text(-3.2, 5.9, "β = 5")
    fig.legend(loc="outside right center", markerscale=2)
    if level < last:
        return f"The points fill a region of probability {reached:.1g}. The next threshold is g = {threshold:.2f}."
    return f"The run ended at level {last} with {reached * np.mean(values <= 0):.1e}. Exact: {RP110.exact:.1e}."


def slope_explorer() -> Explorer:
    """Mislead subset simulation."""
    return Explorer(
        slope,
        alt="Points of one level in a plane that fails to the right of 4 and above 5. Level by level they move "
        "upwards, towards the less likely region. Only in the lucky run do some find the region on the right.",
        level=Slider("Level", range(7)),
        run=Slider("Run", ["unlucky", "lucky"]),
    )


@figure(height=2.9)
def error_bars(fig: Figure, runs: Sequence[sr.SimulationResult], exact: float) -> None:
    """Results of `simulate` with their stated errors."""
    ax = fig.subplots()
    _estimates(ax, *np.array([(run.pf, run.error) for run in runs]).T / exact)
    ax.set(ylim=(0.75, 1.25))
    fig.legend(loc="outside upper center", ncols=2)


@figure(height=5.3)
def gallery(fig: Figure, problems: Sequence[Benchmark]) -> None:
    """Six failure regions, each with the tangents that FORM puts in its place."""
    axes = fig.subplots(2, 3, sharex=True, sharey=True, gridspec_kw={"hspace": 0.08})
    for ax, problem in zip(axes.flat, problems, strict=True):
        plane, result = _region(ax, problem, -6.5, 6.5), sr.form(problem.g, problem.X)
        for part in result.components.values() if isinstance(result, sr.SystemResult) else [result]:
            alpha = np.array(list(part.alpha.values()))
            plane.line(alpha, part.beta, color=RED, ls="--", lw=1.3)
            ax.plot(*(-part.beta * alpha), "o", color=RED, ms=4.5)
        ax.set_title(f"{problem.name}\n{problem.feature}", fontsize=10)
        ax.set(xticks=[-4, 0, 4], yticks=[-4, 0, 4])
        ax.label_outer()
