import itertools

import pytest
from matplotlib.text import Text
from models import propped_cantilever

import sysrel as sr
from sysrel import draw
from sysrel.papers.frames import braced, portal, two_storey
from sysrel.papers.trusses import park_truss

ODD = r"$\frac{$ <b>"
LOGIC = sr.any_of(
    ODD, sr.at_least(2, "pump 1", "pump 2", "~valve", name="no flow"), sr.all_of("a", sr.any_of("b", "c"))
)


def odd_frame():
    s = propped_cantilever({"R": sr.Normal(100, 10), "P": sr.Normal(40, 8), ODD: sr.Normal(1, 1)}, uniform=True)
    s.load("B", ODD, x=1, moment=2)
    return s


PICTURES = {
    "blocks": lambda: draw.block_diagram(LOGIC, failed=["a"], intact=["b"], behaviour={"c": "brittle"}),
    "fault tree": lambda: draw.fault_tree(LOGIC),
    "event tree": lambda: draw.event_tree(
        sr.EventTree("fire", {ODD: "a", "Next": "b"}, {ODD: "SS", "y": "SF", "z": "F-"})
    ),
    "odd names": lambda: draw.structure(odd_frame()),
    "numbers": lambda: draw.structure(two_storey()),
    "members": lambda: draw.structure(park_truss(3), labels="members"),
    "damaged": lambda: draw.structure(braced(["DE"]).analyse([14, 11])),
    "paths": lambda: draw.failure_tree(sr.unzip(portal(), 3)),
    "combinations": lambda: draw.failure_tree(sr.combine_mechanisms(portal()), rows=2),
}


@pytest.mark.parametrize("name", PICTURES)
def test_labels_are_literal_inside_the_picture_and_apart(name):
    figure = PICTURES[name]().figure
    figure.canvas.draw()  # a name read as a formula would raise here
    boxes = [t.get_window_extent().padded(-2) for t in figure.axes[0].texts if isinstance(t, Text) and t.get_text()]
    assert len(boxes) >= 3 and not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_mechanism_has_a_dot_for_each_hinge(tmp_path):
    found = sr.combine_mechanisms(portal()).mechanisms[1]
    picture = draw.mechanism(found)
    assert len(picture.figure.axes[0].collections[-1].get_offsets()) == len(found.deformations) == 4
    picture.save(tmp_path / "m.svg")
    assert "<svg" in (tmp_path / "m.svg").read_text()


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: draw.block_diagram(LOGIC, failed=["x"]), "'x'"),
        (lambda: draw.block_diagram(sr.any_of(*map(str, range(301)))), "limit is 300"),
        (lambda: draw.event_tree(LOGIC), "EventTree"),
        (lambda: draw.structure(LOGIC), "Structure"),
        (lambda: draw.mechanism(portal()), "Mechanism"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
