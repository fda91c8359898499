"""Figures of the chapter on levels of failure."""

from collections.abc import Iterable, Sequence
from functools import cache, reduce
from itertools import product
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import sysrel as sr

from ... import draw
from ..._checks import Array
from ...draw._style import BLACK, BLUE, GREY, RED
from ...papers.frames import portal
from .. import Explorer, Slider, figure

LEVELS = (0, 1, 2, 3, "mechanism")


def blocks(paths: Iterable[Sequence[int]]) -> draw.Picture | None:
    """Draw sequences of element numbers as parallel systems in series; "6 | 7" is 6 after 7 has failed."""

    def name(path: Sequence[int], k: int) -> str:
        return f"{path[k]} | {','.join(map(str, path[:k]))}" if k else str(path[0])

    return draw.block_diagram(sr.any_of(*(sr.all_of(*(name(p, k) for k in range(len(p)))) for p in paths)))


@figure(height=2.5)
def mechanism_level(fig: Figure, frame: sr.Structure, mechanisms: Sequence[sr.Mechanism]) -> None:
    """Mechanisms side by side, above the series system that they form."""
    grid = fig.add_gridspec(2, len(mechanisms), height_ratios=[3, 1.2])
    names = []
    for k, found in enumerate(mechanisms):
        names.append("hinges " + " ".join(map(str, sorted(frame.elements[e].number for e in found.deformations))))
        ax = fig.add_subplot(grid[0, k])
        ax.set_title(f"{names[-1]}\nβ = {found.beta:.2f}", fontsize=10)
        draw.mechanism(found, ax=ax)
    draw.block_diagram(sr.any_of(*(name.replace(" ", "\n", 1) for name in names)), ax=fig.add_subplot(grid[1, :]))


@cache
def _result(level: Any) -> sr.UnzipResult | sr.CollapseResult:
    return sr.collapse(portal()) if level == "mechanism" else sr.unzip(portal(), level)


def _slice(level: Any, load: Array, strength: Array) -> Array:
    """The system's margin against the standardised H and Rc, with Rb and V at their means."""
    result = _result(level)

    def margin(beta: float, alpha: Array) -> Array:
        return beta + alpha[0] * strength + alpha[2] * load  # the portal's variables are Rc, Rb, H and V

    if isinstance(result, sr.CollapseResult):
        return reduce(np.minimum, (margin(m.beta, m.alpha) for m in result.mechanisms))
    return reduce(np.minimum, (reduce(np.maximum, map(margin, p.indices, p.alpha)) for p in result.paths))


@figure(height=3.3)
def definitions(fig: Figure, level: Any = 0) -> str:
    """The portal's failure region under one definition, and the probabilities up to that level."""
    left, right = fig.subplots(1, 2, width_ratios=[1.15, 1])
    plane = draw.NormalPlane(left, (-2.5, 5.5), (-5.5, 2.5), ("load H (deviations)", "strength Rc (deviations)"))
    plane.shade(lambda load, strength: _slice(level, load, strength))
    plane.curve(lambda load, strength: _slice(0, load, strength), GREY, ls=":", lw=1.2)
    plane.curve(lambda load, strength: _slice(level, load, strength))
    left.text(4.4, -5, "fails", ha="center")

    reached = LEVELS[: LEVELS.index(level) + 1]
    colours = [BLUE] * (len(reached) - 1) + [RED]
    right.barh(range(len(reached)), [_result(k).pf for k in reached], 0.6, color=colours)
    right.set(xscale="log", xlim=(1e-6, 1), ylim=(4.6, -0.6), xlabel="failure probability")
    right.set_xticks([1e-6, 1e-4, 1e-2, 1], ["10⁻⁶", "10⁻⁴", "10⁻²", "1"])
    right.set_yticks(range(len(LEVELS)), [k if isinstance(k, str) else f"level {k}" for k in LEVELS])
    right.minorticks_off()
    result = _result(level)
    return f"The index is {result.beta:.2f}: about one frame in {float(f'{1 / result.pf:.2g}'):,.0f} fails."


def definitions_explorer() -> Explorer:
    """Change the meaning of failure, and nothing else."""
    for level in LEVELS:  # so that no step has to wait for a search
        _result(level)
    return Explorer(
        definitions,
        alt="Left, the failure region in the plane of load and column strength, which retreats from the origin "
        "as the level rises. Right, bars of the failure probability, which falls by orders of magnitude.",
        level=Slider("Level", LEVELS),
    )


_MEMBERS = {"left column": "left", "beam": "beam", "right column": "right"}


@cache
def _redesigned(members: tuple[str, ...], factor: float) -> tuple[sr.UnzipResult, sr.CollapseResult]:
    frame = portal().strengthened(members, factor)
    return sr.unzip(frame, 1), sr.collapse(frame, rtol=0.05)


@figure(height=2.7)
def redesign(fig: Figure, member: str = "right column", factor: float = 1.2) -> str:
    """The likeliest mechanism and two indices, after one member's plastic moment is scaled."""
    before = _redesigned((), 1.0)
    first, collapse = before if factor == 1 else _redesigned((_MEMBERS[member],), factor)
    left, right = fig.subplots(1, 2, gridspec_kw={"wspace": 0.12})
    draw.mechanism(collapse.mechanisms[0], ax=left)
    right.bar([0, 1], [first.beta, collapse.beta], 0.55, color=BLUE)
    right.hlines([r.beta for r in before], [-0.4, 0.6], [0.4, 1.4], color=BLACK, ls="--", lw=1.2, label="original")
    right.set(ylim=(-0.2, 5.3), ylabel="reliability index β")
    right.set_xticks([0, 1], ["level 1", "mechanism"])
    right.legend(loc="upper left")
    hinge = first.paths[0].numbers[0]
    return f"Level 1: {first.beta:z.2f}, led by hinge {hinge}. Mechanism level: {collapse.beta:.1f}."


def redesign_explorer() -> Explorer:
    """Strengthen or weaken one member of the portal."""
    factors = [0.8, 1.0, 1.2, 1.4]
    for member, factor in product(_MEMBERS.values(), factors):  # so that no step has to wait for an analysis
        if factor != 1:
            _redesigned((member,), factor)
    return Explorer(
        redesign,
        alt="Left, the portal's likeliest mechanism. Right, bars of its index at level 1 and at mechanism level. "
        "The strength of the left column moves only the second bar.",
        member=Slider("Member", _MEMBERS),
        factor=Slider("Strength factor", factors),
    )
