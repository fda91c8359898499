import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import jv, ndtr

import sysrel as sr
from sysrel.structures import _mesh

EI, L = 2e4, 5.0
EULER = np.pi**2 * EI / L**2
PROPPED = brentq(lambda x: np.tan(x) - x, 4, 4.6)
X = {"P": sr.Normal(1, 0.2), "Q": sr.Normal(1, 0.2), "Z": sr.Normal(1, 0.1)}


def column(foot, top, load=True, **options):
    s = sr.Structure(X)
    s.node("foot", 0, 0, support=foot)
    s.node("top", 0, L, support=top)
    s.beam("column", "foot", "top", EA=1e7, EI=EI, **options)
    if load:
        s.load("top", "P", y=-1)
    return s


def portal(support="pinned", ratio=1.0, unit=1.0, EA=1e13, variables=X):
    """The beam's EI / span is `ratio` times the columns'."""
    s = sr.Structure(variables)
    for name, x, y in [("A", 0, 0), ("B", 0, L), ("C", 2 * L, L), ("D", 2 * L, 0)]:
        s.node(name, x * unit, y * unit, support=None if y else support)
    for name, factor in [("AB", 1), ("BC", 2 * ratio), ("CD", 1)]:
        s.beam(name, *name, EA=EA, EI=factor * EI * unit**2)
    s.load("B", "P", y=-1)
    s.load("C", "Q", y=-1)
    return s


@pytest.mark.parametrize(
    ("foot", "top", "release", "factor"),
    [
        ("pinned", ["x"], None, 1),
        ("fixed", None, None, 1 / 4),
        ("fixed", ["x", "rz"], None, 4),
        ("fixed", ["rz"], None, 1),
        ("fixed", ["x"], None, (PROPPED / np.pi) ** 2),
        ("fixed", ["x", "rz"], "start", (PROPPED / np.pi) ** 2),
        ("fixed", ["x", "rz"], "end", (PROPPED / np.pi) ** 2),
        ("fixed", ["x", "rz"], "both", 1),
    ],
)
def test_eulers_columns_come_out_just_on_the_high_side(foot, top, release, factor):
    assert 1 <= sr.Instability(column(foot, top, release=release)).load_factor() / (factor * EULER) < 1.001


@pytest.mark.parametrize("ratio", [0.2, 1, 5])
def test_a_portal_sways_at_the_textbook_load(ratio):
    pinned = brentq(lambda x: x * np.tan(x) - 6 * ratio, 0.1, np.pi / 2 - 1e-9)
    fixed = brentq(lambda x: x / np.tan(x) + 6 * ratio, np.pi / 2, np.pi - 1e-9)
    for support, x in [("pinned", pinned), ("fixed", fixed)]:
        assert sr.Instability(portal(support, ratio)).load_factor() == pytest.approx(x**2 * EI / L**2, rel=5e-5)


@pytest.mark.parametrize(("unit", "EA"), [(1e3, 1e13), (1e-3, 1e13), (1, 1e20)])
def test_units_and_rigid_members_do_not_matter(unit, EA):
    expected = sr.Instability(portal()).load_factor()
    assert sr.Instability(portal(unit=unit, EA=EA)).load_factor() == pytest.approx(expected, rel=1e-7)


def test_a_mast_buckles_under_its_own_weight_at_greenhills_load():
    s = column("fixed", None, load=False)
    s.member_load("column", "P", y=-1)
    exact = 9 / 4 * brentq(lambda x: jv(-1 / 3, x), 1, 3) ** 2 * EI / L**3
    assert sr.Instability(s).load_factor() == pytest.approx(exact, rel=1e-4)


def test_a_load_low_on_a_mast_buckles_only_the_part_below():
    s = column("fixed", None, load=False)
    s.member_load("column", "P", y=-1, at=0.07)
    assert sr.Instability(s).load_factor() == pytest.approx(EULER / 4 / 0.07**2, rel=1e-4)


def test_shear_strain_gives_engessers_load():
    s = column("pinned", ["x"], GA=5 * EULER)
    assert sr.Instability(s, segments=32).load_factor() == pytest.approx(EULER / 1.2, rel=2e-4)


def test_a_bar_tilts_against_a_spring():
    s = sr.Structure(X)
    for name, x, y in [("foot", 0, 0), ("top", 0, L), ("wall", 2, L)]:
        s.node(name, x, y, support=None if name == "top" else "pinned")
    s.bar("post", "foot", "top", EA=1e7)
    s.bar("spring", "top", "wall", EA=300)
    s.load("top", "P", y=-1)
    assert sr.Instability(s).load_factor() == pytest.approx(300 / 2 * L)


@pytest.mark.parametrize(("lateral", "moves"), [(0.5, 2), (3, 1)])
def test_in_space_a_column_buckles_about_its_weak_axis(lateral, moves):
    s = sr.Structure(X)
    s.node("foot", 0, 0, 0, support="fixed")
    s.node("top", 0, 0, L)
    s.beam("column", "foot", "top", EA=1e7, EI=EI, EI_lateral=lateral * EI, GJ=EI)
    s.load("top", "P", z=-1)
    buckling = sr.Instability(s)
    assert buckling.load_factor() == pytest.approx(min(lateral, 1) * EULER / 4, rel=1e-5)
    shape = buckling.mode()["column"]
    assert shape[:, moves] == pytest.approx(1 - np.cos(np.pi / 2 * shape[:, 0]), abs=1e-5)


