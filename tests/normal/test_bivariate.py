import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import sysrel as sr

limits, correlations = st.floats(-12, 12), st.floats(-1, 1)


def precise(x, y, rho):
    """Condition on the first variable, in 30 digits."""
    with mp.workdps(30):
        x, y, rho = map(mp.mpf, (x, y, rho))
        spread = mp.sqrt(1 - rho**2)
        cuts = {x - d for d in (0, 1e-3, 0.01, 0.1, 0.3, 1, 2, 4, 8, 16, 40)}
        cuts |= {t for k in (-8, -2, 0, 2, 8) if x - 40 < (t := (y + k * spread) / rho) < x}

        def f(t):
            return mp.npdf(t) * mp.ncdf((y - rho * t) / spread)

        scale = max(map(f, cuts))  # mpmath's tolerance is absolute
        return float(scale * mp.quad(lambda t: f(t) / scale, sorted(cuts), method="gauss-legendre"))


@pytest.mark.parametrize(
    "x, y, rho",
    [
        (-7, -7, 0.5),
        (-20, -15, 0.3),
        (-6, -6, -0.8),
        (-3, -3.0001, 0.999999),
        (-2, 2.001, -0.999999),
        (-2, 1.99, -0.9999),
        (1, 2, -0.4),
        (-9, 8, -0.6),
        (-30, -1, 0.9),
        (1e-3, -2e-3, -0.99),
    ],
)
def test_relative_accuracy_against_high_precision(x, y, rho):
    assert sr.bivariate_cdf(x, y, rho) == pytest.approx(precise(x, y, rho), rel=1e-11, abs=0)


@given(correlations)
def test_the_orthant_has_its_closed_form(rho):
    assert sr.bivariate_cdf(0, 0, rho) == pytest.approx(np.arccos(-rho) / (2 * np.pi), rel=1e-12, abs=0)


@given(limits, limits, correlations)
def test_two_halves_make_the_marginal(x, y, rho):
    whole = sr.bivariate_cdf(x, y, rho) + sr.bivariate_cdf(x, -y, -rho)
    assert whole == pytest.approx(ndtr(x), rel=1e-11, abs=0)


def test_infinite_limits_and_perfect_correlation():
    assert sr.bivariate_cdf([np.inf, -np.inf, np.inf], [-3, 1, np.inf], -0.4) == pytest.approx([ndtr(-3), 0, 1])
    assert sr.bivariate_cdf(-1, 2, [1, -1]) == pytest.approx([ndtr(-1), ndtr(-1) - ndtr(-2)])
    assert sr.bivariate_cdf(-1, -1, -1) == 0


def test_arguments_broadcast_across_batches():
    x = np.linspace(-5, 2, 60)
    table = sr.bivariate_cdf(x[:, None], x, 0.7)
    assert table[59, 40] == pytest.approx(sr.bivariate_cdf(x[59], x[40], 0.7), rel=1e-13)
    assert table == pytest.approx(table.T, rel=1e-13)


@pytest.mark.parametrize(
    "args, cause", [((0, 0, [0, 1.2]), r"rho\[1\]"), ((np.nan, 0, 0), "x is nan"), (([1, 2], [1, 2, 3], 0), "shapes")]
)
def test_bad_input_is_named(args, cause):
    with pytest.raises(ValueError, match=cause):
        sr.bivariate_cdf(*args)
