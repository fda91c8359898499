import math
import operator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import sysrel as sr

U = dict.fromkeys("ab", sr.Normal(0, 1))


def nearest_on_a_grid(g):
    angle = np.linspace(0, 2 * np.pi, 2000)
    radius = np.linspace(0, 8, 1601)[:, None]
    return radius[(g(radius * np.cos(angle), radius * np.sin(angle)) <= 0).any(axis=1).argmax(), 0]


@given(st.floats(-0.9, 0.9), st.floats(20, 400), st.integers(-12, 12))
def test_a_linear_normal_margin_is_exact_in_any_units(rho, load, power):
    unit = 10.0**power
    X = {"R": sr.Normal(200 * unit, 20 * unit), "S": sr.Normal(load * unit, 30 * unit)}
    exact = (200 - load) / math.sqrt(20**2 + 30**2 - 2 * rho * 20 * 30)
    for method in (sr.form, sr.fosm, sr.sorm):
        assert method(lambda R, S: R - S, X, {("R", "S"): rho}).beta == pytest.approx(exact, abs=1e-5)


@pytest.mark.parametrize(
    "g", [lambda R, S: R - S, lambda R, S: R / S - 1, lambda R, S: R**5 - S**5, lambda R, S: math.log(R / S)]
)
def test_the_index_does_not_depend_on_how_the_margin_is_written(g):
    result = sr.form(g, {"R": sr.Lognormal(200, cov=0.1), "S": sr.Lognormal(80, cov=0.3)})
    r, s = math.log1p(0.01), math.log1p(0.09)
    assert result.beta == pytest.approx((math.log(2.5) - r / 2 + s / 2) / math.sqrt(r + s), abs=1e-6)
    assert result.alpha == pytest.approx({"R": math.sqrt(r / (r + s)), "S": -math.sqrt(s / (r + s))}, abs=1e-4)
    assert result.design_point["R"] == pytest.approx(result.design_point["S"], rel=1e-5)


@pytest.mark.parametrize(
    "g",
    [
        lambda a, b: 4 - a * b,  # flat at the origin
        lambda a, b: 3 - a - 0.5 * b**2,  # the plain iteration stops on a ridge
        lambda a, b: 3 - a + 2 * (b - 0.3) ** 2,  # and here it cycles
        lambda a, b: np.minimum(5 - a, 10 * (2.5 - b)),  # the gentler slope leads to the further point
        lambda a, b: 12 - np.abs(a * b),
        lambda a, b: 2 + np.sin(2.5 * a + 3.75) - (4 + (a + 1.5) ** 2) * (b + 1.5) / 20,
        lambda a, b: np.clip(3 - a, -1, 1),  # no slope until close to the limit
        lambda a, b: (a - 3) ** 2 + b**2 - 1,
    ],
)
def test_awkward_surfaces_against_a_grid(g):
    assert sr.form(g, U).beta == pytest.approx(nearest_on_a_grid(g), abs=0.006)


@pytest.mark.parametrize("root", [np.sqrt, math.sqrt, lambda x: x**0.5])
def test_a_margin_undefined_beyond_its_surface(root):
    assert sr.form(lambda x: root(x) - 0.5, {"x": sr.Normal(4, 1.5)}).beta == pytest.approx(2.5, abs=1e-5)


@pytest.mark.parametrize(
    "g",
    [
        lambda a, b: 3 - a if b > -50 else 1.0,
        lambda a, b: 3 - np.max([a, b - 1]),  # runs on arrays, wrongly
        lambda a, b: 3 + np.min([-a, 1 - b]) + 0 * b,
        lambda a, b: 3 - a[:],  # runs on arrays only
        lambda a, b: operator.iadd(a, 0) * -1 + 3,
        lambda **x: 3 - x["a"],
        lambda a, limit=3: limit - a,
    ],
)
def test_any_style_of_function_gives_the_same_answer(g):
    result = sr.form(g, U)
    assert (result.beta, result.alpha["a"], result.alpha["b"]) == pytest.approx((3, -1, 0), abs=1e-5)


