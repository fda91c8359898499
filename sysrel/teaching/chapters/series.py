"""Figures of the chapter on series systems and bounds."""

from functools import cache
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from scipy.optimize import minimize_scalar
from scipy.special import ndtr

import sysrel as sr

from ..._checks import Array, Kind
from ...draw import NormalPlane
from ...draw._normal_space import Margin
from ...draw._style import BLACK, BLUE, GREY, ORANGE, RED
from .. import Explorer, Slider, figure


@figure(height=2.7)
def two_bar_truss(fig: Figure, capacity: Array) -> None:
    """The truss of example 5, with each bar's capacity as a multiple of N."""
    ax = fig.subplots()
    for number, side, factor in zip((1, 2), (-1, 1), capacity, strict=True):
        ax.plot([side, 0], [0, 1], color=BLUE, lw=3 * factor, solid_capstyle="round")
        ax.plot(side, -0.09, "^", color=GREY, ms=15)
        name = f"bar {number}\ncapacity {f'{factor:g} ' * bool(factor != 1)}$N$"
        ax.text(0.72 * side, 0.55, name, ha="left" if side > 0 else "right", va="center")
        ax.plot([side, 0.55 * side], [0, 0], color=GREY, lw=0.8)
        ax.text(0.66 * side, 0.06, "45°", ha="center")
    ax.plot([-1, 0, 1], [0, 1, 0], "o", mfc="white", mec=BLACK)
    ax.annotate("", (0, 1.04), (0, 1.5), arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
    ax.text(0.08, 1.3, "load $S$", color=RED)
    ax.set(aspect="equal", xlim=(-1.8, 1.8), ylim=(-0.22, 1.52))
    ax.axis("off")


def _bent_mode(plane: NormalPlane, beta: float, degrees: float, bend: float, color: str, name: str) -> Margin:
    """Draw a parabolic limit state with its design point and tangent, and return its margin."""
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))

    def margin(u1: Array, u2: Array) -> Array:
        return beta - (c * u1 + s * u2) + bend * (c * u2 - s * u1) ** 2

    plane.curve(margin, color, label=f"limit of mode {name}")
    plane.line([-c, -s], beta, color=color, ls="--", lw=1.2, label=f"its tangent, $\\beta_{name}$ = {beta:g}")
    plane.point([beta * c, beta * s], f"$\\mathbf{{u}}^*_{name}$", color, offset=(7, 0) if c > s else (-4, 9))
    return margin


@figure(height=3.9)
def two_curved_modes(fig: Figure) -> None:
    """The union of two curved failure regions."""
    plane = NormalPlane(fig.subplots(), (-3.2, 5), (-3.2, 5))
    first, second = _bent_mode(plane, 2.8, 100, 0.07, BLUE, "1"), _bent_mode(plane, 2.2, 10, 0.07, RED, "2")
    plane.shade(lambda u1, u2: np.minimum(first(u1, u2), second(u1, u2)), GREY)
    plane.ax.text(3.9, 4.2, "fails", ha="center")
    plane.ax.text(-1.5, -1.6, "safe", ha="center", bbox={"fc": "white", "ec": "none", "pad": 1})
    fig.legend(loc="outside right center")


@figure(height=3.3)
def overlap(fig: Figure, rho: float = 0.5) -> str:
    """Two margins with index 2 at an angle, and the probability of their union."""
    beta = 2.0
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.12})
    plane = NormalPlane(left, (-4, 4.5), (-4, 4.5))
    half = np.arccos(rho) / 2
    for side, color in ((1, BLUE), (-1, ORANGE)):
        a1, a2 = -np.cos(half), -side * np.sin(half)
        plane.shade(lambda u1, u2, a1=a1, a2=a2: a1 * u1 + a2 * u2 + beta, color, alpha=0.3)  # type: ignore[misc]
        plane.line([a1, a2], beta, color=color)
        plane.point([-beta * a1, -beta * a2], color=color)

    grid = np.cos(np.linspace(0, np.pi, 61))
    alone = ndtr(-beta)
    both = sr.bivariate_cdf(-beta, -beta, rho)
    right.plot(grid, 2 * alone - sr.bivariate_cdf(-beta, -beta, grid), color=BLACK)
    right.plot(rho, 2 * alone - both, "o", color=RED)
    for level, text in ((2 * alone, "sum of the two"), (alone, "one mode alone")):
        right.axhline(level, color=GREY, ls=":", lw=1)
        right.text(-0.95, level + 0.0012, text, color=GREY, fontsize=10)
    right.set(xlabel=r"correlation $\rho$", ylabel="probability that either fails", ylim=(0, 0.052))
    angle = np.degrees(2 * half)
    return f"The normals are {angle:.0f}° apart. Both fail: {both:.4f}. Either fails: {2 * alone - both:.4f}."


