import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, linalg, stats

import sysrel as sr
from sysrel.loads import _combine
from sysrel.loads._largest import Largest

SNOW = sr.PulseProcess(sr.Normal(20, 6), 1, 0.1)
WIND = sr.PulseProcess(sr.Normal(15, 5), 4, 0.01)
FLOOR = sr.PulseProcess(sr.Gamma(10, 4), 0.3)


def total(loads, period, seed):
    """One history of the sum, merged here and not by the package."""
    rng = np.random.default_rng(seed)
    drawn = [load.history(period, rng) for load in loads]
    times = np.unique(np.concatenate([t for t, _ in drawn]))
    return times, np.array([v[np.searchsorted(t, times, "right") - 1] for t, v in drawn])


def test_a_history_has_the_rate_and_share_of_its_process():
    times, values = SNOW.history(1e5)
    assert np.count_nonzero(values) == pytest.approx(1e5, rel=0.015)
    assert np.diff(times) @ (values[:-1] != 0) == pytest.approx(1e4, rel=0.02)
    assert FLOOR.history(1e3)[1].all()


def test_the_crossing_rate_of_three_loads_is_that_counted_in_a_history():
    values = total([SNOW, WIND, FLOOR], 5e4, 1)[1].sum(axis=0)
    for level in (15, 35, 50):
        count = np.sum((values[:-1] < level) & (values[1:] >= level))
        assert sr.crossing_rate(level, [SNOW, WIND, FLOOR]) * 5e4 == pytest.approx(count, rel=0.05)


@pytest.mark.parametrize("level", [60, 100, 150])
def test_the_crossing_rate_keeps_its_relative_accuracy_in_the_tail(level):
    def term(jumping, other):
        def rate(y):
            above = jumping.share * jumping.intensity.sf(y) + (1 - jumping.share) * (y < 0)
            return above * (1 - above) / jumping.duration

        z = np.linspace(-30, 130, 16001)
        return (1 - other.share) * rate(level) + other.share * np.trapezoid(rate(level - z) * other.intensity.pdf(z), z)

    assert sr.crossing_rate(level, [SNOW, WIND]) == pytest.approx(term(SNOW, WIND) + term(WIND, SNOW), rel=2e-3, abs=0)


def test_fixed_pulses_cross_every_level_below_them_once_each():
    brief = sr.PulseProcess(10, 4, 1e-4)
    assert sr.crossing_rate(sr.Normal(5, 4), [brief]) == pytest.approx(4 * (2 * stats.norm.cdf(1.25) - 1), rel=2e-3)


def test_turkstras_rule_is_exact_for_one_pulse_load():
    load = sr.PulseProcess(stats.gumbel_r(20, 4), 2, 0.1)

    def fails(room):
        above = 0.2 * stats.gumbel_r(20, 4).sf(room)
        return (1 - (1 - above) * np.exp(-above * 500)) * stats.norm.pdf(room, 70, 5)

    result = sr.combine_loads(sr.Normal(100, 4), [load, sr.Normal(25, 3), 5], 50, method="turkstra")
    assert result.pf == pytest.approx(integrate.quad(fails, 20, 120)[0], rel=1e-3)


def test_histories_agree_with_the_markov_chain_of_two_fixed_loads():
    a, b = sr.PulseProcess(1, 0.5, 0.4), sr.PulseProcess(1, 1, 0.1)
    q = [np.array([[-p.rate, p.rate], [(1 - p.share) / p.duration, (p.share - 1) / p.duration]]) for p in (a, b)]
    chain = (np.kron(q[0], np.eye(2)) + np.kron(np.eye(2), q[1]))[:3, :3]  # without "both on"
    exact = 1 - np.kron([0.8, 0.2], [0.9, 0.1])[:3] @ linalg.expm(chain).sum(axis=1)
    result = sr.combine_loads(1.5, [a, b], 1, method="histories", cov=0.005)
    assert abs(result.pf - exact) < result.error < 0.02 * exact


@pytest.mark.parametrize("loads", [[SNOW, WIND], [SNOW, WIND, FLOOR, sr.Normal(-8, 2)]])
def test_the_bounds_bracket_simulated_lives_and_wens_estimate_is_close(loads):
    methods = ("turkstra", "histories", "crossing", "coincidence")
    low, truth, high, wen = (sr.combine_loads(sr.Lognormal(58, 4), loads, 10, method=m, cov=0.06) for m in methods)
    assert low.pf < truth.pf < high.pf + truth.error
    assert wen.pf == pytest.approx(truth.pf, rel=0.25)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(30, 120), st.floats(0.001, 1), st.floats(0.01, 100))