def test_a_portal_turned_in_space_buckles_as_it_does_in_the_plane():
    s, across = sr.Structure(X), np.array([0.6, 0.8, 0])
    for name, x, z in [("A", 0, 0), ("B", 0, L), ("C", 2 * L, L), ("D", 2 * L, 0)]:
        s.node(name, *(x * across[:2]), z, support=None if z else "fixed")
    for name, factor, up in [("AB", 1, across), ("BC", 2, None), ("CD", 1, across)]:
        s.beam(name, *name, EA=1e13, EI=factor * EI, EI_lateral=20 * EI, GJ=EI, up=up)
    s.load("B", "P", z=-1)
    s.load("C", "Q", z=-1)
    assert sr.Instability(s).load_factor() == pytest.approx(sr.Instability(portal("fixed")).load_factor())


def test_the_search_for_large_structures_agrees_with_full_matrices(monkeypatch):
    loads = {"P": [1, 1, -1, 0, -3], "Q": [1, -2, -1, 0, 0.3]}
    full = sr.Instability(portal())
    monkeypatch.setattr(_mesh, "_DENSE", 0)
    large = sr.Instability(portal())
    assert large.load_factor(loads) == pytest.approx(full.load_factor(loads), rel=1e-9)
    assert large.mode()["BC"] == pytest.approx(full.mode()["BC"], abs=1e-6)


def test_tension_never_buckles():
    buckling = sr.Instability(column("fixed", None))
    assert buckling.load_factor({"P": [-1, 0, 2]}) == pytest.approx([np.inf, np.inf, EULER / 8], rel=1e-5)
    with pytest.raises(ValueError, match="does not buckle"):
        buckling.mode({"P": -1})


PORTAL = sr.Instability(portal())
loads = st.tuples(st.floats(-3e3, 3e3), st.floats(-3e3, 3e3)).map(np.array)


@settings(max_examples=30, deadline=None)
@given(loads, loads)
def test_the_stable_region_is_convex(a, b):
    g = PORTAL.limit_state()
    assert g(P=(a + b)[0] / 2, Q=(a + b)[1] / 2) >= (g(P=a[0], Q=a[1]) + g(P=b[0], Q=b[1])) / 2 - 1e-9


@pytest.mark.parametrize("fixed", [0, 500, -500])
def test_the_limit_curve_of_two_loads_on_one_column_is_a_line(fixed):
    s = column("fixed", None)
    s.load("top", "Q", y=-1000)
    s.load("top", "Z", y=-1)
    curve = sr.Instability(s).limit_curve("P", "Q", {"Z": fixed}, rays=12)
    found = curve[~np.isnan(curve[:, 0])]
    assert len(found) == 6
    assert found @ [1, 1000] + fixed == pytest.approx(EULER / 4, rel=1e-5)


def test_the_limit_state_gives_the_closed_form_index_in_every_method():
    variables = {"P": sr.Normal(1000, 200), "Z": sr.Normal(1, 0.1), "Q": 0.0}
    s = sr.Structure(variables)
    s.node("foot", 0, 0, support="fixed")
    s.node("top", 0, L)
    s.beam("column", "foot", "top", EA=1e7, EI=EI)
    s.load("top", "P", y=-1)
    s.load("top", 100, y=-1)
    g = pickle.loads(pickle.dumps(sr.Instability(s).limit_state("Z")))
    exact = (EULER / 4 - 1100) / np.hypot(200, EULER / 40)
    s.limit_state("sway", g)
    assert [sr.form(g, variables).beta, sr.unzip(s, level=1).beta] == pytest.approx([exact] * 2, abs=1e-4)
    sampled = sr.simulate(g, variables)
    assert abs(sampled.pf - ndtr(-exact)) < sampled.error


def test_a_load_may_have_any_name():
    variables = {"snow load": sr.Normal(1000, 300)}
    s = sr.Structure(variables)
    s.node("foot", 0, 0, support="fixed")
    s.node("top", 0, L)
    s.beam("column", "foot", "top", EA=1e7, EI=EI)
    s.load("top", "snow load", y=-1)
    assert sr.form(sr.Instability(s).limit_state(), variables).beta == pytest.approx((EULER / 4 - 1000) / 300, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.Instability(X), "must be a Structure"),
        (lambda: sr.Instability(column("fixed", None, load=False)), "no load"),
        (lambda: sr.Instability(column("pinned", None)), "unstable"),
        (lambda: sr.Instability(portal(), segments=1), "at least 2"),
        (lambda: sr.Instability(portal(), segments=10**9), "the limit is"),
        (lambda: PORTAL.limit_curve("P", "Z"), "load variable 'Z'"),
        (lambda: PORTAL.limit_curve("P", "P"), "two different"),
        (lambda: PORTAL.limit_state("E"), "'E'"),
        (lambda: PORTAL.limit_state(-1), "positive"),
        (lambda: PORTAL.load_factor({"p": 1}), "did you mean 'P'"),
        (lambda: PORTAL.load_factor([1, 2]), "dictionary"),
        (lambda: PORTAL.mode({"P": [1, 2]}), "one number"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
