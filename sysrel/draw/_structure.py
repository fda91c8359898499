"""Structures, their damaged states and their mechanisms."""

from typing import Literal

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .._checks import Array, check_choice
from ..structures._analysis import Analysis
from ..structures._assembly import Assembly
from ..structures._mechanism import Mechanism
from ..structures._model import Structure
from ..structures._parts import Element
from ..structures._state import Failure
from ._picture import Picture, styled
from ._scene import Scene, amount
from ._sheet import room
from ._style import BLACK, BLUE, RED

_MOST_LABELS = 70
_MARKERS = {"hinge": "o", "axial": "s", "limit state": "^"}
_BETA_RANGE = 4.0


def structure(
    model: Structure | Analysis,
    *,
    labels: Literal["numbers", "members", "nodes", "none"] = "numbers",
    ax: Axes | None = None,
) -> Picture | None:
    """Draw a structure with its supports, loads and failure elements: circles for hinges, squares for axial failure.

    Parameters
    ----------
    model : Structure or Analysis
        An analysis colours the elements by index, darker for lower, and labels the lowest, where there is
        room. Its failed elements are drawn in blue, with their fictitious loads.
    labels : {"numbers", "members", "nodes", "none"}, optional
        What to write. Element numbers are left out if there are more than 70.
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import structure
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> structure(s), structure(s.analyse(failed=["girder@A"]))
    (Picture(structure), Picture(structure))
    """
    check_choice(labels, "labels", ("numbers", "members", "nodes", "none"))
    if not isinstance(model, Structure | Analysis):
        raise ValueError(f"model must be a Structure or an Analysis; got {model!r:.60}")
    assembly = model._assembly if isinstance(model, Structure) else model._state.assembly
    failures = () if isinstance(model, Structure) else model._state.failures
    members = list(assembly.model._members.values())
    lost = {
        assembly.elements[f.element].member for f in failures if f.section < 0 or assembly.sections.plane[f.section] < 0
    }
    with styled():
        scene = Scene("structure", assembly.model, ax, (0.85, 0.6))
        scene.members([m for m in members if m.name not in lost])
        scene.members([m for m in members if m.name in lost], colors=BLUE, linestyles=":")
        scene.supports()
        scene.loads(named=labels != "none" and len(assembly.model._loads) <= 24)
        pins = [_inset(scene, m.name, end, 0.07) for m in members if m.planes for end in (0, 1) if not m.rigid[end]]
        pins += [scene.place(n.at) for n in assembly.model._nodes.values() if n.name not in assembly._turning]
        scene.dots(pins, c="white", s=12, linewidths=0.8)
        places = _places(scene, assembly)
        for failure in failures:
            _failure(scene, assembly, failure, places[assembly.elements[failure.element].name], labels != "none")
        if isinstance(model, Analysis):
            _indices(scene, assembly, model.beta, places, labels == "numbers")
        elif labels == "numbers" and len(places) <= _MOST_LABELS:
            _mark(scene, assembly.elements, places, [BLUE] * len(places))
            for element in assembly.elements:
                scene.label(places[element.name], str(element.number), color=BLUE)
        for m in members * (labels == "members"):
            scene.label(scene.along(m, 0.5 if m.planes else 0.3), m.name)
        for node in list(assembly.model._nodes.values()) * (labels == "nodes"):
            scene.label(scene.place(node.at), node.name)
        scene.finish()
    return scene.sheet.picture


