"""Figures of the chapter on average and equivalent correlation."""

from collections.abc import Callable, Mapping
from functools import cache
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from scipy.linalg import block_diag
from scipy.special import ndtr

import sysrel as sr

from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREEN, GREY, ORANGE, RED
from ...papers.tcs1982_experiment import estimates
from .. import Explorer, Slider, figure
from .series import correlation_grid, equal_system

Family = Callable[[int, float], Array]

_METHODS: dict[str, dict[str, Any]] = {
    "accurate": {"color": BLACK},
    "average": {"color": RED, "ls": "--"},
    "equivalent": {"color": GREEN, "ls": "-."},
}
_SIZES = {1: (GREY, ":"), 2: (BLUE, "-."), 5: (RED, "--"), 10: (GREEN, "-")}
_SHADES = LinearSegmentedColormap.from_list("correlation", ["white", BLUE])


def _three_ways(beta: float, corr: Array) -> list[float]:
    """The failure probability of a series system, in the order of `_METHODS`."""
    indices = [beta] * len(corr)
    return [method(indices, corr).pf for method in (sr.series, sr.average_correlation, sr.equivalent_correlation)]


def _draw_methods(ax: Axes, x: Array, curves: Array) -> None:
    for (name, style), curve in zip(_METHODS.items(), curves, strict=True):
        ax.plot(x, curve, label=name, **style)


def _draw_chart(fig: Figure, pf: Callable[[int, float], float]) -> Axes:
    ax, rho = fig.subplots(), correlation_grid(41)
    for n, (color, style) in _SIZES.items():
        ax.plot(rho, [pf(n, r) for r in rho], color=color, ls=style, label=f"$n$ = {n}")
    ax.set(xlabel=r"common correlation $\rho$", ylabel="failure probability $P_f$", xlim=(0, 1))
    ax.grid()
    fig.legend(loc="outside right center")
    return ax


@figure(height=3.1)
def series_chart(fig: Figure, beta: float) -> None:
    """Equal elements in series, against their common correlation."""
    _draw_chart(fig, lambda n, rho: equal_system("series", n, beta, rho).pf).set_ylim(bottom=0)


@figure(height=3.1)
def bundle_chart(fig: Figure, beta: float) -> None:
    """Equal ductile elements side by side, against their common correlation."""
    _draw_chart(fig, lambda n, rho: sr.ductile_bundle(n, beta, rho).pf).set(yscale="log", ylim=(1e-12, 1e-2))


@figure(height=3.1)
def pair_overlap(fig: Figure, beta: float, corr: Array) -> None:
    """The overlap of two modes against their correlation, and the chord that averaging ignores."""

    def overlap(rho: Array) -> Array:
        return sr.bivariate_cdf(-beta, -beta, rho) / ndtr(-beta)

    ax, grid = fig.subplots(), correlation_grid(61)
    pairs = corr[np.triu_indices(len(corr), k=1)]
    ends, rho = np.array([pairs.min(), pairs.max()]), pairs.mean()
    ax.plot(grid, overlap(grid), color=BLACK)
    ax.plot(ends, overlap(ends), "o:", color=GREY, lw=1.2, clip_on=False)
    marks = [
        (ends[0], overlap(ends[0]), "", GREY, "weak pairs", (-6, 14), "center"),
        (ends[1], overlap(ends[1]), "", GREY, "strong pairs", (-8, 5), "right"),
        (rho, overlap(pairs).mean(), "s", BLUE, "mean of the overlaps", (0, 14), "right"),
        (rho, overlap(rho), "D", RED, "overlap at the mean", (82, -2), "left"),
    ]
    for x, y, marker, color, text, offset, side in marks:
        ax.plot(x, y, marker, color=color, clip_on=False)
        arrow = {"arrowstyle": "-", "color": color, "lw": 0.8} if marker == "D" else None
        ax.annotate(text, (x, y), offset, textcoords="offset points", ha=side, color=color, arrowprops=arrow)
    ax.set(xlabel=r"correlation $\rho_{ij}$", ylabel="overlap $P_{ij} / P_i$", xlim=(0, 1), ylim=(0, 0.6))


def two_batches(within: float, mean: float = 0.4) -> Array:
    """Return the matrix of two batches of three bars, with the given mean over all 15 pairs."""
    across = max((15 * mean - 6 * within) / 9, 0)
    corr = np.where(block_diag(*np.ones((2, 3, 3))), within, across)
    np.fill_diagonal(corr, 1.0)
    return corr


