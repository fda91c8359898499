"""Figures of the chapter on optimal design, and its Warren truss. Units are kN, m, cm² and kg."""

from functools import cache
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize
from scipy.special import log_ndtr, ndtr, ndtri

import sysrel as sr

from ... import draw
from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREEN, GREY, INTACT_FILL, ORANGE, RED
from ...papers import tc2004_jacket as paper
from .. import Explorer, Slider, figure

NODES = {"A": (0, 0), "B": (2, 2), "C": (4, 0), "D": (6, 2), "E": (8, 0), "F": (10, 2), "G": (12, 0)}
BARS = ["AB", "BC", "CD", "DE", "EF", "FG", "AC", "CE", "EG", "BD", "DF"]
LENGTH = np.array([np.hypot(*np.subtract(NODES[a], NODES[b])) for a, b in map(tuple, BARS)])
KG = 0.785  # of a steel bar, for each cm² and m
STRENGTH, LOAD = sr.Normal(25, 2.5), sr.Normal(100, 20)


def warren(**area: float) -> sr.Structure:
    """A determinate truss whose bars, named by their ends, have independent strengths."""
    s = sr.Structure({f"f{bar}": STRENGTH for bar in BARS} | {"S": LOAD})
    for name, (x, y) in NODES.items():
        s.node(name, x, y, support={"A": "pinned", "G": "roller"}.get(name))
    for bar in BARS:
        s.bar(bar, bar[0], bar[1], EA=21e3 * area[bar], tension=(area[bar], f"f{bar}"))
    for node in "BDF":
        s.load(node, "S", y=-1)
    return s


#: The size of each bar's force for a unit load.
FORCE = np.abs([force["S"] for force in warren(**dict.fromkeys(BARS, 1.0)).analyse().forces.values()])
_T, _WEIGHTS = np.polynomial.hermite_e.hermegauss(120)


def bar_index(size: ArrayLike, load_cov: float = 0.2) -> Array:
    """The index of a bar whose area is `size` times its force for a unit load."""
    size = np.asarray(size)
    return (STRENGTH.mean * size - LOAD.mean) / np.hypot(STRENGTH.sd * size, load_cov * LOAD.mean)


def size_for(index: float, load_cov: float = 0.2) -> float:
    """The inverse of `bar_index`."""
    return brentq(lambda size: bar_index(size, load_cov) - index, 1, 100)


def system_index(sizes: Array, load_cov: float = 0.2) -> float:
    """The index of such bars in series: given the load, they are independent."""
    stress = np.outer(LOAD.mean * (1 + load_cov * _T), 1 / sizes)
    survive = log_ndtr((STRENGTH.mean - stress) / STRENGTH.sd).sum(axis=1)
    return float(-ndtri(_WEIGHTS @ -np.expm1(survive) / _WEIGHTS.sum()))


def best_sizes(prices: Array, target: float, load_cov: float) -> Array:
    """The sizes of least total price that meet the target."""
    start = np.full(len(prices), np.log(size_for(target + 0.4, load_cov)))
    meets = {"type": "eq", "fun": lambda v: system_index(np.exp(v), load_cov) - target}
    found = minimize(lambda v: 10 * np.log(prices @ np.exp(v)), start, constraints=meets, tol=1e-9)
    assert found.success, found.message
    return np.exp(found.x)


@figure(height=2.5)
def truss(fig: Figure) -> None:
    """The Warren truss, with its nodes named."""
    ax = fig.subplots()
    draw.structure(warren(**dict.fromkeys(BARS, 1.0)), labels="nodes", ax=ax)
    labels = {text.get_text(): text for text in ax.texts}
    labels["A"].set_y(labels["G"].get_position()[1])  # clear of the support


@cache
def _boundary(load_cov: float) -> tuple[Array, Array]:
    """Pairs of sizes that give two bars the system index 3.5."""
    alone, equal = size_for(3.5, load_cov), best_sizes(np.ones(2), 3.5, load_cov)[0]
    larger = equal + (1.6 * alone - equal) * np.linspace(0, 1, 25) ** 2
    smaller = [brentq(lambda a, b=b: system_index(np.array([a, b]), load_cov) - 3.5, 1, 30) for b in larger]
    return np.append(smaller[::-1], larger), np.append(larger[::-1], smaller)


