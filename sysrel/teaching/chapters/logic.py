"""Figures of the chapter on systems as logic."""

from collections.abc import Collection, Iterable, Mapping

import numpy as np
from matplotlib.figure import Figure
from scipy.special import ndtr, ndtri
from scipy.stats import norm

import sysrel as sr

from ..._checks import Array
from ...draw import block_diagram
from ...draw._style import BLACK, BLUE, GREEN, GREY, RED
from .. import Explorer, Slider, figure

#: The canopy. Its first two joints are pinned to the wall, and bar g is the spare one.
JOINTS = np.array([[0, 0], [0, 1], [1.2, 0], [1.2, 1], [2.4, 0]])
BARS = {"a": (3, 4), "b": (2, 4), "c": (1, 3), "d": (0, 2), "e": (2, 3), "f": (1, 2), "g": (0, 3)}


def powers_of_ten(exponents: Iterable[int]) -> list[str]:
    """Return tick labels in plain Unicode, which is quicker to draw than a formula."""
    raised = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
    return ["10" + str(k).translate(raised) if k else "1" for k in exponents]


def canopy_is_rigid(states: Mapping[str, Array]) -> Array:
    """Tell, state by state, whether the intact bars can hold every free joint in equilibrium."""
    equilibrium = np.zeros((len(BARS), *JOINTS.shape))
    for row, (i, j) in zip(equilibrium, BARS.values(), strict=True):
        row[i], row[j] = JOINTS[j] - JOINTS[i], JOINTS[i] - JOINTS[j]
    free = equilibrium[:, 2:].reshape(len(BARS), -1)
    intact = np.column_stack([states[name] for name in BARS])
    return np.linalg.matrix_rank(intact[:, :, None] * free) == free.shape[1]


@figure(height=2.3)
def canopies(fig: Figure) -> None:
    """The cantilever truss without and with its spare bar."""
    for ax, names, title in zip(fig.subplots(1, 2), ("abcdef", "abcdefg"), ("six bars", "seven bars"), strict=True):
        ax.fill_between([-0.14, 0], -0.25, 1.25, fc="none", ec=GREY, hatch="////", lw=0)
        ax.plot([0, 0], [-0.25, 1.25], color=BLACK, lw=1.2)
        for name in names:
            start, end = JOINTS[list(BARS[name])]
            ax.plot(*np.transpose([start, end]), color=GREEN if name == "g" else BLUE, lw=2.5)
            along = 0.27 if name in "fg" else 0.5  # clear of the point where the diagonals cross
            box = {"boxstyle": "circle,pad=0.15", "fc": "white", "ec": "none"}
            ax.text(*(start + along * (end - start)), name, ha="center", va="center", bbox=box)
        ax.plot(*JOINTS.T, "o", mfc="white", mec=BLACK)
        ax.annotate("", JOINTS[-1] - (0, 0.55), JOINTS[-1], arrowprops={"arrowstyle": "-|>", "color": RED, "lw": 2})
        ax.text(2.3, -0.4, "load", color=RED, ha="right")
        ax.set(aspect="equal", xlim=(-0.2, 2.6), ylim=(-0.55, 1.25), title=title)
        ax.axis("off")


def _force(extension: Array, strength: float | Array, behaviour: str) -> Array:
    """The force in an elastic element of unit stiffness, before and after it fails."""
    return np.where(extension <= strength, extension, strength if behaviour == "ductile" else 0)


@figure(height=2.7)
def behaviours(fig: Figure) -> None:
    """The force-extension curves of the two ideal elements, and their symbols."""
    extension = np.linspace(0, 2.2, 441)
    for (symbol, ax), kind in zip(fig.subplots(2, 2, height_ratios=(1, 4)).T, ("brittle", "ductile"), strict=True):
        block_diagram(kind, behaviour={kind: kind}, ax=symbol)
        ax.plot(extension, _force(extension, 1, kind), color=BLUE, lw=2.5, clip_on=False, zorder=3)
        ax.set(xlabel="extension", ylabel="force", xticks=[], xlim=(0, 2.2), ylim=(0, 1.2))
        ax.set_yticks([0, 1], ["0", "$R$"])


@figure(height=2.1)
def groups(fig: Figure) -> None:
    """Parallel systems of ductile and of brittle elements."""
    system = sr.all_of("1", "2", "...", "n")
    for ax, kind in zip(fig.subplots(1, 2), ("ductile", "brittle"), strict=True):
        ax.set_title(kind)
        block_diagram(system, behaviour=dict.fromkeys("12n", kind), ax=ax)