_WITHIN = (0.4, 0.49, 0.58, 0.67, 0.76, 0.85, 0.91, 0.94, 0.97, 0.99, 1.0)


@cache
def _batch_curves(beta: float) -> Array:
    return np.transpose([_three_ways(beta, two_batches(within)) for within in _WITHIN])


@figure(height=3.2)
def same_mean(fig: Figure, within: float = 0.85, beta: float = 3.0) -> str:
    """Matrices with one mean correlation, and the chain's failure probability under each."""
    left, right = fig.subplots(1, 2, width_ratios=[1, 1.25], gridspec_kw={"wspace": 0.08})
    corr, edges = two_batches(within), np.arange(0.5, 7)
    left.pcolormesh(edges, edges, corr, cmap=_SHADES, vmin=0, vmax=1, edgecolors="white")
    for row, column in ((1, 3), (4, 6), (2, 5), (5, 2)):  # one number in each block
        value = corr[row - 1, column - 1]
        ink = "white" if value > 0.8 else BLACK
        left.text(column, row, f"{value:.2f}", ha="center", va="center", fontsize=9, color=ink)
    left.set(aspect="equal", xlabel="bar", ylabel="bar", xticks=range(1, 7), yticks=range(1, 7), ylim=(6.5, 0.5))

    curves, alone = _batch_curves(beta), ndtr(-beta)
    accurate, average, equivalent = curves[:, _WITHIN.index(within)]
    _draw_methods(right, np.array(_WITHIN), curves / alone)
    right.plot(within, accurate / alone, "o", color=BLACK)
    right.set(xlabel="correlation within a batch", ylabel="chain's $P_f$ / one bar's", ylim=(0, 6.2))
    right.legend(loc="lower left")
    return (
        f"Bundle: index {sr.ductile_bundle(6, beta, corr).beta:.2f}. Chain: the average gives "
        f"{average / accurate:.2f} times the accurate probability, the equivalent {equivalent / accurate:.2f} times."
    )


def same_mean_explorer() -> Explorer:
    """Vary the matrix, keep its mean."""
    indices = [2.0, 3.0, 4.0]
    for beta in indices:  # now, so that no step of a slider waits
        _batch_curves(beta)
    return Explorer(
        same_mean,
        alt="Left, a six by six correlation matrix whose two diagonal blocks darken as the rest fades. Right, the "
        "chain's failure probability: the accurate curve falls, the average stays level, the equivalent lies between.",
        within=Slider("ρ within a batch", [0.4, 0.58, 0.76, 0.85, 0.94, 1.0]),
        beta=Slider("Element index", indices),
    )


def _draw_family(fig: Figure, axes: list[Axes], family: Family, sizes: tuple[int, ...], beta: float) -> None:
    rho = correlation_grid(21)
    for ax, n in zip(axes, sizes, strict=True):
        stack = np.array([family(n, r) for r in rho])
        p = estimates(beta, stack)
        accurate = [sr.series([beta] * n, corr).pf for corr in stack]
        _draw_methods(ax, rho, 1000 * np.array([accurate, p.average, p.equivalent]))
        ax.plot(rho, 1000 * p.independent, color=GREY, ls=":", label="independent")
        ax.fill_between(rho, 1000 * p.lower, 1000 * p.upper, color=BLUE, alpha=0.3, lw=0, label="Ditlevsen bounds")
        ax.set(title=f"$n$ = {n}", xlim=(0, 1), xticks=[0, 0.5, 1])
    fig.supylabel("1000 $P_f$", fontsize=11)
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=5, columnspacing=1, fontsize=9)


@figure(height=5.0)
def strong_pair_panels(fig: Figure, family: Family, beta: float) -> None:
    """All estimates against the one correlation that varies, for 2, 3, 5 and 10 elements."""
    _draw_family(fig, list(fig.subplots(2, 2, sharex=True).flat), family, (2, 3, 5, 10), beta)
    fig.supxlabel(r"correlation $\rho_{12}$ of the first pair", fontsize=11)


@figure(height=3.5)
def decay_panels(fig: Figure, family: Family, beta: float) -> None:
    """All estimates against the correlation of neighbours, for 3, 5 and 10 elements."""
    _draw_family(fig, list(fig.subplots(1, 3)), family, (3, 5, 10), beta)
    for ax in fig.axes:
        ax.set_ylim(bottom=0)
    fig.supxlabel(r"correlation $\rho$ of neighbours", fontsize=11)


