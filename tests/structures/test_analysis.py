import numpy as np
import pytest
from models import propped_cantilever

import sysrel as sr

X = {"R": sr.Normal(100, 10), "P": sr.Normal(1, 0.1)}


def cantilever(pieces=1, length=4.0, dims=2, **options):
    s = sr.Structure(X)
    for i in range(pieces + 1):
        s.node(i, length * i / pieces, *[0] * (dims - 1), support=None if i else "fixed")
    for i in range(pieces):
        s.beam(f"m{i}", i, i + 1, **{"EA": 1e3, "EI": 10, "moment": "R", **options})
    return s


def test_a_cantilever_with_shear_strain():
    s = cantilever(GA=50)
    s.load(1, "P", x=2, y=-1)
    assert s.analyse().displacements()["1"] == pytest.approx((8e-3, -(64 / 30 + 4 / 50), -16 / 20))
    assert s.analyse().member_forces("m0") == pytest.approx((2, -4, 0))


def test_a_propped_cantilever_under_point_and_uniform_load():
    forces = propped_cantilever().analyse().forces
    assert (forces["g@A"]["P"], forces["g@0.5"]["P"]) == pytest.approx((-3 * 6 / 16, 5 * 6 / 32))
    uniform = propped_cantilever(uniform=True)
    assert uniform.analyse().forces["g@A"] == pytest.approx({"P": -36 / 8})
    assert uniform.load_factor({"R": 1, "P": 1}) == pytest.approx((6 + 32**0.5) / 36, rel=1e-3)


def test_reactions_of_a_propped_cantilever_before_and_after_its_hinge():
    s, unit = propped_cantilever(uniform=True), {"R": 2, "P": 1}
    intact, hinged = s.analyse().reactions(unit), s.analyse(["g@A"]).reactions(unit)
    assert [*intact["A"], *intact["B"]] == pytest.approx([0, 5 * 6 / 8, 36 / 8, 0, 3 * 6 / 8, 0])
    assert [*hinged["A"], *hinged["B"]] == pytest.approx([0, 3 + 2 / 6, 2, 0, 3 - 2 / 6, 0])


def test_reactions_in_space_balance_loads_on_nodes_members_and_the_support_itself():
    s = cantilever(dims=3, GJ=5)
    s.load(1, "P", x=2, y=-1, z=3)
    s.load(0, "P", z=7)
    s.member_load("m0", "P", x=1, y=5, z=-2, at=0.25)
    moment = np.cross([4, 0, 0], [2, -1, 3]) + np.cross([1, 0, 0], [1, 5, -2])
    assert s.analyse().reactions() == {"0": pytest.approx((-3, -4, -8, *-moment))}


def test_a_released_end_and_a_failed_hinge_both_give_a_simple_beam():
    assert propped_cantilever(release="start").analyse().forces["g@0.5"] == pytest.approx({"P": 1.5})
    assert propped_cantilever(brittle=True).analyse(["g@A"]).forces["g@0.5"] == pytest.approx({"P": 1.5})
    assert propped_cantilever(residual=0.4).analyse([1]).margins["g@0.5"] == pytest.approx({"R": 1.2, "P": -1.5})


def test_interaction_adds_the_axial_force_to_the_moment():
    s = cantilever(interaction=0.25)
    s.load(1, "P", x=-8, y=-1)
    assert s.analyse().margins["m0@0"] == pytest.approx({"R": 1, "P": -6})
    assert s.load_factor() == pytest.approx(100 / 6) and sr.collapse(s).mechanisms[0].beta == pytest.approx(
        94 / np.hypot(10, 0.6)
    )


def test_self_weight_fails_a_hanging_bar_at_its_top():
    s = sr.Structure(X)
    s.node("top", 0, 5, support="pinned")
    s.node("end", 0, 0, support=["x"])
    s.bar("rod", "top", "end", EA=1, tension="R")
    s.member_load("rod", "P", y=-1)
    assert s.analyse().forces["rod"] == pytest.approx({"P": 5})


@pytest.mark.parametrize("length, EI", [(4, 10), (4e3, 1e-6), (4e-3, 1e9)])
def test_a_slender_or_finely_divided_beam_is_stable_and_accurate(length, EI):
    s = cantilever(1000, length, EI=EI, EA=1e9)
    s.load(1000, "P", y=-1)
    assert s.analyse().displacements()["1000"][1] == pytest.approx(-(length**3) / (3 * EI), rel=1e-8)
    assert s.redundancy == 0


