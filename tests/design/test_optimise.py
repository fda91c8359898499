"""Optimal designs against optima found without the package's search or integrator."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq, minimize
from scipy.special import log_ndtr, ndtri

import sysrel as sr
from sysrel.design._optimise_index import FixedPointIndex
from sysrel.papers import tc2004_jacket
from sysrel.systems._equivalent import index_rates

# A determinate truss of five bars: two bays of 4 m, 3 m high, loaded at the bottom middle node.
ENDS = {"a": "AB", "b": "BC", "c": "AD", "d": "DC", "e": "BD"}
FORCE = np.array([2 / 3, 2 / 3, 5 / 6, 5 / 6, 1])  # for a unit load, by the method of joints
PRICE = np.array([4.0, 12.0, 5.0, 0.5, 3.0])
START = dict.fromkeys(ENDS, 8.0)


def truss(strengths="abcde", strength=sr.Normal(25, 2.5), load=sr.Normal(100, 20), unit=1.0):  # noqa: B008
    def build(**area):
        s = sr.Structure(dict.fromkeys(strengths, strength) | {"P": load})
        for name, x, y, support in [("A", 0, 0, "pinned"), ("B", 4, 0, None), ("C", 8, 0, "roller"), ("D", 4, 3, None)]:
            s.node(name, x, y, support=support)
        for (name, ends), f in zip(ENDS.items(), strengths, strict=True):
            s.bar(name, *ends, EA=area[name], tension=(area[name] / unit, f))
        s.load("B", "P", y=-1)
        return s

    return build


def price(**area):
    return PRICE @ list(area.values())


def exact_optimum(share, cost, target):
    """Given the load, groups with their own strengths are independent, which leaves one integral."""
    t, weights = np.polynomial.hermite_e.hermegauss(150)

    def index(log_area):
        survive = log_ndtr((25 - np.outer(100 + 20 * t, share / np.exp(log_area))) / 2.5).sum(axis=1)
        return -ndtri(weights @ -np.expm1(survive) / weights.sum()) - target

    constraint = {"type": "eq", "fun": index}
    found = minimize(lambda v: np.log(cost @ np.exp(v)), np.log(8 * share), constraints=constraint, tol=1e-13)
    return np.exp(found.x)


def areas(result):
    return np.array(list(result.design.values()))


def hanger(A, strength=sr.Normal(25, 2), load=sr.Normal(100, 20)):  # noqa: B008
    s = sr.Structure({"f": strength, "P": load})
    s.node("top", 0, 1, support="pinned")
    s.node("hook", 0, 0, support=["x"])
    s.bar("rod", "top", "hook", EA=A, tension=(A, "f"))
    s.load("hook", "P", y=-1)
    return s


def area_for(beta, sd=2.0):
    return brentq(lambda A: (25 * A - 100) / math.hypot(sd * A, 20) - beta, 1, 1e3)


@pytest.mark.parametrize(("target", "start", "unit"), [(3.0, 8.0, 1.0), (5.0, 2e-5, 1e-4)])
def test_a_determinate_truss_is_solved_to_a_thousandth_from_any_start_in_any_unit(target, start, unit):
    best = sr.optimise(truss(unit=unit), price, dict.fromkeys(ENDS, start), target=target, cov=None)
    exact = unit * exact_optimum(FORCE, PRICE, target)
    assert areas(best) == pytest.approx(exact, rel=1e-3)
    assert best.cost == pytest.approx(PRICE @ exact, rel=1e-4)
    assert best.beta == pytest.approx(target, abs=5e-4)


@pytest.mark.parametrize("strengths", ["fffff", "ffggg"])
def test_an_optimum_on_the_crease_of_perfectly_correlated_modes_is_found(strengths):
    group = np.unique(list(strengths), return_inverse=True)[1]
    per_force = exact_optimum(np.ones(group.max() + 1), np.bincount(group, PRICE * FORCE), 3.5)
    best = sr.optimise(truss(strengths), price, START, target=3.5, cov=None)
    assert areas(best) == pytest.approx(FORCE * per_force[group], rel=1e-3)


def test_element_targets_size_each_bar_alone_and_leave_the_system_less_safe():
    best = sr.optimise(truss(), price, START, element_target=3.0)
    assert areas(best) == pytest.approx(FORCE * area_for(3.0, 2.5), rel=1e-5)
    assert best.beta < 2.7
    assert abs(best.simulation.pf - best.pf) < best.simulation.error


def test_both_kinds_of_target_and_the_bounds_hold_together():
    best = sr.optimise(truss(), price, START, target=3, element_target={"b": 4}, bounds={"d": (7.5, 9)}, cov=None)
    assert (best.beta, best.element_beta["b"]) == pytest.approx((3, 4), abs=5e-4)
    assert best.design["d"] == 7.5
    assert [best.history.design["a"][k] for k in (0, -1)] == [8.0, best.design["a"]]
    assert (best.history.cost[0], best.history.cost[-1], best.history.beta[-1]) == (
        price(**START),
        best.cost,
        best.beta,
    )


def test_a_target_that_does_not_bind_leaves_the_design_at_its_bound():
    best = sr.optimise(hanger, lambda A: A, {"A": 30}, bounds=(20, None), target=2, cov=None)
    assert best.design == {"A": 20}


def portal(column, girder, height=4.0):
    X = {"c": sr.Normal(1, 0.1), "g": sr.Normal(1, 0.1), "H": sr.Normal(50, 15), "V": sr.Normal(60, 9)}
    s = sr.Structure(X)
    for name, x, y in [("A", 0, 0), ("B", 0, height), ("C", 5, height), ("D", 10, height), ("E", 10, 0)]:
        s.node(name, x, y, support=None if y else "fixed")
    for ends in ("AB", "BC", "CD", "DE"):
        size, strength = (girder, "g") if "C" in ends else (column, "c")
        s.beam(ends, *ends, EA=1e6, EI=100 * size, moment=(size, strength))
    s.load("B", "H", x=1)
    s.load("C", "V", y=-1)
    return s


def test_collapse_admits_the_mechanisms_that_the_start_does_not_show():
    def index(c, g):
        # Beam, sway and combined mechanisms by virtual work, with each corner's hinge in either member.
        rows = [[k * c, (4 - k) * g, 0, -5] for k in (0, 1, 2)] + [[(2 + k) * c, (2 - k) * g, -4, 0] for k in (0, 1, 2)]
        rows = np.array([*rows, [2 * c, 4 * g, -4, -5], [4 * c, 2 * g, -4, -5]])
        alpha = rows * [0.1, 0.1, 15, 9]
        spread = np.linalg.norm(alpha, axis=1)
        return sr.series(rows @ [1, 1, 50, 60] / spread, alpha @ alpha.T / np.outer(spread, spread), 5e-3).beta

    def cost(column, girder):
        return 8 * column + 10 * girder

    best = sr.optimise(portal, cost, {"column": 2000, "girder": 60}, target=3.5, level="collapse", cov=0.2)
    assert index(*areas(best)) == pytest.approx(3.5, abs=4e-3)
    assert abs(best.simulation.pf - best.pf) < best.simulation.error
    for column in best.design["column"] * np.array([0.98, 1.02]):  # the same money, spent differently
        assert index(column, (best.cost - 8 * column) / 10) < index(*areas(best))


def three_bars(middle, side, spread=1.0):
    s = sr.Structure({f"f{k}": sr.Normal(25, 2.5) for k in range(3)} | {"P": sr.Normal(100, 20), "H": sr.Normal(0, 25)})
    s.node("O", 0, 0)
    for k, area in enumerate((side, middle, side)):
        s.node(f"S{k}", spread * (k - 1), 1, support="pinned")
        s.bar(str(k), "O", f"S{k}", EA=area, tension=(area, f"f{k}"))
    s.load("O", "P", y=-1)
    s.load("O", "H", x=1)
    return s


def three_bar_volume(middle, side, spread=1.0):
    return middle + 2 * side * math.hypot(1, spread)


def test_level_two_meets_its_target_and_no_neighbour_does_better():
    best = sr.optimise(three_bars, three_bar_volume, {"middle": 5, "side": 5}, target=3.5, level=2)
    assert sr.unzip(best.structure, 2).beta == pytest.approx(3.5, abs=2e-3)
    assert abs(best.simulation.pf - best.pf) < best.simulation.error
    for middle in best.design["middle"] * np.array([0.93, 1.07]):
        assert sr.unzip(three_bars(middle, (best.cost - middle) / 8**0.5), 2).beta < best.beta


def test_mechanisms_follow_a_change_of_geometry():
    start = {"middle": 5, "side": 5, "spread": 2.0}
    best = sr.optimise(three_bars, three_bar_volume, start, target=3, level="collapse", cov=None)
    assert sr.collapse(best.structure, rng=1).beta == pytest.approx(3, abs=3e-3)
    middle = best.design["middle"]
    for spread in best.design["spread"] * np.array([0.9, 1.1]):
        side = (best.cost - middle) / (2 * math.hypot(1, spread))
        assert sr.collapse(three_bars(middle, side, spread)).beta < best.beta


def test_a_variable_of_either_sign_finds_the_best_shape():
    def build(A, sag):
        s = sr.Structure({"f": sr.Normal(25, 2), "P": sr.Normal(100, 20)})
        s.node("O", 0, sag)
        for name, x in (("L", -1), ("R", 1)):
            s.node(name, x, 0, support="pinned")
            s.bar(name, name, "O", EA=A, tension=(A, "f"))
        s.load("O", "P", y=-1)
        return s

    start, bounds = {"A": 3, "sag": -3}, {"sag": (-4, -0.1)}
    best = sr.optimise(build, lambda A, sag: A * math.hypot(1, sag), start, bounds=bounds, target=3, cov=None)
    assert areas(best) == pytest.approx([area_for(3) / 2**0.5, -1], rel=1e-3)  # bars at 45°


def test_a_limit_state_of_the_users_own_counts_and_is_simulated():
    def build(A):
        s = hanger(A)
        s.limit_state("weld", lambda axial: 15 * A - axial, member="rod")
        return s

    best = sr.optimise(build, lambda A: A, {"A": 5}, target=3)
    assert best.design["A"] == pytest.approx(160 / 15, rel=1e-3)
    assert abs(best.simulation.pf - best.pf) < best.simulation.error


def test_a_start_too_weak_to_have_a_slope_still_reaches_the_lognormal_optimum():
    def build(A):
        return hanger(A, sr.Lognormal(25, cov=0.1), sr.Lognormal(100, cov=0.1))

    best = sr.optimise(build, lambda A: A, {"A": 1e-3}, target=4, cov=None)
    assert best.design["A"] == pytest.approx(4 * math.exp(4 * math.sqrt(2 * math.log(1.01))), rel=1e-4)


def test_a_first_order_index_that_simulation_contradicts_is_reported():
    def build(A):
        s = hanger(100.0, load=sr.Normal(0, 1))
        s.limit_state("ring", lambda f, P: A**2 - P**2 - 0.9 * ((f - 25) / 2) ** 2 - 0.3 * P)
        return s

    with pytest.warns(sr.AccuracyWarning, match="simulation gives the optimum"):
        sr.optimise(build, lambda A: A, {"A": 5}, target=3)


def test_an_unreachable_target_names_the_best_index():
    with pytest.raises(sr.ConvergenceError, match=rf"cannot be reached.*system index of {50 / math.hypot(12, 20):.3f}"):
        sr.optimise(hanger, lambda A: A, {"A": 5}, bounds=(1, 6), target=3)
    with pytest.raises(sr.ConvergenceError, match=r"index of 12\.[45]\d\d for element 'rod'"):  # 1 / cov
        sr.optimise(hanger, lambda A: A, {"A": 5}, element_target=13)


@settings(max_examples=3, deadline=None)
@given(st.floats(0.5, 9), st.floats(-3, 3))
def test_one_bar_gets_the_area_of_the_closed_form(target, decades):
    best = sr.optimise(hanger, lambda A: 1e-9 * A, {"A": 7 * 10**decades}, target=target, cov=None)
    assert best.design["A"] == pytest.approx(area_for(target), rel=2e-4)


def test_the_fixed_point_index_has_the_integrators_value_and_its_own_exact_slopes():
    rng = np.random.default_rng(1)
    beta, alpha = rng.uniform(1.5, 2.5, 7), rng.normal(0.4, 1, (7, 4))
    alpha /= np.linalg.norm(alpha, axis=1, keepdims=True)
    function = FixedPointIndex(beta, alpha, 0.001, 0)
    index, rates, turns = function(beta, alpha)
    assert index == pytest.approx(sr.series(beta, alpha @ alpha.T).beta, abs=2e-3)
    assert rates == pytest.approx(index_rates(beta, alpha, True, index, 1e-3, rng), rel=0.02, abs=1e-4)
    move, turn = 1e-8 * rng.normal(size=7), 1e-8 * rng.normal(size=(7, 4))
    assert function(beta + move, alpha + turn)[0] - index == pytest.approx(
        rates @ move + np.sum(turns * turn), rel=1e-3
    )


def test_answers_repeat_and_names_stay_text():
    first, second = (
        sr.optimise(lambda **y: hanger(y["<b>"]), lambda **y: y["<b>"], {"<b>": 5}, target=3) for _ in range(2)
    )
    assert (first.design, first.simulation.pf) == (second.design, second.simulation.pf)
    assert "&lt;b&gt;" in first._repr_html_()


def test_the_jacket_has_48_bars_in_seven_groups():
    s = tc2004_jacket.jacket(**dict(zip(tc2004_jacket.GROUPS, tc2004_jacket.PRINTED_AREAS, strict=True)))
    assert (len(s.elements), s.redundancy) == (48, 12)
    assert np.flatnonzero(tc2004_jacket.LENGTHS.round() != tc2004_jacket.PRINTED_LENGTHS).tolist() == [3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": None}, "give target"),
        ({"target": -3}, "above 0"),
        ({"start": [5]}, "start must be a dictionary"),
        ({"start": {"A": math.nan}}, "finite"),
        ({"start": {"B": 5}}, "build must take the design variables"),
        ({"start": {f"y{k}": 1 for k in range(201)}}, "limit is 200"),
        ({"bounds": (6, 7)}, "outside its bounds"),
        ({"bounds": (7, 1)}, "lower below upper"),
        ({"bounds": {"a": (1, 7)}}, "did you mean 'A'"),
        ({"element_target": {"rood": 3}}, "did you mean 'rod'"),
        ({"level": 0}, "use element_target"),
        ({"level": "plastic"}, "'collapse'"),
        ({"cost": 3}, "cost must be a function"),
        ({"cost": lambda A: math.nan}, "cost at A=5"),
        ({"build": lambda A: None}, "must return a Structure"),
        ({"build": lambda A: hanger(A) if A == 5 else portal(A, A)}, "same elements"),
        ({"rtol": 0}, "rtol"),
        ({"cov": 3}, "cov"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(ValueError, match=message):
        sr.optimise(**{"build": hanger, "cost": lambda A: A, "start": {"A": 5}, "target": 3} | change)


@pytest.mark.parametrize("fixed", [0, 1e5, 2e6, -15.7])
def test_a_fixed_part_of_the_cost_does_not_move_the_optimum(fixed):
    def hanger(A):
        s = sr.Structure({"f": sr.Normal(250e6, 20e6), "P": sr.Normal(1e5, 2e4)})
        s.node("top", 0, 1, support="pinned")
        s.node("hook", 0, 0, support=["x"])
        s.bar("rod", "top", "hook", EA=2e11 * A, tension=(A, "f"))
        s.load("hook", "P", y=-1)
        return s

    exact = brentq(lambda A: (250e6 * A - 1e5) / math.hypot(20e6 * A, 2e4) - 3.8, 1e-4, 1e-2, xtol=1e-12)
    best = sr.optimise(hanger, lambda A: fixed + 7850 * A, {"A": 2e-3}, target=3.8)
    assert best.design["A"] == pytest.approx(exact, rel=1e-3)
    free = sr.optimise(hanger, lambda A: fixed + 1e6 * (A - 1.5e-3) ** 2, {"A": 2e-3}, target=3.8)
    assert free.design["A"] == pytest.approx(1.5e-3, rel=1e-2)
