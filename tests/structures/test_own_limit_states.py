"""`Structure.limit_state` against hand calculations."""

import math

import numpy as np
import pytest
from scipy.special import ndtr

import sysrel as sr

X = {"P": sr.Normal(60, 12), "R": sr.Normal(100, 10), "C": sr.Normal(70, 7), "D": sr.Normal(2, 1), "F": sr.Normal(3, 1)}


def pair(variables=X, corr=None, load=1):
    """Two equal bars side by side: each carries P / 2 until the other is lost."""
    s = sr.Structure(variables, corr)
    s.node("top", 0, 1, support="pinned")
    s.node("hook", 0, 0, support=["x"])
    s.bar("a", "top", "hook", EA=1e4)
    s.bar("b", "top", "hook", EA=1e4, tension="R", compression=math.inf)
    s.load("hook", "P", y=-load)
    return s


def spy(s, member, failed=()):
    """Return the forces that a limit state is given at the mean loads."""
    seen = []

    def g(axial, moment_start, moment_end, P, F):
        seen.append([np.ravel(force / P)[0] for force in (axial, moment_start, moment_end)])
        return F

    s.limit_state("spy", g, member=member)
    s.analyse(failed)
    return seen[-1]


HALF, WHOLE = 70 / np.hypot(10, 6), 40 / np.hypot(10, 12)  # the indices of bar b


def test_at_level_1_it_joins_the_series_system():
    s = pair()
    s.limit_state("fatigue", lambda F: F, member="a")
    s.limit_state("clamp", lambda axial, C: C - axial, member="a")
    clamp = 40 / np.hypot(7, 6)
    assert s.analyse().beta == pytest.approx({"b": HALF, "fatigue": 3, "clamp": clamp}, abs=1e-5)
    rho = 36 / np.hypot(10, 6) / np.hypot(7, 6)
    exact = 1 - ndtr(3) * sr.bivariate_cdf(HALF, clamp, rho)
    assert sr.unzip(s, level=1, window=math.inf).pf == pytest.approx(exact, rel=1e-3)


def test_at_level_2_fatigue_removes_the_member():
    s = pair()
    s.limit_state("fatigue", lambda D: D, member="a")
    assert s.analyse(["fatigue"]).forces["b"] == pytest.approx({"P": 1})
    result = sr.unzip(s, level=2)
    assert result.paths[0].elements == ("fatigue", "b")
    assert result.pf == pytest.approx(ndtr(-2) * ndtr(-WHOLE), rel=1e-3)


def test_it_sees_the_force_left_by_a_ductile_neighbour():
    s = pair()
    s.limit_state("clamp", lambda axial, C: C - axial, member="a")  # axial = P - R
    assert s.analyse(["b"]).beta["clamp"] == pytest.approx(110 / np.sqrt(49 + 144 + 100), abs=1e-5)


def test_a_lost_member_takes_its_other_elements_with_it():
    s = pair()
    s.limit_state("top weld", lambda D: D, member="b")
    s.limit_state("bottom weld", lambda F: F, member="b")
    s.limit_state("clamp", lambda axial, C: C - axial, member="a")
    assert s.analyse(["top weld"]).beta == pytest.approx({"clamp": 10 / np.hypot(7, 12)}, abs=1e-5)


def test_a_member_that_has_snapped_cannot_fail_again():
    s = pair()
    s.bar("c", "top", "hook", EA=1e4, tension="C", brittle=True)
    s.limit_state("weld", lambda D: D, member="c")
    assert "weld" not in s.analyse(["c"]).beta


def test_a_member_that_has_yielded_can_still_be_lost():
    s = pair()
    s.limit_state("weld", lambda D: D, member="b")
    assert s.analyse(["b", "weld"]).member_forces("a")[0] == pytest.approx(60)


def test_losing_the_last_member_is_a_mechanism():
    s = pair()
    s.limit_state("weld a", lambda D: D, member="a")
    s.limit_state("weld b", lambda F: F, member="b")
    (path,) = sr.unzip(s, paths=[["weld a", "weld b"]]).paths
    assert path.mechanism and path.pf == pytest.approx(ndtr(-2) * ndtr(-3), rel=1e-4)


def test_without_a_member_it_fails_the_structure_at_any_level():
    s = pair()
    s.limit_state("overturning", lambda F: F)
    assert sr.unzip(s, level=2).pf == pytest.approx(ndtr(-3), rel=1e-3)


def test_correlations_reach_it():
    s = pair(corr={("D", "P"): -0.6})
    s.limit_state("fatigue", lambda D: D, member="a")
    exact = sr.bivariate_cdf(-2, -WHOLE, 0.6 * 12 / np.hypot(10, 12))
    assert sr.unzip(s, level=2).pf == pytest.approx(exact, rel=1e-3)


@pytest.mark.parametrize(("load", "beta"), [(-1, 40 / np.hypot(7, 6)), (1, 100 / np.hypot(7, 6))])
def test_buckling_is_found_even_if_the_mean_force_is_tension(load, beta):
    s = pair(load=load)
    s.limit_state(
        "buckling",
        lambda axial, C: C - sr.margins.beam_column(axial, 0, axial_capacity=1, moment_capacity=1),
        member="a",
    )
    # In tension the nearest failure is a capacity below zero, at 10 deviations.
    assert s.analyse().beta["buckling"] == pytest.approx(min(beta, 10), abs=1e-4)


def propped():
    s = sr.Structure(X)
    s.node("A", 0, 0, support="fixed")
    s.node("B", 8, 0, support="roller")
    s.beam("girder", "A", "B", EA=1e6, EI=2e4)
    s.member_load("girder", "P", y=-1)
    s.load("B", "P", x=-3)
    return s


def test_a_beam_gives_its_axial_force_and_end_moments():
    assert spy(propped(), "girder") == pytest.approx([-3, -(8**2) / 8, 0], abs=1e-9)


def test_losing_a_beam_releases_its_moments_too():
    s = sr.Structure(X)
    for name, x in [("A", 0), ("B", 4), ("C", 8)]:
        s.node(name, x, 0, support=None if name == "B" else "fixed")
    s.beam("left", "A", "B", EA=1e6, EI=2e4)
    s.beam("right", "B", "C", EA=1e6, EI=2e4)
    s.load("B", "P", y=-1)
    s.limit_state("weld", lambda D: D, member="right")
    assert spy(s, "left", ["weld"]) == pytest.approx([0, -4, 0], abs=1e-9)


def test_a_function_of_all_variables_serves():
    s = pair()
    s.limit_state("clamp", lambda **x: x["C"] - x["axial"], member="a")
    assert s.analyse().beta["clamp"] == pytest.approx(40 / np.hypot(7, 6), abs=1e-5)


@pytest.mark.parametrize(
    ("g", "member", "message"),
    [(lambda axial: axial, None, "'axial'"), (lambda D: D, "c", "member 'c'"), (lambda d: d, "a", "did you mean 'D'")],
)
def test_bad_input_is_named(g, member, message):
    with pytest.raises(ValueError, match=message):
        pair().limit_state("own", g, member=member)
