import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

import sysrel as sr


def inverse_gaussian(mean, sd):
    shape = mean**3 / sd**2
    return stats.invgauss(mean / shape, scale=shape)


@pytest.mark.parametrize("sd", [0.5, 3, 20])
def test_without_control_it_is_the_inverse_gaussian_distribution(sd):
    ours, theirs = sr.FirstPassage(10, sd), inverse_gaussian(10, sd)
    times = ours.from_standard(np.linspace(-7, 7, 15))
    for method in ("cdf", "sf", "pdf"):
        assert getattr(ours, method)(times) == pytest.approx(getattr(theirs, method)(times), rel=1e-8, abs=0)
    assert (ours.mean, ours.sd) == (10, sd)
    assert ours.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]


@pytest.mark.parametrize(("noise", "time"), [(0.1, 1.25), (0.3, 0.51), (0.3, 2), (0.5, 1), (0.5, 300)])
def test_one_control_agrees_with_quadrature_over_the_method_of_images(noise, time):
    def late(rest):
        free, mirrored = stats.norm.pdf(rest, [0.5, -1.5], noise * 0.5**0.5)
        alive = free - np.exp(2 / noise**2) * mirrored
        shape = (rest / noise) ** 2
        return alive * stats.invgauss.sf(time - 0.5, 0.5 / shape, scale=shape)

    expected = quad(late, 1e-6, 3, points=[0.01, 0.05, 0.2, 0.5], epsabs=0, epsrel=1e-7)[0]
    assert sr.FirstPassage(1, noise, control=0.5).sf(time) == pytest.approx(expected, rel=1e-6)


def test_several_controls_agree_with_simulated_work():
    rng, count, step, noise = np.random.default_rng(1), 100_000, 0.1, 0.4
    duration = sr.FirstPassage(1, noise, control=[0.3, 0.5, 0.8], target=0.9)
    rest, rate, busy = np.ones(count), 1.0, np.ones(count, bool)
    for k in range(1, 16):
        new = rest - rate * step - noise * step**0.5 * rng.standard_normal(count)
        # A Brownian bridge touches zero between two positive values with this probability.
        busy &= rng.random(count) > np.exp(-2 * np.maximum(rest * new, 0) / (noise**2 * step))
        rest = new
        if k in (3, 5, 8):
            rate = rest / (0.9 - k * step)
        assert duration.sf(k * step) == pytest.approx(busy.mean(), abs=0.005)


def test_control_leaves_a_mean_but_no_variance():
    duration = sr.FirstPassage(1, 0.5, control=0.5)
    u = np.linspace(-9, 9, 3601)
    assert duration.mean == pytest.approx(np.trapezoid(duration.from_standard(u) * stats.norm.pdf(u), u), rel=1e-5)
    assert duration.sf(1e9) / duration.sf(1e10) == pytest.approx(100, rel=1e-3)
    assert duration.sd == np.inf


@settings(max_examples=15)
@given(st.floats(0.001, 3), st.sampled_from([(), 0.5, (0.2, 0.6)]), st.floats(0.5, 3))
def test_the_quantiles_invert_the_distribution(cov, control, stretch):
    target = 7 * stretch if control else None
    duration = sr.FirstPassage(7, cov=cov, control=np.multiply(control, 7 * stretch), target=target)
    u = np.linspace(-7, 7, 57)
    assert duration.to_standard(duration.from_standard(u)) == pytest.approx(u, abs=1e-3)


def test_it_serves_as_a_variable_elsewhere():
    duration = sr.FirstPassage(10, 3)
    result = sr.form(lambda T: 25 - T, {"T": duration})
    assert result.pf == pytest.approx(inverse_gaussian(10, 3).sf(25), rel=1e-4)
    assert result.mean_sensitivity["T"] < 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "either"),
        ({"sd": 0}, "between 0.001 and 3"),
        ({"sd": 2, "control": 10}, "between 0 and the target"),
        ({"sd": 2, "control": [6, 4]}, "rising"),
        ({"sd": 2, "control": "half"}, "control must hold"),
        ({"sd": 2, "target": 9}, "without control"),
    ],
)
def test_bad_parameters_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        sr.FirstPassage(10, **arguments)
