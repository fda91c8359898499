"""Figures of the chapter on one element."""

import numpy as np
from matplotlib.figure import Figure

import sysrel as sr

from ...draw import NormalPlane
from ...draw._normal_space import Margin
from ...draw._style import BLACK, BLUE, GREEN, GREY, RED
from .. import Explorer, Slider, figure

#: The rod's strength and load, as mean and deviation in kN. The explorers start from these.
STRENGTH, LOAD = (200, 20), (100, 20)
FAMILIES = {
    "normal": sr.Normal,
    "lognormal": sr.Lognormal,
    "uniform": sr.Uniform,
    "Weibull": sr.Weibull,
    "Gumbel": sr.Gumbel,
}
_STANDARD_AXES = ("strength $u_R$", "load $u_S$")


@figure(height=2.3)
def rod(fig: Figure, strength: sr.Variable, load: sr.Variable) -> None:
    """A hanging rod with the moments of its strength and its load."""
    ax = fig.subplots()
    ax.fill_between([-0.35, 0.35], 1.5, 1.6, fc="none", ec=GREY, hatch="////", lw=0)
    ax.plot([-0.35, 0.35], [1.5, 1.5], color=BLACK, lw=1.2)
    ax.plot([0, 0], [1.5, 0.55], color=BLUE, lw=5, solid_capstyle="butt")
    ax.plot(0, 0.55, "o", mfc="white", mec=BLACK, ms=8)
    ax.annotate("", (0, 0), (0, 0.52), arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
    for y, name, variable, color in ((1.05, "strength $R$", strength, BLUE), (0.27, "load $S$", load, RED)):
        text = f"{name}\nmean {variable.mean:g} kN, deviation {variable.sd:g} kN"
        ax.text(0.15, y, text, color=color, va="center")
    ax.set(aspect="equal", xlim=(-1.2, 3), ylim=(0, 1.62))
    ax.axis("off")


def overlap_area(strength: sr.Variable, load: sr.Variable) -> float:
    """Return the area that lies under both densities, which is often mistaken for the failure probability."""
    s = np.linspace(0, 400, 4001)
    return float(np.trapezoid(np.minimum(strength.pdf(s), load.pdf(s)), s))


@figure(height=4.0)
def densities(fig: Figure, mean: float = STRENGTH[0], sd: float = LOAD[1]) -> str:
    """The densities of strength and load, and the loads at which the failures happen."""
    strength, load = sr.Weibull(mean, STRENGTH[1]), sr.Gumbel(LOAD[0], sd)
    exact = sr.convolution(strength, load)
    s = np.linspace(30, 290, 521)
    f_r, f_s = strength.pdf(s), load.pdf(s)
    top, bottom = fig.subplots(2, 1, sharex=True, height_ratios=(3, 2))
    top.plot(s, f_s, color=RED, ls="--", label="load")
    top.plot(s, f_r, color=BLUE, label="strength")
    top.fill_between(s, np.minimum(f_r, f_s), color=GREY, alpha=0.4, lw=0, label="overlap")
    top.set(ylabel="density (1/kN)", ylim=(0, 0.05))
    top.legend(ncols=3, loc="upper right")
    failing = strength.cdf(s) * f_s / exact.pf
    bottom.plot(s, failing, color=BLACK, label="load, given that the rod fails")
    bottom.set(xlabel="force (kN)", ylabel="density (1/kN)", xlim=(s[0], s[-1]), ylim=(0, 0.035))
    bottom.legend(loc="upper right", borderaxespad=0)
    return f"Failure probability {exact.pf:#.2g}; area of the overlap {overlap_area(strength, load):#.2g}."


def densities_explorer() -> Explorer:
    """Strengthen the rod, or narrow the load."""
    return Explorer(
        densities,
        alt="Above, the densities of load and strength, whose tails overlap. "
        "Below, the density of the load in the cases that fail, which lies well above the usual loads.",
        mean=Slider("Mean strength (kN)", [160, 180, 200, 220, 240]),
        sd=Slider("Load deviation (kN)", [10, 20, 30]),
    )


def _standard_margin(strength: sr.Variable, load: sr.Variable) -> Margin:
    return lambda u_r, u_s: strength.from_standard(u_r) - load.from_standard(u_s)


@figure(height=3.6)
def two_spaces(fig: Figure, strength: str = "Weibull", load: str = "Gumbel") -> str:
    """The limit R = S in physical and in standard normal space, with its tangent at the design point."""
    r, s = FAMILIES[strength](*STRENGTH), FAMILIES[load](*LOAD)
    first, exact = sr.form(lambda R, S: R - S, {"R": r, "S": s}), sr.convolution(r, s)
    left, right = fig.subplots(1, 2)

    turn, ends = np.linspace(0, 2 * np.pi, 121), np.array([30, 290])
    for radius in (1, 2, 3):
        left.plot(r.from_standard(radius * np.cos(turn)), s.from_standard(radius * np.sin(turn)), color=GREY, lw=0.6)
    left.plot(r.from_standard(0), s.from_standard(0), "+", color=BLACK, ms=8)
    left.plot(ends, ends, color=BLACK)
    left.fill_between(ends, ends, ends[1], color=RED, alpha=0.18, lw=0)
    left.plot(*first.design_point.values(), "o", color=BLUE, ms=5)
    left.text(100, 220, "fails")
    left.set(xlabel="strength (kN)", ylabel="load (kN)", xlim=(70, 290), ylim=(30, 250), aspect="equal")

    plane = NormalPlane(right, (-5, 3.3), (-3.3, 5), _STANDARD_AXES)
    margin, alpha = _standard_margin(r, s), np.array(list(first.alpha.values()))
    plane.shade(margin)
    plane.curve(margin, label="limit surface")
    plane.line(alpha, first.beta, color=BLUE, ls="--", label="tangent at the design point")
    plane.point(-first.beta * alpha, color=BLUE)
    right.text(-4.4, 4.1, "fails")
    fig.legend(loc="outside upper center", ncols=2)
    return f"FORM gives {first.pf:.2e}, which is {first.pf / exact.pf:.2f} times the exact {exact.pf:.2e}."


def spaces_explorer() -> Explorer:
    """Change the tails of strength and load."""
    return Explorer(
        two_spaces,
        alt="Left, the plane of strength and load, with a straight limit and distorted rings. "
        "Right, standard normal space, where the rings are circles and the limit is a curve with a tangent.",
        strength=Slider("Strength", ["normal", "lognormal", "Weibull", "uniform"]),
        load=Slider("Load", ["normal", "lognormal", "Gumbel"]),
    )


@figure(height=3.9)
def equivalent_plane(fig: Figure, strength: sr.Variable, load: sr.Variable, second: sr.SormResult) -> None:
    """The true limit, its tangent, the circle of equal curvature, and the plane equivalent to that circle."""
    alpha, beta = np.array(list(second.form.alpha.values())), second.form.beta
    point, radius = -beta * alpha, 1 / second.curvatures[0]
    turn = np.linspace(0, 2 * np.pi, 721)
    circle = (point - radius * alpha)[:, None] + radius * np.array([np.cos(turn), np.sin(turn)])
    margin = _standard_margin(strength, load)
    close = [(u - 0.6, u + 0.6) for u in point]

    whole, detail = fig.subplots(1, 2)
    for ax, (xlim, ylim) in ((whole, [(-5, 2), (-2.5, 4.5)]), (detail, close)):
        plane = NormalPlane(ax, xlim, ylim, _STANDARD_AXES)
        plane.shade(margin)
        plane.curve(margin, label="true surface")
        ax.plot(*circle, color=GREEN, ls=":", lw=2.2, label="sphere of the same curvature")
        plane.line(alpha, beta, color=BLUE, ls="--", lw=1.3, label=f"tangent plane, β = {beta:.2f}")
        index = second.sphere.beta
        plane.line(
            alpha, index, color=RED, ls="-.", lw=1.3, label=rf"equivalent plane, $\beta_\mathrm{{SORM}}$ = {index:.2f}"
        )
        plane.point(point, r"$\mathbf{u}^*$", offset=(-4, 6))
    detail.locator_params(nbins=4)
    whole.set_title("the whole plane")
    detail.set_title("near the design point")
    fig.legend(*whole.get_legend_handles_labels(), loc="outside lower center", ncols=2)
