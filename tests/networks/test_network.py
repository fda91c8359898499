import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.integrate import quad

import sysrel as sr
from sysrel.networks._graph import Graph
from sysrel.papers.rg1981 import FOOTBRIDGE, ROAD, build, controlled_at_half_time, lattice


def every_path(plan):
    def into(name):
        return [(*path, name) for other in plan[name][2] for path in into(other)] or [(name,)]

    return [path for name in plan if not any(name in row[2] for row in plan.values()) for path in into(name)]


def incidence(plan):
    return np.array([[name in path for name in plan] for path in every_path(plan)], float)


def moments(plan):
    return np.array([row[:2] for row in plan.values()]).T


def side_by_side(*durations):
    net = sr.ActivityNetwork()
    for name, duration in zip("abcdef", durations, strict=False):
        net.activity(name, duration)
    return net


def stages_in_series(stages, crews, date):
    """The exact answer where each stage waits for the whole of the one before, by convolution."""
    edges = np.arange(-0.005, 26, 0.01)
    stage = np.diff(stats.norm(10, 2).cdf(edges) ** crews)
    total = np.fft.irfft(np.fft.rfft(stage, stages * len(stage)) ** stages)
    return total[0.01 * np.arange(len(total)) > date].sum()


@given(st.lists(st.sets(st.integers(0, 8), max_size=3), min_size=1, max_size=9), st.integers(1, 12))
def test_the_passes_agree_with_listing_every_path(links, count):
    plan = {str(i): (0, 0, [str(j) for j in earlier if j < i]) for i, earlier in enumerate(links)}
    graph = Graph({name: row[2] for name, row in reversed(plan.items())})
    x = np.random.default_rng(count).normal(size=len(plan))
    lengths = {path: sum(x[graph.place[name]] for name in path) for path in every_path(plan)}
    ranked = sorted(lengths, key=lengths.get, reverse=True)
    assert graph.count_paths() == len(ranked)
    assert graph.length(x) == pytest.approx(lengths[ranked[0]])
    assert [graph.named(path) for path in graph.longest_paths(x, count)] == ranked[:count]
    assert graph.named(np.flatnonzero(graph.winners(x[:, None]))) == ranked[0]


def test_the_road_has_the_shape_that_the_paper_describes():
    lengths = incidence(ROAD) @ moments(ROAD)[0]
    assert (len(ROAD), build(ROAD).path_count, np.sum(lengths == lengths.max())) == (20, 6, 5)
    assert build(ROAD).schedule()["open"] == (lengths.max() - 5, lengths.max())


@pytest.mark.parametrize("rho", [0, 0.4])
def test_normal_durations_give_the_multinormal_probability(rho):
    (mean, sd), gamma, net = moments(FOOTBRIDGE), incidence(FOOTBRIDGE), build(FOOTBRIDGE)
    net.correlate(rho)
    covariance = gamma @ (rho * np.outer(sd, sd) + (1 - rho) * np.diag(sd**2)) @ gamma.T
    exact = 1 - stats.multivariate_normal(gamma @ mean, covariance, seed=1).cdf([40] * 4)
    result, sampled, (lower, upper) = net.form(40), net.simulate(40), net.ditlevsen_bounds(40)
    assert result.pf == pytest.approx(exact, rel=2e-3)
    assert (result.unlisted, result.left_out) == (0, 0)
    assert abs(sampled.pf - exact) < sampled.error
    assert net.pert(40).pf < lower < exact < upper


@pytest.mark.parametrize("family", [sr.Lognormal, sr.Gamma, sr.FirstPassage])
@pytest.mark.parametrize("corr", [{}, {("piles", "pier"): 0.5, ("pier", "weld"): 0.3, ("ramp", "site"): -0.2}])
def test_the_paths_are_linearised_as_the_general_method_does(family, corr):
    net = build(FOOTBRIDGE, family)
    net.correlate(corr)
    X = {name: family(mean, sd) for name, (mean, sd, _) in FOOTBRIDGE.items()}
    result = net.form(44)
    general = [sr.form(lambda path=path, **x: 44 - sum(x[k] for k in path), X, corr) for path in result.paths]
    alpha = np.array([list(r.alpha.values()) for r in general])
    assert list(result.paths.values()) == pytest.approx([r.beta for r in general], abs=1e-4)
    assert result.corr == pytest.approx(alpha @ alpha.T, abs=1e-3)
    sampled = net.simulate(44)
    assert 0.5 < (sampled.pf - result.pf) / result.error < 2


