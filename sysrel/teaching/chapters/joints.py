"""Figures of the chapter on fatigue, stability and a tubular joint. All their data are stand-ins."""

from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr, ndtri

import sysrel as sr

from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREY, INTACT_FILL, RED
from ...papers import tc2004_joint as joint
from .. import Explorer, Slider, figure

CYCLES_A_YEAR = 4e6
WELD = {"Theta": joint.X["ThetaF_II"], "B": joint.X["B"], "K": joint.X["K"]}
FRAME = {"H": sr.Normal(20, 6), "V": sr.Normal(500, 80), "Theta": sr.Lognormal(1, 0.08)}


def _arrow(ax: Any, tail: Any, head: Any) -> None:
    ax.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})


@figure(height=3.1)
def k_joint(fig: Figure) -> None:
    """The stand-in joint, to scale."""
    ax: Any = fig.subplots()
    top, along = joint.CHORD.diameter / 2, np.radians(joint.DEGREES)
    tube = {"fc": INTACT_FILL, "ec": BLUE, "lw": 1.5}
    cut = {"color": BLACK, "ls": "--", "lw": 1.2}
    ax.fill([-3.6, 3.6, 3.6, -3.6], [-top, -top, top, top], **tube)
    ax.text(0, 0, "chord", ha="center", va="center")
    for side, brace, chord in ((-1, "I", "III"), (1, "II", "IV")):
        axis, across = np.array([[side * np.cos(along), np.sin(along)], [-side * np.sin(along), np.cos(along)]])
        r = joint.SECTIONS[brace].diameter / 2
        toe, heel = (s * r * across + (top - s * r * across[1]) / axis[1] * axis for s in (1, -1))
        ax.fill(*np.transpose([toe, 3.4 * axis + r * across, 3.4 * axis - r * across, heel]), **tube)
        ax.text(*(2.65 * axis), "brace", ha="center", va="center", rotation=side * joint.DEGREES)
        ax.plot(*np.transpose([1.75 * axis + s * 1.5 * r * across for s in (-1, 1)]), **cut)
        ax.text(*(1.75 * axis + 2.1 * r * across), brace, ha="center", va="center")
        ax.plot([2.4 * side] * 2, [-top - 0.15, top + 0.15], **cut)
        ax.text(2.4 * side, -top - 0.42, chord, ha="center")
        ax.plot(*toe, "o", color=RED, ms=7, label="hot spot" if side > 0 else None)
        ends = [3.5 * axis, 4.2 * axis]
        _arrow(ax, *(ends if joint.SECTIONS[brace].storm_axial > 0 else ends[::-1]))
    ax.plot([], [], label="critical section", **cut)
    ax.legend(loc="upper center")
    ax.set(aspect="equal", xlim=(-3.8, 3.8), ylim=(-1.2, 3.1))
    ax.axis("off")


def _rainflow(stress: Array) -> Array:
    """Return the ranges of the closed loops in a history that repeats."""
    stress = np.roll(stress, -stress.argmax())
    turns = stress[np.flatnonzero(np.diff(np.sign(np.diff(stress)))) + 1]
    stack, ranges = [stress[0]], []
    for value in [*turns.tolist(), stress[0]]:
        while len(stack) > 1 and abs(value - stack[-1]) >= abs(stack[-1] - stack[-2]):
            ranges.append(abs(stack.pop() - stack.pop()))
        stack.append(value)
    return np.array(ranges)


@cache
def counted_damage(ripple: float) -> tuple[float, float, float, Array]:
    """Simulate a swell with the share `ripple` of its variance at five times the frequency.

    Return its bandwidth, the counted and the corrected damage over the narrow-band one, and its start.
    """
    count, samples = 2**18, 96  # in all, and in one wave
    f = np.fft.rfftfreq(count, 1 / samples)
    swell, fast = (np.exp(-(((f / peak - 1) / 0.1) ** 2) / 2) for peak in (1, 5))
    variance = (1 - ripple) * swell / swell.sum() + ripple * fast / fast.sum()
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(f)))
    stress = np.fft.irfft(np.sqrt(variance / 2) * phases) * count
    crossings, peaks = np.sqrt(variance @ f**2), np.sqrt(variance @ f**4 / (variance @ f**2))
    width = float(np.sqrt(1 - (crossings / peaks) ** 2))
    narrow, corrected = sr.margins.equivalent_range(1, m=3, bandwidth=[0, width]) ** 3
    counted = (_rainflow(stress) ** 3).sum() / (crossings * count / samples * narrow)
    return width, counted, corrected / narrow, stress[: 6 * samples]


