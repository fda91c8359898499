import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sysrel as sr

POINTS = np.random.default_rng(0).normal(size=(3, 200_000))


@given(st.floats(-0.4, 0.9), st.floats(0.1, 0.8))
def test_nataf_has_the_closed_form_for_lognormals(rho, cov):
    space = sr.StandardSpace({"a": sr.Lognormal(1, cov), "b": sr.Lognormal(5, cov=0.5)}, {("a", "b"): rho})
    expected = math.log1p(rho * cov * 0.5) / math.sqrt(math.log1p(cov**2) * math.log1p(0.25))
    assert space._normal[0, 1] == pytest.approx(expected, abs=1e-9)


def test_samples_have_the_pearson_correlations():
    X = {"a": sr.Gumbel(1, 1), "fixed": 2.0, "b": stats.beta(2, 5), "c": sr.Weibull(1, 0.7)}
    x = sr.StandardSpace(X, {("a", "b"): 0.6, ("c", "a"): -0.4}).from_standard(POINTS)
    wanted = [[1, 0.6, -0.4], [0.6, 1, 0], [-0.4, 0, 1]]
    assert np.corrcoef([x[k] for k in "abc"]) == pytest.approx(np.array(wanted), abs=0.008) and x["fixed"] == 2


def test_perfectly_correlated_variables_are_equal():
    x = sr.StandardSpace(dict.fromkeys("ab", sr.Gumbel(1, 1)), 1.0).from_standard([0.3, 2.0])
    assert x["a"] == pytest.approx(x["b"])


@pytest.mark.parametrize("source", [stats.gumbel_r(3, 2), stats.Normal(mu=3, sigma=2), stats.expon()])
def test_scipy_distributions_keep_their_upper_tail(source):
    x = sr.StandardSpace({"a": source}).from_standard([12.0])["a"]
    tail = source.sf(x) if hasattr(source, "sf") else source.ccdf(x)
    assert tail == pytest.approx(stats.norm.sf(12), rel=1e-9, abs=0)


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt])
def test_rosenblatt_follows_the_conditional_distribution_in_any_order(root):
    X = {"T": sr.Conditional(lambda H, k: sr.Normal(k * root(H), 0.5)), "H": sr.Lognormal(4, 1), "k": 3}
    space = sr.StandardSpace(X)
    x = space.from_standard(POINTS[:2, :50])
    assert (x["T"] - 3 * np.sqrt(x["H"])) / 0.5 == pytest.approx(POINTS[0, :50])
    assert space.to_standard(x) == pytest.approx(POINTS[:2, :50])


SKEWED = dict.fromkeys("abc", sr.Lognormal(1, 1))


@pytest.mark.parametrize(
    "X, corr, cause",
    [
        (SKEWED, {("a", "b"): -0.7}, r"\('a', 'b'\).*-0.500 to 1.000"),
        (SKEWED, -0.4, "not together"),
        (SKEWED, {("a", "B"): 0.1}, "did you mean 'b'"),
        (SKEWED, {("a", "b"): 0.1, ("b", "a"): 0.2}, "two different"),
        (SKEWED, {"ab": 0.1}, "pairs"),
        (SKEWED, {("a", "b"): 0.9, ("b", "c"): 0.9}, "rows 'a', 'b', 'c'"),
        ({"a": stats.cauchy(), "b": sr.Normal(0, 1)}, 0.5, "'a'.*finite"),
        ({"a": 1, "b": sr.Normal(0, 1)}, {("a", "b"): 0.5}, "constant"),
        ({"a": (200, 20)}, None, r"X\['a'\] must be a distribution"),
        ({"a": stats.norm(0, -1)}, None, "parameters"),
        ({"a": stats.gamma}, None, "without its parameters"),
        ({"a": sr.Normal([1, 2], 1)}, None, "arrays"),
        ({"a": 1}, None, "no random"),
        ({"a": sr.Conditional(lambda b: b), "b": sr.Conditional(lambda a: a)}, None, "a -> b|b -> a"),
        ({f"x{i}": sr.Normal(0, 1) for i in range(2001)}, None, "limit is 2000"),
    ],
)
def test_bad_input_is_named(X, corr, cause):
    with pytest.raises(ValueError, match=cause):
        sr.StandardSpace(X, corr)
