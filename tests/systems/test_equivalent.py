import numpy as np
import pytest
from oracles import random_rows

import sysrel as sr

both_kinds = pytest.mark.parametrize("kind", ["series", "parallel"])


@both_kinds
@pytest.mark.parametrize("n, k", [(2, 2), (4, 5), (6, 3)])
def test_the_normal_points_away_from_the_centre_of_the_simulated_failures(kind, n, k):
    rng = np.random.default_rng(n)
    alpha, beta = random_rows(rng, n, k, lean=2), rng.uniform(0.5, 1.2, n)
    u = rng.normal(size=(k, 500_000))
    fails = alpha @ u + beta[:, None] <= 0
    centre = u[:, fails.any(axis=0) if kind == "series" else fails.all(axis=0)].mean(axis=1)
    margin = sr.equivalent_margin(beta, alpha, kind=kind)
    assert margin.alpha == pytest.approx(-centre / np.linalg.norm(centre), abs=0.01)


@both_kinds
def test_small_differences_approach_the_exact_derivatives(kind):
    args = [3.0, 3.5], [[0.8, -0.6], [0.28, -0.96]]
    exact = sr.equivalent_margin(*args, kind=kind).gradient
    assert sr.equivalent_margin(*args, kind=kind, step=1e-6).gradient == pytest.approx(exact, abs=1e-5)
    assert sr.equivalent_margin(*args, kind=kind, step=0.1).gradient != pytest.approx(exact, abs=1e-3)


@both_kinds
def test_a_repeated_margin_is_its_own_equivalent(kind):
    margin = sr.equivalent_margin([3, 3], [[0.6, -0.8]] * 2, kind=kind)
    assert (margin.beta, *margin.gradient) == pytest.approx((3, 0.6, -0.8))


@pytest.mark.parametrize(
    "beta, alpha, kind, cause",
    [
        ([3, 3], [[1, 0], [3, 4]], "series", r"alpha\[1\] has length 5"),
        ([3, 3], [[1, 0]], "series", "one row for each"),
        ([3, 3], [[1, 0], [-1, 0]], "series", "no direction"),
        ([3, 3], [[1, 0], [-1, 0]], "parallel", "never fails"),
    ],
)
def test_bad_input_is_named(beta, alpha, kind, cause):
    with pytest.raises(ValueError, match=cause):
        sr.equivalent_margin(beta, alpha, kind=kind)


def test_an_impossible_gate_drops_out_of_a_system():
    logic = sr.any_of("a", sr.all_of("b", "c"))
    assert sr.LinearSystem({"a": 3, "b": np.inf, "c": 2}, logic, corr=0.3).equivalent_margin().beta == pytest.approx(3)
    with pytest.raises(ValueError, match="never fails"):
        sr.LinearSystem({"a": np.inf, "b": np.inf, "c": 2}, logic, corr=0.3).equivalent_margin()
    never = sr.LinearSystem({"a": 1, "b": 2}, sr.all_of("a", "b", "~a"), corr=0.3).cut_set_bounds()
    assert never.lower == never.upper == 0


def test_the_narrowest_bounds_take_reliabilities_as_well():
    bounds = sr.narrowest_bounds(sr.any_of("a", "b"), {"~a": 1 - 1e-7, "~b": 1 - 1e-7})
    assert (bounds.lower, bounds.upper) == pytest.approx((1e-7, 2e-7), rel=1e-5)
