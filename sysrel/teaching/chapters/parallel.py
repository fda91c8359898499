"""Figures of the chapter on parallel systems and equivalent margins."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations, product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Patch, Polygon
from scipy.special import ndtr

import sysrel as sr

from ..._checks import Array
from ...draw import NormalPlane
from ...draw._normal_space import Margin
from ...draw._style import BLACK, BLUE, GREEN, GREY, ORANGE, RED
from .. import Explorer, Slider, figure
from .logic import powers_of_ten

_CORNER = 3.0  # distance from the origin to the tip of each wedge in the explorer
_ANGLES = (0, 1, 2, 4, 6, 8, 10, 13, 16, 20, 25, 30, 35, 40, 50, 60)


@figure(height=3.7)
def curved_intersection(fig: Figure, margins: Sequence[Margin], beta: Array, alpha: Array) -> None:
    """Where two curved margins both fail, and where their tangents both do."""
    plane = NormalPlane(fig.subplots(), (-1.5, 4), (-1.5, 4))
    plane.shade(lambda u1, u2: np.maximum(*(g(u1, u2) for g in margins)), GREY, alpha=0.25)
    for i, color, ls in ((0, BLUE, "-"), (1, RED, "-.")):
        plane.curve(margins[i], color, label=f"limit of element {i + 1}", ls=ls)
        plane.line(alpha[i], beta[i], color=color, ls=":", lw=1.4, label="its tangent")
        plane.point(-beta[i] * alpha[i], f"$\\mathbf{{u}}^*_{i + 1}$", color)
    tangents = Polygon(_wedge(beta, alpha), fill=False, hatch="//", ec=GREY, lw=0, label="both tangents fail")
    plane.ax.add_artist(tangents)
    lines, _ = plane.ax.get_legend_handles_labels()
    fig.legend(handles=[*lines, Patch(fc=GREY, alpha=0.25, label="both elements fail")], loc="outside right center")


def _wedge(beta: Array, alpha: Array) -> Array:
    """Return the corners of a polygon that covers the visible part of two margins' common failure region."""
    # In the coordinates (M1, M2) the region is a quadrant.
    quadrant = -30.0 * np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    return np.linalg.solve(alpha, (quadrant - beta).T).T


@figure(height=2.7)
def three_events(fig: Figure) -> None:
    """The overlap of three discs, inside the smallest overlap of two."""
    ax = fig.subplots()
    discs = [(-0.65, 0.0, 1.1), (0.65, 0.0, 1.0), (0.1, 0.75, 0.95)]
    x, y = np.meshgrid(np.linspace(-2, 2, 201), np.linspace(-1.2, 1.8, 151))
    outside = np.array([np.hypot(x - a, y - b) - radius for a, b, radius in discs])
    i, j = min(combinations(range(3), 2), key=lambda pair: np.sum(outside[list(pair)].max(axis=0) < 0))
    ax.contourf(x, y, outside[[i, j]].max(axis=0), levels=[-9, 0], colors=[ORANGE], alpha=0.4)
    ax.contourf(x, y, outside.max(axis=0), levels=[-9, 0], colors=[GREY])
    for number, (a, b, radius) in enumerate(discs, 1):
        ax.add_artist(Circle((a, b), radius, fill=False, color=BLUE, lw=1.5))
        ax.text(1.8 * a, 1.8 * b - 0.1, f"$F_{number}$", ha="center")
    ax.set(aspect="equal", xlim=(-1.9, 1.9), ylim=(-1.2, 1.8))
    ax.axis("off")
    keys = [
        Patch(fc=GREY, label="all three fail"),
        Patch(fc=ORANGE, alpha=0.4, label=f"the rest of the smallest\npair, {i + 1} and {j + 1}"),
    ]
    ax.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5))


@figure(height=3.3)
def equal_correlation(fig: Figure, n: int, indices: tuple[float, ...]) -> None:
    """Index of `n` equal elements in parallel against their common correlation."""
    ax = fig.subplots()
    rho = (1 - np.cos(np.linspace(0, np.pi, 41))) / 2  # closer together at both ends, where the curves are steep
    for beta, style in zip(indices, ("-", "--", "-."), strict=False):
        ax.plot(rho, [sr.parallel([beta] * n, r).beta for r in rho], style, label=rf"$\beta_e$ = {beta:.1f}")
    ax.set(xlabel=r"common correlation $\rho$", ylabel=r"system index $\beta$", xlim=(0, 1), ylim=(0, None))
    ax.grid()
    ax.legend()


