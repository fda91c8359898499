import math
from itertools import product

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import gammaln, log_ndtr, logsumexp, ndtri

import sysrel as sr
from sysrel.papers import rh1981

THREAD = sr.Normal(1, 0.2)


def by_daniels_recursion(n, cdf, load):
    """His alternating sum, with digits enough to survive it; returns log P and log(1 - P)."""
    with mp.workdps(700):
        S = [mp.mpf(1)]
        for m in range(1, n + 1):
            F = cdf(mp.mpf(load) / m)
            S.append(-mp.fsum(math.comb(m, k) * (-F) ** k * S[m - k] for k in range(1, m + 1)))
        return float(mp.log(S[n])), float(mp.log(1 - S[n]))


def by_full_table(n, strength, load):
    """Multinomial sums in logarithms, with no change of rate and nothing dropped."""
    log_b = strength.logcdf(load / np.arange(n, 0, -1))
    with np.errstate(divide="ignore"):
        gaps = np.maximum(log_b + np.log(-np.expm1(np.append(-np.inf, log_b[:-1]) - log_b)), -1e200)
    q, j = np.where(np.arange(n + 1), -np.inf, 0), np.arange(n + 1)
    for k, gap in enumerate(gaps, 1):
        new = j[k:, None] - j[k - 1 :]
        q[k:] = logsumexp(np.where(new >= 0, q[k - 1 :] + new * gap - gammaln(abs(new) + 1), -np.inf), axis=1)
    return q[n] + gammaln(n + 1)


FAMILIES = {
    "normal": (THREAD, lambda x: mp.ncdf(x, 1, 0.2)),
    "Weibull": (stats.weibull_min(5), lambda x: -mp.expm1(-(x**5))),
    "uniform": (stats.uniform(0, 2), lambda x: min(x / 2, 1)),
    "heavy": (stats.lomax(0.7), lambda x: 1 - (1 + x) ** mp.mpf(-0.7)),
}


@pytest.mark.parametrize(("family", "n", "share"), list(product(FAMILIES, [1, 2, 7, 30], [1e-3, 0.3, 0.7, 1.4])))
def test_both_tails_agree_with_daniels_recursion_in_high_precision(family, n, share):
    strength, cdf = FAMILIES[family]
    result, (log_pf, log_safe) = sr.daniels(n, strength, share * n), by_daniels_recursion(n, cdf, share * n)
    assert log_ndtr(-result.beta) == pytest.approx(log_pf, abs=1e-10)
    assert log_ndtr(result.beta) == pytest.approx(log_safe, abs=1e-10)
    assert abs(result.pf - math.exp(log_pf)) <= result.error + 1e-16 * result.pf <= 1e-9 * result.pf


TWO_BATCHES = stats.Mixture([stats.Normal(mu=1, sigma=0.02), stats.Normal(mu=2.2, sigma=0.3)])


@pytest.mark.parametrize(
    ("strength", "load"),
    [(stats.norm(1, 0.01), 60), (stats.lognorm(0.3), 30), (stats.poisson(4), 200), (TWO_BATCHES, 110)],
)
def test_dropping_unlikely_counts_changes_nothing(strength, load):
    assert log_ndtr(-sr.daniels(150, strength, load).beta) == pytest.approx(by_full_table(150, strength, load), 1e-11)


