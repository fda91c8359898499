"""Figures of the chapter on Daniels bundles."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import log_ndtr, ndtri, ndtri_exp
from scipy.stats import binom

import sysrel as sr

from ..._checks import Array
from ...draw._style import BLACK, BLUE, FAILED_FILL, GREEN, GREY, INTACT_FILL, ORANGE, PURPLE, RED
from ...papers import hgr1981, rh1981
from ...papers.rh1981 import THREAD
from .. import Explorer, Slider, figure

LOAD, INDEX = "load (mean thread strengths)", "reliability index β"


@figure(height=3.2)
def pulled_bundle(fig: Figure, threads: Array) -> None:
    """A bundle at its largest load, and its force against an imposed stretch."""
    left, right = fig.subplots(1, 2, width_ratios=[1, 2])
    n, ordered = len(threads), np.sort(threads)
    peaks = ordered * np.arange(n, 0, -1)
    k = int(peaks.argmax())
    for i, strength in enumerate(threads):
        if strength < ordered[k]:
            left.plot([i, i, np.nan, i, i], [0, 0.4, np.nan, 0.6, 1], color=RED)
        else:
            left.plot([i, i], [0, 1], color=BLUE)
    left.hlines([0, 1], -0.7, n - 0.3, color=GREY, lw=6, zorder=3)
    middle = (n - 1) / 2
    left.annotate("", (middle, -0.33), (middle, 0), arrowprops={"arrowstyle": "-|>", "color": BLACK, "lw": 2})
    left.text(middle + 0.6, -0.22, "load")
    left.set_ylim(-0.35, 1.05)
    left.axis("off")

    teeth = np.column_stack([peaks, peaks - ordered]).ravel()
    right.plot(np.append(0, np.repeat(ordered, 2)), np.append(0, teeth), color=BLACK)
    right.plot(ordered[k], peaks[k], "o", color=RED)
    right.annotate(f"strength {peaks[k]:.2f}", (ordered[k], peaks[k]), (8, 5), textcoords="offset points")
    right.set(xlabel="stretch, as the force in a whole thread", ylabel="force in the bundle")
    right.set(xlim=(0, None), ylim=(0, 1.15 * peaks[k]))


@figure(height=2.9)
def lost_digits(fig: Figure, recursions: Mapping[str, Callable[[int, float], float]], share: float) -> None:
    """The relative error of some recursions against the number of threads."""
    ax = fig.subplots()
    sizes = range(5, 71, 5)
    exact = np.array([sr.daniels(n, THREAD, share * n).pf for n in sizes])
    for (name, recursion), style, color in zip(recursions.items(), ("o--", "s-"), (RED, BLACK), strict=True):
        error = np.abs([recursion(n, share * n) for n in sizes] / exact - 1)
        ax.semilogy(sizes, np.maximum(error, 1e-16), style, color=color, ms=4, label=name)
    ax.axhline(1, color=GREY, lw=1, ls=":")
    ax.text(70, 0.2, "no correct digit above", ha="right", va="top", color=GREY, fontsize=10)
    ax.set(xlabel="number of threads n", ylabel="relative error of $P_f$")
    ax.legend(loc="upper left")


@figure(height=3.4)
def size_effect(fig: Figure, cov: float = 0.2, beta: float = 2.0) -> str:
    """The index of brittle and ductile bundles, and of the first break, at a fixed load for each thread."""
    ax = fig.subplots()
    sizes, share = np.array([1, 2, 3, 5, 10, 20, 50, 100]), 1 - cov * beta
    exact = [sr.daniels(n, sr.Normal(1, cov), share * n).beta for n in sizes]
    ax.plot(sizes, beta * np.sqrt(sizes), "--", color=BLUE, label="ductile threads")
    ax.plot(sizes, exact, "o-", color=BLACK, ms=4, label="brittle threads")
    ax.plot(sizes, ndtri_exp(sizes * log_ndtr(beta)), ":", color=RED, label="first thread breaks")
    ax.axhline(beta, color=GREY, lw=0.8)
    ax.set(xscale="log", xlabel="number of threads n", ylabel=INDEX, ylim=(-3.2, 8))
    ax.set_xticks(sizes, map(str, sizes))
    ax.minorticks_off()
    fig.legend(loc="outside upper center", ncols=3)
    return f"Load {share:.2f} for each thread. β is {exact[2]:.2f} with 3 brittle threads and {exact[-1]:.2f} with 100."


def size_explorer() -> Explorer:
    """Add threads, and load in proportion."""
    return Explorer(
        size_effect,
        alt="Reliability index against the number of threads. The ductile bundle gains quickly. "
        "The brittle bundle first loses, then recovers if its threads scatter enough and are lightly loaded.",
        cov=Slider("Scatter of strength", [0.05, 0.1, 0.15, 0.2]),
        beta=Slider("Index of one thread", [1.5, 2.0, 2.5, 3.0]),
    )


@figure(height=2.8)
def threads_at_level(fig: Figure, level: float) -> None:
    """Thread strengths against a level, and the mean force that each level gives."""
    left, right = fig.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    x = THREAD.from_standard(np.random.default_rng(3).standard_normal(30))
    place, whole = np.arange(1, 31), x >= level
    left.bar(place[whole], x[whole], color=INTACT_FILL, ec=BLUE, label="whole")
    left.bar(place[~whole], x[~whole], color=FAILED_FILL, ec=RED, hatch="////", label="broken")
    left.set(xlabel="thread", ylabel="strength, or level x", ylim=(0, 1.95))
    left.legend(ncols=2, loc="upper right")
    levels = np.linspace(0, 1.7, 100)
    right.plot(levels * THREAD.sf(levels), levels, color=BLACK)
    right.set(xlabel="x (1 − F(x))", xlim=(0, 0.8))
    right.text(0.03, level + 0.04, "$x_0$")
    for ax in (left, right):
        ax.axhline(level, color=BLACK, ls="--", lw=1)


@figure(height=3.4)
def convergence(fig: Figure, sizes: tuple[int, ...]) -> None:
    """The exact index and its bound on the scale in which the asymptote is one line."""
    left, right = fig.subplots(1, 2, sharey=True)
    t = np.linspace(1, -3, 9)
    for n in sizes:
        large = sr.daniels_approximations(n, THREAD, 1)
        loads = large.mean + t * large.sd
        exact = [sr.daniels(n, THREAD, s).beta for s in loads]
        bound = [sr.daniels_approximations(n, THREAD, s).bound.beta for s in loads]
        left.plot(t, exact, color=BLACK, lw=1.3)
        right.plot(t, bound, color=BLUE, ls="-.", lw=1.3)
        for ax, beta in ((left, exact), (right, bound)):
            ax.text(-3.06, beta[-1], str(n), ha="right", va="top" if beta[-1] < 3.15 else "center", fontsize=9)
    for ax, title in ((left, "exact, for each n"), (right, "best single mode")):
        ax.plot(t, -t, "--", color=RED, label="asymptote")
        ax.set(title=title, xlabel="$(s - E_n)\\,/\\,D_n$", xlim=(-3.7, 1))
    left.set_ylabel(INDEX)
    left.legend(loc="lower left")


def _classical(ax: Axes, n: int, loads: Array) -> list[sr.DanielsApproximations]:
    found = [sr.daniels_approximations(n, THREAD, s) for s in loads]
    ax.plot(loads, [sr.daniels(n, THREAD, s).beta for s in loads], color=BLACK, label="exact")
    ax.plot(loads, [a.bound.beta for a in found], "-.", color=BLUE, label="best single mode")
    ax.plot(loads, [a.asymptote.beta for a in found], "--", color=RED, label="asymptote")
    ax.set(xlabel=LOAD, ylabel=INDEX)
    ax.grid()
    return found


@figure(height=3.3)
def approximations(fig: Figure, n: int) -> None:
    """The three classical approximations beside the exact index."""
    ax, loads = fig.subplots(), np.linspace(0.52, 0.7, 13) * n
    normal = [a.normal.beta for a in _classical(ax, n, loads) if a.normal]
    ax.plot(loads, normal, ":", color=GREEN, lw=2.2, label="best mode, normal form")
    ax.legend()


@figure(height=3.3)
def modes(fig: Figure, n: int = 30) -> str:
    """Every mode's index under the load to which the asymptote gives the index 3."""
    ax, k = fig.subplots(), np.arange(1, n + 1)
    large = sr.daniels_approximations(n, THREAD, 1)
    load = large.mean - 3 * large.sd
    each, exact = -ndtri(binom.sf(k - 1, n, THREAD.cdf(load / (n - k + 1)))), sr.daniels(n, THREAD, load).beta
    ax.axhline(exact, color=BLACK, label="exact: all modes")
    ax.plot((k - 1) / n, each, "o", color=BLUE, ms=5 if n < 200 else 2, label="one mode")
    ax.axhline(3, color=RED, ls="--", label="asymptote")
    ax.set(xlabel="share of threads already broken, (k − 1) / n", ylabel=INDEX, xlim=(-0.02, 0.72), ylim=(0, 5.8))
    fig.legend(loc="outside upper center", ncols=3)
    return f"Load {load:.1f}. The best mode is k = {each.argmax() + 1}, with β = {each.max():.2f}. Exact: {exact:.2f}."