@figure(height=3.7)
def two_bars(fig: Figure, ratio: float = 10) -> str:
    """The designs of two equally loaded bars that meet a system target, and the lightest of them."""
    ax = fig.subplots()
    prices, (first, second) = np.array([ratio, 1]), _boundary(0.2)
    best, alone, equal = best_sizes(prices, 3.5, 0.2), size_for(3.5), first[len(first) // 2]
    ax.fill_between(first, second, 12, color=INTACT_FILL, lw=0)
    ax.plot(first, second, color=BLACK, label="system index 3.5")
    ax.plot([alone, alone, 12], [12, alone, alone], color=BLUE, ls="--", lw=1.3, label="bar index 3.5")
    height = np.array([7, 11])
    ax.plot((prices @ best - height) / ratio, height, color=RED, ls=":", label="equal weight")
    ax.plot(equal, equal, "s", color=GREEN, label="equal bars")
    ax.plot(*best, "o", color=RED, label="lightest")
    ax.text(9.0, 9.2, "safe enough", ha="center")
    ax.set(xlabel="area of the long bar (cm²)", ylabel="area of the short bar (cm²)", aspect="equal")
    ax.set(xlim=(7.5, 10), ylim=(7.5, 10))
    fig.legend(loc="outside right center")
    long, short = bar_index(best)
    saving = 100 * (1 - prices @ best / (equal * prices.sum()))
    return (
        f"The long bar gets the index {long:.2f}, the short one {short:.2f}. That saves {saving:z.1f} % on equal bars."
    )


def two_bars_explorer() -> Explorer:
    """Make one of two bars dearer."""
    return Explorer(
        two_bars,
        alt="The plane of two areas. The safe designs lie beyond a rounded corner, which a line of equal weight "
        "touches. As one bar gets longer, the point of contact moves towards a thicker short bar.",
        ratio=Slider("Ratio of the lengths", [1, 2, 5, 10, 20, 50, 100]),
    )


_TARGETS = (2.5, 3.0, 3.5, 4.0, 4.5)


@cache
def three_rules(target: float, load_cov: float) -> Array:
    """Weight and system index of the truss: optimal, sized bar by bar, and with the risk split equally."""
    prices = KG * LENGTH * FORCE
    split = -ndtri(ndtr(-target) / len(BARS))
    designs = [best_sizes(prices, target, load_cov)]
    designs += [np.full(len(BARS), size_for(index, load_cov)) for index in (target, split)]
    return np.array([[prices @ sizes, system_index(sizes, load_cov)] for sizes in designs])


@figure(height=3.6)
def price_of_safety(fig: Figure, target: float = 3.5, load_cov: float = 0.2) -> str:
    """Weight against the index asked for, and against the index obtained."""
    axes = fig.subplots(1, 2, sharey=True)
    curves, here = np.array([three_rules(t, load_cov) for t in _TARGETS]), three_rules(target, load_cov)
    rules = [("system optimum", BLACK, "-", "o"), ("each bar alone", BLUE, "--", "s"), ("risk split", RED, ":", "^")]
    for k, (name, color, style, marker) in enumerate(rules):
        for ax, along, mark in zip(axes, (_TARGETS, curves[:, k, 1]), (target, here[k, 1]), strict=True):
            ax.plot(along, curves[:, k, 0], color=color, ls=style, label=name if ax is axes[0] else None)
            ax.plot(mark, here[k, 0], marker, color=color)
    for ax, label in zip(axes, ("target index", "system index obtained"), strict=True):
        ax.axvline(target, color=GREY, lw=0.8)
        ax.set(xlabel=label, xlim=(1.3, 4.8), ylim=(225, 600))
    axes[0].set_ylabel("weight (kg)")
    fig.legend(loc="outside upper center", ncols=3)
    return (
        f"Optimum: {here[0, 0]:.0f} kg. Each bar alone: {here[1, 0]:.0f} kg, but a system index of {here[1, 1]:.2f}. "
        f"Risk split: {here[2, 0]:.0f} kg and {here[2, 1]:.2f}."
    )


def price_explorer() -> Explorer:
    """Raise the target, and the scatter of the load."""
    scatters = [0.05, 0.1, 0.2, 0.3]
    for target, load_cov in product(_TARGETS, scatters):  # so that no step has to wait for an optimisation
        three_rules(target, load_cov)
    return Explorer(
        price_of_safety,
        alt="Weight of the truss under three sizing rules. Against the target, sizing each bar alone is "
        "clearly lightest. Against the system index actually obtained, the curves almost coincide.",
        target=Slider("Target index", _TARGETS),
        load_cov=Slider("Load's c.o.v.", scatters),
    )


@figure(height=3.2)
def staircase(fig: Figure, areas: Array, bar: str, samples: int) -> None:
    """The system index against one area: accurate, and by counting failures with fresh and with fixed samples."""
    ax, rng, i = fig.subplots(), np.random.default_rng(17), BARS.index(bar)
    grid = areas[i] * np.linspace(0.95, 1.1, 61)
    accurate = np.array([system_index(np.where(np.arange(len(BARS)) == i, a, areas) / FORCE) for a in grid])
    fresh = -ndtri(rng.binomial(samples, ndtr(-accurate)) / samples)  # a count of failures is binomial
    load = rng.normal(LOAD.mean, LOAD.sd, (samples, 1))
    needed = FORCE * load / rng.normal(STRENGTH.mean, STRENGTH.sd, (samples, len(BARS)))
    others = np.delete(needed > areas, i, axis=1).any(axis=1)
    fixed = [-ndtri(np.mean(others | (needed[:, i] > a))) for a in grid]
    ax.plot(grid, fresh, ".", color=ORANGE, label="fresh samples")
    ax.step(grid, fixed, color=BLUE, ls="--", where="mid", label="the same samples")
    ax.plot(grid, accurate, color=BLACK, label="accurate")
    ax.set(xlabel=f"area of bar {bar} (cm²)", ylabel="system index")
    fig.legend(loc="outside upper center", ncols=3)


@figure(height=4.4)
def jacket_groups(fig: Figure, structure: sr.Structure) -> None:
    """The jacket in an oblique view, with its groups and loads."""
    ax, view = fig.subplots(), np.array([[1, 0.42, 0], [0, 0.2, 1]])
    place = {name: view @ node.at for name, node in structure._nodes.items()}
    kinds = {"legs": (BLACK, "-", 2.4), "horizontals": (RED, "--", 1.6), "diagonals": (BLUE, "-", 0.9)}
    for m in structure._members.values():
        group = int(m.name[1])
        color, style, width = kinds["legs" if group == 4 else "horizontals" if group < 4 else "diagonals"]
        ax.plot(*np.transpose([place[m.start], place[m.end]]), color=color, ls=style, lw=width)
    arrow = {"arrowstyle": "-|>", "color": GREY, "lw": 1.5}
    for corner in "ABCD":
        ax.plot(*place[f"{corner}0"] - [0, 1.8], "^", color=GREY, ms=9)
    for k in (1, 2, 3):
        ax.annotate(f"$y_{k}$", place[f"C{k}"] + [2, 0], color=RED, va="center")
        diagonal = (place[f"A{k}"] + place[f"D{k - 1}"]) / 2
        leader = {"arrowstyle": "-", "color": GREY, "lw": 0.6, "shrinkB": 0}
        ax.annotate(f"$y_{k + 4}$", diagonal, diagonal - [17, 0], arrowprops=leader, color=BLUE, va="center")
    ax.annotate("$y_4$", (place["C0"] + place["C1"]) / 2 + [2, 0])
    top = paper.HEIGHTS[-1]
    ax.annotate("deck $G$", (0, top + 3), (0, top + 15), arrowprops=arrow, ha="center")
    ax.annotate("$W$", (-15, top - 1), (-31, top - 1), arrowprops=arrow, va="center")
    ax.set(aspect="equal", xlim=(-38, 36), ylim=(-9, top + 20), ylabel="height (m)", xticks=[])
    ax.set_yticks(paper.HEIGHTS, [f"{height:.1f}" for height in paper.HEIGHTS])
    ax.spines["bottom"].set_visible(False)
    handles = [Line2D([], [], color=c, ls=style, lw=w, label=name) for name, (c, style, w) in kinds.items()]
    ax.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5))


