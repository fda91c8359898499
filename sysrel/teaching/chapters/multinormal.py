"""Figures of the chapter on the multinormal integral."""

from functools import cache
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from ..._checks import Array, Kind
from ...draw import NormalPlane
from ...draw._style import BLACK, BLUE, GREEN, GREY, ORANGE, RED
from ...normal._intersection import Intersection
from ...papers.h1981 import equal_modes, tangent, truncated
from .. import Explorer, Slider, figure
from .logic import powers_of_ten
from .series import equal_system

_METHODS = ((False, "plain method", BLUE, "--"), (True, "improved method", RED, "-."))
RHO = np.sin(np.linspace(0, np.pi / 2, 26)[1:-1]) ** 2  # closer together at the ends, where the curves are steep
_MOST_MODES = 50
_POINTS = 2000


@figure(height=3.5)
def system_size(fig: Figure, p: float, correlations: tuple[float, ...]) -> None:
    """Series and parallel systems of equal elements, each failing with probability `p`."""
    sizes = np.unique(np.geomspace(1, 100, 16).round().astype(int))
    kinds: tuple[Kind, Kind] = ("series", "parallel")
    styles = ((BLUE, ":"), (GREEN, "-."), (ORANGE, "--"), (RED, "-"))
    for ax, kind, span in zip(fig.subplots(1, 2), kinds, ((0.8, 125), (1e-10, 2)), strict=True):
        for rho, (color, style) in zip(correlations, styles, strict=True):
            pf = [equal_system(kind, n, -ndtri(p), rho).pf for n in sizes]
            ax.loglog(sizes, pf, style, color=color, label=f"ρ = {rho:g}")
        ax.set(title=kind, xlabel="number of elements $n$", xlim=(1, 100), ylim=p * np.array(span))
        ax.set_xticks([1, 10, 100], ["1", "10", "100"])
        ax.grid()
    fig.axes[0].set_ylabel("failure probability $P_f$")
    fig.legend(handles=fig.axes[0].lines, loc="outside upper center", ncols=4)


@figure(height=3.9)
def conditional_limits(fig: Figure, c: float, correlations: tuple[float, float]) -> None:
    """The second of two events, given the first, with its tangent and its asymptotes."""
    for ax, rho, letter in zip(fig.subplots(1, 2, sharey=True), correlations, "ab", strict=True):
        plane = NormalPlane(ax, (-5.5, 3.5), (-6.5, 2.5), labels=("$u$", "$v$"))
        b, line = np.sqrt(1 - rho**2), tangent(c, c, rho)
        normal = np.array([line.along, line.across])
        u = np.linspace(-5.5, 3.5, 200)
        v = (c - rho * truncated(c, u)) / b
        ax.fill_between(u, v, -7, color=GREY, alpha=0.18, lw=0)
        ax.plot(u, v, color=BLACK, label="true limit")
        plane.line(normal, -float(line.limit), color=BLUE, ls="--", lw=1.4, label="tangent")
        plane.line([rho, b], -c, color=RED, ls=":", lw=1.6, label="asymptotes")
        plane.line([0, 1], -c * (1 - rho) / b, color=RED, ls=":", lw=1.6)
        plane.point(line.limit * normal, color=BLUE)
        ax.set_title(f"({letter})  ρ = {rho:+g}".replace("-", "−"))
        ax.label_outer()
    fig.legend(*fig.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)


@figure(height=3.7)
def growing_error(fig: Figure, limits: tuple[float, float], correlations: tuple[float, ...]) -> None:
    """The index of the integral against its dimension, by both versions of the method and accurately."""
    sizes = np.array([1, 2, 3, 4, 5, 7, 10, 14, 19, 25, 32, 40, _MOST_MODES])
    for ax, c, letter in zip(fig.subplots(1, 2), limits, "ab", strict=True):
        for rho in correlations:
            accurate = [equal_system("parallel", n, -c, rho).beta for n in sizes]
            ax.plot(sizes, accurate, color=BLACK, lw=1.4, label="accurate")
            ends = [accurate[-1]]
            for improved, name, color, style in _METHODS:
                index = equal_modes(c, rho, _MOST_MODES, improved=improved)
                ax.plot(np.arange(_MOST_MODES) + 1, index, style, color=color, label=name)
                ends.append(index[-1])
            low, high = min(ends), max(ends)
            ax.plot(_MOST_MODES + np.array([1, 2, 2, 1]), [low, low, high, high], color=BLACK, lw=0.7)
            ax.text(_MOST_MODES + 3, (low + high) / 2, f"ρ = {rho:g}", va="center")
        ax.set(title=f"({letter})  $c$ = {c:+g}".replace("-", "−"), xlabel="dimension $n$", xlim=(0, _MOST_MODES + 19))
        ax.set_xticks(range(0, _MOST_MODES + 1, 10))
        ax.spines["bottom"].set_bounds(0, _MOST_MODES)
    fig.axes[0].set_ylabel(r"index $-\Phi^{-1}(\Phi_n)$", labelpad=10)
    fig.legend(handles=fig.axes[0].lines[:3], loc="outside upper center", ncols=3)


@cache
def _first_order(kind: Kind, beta: float, improved: bool) -> Array:
    """Hohenbichler's failure probability, for every size (rows) and correlation (columns)."""
    sign = 1 if kind == "series" else -1
    return ndtr(sign * equal_modes(sign * beta, RHO, _MOST_MODES, improved=improved))