@pytest.mark.parametrize("spatial", [False, True])
def test_a_random_frame_against_pynite(spatial):
    from Pynite import FEModel3D

    rng = np.random.default_rng(3)
    ours, theirs = sr.Structure(X), FEModel3D()
    theirs.add_material("m", 1000, 400, 0.25, 0)
    theirs.add_section("s", 2.0, 0.05, 0.05, 0.03)
    keep = np.array([1, 1, spatial])
    places = {name: rng.uniform(0, 6, 3) * keep for name in "ABCDEF"}
    for name, at in places.items():
        ours.node(name, *at[: 2 + spatial], support={"A": "fixed", "F": "pinned"}.get(name))
        theirs.add_node(name, *at)
        moves, turns = name in "AF", name == "A"
        theirs.def_support(name, moves, moves, moves or not spatial, turns or not spatial, turns or not spatial, turns)
    for m in ("AB", "BC", "CD", "DE", "EF", "BE", "CF", "AD"):
        theirs.add_member(m, *m, "m", "s")
        if m == "AD":
            ours.bar(m, *m, EA=2000)
            theirs.def_releases(m, Rxi=True, Ryi=True, Rzi=True, Ryj=True, Rzj=True)
        else:
            ours.beam(m, *m, EA=2000, EI=50, release="end" if m == "BE" else None, **{"GJ": 12} if spatial else {})
            theirs.def_releases(m, Ryj=m == "BE", Rzj=m == "BE")
    force, turn, spread, point = rng.normal(size=(4, 3)) * [keep, [spatial, spatial, 1], keep, keep]
    ours.load("C", "P", x=force[0], y=force[1], z=force[2], moment=turn if spatial else turn[2])
    ours.member_load("BE", "P", x=spread[0], y=spread[1], z=spread[2])
    ours.member_load("CD", "P", x=point[0], y=point[1], z=point[2], at=0.3)
    for k, axis in enumerate("XYZ"):
        theirs.add_node_load("C", f"F{axis}", force[k])
        theirs.add_node_load("C", f"M{axis}", turn[k])
        theirs.add_member_dist_load("BE", f"F{axis}", spread[k], spread[k])
        theirs.add_member_pt_load("CD", f"F{axis}", point[k], 0.3 * np.linalg.norm(places["C"] - places["D"]))
    theirs.analyze_linear()
    motions = ("DX", "DY", "DZ", "RX", "RY", "RZ") if spatial else ("DX", "DY", "RZ")
    for name, found in ours.analyse().displacements().items():
        assert found == pytest.approx([getattr(theirs.nodes[name], m)["Combo 1"] for m in motions], rel=1e-7, abs=1e-11)


def test_the_two_planes_of_a_beam_in_space():
    s = cantilever(dims=3, GJ=5, EI_lateral=2, moment_lateral=(0.5, "R"))
    s.load(1, "P", y=1, z=-2)
    assert s.analyse().displacements()["1"][1:3] == pytest.approx((64 / 6, -128 / 30))
    assert s.analyse().margins["m0@0 lateral"] == pytest.approx({"R": 0.5, "P": -4})
    assert s.analyse().forces["m0@0"] == pytest.approx({"P": -8})


def test_non_normal_and_correlated_margins_agree_with_form():
    variables, corr = {"R": sr.Weibull(100, 15), "P": sr.Gumbel(40, 8)}, {("R", "P"): 0.3}
    s = sr.Structure(variables, corr)
    s.node("A", 0, 0, support="fixed")
    s.node("B", 1.5, 0)
    s.beam("g", "A", "B", EA=1, EI=1, moment="R")
    s.load("B", "P", y=-1)
    assert s.analyse().beta == pytest.approx(
        {"g@A": sr.form(lambda R, P: R - 1.5 * P, variables, corr).beta, "g@B": np.inf}
    )


@pytest.mark.parametrize("unit", [1e-3, 1, 1e3])
def test_an_unstable_model_names_just_the_nodes_that_can_move(unit):
    s = sr.Structure(X)
    for name, x, y in [("A", 0, 0), ("B", 4, 0), ("C", 4, 3), ("D", 0, 3), ("E", 4, 6), ("F", 0, 6)]:
        s.node(name, unit * x, unit * y, support=None if y else "pinned")
    for m in ("AD", "BC", "CD", "AC", "CE", "DF", "EF"):
        s.bar(m, *m, EA=1, tension="R")
    with pytest.raises(ValueError, match="unstable.*nodes 'E', 'F' can"):
        s.analyse()
    s.bar("DE", "D", "E", EA=1e-9, tension="R")
    assert s.redundancy == 0


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda s: s.node("A", 1, 1), "already a node"),
        (lambda s: s.node("C", 1, 1, 1), "3 coordinates"),
        (lambda s: s.node("C", 1, np.nan), "y of node 'C'"),
        (lambda s: s.node("C", 1, 1, support="clamped"), "support of node 'C'"),
        (lambda s: s.bar("x", "A", "b", EA=1), "did you mean 'B'"),
        (lambda s: s.bar("x", "A", "A", EA=1), "no length"),
        (lambda s: s.bar("x", "A", "B", EA=-1), "EA of 'x'"),
        (lambda s: s.bar("x", "A", "B", EA=1, tension="r"), "did you mean 'R'"),
        (lambda s: s.bar("x", "A", "B", EA=1, compression=(-1, "R")), "negative"),
        (lambda s: s.bar("x", "A", "B", EA=1, tension=sr.Normal(1, 1)), "variable's name"),
        (lambda s: s.bar("x", "A", "B", EA=1, residual=2), "residual"),
        (lambda s: s.beam("x", "A", "B", EA=1, EI=1, GJ=1), "plane"),
        (lambda s: s.beam("x", "A", "B", EA=1, EI=1, moment="R", brittle=True, interaction=1), "ductile"),
        (lambda s: s.load("B", "P"), "no direction"),
        (lambda s: s.load("B", "P", z=1), "plane"),
        (lambda s: s.member_load("g", "P", y=1, at=3), "share of the length"),
        (lambda s: s.analyse([1, 2]), "mechanism"),
        (lambda s: s.analyse([1, 1]), "failed already"),
        (lambda s: s.analyse([9]), "no failure element 9"),
    ],
)
def test_bad_input_is_named_and_leaves_the_model_as_it_was(call, cause):
    s = propped_cantilever()
    with pytest.raises(ValueError, match=cause):
        call(s)
    assert s.analyse() == propped_cantilever().analyse() and len(s._nodes) == 2