def mechanism(found: Mechanism, *, ax: Axes | None = None) -> Picture | None:
    """Draw a mechanism over the undeformed structure, with its hinges as dots and its yielding members in red.

    Parameters
    ----------
    found : Mechanism
    ax : matplotlib.axes.Axes, optional
        Draw there, and return nothing, instead of making a picture.

    Examples
    --------
    >>> from sysrel.draw import mechanism
    >>> s = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8)})
    >>> s.node("A", 0, 0, support="fixed")
    >>> s.node("B", 6, 0, support="roller")
    >>> s.beam("girder", "A", "B", EA=1e6, EI=2e4, moment="R")
    >>> s.member_load("girder", "P", y=-1, at=0.5)
    >>> mechanism(sr.combine_mechanisms(s).mechanisms[0])
    Picture(mechanism)
    """
    if not isinstance(found, Mechanism):
        raise ValueError(f"found must be a Mechanism, such as collapse(s).mechanisms[0]; got {found!r:.60}")
    assembly, theta = found._assembly, found._motion.theta
    sections, model = assembly.sections, assembly.model
    moves = {
        name: np.append(motion[: model._dims], [0.0] * (3 - model._dims))
        for name, motion in found.displacements.items()
    }
    active: dict[str, list[int]] = {name: [] for name in model._members}
    for i in np.flatnonzero(theta):
        active[str(sections.elements[sections.element[i]].member)].append(int(i))

    def shift(name: str, at: float) -> Array:
        m = model._members[name]
        out = (1 - at) * moves[m.start] + at * moves[m.end]
        for i in active[name]:
            if sections.plane[i] >= 0:  # a kink inside the member bends it into a triangle
                sag = theta[i] / sections.unit[i] * m.length * min(at * (1 - sections.at[i]), sections.at[i] * (1 - at))
                out = out - sag * m.planes[sections.plane[i]].normal
        return out

    stations = {name: sorted({0.0, 1.0, *sections.at[rows]}) for name, rows in active.items()}
    largest = max(np.linalg.norm(shift(name, at)) for name, ats in stations.items() for at in ats)
    shortest = np.median([m.length for m in model._members.values()])
    gain = min(0.075 * assembly.size, 0.35 * shortest) / largest if largest > 1e-9 * assembly.size else 0.0
    with styled():
        scene = Scene("mechanism", model, ax, (0.5, 0.4) if ax is None else (0.15, 0.05 + 0.05 * room(ax)[1]))

        def moved(name: str, at: float) -> Array:
            m = model._members[name]
            return scene.place(model._nodes[m.start].at + at * m.length * m.axis + gain * shift(name, at))

        scene.members(list(model._members.values()), colors="#BBBBBB", linewidths=0.8)
        scene.supports()
        yields = [any(sections.plane[i] < 0 for i in rows) for rows in active.values()]
        shapes = [[moved(name, at) for at in ats] for name, ats in stations.items()]
        look = {"colors": [RED if y else BLACK for y in yields], "linewidths": [2.6 if y else 1.4 for y in yields]}
        scene.sheet.ax.add_collection(LineCollection(shapes, clip_on=False, **look), autolim=False)  # type: ignore[arg-type]
        hinges = []
        for name, rows in active.items():
            inset = min(0.06 / max(float(np.linalg.norm(moved(name, 1) - moved(name, 0))), 1e-9), 0.2)
            hinges += [
                moved(name, float(np.clip(sections.at[i], inset, 1 - inset))) for i in rows if sections.plane[i] >= 0
            ]
        scene.dots(
            hinges,
            c=RED,
            edgecolors="white",
            s=36 if len(hinges) < 30 and scene.size.max() > 2.2 else 16,
            linewidths=0.6,
            clip_on=False,
        )
    return scene.sheet.picture


def _inset(scene: Scene, member: str, at: float, inches: float) -> Array:
    """Return a member's point, kept clear of its ends."""
    m = scene.model._members[member]
    share = min(inches / max(float(np.linalg.norm(scene.along(m, 1) - scene.along(m, 0))), 1e-9), 0.22)
    return scene.along(m, float(np.clip(at, share, 1 - share)))


