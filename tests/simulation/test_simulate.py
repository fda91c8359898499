import math
import tracemalloc
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import integrate, special, stats

import sysrel as sr
from sysrel.simulation import _run


def normals(count):
    return {f"x{i}": sr.Normal(0, 1) for i in range(count)}


def stacked(x):
    return np.array(list(x.values()))


SKEWED = {"R": sr.Lognormal(300, 30), "S": sr.Gumbel(100, 20)}
CORNER = sr.System(
    {"a": lambda x0: 3 - x0, "b": lambda x1: 2 - x1, "c": lambda x0: 4 + x0}, cut_sets=[["a", "b"], ["c", "~b"]]
)
sf = stats.norm.sf
PROBLEMS = {
    "skewed": (lambda R, S: R - S, SKEWED, sr.convolution(*SKEWED.values()).pf),
    "two regions": (CORNER, normals(2), sf(3) * sf(2) + sf(4) * sf(-2)),
    "curved": (lambda x0, x1: 8 - x0 * x1, normals(2), integrate.quad(special.k0, 8, np.inf)[0] / np.pi),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_stated_error_covers_the_truth_over_100_seeds(name):
    g, X, truth = PROBLEMS[name]
    results = [sr.simulate(g, X, cov=0.05, rng=seed) for seed in range(100)]
    assert sum(abs(r.pf - truth) <= r.error for r in results) >= 95
    assert max(r.cov for r in results) <= 0.05
    # Nor is the error simply huge: the scatter is about a third of it.
    assert np.std([(r.pf - truth) / r.error for r in results]) > 0.2


@pytest.mark.parametrize(
    "g, X, truth",
    [
        (lambda **x: 4.5 - np.abs(stacked(x).sum(axis=0)) / 10, normals(100), 2 * sf(4.5)),
        (lambda **x: 4.5 - stacked(x)[:10].max(axis=0), normals(30), 10 * sf(4.5)),
        (lambda **x: 30 - (stacked(x) ** 2).sum(axis=0), normals(5), stats.chi2.sf(30, 5)),
        (lambda x0: 12 - x0, normals(1), sf(12)),
        (lambda x0, x1: np.where(x0 + x1 > 6, -1.0, 1.0), normals(2), sf(18**0.5)),
        (
            lambda x0, x1: np.minimum(
                np.where(x0 <= 3.5, 0.85 - x0 / 10, 4 - x0), np.where(x1 <= 2, 2.3 - x1, 0.5 - x1 / 10)
            ),
            normals(2),
            sf(4) + sf(5),
        ),
        (lambda n: 11.5 - n, {"n": stats.poisson(2)}, stats.poisson.sf(11, 2)),
        (lambda x0: -1 - x0, normals(1), sf(-1)),
        (
            sr.System({f"x{i}": lambda i=i, **x: 1.5 - x[f"x{i}"] for i in range(20)}, sr.at_least(8, *normals(20))),
            normals(20),
            stats.binom.sf(7, 20, sf(1.5)),
        ),
    ],
    ids=[
        "100 variables",
        "ten regions",
        "all round",
        "1e-33",
        "no slope",
        "deceptive slope",
        "discrete",
        "likely",
        "vote",
    ],
)
def test_hard_problems(g, X, truth):
    result = sr.simulate(g, X, cov=0.05)
    assert result.cov <= 0.05 and abs(result.pf - truth) <= 1.3 * result.error and result.evaluations < 5e5


@pytest.mark.parametrize("method", ["crude", "importance", "subset"])
def test_each_method_by_name(method):
    g, X, truth = PROBLEMS["two regions"]
    result = sr.simulate(g, X, cov=0.1, method=method)
    assert result.method == method and result.cov <= 0.1 and abs(result.pf - truth) <= 1.3 * result.error


@pytest.mark.parametrize("method", ["auto", "crude", "importance", "subset"])
@pytest.mark.parametrize("budget", [400, 3000])
def test_an_exhausted_budget_returns_the_estimate_so_far(method, budget):
    with pytest.warns(sr.AccuracyWarning, match="max_evaluations"):
        result = sr.simulate(lambda x0: 1.5 - x0, normals(1), cov=0.001, method=method, max_evaluations=budget)
    assert result.evaluations <= budget and abs(result.pf - sf(1.5)) <= 1.3 * result.error


def test_a_search_that_lands_exactly_on_a_corner():
    X = {"f": sr.Normal(25, 2), "P": sr.Normal(100, 20)}
    result = sr.simulate(lambda f, P: np.minimum((32 / 3 * f - P) / 29.24, 160 - P), X, rng=0)
    assert abs(result.pf - sf(3)) <= result.error


def test_an_interrupt_loses_nothing():
    def stop(interim):
        if interim.evaluations > 3000:
            raise KeyboardInterrupt

    with pytest.warns(sr.AccuracyWarning, match="interrupted"):
        assert sr.simulate(lambda x0: 1 - x0, normals(1), cov=1e-3, method="crude", progress=stop).pf == pytest.approx(
            sf(1), rel=0.2
        )


def test_only_a_long_run_shows_progress(capsys, monkeypatch):
    sr.simulate(lambda x0: 1 - x0, normals(1))
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(_run, "_QUIET_SECONDS", 0)
    sr.simulate(lambda x0: 1 - x0, normals(1), progress=False)
    assert capsys.readouterr().err == ""
    sr.simulate(lambda x0: 1 - x0, normals(1))
    assert "evaluations" in capsys.readouterr().err


def test_impossible_failure_and_undefined_margins_warn():
    with pytest.warns(sr.AccuracyWarning, match="no failure"):
        assert sr.simulate(lambda R, S: R - S, {"R": stats.uniform(5, 2), "S": stats.uniform(1, 2)}).pf == 0
    with pytest.warns(sr.AccuracyWarning, match="undefined"):
        assert sr.simulate(lambda x: np.sqrt(x) - 0.5, {"x": sr.Normal(4, 1.5)}).pf == pytest.approx(sf(2.5), rel=0.1)


def test_memory_does_not_grow_with_the_number_of_points():
    tracemalloc.start()
    result = sr.simulate(lambda x0: 3 - x0, normals(1), cov=0.015, method="crude")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.evaluations > 3e6 and peak < 12e6


def test_executors_change_nothing():
    def g(x0, x1):
        return 15 - math.exp(x0) - x1

    with ThreadPoolExecutor(2) as pool:
        assert sr.simulate(g, normals(2), cov=0.2, method="importance", executor=pool) == sr.simulate(
            g, normals(2), cov=0.2, method="importance"
        )
    beam = sr.Structure({"R": sr.Normal(100, 10), "P": sr.Normal(70, 10)})
    beam.node("A", 0, 0, support="fixed")
    beam.node("B", 1, 0)
    beam.beam("arm", "A", "B", EA=1, EI=1, moment="R")
    beam.load("B", "P", y=-1)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        assert sr.progressive(beam, cov=0.2, executor=pool) == sr.progressive(beam, cov=0.2)


@pytest.mark.parametrize(
    "options", [{"cov": 0}, {"method": "mc"}, {"max_evaluations": 5}, {"executor": 4}, {"rng": -1}]
)
def test_bad_options_are_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        sr.simulate(lambda x0: x0, normals(1), **options)


@pytest.mark.parametrize("method", [sr.simulate, sr.form, sr.sorm, sr.fosm])
def test_a_structure_or_a_function_of_no_variable_is_refused_at_once(method):
    X = {"R": sr.Normal(5, 1)}
    with pytest.raises(ValueError, match="g is a Structure"):
        method(sr.Structure(X), X)
    with pytest.raises(ValueError, match="asks for no variable"):
        method(sr.Structure(X).load_factor, X)


@pytest.mark.parametrize("n, sides", [(30, 2), (50, 1)])
def test_more_regions_than_the_search_finds_are_all_counted(n, sides):
    def g(**x):
        u = np.array(list(x.values()))
        return 5 - (np.abs(u) if sides == 2 else u).max(axis=0)

    X = {f"x{i}": sr.Normal(0, 1) for i in range(n)}
    found = sr.simulate(g, X, cov=0.05)
    assert abs(found.pf - n * sides * sr.Normal(0, 1).sf(5)) < found.error
    with pytest.warns(sr.AccuracyWarning, match="many failure regions"):
        sr.simulate(g, X, cov=0.2, method="importance")