@cache
def error_ratios(kind: Kind, n: int, beta: float) -> Array:
    """Return the plain and the improved probability over the accurate one, against correlation."""
    accurate = [equal_system(kind, n, beta, rho).pf for rho in RHO]
    return np.array([_first_order(kind, beta, improved)[n - 1] for improved in (False, True)]) / accurate


@figure(height=3.4)
def method_error(fig: Figure, kind: Kind = "series", n: int = 10, beta: float = 4.0) -> str:
    """How far Hohenbichler's probability is from the accurate one, at every correlation."""
    ax = fig.subplots()
    ratios = error_ratios(kind, n, beta)
    ax.axhline(1, color=BLACK, lw=1.4, label="accurate")
    for ratio, (_, name, color, style) in zip(ratios, _METHODS, strict=True):
        ax.plot([0, *RHO, 1], [1, *ratio, 1], style, color=color, label=name)  # exact at both ends
    ticks, span = ([0.7, 1, 1.5, 2, 3], (0.7, 3)) if kind == "series" else ([1e-4, 0.001, 0.01, 0.1, 1], (1e-4, 2))
    ax.set(yscale="log", xlim=(0, 1), ylim=span, xlabel="common correlation ρ")
    ax.set_ylabel("approximate / accurate\nfailure probability")
    # Padded to one width, since all frames share the layout of the first.
    ax.set_yticks(ticks, [f"{tick:g}".rjust(6, "\N{FIGURE SPACE}") for tick in ticks])
    ax.yaxis.set_minor_locator(NullLocator())
    ax.grid()
    fig.legend(loc="outside upper center", ncols=3)
    plain, improved = (_factor(row[np.abs(np.log(row)).argmax()]) for row in ratios)
    return f"At worst the plain method is {plain}, and the improved one {improved}."


def _factor(ratio: float) -> str:
    if 0.9 < ratio < 1.1:
        return f"within {np.ceil(100 * abs(ratio - 1)):.0f} %"
    return f"too {'high' if ratio > 1 else 'low'} by a factor of {float(f'{max(ratio, 1 / ratio):.2g}'):g}"


def error_explorer() -> Explorer:
    """Test Hohenbichler's method."""
    kinds, indices = ["series", "parallel"], [2.0, 4.0]
    for state in product(kinds, indices, (False, True)):  # now, so that no step of a slider waits
        _first_order(*state)
    return Explorer(
        method_error,
        alt="Approximate over accurate probability against correlation. The plain method lies above one for "
        "series systems and far below one for parallel systems. The improved method is closer to one.",
        kind=Slider("System", kinds),
        n=Slider("Modes n", [3, 10, 20, _MOST_MODES]),
        beta=Slider("Element index", indices),
    )


def tilted_weights(n: int, beta: float, rho: float, share: float) -> Array:
    """Sample equal modes in parallel with a share of the package's shift; return weights over Pf."""
    lower = np.asarray(np.linalg.cholesky(rho + (1 - rho) * np.eye(n)), float)
    shift = -share * Intersection(np.full(n, beta), lower).tilt  # the package samples the mirror image
    u, log_weight = np.random.default_rng(6).random((n, _POINTS)), np.zeros(_POINTS)
    for k, m in enumerate(shift):
        log_mass = log_ndtr((-beta - lower[k, :k] @ u[:k]) / lower[k, k] - m)
        u[k] = m + ndtri_exp(log_mass + np.log(u[k]))
        log_weight += log_mass + m * (m / 2 - u[k])
    return np.exp(log_weight) / equal_system("parallel", n, beta, rho).pf


@figure(height=3.2)
def tilting(fig: Figure, share: float = 0.0, beta: float = 4.0) -> str:
    """The weights of ordered conditioning, and their running mean, for twenty modes in parallel."""
    weights = tilted_weights(20, beta, 0.5, share)
    left, right = fig.subplots(1, 2, sharex=True)
    count = np.arange(_POINTS) + 1
    left.plot(count, np.log10(weights), ".", color=BLUE, ms=2)
    left.axhline(0, color=BLACK, lw=1.4)
    left.set(xlabel="point", ylabel="weight / accurate probability", xlim=(0, _POINTS), ylim=(-6, 3))
    left.set_yticks([-6, -3, 0, 3], powers_of_ten([-6, -3, 0, 3]))
    right.axhline(1, color=BLACK, lw=1.4)
    right.plot(count, weights.cumsum() / count, color=BLUE)
    right.set(xlabel="points used", ylabel="mean / accurate probability", ylim=(0, 2))
    top = 100 * np.sort(weights)[-_POINTS // 100 :].sum() / weights.sum()
    return f"The estimate is {weights.mean():.2f} of the truth. The heaviest 1 % of the points carry {top:.0f} % of it."


def tilting_explorer() -> Explorer:
    """Tilt the sampling density."""
    return Explorer(
        tilting,
        alt="Left, the weights of 2000 points. Right, their running mean. Without a shift the weights span many "
        "powers of ten and the mean jumps. With the full shift they form a thin band and the mean settles at once.",
        share=Slider("Share of the shift", [0, 0.25, 0.5, 0.75, 1, 1.5]),
        beta=Slider("Element index", [2.0, 4.0, 6.0]),
    )