def test_the_lower_bound_never_exceeds_the_upper(resistance, share, period):
    loads = [sr.PulseProcess(sr.Gumbel(15, 4), 1, share), WIND]
    low, high = (sr.combine_loads(resistance, loads, period, method=m).pf for m in ("turkstra", "crossing"))
    assert 0 < low <= high * 1.002 <= 1.002


def test_certain_and_impossible_failure():
    bounded = [sr.PulseProcess(sr.Uniform(5, 1), 1, 0.1)]
    for method in ("crossing", "turkstra", "coincidence"):
        assert sr.combine_loads(-1, bounded, 1, method=method).pf == 1
        assert sr.combine_loads(100, bounded, 1, method=method).pf == 0


def test_wens_rate_is_that_of_simulated_clusters():
    rng, period, rates, durations = np.random.default_rng(0), 1e5, (1.0, 2.0), (0.004, 0.002)
    fronts = rng.uniform(0, period, rng.poisson(period))
    starts = []
    for rate, chance, delay in zip(rates, (0.6, 0.8), (0.1, 0.05), strict=True):
        caused = fronts[rng.random(len(fronts)) < chance]
        alone = rng.uniform(0, period, rng.poisson((rate - chance) * period))
        starts.append(np.sort(np.append(caused + rng.exponential(delay, len(caused)), alone)))
    count = 0
    for own, other, duration in zip(starts, starts[::-1], durations, strict=True):
        count += np.sum(np.searchsorted(other, own + rng.exponential(duration, len(own))) - np.searchsorted(other, own))
    a, b = (sr.PulseProcess(1, *pair) for pair in zip(rates, durations, strict=True))
    assert a.coincidence_rate(b, shared=0.48, delays=(0.1, 0.05)) == pytest.approx(count / period, rel=0.07)


@pytest.mark.parametrize("count", [1e-6, 0.5, 40, 1e6])
def test_the_largest_pulse_inverts_itself_in_both_tails(count):
    largest, u = Largest(sr.Gumbel(20, 5), count), np.linspace(-12, 12, 25)
    assert largest.to_standard(largest.from_standard(u)) == pytest.approx(u, abs=1e-7)
    x = largest.from_standard(np.linspace(-6, 6, 4001))
    assert np.trapezoid(x * largest.pdf(x), x) == pytest.approx(largest.mean, rel=1e-4)
    assert largest._with_moments(7, 2).sd == pytest.approx(2)


def test_the_case_of_one_rare_load_is_that_of_simulated_lives():
    load = sr.PulseProcess(sr.Normal(20, 6), 0.02, 1e-3)
    cases = sr.loading_cases({"S": load}, 50)
    truth = sr.combine_loads(25, [load], 50, method="histories", cov=0.01)
    assert abs(cases["S",].weight * cases["S",].X["S"].sf(25) - truth.pf) < truth.error
    assert cases[()].weight == pytest.approx(math.exp(-1), rel=1e-3)


def test_the_point_crossing_sum_by_form_is_the_bound_by_convolution():
    cases = sr.loading_cases({"R": sr.Normal(80, 2), "S": SNOW, "W": WIND}, 50, method="crossing")
    pf = sum(case.weight * sr.form(lambda R, S, W: R - S - W, case.X).pf for case in cases.values())
    assert pf == pytest.approx(sr.combine_loads(sr.Normal(80, 2), [SNOW, WIND], 50).pf, rel=3e-3)


def test_loads_that_exclude_each_other_or_never_leave_shape_the_cases():
    cases = sr.loading_cases({"S": SNOW, "L": WIND, "R": WIND}, 50, rates={("L", "R"): 0, ("L", "S"): 3})
    assert list(cases) == [("S",), ("L",), ("R",), ("S", "L"), ("L", "S"), ("S", "R"), ("R", "S")]
    assert (cases["S", "L"].rate, cases["S", "R"].rate) == pytest.approx((3, SNOW.coincidence_rate(WIND)))
    assert list(sr.loading_cases({"F": FLOOR, "W": WIND}, 50)) == [("F",), ("F", "W"), ("W", "F")]