@figure(height=3.4)
def backups(fig: Figure, rho: float = 0.64, beta: float = 3.0) -> str:
    """Failure probability against the number of equal elements, with its bounds."""
    ax = fig.subplots()
    count, alone = np.arange(1, 11), ndtr(-beta)
    pf = np.array([sr.parallel([beta] * n, rho).pf for n in count])
    ax.plot(count, pf, "o-", color=BLACK, ms=4, label="accurate")
    ax.plot(count, pf[np.minimum(count, 2) - 1], "--", color=BLUE, label="pairwise bound")  # all pairs are alike
    ax.plot(count, alone**count, ":", color=RED, label="product")
    ax.set(yscale="log", xlabel="number of elements n", ylabel="probability that all fail", xticks=count)
    powers = range(-12, 0, 2)
    ax.set_yticks([10.0**k for k in powers], powers_of_ten(powers))
    ax.set_ylim(1e-12, 0.1)
    ax.minorticks_off()
    ax.grid()
    fig.legend(loc="outside upper center", ncols=3)
    second, third, *_, tenth = (f"{gain:,.{int(gain < 100)}f}" for gain in pf[:-1] / pf[1:])
    return f"Factor gained by the second element: {second}; the third: {third}; the tenth: {tenth}."


def backups_explorer() -> Explorer:
    """Add elements to a parallel system."""
    return Explorer(
        backups,
        alt="The probability that all elements fail against their number, on a logarithmic scale. It falls along a "
        "straight line for independent elements, and flattens after the first few for correlated ones.",
        rho=Slider("Correlation ρ", [0, 0.2, 0.4, 0.64, 0.8, 0.95]),
        beta=Slider("Element index", [2.0, 3.0, 4.0]),
    )