@figure(height=3.3)
def pull(fig: Figure, spread: float = 20) -> str:
    """The force that three equally stiff bars carry as they are stretched together."""
    strengths, stiffness = 100 + spread * np.array([-1.0, 0, 1]), 10  # kN, and kN/mm
    stretch = np.union1d(np.linspace(0, 200, 801), strengths)  # as the force in an intact bar
    ax, peaks = fig.subplots(), {}
    for kind, color, style in (("ductile", BLUE, "--"), ("brittle", RED, "-")):
        total = _force(stretch[:, None], strengths, kind).sum(axis=1)
        peaks[kind] = total.max()
        ax.plot(stretch / stiffness, total, color=color, ls=style, label=kind)
    top = total.argmax()
    ax.plot(stretch[top] / stiffness, total[top], "o", color=RED)
    ax.set(xlabel="extension (mm)", ylabel="total force (kN)", xlim=(0, 20), ylim=(0, 320))
    ax.legend(loc="upper left")
    ax.grid()
    return (
        f"Bars of {strengths[0]:g}, {strengths[1]:g} and {strengths[2]:g} kN carry {peaks['ductile']:g} kN "
        f"if they are ductile, and {peaks['brittle']:g} kN if they are brittle."
    )


def pull_explorer() -> Explorer:
    """Pull three brittle or ductile bars."""
    return Explorer(
        pull,
        alt="Total force against extension for three bars. The ductile curve rises to the sum of the strengths. "
        "The brittle curve is a row of saw teeth, each ending where a bar breaks.",
        spread=Slider("Strength step (kN)", range(0, 90, 10)),
    )


@figure(height=1.75)
def path_and_cut(fig: Figure, system: sr.Logic, path: Collection[str], cut: Collection[str]) -> None:
    """One path set and one cut set, marked on the same system."""
    left, right = fig.subplots(1, 2)
    left.set_title(f"path set {{{', '.join(path)}}}")
    right.set_title(f"cut set {{{', '.join(cut)}}}")
    block_diagram(system, intact=path, ax=left)
    block_diagram(system, failed=cut, ax=right)


def under_shared_load(system: sr.Logic, p: float, share: float) -> float:
    """Return the system's probability if each normal margin owes `share` of its variance to one load."""
    load = np.linspace(-8, 8, 1601)
    given = ndtr((ndtri(p) + np.sqrt(share) * load) / np.sqrt(1 - share))
    return float(np.trapezoid(system.probability(given) * norm.pdf(load), load))


@figure(height=3.4)
def shared_load(fig: Figure, share: float = 0.5) -> str:
    """Systems of five elements, from series to parallel, with and without a load in common."""
    p, counts = 0.01, np.arange(1, 6)
    systems = [sr.at_least(int(k), *"abcde") for k in counts]
    independent = [system.probability(p) for system in systems]
    exact = [under_shared_load(system, p, share) for system in systems]
    ax = fig.subplots()
    # Plotting the logarithm keeps the ticks plain, and so quick to draw.
    ax.axhline(np.log10(p), color=GREY, ls=":", lw=1.2)
    ax.text(5.2, np.log10(p) + 0.2, "one element", color=GREY, fontsize=10, ha="right")
    ax.plot(counts, np.log10(independent), "s--", color=BLUE, label="assumed independent")
    ax.plot(counts, np.log10(exact), "o-", color=BLACK, label="exact")
    ax.set(xlabel="failures that bring the system down, k", ylabel="failure probability", ylim=(-10.6, 0))
    ax.set_xticks(counts, ["1 (series)", "2", "3", "4", "5 (parallel)"])
    ax.set_yticks(range(-10, 1, 2), powers_of_ten(range(-10, 1, 2)))
    ax.legend(loc="lower left")
    return (
        f"Series: {exact[0]:.3f}, against {independent[0]:.3f} if independent. "
        f"Parallel: {exact[-1]:.1e}, against {independent[-1]:.1e}."
    )


def shared_load_explorer() -> Explorer:
    """Let five elements share a load."""
    return Explorer(
        shared_load,
        alt="Failure probability on a logarithmic scale against the number of failures that the system needs. "
        "For independent elements it falls steeply. The more uncertain the shared load, the flatter it becomes.",
        share=Slider("Load's share", [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.99]),
    )
