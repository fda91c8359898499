"""Hot spots under inspection, against closed forms, direct integrals and brute force."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.special import ndtr

import sysrel as sr

LIVES = {"a": sr.Lognormal(14, cov=0.5), "b": stats.weibull_min(3, scale=18), "c": sr.Gamma(25, cov=0.4)}
SHARED = sr.Lognormal(1, cov=0.4)
PLAN = sr.InspectionPlan([3, 5.5, 8], [1, 3, 2], end=10)
COSTS = sr.LifeCosts(initial=7, inspection=lambda q: 1 + q, repair={"a": 3, "b": 5, "c": 9}, rate=0.06)


def detection(used, quality):
    return -np.expm1(-quality * used**2)


SPOTS = sr.HotSpots(LIVES, detection=detection, shared=SHARED)


def test_without_inspection_lognormal_lives_are_an_equicorrelated_series_system():
    spots = sr.HotSpots(
        dict.fromkeys("abcd", stats.lognorm(0.5, scale=60)), detection=detection, shared=stats.lognorm(0.4)
    )

    def failed(t):
        return sr.series([np.log(60 / t) / np.hypot(0.5, 0.4)] * 4, 0.16 / 0.41, rtol=1e-5).pf

    for t in (0.01, 2, 10, 40):  # the first has an index above 6
        assert ndtr(-spots.index(t)) == pytest.approx((failed(t + 1) - failed(t)) / (1 - failed(t)), rel=1e-3, abs=0)
    assert spots.assess(sr.InspectionPlan([], [], end=10)).lifetime_pf == pytest.approx(failed(10), rel=1e-3)


@pytest.mark.parametrize("cov", [0.15, 0.6, 2.0])
def test_updating_one_hot_spot_is_bayes_rule(cov):
    life = sr.Lognormal(12, cov=cov)
    spots = sr.HotSpots({"a": life}, detection=detection, period=2)
    plan = sr.InspectionPlan([3, 6], [1, 4], end=12)

    def weight(x):
        return life.pdf(x) * np.exp(-((3 / x) ** 2) - 4 * (6 / x) ** 2)

    exact = integrate.fixed_quad(weight, 7, 9, n=30)[0] / integrate.quad(weight, 7, np.inf, epsrel=1e-6)[0]
    assert ndtr(-spots.index(7, plan, found=[[], []])) == pytest.approx(exact, rel=1e-3)
    assert spots.index(7, plan, found=[[], ["a"]]) == pytest.approx(spots.index(1), abs=1e-3)  # as good as new


@pytest.mark.parametrize("found", [[[], []], [[], ["a"]], [["a"], ["a", "b"]], [["c"]], []])
def test_updating_agrees_with_brute_force_conditional_simulation(found):
    rng, n, t = np.random.default_rng(1), 400_000, 7.5
    factor = SHARED.from_standard(rng.standard_normal(n))
    keep, failure = np.ones(n, bool), np.full(n, np.inf)
    for name, own in LIVES.items():
        draws = own.rvs((3, n), random_state=rng) if name == "b" else None
        if name == "a":
            draws = own.from_standard(rng.standard_normal((3, n)))
        if name == "c":
            draws = rng.gamma(6.25, 4, (3, n))
        born, life = np.zeros(n), draws[0] / factor
        for i, now in enumerate(PLAN.times[:2]):
            keep &= born + life > now
            hit = rng.random(n) < detection((now - born) / life, PLAN.qualities[i])
            if i < len(found):
                keep &= hit == (name in found[i])
            born, life = np.where(hit, now, born), np.where(hit, draws[i + 1] / factor, life)
        failure = np.minimum(failure, born + life)
    fails = failure[keep & (failure > t)] <= t + 1
    assert fails.sum() > 20
    assert abs(ndtr(-SPOTS.index(t, PLAN, found=found)) - fails.mean()) < 3.5 * fails.std() / np.sqrt(len(fails))


def test_a_find_is_bad_news_for_the_others_only_through_the_shared_factor():
    blind = {"a": detection, "b": lambda used, quality: 0.0}
    lives = {"a": sr.Lognormal(400, cov=0.3), "b": sr.Lognormal(20, cov=0.5)}
    for shared, loss in ((1, (-1e-3, 1e-3)), (SHARED, (0.3, 2))):
        spots = sr.HotSpots(lives, detection=blind, shared=shared)
        assert loss[0] < spots.index(4, PLAN, found=[[]]) - spots.index(4, PLAN, found=[["a"]]) < loss[1]


def test_a_result_counts_only_from_its_own_time():
    assert SPOTS.index(2.9, PLAN, found=[["a", "b"]]) == pytest.approx(SPOTS.index(2.9), abs=1e-3)


def test_ageless_details_give_closed_forms_for_repairs_and_cost():
    spots = sr.HotSpots(dict.fromkeys("abc", stats.expon(scale=90)), detection=lambda used, q: q / 4)
    life = spots.assess(PLAN, COSTS)
    times, qualities = np.array(PLAN.times), np.array(PLAN.qualities)
    standing = np.exp(-times / 30)
    assert life.lifetime_pf == pytest.approx(1 - np.exp(-10 / 30), rel=1e-6)
    assert ndtr(-life.lowest) == pytest.approx(1 - np.exp(-1 / 30), rel=1e-6)
    assert life.repairs == pytest.approx(np.outer(standing * qualities / 4, [1, 1, 1]), rel=1e-6)
    assert life.cost == pytest.approx(7 + standing * np.exp(-0.06 * times) @ (1 + qualities + 17 * qualities / 4))


def test_whole_lives_confirm_the_quadrature():
    exact, counted = SPOTS.assess(PLAN, COSTS), SPOTS.simulate(PLAN, COSTS, samples=60_000)
    for key, error in counted.error.items():
        assert np.all(abs(getattr(exact, key) - getattr(counted, key)) < 1.2 * error), key
    assert counted.error["cost"] < 0.01 * counted.cost
    assert repr(SPOTS.simulate(PLAN, samples=2000)) == repr(SPOTS.simulate(PLAN, samples=2000))


def test_the_lowest_index_may_come_first():
    spots = sr.HotSpots({"a": stats.weibull_min(0.7, scale=1e4)}, detection=detection)
    assert spots.assess(sr.InspectionPlan([], [], end=10)).beta == pytest.approx(spots.index(0))


@settings(max_examples=10, deadline=None)
@given(st.floats(0.1, 9), st.floats(0, 12), st.floats(1e-3, 1e6))
def test_neither_a_blind_inspection_nor_the_unit_of_time_changes_the_index(when, t, unit):
    spots = sr.HotSpots({"a": sr.Lognormal(30, cov=0.5)}, detection=detection, shared=SHARED)
    scaled = sr.HotSpots({"a": sr.Lognormal(30 * unit, cov=0.5)}, detection=detection, shared=SHARED, period=unit)
    blind = sr.InspectionPlan([when * unit], 0, end=10 * unit)
    assert scaled.index(t * unit, blind) == pytest.approx(spots.index(t), abs=1e-3)


def test_a_missed_tolerance_warns():
    spots = sr.HotSpots({"a": LIVES["a"]}, detection=lambda used, q: used > 0.4321)
    with pytest.warns(sr.AccuracyWarning, match="jump"):
        assert spots.assess(PLAN, rtol=1e-7).error["lifetime_pf"] > 0
    with pytest.warns(sr.AccuracyWarning, match="raise samples"):
        SPOTS.simulate(PLAN, samples=20)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.HotSpots({}, detection=detection), "lives must"),
        (lambda: sr.HotSpots({"a": 30}, detection=detection), "scatter"),
        (lambda: sr.HotSpots({"a": sr.Normal(30, 15)}, detection=detection), "'a' must be positive"),
        (lambda: sr.HotSpots(LIVES, detection=detection, shared=0), "shared must be positive"),
        (lambda: sr.HotSpots(LIVES, detection={"a": detection}), "'b' has None"),
        (lambda: sr.HotSpots(LIVES, detection=lambda used, q: q * used).assess(PLAN), "from 0 to 1"),
        (lambda: sr.HotSpots(LIVES, detection=lambda used: used).assess(PLAN), "used, quality"),
        (lambda: sr.InspectionPlan([3, 2], 1, end=5), "must rise"),
        (lambda: sr.InspectionPlan([3, 6], 1, end=5), "before the end"),
        (lambda: sr.InspectionPlan([1, 2], [1, 2, 3], end=5), "qualities"),
        (lambda: sr.LifeCosts(repair=-1), "repair"),
        (lambda: SPOTS.assess(PLAN, sr.LifeCosts(repair={"a": 1})), "no price for the hot spot 'b'"),
        (lambda: SPOTS.index(-1), "negative"),
        (lambda: SPOTS.index(4, PLAN, found=["a"]), r"found\[0\] must be a list"),
        (lambda: SPOTS.index(4, PLAN, found=[["A"]]), "did you mean 'a'"),
        (lambda: SPOTS.index(4, found=[[]]), "of the 0 planned"),
        (lambda: SPOTS.index(4, sr.InspectionPlan([3], 0, end=9), found=[["a"]]), "no chance"),
        (lambda: SPOTS.simulate(PLAN, samples=1e12), "the limit is"),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(ValueError, match=message):
        call()
