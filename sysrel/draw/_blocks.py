"""Reliability block diagrams."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from matplotlib.axes import Axes

from .._checks import check_choice
from ..systems._logic import Logic, as_logic, component
from ._picture import Picture, styled
from ._sheet import Sheet, check_size, wrapped
from ._style import BLUE, FAILED_FILL, INTACT_FILL, RED

_GAP, _ROW_GAP = 0.2, 0.12
_CURVES = {"ductile": ([0, 0.4, 1], [0, 1, 1]), "brittle": ([0, 0.55, 0.55, 1], [0, 1, 0, 0])}


class _Block(NamedTuple):
    width: float
    height: float
    name: str = ""
    k: int = 0
    parts: tuple["_Block", ...] = ()


def block_diagram(
    system: object,
    *,
    failed: Collection[str] = (),
    intact: Collection[str] = (),
    behaviour: Mapping[str, str] | str | None = None,
    ax: Axes | None = None,
) -> Picture | None:
    """Draw a system as blocks: it stands while some route from left to right has no failed block.

    Parameters
    ----------
    system : Logic, System or LinearSystem
        With up to 300 blocks. A component named ``"..."`` is drawn as dots.
    failed, intact : collection of str, optional
        Components to mark, such as a cut set or a path set.
    behaviour : dict or str, optional
        ``"ductile"`` or ``"brittle"``, by name or for all, to draw that force-deformation curve in their blocks.
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import block_diagram
    >>> block_diagram(sr.any_of("1", sr.all_of("2", "3")), failed=["2"])
    Picture(block diagram)
    """
    logic = as_logic(getattr(system, "logic", system), "system")
    curves = dict.fromkeys(logic.components, behaviour) if isinstance(behaviour, str) else dict(behaviour or {})
    failed, intact = ([names] if isinstance(names, str) else names for names in (failed, intact))
    for name in set(failed) & set(intact):
        raise ValueError(f"{name!r} cannot be both failed and intact")
    check_size(logic._fold(lambda _: 1, lambda _, counts: sum(counts)))
    for name in {*map(component, [*failed, *intact]), *curves} - set(logic.components):
        raise ValueError(f"{name!r} is not a component of the system")
    for name, kind in curves.items():
        check_choice(kind, f"behaviour[{name!r}]", _CURVES)

    def label(name: str) -> tuple[str, float, float]:
        return wrapped(f"not {name[1:]}" if name[0] == "~" else name, 12)

    def leaf(name: str) -> _Block:
        _, width, height = label(name)
        return _Block(max(width + 0.18, 0.42) + 0.3 * (name in curves), height + 0.15, name)

    def gate(logic: Logic, parts: list[_Block]) -> _Block:
        widths, heights = [p.width for p in parts], [p.height for p in parts]
        if logic.k == 1:
            return _Block(sum(widths) + _GAP * (len(parts) - 1), max(heights), "", 1, tuple(parts))
        width = max(widths) + 1.5 * _GAP + 0.75 * (logic.k < len(parts))
        return _Block(width, sum(heights) + _ROW_GAP * (len(parts) - 1), "", logic.k, tuple(parts))

    def paint_leaf(block: _Block, x: float, y: float, upright: bool) -> None:
        middle, name = x + block.width / 2, block.name
        if name == "...":
            sheet.text(middle, y, "⋮" if upright else "⋯", size=12)
            return
        marks: dict[str, Any] = {"fc": FAILED_FILL, "ec": RED, "lw": 2, "ls": "--"} if name in failed else {}
        marks = {"fc": INTACT_FILL, "ec": BLUE, "lw": 2} if name in intact else marks
        sheet.box(middle, y, block.width, block.height, **marks)
        sheet.text(middle - 0.15 * (name in curves), y, label(name)[0])
        if name in curves:
            along, force = _CURVES[curves[name]]
            sheet.ax.plot(
                [x + block.width - 0.36 + 0.28 * a for a in along],
                [y + 0.08 - 0.16 * f for f in force],
                color=BLUE,
                lw=1.4,
                zorder=3,
            )

    def paint(block: _Block, x: float, y: float, upright: bool = False) -> None:
        if not block.parts:
            paint_leaf(block, x, y, upright)
        elif block.k == 1:
            for i, part in enumerate(block.parts):
                if i:
                    sheet.line([x - _GAP, x], [y, y])
                paint(part, x, y)
                x += part.width + _GAP
        else:
            voting = block.k < len(block.parts)
            right, top, levels = x + block.width - 0.75 * voting, y - block.height / 2, []
            for part in block.parts:
                levels.append(level := top + part.height / 2)
                left = (x + right - part.width) / 2
                if part.name != "...":
                    sheet.line([x, left, float("nan"), left + part.width, right], [level] * 5)
                paint(part, left, level, True)
                top += part.height + _ROW_GAP
            for side in (x, right):
                sheet.line([side, side], [levels[0], levels[-1]])
            if voting:
                sheet.line([right, x + block.width], [y, y])
                sheet.box(right + 0.42, y, 0.62, 0.36, 0.15)
                sheet.text(
                    right + 0.42,
                    y,
                    f"needs\n{len(block.parts) - block.k + 1} of {len(block.parts)}",
                    size=9,
                    linespacing=1,
                )

    whole = logic._fold(leaf, gate)
    with styled():
        sheet = Sheet("block diagram", whole.width + 2 * _GAP, whole.height, ax)
        for start, end in ((0, _GAP), (whole.width + 2 * _GAP, whole.width + _GAP)):
            sheet.line([start, end], [whole.height / 2] * 2, marker="o", markevery=[0], ms=3.5)
        paint(whole, _GAP, whole.height / 2)
    return sheet.picture
