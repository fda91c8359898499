"""Figures of the chapter on bundles of non-linear elements."""

from collections.abc import Mapping
from functools import cache, partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import log_ndtr, ndtri

import sysrel as sr

from ..._checks import Array
from ...draw import NormalPlane
from ...draw._style import BLACK, BLUE, GREEN, GREY, INTACT_FILL, ORANGE, PURPLE, RED, SKY
from ...papers import hgr1981
from ...papers.hgr1981 import SCATTER, Column, bilinear
from .. import Explorer, Slider, figure

LOAD, INDEX = "load (mean element strengths)", "reliability index β"
_PEAKS, _STRENGTHS = np.array([0.65, 0.9, 1.1, 1.4]), np.array([0.9, 1.2, 0.8, 1.1])


def _four_curves(d: Array, softening: float | None = None) -> Array:
    t = d[:, None] / _PEAKS
    after = 0 if softening is None else np.exp(-softening * (t - 1) ** 2)
    return _STRENGTHS * np.where(t <= 1, t * (2 - t), after)


@figure(height=3.0)
def curves_add(fig: Figure) -> None:
    """Four elements and their sum, brittle and almost brittle."""
    d = np.sort(np.concatenate([np.linspace(0, 2, 300), _PEAKS, _PEAKS + 1e-9]))
    for ax, softening in zip(fig.subplots(1, 2, sharey=True), (None, 4.0), strict=True):
        each = _four_curves(d, softening)
        total = each.sum(axis=1)
        ax.plot(d, each, color=BLUE, lw=1, ls="--")[0].set_label("elements")
        ax.plot(d, total, color=BLACK, label="their sum")
        ax.plot(_PEAKS, _four_curves(_PEAKS, softening).sum(axis=1), "o", color=BLACK, mfc="white", label="modes")
        ax.plot(d[total.argmax()], total.max(), "v", color=RED, ms=6, label="strength")
        ax.set(title="almost brittle" if softening else "brittle", xlabel="deformation d", xlim=(0, 2), ylim=(0, 4.1))
    fig.axes[0].set_ylabel("force")
    fig.legend(*fig.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)


@figure(height=2.7)
def one_mode(fig: Figure, k: int) -> None:
    """The forces that make up mode k of four brittle elements."""
    ax = fig.subplots()
    for i, peak in enumerate(_PEAKS):
        d = np.linspace(0, peak, 60)
        style, color = (":", GREY) if i < k - 1 else ("-", BLUE)
        ax.plot([*d, peak], [*_four_curves(d)[:, i], 0], style, color=color)
    forces = _four_curves(_PEAKS[k - 1 : k])[0, k - 1 :]
    ax.plot([_PEAKS[k - 1]] * len(forces), forces, "o", color=RED, label=f"forces in mode {k}")
    ax.set_xticks(_PEAKS, [rf"$\hat Y_{i}$" for i in range(1, 5)])
    ax.set(xlabel="deformation d", ylabel="force", xlim=(0, 1.5), ylim=(0, 1.35))
    ax.legend(loc="upper left")


@cache
def first_order(rho: float, load: float) -> sr.BundleResult:
    """Return the linearised modes of the ten linear brittle elements."""
    return hgr1981.elastic(rho).form(load)


@figure(height=3.4)
def against_exact(fig: Figure, loads: Array) -> None:
    """Three first-order answers beside the exact one."""
    ax, found = fig.subplots(), [first_order(1, s) for s in loads]
    ax.plot(loads, [sr.daniels(10, SCATTER, s).beta for s in loads], color=BLACK, label="exact")
    ax.plot(loads, [r.beta for r in found], "-.", color=BLUE, label="all planes")
    ax.plot(loads, [r.improved.beta for r in found], "--", color=RED, label="failure-mode improvement")
    ax.plot(loads, [r.best.beta for r in found], ":", color=GREEN, lw=2.2, label="safest mode")
    ax.set(xlabel=LOAD, ylabel=INDEX)
    ax.grid()
    ax.legend(loc="lower left")


