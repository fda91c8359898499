import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import sysrel as sr
from sysrel.component._sorm import log_paraboloid

U = dict.fromkeys("abc", sr.Normal(0, 1))


@given(st.floats(-4, 12), st.floats(-2, 3), st.integers(1, 30))
def test_the_paraboloid_against_quadrature_over_its_radius(beta, curvature, dims):
    r = np.linspace(1e-9, 40, 40_001)
    truth = integrate.simpson(stats.chi.pdf(r, dims) * stats.norm.sf(beta + curvature * r * r / 2), x=r)
    assert np.exp(log_paraboloid(beta, np.full(dims, curvature))) == pytest.approx(truth, rel=1e-6, abs=0)


def test_curvatures_of_a_turned_paraboloid_and_breitungs_formula():
    result = sr.sorm(lambda a, b, c: 3 - c + 0.1 * (a + b) ** 2 - 0.025 * (a - b) ** 2, U)
    assert result.curvatures == pytest.approx((-0.1, 0.4), abs=1e-4)
    assert result.breitung.pf == pytest.approx(stats.norm.sf(3) / np.sqrt(0.7 * 2.2), rel=1e-3)


@pytest.mark.parametrize("sign, centre, radius", [(1, 5, 2), (-1, -3, 6)])
def test_the_equivalent_sphere_is_exact_for_a_sphere(sign, centre, radius):
    result = sr.sorm(lambda a, b, c: sign * ((a - centre) ** 2 + b**2 + c**2 - radius**2), U)

    def given_a(a):
        inside = stats.chi2.cdf(radius**2 - (a - centre) ** 2, 2)
        return stats.norm.pdf(a) * (inside if sign > 0 else 1 - inside)

    assert result.sphere.pf == pytest.approx(integrate.quad(given_a, -12, 12, points=[3, 7, -9])[0], rel=1e-3)


def test_a_surface_that_wraps_the_origin_warns():
    with pytest.warns(sr.AccuracyWarning, match="bends round"):
        sr.sorm(lambda a, b: 9 - a * a - 0.98 * b * b, U)


@given(st.floats(0.3, 30), st.floats(0.001, 0.5), st.floats(0.001, 0.5))
def test_the_convolution_of_lognormals(ratio, r, s):
    index = (np.log(ratio) - np.log1p(r * r) / 2 + np.log1p(s * s) / 2) / np.sqrt(np.log1p(r * r) + np.log1p(s * s))
    result = sr.convolution(sr.Lognormal(ratio, cov=r), sr.Lognormal(1, cov=s))
    assert result.pf == pytest.approx(stats.norm.sf(index), rel=1e-7, abs=1e-280)


def test_the_convolution_with_bounded_variables_and_constants():
    assert sr.convolution(stats.uniform(1, 2), stats.uniform(0, 1.1)).pf == pytest.approx(0.1**2 / 2 / 2.2)
    assert sr.convolution(stats.norm(1, 0.01), 0.5).beta == pytest.approx(50)
    assert sr.convolution(stats.uniform(2, 1), stats.uniform(0, 1)).pf == 0
    assert (sr.convolution(5, sr.Normal(2, 1)).beta, sr.convolution(sr.Normal(5, 1), 2).beta) == pytest.approx((3, 3))


def test_noise_is_not_taken_for_curvature_in_silence():
    X = {"R": sr.Lognormal(200, 20), "S": sr.Gumbel(100, cov=0.2)}

    def noisy(R, S):
        return R - S + 0.01 * np.sin(100 * R)

    with pytest.warns(sr.AccuracyWarning, match="depends on the step"):
        sr.sorm(noisy, X)