def overlap_explorer() -> Explorer:
    """Turn two margins towards each other."""
    return Explorer(
        overlap,
        alt="Left, two failure half-planes that overlap more as the correlation grows. "
        "Right, the probability of their union, which stays near the sum until the correlation is high.",
        rho=Slider("Correlation ρ", [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1]),
    )


def correlation_grid(count: int) -> Array:
    """Values from 0 to 1, closer together near 1 where the curves are steep."""
    return 1 - np.linspace(1, 0, count) ** 2


@figure()
def equal_correlation(fig: Figure, n: int, indices: tuple[float, ...]) -> None:
    """Failure probability of `n` equal elements against their common correlation."""
    ax = fig.subplots()
    rho = correlation_grid(41)
    for beta, style in zip(indices, ("-", "--", "-."), strict=False):
        ax.plot(rho, [sr.series([beta] * n, r).pf for r in rho], style, label=rf"$\beta_e$ = {beta:.1f}")
    ax.set(xlabel=r"common correlation $\rho$", ylabel="failure probability $P_f$", xlim=(0, 1), ylim=(0, None))
    ax.grid()
    ax.legend()


def equal_system(kind: Kind, n: int, beta: float, rho: float) -> sr.Probability:
    """Return the accurate answer for `n` equal modes."""
    return sr.dunnett_sobel([beta] * n, np.sqrt(rho), kind=kind)


@cache
def _bound_curves(n: int, beta: float) -> Array:
    """Rows of correlations, of Ditlevsen's lower and upper bounds, and of accurate values."""
    indices, grid = [beta] * n, correlation_grid(31)
    return np.array([(r, *sr.ditlevsen_bounds(indices, r), equal_system("series", n, beta, r).pf) for r in grid]).T


@figure()
def bound_widths(fig: Figure, n: int = 10, beta: float = 3.0) -> str:
    """Simple and Ditlevsen bounds around the accurate value, in units of one element's probability."""
    ax = fig.subplots()
    curves, alone = _bound_curves(n, beta), ndtr(-beta)
    rho, (lower, upper, accurate) = curves[0], curves[1:] / alone
    simple = sr.simple_bounds([beta] * n, 0, kind="series")
    ax.fill_between(rho, lower, upper, color=BLUE, alpha=0.3, lw=0, label="Ditlevsen bounds")
    ax.hlines([simple.lower / alone, simple.upper / alone], 0, 1, color=GREY, ls="--", lw=1.2, label="simple bounds")
    ax.plot(rho, accurate, color=BLACK, label="accurate")
    ax.set(
        xlabel=r"common correlation $\rho$",
        ylabel="$P_f$ / probability of one element",
        xlim=(0, 1),
        ylim=(0, 1.06 * n),
    )
    fig.legend(loc="outside upper center", ncols=3)
    where, ratio = widest_gap(n, beta)
    return f"At worst, near ρ = {where:.2f}, the upper bound is {ratio:.1f} times the lower."


@cache
def widest_gap(n: int, beta: float) -> tuple[float, float]:
    """Return the correlation at which Ditlevsen's bounds have their largest ratio, and that ratio."""

    def closeness(rho: float) -> float:
        lower, upper = sr.ditlevsen_bounds([beta] * n, rho)
        return lower / upper

    best = minimize_scalar(closeness, bounds=(0, 1), method="bounded", options={"xatol": 1e-4})
    return best.x, 1 / best.fun


def bounds_explorer() -> Explorer:
    """Stretch Ditlevsen's bounds."""
    sizes, indices = [3, 5, 10, 20, 30], [2.0, 3.0, 4.0, 5.0]
    for state in product(sizes, indices):  # now, so that no step of a slider waits
        _bound_curves(*state)
        widest_gap(*state)
    return Explorer(
        bound_widths,
        alt="The accurate failure probability against correlation, inside a band for Ditlevsen's bounds. "
        "The band is thin at low correlation and swells at high correlation, more so with many elements.",
        n=Slider("Elements n", sizes),
        beta=Slider("Element index", indices),
    )
