import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracles import fan, one_factor, random_rows
from scipy import optimize
from scipy.special import ndtr, ndtri

import sysrel as sr

both_kinds = pytest.mark.parametrize("kind", ["series", "parallel"])


@st.composite
def systems(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    n = draw(st.integers(1, 6))
    rows = random_rows(rng, n, draw(st.integers(2, 7)), lean=draw(st.sampled_from([0.5, 4])))
    return rng.uniform(-0.5, 4, n), rows @ rows.T


@both_kinds
@given(systems())
def test_every_bound_brackets_the_accurate_answer(kind, system):
    truth = getattr(sr, kind)(*system, rtol=0.01)
    pairs = (
        [sr.ditlevsen_bounds(*system, sort=s) for s in (True, False)]
        if kind == "series"
        else [sr.pairwise_bounds(*system)]
    )
    lambdas = [sr.lambda_bounds(*system, kind=kind, rule=rule) for rule in ("common", "rowwise", "recursive")]
    slack = 2 * truth.error + 1e-8 * truth.pf
    for lower, upper in [sr.simple_bounds(*system, kind=kind), *pairs, *lambdas]:
        assert lower - slack <= truth.pf <= upper + slack


def test_simple_bounds_are_the_independent_and_dependent_systems():
    p = ndtr(-np.array([1.0, 2.0]))
    assert tuple(sr.simple_bounds([1, 2], 0.3, kind="series")) == pytest.approx((p[0], 1 - np.prod(1 - p)))
    assert tuple(sr.simple_bounds([1, 2], 0.3, kind="parallel")) == pytest.approx((p.prod(), p[1]))
    assert sr.simple_bounds([1, 2], -0.3, kind="series").upper == pytest.approx(p.sum())
    assert sr.simple_bounds([9, 9], 0, kind="series").upper == pytest.approx(2 * ndtr(-9), rel=1e-9, abs=0)


def test_bounds_from_pairs_on_independent_modes():
    beta = -ndtri([0.1, 0.1, 0.1])
    assert tuple(sr.ditlevsen_bounds(beta, 0)) == pytest.approx((0.27, 0.28))
    assert tuple(sr.pairwise_bounds(beta, 0)) == pytest.approx((0.001, 0.01))


@both_kinds
@pytest.mark.parametrize("rule", ["common", "rowwise", "recursive"])
def test_lambda_bounds_close_on_equal_correlation(kind, rule):
    truth = one_factor([2, 2.5, 3, 3], [0.8] * 4, kind)
    assert tuple(sr.lambda_bounds([2, 2.5, 3, 3], 0.64, kind=kind, rule=rule)) == pytest.approx(
        (truth, truth), rel=1e-9, abs=0
    )


@both_kinds
@pytest.mark.parametrize("improved", [False, True])
@pytest.mark.parametrize("corr", [0, 1, fan([0, 180, 0])[1]], ids=["independent", "equal", "opposite"])
@pytest.mark.parametrize("beta", [[1, -2, 0.5], [3, 3, 3], [2, np.inf, 1], [2, -np.inf, 1], [8, 7, 9]], ids=str)
def test_hohenbichler_is_exact_in_the_extreme_cases(kind, improved, corr, beta):
    exact = getattr(sr, kind)(beta, corr).pf
    assert sr.hohenbichler(beta, corr, kind=kind, improved=improved).pf == pytest.approx(exact, rel=1e-7, abs=0)


@pytest.mark.parametrize("c1, c2, a", [(-2, -2, 0.6), (-2, -2, -0.6), (-3, 1, 0.95), (1, 2, -0.3), (4, 4, 0.99)])
def test_one_step_of_hohenbichler_is_the_nearest_point_by_brute_force(c1, c2, a):
    def v(u):
        return (c2 - a * ndtri(ndtr(c1) * ndtr(u))) / np.sqrt(1 - a * a)

    nearest = optimize.brute(lambda u: np.hypot(u[0], v(u[0])), [(-8, 8)], Ns=400, full_output=True)[1]
    expected = ndtr(c1) * ndtr(np.sign(v(0)) * nearest)
    assert sr.hohenbichler([-c1, -c2], a, kind="parallel", sort=False).pf == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("rho", [-0.6, 0.3, 0.6, 0.9])
def test_improvement_3f_comes_closer(rho):
    exact = sr.parallel([2, 2], rho).beta
    plain, improved = (sr.hohenbichler([2, 2], rho, kind="parallel", improved=i).beta for i in (False, True))
    assert abs(improved - exact) < abs(plain - exact)


def test_the_two_short_cuts_are_exact_for_equal_correlation():
    truth = one_factor([3] * 5, [0.7] * 5, "series")
    for method in (sr.average_correlation, sr.equivalent_correlation):
        assert (method([3] * 5, 0.49).pf, method([3] * 5, 0.49).rho) == pytest.approx((truth, 0.49))


def test_the_equivalent_correlation_gives_its_own_probability():
    corr = [[1, 0.9, 0.2], [0.9, 1, 0.1], [0.2, 0.1, 1]]
    result = sr.equivalent_correlation([3] * 3, corr)
    relief = sr.bivariate_cdf(-3, -3, 0.9) - sr.bivariate_cdf(-3, -3, 0.4)
    assert result.pf == pytest.approx(one_factor([3] * 3, [0.4**0.5] * 3, "series") - relief)
    assert sr.series([3] * 3, result.rho).pf == pytest.approx(result.pf)


def test_a_ductile_bundle_against_simulated_fibres():
    rows = random_rows(np.random.default_rng(1), 4, 4, lean=1)
    total = (rows @ np.random.default_rng(2).normal(size=(4, 400_000))).sum(axis=0)
    assert sr.ductile_bundle(4, 1.0, rows @ rows.T).pf == pytest.approx(np.mean(total < -4), rel=0.02)
    assert sr.ductile_bundle(10_000, 0.02, 0).beta == pytest.approx(2)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: sr.simple_bounds([3], 0, kind="serial"), "kind"),
        (lambda: sr.lambda_bounds([3], 0, kind="series", rule="best"), "rule"),
        (lambda: sr.average_correlation([3, 3], -0.2), "mean correlation"),
        (lambda: sr.equivalent_correlation([3, 4], 0.2), "same for all"),
        (lambda: sr.ductile_bundle(2.5, 3, 0), "n must"),
        (lambda: sr.dunnett_sobel([3, 3], [0.5, 1.1], kind="series"), r"loadings\[1\]"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