@figure(height=3.6)
def second_mode(fig: Figure, load: float = 5.0) -> str:
    """Mode 2 of ten threads, which depends on two standard normal variables only."""
    plane = NormalPlane(fig.subplots(), (-7, 3), (-7, 3))
    log_above = log_ndtr(-SCATTER.to_standard(load / 9))

    def margin(u1: Any, u2: Any) -> Any:  # scaled so that it stays moderate at every load
        return np.log((log_ndtr(-u1) / 10 + log_ndtr(-u2) / 9) / log_above)

    result = sr.form(margin, {"u1": sr.Normal(0, 1), "u2": sr.Normal(0, 1)})
    alpha = np.array(list(result.alpha.values()))
    plane.shade(margin, GREY)
    plane.curve(margin, BLACK, label="limit of mode 2")
    plane.line(alpha, result.beta, color=RED, ls="--", label="its tangent")
    plane.point(-result.beta * alpha, color=RED)
    plane.ax.text(-5.5, -5.5, "fails", ha="center")
    fig.legend(loc="outside right center")
    share = SCATTER.cdf(load / 9)
    exact = 1 - (1 - share) ** 9 * (1 + 9 * share)
    return (
        f"First order: β = {result.beta:.2f}. Exact: {-ndtri(exact):.2f}. "
        f"The tangent gives {result.pf / exact:.1f} times the probability."
    )


def mode_explorer() -> Explorer:
    """See what the ordering does to one mode."""
    return Explorer(
        second_mode,
        alt="In the plane of two standard normal variables the failure region is a rounded corner. "
        "Its tangent cuts off two large wedges that are in fact safe.",
        load=Slider("Load", [3.0, 4.0, 5.0, 6.0, 7.0]),
    )


@figure(height=3.2)
def effect_of_correlation(fig: Figure, samples: Mapping[float, Array]) -> None:
    """First-order and simulated indices, for sampled bundle strengths at each correlation."""
    left, right = fig.subplots(1, 2, sharey=True, sharex=True)
    loads, shares = [5.0, 6.0, 7.0], np.geomspace(1e-3, 0.25, 20)
    for (rho, sample), style, color in zip(samples.items(), ("--", "-.", ":"), (BLUE, RED, GREEN), strict=True):
        left.plot(loads, [first_order(rho, s).beta for s in loads], style, color=color, label=f"ρ = {rho:g}")
        right.plot(np.quantile(sample, shares), -ndtri(shares), style, color=color)
    for ax, title in ((left, "all planes"), (right, "simulation")):
        ax.set(title=title, xlabel=LOAD)
        ax.grid()
    left.set_ylabel(INDEX)
    left.legend()


@figure(height=2.7)
def breaking_phase(fig: Figure, phases: tuple[float, ...]) -> None:
    """The bilinear curve, and the elements that break at several points of it."""
    left, right = fig.subplots(1, 2)
    z = np.array([0, 1, 1.1 * max(phases)])
    left.plot(z, bilinear(z), color=GREY)
    for A, style, color in zip(phases, ("-", "--", "-."), (BLUE, RED, GREEN), strict=True):
        left.plot(A, bilinear(A), "o", color=color)
        left.text(A + 0.05, bilinear(A) - 0.17, f"A = {A:g}", fontsize=10, ha="left" if max(phases) > A else "center")
        t = np.array([0, 1 / A, 1])
        right.plot(t, bilinear(A * t) / bilinear(A), style, color=color, label=f"A = {A:g}")
    right.plot([1, 1], [1, 0], color=GREY, lw=1)
    left.set(xlabel="z", ylabel="h(z)", xlim=(0, None), ylim=(0, 1.5))
    right.set(xlabel="deformation / Y", ylabel="force / R", xlim=(0, 1.1), ylim=(0, 1.1))
    fig.legend(loc="outside right center")


@cache
def _bolts() -> dict[str, Array]:
    space = sr.StandardSpace({"R": SCATTER, "Y": SCATTER, "V": sr.Normal(0, 1)}, {("R", "Y"): 0.5})
    x = space.from_standard(np.random.default_rng(7).standard_normal((3, 30_000)))
    return {name: value.reshape(-1, 10) for name, value in x.items()}


def _bolt(phase: float, slip: float, d: Any, R: Any, Y: Any, V: Any) -> Any:
    """The force in a bolt whose slip has the mean 1; only the differences between slips matter."""
    return R * bilinear(phase * np.maximum(d - 1 - slip * V, 0) / Y) / bilinear(phase)


def joint_strengths(phase: float, slip: float) -> Array:
    """Return the strengths of a fixed sample of joints, for a breaking phase and a deviation of slip."""
    X = {"R": SCATTER, "Y": SCATTER, "V": sr.Normal(0, 1)}
    joint = sr.Bundle(10, partial(_bolt, phase, slip), X, peak=lambda Y, V: Y + 1 + slip * V, brittle=True)
    return joint.strength(**_bolts())


