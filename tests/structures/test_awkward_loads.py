"""Loads that hide the likeliest failure: peaks beside a point load, jumps and second humps."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sysrel as sr

N = sr.Normal


def rod(load):
    s = sr.Structure({"R": N(100, 10), "P": load})
    s.node("top", 0, 1, support="pinned")
    s.node("hook", 0, 0, support=["x"])
    s.bar("rod", "top", "hook", EA=1e5, tension="R")
    s.load("hook", "P", y=-1)
    return s


def girder(X, left="pinned", right="roller"):
    s = sr.Structure(X)
    s.node("A", 0, 0, support=left)
    s.node("B", 6, 0, support=right)
    s.beam("g", "A", "B", EA=1e6, EI=2e4, moment="M")
    s.member_load("g", "w", y=-1)
    return s


@given(st.floats(0.03, 0.97), st.floats(-20, 30))
def test_the_weakest_place_of_a_span_is_found_wherever_a_point_load_stands(at, force):
    s = girder({"M": N(100, 8), "w": N(14, 1.5), "P": N(force, 0.1 + 0.2 * abs(force))})
    s.member_load("g", "P", y=-1, at=at)
    t = np.append(np.linspace(0, 1, 2001), at)
    of_w, of_p = 18 * t * (1 - t), 6 * np.minimum(t * (1 - at), at * (1 - t))
    spread = np.sqrt(8**2 + (1.5 * of_w) ** 2 + ((0.1 + 0.2 * abs(force)) * of_p) ** 2)
    least = ((100 - np.abs(14 * of_w + force * of_p)) / spread).min()
    # Stations lie up to half a twentieth from the peak, or a whole one beside the load.
    for found in (min(s.analyse().beta.values()), sr.park(s).beta, sr.combine_mechanisms(s).mechanisms[0].beta):
        assert least - 1e-6 <= found <= least + 0.05


def test_a_small_point_load_does_not_make_a_beam_safer():
    X = {"M": N(100, 5), "w": N(17, 1), "P": N(0.1, 0.01)}
    loaded = girder(X)
    loaded.member_load("g", "P", y=-1, at=0.43)
    assert sr.unzip(loaded, 1).pf == pytest.approx(2.561e-4, rel=2e-3)  # by quadrature of the largest moment
    assert sr.unzip(loaded, 1).pf > sr.unzip(girder(X), 1).pf


def test_one_peak_of_moment_is_not_two_failures():
    s = girder({"M": N(100, 10), "w": N(30, 4), "P": N(5, 1)}, "fixed", "fixed")
    s.member_load("g", "P", y=-1, at=0.47)
    found = sr.unzip(s, "mechanism", window=np.inf)
    assert not [p for p in found.paths if {"g@span", "g@0.47"} <= set(p.elements)]
    assert found.beta == pytest.approx(sr.collapse(s).beta, abs=0.03)


def test_the_spacing_of_hinges_costs_what_the_manual_says():
    s = girder({"M": N(100, 5), "w": N(24, 1.2)}, "fixed")
    assert 1 < s.load_factor() / ((6 + 4 * 2**0.5) * 100 / (24 * 36)) < 1.005


def test_places_that_read_the_same_share_a_hinge():
    s = girder({"M": N(100, 5), "w": N(5, 1)})
    s.member_load("g", 10, y=-1, at=0.3)
    s.member_load("g", 10, y=-1, at=0.1 + 0.2)
    assert s.analyse().forces["g@0.3"]["1"] == pytest.approx(20 * 6 * 0.3 * 0.7)


@pytest.mark.parametrize(
    "load", [stats.rv_discrete(values=([0, 90], [0.99, 0.01])), stats.binom(100, 0.6), stats.poisson(50)]
)
def test_a_discrete_load_is_simulated_or_refused(load):
    s = rod(load)
    for call in (sr.unzip, sr.collapse, sr.park, sr.combine_mechanisms, sr.Structure.analyse):
        with pytest.raises(ValueError, match="'P'.* is discrete.*progressive"):
            call(s)
    k, found = np.arange(200), sr.progressive(s)
    assert abs(found.pf - load.pmf(k) @ stats.norm.cdf(k, 100, 10)) < found.error


def test_the_far_hump_of_a_load_is_found():
    load = stats.Mixture([stats.Normal(mu=30, sigma=3), stats.Normal(mu=90, sigma=10)], weights=[0.999, 0.001])
    exact = 0.001 * stats.norm.sf(10 / 200**0.5) + 0.999 * stats.norm.sf(70 / 109**0.5)
    assert sr.unzip(rod(load), 1).beta == pytest.approx(stats.norm.isf(exact), abs=0.1)
    found = sr.collapse(rod(load), rtol=0.05)
    assert abs(found.pf - exact) < found.error


def test_a_negative_capacity_is_named_as_it_was_given():
    with pytest.raises(ValueError, match="compression of 'strut'"):
        rod(N(1, 1)).bar("strut", "top", "hook", EA=1, compression=-50)


@pytest.mark.parametrize("load", [sr.Gumbel(50, 15), N(50, 15), N(50, 5)])
def test_a_fixed_load_that_governs_at_the_medians_does_not_hide_the_random_one(load):
    s = sr.Structure({"P": load})
    s.node("A", 0, 0, support="pinned")
    s.node("B", 1, 1, support="pinned")
    s.node("C", 1, 0)
    s.bar("across", "A", "C", EA=1e5, tension=100)
    s.bar("up", "B", "C", EA=1e5, tension=100)
    s.load("C", 80, y=-1)
    s.load("C", "P", x=1)
    assert sr.collapse(s).pf == pytest.approx(load.sf(100), rel=0.01)


@pytest.mark.parametrize(
    "load, capacity", [(sr.Lognormal(10, 5), 150), (sr.Lognormal(10, 5), 90), (sr.Gumbel(10, 3), 65)]
)
def test_two_skewed_loads_on_one_mechanism_both_count(load, capacity):
    s = sr.Structure({"P": load, "Q": load})
    s.node("top", 0, 1, support="pinned")
    s.node("hook", 0, 0, support=["x"])
    s.bar("rod", "top", "hook", EA=1e5, tension=capacity)
    s.load("hook", "P", y=-1)
    s.load("hook", "Q", y=-1)
    u = np.linspace(-9, 9, 20_001)
    exact = np.trapezoid(stats.norm.pdf(u) * load.sf(capacity - load.from_standard(u)), u)
    found = sr.collapse(s)
    assert abs(found.pf - exact) < found.error <= 0.0105 * exact


def test_a_tie_of_a_ductile_and_a_brittle_bar_does_not_depend_on_their_order():
    def tower(order):
        s = sr.Structure({"R": N(100, 5), "P": N(103, 10)})
        for name, x, y in zip("ABCDEF", [0, 4] * 3, [0, 0, 3, 3, 6, 6], strict=True):
            s.node(name, x, y, support=None if y else "pinned")
        for name in f"AC BD CD AD BC {order} EF CF DE".split():
            s.bar(name, *name, EA=1e5, tension="R", brittle=name not in ("AD", "CE", "EF"))
        s.load("E", "P", y=-1)
        s.load("F", "P", y=-1)
        return s

    one, other = tower("CE DF"), tower("DF CE")
    assert one.load_factor() == pytest.approx(other.load_factor())
    assert sr.unzip(one, 2, window=np.inf).pf == pytest.approx(sr.unzip(other, 2, window=np.inf).pf, rel=0.01)