def modes_explorer() -> Explorer:
    """Watch the best mode approach the asymptote."""
    return Explorer(
        modes,
        alt="The indices of the modes form an arch. Its top lies between the asymptote and the exact index, "
        "and sinks to the asymptote faster than the exact index does as the bundle grows.",
        n=Slider("Threads n", [5, 10, 30, 100, 300, 1000]),
    )


@cache
def first_order(load: float) -> tuple[float, float]:
    """Return the first-order indices of ten threads: the best mode, and all modes by Hohenbichler's method."""
    result = hgr1981.elastic().form(load, rtol=0.1)
    return result.best.beta, sr.hohenbichler(list(result.modes.values()), result.corr, kind="parallel").beta


@figure(height=3.6)
def ten_threads(fig: Figure) -> None:
    """Five answers for the bundle of ten."""
    ax, loads = fig.subplots(), np.arange(3.0, 8)
    _classical(ax, 10, np.linspace(3, 7, 17))
    best, every = np.transpose([first_order(s) for s in loads])
    ax.plot(loads, best, ":", color=ORANGE, lw=2.2, label="best mode, first order")
    ax.plot(loads, every, "o", color=PURPLE, label="all modes, first order")
    ax.legend()


@figure(height=2.4)
def strip_at_level(fig: Figure, level: float) -> None:
    """A strength that varies continuously across a strip."""
    ax, t = fig.subplots(), np.linspace(0, 30, 600)
    rng = np.random.default_rng(4)
    waves = np.cos(np.outer(t, rng.normal(0, 1.2, 60)) + rng.uniform(0, 2 * np.pi, 60))
    x = THREAD.from_standard(waves.sum(axis=1) / np.sqrt(30))
    ax.fill_between(t, level, where=x >= level, color=INTACT_FILL, label="force carried")
    ax.plot(t, x, color=BLUE, label="strength")
    ax.axhline(level, color=BLACK, ls="--", lw=1, label="level")
    ax.set(xlabel="position across the strip", ylabel="force per unit width", xlim=(0, 30), ylim=(0, None))
    fig.legend(loc="outside upper center", ncols=3)


@figure(height=3.4)
def correlated(fig: Figure, n: int, samples: Mapping[float, Array]) -> None:
    """Asymptotes for Gauss-Markov strengths, beside sampled bundle strengths for each decay rate."""
    large, shares = sr.daniels_approximations(n, THREAD, 1), np.geomspace(1e-3, 0.7, 25)
    for ax, (decay, sample) in zip(fig.subplots(1, 2, sharey=True), samples.items(), strict=True):
        loads = np.quantile(sample, shares)
        sd = rh1981.sequence_sd(n, large.level, lambda lag: np.exp(-decay * lag))  # noqa: B023
        ax.plot(loads, -ndtri(shares), color=BLACK, label="simulation")
        ax.plot(loads, (large.mean - loads) / sd, "--", color=RED, label="asymptote")
        ax.plot(loads, (large.mean - loads) / large.sd, ":", color=GREY, label="asymptote if independent")
        ax.set(title=f"decay rate a = {decay:g}", xlabel=LOAD, xlim=(44, 76), ylim=(-1, 4))
        ax.grid()
    fig.axes[0].set_ylabel(INDEX)
    fig.legend(*fig.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
