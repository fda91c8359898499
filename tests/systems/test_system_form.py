import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracles import random_rows, with_unit_diagonal
from scipy import stats

import sysrel as sr

U = dict.fromkeys("ab", sr.Normal(0, 1))
T = np.linspace(-12, 12, 1201)


def one_factor(logic, beta, loading):
    """Given the shared variable, the components are independent."""
    p = {name: stats.norm.cdf((loading * T - b) / np.sqrt(1 - loading**2)) for name, b in beta.items()}
    return np.trapezoid(logic.probability(p) * stats.norm.pdf(T), T)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.sampled_from([0.5, 2, 5]), st.sampled_from([0.3, 0.8]))
def test_shared_components_and_survivals_against_quadrature(seed, level, loading):
    rng = np.random.default_rng(seed)
    beta = {name: level + rng.uniform() for name in "abcdef"}
    sets = [
        [("~" if rng.random() < 0.2 else "") + n for n in rng.choice(list(beta), rng.integers(1, 4), replace=False)]
        for _ in range(4)
    ]
    system = sr.LinearSystem(beta, cut_sets=sets, corr=loading**2)
    result, truth = system.probability(rtol=5e-3), one_factor(system.logic, beta, loading)
    assert abs(result.pf - truth) <= 2 * result.error + 1e-9 * truth
    lower, upper = system.cut_set_bounds()
    weak, by_paths = system.cut_set_bounds(pairwise=True), system.path_set_bounds()
    assert max(weak.lower, by_paths.lower, lower) <= truth * 1.005 and truth * 0.995 <= min(
        upper, weak.upper, by_paths.upper
    )


def test_fifty_cut_sets_of_four():
    beta = {f"c{i}": 2 + i / 400 for i in range(200)}
    system = sr.LinearSystem(beta, cut_sets=np.reshape(list(beta), (50, 4)).tolist(), corr=0.49)
    assert system.probability(rtol=0.01).pf == pytest.approx(one_factor(system.logic, beta, 0.7), rel=0.015)


def test_shares_split_overlaps_equally():
    p = {"a": 0.2, "b": 0.5, "c": 0.6}
    system = sr.LinearSystem({k: stats.norm.isf(v) for k, v in p.items()}, cut_sets=[["a"], ["b", "c"]], corr=0)
    assert system.shares() == pytest.approx({("b", "c"): 0.27 / 0.44, ("a",): 0.17 / 0.44}, abs=0.005)
    assert system.modes()["b", "c"].pf == pytest.approx(0.3)


def test_limit_states_to_a_system_with_planes_through_the_origin_and_certain_events():
    modes = {"p": lambda a, b: -a / 2 - b, "q": lambda a, b: b - a / 2, "never": lambda k: k, "always": lambda k: -k}
    result = sr.form(sr.System(modes, cut_sets=[["p", "q", "always"], ["never", "p"]]), U | {"k": 1})
    assert result.pf == pytest.approx(np.arctan(0.5) / np.pi, rel=1e-5)
    assert result.shares == {("p", "q", "always"): 1, ("p", "never"): 0}


def test_the_joint_design_point_of_curved_surfaces():
    system = sr.System.parallel({"g": lambda a, b: 16 + a**2 - 8 * b, "h": lambda a, b: 32 - 16 * a + b})
    a = np.linspace(2, 8, 6001)
    truth = np.trapezoid(
        stats.norm.pdf(a) * np.maximum(stats.norm.sf(2 + a * a / 8) - stats.norm.sf(16 * a - 32), 0), a
    )
    joint = sr.form(system, U, joint=True)
    assert joint.pf == pytest.approx(truth, rel=0.06) and sr.form(system, U).pf > 5 * truth
    assert [g(**joint.joint_points["g", "h"]) for g in system.limit_states.values()] == pytest.approx([0, 0], abs=1e-4)


