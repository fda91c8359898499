import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import sysrel as sr
from sysrel.bundles._ordering import ordered_normals

THREAD = sr.Normal(1, 0.2)


def threads(n):
    return sr.Bundle(n, lambda d: d, {"Y": THREAD}, peak="Y", brittle=True)


@pytest.mark.parametrize("window", [(1, 6), (3, 3), (2, 5), (6, 6)])
def test_every_window_gives_the_order_statistics_their_beta_distributions(window):
    z = ordered_normals(np.random.default_rng(1).normal(size=(6, 5000)), *window)
    ranks, ordered = slice(window[0] - 1, window[1]), np.sort(z, axis=0)
    assert np.array_equal(z[ranks], ordered[ranks])
    for k, row in enumerate(stats.norm.cdf(ordered), 1):
        assert stats.kstest(row, stats.beta(k, 7 - k).cdf).pvalue > 1e-3


@settings(max_examples=25, deadline=None)
@given(st.lists(st.floats(0.01, 5), min_size=1, max_size=8))
def test_equally_stiff_brittle_elements_have_the_strength_of_daniels(y):
    assert threads(len(y)).strength(Y=y) == pytest.approx(max(x * sum(v >= x for v in y) for x in y))


def test_a_smooth_curve_is_searched_between_its_peaks():
    def force(d, Y):
        return d / Y * np.exp(1 - d / Y)

    Y = np.random.default_rng(2).lognormal(0, 0.3, (3, 7, 4))
    fine = force(np.linspace(0, 3, 3001)[:, None, None, None], Y).sum(axis=-1).max(axis=0)
    assert sr.Bundle(4, force, {"Y": THREAD}, peak="Y").strength(Y=Y) == pytest.approx(fine, rel=1e-6)


@pytest.mark.parametrize("k", [1, 3, 10])
def test_a_window_of_one_mode_is_exact_for_daniels_threads(k):
    assert threads(10).form(5, window=(k, k)).pf == pytest.approx(stats.binom.sf(k - 1, 10, THREAD.cdf(5 / (11 - k))))


def test_one_element_is_ordinary_form():
    load = sr.Gumbel(0.4, 0.1)
    result = threads(1).form(load)
    expected = sr.form(lambda R, S: R - S, {"R": THREAD, "S": load}).beta
    assert (result.beta, result.best.beta, result.improved.beta) == pytest.approx([expected] * 3, abs=1e-5)


def test_slip_needs_no_conditional_distributions_by_hand():
    X = {"M": THREAD, "Z": sr.Normal(0.4, 0.1)}
    direct = sr.Bundle(4, lambda d, Z: np.maximum(d - Z, 0), X, peak=lambda M, Z: M + Z, brittle=True)
    given_y = sr.Conditional(lambda Y: sr.Normal(0.4 + 0.2 * (Y - 1.4), math.sqrt(0.008)))
    X = {"Z": given_y, "Y": sr.Normal(1.4, math.sqrt(0.05))}
    by_hand = sr.Bundle(4, lambda d, Z: max(d - Z, 0), X, peak="Y", brittle=True)
    assert direct.form(2.2).modes == pytest.approx(by_hand.form(2.2).modes, abs=1e-4)


def test_elements_are_ranked_by_peak_when_it_falls_with_the_variable():
    mirrored = sr.Bundle(4, lambda d: d, {"flaw": THREAD}, peak=lambda flaw: 2 - flaw, brittle=True)
    assert mirrored.form(2).modes == pytest.approx(threads(4).form(2).modes, abs=1e-5)


@pytest.mark.parametrize("load", [1.6, sr.Gumbel(1.5, 0.3)])
def test_simulation_finds_the_exact_answer(load):
    result = threads(4).simulate(load, cov=0.05)
    assert abs(result.pf - sr.daniels(4, THREAD, load).pf) < result.error