@figure(height=3.2)
def bandwidth(fig: Figure) -> None:
    """The narrow-band damage and its correction, against a count of the cycles."""
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.08})
    for ripple, style, color in ((0.0, "--", GREY), (0.2, "-", BLUE)):
        history = counted_damage(ripple)[3]
        left.plot(np.linspace(0, 6, len(history)), history, style, color=color, lw=1.2, label=f"{ripple:.0%} ripple")
    left.set(xlabel="time (wave periods)", ylabel="stress / its deviation", ylim=(-3.2, 4.4))
    left.legend(loc="upper center", ncols=2, columnspacing=0.8, handlelength=1.4)
    ripples = np.array([0, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1])
    _, counted, corrected = np.transpose([counted_damage(r)[:3] for r in ripples])
    right.axhline(1, color=GREY, ls=":", label="narrow-band")
    right.plot(100 * ripples, corrected, "--", color=RED, label="corrected")
    right.plot(100 * ripples, counted, color=BLACK, label="counted")
    right.set(xlabel="ripple (% of the variance)", ylabel="damage / narrow-band value", ylim=(0.4, 1.05))
    right.legend(loc="lower right")


def weld_index(years: Any, stress: float = 4.0, thickness: float = 36) -> Any:
    """The exact index of the weld, whose margin is linear in the logarithms of its variables."""
    theta, B, K = (v.from_standard(np.array([0.0, 1.0])) for v in WELD.values())
    spread = np.linalg.norm(np.log([theta[1] / theta[0], (B[1] / B[0]) ** 3, K[1] / K[0]]))
    median_range = sr.margins.equivalent_range(B[0] * stress, m=3)
    damage = sr.margins.miner_damage(years * CYCLES_A_YEAR, median_range, K=K[0], m=3, thickness_ratio=thickness / 32)
    return np.log(theta[0] / damage) / spread


@figure(height=3.3)
def ageing(fig: Figure, stress: float = 4.0, thickness: float = 36) -> str:
    """The index of the weld against its age."""
    ax = fig.subplots()
    years = np.geomspace(1, 60, 80)
    ax.plot(years, weld_index(years, stress, thickness), color=BLACK, label="this weld")
    ax.plot(years, weld_index(years), "--", color=BLUE, label="4 MPa and 36 mm")
    ax.axhline(3, color=GREY, ls=":", lw=1.2, label="β = 3")
    ax.set(xlabel="age (years)", ylabel="reliability index β", xlim=(0, 60), ylim=(0, 8))
    ax.legend(loc="upper right", ncols=3)
    first, tenth = weld_index(np.array([1, 10]), stress, thickness)
    life = 10 ** ((first - 3) / (first - tenth))
    return f"After 20 years β = {weld_index(20, stress, thickness):.2f}. It falls to 3 at {life:.0f} years."


def ageing_explorer() -> Explorer:
    """Trade stress and thickness against years."""
    return Explorer(
        ageing,
        alt="The reliability index of a weld falls with age, quickly at first. More stress shifts the curve down.",
        stress=Slider("Stress deviation (MPa)", [3.0, 3.5, 4.0, 5.0, 6.0]),
        thickness=Slider("Wall thickness (mm)", [20, 32, 36, 64]),
    )


@figure(height=1.9)
def lattice(fig: Figure, bays: int = 8) -> None:
    """A lattice column lying on its side, with bowed chords."""
    ax = fig.subplots()
    x, nodes = np.linspace(0, bays, 30 * bays), np.arange(bays + 1)
    for side in (-1, 1):
        ax.plot([0, bays], [side / 2] * 2, ":", color=GREY, lw=1)
        ax.plot(x, side * (0.5 + 0.13 * np.sin(np.pi * x)), color=BLUE, lw=2.2)
        ax.plot(nodes, [side / 2] * len(nodes), "o", mfc="white", mec=BLACK, ms=4, zorder=3)
        middle = bays / 2
        _arrow(ax, (middle + side * (middle + 1), 0), (middle + side * (middle + 0.05), 0))
        ax.text(middle + side * (middle + 0.7), 0.15, "$P$", color=RED, ha="center")
    ax.vlines(nodes, -0.5, 0.5, color=GREY, lw=1)
    ax.plot(nodes, 0.5 * (-1.0) ** nodes, color=GREY, lw=1)
    pointer = {"arrowstyle": "-", "color": BLACK, "lw": 0.8}
    ax.annotate("bow $b_0$", (2.5, 0.63), (2.5, 1.05), ha="center", arrowprops=pointer)
    ax.annotate("chord", (6.5, 0.63), (6.5, 1.05), ha="center", arrowprops=pointer)
    ax.set(aspect="equal", xlim=(-1.1, bays + 1.1), ylim=(-0.8, 1.4))
    ax.axis("off")


@figure(height=3.3)
def erosion(fig: Figure, bow: float = 0.1) -> str:
    """The capacity of a lattice column against the ratio of its two buckling loads."""
    ax = fig.subplots()
    ratio = np.linspace(0.01, 2.5, 250)
    ax.plot(ratio, np.minimum(ratio, 1), "--", color=BLUE, label="straight chords")
    ax.plot(ratio, sr.margins.lattice_load(ratio, 1, bow), color=BLACK, label="bowed chords")
    ax.set(xlabel="overall / local buckling load", ylabel="capacity / local load", xlim=(0, 2.5), ylim=(0, 1.08))
    ax.legend(loc="lower right")
    ratios = np.array([0.5, 1, 2])
    loss = 1 - sr.margins.lattice_load(ratios, 1, bow) / np.minimum(ratios, 1)
    return "The bow costs {:.0%} at a ratio of 0.5, {:.0%} at 1 and {:.0%} at 2.".format(*loss)