def test_too_few_failed_lives_warn(monkeypatch):
    monkeypatch.setattr(_combine, "_BUDGET", 1e5)
    with pytest.warns(sr.AccuracyWarning, match="0 of"):
        assert sr.combine_loads(200, [SNOW], 50, method="histories").error > 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sr.PulseProcess(1, 4, 30), "same unit"),
        (lambda: sr.PulseProcess("high", 1), "intensity"),
        (lambda: sr.PulseProcess(1, 0), "rate must be positive"),
        (lambda: SNOW.history(1e9), "limit"),
        (lambda: SNOW.coincidence_rate(WIND, shared=0.5), "delays"),
        (lambda: SNOW.coincidence_rate(WIND, shared=2), "shared"),
        (lambda: sr.combine_loads(1, SNOW, 1), "list"),
        (lambda: sr.combine_loads(1, [SNOW] * 9, 1), "1 to 8"),
        (lambda: sr.combine_loads(1, [SNOW, "dead"], 1), r"loads\[1\]"),
        (lambda: sr.combine_loads(1, [SNOW], -1), "period"),
        (lambda: sr.combine_loads(1, [SNOW], 1, method="wen"), "method"),
        (lambda: sr.combine_loads(1, [SNOW], 1e7, method="histories"), "limit"),
        (lambda: sr.loading_cases({"S": SNOW, "W": WIND}, 1, rates={("S", "w"): 1}), "did you mean 'W'"),
        (lambda: sr.loading_cases({"S": SNOW, "F": FLOOR}, 1, rates={("S", "F"): 0}), "always on"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_load_that_equals_the_resistance_reaches_it():
    assert sr.crossing_rate(10, [sr.PulseProcess(10, 1, 0.01)]) == pytest.approx(0.99)
    assert sr.combine_loads(10, [sr.PulseProcess(10, 0.01, 0.1)], 10).pf == pytest.approx(0.001 + 0.1 * 0.999)
    assert sr.combine_loads(10.05, [sr.PulseProcess(10, 0.01, 0.1)], 10).pf == 0
    counts = [sr.PulseProcess(stats.poisson(2), 1, 0.3), sr.PulseProcess(stats.poisson(3), 2, 0.2)]
    assert sr.crossing_rate(12, counts) == pytest.approx(sr.crossing_rate(11.5, counts), rel=1e-6)


def test_a_tie_leaves_the_continuous_loads_their_share():
    loads = [sr.PulseProcess(10, 0.001, 0.1), sr.PulseProcess(sr.Normal(4, 2), 1, 0.01)]
    # The second load is on for a hundredth of the time, and can also hold the first one back.
    helps = stats.norm.cdf(-2)
    first = 0.001 * (1 - 1e-4) * (1 - 0.01 * helps)
    second = sum(
        share * 100 * (0.99 * (room > 0) + 0.01 * stats.norm.cdf(room, 4, 2)) * up
        for share, room, up in [(1 - 1e-4, 10, 0.01 * stats.norm.sf(3)), (1e-4, 0, 1 - 0.01 * helps)]
    )
    assert sr.crossing_rate(10, loads) == pytest.approx(first + second, rel=2e-3)


@pytest.mark.parametrize("cov", [1.5, 3])
def test_a_widely_scattered_resistance_is_resolved_where_it_fails(cov):
    resistance, load = sr.Lognormal(100, cov=cov), sr.PulseProcess(sr.Gumbel(0.1, 0.02), 2, 0.01)

    def bound(u):
        above = 0.02 * load.intensity.sf(resistance.from_standard(u))
        return stats.norm.pdf(u) * min(above + 50 * above * (1 - above) / 0.01, 1)

    u = np.linspace(-9, 0, 4001)
    assert sr.combine_loads(resistance, [load], 50).pf == pytest.approx(np.trapezoid(list(map(bound, u)), u), rel=3e-3)


def test_a_case_with_a_discrete_pulse_can_be_simulated():
    case = sr.loading_cases({"R": sr.Normal(12, 1), "S": sr.PulseProcess(stats.poisson(2), 1, 0.01)}, 50)["S",]
    k = np.arange(40)
    exact = np.diff(np.exp(-50.01 * stats.poisson.sf(k, 2)), prepend=0) @ stats.norm.cdf(k, 12, 1)
    found = sr.simulate(lambda R, S: R - S, case.X)
    assert abs(found.pf - exact) < found.error
    with pytest.raises(ValueError, match="discrete"):
        sr.form(lambda R, S: R - S, case.X)