@figure(height=3.3)
def bundle(fig: Figure, beta: float) -> None:
    """Fibres that share a load, and the failure region of two independent ones with the index `beta`."""
    left, right = fig.subplots(1, 2, width_ratios=(1, 1.15))
    for x, name in ((0, "1"), (1, "2"), (2, "3"), (4, "n")):
        left.plot([x, x], [0, 3], color=BLUE, lw=2.5)
        left.text(x + 0.12, 1.5, f"$R_{name}$", va="center")
    left.text(3.3, 1.5, "…", ha="center", va="center")
    left.fill_between([-0.5, 4.5], 3, 3.3, fc="none", ec=GREY, hatch="///", zorder=3)
    left.fill_between([-0.5, 4.5], -0.25, 0, color=GREY, zorder=3)
    left.annotate("", (2, -1.3), (2, -0.25), arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
    left.text(2.2, -0.9, "load $S$", color=RED)
    left.set(xlim=(-0.8, 5.2), ylim=(-1.4, 3.4))
    left.axis("off")

    plane = NormalPlane(right, (-6.5, 2), (-6.5, 2), ("strength of fibre 1, $u_1$", "strength of fibre 2, $u_2$"))
    plane.shade(lambda u1, u2: u1 + u2 + 2 * beta, ORANGE, alpha=0.3)
    plane.shade(lambda u1, u2: np.maximum(u1, u2) + beta, GREY, alpha=0.35)
    for normal in np.eye(2):
        plane.line(normal, beta, color=BLUE, ls="--", lw=1.2)
    plane.line(np.full(2, np.sqrt(0.5)), sr.ductile_bundle(2, beta, 0).beta, color=BLACK)
    middle = -(6.5 + beta) / 2
    right.text(middle, middle, "both\nmargins\nfail", ha="center", va="center", fontsize=10)
    right.text(-6.3, -beta + 0.3, "bundle\nfails too", fontsize=10)
    right.text(-beta + 0.2, -6.1, "bundle\nfails too", fontsize=10)


@figure(height=3.7)
def equivalent_line(fig: Figure, beta: Array, alpha: Array, equivalent: sr.LinearMargin, centre: Array) -> None:
    """Two margins, their equivalent margin and the centre of gravity of their common failure region."""
    plane = NormalPlane(fig.subplots(), (-4.5, 2.5), (-0.7, 5.8))
    plane.ax.add_artist(Polygon(_wedge(beta, alpha), fc=GREY, alpha=0.25, label="both fail"))
    for i, color, ls in ((0, BLUE, "-"), (1, RED, "-.")):
        plane.line(alpha[i], beta[i], color=color, ls=ls, label=f"$M_{i + 1}$ = 0")
    plane.line(equivalent.alpha, equivalent.beta, color=GREEN, ls="--", label="$M^e$ = 0")
    plane.point(centre, r"$\mathbf{c}$", offset=(-4, 4))
    fig.legend(loc="outside right center")


def _pair(opening: float, direction: float) -> tuple[Array, Array]:
    """Return the indices and normals of two margins that fail together in a wedge. Angles are in degrees."""
    half = np.radians(180 - opening) / 2
    angles = np.radians(direction) + np.array([half, -half])
    return np.full(2, _CORNER * np.cos(half)), -np.column_stack([np.cos(angles), np.sin(angles)])


@cache
def _stand_in(opening: float, direction: float) -> sr.LinearMargin:
    return sr.equivalent_margin(*_pair(opening, direction), kind="parallel")


@cache
def either_wedge(opening: float, apart: float) -> tuple[float, float]:
    """Return the probability of two equal wedges in series, accurately and by equivalent margins.

    Both are in units of one wedge's probability. The angles are in degrees.
    """
    beta, alpha = (np.concatenate(parts) for parts in zip(_pair(opening, 0), _pair(opening, apart), strict=True))
    one = _stand_in(opening, 0)
    overlap = sr.parallel(beta, alpha @ alpha.T).pf
    # Turning a wedge turns its equivalent margin by the same angle.
    return 2 - overlap / one.pf, sr.series([one.beta] * 2, np.cos(np.radians(apart))).pf / one.pf


@figure(height=3.5)
def two_wedges(fig: Figure, opening: float = 90, apart: float = 10) -> str:
    """Two parallel systems in series, and what their equivalent margins make of them."""
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    plane = NormalPlane(left, (-0.5, 6), (-3.25, 3.25))
    for direction, color in ((apart / 2, BLUE), (-apart / 2, ORANGE)):
        beta, alpha = _pair(opening, direction)
        plane.shade(lambda u1, u2, a=alpha, b=beta: (np.dstack([u1, u2]) @ a.T + b).max(axis=2), color, alpha=0.35)  # type: ignore[misc]
        margin = _stand_in(opening, direction)
        plane.line(margin.alpha, margin.beta, color=color, ls="--", lw=1.5)

    curves = np.array([either_wedge(opening, angle) for angle in _ANGLES])
    right.plot(_ANGLES, curves[:, 0], color=BLACK, label="accurate")
    right.plot(_ANGLES, curves[:, 1], "--", color=RED, label="equivalent margins")
    right.axhline(2, color=GREY, ls=":", lw=1.2, label="sum of the two")
    accurate, approximate = either_wedge(opening, apart)
    right.plot([apart] * 2, [accurate, approximate], "o", color=GREY, ms=5, clip_on=False)
    right.set(xlabel="angle apart (degrees)", ylabel="either fails / one fails", xlim=(0, 60), ylim=(0.95, 2.05))
    fig.legend(loc="outside upper center", ncols=3)
    return f"The equivalent margins give {100 * approximate / accurate:.0f} % of the accurate probability."


def wedges_explorer() -> Explorer:
    """Replace two wedges by half-planes."""
    openings = [45, 90, 135, 180]
    for state in product(openings, _ANGLES):  # now, so that no step of a slider waits
        either_wedge(*state)
    return Explorer(
        two_wedges,
        alt="Left, two wedge-shaped failure regions and their dashed equivalent lines. Right, the probability of "
        "their union against the angle between them; the equivalent margins fall short, most for sharp wedges.",
        opening=Slider("Opening of a wedge (°)", openings),
        apart=Slider("Angle apart (°)", [0, 10, 20, 40, 60]),
    )