def test_joint_linearisation_leaves_planes_as_they_are():
    modes = {"x": lambda a: 2 - a, "y": lambda a, b: 1 - a - b, "z": lambda b: 2.5 - b}
    system = sr.System(modes, cut_sets=[["x", "y"], ["z", "~x"]])
    joint = sr.form(system, U, joint=True)
    assert joint.pf == pytest.approx(sr.form(system, U).pf, rel=3e-3) and set(joint.shares) == {("x", "y"), ("~x", "z")}


def test_planes_that_exclude_each_other_warn():
    system = sr.System({"g": lambda a, b: 2 - a - 0.1 * b**2, "h": lambda a: 1.5 - a}, cut_sets=[["g", "~h"]])
    with pytest.warns(sr.AccuracyWarning, match="exclude"):
        assert sr.form(system, U).beta == np.inf


@pytest.mark.parametrize("dominant", [False, True])
def test_equivalent_margins_are_exact_for_independent_subsystems(dominant):
    alpha = np.kron(np.eye(2), random_rows(np.random.default_rng(0), 2, 2, lean=1))
    system = sr.LinearSystem(
        dict(zip("abcd", (1, 2, 1.5, 1), strict=True)), cut_sets=[["a", "b"], ["c", "d"]], alpha=alpha
    )
    assert system.equivalent_margin(dominant=dominant).pf == pytest.approx(system.probability().pf, rel=2e-3)


def test_the_narrowest_bounds_of_song_and_der_kiureghians_truss():
    beta, corr = (
        (100 - 100 / 12**0.5) / 20,
        with_unit_diagonal(np.array([[0.90, 0.96, 0.91, 0.95, 0.92, 0.94, 0.93]]).T),
    )
    pairs = itertools.combinations_with_replacement(range(7), 2)
    known = {(str(i), str(j)): sr.bivariate_cdf(-beta, -beta, corr[i, j]) for i, j in pairs}
    assert tuple(sr.narrowest_bounds(sr.any_of(*"0123456"), known)) == pytest.approx((0.477e-3, 0.912e-3), abs=5e-7)


@pytest.mark.parametrize("scale", [1, 1e-12])
def test_the_narrowest_bounds_from_single_probabilities_are_frechets(scale):
    known = {"a": 0.1 * scale, "b": 0.3 * scale, "c": (0.05 * scale, 0.2 * scale)}
    assert tuple(sr.narrowest_bounds(sr.any_of(*"abc"), known)) == pytest.approx(
        (0.3 * scale, 0.6 * scale), rel=1e-6, abs=0
    )
    assert tuple(sr.narrowest_bounds(sr.all_of(*"abc"), known)) == pytest.approx((0, 0.1 * scale), abs=1e-7 * scale)


@pytest.mark.parametrize(
    "known, cause",
    [
        ({"a": 1e-6, ("a", "b"): 2e-6}, "contradict"),
        ({"a": 0.1, "B": 0.1}, "did you mean 'b'"),
        ({"a": 2}, "probability"),
        ({tuple("cdefghijklmnopq"): 0.1}, "limit is 16"),
    ],
)
def test_bad_partial_information_is_named(known, cause):
    with pytest.raises(ValueError, match=cause):
        sr.narrowest_bounds(sr.any_of("a", "b"), known)


@pytest.mark.parametrize("joint", [False, True])
def test_a_mode_that_cannot_fail_leaves_the_others_their_answer(joint):
    X = {"R": sr.Uniform(100, 10), "S": sr.Uniform(40, 5), "Q": sr.Gumbel(50, 10)}
    modes = {"never": lambda R, S: R - S, "real": lambda R, Q: R - Q}
    with pytest.warns(sr.AccuracyWarning, match="never.* taken never to fail"):
        either, both = (sr.form(make(modes), X, joint=joint) for make in (sr.System.series, sr.System.parallel))
    assert either.pf == pytest.approx(sr.form(modes["real"], X).pf) and both.pf == 0
    assert either.components["never"].beta == np.inf and either.shares[("real",)] == pytest.approx(1)
