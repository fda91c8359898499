"""Failure trees of elements and of mechanisms."""

from typing import NamedTuple

from matplotlib.axes import Axes

from .._checks import as_count
from ..structures._combination import CombinationResult
from ..structures._mechanism import Mechanism
from ..structures._unzip import Branch, UnzipResult
from ._picture import Picture, styled
from ._sheet import LETTER, Sheet, check_size
from ._style import FAILED_FILL, GREY, INTACT_FILL

_ROW, _GAP = 0.44, 0.2


class _Twig(NamedTuple):
    title: str
    beta: float
    marked: bool
    note: str
    twigs: list["_Twig"]


def failure_tree(
    result: UnzipResult | CombinationResult, *, most: int = 12, rows: int | None = None, ax: Axes | None = None
) -> Picture | None:
    """Draw a failure tree from left to right, each box with its reliability index.

    Parameters
    ----------
    result : UnzipResult or CombinationResult
        For the first, a box is an element's number with its index given the failures before it, and each
        path ends in its own index. For the second, a box is a fundamental mechanism added to those
        before it, with the index of the combination; significant ones are shaded orange.
    most : int, optional
        Show the branches that lead to this many of the likeliest paths or significant mechanisms.
    rows : int, optional
        For mechanisms: show everything in this many rows of the tree instead.
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import failure_tree
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> failure_tree(sr.unzip(s, level=2))
    Picture(failure tree)
    """
    most = as_count(most, "most")
    if isinstance(result, UnzipResult):
        twigs, total = _of_elements(result.tree, {id(path) for path in result.paths[:most]}), len(result.paths)
    elif isinstance(result, CombinationResult):
        twigs, total = _of_mechanisms(result, "", result.mechanisms[:most], rows), 0 if rows else len(result.mechanisms)
    else:
        raise ValueError(f"result must come from unzip or combine_mechanisms; got {result!r:.60}")
    if not twigs:
        raise ValueError("the result has no failure path to draw")

    def flat(group: list[_Twig], depth: int) -> list[tuple[_Twig, int]]:
        return [pair for twig in group for pair in [(twig, depth), *flat(twig.twigs, depth + 1)]]

    everything = flat(twigs, 0)
    check_size(len(everything))
    depth = 1 + max(d for _, d in everything)
    width = max(0.44, *(LETTER * len(twig.title) + 0.1 for twig, _ in everything))
    pitch, leaves = width + (_GAP if depth < 8 else 0.12), sum(not twig.twigs for twig, _ in everything)
    free = iter(range(leaves))

    def paint(group: list[_Twig], level: int) -> float:
        x, heights = _GAP + level * pitch + width / 2, []
        for twig in group:
            heights.append(y := paint(twig.twigs, level + 1) if twig.twigs else (next(free) + 0.5) * _ROW)
            sheet.line([x - pitch / 2, x + pitch / 2 * bool(twig.twigs)], [y, y])
            sheet.box(x, y, width, 0.36, fc=FAILED_FILL if twig.marked else INTACT_FILL, lw=1.8 if twig.marked else 0.8)
            sheet.text(x, y - 0.075, twig.title, 9.5, weight="bold")
            sheet.text(x, y + 0.095, f"{twig.beta:z.2f}".replace("-", "−"), 9)
            sheet.text(x + width / 2 + 0.08, y, twig.note, 9.5, ha="left")
        sheet.line([x - pitch / 2] * 2, [heights[0], heights[-1]])
        return (heights[0] + heights[-1]) / 2

    with styled():
        across = _GAP + depth * pitch + LETTER * max(len(twig.note) for twig, _ in everything)
        sheet = Sheet("failure tree", across, leaves * _ROW + 0.2 * (total > most), ax)
        sheet.line([0, _GAP + (width - pitch) / 2], [paint(twigs, 0)] * 2, marker="o", markevery=[0], ms=4)
        if total > most:
            sheet.text(across / 2, leaves * _ROW + 0.12, f"the likeliest {most} of {total}", 9, color=GREY)
    return sheet.picture


def _of_elements(branches: tuple[Branch, ...], shown: set[int]) -> list[_Twig]:
    twigs = []
    for branch in branches:
        below, path = _of_elements(branch.branches, shown), branch.path
        note = f"path β = {path.beta:z.2f}" + ", mechanism" * path.mechanism if path and not below else ""
        if below or id(path) in shown:
            twigs.append(_Twig(str(branch.number), branch.beta, bool(path and path.mechanism), note, below))
    return twigs


def _of_mechanisms(
    result: CombinationResult, parent: str, shown: tuple[Mechanism, ...], rows: int | None
) -> list[_Twig]:
    twigs = []
    for found in result.tree.get(parent, ()) if rows != 0 else ():
        below = _of_mechanisms(result, found.label, shown, rows and rows - 1)
        if rows or below or found in shown:
            twigs.append(_Twig(found.label.removeprefix(parent), found.beta, found in result.mechanisms, "", below))
    return twigs