@figure(height=3.1)
def history(fig: Figure, result: sr.OptimalDesign) -> None:
    """Volume and system index, step by step."""
    left, right = fig.subplots(1, 2)
    left.plot(result.history.cost, ".-", color=BLUE)
    left.set(xlabel="step", ylabel="volume (m³)", ylim=(0, None))
    right.axhline(result.beta, color=GREY, ls=":", label="target")
    right.plot(result.history.beta, ".-", color=BLUE)
    right.set(xlabel="step", ylabel="system index")
    right.legend()


def group_indices(result: sr.OptimalDesign) -> Array:
    """The lowest index in each group of the jacket's bars."""
    return np.array([min(b for name, b in result.element_beta.items() if name.startswith(g)) for g in paper.GROUPS])


@figure(height=3.4)
def jacket_designs(fig: Figure, system: sr.OptimalDesign, alone: sr.OptimalDesign) -> None:
    """Areas and indices of the seven groups, under the two kinds of target."""
    left, right = fig.subplots(1, 2)
    groups = np.arange(1, 8)
    for result, marker, color, name in ((system, "o", BLACK, "system target"), (alone, "s", BLUE, "element targets")):
        left.semilogy(groups, list(result.design.values()), marker, color=color, label=name)
        right.plot(groups, group_indices(result), marker, color=color)
    left.plot(groups, paper.PRINTED_AREAS, "x", color=RED, ms=8, label="printed (other loads)")
    left.set(xlabel="group", ylabel="area (m²)", xticks=groups)
    right.set(xlabel="group", ylabel="lowest index of a bar", xticks=groups, ylim=(2.5, 4.6))
    for ax in (left, right):
        ax.grid(axis="x")
    fig.legend(loc="outside upper center", ncols=3)