def _places(scene: Scene, assembly: Assembly) -> dict[str, Array]:
    """Return each element's place, moving along its member any that would hide another."""
    places: dict[str, Array] = {}
    middles = np.array([scene.along(m, 0.5) for m in assembly.model._members.values()])
    for element in assembly.elements:
        if element.member is None:
            places[element.name] = np.array([0.1, 0.1 + 0.2 * len([p for p in places.values() if p[0] == 0.1])])
            continue
        at = element.at
        if at == 0.5 and np.sum(np.abs(middles - _inset(scene, element.member, 0.5, 0)).max(axis=1) < 0.08) > 1:
            at = 0.3  # crossed braces share their middle
        recent = list(places.values())[-8:]
        for nudge in range(6):
            place = _inset(scene, element.member, at + 0.1 * nudge * (1 if at < 0.6 else -1), 0.17)
            if not any(np.abs(place - other).max() < 0.07 for other in recent):
                break
        places[element.name] = place
    return places


def _mark(scene: Scene, elements: list[Element], places: dict[str, Array], colours: list) -> None:
    for kind, marker in _MARKERS.items():
        chosen = [k for k, element in enumerate(elements) if element.kind == kind]
        size = 34 if len(places) <= _MOST_LABELS else 12
        scene.dots(
            [places[elements[k].name] for k in chosen],
            c=[colours[k] for k in chosen],
            marker=marker,
            s=size,
            linewidths=0.6,
        )


def _indices(
    scene: Scene, assembly: Assembly, beta: dict[str, float], places: dict[str, Array], numbered: bool
) -> None:
    finite = [b for b in beta.values() if np.isfinite(b)] or [0.0]
    if len(beta) > 40:  # the safe ones would only hide the structure
        beta = {name: b for name, b in beta.items() if b <= min(finite) + _BETA_RANGE / 2}
    shades = matplotlib.colormaps["YlOrRd_r"](
        np.clip((np.array(list(beta.values())) - min(finite)) / _BETA_RANGE, 0, 1.0)
    )
    _mark(scene, [assembly.elements[assembly.index[name]] for name in beta], places, list(shades))
    for name in sorted(beta, key=lambda n: round(beta[n], 9))[: 12 * numbered]:
        if np.isfinite(beta[name]) and (beta[name] <= min(finite) + _BETA_RANGE or len(beta) <= 12):
            scene.label(places[name], f"{assembly.index[name] + 1}: {beta[name]:z.2f}".replace("-", "−"), optional=True)


def _failure(scene: Scene, assembly: Assembly, failure: Failure, place: Array, named: bool) -> None:
    """Draw a failed element, and the pair of forces or moments that it still exerts on the rest."""
    element, (_, i, sense) = assembly.elements[failure.element], failure
    capacity = None
    if i >= 0:
        m, plane = assembly.model._members[str(element.member)], assembly.sections.plane[i]
        capacity = m.planes[plane].moment if plane >= 0 else (m.tension, m.compression)[sense]
    if not capacity or not capacity.residual:
        scene.dots([place], c=BLUE, marker="X", s=80, edgecolors="white", linewidths=0.5)
        scene.label(place, f"{element.number} broken" * named, color=BLUE)
        return
    axis = scene.direction(m.axis)
    if plane < 0:
        for side, end in ((1, 0.0), (-1, 1.0)):
            near, far = (_inset(scene, m.name, end, 0.05) + side * d * axis for d in (0.0, 0.36))
            scene.arrow(*((far, near) if sense else (near, far)), BLUE)
    else:
        scene.dots([place], c="white", edgecolors=BLUE, s=60, linewidths=1.8)
        facing = np.degrees(np.arctan2(axis[1], axis[0]))
        for side in (0, 180):  # a sagging moment turns the part before the hinge anticlockwise
            scene.turn(place, 0.15, (side == 180) != bool(sense), BLUE, facing + side, 95)
    held = capacity.amount._replace(factor=capacity.amount.factor * capacity.residual)
    scene.label(place, f"{element.number} holds\n{amount(held)}" * named, color=BLUE)