@figure(height=3.1)
def slip_and_yield(fig: Figure, phase: float = 1.0, slip: float = 0.0) -> str:
    """One joint of ten bolts, and the strengths of many."""
    x, strength = _bolts(), joint_strengths(phase, slip)
    left, right = fig.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    R, Y, V = (x[name][0] for name in "RYV")
    d = np.linspace(0.3, 3, 500)[:, None]
    each = np.where(d <= Y + 1 + slip * V, _bolt(phase, slip, d, R, Y, V), 0)
    left.plot(d - 1, each, color=SKY, lw=0.8)
    left.plot(d - 1, each.sum(axis=1), color=BLACK)
    left.set(title="one joint and its bolts", xlabel="deformation beyond the mean slip", ylabel="force", ylim=(0, 11.5))
    counts, edges = np.histogram(strength, np.arange(3, 11.5, 0.25), density=True)
    right.stairs(counts, edges, orientation="horizontal", fill=True, color=BLUE)
    right.set(title="strengths of many", xlabel="density", xlim=(0, 0.8))
    return f"The mean strength is {strength.mean():.1f}, where the bolts' own strengths add up to 10 on average."


def joint_explorer() -> Explorer:
    """Trade slip against yielding."""
    return Explorer(
        slip_and_yield,
        alt="The force in a joint of ten bolts against its deformation, beside a histogram of joint strengths. "
        "Uneven slip lowers the strength, and yielding before rupture raises it.",
        phase=Slider("Breaking phase A", [1.0, 1.5, 2.0, 4.0]),
        slip=Slider("Deviation of slip", [0.0, 0.15, 0.3]),
    )


@figure(height=2.7)
def row_of_columns(fig: Figure) -> None:
    """The support of example 5, with its printed data."""
    ax, y = fig.subplots(), np.linspace(0, 5, 30)
    bows = hgr1981.ECCENTRICITY.from_standard(np.random.default_rng(5).standard_normal(10))
    for i, e in enumerate(bows):
        ax.plot(i + 0.09 * e * np.sin(np.pi * y / 5), y, color=BLUE)
        ax.plot([i, i], [0.1, 4.9], "o", mfc="white", mec=BLACK, ms=4)
    ax.fill_between([-0.7, 9.7], 5.05, 5.7, color=INTACT_FILL, ec=GREY)
    ax.fill_between([-0.7, 9.7], -0.45, -0.05, color=GREY)
    ax.text(4.5, 5.35, "rigid deck", ha="center", va="center", fontsize=10)
    ax.annotate("", (4.5, 5.7), (4.5, 7), arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
    ax.text(4.8, 6.4, "load s", color=RED)
    data = [
        f"length l = {hgr1981.LENGTH:g} cm",
        f"area {hgr1981.AREA:g} cm²",
        f"weak axis: I = {hgr1981.WEAK_INERTIA:g} cm⁴,",
        f"    W = {hgr1981.WEAK_MODULUS:g} cm³",
        f"yield stress {hgr1981.YIELD_STRESS:g} kN/cm²",
        f"eccentricity: mean {hgr1981.ECCENTRICITY.mean:g} cm,",
        f"    deviation {hgr1981.ECCENTRICITY.sd:g} cm",
    ]
    ax.text(10.5, 2.7, "\n".join(data), va="center", fontsize=10, linespacing=1.5)
    ax.set(xlim=(-1, 17), ylim=(-0.6, 7.1))
    ax.axis("off")


@figure(height=3.0)
def column_curve(fig: Figure, column: Column, e: float) -> None:
    """Force against shortening, with the two idealisations after yield."""
    ax, peak = fig.subplots(), column.peak(e)
    d, top = np.sort(np.append(4 * np.linspace(0, 1, 200) ** 2, peak)), column.force(peak, e)
    ax.plot(d, column.force(d, e), color=BLACK, label="with a hinge")
    ax.plot([peak, 4], [top, top], "--", color=BLUE, label="plastic")
    ax.plot([peak, peak], [top, 0], ":", color=RED, lw=2.2, label="brittle")
    ax.text(peak, top + 7, f"first yield, {top:.0f} kN", ha="center", fontsize=10)
    ax.set(xlabel="shortening (cm)", ylabel="force (kN)", xlim=(0, 4), ylim=(0, 240))
    ax.legend(loc="lower right")


@figure(height=3.6)
def support_strength(fig: Figure, simulated: Mapping[str, Array], planes: list[float]) -> None:
    """Simulated indices of the support at the loads of table 1, and the first-order ones."""
    ax = fig.subplots()
    styles = [("-", BLACK), ("--", BLUE), (":", RED), ("-.", PURPLE)]
    for (name, beta), (style, color) in zip(simulated.items(), styles, strict=True):
        ax.plot(hgr1981.LOADS, beta, style, color=color, lw=2.6 if style == ":" else 1.5, label=name)
    ax.plot(hgr1981.LOADS, planes, "o", color=ORANGE, label="with a hinge, first order")
    ax.set(xlabel="load (kN)", ylabel=INDEX)
    ax.grid()
    ax.legend(loc="lower left")