def test_evaluations_are_counted_and_unused_variables_cost_nothing():
    calls = []
    many = {f"x{i}": sr.Gumbel(1, 1) for i in range(50)} | U
    result = sr.form(lambda a: calls.append(np.size(a)) or 3 - a, many)
    assert result.evaluations == sum(calls) == sr.form(lambda a: 3 - a, U).evaluations
    assert result.alpha["x7"] == 0


def test_a_rounded_margin_needs_a_larger_step():
    def g(a, b):
        return np.round(3 - a - 0.3 * b + 0.05 * b**2, 4)

    with pytest.raises(sr.ConvergenceError, match="larger step"):
        sr.form(g, U)
    assert sr.form(g, U, step=0.02).beta == pytest.approx(nearest_on_a_grid(g), abs=0.01)


def test_sensitivities_against_repeating_the_analysis():
    def beta(r=(200, 20), s=(100, 20), shift=0.0):
        X = {"R": sr.Lognormal(*r), "S": sr.Gumbel(*s), "W": stats.gamma(4, loc=shift, scale=3)}
        return sr.form(lambda R, S, W: R - S - W, X, {("R", "S"): 0.3})

    result = beta()
    assert result.mean_sensitivity["R"] == pytest.approx(
        (beta(r=(200.5, 20)).beta - beta(r=(199.5, 20)).beta), rel=1e-3
    )
    assert result.sd_sensitivity["S"] == pytest.approx(
        (beta(s=(100, 20.1)).beta - beta(s=(100, 19.9)).beta) * 5, rel=1e-3
    )
    assert result.mean_sensitivity["W"] == pytest.approx(beta(shift=0.5).beta - beta(shift=-0.5).beta, rel=1e-3)


def test_several_design_points_are_found_and_a_start_picks_one():
    def g(a, b):
        return np.minimum(3 - np.abs(a), 3.5 - b)

    assert [round(r.beta, 4) for r in sr.design_points(g, U)] == [3, 3, 3.5]
    assert sr.form(g, U, start={"b": 3}).beta == pytest.approx(3.5)


def test_an_executor_changes_nothing():
    with ThreadPoolExecutor(2) as pool:
        assert sr.form(lambda a, b: 20 - math.exp(a) - b, U, executor=pool) == sr.form(
            lambda a, b: 20 - math.exp(a) - b, U
        )


def test_names_stay_text_in_html():
    shown = sr.form(lambda **x: 3 - x["<b>"], {"<b>": sr.Normal(0, 1)})._repr_html_()
    assert "&lt;b&gt;" in shown and "<b>" not in shown


@pytest.mark.parametrize(
    "g, X, error, cause",
    [
        (lambda R, S: R - S, {"R": stats.uniform(5, 2), "S": stats.uniform(1, 2)}, sr.ConvergenceError, "impossible"),
        (lambda a, b: np.maximum(3 - a, 3 - b), U, sr.ConvergenceError, "corners"),
        (lambda a: np.nan * a, U, sr.ConvergenceError, "undefined"),
        (lambda A: A, U, ValueError, "did you mean 'a'"),
        (lambda a, b: a < b, U, ValueError, "must return one margin"),
        (lambda a: None, U, ValueError, "must return one margin"),
        (lambda a: float("x"), U, ValueError, "could not convert"),
        (lambda a: a + "x", U, TypeError, None),
        (lambda *x: 1, U, ValueError, "by name"),
        ({"g": lambda a: a}, U, ValueError, "System"),
        (lambda n: 5 - n, {"n": stats.poisson(2)}, ValueError, "discrete"),
    ],
)
def test_what_has_no_answer_is_refused_with_its_cause(g, X, error, cause):
    with pytest.raises(error, match=cause):
        sr.form(g, X)
