"""A structure laid out on a sheet: its projection, its supports and loads, and labels that avoid each other."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Arc, FancyArrow

from .._checks import Array
from ..structures._model import Structure
from ..structures._parts import Amount, Member, MemberLoad, NodeLoad
from ._sheet import LETTER, LINE, Sheet, room
from ._style import BLACK, GREY, RED

# Space is seen from the front right and a little above; the sheet's y points down.
_VIEWS = {2: np.array([[1.0, 0, 0], [0, -1, 0]]), 3: np.array([[0.93, 0.37, 0], [0.11, -0.27, -0.96]])}
_ARROW = 0.42
_AROUND = np.array([(np.cos(a), np.sin(a)) for a in np.radians(np.arange(16) * 22.5 - 90)])


class Scene:
    """Scales a structure to fill a new picture or `ax`, leaving `border` inches (across, down) for labels."""

    def __init__(self, name: str, model: Structure, ax: Axes | None, border: tuple[float, float]) -> None:
        if not model._members:
            raise ValueError("the structure has no members")
        self.model, self._view = model, _VIEWS[model._dims]
        flat = np.array([self._view @ node.at for node in model._nodes.values()])
        extent = np.maximum(np.ptp(flat, axis=0), 1e-9 * np.ptp(flat))
        space = np.array([6.3, 5.4 if extent[1] > 1.3 * extent[0] else 4.0]) if ax is None else room(ax) - 0.1
        margin = np.minimum(border, 0.2 * space)
        self._scale = float(np.min((space - 2 * margin) / extent))
        self._origin = margin - self._scale * flat.min(axis=0)
        self.size: Array = self._scale * extent + 2 * margin
        self.sheet = Sheet(name, self.size[0], self.size[1], ax)
        self._lines: list[Array] = []  # points that labels keep clear of
        self._boxes: list[Array] = []
        self._labels: list[tuple[Array, str, bool, dict[str, Any]]] = []

    def place(self, point: Array) -> Array:
        """Return where a point of the structure lies on the sheet."""
        return self._origin + self._scale * (self._view @ point)

    def along(self, member: Member, at: float) -> Array:
        """Return where a point of a member lies on the sheet."""
        return self.place(self.model._nodes[member.start].at + at * member.length * member.axis)

    def direction(self, vector: Array) -> Array:
        """Return a vector's direction on the sheet."""
        flat = self._view @ vector
        return flat / max(float(np.linalg.norm(flat)), 1e-300)

    def members(self, members: list[Member], **style: Any) -> None:
        """Draw beams thick and bars thin."""
        segments = [(self.along(m, 0), self.along(m, 1)) for m in members]
        look = {"colors": BLACK, "linewidths": [2.0 if m.planes else 1.1 for m in members], "zorder": 1, **style}
        self.sheet.ax.add_collection(LineCollection(segments, **look), autolim=False)
        for start, end in segments:
            self._occupy(start, end)

    def dots(self, points: list[Array], **style: Any) -> None:
        """Draw markers that labels will avoid."""
        if points:
            self.sheet.ax.scatter(
                *np.array(points).T, **{"s": 30, "zorder": 4, "linewidths": 1.0, "edgecolors": BLACK, **style}
            )
            self._lines += [point + 0.04 * _AROUND[::4] for point in points]

    def supports(self) -> None:
        """Draw a hatched bar for a fixed support, a triangle for a pin, and a triangle on a line for a roller."""
        shapes, size = [], min(1.0, self.size.max() / 2.5)
        for node in self.model._nodes.values():
            if not node.held:
                continue
            if any(motion[0] == "r" for motion in node.held):
                strokes = [[(-0.14, 0), (0.14, 0)], *([(x, 0), (x - 0.06, 0.08)] for x in np.linspace(-0.1, 0.14, 5))]
            else:
                strokes = [[(0, 0), (-0.08, 0.13), (0.08, 0.13), (0, 0)]]
            if not node.held >= set("xyz"[: self.model._dims]):
                strokes.append([(-0.11, 0.18), (0.11, 0.18)])
            down = self._away_from_members(node.name, node.held)
            shapes += [
                self.place(node.at) + size * np.array(s) @ np.array([[down[1], -down[0]], down]) for s in strokes
            ]
        self.sheet.ax.add_collection(LineCollection(shapes, colors=GREY, linewidths=1.2, zorder=0.5), autolim=False)
        for shape in shapes:
            for start, end in pairwise(shape):
                self._occupy(start, end)

    def loads(self, named: bool) -> None:
        """Draw each load as an arrow; loads in one place and direction share it."""
        size_of_arrows = 1.0 if len(self.model._loads) <= 12 else 0.6
        arrows: dict[tuple[Any, ...], list[str]] = {}
        for load in self.model._loads:
            size = np.copysign(1, load.amount.factor)
            if isinstance(load, NodeLoad) and load.vector[3:].any():
                where = self.place(self.model._nodes[load.node].at)
                self.turn(where, 0.22, size * load.vector[5] >= 0, RED)
                self.label(where + (0.2, -0.2), amount(load.amount, load.vector[3:]) * named, color=RED)
            if load.vector[:3].any():
                spot = (load.member, load.at) if isinstance(load, MemberLoad) else (load.node, "node")
                arrows.setdefault((*spot, *self.direction(size * load.vector[:3]).round(6)), []).append(
                    amount(load.amount, load.vector[:3])
                )
        for (name, at, *way), texts in arrows.items():
            towards = np.array(way)
            if at is None:
                tips = (
                    np.array([self.along(self.model._members[name], t) for t in np.linspace(0.08, 0.92, 7)])
                    - 0.03 * towards
                )
                for tip in tips:
                    self.arrow(tip - 0.18 * towards, tip, RED, 0.7)
                self.sheet.line(*(tips - 0.18 * towards).T, color=RED, lw=0.8)
                end = tips[3] - 0.18 * towards
            else:
                point = (
                    self.place(self.model._nodes[name].at)
                    if at == "node"
                    else self.along(self.model._members[name], at)
                )
                # Push from outside if there is room; otherwise pull.
                side = (
                    1
                    if self._crowding(point + 0.3 * towards, 0.1, 0.1) < self._crowding(point - 0.3 * towards, 0.1, 0.1)
                    else -1
                )
                end = point + side * _ARROW * size_of_arrows * towards
                near = point + side * 0.05 * towards
                self.arrow(*((near, end) if side > 0 else (end, near)), RED, size_of_arrows)
            self.label(end, " + ".join(texts) * named, color=RED)

    def arrow(self, tail: Array, tip: Array, color: str, size: float = 1.0) -> None:
        """Draw a straight arrow."""
        shape: dict[str, Any] = {
            "width": 0.014 * size,
            "head_width": 0.08 * size,
            "head_length": 0.1 * size,
            "length_includes_head": True,
        }
        self.sheet.ax.add_artist(FancyArrow(*tail, *(tip - tail), color=color, lw=0, zorder=5, clip_on=False, **shape))
        self._occupy(tail, tip)

    def turn(
        self, centre: Array, radius: float, anticlockwise: bool, color: str, facing: float = -90, span: float = 220
    ) -> None:
        """Draw a curved arrow about a point; `facing` is the sheet angle of its middle, in degrees."""
        ends = facing - span / 2, facing + span / 2
        self.sheet.ax.add_artist(
            Arc(tuple(centre), 2 * radius, 2 * radius, theta1=ends[0], theta2=ends[1], color=color, lw=1.4, zorder=5)
        )
        angle, sense = (np.radians(ends[0]), -1) if anticlockwise else (np.radians(ends[1]), 1)  # y points down
        tip, onward = (
            centre + radius * np.array([np.cos(angle), np.sin(angle)]),
            sense * np.array([-np.sin(angle), np.cos(angle)]),
        )
        self.arrow(tip - 0.02 * onward, tip + 0.06 * onward, color, 0.8)
        sweep = np.radians(np.linspace(*ends, 7))
        self._lines.append(centre + radius * np.column_stack([np.cos(sweep), np.sin(sweep)]))

    def label(self, point: Array, text: str, optional: bool = False, **style: Any) -> None:
        """Ask for a label near a point; `finish` finds it a free place, or drops an optional one that has none."""
        if text:
            self._labels.append((point, text, optional, style))

    def finish(self) -> None:
        """Place the labels, each where it covers least."""
        low, high = np.sort([self.sheet.ax.get_xlim(), self.sheet.ax.get_ylim()], axis=1).T
        for point, text, optional, style in self._labels:
            lines = text.split("\n")
            half = np.array([0.46 * LETTER * max(map(len, lines)) + 0.02, (0.5 * len(lines) - 0.08) * LINE])
            reach = 1 / np.max(np.abs(_AROUND) / half, axis=1)
            gaps = np.repeat([0.06, 0.13, 0.22, 0.4, 0.55], len(_AROUND))
            spots = point + np.tile(_AROUND, (5, 1)) * (np.tile(reach, 5) + gaps)[:, None]
            cost = self._crowding(spots, *(half + 0.015)) * (1 if optional else 2) + 9 * gaps
            # Leaders that run straight across or down seldom cross each other.
            cost += 0.001 * np.arange(len(gaps)) + (gaps > 0.2) * np.tile(np.abs(_AROUND.prod(axis=1)), 5)
            cost += 6 * ((spots - half < low) | (spots + half > high)).any(axis=1)
            for box in self._boxes:
                cost += 12 * (np.abs(spots - box[:2]) < half + box[2:]).all(axis=1)
            best = spots[cost.argmin()]
            if optional and cost.min() > 5:
                continue
            self._boxes.append(np.append(best, half))
            if gaps[cost.argmin()] > 0.2:
                self.sheet.line(*np.array([point, np.clip(point, best - half, best + half)]).T, color=GREY, lw=0.5)
            self.sheet.text(best[0], best[1], text, **{"size": 9.5, "zorder": 6, **style})

    def _occupy(self, start: Array, end: Array) -> None:
        self._lines.append(np.linspace(start, end, 2 + int(np.linalg.norm(end - start) / 0.04)))

    def _crowding(self, spots: Array, across: float, down: float) -> Any:
        self._lines = [np.vstack(self._lines)]
        flat, pad = spots.reshape(-1, 2), np.array([across, down])
        near = ((self._lines[0] > flat.min(axis=0) - pad) & (self._lines[0] < flat.max(axis=0) + pad)).all(axis=1)
        offset = np.abs(self._lines[0][near] - spots[..., None, :])
        return ((offset[..., 0] < across) & (offset[..., 1] < down)).sum(axis=-1)

    def _away_from_members(self, node: str, held: frozenset[str]) -> Array:
        """Return the side on which to draw a support: below, unless it holds sideways or is a wall."""
        axes = [
            self.direction(m.axis * (1 if m.end == node else -1))
            for m in self.model._members.values()
            if node in (m.start, m.end)
        ]
        away = np.mean(axes, axis=0) if axes else np.array([0.0, 1.0])
        wall = abs(away[0]) > 2 * abs(away[1]) and any(motion[0] == "r" for motion in held)
        if wall or held == {"x"}:
            return np.array([np.copysign(1, away[0]), 0])
        return np.array([0.0, -1.0 if away[1] < -0.5 else 1.0])


def amount(value: Amount, vector: Any = 1.0) -> str:
    """Write the size of a load or a capacity."""
    size = f"{abs(value.factor) * np.linalg.norm(vector):.3g}"
    return size if value.variable is None else f"{size} {value.variable}".removeprefix("1 ")
