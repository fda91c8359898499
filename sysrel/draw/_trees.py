"""Fault trees and event trees."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from .._checks import unknown_name
from ..systems._event_tree import EventTree
from ..systems._logic import Logic, as_logic
from ._picture import Picture, styled
from ._sheet import Sheet, check_size, wrapped
from ._style import BLACK, GREY, INTACT_FILL, RED

_GATE = 0.62  # height of a gate with its lines


class _Branch(NamedTuple):
    width: float
    height: float
    text: str
    box: tuple[float, float]
    gate: str = ""
    parts: tuple["_Branch", ...] = ()

    @property
    def stacked(self) -> bool:
        """Basic events alone under a gate go one below another, which keeps the tree narrow."""
        return not any(part.parts for part in self.parts)


def fault_tree(system: object, *, ax: Axes | None = None) -> Picture | None:
    """Draw a logic as a fault tree: named gates in square boxes, basic events in round ones.

    Parameters
    ----------
    system : Logic, System or LinearSystem
        With up to 300 basic events.
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import fault_tree
    >>> fault_tree(sr.any_of("valve", sr.all_of("pump 1", "pump 2", name="no pump"), name="no water"))
    Picture(fault tree)
    """
    logic = as_logic(getattr(system, "logic", system), "system")
    check_size(logic._fold(lambda _: 1, lambda _, counts: sum(counts)))

    def leaf(name: str) -> _Branch:
        text, width, height = wrapped(f"not {name[1:]}" if name[0] == "~" else name, 9)
        return _Branch(width + 0.16, height + 0.12, text, (width + 0.16, height + 0.12))

    def gate(logic: Logic, parts: list[_Branch]) -> _Branch:
        if len(parts) == 1 and not logic.name:
            return parts[0]
        text, width, height = wrapped(logic.name, 24 if logic._depth > 1 else 10)
        box = (width + 0.12, height + 0.12) if logic.name else (0.0, 0.0)
        kind = "OR" if logic.k == 1 else "AND" if logic.k == len(parts) else f"≥{logic.k}"
        branch, widths, heights = (
            _Branch(0, 0, text, box, kind, tuple(parts)),
            [p.width for p in parts],
            [p.height for p in parts],
        )
        if branch.stacked:
            width, height = max(widths), sum(heights) + 0.08 * (len(parts) - 1)
        else:
            width, height = sum(widths) + 0.1 * (len(parts) - 1), max(heights) + 0.1
        return branch._replace(width=max(width + 0.1 * branch.stacked, box[0], 0.5), height=box[1] + _GATE + height)

    def paint(branch: _Branch, x: float, top: float) -> None:
        if branch.text:
            look = {"fc": INTACT_FILL} if branch.parts else {"rounding": 0.13}
            sheet.box(x, top + branch.box[1] / 2, *branch.box, **look)
            sheet.text(x, top + branch.box[1] / 2, branch.text)
        if not branch.parts:
            return
        top += branch.box[1]
        _gate(sheet, x, top, branch.gate)
        top += _GATE
        if branch.stacked:
            rail = x - max(part.width for part in branch.parts) / 2 - 0.05
            fork = top - 0.06
            for part in branch.parts:
                sheet.line([x, rail, rail, x], [fork, fork, *[top + part.height / 2] * 2])
                paint(part, x + 0.05, top)
                top += part.height + 0.08
            return
        left = x - (sum(part.width for part in branch.parts) + 0.1 * (len(branch.parts) - 1)) / 2
        for part in branch.parts:
            middle = left + part.width / 2
            sheet.line([x, middle, middle], [top - 0.06, top - 0.06, top + 0.1])
            paint(part, middle, top + 0.1)
            left += part.width + 0.1

    whole = logic._fold(leaf, gate)
    with styled():
        sheet = Sheet("fault tree", whole.width, whole.height, ax)
        paint(whole, whole.width / 2, 0)
    return sheet.picture


def _gate(sheet: Sheet, x: float, top: float, kind: str) -> None:
    """Draw the usual symbol: a dome for AND, a pointed shield for OR and for a vote."""
    t = np.linspace(-1, 1, 41)
    if kind == "AND":
        roof, floor = 0.3 - 0.22 * np.sqrt(1 - t * t), np.full_like(t, 0.46)
    else:
        roof, floor = 0.48 - 0.42 * (1 - np.abs(t)) ** 0.45, 0.48 - 0.07 * (1 - t * t)
    sheet.line([x, x], [top, top + _GATE - 0.06])
    outline = x + 0.21 * np.append(t, t[::-1]), top + np.append(roof, floor)
    sheet.ax.fill(*outline, fc="white", ec=BLACK, lw=1.1, zorder=2)
    sheet.text(x, top + 0.31, kind, size=9)


def event_tree(tree: EventTree, *, notes: Mapping[str, str] | None = None, ax: Axes | None = None) -> Picture | None:
    """Draw an event tree from left to right; each barrier's failure is the dashed, lower branch.

    Parameters
    ----------
    tree : EventTree
    notes : dict, optional
        Text to put after a sequence's name, such as its probability.
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import event_tree
    >>> event_tree(sr.EventTree("fire", {"Alarm": "a"}, {"out": "S", "loss": "F"}), notes={"loss": "1e-3"})
    Picture(event tree)
    """
    if not isinstance(tree, EventTree):
        raise ValueError(f"tree must be an EventTree; got {tree!r:.60}")
    check_size(len(tree.sequences))
    notes = notes or {}
    for name in set(notes) - set(tree.sequences):
        raise unknown_name(name, tree.sequences, "notes names the sequence")
    start = tree.initiator if isinstance(tree.initiator, str) else tree.initiator.name or "start"
    heads = [wrapped(title, 10) for title in (start, *tree.barriers)]
    edges = np.cumsum([0, *(max(width + 0.14, 0.7) for _, width, _ in heads)])
    top, row = max(height for *_, height in heads) + 0.15, 0.34
    names = sorted(tree.sequences, key=tree.sequences.__getitem__, reverse=True)  # S before F
    name_width, note_width = (max(wrapped(t, 200)[1] for t in texts) for texts in (names, [*notes.values(), ""]))

    def paint(group: list[str], depth: int) -> float:
        """Draw the branches of sequences that agree so far; return the height at which they start."""
        if len(group) == 1:
            y = top + row * (names.index(group[0]) + 0.7)
            sheet.line([edges[depth + 1], edges[-1]], [y, y])
            sheet.text(edges[-1] + 0.08, y, group[0], ha="left")
            sheet.text(edges[-1] + 0.2 + name_width, y, notes.get(group[0], ""), ha="left")
            return y
        x0, x1 = edges[depth + 1 : depth + 3]
        marks = sorted({tree.sequences[name][depth] for name in group}, reverse=True)
        ends = [paint([n for n in group if tree.sequences[n][depth] == mark], depth + 1) for mark in marks]
        y = float(np.mean(ends))
        for mark, end in zip(marks, ends, strict=True):
            colour, dashes = (RED, "--") if mark == "F" else (BLACK, "-")
            sheet.line([x0, x0, x1], [y, end, end], color=colour, ls=dashes)
            sheet.text(x0 + 0.06, end - 0.1, {"S": "holds", "F": "fails", "-": ""}[mark], 9, color=colour, ha="left")
        return y

    with styled():
        sheet = Sheet("event tree", edges[-1] + 0.25 + name_width + note_width, top + row * (len(names) + 0.1), ax)
        for (text, _, _), left, right in zip(heads, edges, edges[1:], strict=False):
            sheet.box((left + right) / 2, top / 2, right - left, top, fc=INTACT_FILL, ec=GREY, lw=0.8)
            sheet.text((left + right) / 2, top / 2, text)
        sheet.line([0, edges[1]], [paint(names, 0)] * 2)
    return sheet.picture
