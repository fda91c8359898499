"""The optimal plan, against optima found another way."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr

import sysrel as sr


def build(wall=25.0, fixed=0.0):
    spots = sr.HotSpots(
        {"weld": sr.Lognormal(40 * (wall / 20) ** 3, cov=0.6)}, detection=lambda used, q: -np.expm1(-q * used**2)
    )
    return spots, sr.LifeCosts(initial=fixed + wall, inspection=lambda q: 0.1 * q, repair=1, rate=0.03)


def solve(model=build, start=None, **changes):
    options = {"bounds": (10, 40), "target": 3, "end": 20, "inspections": 1, "quality": (0, 20)}
    return sr.optimal_plan(model, {"wall": 30} if start is None else start, **options | changes)


def test_without_inspections_the_sizes_follow_from_a_lagrange_multiplier():
    def ageless(a, b):
        lives = {"a": stats.expon(scale=100 * a**3), "b": stats.expon(scale=100 * b**3)}
        return sr.HotSpots(lives, detection=lambda used, q: 0), sr.LifeCosts(initial=a + 16 * b)

    best = solve(ageless, {"a": 3, "b": 3}, bounds=(1, 9), inspections=0)
    b = (1.125 / (-100 * np.log(ndtr(3)))) ** (1 / 3)  # a = 2 b, since 16 is 2 to the fourth
    assert list(best.sizes.values()) == pytest.approx([2 * b, b], rel=1e-3)


def test_one_inspection_matches_nested_one_dimensional_searches():
    def cost(time):
        plan = sr.InspectionPlan([time], 8, end=20)
        wall = brentq(lambda w: build(w)[0].assess(plan).beta - 3, 15, 40, xtol=1e-6)
        spots, costs = build(wall)
        return spots.assess(plan, costs).cost

    other = minimize_scalar(cost, bounds=(5, 19.8), method="bounded", options={"xatol": 1e-2})
    best = solve(quality=(8, 8))
    assert best.life.cost == pytest.approx(other.fun, rel=1e-3)
    assert best.plan.times[0] == pytest.approx(other.x, abs=0.05)


def test_neither_the_start_nor_a_fixed_cost_moves_the_optimum():
    best = solve(inspections=2)
    for other in (solve(start={"wall": 10}, inspections=2), solve(lambda wall: build(wall, 1e4), inspections=2)):
        assert other.sizes["wall"] == pytest.approx(best.sizes["wall"], rel=2e-3)
    spots, costs = build(**best.sizes)
    assert spots.index(np.linspace(0, 20, 90), best.plan).min() > 2.999
    counted = spots.simulate(best.plan, costs)
    assert abs(counted.cost - best.life.cost) < counted.error["cost"]
    assert (abs(counted.lowest - best.life.lowest) < counted.error["lowest"]).all()


def test_a_given_structure_gets_a_plan_within_the_limits():
    best = solve(start={}, inspections=3, interval=(2, 6))
    gaps = np.diff([0, *best.plan.times])
    assert best.sizes == {} and best.life.beta == pytest.approx(3, abs=1e-3)
    assert gaps.min() > 2 - 1e-6 and gaps.max() < 6 + 1e-6 and best.plan.times[-1] < 18 + 1e-6


def test_an_unreachable_target_is_reported_with_the_best_index():
    with pytest.raises(sr.ConvergenceError, match=f"cannot be reached.*{build(20)[0].index(20):.3f}"):
        solve(start={"wall": 15}, bounds=(10, 20), inspections=0)
    with pytest.raises(sr.ConvergenceError, match="cannot be reached"):
        solve(target=7)


def test_names_stay_text():
    best = solve(lambda **x: build(x["<b>"]), {"<b>": 30}, inspections=0)
    assert "<b>" not in best._repr_html_()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"bounds": None}, "bounds of 'wall'"),
        ({"bounds": {"wal": (1, 50)}}, "did you mean 'wall'"),
        ({"bounds": (10, 20)}, "outside its bounds"),
        ({"quality": (2, 1)}, "quality"),
        ({"interval": (11, 12)}, "shortest interval"),
        ({"inspections": 500}, "at most"),
        ({"target": 30}, "target"),
        ({"model": lambda wall: build(wall)[0]}, "must return"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(ValueError, match=message):
        solve(**changes)
