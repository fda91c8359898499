"""Activity networks, with the activities as boxes in columns."""

from collections.abc import Collection

import numpy as np
from matplotlib.axes import Axes
from scipy.optimize import isotonic_regression

from .._checks import unknown_name
from ..networks._graph import Graph
from ..networks._network import ActivityNetwork
from ._picture import Picture, styled
from ._sheet import LINE, Sheet, check_size, wrapped
from ._style import FAILED_FILL, GREY, RED

_GAP, _ROW_GAP, _SIZE = 0.29, 0.14, 9
#: An activity and a column: its own box, or the line that carries its links through a later column.
_Slot = tuple[int, int]


def network_diagram(
    network: ActivityNetwork, *, marked: Collection[str] | None = None, ax: Axes | None = None
) -> Picture | None:
    """Draw an activity network from left to right.

    A box gives the name, the mean ± the standard deviation of the duration, and the earliest
    start and finish if every duration equals its mean.

    Parameters
    ----------
    network : ActivityNetwork
        With up to 300 activities.
    marked : collection of str, optional
        Activities to shade and frame heavily, such as a path. By default, those that are
        critical if every duration equals its mean.
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import network_diagram
    >>> net = sr.ActivityNetwork()
    >>> net.activity("dig", sr.Normal(10, 2))
    >>> net.activity("pour", 4, after="dig")
    >>> network_diagram(net)
    Picture(activity network)
    """
    if not isinstance(network, ActivityNetwork):
        raise ValueError(f"network must be an ActivityNetwork; got {network!r:.60}")
    check_size(len(network._activities))
    graph, durations = network._model()
    means, times = durations.means, network.schedule()
    if marked is None:
        heavy = np.isclose(graph.finishes(means) + graph.remaining(means) - means, graph.length(means), 1e-9, 0)
    else:
        chosen = [marked] if isinstance(marked, str) else list(marked)
        for name in chosen:
            if name not in times:
                raise unknown_name(name, times, "marked names the activity")
        heavy = np.array([name in chosen for name in graph.names])

    titles = [wrapped(name, 10) for name in graph.names]
    notes = [
        f"{_short(v.mean)}{f' ± {_short(v.sd)}' * bool(v.sd)}\n{' to '.join(map(_short, times[name]))}"
        for name, v in zip(graph.names, durations.variables, strict=True)
    ]
    width = 0.1 + max(max(title[1] for title in titles), 0.85 * max(wrapped(note, 99)[1] for note in notes))
    height = max(title[2] for title in titles) + 2 * LINE + 0.04
    column = (graph.finishes(np.ones(len(means))) - 1).astype(int).tolist()
    level, links = _layout(graph, column, height)

    def centre(slot: _Slot) -> float:
        return slot[1] * (width + _GAP) + width / 2

    with styled():
        sheet = Sheet("activity network", centre((0, max(column))) + width / 2, max(level.values()) + height / 2, ax)
        for start, end in links:
            tail, head = (centre(start) + width / 2, level[start]), (centre(end) - width / 2, level[end])
            if column[end[0]] == end[1]:
                style = {"arrowstyle": "-|>", "color": GREY, "lw": 1.1, "shrinkA": 0, "shrinkB": 0}
                sheet.ax.annotate("", head, tail, arrowprops={**style, "mutation_scale": 9 * sheet.scale})
            else:
                sheet.line([tail[0], head[0], head[0] + width], [tail[1], head[1], head[1]], color=GREY)
        for i, own in enumerate(column):
            x, y = centre((i, own)), level[i, own]
            sheet.box(x, y, width, height, **({"fc": FAILED_FILL, "ec": RED, "lw": 2.0} if heavy[i] else {"lw": 0.8}))
            sheet.text(x, y - LINE + 0.01, titles[i][0], _SIZE, weight="bold")
            sheet.text(x, y + height / 2 - LINE - 0.01, notes[i], _SIZE)
    return sheet.picture


def _short(value: float) -> str:
    return "∞" if not np.isfinite(value) else f"{value:.0f}" if value >= 100 else f"{value:.3g}"


def _layout(graph: Graph, column: list[int], height: float) -> tuple[dict[_Slot, float], list[tuple[_Slot, _Slot]]]:
    """Place each slot near the mean level of its neighbours, without overlaps (Sugiyama's method)."""
    links: list[tuple[_Slot, _Slot]] = []
    columns: list[list[_Slot]] = [[] for _ in range(max(column) + 1)]
    for i, later in enumerate(graph.after):
        passed = range(column[i], max((column[j] for j in later), default=column[i] + 1))
        for k in passed:
            columns[k].append((i, k))
        links += [((i, k - 1), (i, k)) for k in passed[1:]] + [((i, column[j] - 1), (j, column[j])) for j in later]
    level = {slot: float(row) for slots in columns for row, slot in enumerate(slots)}
    left: dict[_Slot, list[_Slot]] = {slot: [] for slot in level}
    right: dict[_Slot, list[_Slot]] = {slot: [] for slot in level}
    for start, end in links:
        left[end].append(start)
        right[start].append(end)

    for sweep in range(5):
        neighbours = right if sweep % 2 else left
        for slots in columns[:: -1 if sweep % 2 else 1]:
            wish = {s: sum(level[n] for n in neighbours[s] or [s]) / max(len(neighbours[s]), 1) for s in slots}
            slots.sort(key=wish.__getitem__)
            room = np.array([height * (column[i] == k) + _ROW_GAP for i, k in slots])
            packed = np.cumsum(room) - room / 2
            placed = isotonic_regression([wish[s] for s in slots] - packed).x + packed
            level.update(zip(slots, placed.tolist(), strict=True))
    top = min(level.values()) - height / 2
    return {slot: y - top for slot, y in level.items()}, links