def test_any_durations_side_by_side_are_exact():
    durations = [stats.beta(2, 4, 5, 12), stats.triang(0.3, 6, 8), sr.Gamma(8, 2), sr.FirstPassage(9, 2)]
    exact = 1 - np.prod([d.cdf(12) for d in durations])
    net = side_by_side(*durations, 11, sr.Uniform(5, 1))
    assert net.form(12).pf == pytest.approx(exact, rel=1e-4)
    assert net.simulate(12, cov=0.005).pf == pytest.approx(exact, rel=0.015)


def test_a_rare_delay_keeps_its_relative_accuracy():
    net = side_by_side(sr.Lognormal(10, 2), sr.Lognormal(10, 2))
    assert net.form(80).pf == pytest.approx(2 * sr.Lognormal(10, 2).sf(80), rel=1e-4, abs=0)
    sampled = net.simulate(25, cov=0.05)
    assert sampled.method == "subset"
    assert abs(sampled.pf - 2 * sr.Lognormal(10, 2).sf(25)) < sampled.error


def test_pert_takes_the_most_uncertain_of_the_longest_paths():
    net = side_by_side(sr.Normal(10, 1), sr.Lognormal(10, 2), sr.Normal(9.99, 50))
    assert net.pert(14).beta == pytest.approx(2)


def test_constants_meet_a_date_that_they_reach_exactly():
    net = side_by_side(0.1)
    net.activity("b", 0.2, after="a")
    for method in (net.form, net.pert, net.simulate):
        assert (method(0.3).pf, method(0.29).pf) == (0, 1)
    assert net.production([0.3, 0.05, 0.1]).mean.tolist() == [2, 0, 1]


def test_discrete_durations_are_simulated_and_may_tie():
    net = side_by_side(stats.randint(1, 5), stats.randint(1, 5))
    assert net.simulate(3, cov=0.01).pf == pytest.approx(7 / 16, rel=0.03)
    assert list(net.criticality().paths.values()) == pytest.approx([10 / 16] * 2, abs=0.011)
    with pytest.raises(ValueError, match="'a' is discrete"):
        net.form(3)


def test_criticality_agrees_with_quadrature():
    a, b = stats.gamma(9), stats.norm(8, 1)
    net = side_by_side(a, b)
    net.activity("end", 1, after=["a", "b"])
    result, first = net.criticality(), quad(lambda t: a.pdf(t) * b.cdf(t), 0, 60)[0]
    assert result.paths == pytest.approx({("a", "end"): first, ("b", "end"): 1 - first}, abs=result.error)
    assert result.activities == pytest.approx({"end": 1, "a": first, "b": 1 - first}, abs=result.error)
    assert net.criticality(max_paths=1).left_out == pytest.approx(1 - first, abs=result.error)


def test_production_waits_for_every_predecessor():
    net = side_by_side(sr.Normal(10, 2), sr.Normal(10, 2))
    net.activity("c", 0, after=["a", "b"], volume=6)
    result = net.production(10)  # 0, 1, 1 or 8, equally likely
    assert abs(result.mean - 2.5) < result.error
    assert result.sd == pytest.approx(np.std([0, 1, 1, 8]), rel=0.02)


def test_controlled_durations_can_be_correlated():
    net = side_by_side(controlled_at_half_time(10, 3), controlled_at_half_time(10, 3))
    net.correlate({("a", "b"): 1.0})
    sampled = net.simulate(12)
    assert abs(sampled.pf - controlled_at_half_time(10, 3).sf(12)) < sampled.error