def test_plastic_elements_add_their_strengths():
    bundle = sr.Bundle(4, lambda d, R, Y: R * np.minimum(d / Y, 1), {"R": THREAD, "Y": 0.5}, peak="Y")
    assert bundle.form(3).beta == pytest.approx(sr.ductile_bundle(4, 1.25, 0).beta, abs=1e-3)


def test_defective_elements_are_simulated_but_not_linearised():
    X = {"whole": stats.bernoulli(0.9), "Y": THREAD}
    bundle = sr.Bundle(4, lambda d, whole: whole * d, X, peak="Y", brittle=True)
    exact = 0.1**4 + sum(stats.binom.pmf(m, 4, 0.9) * sr.daniels(m, THREAD, 2).pf for m in range(1, 5))
    result = bundle.simulate(2, cov=0.05)
    assert abs(result.pf - exact) < result.error
    with pytest.raises(ValueError, match="whole is discrete"):
        bundle.form(2)


def test_a_peak_that_no_axis_ranks_is_simulated_but_not_linearised():
    X = {"a": sr.Lognormal(0.5, 0.2), "b": sr.Gumbel(0.5, 0.2)}
    bundle = sr.Bundle(3, lambda d: d, X, peak=lambda a, b: a + b, brittle=True)
    a, b = (X[k].from_standard(u) for k, u in zip(X, np.random.default_rng(3).normal(size=(2, 10**5, 3)), strict=True))
    result = bundle.simulate(2, cov=0.05)
    assert abs(result.pf - np.mean(bundle.strength(a=a, b=b) <= 2)) < result.error
    with pytest.raises(ValueError, match="cannot be put in order"):
        bundle.form(2)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"n": 0}, "at least 1"),
        ({"n": 501}, "limit is 500"),
        ({"n": 500, "X": dict.fromkeys("YABC", THREAD)}, "2000 random variables"),
        ({"peak": "y"}, "did you mean 'Y'"),
        ({"peak": 1.0}, "peak must be a function"),
        ({"peak": lambda Y: -Y}, "positive deformation"),
        ({"force": 3}, "force must be a function"),
        ({"force": lambda Y: Y}, "function of the deformation"),
        ({"force": lambda d, E: E * d}, "asks for the variable 'E'"),
        ({"force": lambda d: 2 - d}, "larger at 0.25 times"),
        ({"force": lambda d: np.sqrt(d - 0.5)}, "force is nan"),
        ({"brittle": False}, "pass brittle=True"),
    ],
)
def test_a_bad_bundle_is_refused(change, message):
    with pytest.raises(ValueError, match=message):
        sr.Bundle(**{"n": 3, "force": lambda d: d, "X": {"Y": THREAD}, "peak": "Y", "brittle": True, **change})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda b: b.form(2, window=(3, 2)), "run upwards"),
        (lambda b: b.form(2, window=2), "first and last mode"),
        (lambda b: b.form("heavy"), "load must be"),
        (lambda b: b.strength(), "needs values of 'Y'"),
        (lambda b: b.strength(Y=[1, 2]), "3 elements last"),
        (lambda b: b.strength(Y=[1, 2, 3], Z=1), "'Z'"),
    ],
)
def test_a_bad_call_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call(threads(3))


@pytest.mark.parametrize("n", [2, 3, 5, 20])
def test_elements_that_yield_and_then_break_are_strongest_just_before_a_break(n):
    X = {"R": sr.Lognormal(1, 0.15), "Y": sr.Lognormal(1, 0.3)}
    bundle = sr.Bundle(n, lambda d, R, Y: np.where(d < 2 * Y, R * np.minimum(d / Y, 1), 0), X, peak="Y")
    R, Y = (X[name].from_standard(np.random.default_rng(k).normal(size=(2000, n))) for k, name in enumerate("RY"))
    d = 2 * Y[:, :, None]
    exact = np.where(d <= 2 * Y[:, None], R[:, None] * np.minimum(d / Y[:, None], 1), 0).sum(axis=2).max(axis=1)
    assert bundle.strength(R=R, Y=Y) == pytest.approx(exact, rel=2e-3)