@figure(height=3.2)
def two_samplers(fig: Figure, by_rows: Array, uniform: Array, beta: float, printed: float) -> None:
    """How the two kinds of random matrix differ, and which of them the printed mean belongs to."""
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    rows = np.arange(1, by_rows.shape[1])
    for name, corr, color, style in (("row by row", by_rows, ORANGE, "--"), ("uniform", uniform, BLUE, "-")):
        left.plot(rows + 1, [corr[:, k, :k].mean() for k in rows], "o", color=color, ls=style, ms=4, label=name)
        p = estimates(beta, corr)
        ratio = p.average / p.independent
        right.hist(ratio, np.linspace(0.66, 0.94, 29), density=True, histtype="step", color=color, ls=style, lw=1.8)
    right.axvline(printed, color=GREY, ls=":", label="mean in the paper")
    left.set(xlabel="row of the matrix", ylabel="mean of its new entries", ylim=(0.3, 0.52))
    right.set(xlabel="average / independent", ylabel="probability density")
    fig.legend(loc="outside upper center", ncols=3)


@figure(height=3.2)
def random_errors(fig: Figure, errors: Mapping[int, Array]) -> None:
    """The two short cuts over the accurate value; `errors` has a row of ratios for each, by n."""
    ax = fig.subplots()
    for place, ratios in enumerate(errors.values()):
        for name, marker, side, row in zip(("average", "equivalent"), "o^", (-0.2, 0.2), ratios, strict=True):
            x = place + side + np.linspace(-0.13, 0.13, len(row))
            ax.plot(x, row, marker, color=_METHODS[name]["color"], ms=4, label=None if place else name)
    ax.axhline(1, color=BLACK, lw=1.2, label="accurate")
    ax.set_xticks(range(len(errors)), [str(n) for n in errors])
    ax.set(xlabel="elements $n$", ylabel="short cut / accurate $P_f$")
    fig.legend(loc="outside upper center", ncols=3)


_TIGHT = 0.999
_MEMBERS = (2, 3, 4, 6, 8, 11, 15, 21, 30, 45, 70, 110, 180, 300, 500)


def _cluster(members: int, others: int, loading: float, beta: float) -> list[float]:
    """Like `_three_ways` for a tight cluster and some other modes, without building the large matrix."""
    loadings = np.repeat([_TIGHT, loading], [members, others])
    n = len(loadings)
    rho = (loadings.sum() ** 2 - loadings @ loadings) / (n * (n - 1))
    average = equal_system("series", n, beta, rho).pf
    relief = sr.bivariate_cdf(-beta, -beta, _TIGHT**2) - sr.bivariate_cdf(-beta, -beta, rho)
    return [sr.dunnett_sobel([beta] * n, loadings, kind="series").pf, average, average - relief]


@cache
def _cluster_curves(others: int, loading: float, beta: float = 3.0) -> Array:
    return np.transpose([_cluster(members, others, loading, beta) for members in _MEMBERS]) / ndtr(-beta)


@figure(height=3.4)
def growing_cluster(fig: Figure, others: int = 5, loading: float = 0.9) -> str:
    """Add near copies of one mode to a series system with the element index 3."""
    ax, curves = fig.subplots(), _cluster_curves(others, loading)
    _draw_methods(ax, np.array(_MEMBERS), curves)
    ax.set(xscale="log", xlabel="modes in the cluster", ylabel="$P_f$ / probability of one mode")
    ax.set(xlim=(2, 500), ylim=(0, 1.08 * curves.max()))
    ticks = [2, 5, 10, 20, 50, 100, 200, 500]
    ax.set_xticks(ticks, [str(tick) for tick in ticks])
    ax.minorticks_off()
    fig.legend(loc="outside upper center", ncols=3)
    accurate, average, _ = curves[:, -1]
    return f"With 500 modes in the cluster, the average gives {average / accurate:.2f} times the accurate probability."


def cluster_explorer() -> Explorer:
    """Swamp the mean with near copies."""
    counts, loadings = [1, 2, 5, 10], [0.0, 0.5, 0.9, 0.98]
    for state in product(counts, loadings):  # now, so that no step of a slider waits
        _cluster_curves(*state)
    return Explorer(
        growing_cluster,
        alt="Failure probability against the size of a cluster of nearly identical modes. The accurate curve is "
        "almost level. Both short cuts end below it once the cluster is large.",
        others=Slider("Other modes", counts),
        loading=Slider("Their weight λ", loadings),
    )