def test_a_large_bundle_of_two_kinds_of_thread_is_binomial():
    # Threads of strength 1 give way at once, so the bundle fails unless over load / 10 of them have strength 10.
    strength = stats.rv_discrete(values=([1, 10], [0.5, 0.5]))
    for load in (92_005, 99_805, 108_005):
        result, strong = sr.daniels(20_000, strength, load), stats.binom(20_000, 0.5)
        assert result.pf == pytest.approx(strong.cdf(load // 10), rel=1e-9, abs=0)
        assert stats.norm.cdf(result.beta) == pytest.approx(strong.sf(load // 10), rel=1e-8, abs=0)


def test_a_large_bundle_on_a_straight_boundary_has_its_closed_form():
    # With F(load / (n - k + 1)) = a + b (k - 1), Abel's identity gives a (a + n b)^(n - 1).
    n, a, b = 5000, 0.01, 0.98 / 5000
    x, heights = 1 / np.arange(n, 0, -1), a + b * np.arange(n)
    edges, masses = np.r_[0, x, 2], np.diff(np.r_[0, heights, 1])
    strength = stats.rv_histogram((masses, edges), density=False)
    assert sr.daniels(n, strength, 1).pf == pytest.approx(a * (a + n * b) ** (n - 1), rel=1e-9, abs=0)


def test_failure_can_be_impossible_or_certain():
    assert (sr.daniels(10, stats.uniform(1, 1), 10).pf, sr.daniels(10, stats.uniform(1, 1), 10).beta) == (0, np.inf)
    assert (sr.daniels(10, stats.uniform(1, 1), 20).pf, sr.daniels(10, stats.uniform(1, 1), 20).beta) == (1, -np.inf)
    assert [sr.daniels(4, 2.0, load).pf for load in (7.9, 8)] == [0, 1]
    assert [sr.daniels(5, sr.Weibull(1, 0.2), load).pf for load in (-1, 0, 1e300)] == [0, 0, 1]


def test_a_distribution_function_that_underflows_is_reported():
    with pytest.warns(sr.AccuracyWarning, match="underflows"):
        sr.daniels(3, sr.Gamma(1, 0.001), 1)


@pytest.mark.parametrize("strength", [THREAD, sr.Uniform(1, 0.1), 1.0])
@pytest.mark.parametrize("load", [sr.Gumbel(0.4, 0.1), sr.Normal(0.1, 0.05), sr.Uniform(0.7, 0.1)])
def test_one_thread_under_a_random_load_is_the_convolution(strength, load):
    assert sr.daniels(1, strength, load).pf == pytest.approx(sr.convolution(strength, load).pf, rel=1e-8, abs=0)


@pytest.mark.parametrize("mean", [-6, 0.5, 4])
def test_the_index_under_a_random_load_holds_in_both_tails(mean):
    assert sr.daniels(1, THREAD, sr.Normal(mean, 0.2)).beta == pytest.approx((1 - mean) / math.sqrt(0.08))


def test_a_load_too_far_out_to_integrate_is_reported():
    with pytest.warns(sr.AccuracyWarning, match="37 deviations"):
        sr.daniels(5, sr.Normal(1, 0.02), sr.Normal(1, 0.01))


def test_extreme_indices_survive():
    assert log_ndtr(-sr.daniels(400, sr.Normal(1, 0.01), 0).beta) == pytest.approx(400 * log_ndtr(-100))
    assert sr.daniels(400, sr.Normal(1, 1e-9), 0).pf == 0
    assert sr.daniels(5, THREAD, 1e300).pf == 1


def test_a_random_load_agrees_with_sampled_bundles():
    load = sr.Gumbel(10, 2)
    chances = load.sf(rh1981.bundle_strength(np.random.default_rng(1).normal(1, 0.2, (50_000, 20))))
    assert sr.daniels(20, THREAD, load).pf == pytest.approx(chances.mean(), abs=4 * stats.sem(chances))


@settings(max_examples=20, deadline=None)
@given(st.integers(1, 200), st.floats(0.02, 0.6), st.floats(0.01, 1.2))
def test_more_threads_help_and_the_order_bound_holds(n, cov, share):
    strength = sr.Lognormal(1, cov)
    exact, bound = sr.daniels(n, strength, share * n), sr.daniels_approximations(n, strength, share * n).bound
    assert sr.daniels(n + 1, strength, share * n).beta >= exact.beta - 1e-8
    assert exact.beta >= bound.beta - 1e-8 or bound.beta < -34


def test_the_approximations_have_their_closed_forms_for_uniform_strength():
    n, load, k = 40, 8.0, np.arange(1, 41)
    found = sr.daniels_approximations(n, stats.uniform(), load)
    assert (found.level, found.mean, found.sd) == pytest.approx((0.5, n / 4, math.sqrt(n) / 4))
    assert found.asymptote.beta == pytest.approx((10 - load) / found.sd)
    modes = stats.binom.sf(k - 1, n, np.minimum(load / (n - k + 1), 1))
    assert (found.bound.pf, found.mode) == (pytest.approx(modes.min()), modes.argmin() + 1)
    p = k[:-1] / n
    assert found.normal.beta == pytest.approx(((p - load / (n - k[:-1] + 1)) / np.sqrt(p * (1 - p) / n)).max())


def test_the_bound_is_exact_for_one_thread_and_finite_in_the_far_tail():
    single = sr.daniels_approximations(1, sr.Normal(1, 0.01), 0.5)
    assert (single.bound.beta, single.normal) == (pytest.approx(50), None)
    far, k = sr.daniels_approximations(2000, THREAD, 600), np.arange(2001)
    tail = logsumexp(stats.binom.logpmf(k[far.mode :], 2000, THREAD.cdf(600 / (2001 - far.mode))))
    assert log_ndtr(-far.bound.beta) == pytest.approx(tail) and tail < -1000


def test_dependent_strengths_have_the_deviation_of_their_formulas():
    rng, level = np.random.default_rng(2), 0.78
    force = level * (rh1981.gauss_markov(30, 0.3, 40_000, rng) > level).sum(axis=1)
    assert rh1981.sequence_sd(30, level, lambda h: np.exp(-0.3 * h)) == pytest.approx(force.std(), rel=0.02)
    fine = rh1981.sequence_sd(3000, level, lambda h: np.exp(-0.003 * h)) / 100
    assert rh1981.process_sd(30, level, lambda h: np.exp(-0.3 * h)) == pytest.approx(fine, rel=1e-3)
    step, whole = np.array([[0.4, 0.6], [0.1, 0.9]]), 6 / 7
    lags = sum(whole * (np.linalg.matrix_power(step, h)[1, 1] - whole) for h in range(1, 60))
    assert rh1981.markov_sd(1, 1, 0.6, 0.1) ** 2 == pytest.approx(whole * (1 - whole) + 2 * lags)
    assert rh1981.best_level_index(100, 60, lambda h: 0 * h) > (100 * level * THREAD.sf(level) - 60) / 2.7 > ndtri(0.99)


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        (sr.daniels, (0, THREAD, 1), "n must be at least 1"),
        (sr.daniels, (2.5, THREAD, 1), "whole number"),
        (sr.daniels, (10**9, THREAD, 1), "limit is 200000"),
        (sr.daniels, (20_000, THREAD, THREAD), "random load the limit"),
        (sr.daniels, (3, "steel", 1), "strength must be"),
        (sr.daniels, (3, stats.norm(1, -1), 1), "strength has parameters"),
        (sr.daniels, (3, THREAD, np.nan), "load is nan"),
        (sr.daniels, (3, THREAD, [1, 2]), "load must be"),
        (sr.daniels, (3, THREAD, stats.poisson(2)), "load is discrete"),
        (sr.daniels_approximations, (3, stats.poisson(2), 1), "density"),
        (sr.daniels_approximations, (3, stats.lomax(0.7), 1), "no asymptote"),
        (sr.daniels_approximations, (3, THREAD, -1), "load must be positive"),
    ],
)
def test_bad_input_is_named(call, arguments, message):
    with pytest.raises(ValueError, match=message):
        call(*arguments)
