import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import sysrel as sr

FAMILIES = [sr.Normal, sr.Lognormal, sr.Gumbel, sr.Weibull, sr.Frechet, sr.Gamma, sr.Uniform]
each_family = pytest.mark.parametrize("family", FAMILIES)


@each_family
@pytest.mark.parametrize("cov", [0.01, 0.2, 0.6])
def test_the_moments_are_the_ones_asked_for(family, cov):
    u = np.linspace(-25, 25, 5001)
    x, weights = family(250, cov=cov).from_standard(u), stats.norm.pdf(u) * (u[1] - u[0])
    assert (weights @ x, np.sqrt(weights @ (x - 250) ** 2)) == pytest.approx((250, 250 * cov), rel=1e-8)


@each_family
def test_the_density_integrates_to_the_distribution_function(family):
    variable = family(10, 2)
    assert integrate.quad(variable.pdf, 8, 13)[0] == pytest.approx(variable.cdf(13) - variable.cdf(8))


@pytest.mark.parametrize("family", FAMILIES[:-1])
@given(st.floats(-30, 30), st.floats(0.02, 0.5))
def test_the_map_inverts_in_the_far_tails(family, u, cov):
    variable = family(3e7, cov=cov)
    assert variable.to_standard(variable.from_standard(u)) == pytest.approx(u, abs=1e-8)


def test_a_gumbel_tail_against_high_precision():
    with mp.workdps(200):
        scale = 20 * mp.sqrt(6) / mp.pi
        truth = 1 - mp.exp(-mp.exp(-(3000 - 100 + mp.euler * scale) / scale))
    assert sr.Gumbel(100, 20).sf(3000) == pytest.approx(float(truth), rel=1e-11, abs=0)


@pytest.mark.parametrize("family", [sr.Lognormal, sr.Weibull, sr.Frechet, sr.Gamma, sr.Uniform])
def test_nothing_lies_below_the_range(family):
    assert family(10, 1).cdf([-1, 0]).tolist() == [0, 0]


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda: sr.Gumbel(-2, -0.2), "deviation"),
        (lambda: sr.Normal(1, 0), "constant"),
        (lambda: sr.Normal(0, cov=0.1), "sd"),
        (lambda: sr.Normal(1), "either"),
        (lambda: sr.Normal(1, 1, cov=1), "either"),
        (lambda: sr.Lognormal(-1, 1), "mean of Lognormal"),
        (lambda: sr.Weibull(np.nan, 1), "mean of Weibull"),
        (lambda: sr.Normal("1", 1), "real numbers"),
    ],
)
def test_bad_parameters_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("count", [stats.poisson(2), stats.poisson(5000), stats.geom(0.01), stats.binom(100, 0.6)])
def test_a_discrete_variable_keeps_its_far_upper_tail(count):
    u = np.array([-3, 0.5, 6, 8.5, 12, 25])
    k = np.array([sr.StandardSpace({"N": count}).from_standard([one])["N"] for one in u])
    assert (count.sf(k) <= stats.norm.sf(u)).all() and (count.sf(k - 1) > stats.norm.sf(u)).all()