def erosion_explorer() -> Explorer:
    """Bow the chords of a lattice column."""
    return Explorer(
        erosion,
        alt="Capacity against the ratio of overall to local buckling load. Straight chords give a line with a corner "
        "at a ratio of one. A bow rounds the corner off and lowers the curve.",
        bow=Slider("Bow / radius of gyration", [0, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5]),
    )


def slender_frame(X: dict[str, Any] = FRAME, *, braced: bool = True) -> sr.Structure:
    """A portal of tubes, 12 m by 9 m, with H across its top and V on each column. Units are kN and m."""
    s = sr.Structure(X)
    for name, x, y in [("A", 0, 0), ("B", 0, 9), ("C", 12, 9), ("D", 12, 0)]:
        s.node(name, x, y, support=None if y else "fixed")
    for name, start, end in [("left", "A", "B"), ("beam", "B", "C"), ("right", "C", "D")]:
        s.beam(name, start, end, EA=8.4e5, EI=2700, moment=75)
    if braced:
        s.beam("brace", "B", "D", EA=5.3e5, EI=1200, release="both")
    s.load("B", "H", x=1)
    s.load("B", "V", y=-1)
    s.load("C", "V", y=-1)
    return s


def buckling_index(buckling: sr.Instability) -> float:
    """The frame's index by quadrature over both loads, with no tangent planes."""
    u = np.linspace(-6, 6, 121)
    H, V = np.meshgrid(*(FRAME[name].from_standard(u) for name in "HV"))
    slopes = np.tan(np.linspace(-0.5, 1.53, 300)) / 20  # of H / V; along each the utilisation is proportional to V
    utilisation = V * np.interp(H / V, slopes, 1 / buckling.load_factor({"H": slopes, "V": 1}))
    weights = np.exp(-(u**2) / 2) / np.exp(-(u**2) / 2).sum()
    return float(-ndtri(weights @ ndtr(FRAME["Theta"].to_standard(utilisation)) @ weights))


@figure(height=3.7)
def limit_curve(fig: Figure, frame: sr.Structure, points: list[sr.FormResult]) -> None:
    """The frame's limit curve, and its buckling modes at the design points."""
    axes = fig.subplot_mosaic([["curve", "0"], ["curve", "1"]], width_ratios=[1.6, 1])
    ax, buckling, H, V = axes["curve"], sr.Instability(frame), FRAME["H"], FRAME["V"]
    curve = buckling.limit_curve("H", "V", rays=400)
    ax.plot(*curve[curve[:, 1] >= 0].T, color=BLACK)
    turn = np.linspace(0, 2 * np.pi, 80)
    for k in (1, 2, 3):
        ax.plot(H.mean + k * H.sd * np.cos(turn), V.mean + k * V.sd * np.sin(turn), color=GREY, lw=0.7)
    ax.text(10, 90, "stable", ha="center")
    ax.text(46, 930, "buckled", ha="center")
    ax.set(xlabel="horizontal load H (kN)", ylabel="column load V (kN)", xlim=(-5, 55), ylim=(0, 1000))
    for k, point in enumerate(points):
        x, panel = point.design_point, axes[str(k)]
        spot = x["H"] / x["Theta"], x["V"] / x["Theta"]
        ax.plot(*spot, "o", color=RED)
        ax.annotate("ab"[k], spot, (6, 6), textcoords="offset points", color=RED)
        for name, shape in buckling.mode(x).items():
            start, end = (frame._nodes[n].at[:2] for n in (frame._members[name].start, frame._members[name].end))
            line = start + shape[:, :1] * (end - start)
            panel.plot(*line.T, ":", color=GREY, lw=1)
            panel.plot(*(line + 1.3 * shape[:, 1:]).T, color=BLUE)
        panel.set(aspect="equal", title=f"mode at {'ab'[k]}", xlim=(-2, 14), ylim=(-0.5, 10.5))
        panel.axis("off")


DIAGONAL = sr.margins.tube(0.4, 0.012)
PANEL = {"H": sr.Gumbel(1.5, 0.3), "fy": joint.X["fy"], "ThetaB": joint.X["ThetaB"], "B": WELD["B"], "K": WELD["K"]}
PANEL |= {"Theta1": WELD["Theta"], "Theta2": WELD["Theta"]}


def panel() -> sr.Structure:
    """A cross-braced panel, 10 m square, in which only the diagonals can yield. Units are MN and m."""
    s = sr.Structure(PANEL)
    for name, x, y in [("A", 0, 0), ("B", 0, 10), ("C", 10, 10), ("D", 10, 0)]:
        s.node(name, x, y, support=None if y else "pinned")
    for name, start, end in [("left", "A", "B"), ("top", "B", "C"), ("right", "C", "D")]:
        s.bar(name, start, end, EA=10 * joint.E * DIAGONAL.area)
    for name, start, end in [("tie", "A", "C"), ("strut", "B", "D")]:
        s.bar(name, start, end, EA=joint.E * DIAGONAL.area, tension=(DIAGONAL.area, "fy"))
    s.load("B", "H", x=1)
    return s