@pytest.mark.parametrize(("date", "cov"), [(605.005, 0.01), (620.005, 0.03)])
def test_a_network_with_countless_critical_paths_is_answered_in_full(date, cov):
    net = build(lattice(50, 4, links=4))
    result, exact = net.form(date, cov=cov), stages_in_series(50, 4, date)
    assert len(result.paths) + result.unlisted == 4**50
    assert abs(result.pf - exact) < result.error
    assert result.left_out > 0.99 * result.pf
    assert "left_out" in repr(result)


def test_bounds_cover_the_paths_that_were_left_out():
    lower, upper = build(lattice(50, 4, links=4)).ditlevsen_bounds(620.005)
    assert lower < stages_in_series(50, 4, 620.005) < upper


def test_the_paths_that_are_listed_are_the_dangerous_ones():
    plan = lattice(6, 4, imbalance=0.5)
    whole, part = build(plan).form(88, rtol=0.01, max_paths=128), build(plan).form(88, cov=0.1, max_paths=20)
    assert set(list(whole.paths)[:10]) <= set(part.paths)
    assert abs(part.pf - whole.pf) < part.error


def test_memory_does_not_grow_with_paths_or_samples():
    net = build(lattice())
    tracemalloc.start()
    result = net.criticality(samples=40_000, max_paths=10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6
    assert sum(result.activities.values()) == pytest.approx(20)  # one activity of each stage


def test_doubtful_answers_come_with_a_warning():
    with pytest.warns(sr.AccuracyWarning, match="curved"):
        build(lattice(100, 1, links=1), sr.Lognormal).form(1040)
    with pytest.warns(sr.AccuracyWarning, match="heavy a tail"):
        build(FOOTBRIDGE, controlled_at_half_time).form(45)
    with pytest.warns(sr.AccuracyWarning, match="ran out"):
        build(FOOTBRIDGE).simulate(38, cov=0.001, max_evaluations=1000)


def test_answers_repeat_and_follow_changes():
    net = build(FOOTBRIDGE)
    before = net.sample(100)
    assert np.array_equal(before, net.sample(100))
    net.activity("<paint>", 100, after="deck")
    assert net.sample(100).min() > 100
    assert "&lt;paint&gt;" in net.form(140)._repr_html_() and "&lt;paint&gt;" in net.criticality()._repr_html_()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda n: n.activity("c", 1, after="A"), "'c' comes after 'A'.*did you mean 'a'"),
        (lambda n: n.activity("c", 1, after="c"), "cycle: 'c' -> 'c'"),
        (lambda n: [n.activity("c", 1, ["a", "d"]), n.activity("d", 1, "c")], "cycle: 'c' -> 'd' -> 'c'"),
        (lambda n: n.activity("a", 1), "already has an activity 'a'"),
        (lambda n: n.activity(3, 1), "must be a text"),
        (lambda n: n.activity("c", 1, after=3), "must list names"),
        (lambda n: n.activity("c", -1), "'c' has the negative mean"),
        (lambda n: n.activity("c", "long"), "duration of 'c' must be a distribution"),
        (lambda n: n.correlate({("a", "x"): 0.5}), "activity 'x'"),
        (lambda n: n.correlate({"ab": 0.5}), "pairs of two different names"),
        (lambda n: n.correlate({("a", "b"): 2}), "between -1 and 1"),
        (lambda n: [n.activity("c", 1), n.correlate({("a", "c"): 0.5})], "'c', which is a constant"),
        (lambda n: [n.activity("c", controlled_at_half_time(9, 2)), n.pert(9)], "'c' has none"),
        (lambda n: n.form(np.nan), "date is nan"),
        (lambda n: n.form(9, max_paths=10**6), "limit is 1000"),
        (lambda n: n.sample(10**12), "limit"),
        (lambda n: n.simulate(9, cov=0), "cov must lie"),
        (lambda n: sr.ActivityNetwork().form(9), "no activities"),
    ],
)
def test_bad_input_is_named(change, message):
    net = side_by_side(sr.Normal(10, 2), sr.Normal(9, 2))
    with pytest.raises(ValueError, match=message):
        change(net)
        net.form(12)
