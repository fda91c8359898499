from itertools import combinations

import pytest
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

import sysrel as sr
from sysrel.draw import network_diagram
from sysrel.papers.rg1981 import FOOTBRIDGE, ROAD, build, lattice


def boxes(ax):
    return [a for a in ax.get_children() if isinstance(a, FancyBboxPatch)]


@pytest.mark.parametrize("plan", [FOOTBRIDGE, ROAD, lattice(4, 3)])
def test_every_link_is_an_arrow_to_the_right_and_nothing_overlaps(plan):
    ax = network_diagram(build(plan)).figure.axes[0]
    arrows, frames = [t for t in ax.texts if hasattr(t, "arrow_patch")], [b.get_bbox().padded(-1e-6) for b in boxes(ax)]
    assert len(frames) == len(plan)
    assert len(arrows) == sum(len(row[2]) for row in plan.values())
    assert all(arrow.xy[0] > arrow.xyann[0] for arrow in arrows)
    assert not any(a.overlaps(b) for a, b in combinations(frames, 2))
    assert not any(frame.contains(*point) for line in ax.lines for point in line.get_xydata() for frame in frames)


@pytest.mark.parametrize(("marked", "count"), [(None, 5), (["order", "weld"], 2), ([], 0)])
def test_the_critical_path_is_marked_unless_another_is_given(marked, count):
    ax = Figure().subplots()
    assert network_diagram(build(FOOTBRIDGE), marked=marked, ax=ax) is None
    assert sum(box.get_linewidth() > 1 for box in boxes(ax)) == count


def test_names_stay_text(tmp_path):
    net = sr.ActivityNetwork()
    net.activity(r"$\cost{$", sr.FirstPassage(10, 2, control=5))
    network_diagram(net).save(tmp_path / "network.png")


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="did you mean 'weld'"):
        network_diagram(build(FOOTBRIDGE), marked=["welds"])
    with pytest.raises(ValueError, match="limit is 300"):
        network_diagram(build(lattice(40, 10)))
    with pytest.raises(ValueError, match="must be an ActivityNetwork"):
        network_diagram(FOOTBRIDGE)
